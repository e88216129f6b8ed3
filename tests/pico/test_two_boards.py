"""The service image on two emulated Picos, at their pins. Booting is dear, so each run makes many checks."""

from itertools import pairwise

import pytest

from comparator import trips
from firmware import records as r
from hil.backends.rp2040 import board_files
from hil.bench.drivers import Steady
from hil.bench.rows import row_of
from hil.bench.train import Train
from hil.core.receiver import Installation
from hil.core.vehicle import Vehicle
from hil.emulator.receiver import EmulatedReceiver
from hil.recorder import read_log
from hil.scenario.model import TrainBuild
from hil.systems.sop.metro import METRO
from hil.systems.sop.rig import Rig
from hil.telegram.codec import Step, encode
from tests.pico.dump import edges, read_dump
from tests.support import SOP

pytestmark = pytest.mark.slow

PROCEED, RESTRICTION = Step(1, "85"), Step(1, "35")
EVERY_COUNTER_WRAPS_US = 2**32 * 1000  # ticks_us, ticks_ms, the timer's low word and the soft timers' milliseconds
WRAP_US = 5_200_000  # after power-up


def new_rig(image, wiring="parallel", **options):
    vehicle = Vehicle(wiring=wiring).settings(SOP)
    installation = Installation((vehicle.values(), vehicle.values()))
    receiver = EmulatedReceiver(image, installation, board_files(installation), **options)
    rig = Rig(1, Train(METRO, TrainBuild(), 0), vehicle, receiver, seed=1)
    rig.trackside.telegram = PROCEED
    return rig


def cycles_until(rig, happened, most):
    for count in range(1, most + 1):
        rig.supervise()
        if happened():
            return count
    pytest.fail(f"not within {most} cycles: {rig.response}")


def trips_of(rig):
    return [board and board.trip for board in rig.response.boards]


@pytest.fixture(scope="module")
def journey(image, tmp_path_factory):
    """Power-up, self-test, 80 km/h across the wrap of the tick counters, and a restriction."""
    path = tmp_path_factory.mktemp("pins") / "pins.vcd"
    rig = new_rig(image, vcd=path, uptime_us=EVERY_COUNTER_WRAPS_US - WRAP_US)
    receiver = rig.receiver
    rig.prepare()
    rig.ready_us, rig.rows = receiver.now_us, []
    rig.driver = Steady(0.1)
    while receiver.now_us < WRAP_US + 800_000:
        rig.train.speed_m_s = min(len(rig.rows) * 2, 80) / 3.6
        rig.move()
        rig.trackside.telegram = PROCEED if receiver.now_us < WRAP_US + 400_000 else RESTRICTION
        rig.supervise()
        rig.rows.append(row_of(rig, receiver.now_us / 1e6))
    receiver.close()
    rig.pins = read_dump(path)
    return rig


@pytest.mark.req("CMP-2", "SUP-11")
def test_the_boards_get_in_step_and_energise_vout_within_5_s(journey):
    assert journey.ready_us < 5e6
    assert not any(row.emergency_brake or row.trip for row in journey.rows)
    a, b = (edges(journey.pins[f"{board}_contacts_load"], 0)[-1] for board in "ab")
    assert abs(a - b) < 2000


@pytest.mark.req("SUP-11", "CMP-6")
def test_no_vital_line_rises_before_the_self_test_and_no_brake_is_released_during_it(journey):
    pins = journey.pins
    pickups = edges(pins["relay_run"], 1)
    assert len(pickups) == 5  # four in the test, and one for good
    first_frame_us = max(edges(pins[f"{board}_cross_link_tx"], 0)[0] for board in "ab")
    for board in "ab":
        assert edges(pins[f"{board}_clock"], 1)[0] > first_frame_us + 10 * 19_000
        assert edges(pins[f"{board}_permit_run"], 1)[0] > first_frame_us + 10 * 19_000
        assert edges(pins[f"{board}_service_brake_release"], 1)[0] > pickups[-1] - 5000
        assert edges(pins[f"{board}_permit_left"], 1) == edges(pins[f"{board}_permit_right"], 1) == []


@pytest.mark.req("CMP-7")
def test_the_wrap_of_the_tick_counters_changes_nothing(journey):
    assert journey.ready_us < WRAP_US - 1e6
    for card in journey.receiver.cards:
        assert card.pico.chip.mcu.read_uint32(0x4005_4028) < 1e6  # TIMERAWL has indeed begun again
    for board in "ab":
        samples = [t for t in edges(journey.pins[f"{board}_contacts_load"], 0) if t > journey.ready_us]
        assert all(19_750 < later - earlier < 20_250 for earlier, later in pairwise(samples))
    around = [row for row in journey.rows if abs(row.t_s - WRAP_US / 1e6) < 0.2]
    assert {(row.permitted_kmh, row.service_brake, round(row.measured_kmh)) for row in around} == {(85, 0, 80)}


