"""The loop's PIO program and its driver, without the MicroPython image."""

from random import Random

import pytest

from firmware.crc import words
from firmware.pico import pins
from firmware.systems.sop import words as w
from firmware.systems.sop.fitting import RECORD_WORDS
from hil.telegram.codec import Step, encode

pytest.importorskip("rp2040py")
from tests.pico.pio_rig import PioRig  # noqa: E402

TELEGRAMS = {
    "usual": encode(Step(17, "60", next="55", free=3)),
    "fewest edges": encode(Step(0, "0", "sop2w", next="0")),
    "longest run": encode(Step(255, "85", doors=3, free=15, order=4)),
}


def test_both_programs_fit_one_pio_block_and_drive_no_pin():
    rig = PioRig()
    rig.tachometers.Tachometers()
    rig.track.Driver(words(RECORD_WORDS[2]))
    assert rig.memory_used == [30, 0]
    rig.run_until(20_000)
    assert rig.mcu.read_uint32(0x5020_0040) == 0  # DBG_PADOE


def line_changes(bits, start_us, rate_error, displace):
    """`displace` gives an edge's error in bits, from its level."""
    bit_us = 1e6 / 1200 / (1 + rate_error)
    return [
        (start_us + (at + displace(int(bit))) * bit_us, pins.TRACK, int(bit))
        for at, bit in enumerate(bits)
        if at == 0 or bit != bits[at - 1]
    ]


def receive(changes, periods_us, carrier=lambda cycle: 1):
    """The bits of each cycle."""
    rig = PioRig()
    driver, inputs = rig.track.Driver(words(RECORD_WORDS[2])), words(RECORD_WORDS[0])
    rig.schedule(changes)
    heard = []
    for cycle, period_us in enumerate(periods_us):
        rig.run_until(rig.now_us + period_us)
        driver.sample(inputs, carrier(cycle))
        count = inputs[w.IN_COUNT]
        assert 0 <= inputs[w.IN_BITS] < 1 << count
        heard.append(f"{inputs[w.IN_BITS]:0{count}b}" if count else "")
    return heard


@pytest.mark.req("TEL-8")
@pytest.mark.parametrize("rate_error", [-0.01, 0, 0.01])
@pytest.mark.parametrize("telegram", TELEGRAMS)
@pytest.mark.long
def test_no_bit_is_wrong_at_1_percent_and_20_percent_of_jitter(telegram, rate_error):
    random = Random(f"{telegram}{rate_error}")
    sent = TELEGRAMS[telegram] * 200
    changes = line_changes(sent, random.uniform(200, 1000), rate_error, lambda level: random.uniform(-0.2, 0.2))
    heard = receive(changes, [random.uniform(19_000, 21_000) for _ in range(250)])
    assert all(12 <= len(bits) <= 28 for bits in heard)
    locked = "".join(heard[10:])
    assert len(locked) > 5600
    assert locked in sent


@pytest.mark.req("TEL-8")
@pytest.mark.parametrize("bias", [0, 0.12])
@pytest.mark.long
def test_a_new_loop_is_locked_within_two_telegrams_from_any_phase(bias):
    """With a bias, ones are longer than zeros, as behind a badly tuned discriminator."""
    old, new = TELEGRAMS["usual"], encode(Step(18, "35"))
    for sixteenth in range(16):
        joint_us = 500 + (5 * len(old) + sixteenth / 16) * 1e6 / 1200
        changes = line_changes(old * 5, 500, 0, lambda level: -bias if level else bias)
        changes += line_changes(new * 9, joint_us, 0, lambda level: -bias if level else bias)
        assert new * 7 in "".join(receive(changes, [20_000] * 29))


def test_bits_stop_with_the_carrier_and_come_back_with_it():
    sent = TELEGRAMS["usual"] * 20
    heard = receive(line_changes(sent, 0, 0, lambda level: 0), [20_000] * 30, lambda cycle: not 5 <= cycle < 10)
    assert [bool(bits) for bits in heard] == [True] * 5 + [False] * 5 + [True] * 20
    assert "".join(heard[12:]) in sent


@pytest.mark.parametrize("periods_us", [[15_000] * 40, [21_000] * 40, [25_000, 15_000, 20_000] * 14])
def test_no_bit_is_lost_in_cycles_that_are_short_or_long(periods_us):
    sent = TELEGRAMS["usual"] * 30
    heard = receive(line_changes(sent, 0, 0.01, lambda level: 0), periods_us)
    assert all(12 <= len(bits) <= 28 for bits in heard)
    assert "".join(heard[4:]) in sent


def test_a_stuck_or_noisy_line_still_gives_a_cycle_its_bits():
    random = Random(2)
    noise = [(time_us, pins.TRACK, random.getrandbits(1)) for time_us in range(200_000, 1_000_000, 150)]
    assert all(12 <= len(bits) <= 28 for bits in receive(noise, [20_000] * 50))


def test_the_driver_recovers_from_a_long_stall():
    sent = TELEGRAMS["usual"] * 40
    heard = receive(line_changes(sent, 0, 0, lambda level: 0), [20_000] * 5 + [300_000] + [20_000] * 30)
    assert "".join(heard[12:]) in sent
