"""From a train's state to its row of the trace."""

from firmware import records as r
from hil.bench.rig import Rig
from hil.core.names import NO_BOARD, TRIPS
from hil.core.row import Row


def row_of(rig: Rig, t_s: float) -> Row:
    train, decision, view, system = rig.train, rig.decision, rig.view, rig.vehicle.system
    a, b = rig.response.boards
    trip = TRIPS[view.trip] if view else ""
    status, shown, isolated = decision[r.STATUS], system.shown(decision), rig.is_isolated
    orders = 0 if isolated else rig.response.orders
    speed_kmh, measured_kmh = train.speed_m_s * 3.6, decision[r.SPEED_MM_S] * 0.0036
    test_due = 1 if status & r.TEST_DUE else 0
    return Row(
        t_s=t_s,
        train=rig.number,
        position_m=train.position_m,
        speed_kmh=speed_kmh,
        measured_kmh=measured_kmh,
        permitted_kmh=decision[r.LIMIT_KMH],
        traction_cut=1 if orders & r.TRACTION_CUT else 0,
        service_brake=1 if orders & r.SERVICE_BRAKE else 0,
        emergency_brake=int(rig.emergency),
        doors_left=rig.doors_released & 1,
        doors_right=rig.doors_released >> 1,
        fuse_blown=int(rig.fuse_blown),
        mode=rig.desk.mode if isolated else system.mode_names.get(decision[r.MODE], rig.desk.mode),
        reason="" if isolated else trip or _reason(rig),
        trip=trip,
        parking_brake=1 if orders & r.PARKING_BRAKE else 0,
        clock_a=a.clock if a else 0,
        clock_b=b.clock if b else 0,
        ready=status & r.READY,
        test_due=test_due,
        reception=shown.reception,
        p20_granted=shown.p20_granted,
        standstill=1 if status & r.STANDSTILL else 0,
        condemned=(status >> r.CONDEMNED_SHIFT & 7).bit_count(),
        block=shown.block,
        step_kmh=shown.step_kmh,
        next_kmh=shown.next_kmh,
        distance_m=shown.distance_m,
        free_blocks=shown.free_blocks,
        speed_error_kmh=measured_kmh - abs(speed_kmh),
        acceleration_m_s2=train.acceleration,
        effort_percent=rig.effort * 100,
        doors_closed=int(rig.doors_closed),
        calls=rig.calls,
        aspect=shown.aspect,
        warning=shown.warning or test_due,
        horn=shown.horn,
    )


def _reason(rig: Rig) -> str:
    if rig.view is None:
        return NO_BOARD
    # If VOUT has dropped by itself, the read-back will find that.
    return rig.vehicle.system.reason_names.get(rig.decision[r.REASON]) or ("relay_fault" if rig.emergency else "")
