"""Each safety check fails when the receiver does wrong."""

import pytest

from firmware import records as r
from tests.hunt.sabotage import allows_everything, sabotaged
from tests.support import run_rows, scenario


def never_uses_the_emergency_brake(response):
    response.relays |= r.RUN


def releases_left(response):
    response.relays |= r.DOORS_LEFT


@pytest.mark.parametrize(
    ("change", "start", "event", "check", "words"),
    [
        (allows_everything, {"driver": "power"}, {"step": 20}, "overspeed", "no brake is ordered"),
        (allows_everything, {"driver": 15}, {"loop": "silent"}, "overspeed", "0 is allowed"),
        (allows_everything, {"driver": 15}, {"loop": "next-occupied"}, "overspeed", "0 is allowed"),
        (allows_everything, {"driver": 15, "p20": True}, {"step": "0n"}, "overspeed", "0 is allowed"),
        (never_uses_the_emergency_brake, {"driver": 15}, {"step": 0, "service_brake": "failed"}, "overspeed", "hold"),
        (allows_everything, {}, {"channel_a": "frozen"}, "vout", "alive"),
        (allows_everything, {}, {"crosslink": "cut"}, "vout", "alive"),
        (allows_everything, {}, {"channel_b": "wrong-step"}, "vout", "alive"),
        (allows_everything, {"gradient_permil": 30}, {"driver": "coast"}, "backwards", "run back"),
        (allows_everything, {}, {"doors_closed": False}, "doors", "traction"),
        (releases_left, {"platform": "right"}, {"driver": "brake"}, "doors", "no platform"),
        (releases_left, {"platform": "left"}, {"driver": 15}, "doors", "moves"),
    ],
)
def test_a_check_fails(change, start, event, check, words):
    case = scenario(duration_s=18, start={"step": 60, **start}, event=[{"at_s": 3, **event}])

    result, _ = run_rows(case, sabotaged(change, from_s=2))

    assert not result.passed
    assert [(v.check, words in v.description) for v in result.violations] == [(check, True)]


@pytest.mark.parametrize(("noise_from_s", "dangerous"), [(1, False), (3, True)])
def test_p20_past_a_0n_is_dangerous_once_the_0n_has_been_legible(noise_from_s, dangerous):
    events = [
        {"at_s": noise_from_s, "bit_error_rate": 0.5},
        {"at_s": 2, "step": "0n"},
        {"at_s": 4, "p20": True, "driver": 15},
    ]

    result, rows = run_rows(scenario(duration_s=10, event=events), sabotaged(allows_everything, from_s=2))

    assert rows[-1].speed_kmh > 10
    assert bool(result.violations) == dangerous


def test_a_fault_common_to_both_channels_is_reported():
    both = {"channel_a": "wrong-step", "channel_b": "wrong-step"}

    result, _ = run_rows(scenario(duration_s=10, start={"step": 20, "driver": "power", **both}))

    assert [violation.check for violation in result.violations] == ["overspeed"]
