import json
import shutil

import pytest

from hil.bundled import LINES
from hil.cab import views
from hil.cab.drive import Drive
from hil.cab.opening import open_scenario
from hil.cab.saving import save
from hil.cab.switches import switches
from hil.errors import InputError
from hil.scenario.reading import load_scenario
from tests.support import run_rows, scenario

SHORT_LINE = """
station = [{ name = "A", stop_m = 0, side = "left" }, { name = "B", stop_m = 200, side = "left", dwell_s = 5 }]
"""


def driven(start, script, seconds, folder):
    """Drives while looking at the line, as the page does. Returns the trace and the saved file."""
    with Drive(start, "cpython") as drive:
        rows = list(drive.rows)
        while drive.t_s < seconds:
            if drive.t_s in script:
                drive.apply(drive.checked(script[drive.t_s], drive.rigs[0].number))
            rows += drive.step()
            if drive.t_s % 0.5 == 0:
                json.dumps([views.strip(drive, rig) for rig in drive.rigs], allow_nan=False)
        return rows, save(drive, folder)


def assert_replays(path, rows):
    result, replayed = run_rows(load_scenario(path))
    assert replayed == rows
    assert result.verdicts and all(verdict.held for verdict in result.verdicts)


def test_keys_and_the_scenarios_events_replay_in_the_order_they_came(tmp_path):
    events = [{"at_s": 0.995, "step": 20}, {"at_s": 50, "step": "0n"}]
    start = scenario(seed=3, start={"step": 60, "bit_error_rate": 0.01}, event=events, train={"load": 0.5})
    script = {
        0: {"effort_percent": 60},
        1: {"step": 85},
        3: {"upset": {"board": "a", "variable": "decision.6", "flip_bit": 2}},
    }
    rows, path = driven(start, script, 4, tmp_path)
    assert rows[100].permitted_kmh == 20
    assert_replays(path, rows)


def test_tbn_can_be_selected_although_the_scenario_does_not_foresee_it(tmp_path):
    rows, path = driven(open_scenario("stand"), {0: {"mode": "TBN"}, 2: {"effort_percent": 100}}, 5, tmp_path)
    assert rows[-1].speed_kmh < -5
    assert_replays(path, rows)


def test_a_drive_on_a_line_file_replays_from_another_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "there").mkdir()
    shutil.copy(LINES / "riverside.toml", tmp_path / "here" / "my line.toml")
    (tmp_path / "here" / "s.toml").write_text('[line]\ntrack = "my line.toml"\ndirection = "down"\n')
    monkeypatch.chdir(tmp_path)
    script = {0: {"driver": "careful"}, 1: {"emergency_buttons": {"Park": True}, "occupied_m": [2000]}}
    rows, path = driven(open_scenario("here/s.toml"), script, 3, tmp_path)
    monkeypatch.chdir(tmp_path / "there")
    assert rows[-1].permitted_kmh == 0 < rows[0].permitted_kmh
    assert_replays(path.rename(tmp_path / "there" / "moved.toml"), rows)


@pytest.mark.long
def test_the_last_train_stays_at_the_terminus_and_the_others_leave(tmp_path):
    (tmp_path / "line.toml").write_text(SHORT_LINE)
    start = scenario(line={"track": str(tmp_path / "line.toml"), "start_m": 200, "trains": 2, "headway_s": 1})
    rows, path = driven(start, {1: {"p20": True}}, 14, tmp_path)
    assert (rows[-1].train, rows[-1].t_s) == (2, 14)
    assert max(row.t_s for row in rows if row.train == 1) < 6
    assert load_scenario(path).event[0].train == 1
    assert_replays(path, rows)


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("stand", {"step": 33}, "^step: 33 is not a step"),
        ("stand", {"format": "sop2w"}, "^format: 60 is not a step"),
        ("stand", {"recall": True}, r"needs a \[line\]"),
        ("stand", {"obstacle_m": 5}, r"needs a \[line\]"),
        ("stand", {"p2O": True}, 'did you mean "p20"'),
        ("stand", {"train": 2, "p20": True}, "no train 2"),
        ("tel-3-steps", {"format": "sop2w", "step": 20}, "a later event of the scenario"),
        ("riverside", {"step": 20}, "wayside does that"),
        ("riverside", {"obstacle_m": 9000}, "^obstacle_m: 9000 m is off the track"),
        ("riverside", {"signals": {"M2": "stop"}}, 'did you mean "M1"'),
    ],
)
def test_keys_that_a_scenario_could_not_hold_are_refused(name, keys, cause):
    with pytest.raises(InputError, match=cause):
        Drive(open_scenario(name), "cpython").checked(keys, 1)


@pytest.mark.parametrize("name", ["stand", "riverside"])
def test_every_switch_goes_to_each_of_its_positions(name):
    with Drive(open_scenario(name), "cpython") as drive:
        for switch in switches(drive.keys_model, drive.world.line, drive.cab.switches(drive.world.line)):
            for position, keys in reversed(switch.positions.items()):
                drive.apply(drive.checked(keys, 1))
                drive.step()
                assert switch.position(drive.held[1]) == position, switch.label


def test_a_line_is_told_from_a_scenario_however_it_was_saved(tmp_path):
    (tmp_path / "line.toml").write_text(SHORT_LINE.replace("station", "Station").replace("\n", "\r\n"), "utf-16")
    (tmp_path / "run.toml").write_text("[start]\nstep = 35\n", "utf-8-sig")
    assert open_scenario(str(tmp_path / "line.toml")).line.track == str(tmp_path / "line.toml")
    assert open_scenario(str(tmp_path / "run.toml")).start.step == 35


def test_a_train_that_its_lines_cannot_take_gets_one_message():
    with pytest.raises(InputError, match="^--stock: SOP's lines are laid out for a train of 120 m"):
        open_scenario(stock="high-speed")
