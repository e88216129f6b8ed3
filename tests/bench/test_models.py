"""The train, the loop and VOUT by themselves."""

import pytest

from hil.bench.train import Train
from hil.core.receiver import CYCLE_S, Faults
from hil.core.vout import Vout
from hil.scenario.model import TrainBuild
from hil.systems.sop.antenna import Antenna
from hil.systems.sop.metro import METRO
from hil.telegram.codec import Step, encode


def seconds_until(train, done, effort, emergency=False):
    for cycle in range(1, 5000):
        train.run(effort, emergency, False, 0)
        if done():
            return cycle * CYCLE_S
    raise AssertionError("it never happened")


def running_train(effort):
    train = Train(METRO, TrainBuild(), 0)
    seconds_until(train, lambda: train.speed_m_s > 15, 1)
    for _ in range(150):
        train.run(effort, False, False, 0)
    return train


@pytest.mark.req("TRN-1")
@pytest.mark.parametrize(("before", "build_up_s"), [(0, 1.0), (1, 2.5)])
def test_the_service_brake_is_confirmed_after_its_lag(before, build_up_s):
    train = running_train(before)

    assert build_up_s - 0.15 <= seconds_until(train, lambda: train.confirms_brake, -1) <= build_up_s


@pytest.mark.req("TRN-1")
def test_the_emergency_brake_overrules_full_power_within_one_and_a_half_seconds():
    train = running_train(1)

    assert 1.3 <= seconds_until(train, lambda: train.acceleration <= -1.2, 1, emergency=True) <= 1.5


def test_the_loop_has_the_bit_error_rate_that_was_asked_for():
    telegram = Step(1, "60")
    clean, noisy = Antenna(1), Antenna(1)

    errors = sum((clean.receive(telegram, 0, 0) ^ noisy.receive(telegram, 0, 0.01)).bit_count() for _ in range(10_000))

    assert errors / 240_000 == pytest.approx(0.01, rel=0.08)


@pytest.mark.req("TEL-1")
def test_a_loop_repeats_its_telegram_without_pause():
    telegram, antenna = Step(1, "60"), Antenna(2)

    assert encode(telegram) * 9 in "".join(f"{antenna.receive(telegram, 0, 0):024b}" for _ in range(20))


@pytest.mark.req("CMP-3", "CMP-6")
@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("stopped", [0, 1])
def test_vout_dies_without_edges_from_either_board(stopped, level):
    vout, faults = Vout(), Faults()
    relays = []
    for cycle in range(12):
        for board in (0, 1):
            vout.drive(cycle * 20_000, board, level if board == stopped and cycle > 5 else cycle % 2, 7, faults)
        relays.append(vout.relays(cycle * 20_000, faults))

    assert relays[1:6] == [7] * 5
    assert relays[9:] == [0] * 3
