"""SUP-3 and CMP-5 in virtual time, over telegram phases and board phases. `pytest -s` prints the worst."""

import itertools

import pytest

from firmware import records as r
from hil.bench.session import Session
from hil.systems.sop.keys import Keys
from hil.systems.sop.sensor import BITS_PER_CYCLE
from hil.telegram.codec import BIT_RATE, Step, encode
from tests.support import needs_micropython, scenario

BACKENDS = ["cpython", pytest.param("micropython", marks=needs_micropython)]
LAGS_MS = (-3, 1, 3)


def wait(session, cycles):
    for _ in range(cycles):
        session.step()


@pytest.mark.long
@pytest.mark.req("SUP-3")
@pytest.mark.parametrize("backend", BACKENDS)
def test_the_order_follows_the_first_whole_restriction_within_100_ms(backend):
    delays_ms = []
    for lag_ms, (format, high) in itertools.product(LAGS_MS, [("sop3", 60), ("sop2w", 58)]):
        start = {"format": format, "step": high, "mode": "TA", "driver": 25}
        with Session(scenario(start=start, boards={"lag_ms": lag_ms}), backend) as session:
            rig = session.rigs[0]
            wait(session, 400)
            for phase in range(24):
                wait(session, 14 + phase % 2)
                assert not rig.orders & r.TRACTION_CUT
                session.apply(Keys(step=20))
                sent = ""
                while not rig.orders & r.TRACTION_CUT:
                    session.step()
                    sent += f"{rig.stimulus.track[0]:0{BITS_PER_CYCLE}b}"
                telegram = encode(Step(1, "20", format))
                delays_ms.append((len(sent) - sent.index(telegram) - len(telegram)) / BIT_RATE * 1000)
                session.apply(Keys(step=high))
                wait(session, 30)

    print(f"SUP-3 on {backend}: {min(delays_ms):.0f} to {max(delays_ms):.0f} ms in {len(delays_ms)} trials")
    assert max(delays_ms) <= 100


FAULTS = [
    *({channel: state} for channel in ("channel_a", "channel_b") for state in ("frozen", "crashed", "off", "late")),
    *({"crosslink": state} for state in ("cut", "looped", "replayed", "corrupt")),
    *({"upset": {"board": board, "variable": "decision.6", "flip_bit": 0}} for board in "ab"),
    *({"stuck_pin": f"clock_{board}_{level}"} for board in "ab" for level in ("low", "high")),
]


@pytest.mark.long
@pytest.mark.req("CMP-5", "CMP-6")
@pytest.mark.parametrize("backend", BACKENDS)
def test_vout_is_dead_within_100_ms(backend):
    delays_ms = []
    for fault, lag_ms in zip(FAULTS, itertools.cycle(LAGS_MS)):
        with Session(scenario(start={"step": 60, "platform": "left"}, boards={"lag_ms": lag_ms}), backend) as session:
            assert session.rigs[0].response.relays == r.RUN | r.DOORS_LEFT
            session.apply(Keys(**fault))
            while session.rigs[0].response.relays and session.t_s < 1:
                session.step()
            delays_ms.append(round(session.t_s * 1000))

    print(f"CMP-5 on {backend}: {min(delays_ms)} to {max(delays_ms)} ms in {len(delays_ms)} trials")
    assert max(delays_ms) <= 100
