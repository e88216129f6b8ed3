"""Adhesion, the axles, a weak service brake and stuck contacts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pytest

from firmware import records as r
from firmware.tiu import DATA, TRAIN_CONTACTS
from hil.bench.session import Session
from hil.bench.train import DESIGN_ADHESION, DRY_ADHESION, Train
from hil.bench.wheels import CREEP, PROTECTED_FROM_M_S, Wheels
from hil.core.receiver import CYCLE_S
from hil.core.stock import GRAVITY
from hil.errors import InputError
from hil.files.tables import check_table
from hil.scenario.model import TrainBuild
from hil.systems.sop.keys import Keys, Scenario
from hil.systems.sop.metro import METRO


def moving(speed_m_s: float, adhesion: float, **build: float) -> Train:
    train = Train(METRO, TrainBuild(**build), 0)
    train.speed_m_s, train.adhesion = speed_m_s, adhesion
    return train


def rims(
    train: Train, effort: float, seconds: float, seed: int = 1, emergency: bool = False
) -> Iterator[tuple[float, list[float]]]:
    """The train's speed and the rims', in each cycle in which it moves."""
    wheels = Wheels(seed)
    for _ in range(round(seconds / CYCLE_S)):
        start_m = train.position_m
        train.run(effort, emergency, False, 0)
        way_m = train.position_m - start_m
        rims_m = wheels.roll(train, way_m)
        if way_m:
            yield way_m / CYCLE_S, [rim_m / CYCLE_S for rim_m in rims_m]


def session(wiring: str = "parallel", **start: Any) -> Session:
    return Session(check_table({"start": start, "vehicle": {"wiring": wiring}}, "test", Scenario), "cpython")


@pytest.mark.parametrize("emergency", [False, True])
def test_the_design_adhesion_carries_the_strongest_brake_with_only_creep(emergency: bool) -> None:
    wet, dry = (moving(22, adhesion, brake_force=1.1) for adhesion in (DESIGN_ADHESION, DRY_ADHESION))
    slips = [1 - rim / speed for speed, axles in rims(wet, -1, 20, emergency=emergency) for rim in axles]
    assert 0 < min(slips) <= max(slips) <= CREEP
    assert all(axles == pytest.approx([speed] * 3) for speed, axles in rims(dry, -1, 20, emergency=emergency))
    assert (wet.position_m, wet.speed_m_s) == (dry.position_m, 0)


def test_full_power_spins_at_the_design_adhesion_and_half_power_does_not() -> None:
    full, half = (max(axles[0] - v for v, axles in rims(moving(0, DESIGN_ADHESION), e, 6)) for e in (1, 0.5))
    assert half < 0.03 < 0.3 < full < 1.3


@pytest.mark.parametrize("seed", range(5))
def test_each_axle_slides_by_itself_and_regains_true_speed(seed: int) -> None:
    run = [(v, axles) for v, axles in rims(moving(22, 0.05), -1, 60, seed) if v > 5]
    slips = [[1 - axles[index] / v for v, axles in run] for index in range(3)]
    for slip in slips:
        assert 0.15 < max(slip) < 0.24
        true_at = [0, *(cycle for cycle, share in enumerate(slip) if share < 1.01 * CREEP), len(slip)]
        assert max(later - earlier for earlier, later in pairwise(true_at)) * CYCLE_S < 5
    assert sum(abs(first - second) > 0.03 for first, second in zip(*slips[:2], strict=True)) > len(run) / 3


def test_wheels_lock_only_in_the_last_moment_and_never_turn_backwards() -> None:
    run = list(rims(moving(10, 0.05), -1, 30))
    assert 0.5 < max(v for v, axles in run if not any(axles)) < PROTECTED_FROM_M_S
    assert min(min(axles) for _, axles in run) == 0


def test_the_leading_axle_slides_first() -> None:
    run = list(rims(moving(20, METRO.service_brake / GRAVITY / 1.01), -1, 10))
    assert [max(1 - axles[index] / v for v, axles in run) > 0.05 for index in range(3)] == [True, False, False]


def test_the_seed_decides_the_slides() -> None:
    first, again, other = (list(rims(moving(20, 0.05), -1, 5, seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_adhesion_limits_both_forces() -> None:
    braked, pulling = moving(20, 0.05), moving(0, 0.05)
    for _ in range(150):
        braked.run(-1, False, False, 0)
        pulling.run(1, False, False, 0)
    assert (braked.asked_braking, braked.braking) == pytest.approx((METRO.service_brake, 0.49), abs=0.01)
    assert pulling.traction == pytest.approx(0.33, abs=0.01)


def test_a_weak_service_brake_confirms_and_leaves_the_emergency_brake_whole() -> None:
    with session(service_brake=0.4) as bench:
        bench.step()
        train = bench.rigs[0].train
        assert train.confirms_brake
        assert (train.asked_braking, train.braking) == pytest.approx(
            (METRO.service_brake, 0.4 * METRO.service_brake), abs=0.1
        )
        for _ in range(100):
            train.run(-1, True, False, 0)
        assert train.braking == METRO.emergency_brake


def test_the_tachometers_count_the_spin_times_their_factor_until_the_rail_is_dry() -> None:
    with session(step=70, mode="TN", driver="power", adhesion=0.05, tacho3=0.5) as bench:
        rig = bench.rigs[0]

        def counted_over_true() -> list[float]:
            edges, start_m = rig.stimulus.edges[:], rig.train.position_m
            for _ in range(250):
                bench.step()
            true = (rig.train.position_m - start_m) * rig.tachometers.edges_per_m[0]
            return [(now - before) / true for now, before in zip(rig.stimulus.edges, edges, strict=True)]

        first, second, third = counted_over_true()
        assert min(first, second, 2 * third) > 1.1 > third
        bench.apply(Keys(adhesion="dry"))
        counted_over_true()
        assert counted_over_true() == pytest.approx([1, 1, 0.5])


@pytest.mark.parametrize("contact", Keys.CONTACTS)
def test_a_stuck_contact_changes_only_what_the_receiver_is_told(contact: str) -> None:
    with session("both") as bench:
        rig, bit = bench.rigs[0], Keys.CONTACTS[contact]
        true = r.DOORS_CLOSED | r.BRAKE_CONFIRMED | Keys.CONTACTS["tr"]
        for value, told in ((f"{contact}_closed", true | bit), (f"{contact}_open", true & ~bit), ("none", true)):
            bench.apply(Keys(stuck_contact=value))
            bench.step()
            assert rig.stimulus.contacts == told
            assert rig.stimulus.can[0][DATA] == told & TRAIN_CONTACTS
            assert (rig.desk.mode, rig.desk.p20, rig.doors_closed) == ("TR", False, True)


@pytest.mark.parametrize("keys", [{"adhesion": 0}, {"adhesion": "wet"}, {"service_brake": 2}, {"stuck_contact": "tn"}])
def test_other_values_are_refused(keys: dict[str, Any]) -> None:
    with pytest.raises(InputError, match=next(iter(keys))):
        check_table(keys, "test", Keys)
