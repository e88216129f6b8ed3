"""Keeping in step, and the far cab's link."""

import pytest

from firmware.systems.sop.far_cab import DOWN, FarCabLink
from tests.support import run_rows, scenario


@pytest.mark.req("CMP-7")
@pytest.mark.parametrize("phase_ms", [0, 3.5, 4.5, 9.9, 10.1, 15.5, 19.9])
@pytest.mark.parametrize(("crystal_ppm", "lag_ms"), [(100, 3), (-100, -3), (2000, 0), (-2000, 0)])
def test_boards_get_in_step_from_any_phase_and_stay(phase_ms, crystal_ppm, lag_ms):
    boards = {"phase_ms": phase_ms, "crystal_ppm": crystal_ppm, "lag_ms": lag_ms}

    _, rows = run_rows(scenario(duration_s=4, boards=boards, start={"step": 60, "driver": "power"}))

    assert {(row.trip, row.emergency_brake, row.permitted_kmh) for row in rows} == {("", 0, 60)}


def connected():
    far, near = FarCabLink(1), FarCabLink(1)
    for _ in range(2):
        pass_on(far, near, 42)
    return far, near


def pass_on(far, near, telegram):
    far.prepare(telegram)
    near.incoming[:] = far.outgoing
    near.receive()
    return near.relayed()


@pytest.mark.req("SUP-8")
def test_the_far_cab_link_starts_down_and_then_relays():
    assert FarCabLink(1).relayed() == DOWN
    assert pass_on(*connected(), 43) == 43


@pytest.mark.req("SUP-8")
@pytest.mark.parametrize("fault", ["silent", "repeated", "corrupt", "other channel"])
def test_the_far_cab_link_is_down_after_five_cycles_without_a_good_frame(fault):
    far, near = connected()
    far.outgoing[0] = 2 if fault == "other channel" else 1
    relayed = []
    for _ in range(6):
        if fault != "repeated":
            far.prepare(85)
        near.incoming[:] = far.outgoing
        near.incoming[2] ^= fault == "corrupt"
        if fault != "silent":
            near.receive()
        relayed.append(near.relayed())

    assert relayed == [42] * 4 + [DOWN] * 2


@pytest.mark.req("CMP-4", "CMP-5")
@pytest.mark.parametrize("channel", ["channel_a", "channel_b"])
@pytest.mark.parametrize("frozen_s", [0.02, 0.1, 1, 2])
def test_a_short_freeze_at_speed_brakes_to_standstill_and_spares_the_fuse(channel, frozen_s):
    events = [{"at_s": 9, channel: "frozen"}, {"at_s": 9 + frozen_s, channel: "ok"}]

    _, rows = run_rows(scenario(duration_s=22, start={"step": 35, "driver": "power"}, event=events))

    stop = next(row for row in rows if row.t_s > 9 and not row.speed_kmh)
    assert all(row.emergency_brake for row in rows if 9.1 <= row.t_s <= stop.t_s)
    assert (rows[-1].fuse_blown, rows[-1].emergency_brake) == (0, 0)
