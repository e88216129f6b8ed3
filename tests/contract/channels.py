"""The contract's tests of a system's two channels, without the bench."""

import itertools
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmware import records as r
from tests.contract import histories, locked
from tests.contract.histories import EXTREMES, ORDINARY, Spell
from tests.contract.small import checked_copy
from tests.contract.twins import decisions, play, reasons
from tests.support import needs_micropython


@cache
def _checked(system):
    return [checked_copy(system.program(identity)).Channel for identity in (1, 2)]


def _fastest_kmh(board):
    return max(decision[r.SPEED_MM_S] for decision in decisions(board)) * 0.0036


class InTheChannels:
    def play(self, vehicle, history, seed=0):
        """Also fails on an intermediate result from 2**30 up."""
        return play(self.system, self.TRACK, vehicle, history, seed, checked=_checked(self.system))

    @pytest.mark.req("SYS-2", "SYS-4", "CMP-1")
    def test_one_history_with_every_mishap_gives_equal_records_of_small_numbers(self):
        first, _ = self.play(EXTREMES[0], histories.sample(self.TRACK))
        assert _fastest_kmh(first) > 348

    @needs_micropython
    @pytest.mark.req("SYS-2")
    @pytest.mark.parametrize("identity", [1, 2])
    def test_one_history_allocates_nothing_on_micropython(self, identity):
        _, second = play(self.system, self.TRACK, EXTREMES[0], histories.sample(self.TRACK))
        locked.replay(self.system.program(identity), second.calls)

    @pytest.mark.long
    @pytest.mark.req("SYS-2", "SYS-3", "CMP-1", "CMP-7", "ODO-3")
    def test_random_histories_give_equal_records_of_small_numbers(self):
        @settings(max_examples=settings().max_examples * 2 // 5)
        @given(histories.vehicles, histories.at_random(self.TRACK), st.integers(0, 2**32))
        def check(vehicle, history, seed):
            first, _ = self.play(vehicle, history, seed)
            assert reasons(first) <= self.system.reason_names.keys()

        check()

    @pytest.mark.long
    @pytest.mark.req("SYS-2", "SYS-4", "CMP-1")
    def test_every_mishap_gives_equal_records_and_together_they_reach_every_reason(self):
        system, reached = self.system, set()
        for seed, (vehicle, history) in enumerate(histories.systematic(self.TRACK)):
            first, _ = self.play(vehicle, history, seed)
            reached |= {system.reason_names.get(code, code) for code in reasons(first)}
            for decision in map(list, set(map(tuple, decisions(first)))):
                assert 0 <= decision[r.MODE] <= len(system.modes)
                assert system.shown(decision).aspect in system.words["aspect"]
                assert 0 <= decision[r.STATUS] < 2**11 and decision[system.fitting.REPORTED_WORDS[0]] < 2**28
        assert reached == set(system.reason_names.values()), "add a history to the track's DIRECTED"

    @needs_micropython
    @pytest.mark.long
    @pytest.mark.req("SYS-2")
    def test_no_mishap_allocates_on_micropython(self):
        calls = []
        for seed, (vehicle, history) in enumerate(histories.systematic(self.TRACK)):
            calls += play(self.system, self.TRACK, vehicle, history, seed)[1].calls
        for identity in (1, 2):
            locked.replay(self.system.program(identity), calls)

    @pytest.mark.req("SYS-2", "SUP-11")
    def test_a_channel_permits_nothing_at_power_up_whatever_it_is_told(self):
        inviting = r.BUTTON | r.DOORS_CLOSED | r.DRIVE | r.MANUAL_LEFT | r.MANUAL_RIGHT
        for scene, switches in itertools.product(dict.fromkeys(self.TRACK.SCENES), self.TRACK.SWITCHES):
            for mishap in (None, "hold"):
                first, _ = play(self.system, self.TRACK, ORDINARY, [Spell(10, 0, scene, switches, inviting, mishap)])
                for decision in decisions(first):
                    assert decision[r.PERMITS] == 0
                    assert decision[r.ORDERS] & r.SERVICE_BRAKE or decision[r.MODE] == r.ISOLATED
