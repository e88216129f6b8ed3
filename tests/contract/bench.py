"""The contract's tests of a system on the bench."""

import math

import pytest

from firmware import records as r
from hil.bench.run import run
from hil.bench.session import Session
from hil.bundled import scenario_paths
from hil.scenario.reading import load_scenario
from tests.contract import digests
from tests.support import needs_micropython, scenario


def assert_passed(result):
    assert [verdict for verdict in result.verdicts if not verdict.held] == []
    assert result.violations == []


def hold_to_digest(bundled, recorded, most_trains=math.inf):
    """The scenario passes with the recorded trace. With up to `most_trains`, both virtual back ends give that."""
    result, rows, digest = digests.traced(bundled, "cpython")
    assert_passed(result)
    assert digest == recorded, "the trace has changed"
    if len({row.train for row in rows}) <= most_trains:
        result, their_rows, _ = digests.traced(bundled, "micropython")
        assert_passed(result)
        assert their_rows == rows


class OnTheBench:
    def session(self, backend="cpython", start=(), **tables):
        return Session(scenario(system=self.NAME, start=self.START | dict(start), **tables), backend)

    @pytest.mark.req("SYS-2", "SUP-11")
    def test_after_power_up_vout_is_dead_and_the_train_is_braked_until_the_self_test_has_passed(self):
        events = [{"at_s": at_s, "channel_a": state, "channel_b": state} for at_s, state in [(0, "off"), (0.2, "ok")]]
        events += self.AFTER_POWER_UP
        with self.session(start={"driver": "power", "manual_release": "left"}, event=events) as session:
            relays, rig = [], session.rigs[0]
            while session.t_s < 0.2:
                session.step()
            while not rig.decision[r.STATUS] & r.READY:
                assert session.t_s < 5.2
                assert rig.orders & r.SERVICE_BRAKE and not rig.doors_released
                relays.append(rig.response.relays)
                session.step()
        assert relays[:20] == [0] * 20

    @pytest.mark.req("CMP-5")
    @pytest.mark.parametrize("channel", ["channel_a", "channel_b"])
    @pytest.mark.parametrize("state", ["frozen", "crashed", "off"])
    def test_a_dead_channel_drops_vout_within_100_ms(self, channel, state):
        with self.session(event=[{"at_s": 0, channel: state}]) as session:
            assert session.rigs[0].response.relays & r.RUN
            for _ in range(5):
                session.step()
            assert session.rigs[0].response.relays == 0

    @pytest.mark.long
    @pytest.mark.req("SYS-4", "ODO-5")
    def test_the_speed_is_right_to_2_kmh_up_to_350(self):
        start = {"mode": self.system.modes[0], "driver": "power", "gradient_permil": -60}
        with self.session(start=start, train={"stock": "high-speed"}, duration_s=200) as session:
            while session.rows[0].speed_kmh < 350:
                assert not session.is_over
                [row] = session.step()
                assert abs(row.speed_error_kmh) <= 2 and not row.trip and not row.condemned, row

    @pytest.mark.req("SYS-1")
    def test_the_template_passes(self):
        template = load_scenario(self.system.folder / "template.toml")
        assert template.SYSTEM is self.system and template.expect
        assert_passed(run(Session(template, "cpython")))

    @needs_micropython
    @pytest.mark.req("SYS-2", "SYS-4")
    def test_the_whole_cycle_with_can_runs_under_the_heap_lock(self):
        tables = {"train": {"stock": "high-speed"}, "vehicle": {"wiring": "can"}}
        with self.session("micropython", **tables) as session:
            [row] = session.step()
        assert row.ready and not row.emergency_brake

    @pytest.mark.req("SYS-1")
    def test_its_bundled_scenarios_and_their_digests_go_together(self):
        names = scenario_paths(self.system).keys()
        assert names and digests.recorded(digests.path_of(self.system)).keys() == names, (
            f"run: {digests.COMMAND} {self.NAME}"
        )

    @needs_micropython
    @pytest.mark.req("SYS-2")
    @pytest.mark.parametrize(
        "most_trains", [pytest.param(1, marks=pytest.mark.long), pytest.param(math.inf, marks=pytest.mark.slow)]
    )
    def test_a_bundled_scenario_passes_with_its_recorded_trace_on_both_back_ends(self, bundled, most_trains):
        loaded = load_scenario(scenario_paths(self.system)[bundled])
        assert loaded.SYSTEM is self.system and loaded.title and loaded.expect
        hold_to_digest(loaded, digests.recorded(digests.path_of(self.system)).get(bundled), most_trains)
