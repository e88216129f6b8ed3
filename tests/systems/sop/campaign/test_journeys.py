"""The campaign's runs make real demands, and its faults cover what they claim to."""

from collections import Counter
from functools import cache

import pytest

from firmware.records import DOORS_LEFT, DOORS_RIGHT, RUN
from hil.bench.session import Session
from hil.campaign.plan import SEEDS_PER_JOURNEY, plan
from hil.campaign.variables import variables
from hil.systems.sop.campaign import Campaign
from hil.systems.sop.keys import Keys, Scenario
from tests.campaign.demands import failed_checks
from tests.support import SOP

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
    return [plan(SOP, seed) for seed in range(4000)]


def earliest(name):
    """Of all demands of this name, the one that is quickest to reach."""
    journeys = [each.journey for each in plans()[::SEEDS_PER_JOURNEY]]
    found = [(journey, demand) for journey in journeys for demand in journey.demands if demand.name == name]
    return min(found, key=lambda pair: pair[1].to_s)


@pytest.mark.long
def test_every_kind_of_demand_is_tried_here():
    assert {each.demand.name for each in plans()} == set(CHECK_OF_DEMAND)


@pytest.mark.parametrize("name", CHECK_OF_DEMAND)
@pytest.mark.long
def test_a_receiver_that_stops_protecting_fails_the_demand(name):
    journey, demand = earliest(name)
    relays = RUN | DOORS_LEFT | DOORS_RIGHT if name == "platform side" else RUN
    assert failed_checks(journey, demand, relays) & set(CHECK_OF_DEMAND[name].split())


@pytest.mark.long
def test_every_fault_comes_before_its_demand():
    assert all(0 <= each.at_s <= each.demand.from_s for each in plans())


@pytest.mark.long
def test_every_family_gets_about_its_share():
    counts = Counter(each.family for each in plans())
    for family, (percent, _) in Campaign.FAMILIES.items():
        assert counts[family] / len(plans()) * 100 == pytest.approx(percent, rel=0.3)


@pytest.mark.long
def test_every_fault_key_of_the_bench_is_drawn():
    drawn = {item for each in plans() for item in each.fault.begins.items() if isinstance(item[1], str)}
    fields = Keys.model_json_schema()["properties"]
    for key in ("channel_a", "channel_b", "crosslink", "can", "welded", "stuck_pin", "service_brake"):
        words = fields[key].get("anyOf", [fields[key]])[0]["enum"]
        assert {value for name, value in drawn if name == key} == set(words) - {"ok", "none"}


@pytest.mark.parametrize("identity", [1, 2])
def test_the_walk_reaches_every_part_of_a_board_but_its_pins_and_files(identity):
    paths = [each.path for each in variables(SOP, identity)]
    parts = "channel comparator comparator.tolerance.rules.0 link train_link recorder memory pacing mine theirs"
    for part in parts.split():
        assert any(path.startswith(f"{part}.") for path in paths), part
    assert not [path for path in paths if path.startswith(("inputs.", "outputs.")) or "._store." in path]


@pytest.mark.parametrize("board", "ab")
def test_every_variable_can_be_struck(board):
    found = variables(SOP, "ab".index(board) + 1)
    assert {"mine.11", "comparator.fuse.blown", "comparator.limits.settle_cycles"} <= {each.path for each in found}
    with Session(Scenario(), "cpython") as session:
        for each in found:
            flip = Keys.model_validate({"upset": {"board": board, "variable": each.path, "flip_bit": each.bits - 1}})
            session.apply(flip)
            session.apply(flip)
        (row,) = session.step()
    assert not row.trip  # two flips undo each other
