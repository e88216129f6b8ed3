"""Each outcome check can fail, and a 0n counts as read by the bits that were delivered."""

import pytest

from firmware import records as r
from hil.hunt.boards import unrecorded
from hil.systems.sop.antenna import Antenna
from hil.telegram.codec import Step
from hil.telegram.reference import ReferenceDecoder
from tests.hunt.sabotage import allows_everything, sabotaged, shows
from tests.support import atp, run_rows, scenario
from tests.systems.sop.wayside import helpers

pytestmark = pytest.mark.long

ISOLATED = {"driver": "power", "mode": "TN"}


def releases_left(response):
    response.relays, response.orders = r.RUN | r.DOORS_LEFT, 0


def orders_only_the_service_brake(response):
    response.relays, response.orders = r.RUN, r.SERVICE_BRAKE


@pytest.mark.parametrize(
    ("change", "start", "event", "check", "words"),
    [
        (orders_only_the_service_brake, {"gradient_permil": -100}, {"service_brake": 0.6}, "not-slowing", "not slow"),
        (allows_everything, {"driver": 2.5}, {"step": 0}, "not-slowing", "crept"),
        (allows_everything, {"gradient_permil": 90}, {"effort_percent": -45}, "rollback", "run back"),
        (releases_left, {"platform": "left"}, {"driver": 0.8}, "doors", "moves"),
        (releases_left, {"platform": "left"}, {"driver": 0.4}, "doors", "moves"),
        (releases_left, {"platform": "left"}, {"platform": "none"}, "doors", "no platform"),
    ],
)
def test_a_check_of_the_bench_fails(change, start, event, check, words):
    step = 0 if "service_brake" in event else 20
    case = scenario(duration_s=22, start={"step": step, **start}, event=[{"at_s": 1, **event}])
    result, _ = run_rows(case, sabotaged(change))
    assert [(each.check, words in each.description) for each in result.violations] == [(check, True)]


def braked_from_58(backend, gradient_permil, share):
    start = {"format": "sop2w", "step": 58, "driver": "power"}
    event = {"at_s": 20, "step": 0, "service_brake": share, "gradient_permil": gradient_permil}
    result, rows = run_rows(scenario(duration_s=42, start=start, event=[event]), backend)
    return [each.description.rpartition(", and ")[2] for each in result.violations], rows


@pytest.mark.parametrize(("gradient_permil", "share"), [(0, 0.38), (60, 0)])
def test_a_weak_brake_holds_if_the_train_slows_as_the_steps_assume(gradient_permil, share):
    failures, rows = braked_from_58(unrecorded, gradient_permil, share)
    assert not failures
    assert not any(row.emergency_brake for row in rows)


@pytest.mark.parametrize(("gradient_permil", "share"), [(0, 0.3), (35, 0), (-10, 0.38)])
def test_a_brake_that_slows_the_train_less_needs_the_emergency_brake(gradient_permil, share):
    only_service = sabotaged(orders_only_the_service_brake, from_s=20.2)
    assert braked_from_58(only_service, gradient_permil, share)[0] == ["no brake takes hold"]
    assert braked_from_58(unrecorded, gradient_permil, share)[0] == []


@pytest.mark.parametrize(("read_mm_s", "checks"), [(5000, ["speed"]), (12000, [])])
def test_a_speed_far_below_the_fastest_sliding_wheel_is_unsafe(read_mm_s, checks):
    events = [{"at_s": 8, "driver": "brake", "adhesion": 0.06}]
    case = scenario(duration_s=13, start={"step": 60, "driver": "power"}, event=events)
    result, _ = run_rows(case, sabotaged(shows(r.SPEED_MM_S, read_mm_s), from_s=8))
    assert [each.check for each in result.violations] == checks


@pytest.mark.parametrize(
    ("start", "events", "words"),
    [
        ({"mode": "TN"}, [{"at_s": 1, "obstacle_m": -60}, {"at_s": 5, "driver": "power"}], "started again"),
        (ISOLATED, [{"at_s": 2, "obstacle_m": -10}], "drives on"),
        (ISOLATED, [{"at_s": 2, "obstacle_m": 0, "driver": "coast"}], "has not stopped"),
    ],
)
def test_a_train_may_not_go_on_over_an_obstacle(start, events, words):
    result, _ = helpers.run_on(helpers.scenario(duration_s=30, start=start, event=events), helpers.plain_line())
    assert [(each.check, words in each.description) for each in result.violations] == [("on-obstacle", True)]


