"""What a driver does about the platform's own reasons for holding a train at rest."""

from firmware import records as r
from hil.campaign.journeys import ROLLING
from hil.hunt.cues import Move, Play
from hil.hunt.lineside.troubles import View

_MOMENT_S = 0.3  # for which a switch or the controller is left in a position
_LOOKS_S = 1.2
_REMEDY_S = 6  # to see whether one has worked


def recovery(view: View, resume: Move) -> Play:
    """Only equipment that has really failed is switched off or isolated. `resume` is the system's own remedy."""
    rig, system, has_tested = view.rig, view.rig.vehicle.system, False

    def is_held() -> bool:
        return not view.speed_m_s and bool(rig.emergency or rig.orders & r.SERVICE_BRAKE or view.is_held())

    while not rig.is_isolated:
        yield is_held
        yield view.after(_LOOKS_S)
        if not is_held():
            continue
        reason = system.reason_names.get(rig.decision[r.REASON])
        if rig.fuse_blown and view.world.has_failed:
            yield view.keys(mode=system.modes[0])
        elif reason == "odometry" and not has_tested:
            has_tested = True
            yield view.keys(test_button=True)
            yield view.after(_MOMENT_S)
            yield view.keys(test_button=False)
            yield view.within(_REMEDY_S, lambda: not is_held())
        elif reason in ("odometry", "relay_fault") and view.world.has_failed:
            yield view.keys(channel_a="off", channel_b="off")
            yield view.after(_MOMENT_S)
            yield view.keys(channel_a="ok", channel_b="ok")
            yield view.within(_REMEDY_S, lambda: not is_held())
        else:
            yield from resume(view)
            for driver in ("brake", "power", "careful") if reason in ROLLING else ():
                yield view.keys(driver=driver)
                yield view.after(_MOMENT_S)
