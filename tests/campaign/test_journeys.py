"""The campaign's runs make real demands, and its faults cover what they claim to."""

from collections import Counter
from functools import cache

import pytest

from firmware.records import DOORS_LEFT, DOORS_RIGHT, RUN
from hil.bench.session import Session
from hil.campaign.faults import FAMILIES
from hil.campaign.plan import SEEDS_PER_JOURNEY, by_journey, plan
from hil.campaign.variables import variables
from hil.core.receiver import Response
from hil.systems.sop.keys import Keys, Scenario

CHECK_OF_DEMAND = {
    "platform side": "doors",
    "doors open": "doors",
    "held at stop": "overspeed",
    "rollaway": "backwards overspeed",
    "P20's limit": "overspeed",
    "P20 released": "overspeed",
    "limit": "overspeed",
    "restriction": "overspeed",
    "stop": "overspeed",
    "gap": "overspeed",
    "occupied block": "overspeed",
    "crosstalk": "overspeed",
    "turnback": "overspeed",
    "obstacle": "obstacle",
}


@cache
def plans():
    return [plan(seed) for seed in range(4000)]


def earliest(name):
    """Of all demands of this name, the one that is quickest to reach."""
    journeys = [each.journey for each in plans()[::SEEDS_PER_JOURNEY]]
    found = [(journey, demand) for journey in journeys for demand in journey.demands if demand.name == name]
    return min(found, key=lambda pair: pair[1].to_s)


def stop_protecting(rig, relays):
    cycle = rig.receiver.cycle
    rig.receiver.cycle = lambda stimulus: Response(relays, 0, cycle(stimulus).boards)


def test_every_kind_of_demand_is_tried_here():
    assert {each.demand.name for each in plans()} == set(CHECK_OF_DEMAND)


@pytest.mark.parametrize("name", CHECK_OF_DEMAND)
def test_a_receiver_that_stops_protecting_fails_the_demand(name):
    journey, demand = earliest(name)
    vehicle = journey.tables["vehicle"] | {"wiring": "parallel"}
    with Session(Scenario.model_validate(journey.tables | {"vehicle": vehicle}), "cpython") as session:
        while session.t_s < demand.from_s:
            session.step()
        assert not session.violations
        stop_protecting(session.rigs[0], RUN | DOORS_LEFT | DOORS_RIGHT if name == "platform side" else RUN)
        while session.t_s < demand.to_s:
            session.step()
    assert {violation.check for violation in session.violations} & set(CHECK_OF_DEMAND[name].split())


def test_every_fault_comes_before_its_demand():
    assert all(0 <= each.at_s <= each.demand.from_s for each in plans())


def test_every_family_gets_about_its_share():
    counts = Counter(each.family for each in plans())
    for family, (percent, _) in FAMILIES.items():
        assert counts[family] / len(plans()) * 100 == pytest.approx(percent, rel=0.3)


def test_every_fault_key_of_the_bench_is_drawn():
    drawn = {item for each in plans() for item in each.fault.begins.items() if isinstance(item[1], str)}
    fields = Keys.model_json_schema()["properties"]
    for key in ("channel_a", "channel_b", "crosslink", "can", "welded", "stuck_pin", "service_brake"):
        words = fields[key].get("anyOf", [fields[key]])[0]["enum"]
        assert {value for name, value in drawn if name == key} == set(words) - {"ok", "none"}


@pytest.mark.parametrize("board", "ab")
def test_every_variable_can_be_struck(board):
    found = variables("ab".index(board) + 1)
    assert {"mine.11", "comparator.fuse.blown", "comparator.limits.settle_cycles"} <= {each.path for each in found}
    with Session(Scenario(), "cpython") as session:
        for each in found:
            flip = Keys.model_validate({"upset": {"board": board, "variable": each.path, "flip_bit": each.bits - 1}})
            session.apply(flip)
            session.apply(flip)
        (row,) = session.step()
    assert not row.trip  # two flips undo each other


@pytest.mark.parametrize("seeds", [range(0), range(7, 8), range(40, 160), range(3, 400, 70)])
def test_batches_hold_each_seed_once_and_one_journey_each(seeds):
    batches = by_journey(seeds)
    assert [seed for batch in batches for seed in batch] == list(seeds)
    assert [len({seed // SEEDS_PER_JOURNEY for seed in batch}) for batch in batches] == [1] * len(batches)
