"""Each of the hunt's verdicts occurs, and the procedure gets a held train to the end."""

import pytest

from firmware import records as r
from firmware.systems.sop import words as w
from hil.campaign.runs import LEFT
from hil.hunt.boards import unrecorded
from hil.hunt.judge import FINISHED, NEEDLESS, STRANDED, UNSAFE
from hil.hunt.runs import replay
from tests.hunt.sabotage import allows_everything, holds_the_brake, sabotaged, shows
from tests.hunt.saving import save_and_run
from tests.support import SOP
from tests.systems.sop.hunt.cases import HUNT, case

REASONS = {name: code for code, name in SOP.reason_names.items()}
POWER = {"driver": "power"}
SIDING = {"line": {"turnback": {"points_m": 160, "stop_m": 290}}, "turnback": True, "start_m": 130}


def ending(case, backend=unrecorded):
    outcome = replay(HUNT, 0, case, backend)
    return outcome.verdict, outcome.check


def locks_the_doors(response):
    response.relays &= r.RUN


@pytest.mark.parametrize(
    "held",
    [
        case({"at_s": 3, "channel_a": "off", "channel_b": "off"}, clears_s=4),
        case({"at_s": 0, "doors_closed": False, "mode": "TB", "manual_release": "left", "p20": True}, clears_s=1),
        case(start={"driver": "coast"}, line={"gradient": [{"from_m": -200, "permil": 40}]}, clears_s=4),
        case({"at_s": 2, "loop": "silent"}, start=POWER, clears_s=14),
        case({"at_s": 2, "tacho1": "lost-phase", "tacho2": "lost-phase"}, clears_s=8),
        case({"at_s": 2, "crosslink": "cut"}, clears_s=12),
        case(start=POWER, stops_m=(0, 125, 330), clears_s=14),
        case(clears_s=0, **SIDING),
    ],
    ids=["dip", "switches", "rollback", "no information", "odometry", "fuse", "overshot", "turnback"],
)
@pytest.mark.long
def test_the_procedure_finishes_the_journey(held):
    assert ending(held) == (FINISHED, "")


@pytest.mark.long
def test_a_train_that_stays_braked_is_stranded():
    assert ending(case(clears_s=2), sabotaged(holds_the_brake, from_s=1))[0] == STRANDED


def test_passing_an_obstacle_is_unsafe():
    assert ending(case(start=POWER | {"obstacle_m": 30}), sabotaged(allows_everything))[0] == UNSAFE


@pytest.mark.parametrize(
    ("change", "events", "check"),
    [
        (shows(r.STATUS, 3 << r.CONDEMNED_SHIFT), [], "tachometers"),
        (shows(r.REASON, REASONS["brake_ineffective"]), [], "brake"),
        (shows(w.STEP_KMH, -1), [{"at_s": 5, "gap_m": 8}], "gap"),
    ],
)
@pytest.mark.long
def test_a_hindrance_is_needless_only_without_a_fault(change, events, check):
    assert ending(case(*events), sabotaged(change, from_s=6, to_s=8)) == (NEEDLESS, check)
    faulty = case({"at_s": 0, "far_cab": "cut"}, *events)
    assert ending(faulty, sabotaged(change, from_s=6, to_s=8)) == (FINISHED, "")


def test_a_lost_limit_does_not_hide_what_follows():
    def loses_the_limit_and_the_brake(response):
        shows(w.STEP_KMH, -1)(response)
        allows_everything(response)

    found = case({"at_s": 5, "gap_m": 8}, start=POWER | {"obstacle_m": 300}, clears_s=40)
    assert ending(found, sabotaged(loses_the_limit_and_the_brake, from_s=6))[0] == UNSAFE


def test_a_withdrawn_door_release_is_needless():
    standing = case({"at_s": 13, "driver": "brake"}, start_m=110, stops_m=(0, 130, 260), clears_s=22)
    standing.line["station"][1]["dwell_s"] = 20
    assert ending(standing, sabotaged(locks_the_doors, from_s=17)) == (NEEDLESS, "door-release")


@pytest.mark.long
def test_ato_past_its_mark_is_needless(monkeypatch):
    monkeypatch.setattr("hil.systems.sop.ato.driver.AtoDriver._obey", lambda self, rig: 0.5)
    assert ending(case(start={"driver": "ato"}, vehicle={"wiring": "both"}, clears_s=40)) == (NEEDLESS, "ato-mark")


@pytest.mark.parametrize(
    ("run", "kind"),
    [
        (case(start=POWER | {"mode": "TN", "obstacle_m": 30}), "in-tn"),
        (
            case(
                {"at_s": 1, "loop": "silent", "obstacle_m": 80},
                {"at_s": 8, "p20": True, **POWER},
                start={"driver": "brake"},
                clears_s=40,
            ),
            "unread-0n",
        ),
        (case({"at_s": 16, "adhesion": 0.01}, start=POWER | {"obstacle_m": 600}, clears_s=90), "slippery-rail"),
        (case({"at_s": 1, "stuck_contact": "doors_closed_closed", "doors_closed": False}), "stuck-contact"),
        (
            case(
                {"at_s": 14, "train": 1, "driver": "brake"},
                {"at_s": 28, "train": 2, "driver": 18, "p20": True},
                stops_m=(0, 500),
                trains=2,
                clears_s=120,
            ),
            "on-sight",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.long
def test_what_no_receiver_can_avert_is_left_to_the_driver(run, kind):
    assert ending(run) == (LEFT, kind)


def test_a_stuck_contact_excuses_only_what_follows_from_it():
    stuck = case({"at_s": 0, "stuck_contact": "doors_closed_closed"}, start=POWER | {"obstacle_m": 30})
    assert ending(stuck, sabotaged(allows_everything))[0] == UNSAFE


def test_slippery_rail_does_not_excuse_a_missing_brake_order():
    slippery = case(start=POWER | {"obstacle_m": 30, "adhesion": 0.1})
    assert ending(slippery, sabotaged(allows_everything)) == (UNSAFE, "overspeed")


@pytest.mark.long
def test_a_speed_that_sliding_wheels_hide_is_left_to_the_driver(tmp_path):
    events = {"at_s": 20.94, "adhesion": 0.04}, {"at_s": 25.54, "driver": "brake"}
    line = {"from_m": -570, "to_m": 607, "block_m": 70}
    sliding = case(*events, start=POWER, clears_s=40, stops_m=(0, 157), line=line, start_m=59)
    sliding.tables.update({"seed": 15998442, "train": {"load": 1, "wheel_error_percent": 1.5, "brake_force": 0.9}})

    outcome = replay(HUNT, 0, sliding)

    assert (outcome.verdict, outcome.check) == (LEFT, "slippery-rail")
    assert outcome.description.endswith("no brake is ordered")
    result = save_and_run(HUNT, outcome, sliding, tmp_path)
    assert [each.check for each in result.violations] == ["overspeed"]  # and the fastest wheel was believed
