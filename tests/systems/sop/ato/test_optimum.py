"""Energy: the dynamic programme against a search that shares nothing with it, and the brake that ATO plans with."""

import numpy as np
import pytest

from firmware.systems.sop.ato import curves, stock
from firmware.systems.sop.ato.motion import Motion
from hil.bench.train import Train
from hil.line.line import Station
from hil.line.profile import Profile
from hil.scenario.model import TrainBuild
from hil.systems.sop.ato import optimum
from hil.systems.sop.ato.survey import Survey
from hil.systems.sop.line import Line
from hil.systems.sop.metro import METRO
from hil.systems.sop.wayside.cascade import Cascade
from hil.systems.sop.wayside.layout import laid_out

LENGTH_M, BRAKING, TOP_M_S = 1000, 1.2, 20.0


def way(permil):
    stations = (Station("A", 0), Station("B", LENGTH_M))
    line = laid_out(Line("", -300, 1300, stations, Profile([(0, 85)]), Profile([(0, permil)])))
    return optimum.lay_way(line, list(range(0, LENGTH_M + 1, 5)), lambda _: TOP_M_S, lambda *_: BRAKING, 1)


def power_coast_brake(permil, coast_from_m):
    """On a short, even run this is the optimum's known shape. Returns time and energy."""
    position = speed = time_s = energy = 0.0
    while speed**2 < 2 * BRAKING * (LENGTH_M - position):
        drag = METRO.running_resistance(speed) + 0.00981 * permil
        force = 0 if position > coast_from_m else METRO.full_traction(speed) if speed < TOP_M_S else drag
        speed += (force - drag) * 0.005
        position, time_s, energy = position + speed * 0.005, time_s + 0.005, energy + force * speed * 0.005
    return time_s + speed / BRAKING, energy


@pytest.mark.req("ATO-2")
@pytest.mark.parametrize(("permil", "coast_from_m"), [(0, 120), (0, 300), (10, 400)])
def test_it_finds_the_known_optimum(permil, coast_from_m):
    run_s, energy = power_coast_brake(permil, coast_from_m)
    assert optimum.least_energy(way(permil), run_s) == pytest.approx(energy, rel=0.005)


def test_flat_out():
    assert optimum.flat_out(way(5)) == pytest.approx(power_coast_brake(5, LENGTH_M), rel=0.005)


def test_dearer_time_buys_a_shorter_run():
    times_s, energies = optimum.follow(way(0), optimum.coasting_speeds(way(0), np.array([0.5, 2, 8]), 200))
    assert list(np.argsort(times_s)) == [2, 1, 0] and list(np.argsort(energies)) == [0, 1, 2]


def sure_forces(build, efforts):
    """In each cycle, for a train that coasts at first."""
    train, motion = Train(METRO, build, 0), Motion()
    for _ in range(250):
        train.run(0, False, False, 0)
    train.speed_m_s = 20.0
    motion.join(20.0)
    for effort in [0.0] * 100 + efforts:
        before_m = train.position_m
        train.run(effort, False, False, 0)
        motion.advance(train.position_m - before_m, effort, 0.0, True)
        yield motion.brake.sure_force


@pytest.mark.req("ATO-2")
@pytest.mark.parametrize("lag_s", [0.05, 0.5])
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_short_application_shows_most_of_the_force_and_never_more(factor, lag_s):
    ramp = [-0.012 * cycle for cycle in range(60)]
    efforts = ramp + [ramp[-1]] * 50 + ramp[::-1] + [0.0] * 100
    forces = list(sure_forces(TrainBuild(brake_force=factor, brake_lag_s=lag_s), efforts))
    assert forces[0] == stock.WEAKEST_BRAKE
    assert 0.95 < forces[-1] / (METRO.service_brake * factor) and max(forces) <= METRO.service_brake * factor


@pytest.mark.req("ATO-2")
@pytest.mark.parametrize("descent_permil", [0, 60])
def test_the_force_that_gains_a_time(descent_permil):
    rate = curves.braking_rate(1.2, descent_permil)
    harder = curves.braking_rate(1.2 + curves.force_to_gain(2, rate), descent_permil)
    assert 85 / 3.6 / 2 * (1 / rate - 1 / harder) == pytest.approx(2)


@pytest.mark.req("ATO-2")
@pytest.mark.parametrize(("limit_kmh", "counts"), [(85, True), (40, False)])
def test_a_descent_counts_only_if_the_train_brakes_on_it(limit_kmh, counts):
    stations = (Station("A", 0), Station("B", 1000))
    line = laid_out(Line("", -300, 1800, stations, Profile([(0, limit_kmh)]), Profile([(0, -35), (750, 0)])))
    assert (Survey(Cascade(line)).descent_permil(1000) > 0) == counts