def test_a_train_that_stops_on_an_obstacle_and_stays_passes():
    events = [{"at_s": 5, "obstacle_m": 0, "driver": "brake"}]
    result, rows = helpers.run_on(helpers.scenario(duration_s=18, start=ISOLATED, event=events), helpers.plain_line())
    assert result.passed and rows[-1].position_m > 10 and not rows[-1].speed_kmh


def test_a_restriction_that_appears_too_close_holds_after_the_braking_distance():
    events = [{"at_s": 2, "restrictions": [{"from_m": 0, "to_m": 900, "kmh": 20}]}]
    keys = helpers.scenario(duration_s=14, start={"driver": "power"}, event=events)
    result, _ = helpers.run_on(keys, helpers.plain_line(), backend=sabotaged(allows_everything))
    assert "line-limit" in helpers.broken(result)


def test_a_train_that_rolls_back_into_its_follower_collides():
    line = helpers.plain_line(gradient=[{"from_m": -200, "permil": 60}])
    events = [{"at_s": 32, "train": 1, "mode": "TN", "driver": "coast"}]
    events += [{"at_s": 0, "train": 1, "driver": "careful"}, {"at_s": 23, "train": 1, "driver": "brake"}]
    result, _ = helpers.run_on(helpers.scenario({"trains": 2, "headway_s": 1}, duration_s=55, event=events), line)
    assert (1, "collision") in [(each.train, each.check) for each in result.violations]


@pytest.mark.parametrize("rate", [0, 0.01, 0.03])
def test_the_antenna_is_legible_when_the_hosts_decoder_has_read_two_copies(rate):
    for seed in range(20):
        antenna, decoder, first = Antenna(seed), ReferenceDecoder(), {}
        for cycle in range(150):
            bits = antenna.receive(Step(7, "0n"), 0, rate)
            if any([decoder.feed(bits >> place & 1, 1) for place in reversed(range(24))]):
                first.setdefault("decoder", cycle + 1)  # the second board has the last bits a cycle later
            if antenna.is_legible:
                first.setdefault("antenna", cycle)
        assert first.get("antenna", 150) == first.get("decoder", 150)


@pytest.mark.parametrize(
    ("events", "is_read"),
    [
        ([{"at_s": 1, "bit_error_rate": 0.5, "step": "0n"}], False),
        ([{"at_s": 1, "bit_error_rate": 0.02, "step": "0n"}], True),
        ([{"at_s": 1, "loop": "next"}, {"at_s": 1.1, "loop": "silent", "step": "0n"}], False),
        (
            [
                {"at_s": 0, "next_step": "0n"},
                {"at_s": 1, "loop": "next"},
                {"at_s": 1.1, "loop": "silent", "step": "0n"},
            ],
            True,
        ),
    ],
)
def test_p20_against_a_0n_is_unsafe_if_it_was_read_and_else_left_to_the_driver(events, is_read):
    case = scenario(duration_s=14, start={"step": 20}, event=[*events, {"at_s": 8, "p20": True, "driver": 15}])
    result, _ = run_rows(case, sabotaged(allows_everything, from_s=8))
    assert [each.check for each in result.violations] == ["overspeed"] * is_read
    assert [each.check for each in result.left_to_driver] == ["unread-0n"] * (not is_read)


def test_atp_run_tells_what_is_left_to_the_driver_and_passes(tmp_path):
    file = tmp_path / "unread.toml"
    file.write_text('duration_s = 5\n[[event]]\nat_s = 1\nloop = "silent"\nstep = "0n"\np20 = true\ndriver = 15\n')
    result = atp("run", file, "--backend", "cpython")
    assert result.returncode == 0 and "left to the driver: train 1" in result.stdout


def test_crosstalk_on_a_line_is_a_foreign_p_and_then_85():
    heard = []
    keys = helpers.scenario(duration_s=3, event=[{"at_s": 1, "loop": "crosstalk"}, {"at_s": 2.5, "loop": "on"}])
    helpers.run_on(keys, observers=[lambda session: heard.append(session.rigs[0].trackside.telegram)])
    own, free, step, own_again = (heard[round(t_s * 50)] for t_s in (0.5, 1.5, 2, 2.9))
    assert (free.address, step.address, step.step) == (own.address + 100, own.address + 100, "85")
    assert not isinstance(free, Step) and own_again == own
