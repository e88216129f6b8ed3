"""Keeping in step."""

import pytest

from tests.support import run_rows, scenario


@pytest.mark.req("CMP-7")
@pytest.mark.parametrize("phase_ms", [0, 3.5, 4.5, 9.9, 10.1, 15.5, 19.9])
@pytest.mark.parametrize(("crystal_ppm", "lag_ms"), [(100, 3), (-100, -3), (2000, 0), (-2000, 0)])
def test_boards_get_in_step_from_any_phase_and_stay(phase_ms, crystal_ppm, lag_ms):
    boards = {"phase_ms": phase_ms, "crystal_ppm": crystal_ppm, "lag_ms": lag_ms}

    _, rows = run_rows(scenario(duration_s=4, boards=boards, start={"step": 60, "driver": "power"}))

    assert {(row.trip, row.emergency_brake, row.permitted_kmh) for row in rows} == {("", 0, 60)}


@pytest.mark.long
@pytest.mark.req("CMP-4", "CMP-5")
@pytest.mark.parametrize("channel", ["channel_a", "channel_b"])
@pytest.mark.parametrize("frozen_s", [0.02, 0.1, 1, 2])
def test_a_short_freeze_at_speed_brakes_to_standstill_and_spares_the_fuse(channel, frozen_s):
    events = [{"at_s": 9, channel: "frozen"}, {"at_s": 9 + frozen_s, channel: "ok"}]

    _, rows = run_rows(scenario(duration_s=22, start={"step": 35, "driver": "power"}, event=events))

    stop = next(row for row in rows if row.t_s > 9 and not row.speed_kmh)
    assert all(row.emergency_brake for row in rows if 9.1 <= row.t_s <= stop.t_s)
    assert (rows[-1].fuse_blown, rows[-1].emergency_brake) == (0, 0)