@pytest.mark.req("SUP-3", "TEL-8")
def test_a_restriction_brings_the_brake_order_within_100_ms(journey):
    pins, bit_us = journey.pins, 1e6 / 1200
    times = [WRAP_US + (index + 0.5) * bit_us for index in range(900)]
    line = "".join(str([level for t, level in pins["a_loop_data"] if t <= time][-1]) for time in times)
    last_bit_us = WRAP_US + (line.index(encode(RESTRICTION)) + 47) * bit_us
    for board in "ab":
        (order_us,) = edges(pins[f"{board}_service_brake_release"], 0)
        print(f"board {board} orders the brake after {(order_us - last_bit_us) / 1000:.1f} ms")
        assert 47 * bit_us < order_us - last_bit_us < 100_000


@pytest.mark.req("REC-1")
def test_both_boards_have_recorded_it(journey):
    for index, board in enumerate("AB"):
        entries = read_log(journey.receiver.log(index), board).entries
        assert any("service" in entry.event and "overspeed" in f"{entry}" for entry in entries), entries


@pytest.mark.req("CMP-4", "CMP-5", "SUP-11")
def test_a_frozen_board_and_a_cut_link_kill_vout_and_the_fuse_outlives_the_power(image):
    rig = new_rig(image)
    a, b = (card.pico for card in rig.receiver.cards)

    def is_ready():
        return rig.decision[r.STATUS] & r.READY and not rig.emergency

    cycles_until(rig, is_ready, 250)
    rig.faults.channels[1] = "frozen"
    cycles_until(rig, lambda: rig.emergency, 5)
    reset_after = cycles_until(rig, lambda: b.watchdog_resets, 14)
    assert b.outputs == 0
    rig.faults.channels[1] = "ok"
    back_after = cycles_until(rig, lambda: trips_of(rig) == [0, 0], 150)
    print(f"B is reset {reset_after * 0.02:.2f} s after VOUT died, and in step {back_after * 0.02:.2f} s later")
    cycles_until(rig, is_ready, 120)
    assert not rig.fuse_blown

    rig.faults.crosslink = "cut"
    dead_after = cycles_until(rig, lambda: rig.emergency, 5)
    assert (
        dead_after + cycles_until(rig, lambda: all(board and board.fuse_blown for board in rig.response.boards), 160)
        > 150
    )
    assert [pico.files()["/atp/fuse"] for pico in (a, b)] == [b"sop-atp-fuse 1 %d\n" % trips.LINK_SILENT] * 2

    rig.faults.crosslink = "ok"
    a.power_cycle()
    b.power_cycle()
    cycles_until(rig, lambda: rig.response.boards == [None, None], 3)
    cycles_until(rig, lambda: all(rig.response.boards), 100)
    for _ in range(45):  # time enough to get in step and clock
        rig.supervise()
        assert trips_of(rig) == [trips.FUSE] * 2
        assert [(card.clock, card.permits) for card in rig.receiver.cards] == [(0, 0)] * 2


@pytest.mark.req("CMP-5", "TIU-1")
def test_every_other_fault_of_the_link_kills_vout_and_the_boards_find_each_other_again(image):
    """Each fault comes as the self-test picks the relay up for the second time, which it would hold for 200 ms."""
    rig = new_rig(image, "can")
    faults = {
        "looped": trips.LINK_IDENTITY,
        "replayed": trips.LINK_STALE,
        "corrupt": trips.LINK_SILENT,
        "late": trips.OVERRUN,
    }
    for fault, trip in faults.items():
        for picked_up in (True, False, True):
            cycles_until(rig, lambda: rig.emergency != picked_up, 150)  # noqa: B023
        if fault == "late":
            rig.faults.channels[0] = fault
        else:
            rig.faults.crosslink = fault
        cycles_until(rig, lambda: rig.emergency, 5)
        seen = set()
        for _ in range(8):
            seen.update(trips_of(rig))
            rig.supervise()
            assert rig.emergency
        assert trip in seen or fault == "late" and seen & {trips.LINK_SILENT, trips.LINK_STALE}
        rig.faults.crosslink = rig.faults.channels[0] = "ok"
    assert [card.can.violations for card in rig.receiver.cards] == [[], []]
