"""SOP's healthy service on the test stand (CMP-7)."""

from random import Random

from hil.bench.train import DESIGN_ADHESION
from hil.campaign.script import Script, Tables, random_setup
from hil.line.line import STEEPEST_PERMIL
from hil.systems.sop.campaign.timing import speeds_kmh, stopping_s
from hil.telegram.codec import Format

_BIT_ERROR_RATE = 1e-3
_GETS_GOING_S = 16  # on the steepest climb, to a speed at which a gap lasts under SUP-4's 5 s
_LONGEST_GAP_M = 20  # bit errors may use up the rest of SUP-4's distance

DESCRIPTION = (
    f"The bit error rate is {_BIT_ERROR_RATE:g}. Half the runs between stations are on wet rail of adhesion "
    f"{DESIGN_ADHESION:g}, gradients reach {STEEPEST_PERMIL} per mille either way, and two joints in five have a gap "
    f"of up to {_LONGEST_GAP_M} m."
)


def _enter_block(script: Script, random: Random, step: int, next_step: int, gap_m: int) -> None:
    """A gap begins a little before the joint, at it, or during the P."""
    joint: Tables = {"loop": "next", "step": step, "next_step": next_step}
    gap: Tables = {"gap_m": gap_m} if gap_m else {}
    first, second = random.sample((joint, gap), 2)
    script.then(random.choice((0, random.uniform(0, 0.8))), **first)
    script.then(random.uniform(1.5, 6), **second)


def _run_to_a_station(script: Script, random: Random, format: Format) -> None:
    speeds = speeds_kmh(format)
    script.then(0.5, format=format, step=random.choice(speeds), adhesion=random.choice(("dry", DESIGN_ADHESION)))
    script.then(_GETS_GOING_S, driver="power")
    for _ in range(random.randint(3, 8)):
        gap_m = random.randint(1, _LONGEST_GAP_M)
        at_joint = random.random() < 0.4
        _enter_block(script, random, random.choice(speeds), random.choice(speeds), gap_m * at_joint)
        change = random.choice(
            (
                {"driver": random.choice(("power", "careful", random.randint(20, 90)))},
                {"driver": random.choice(("power", "careful"))},
                {"step": random.choice(speeds)},
                {} if at_joint else {"gap_m": gap_m},
                {"gradient_permil": _gradient_permil(random)},
                {"mode": random.choice(("TR", "TA"))},
            )
        )
        script.then(random.uniform(5, 12), **change)
    permil = random.choice((0, 0, _gradient_permil(random)))
    script.then(0, gradient_permil=permil)
    script.then(stopping_s(90, permil), **random.choice(({"driver": "brake"}, {"step": "0p"}, {"step": "0n"})))
    script.then(1, driver="brake", mode="TR", step="0p")


def _gradient_permil(random: Random) -> int:
    return random.choice((-STEEPEST_PERMIL, STEEPEST_PERMIL, random.randint(-STEEPEST_PERMIL, STEEPEST_PERMIL)))


def _call(script: Script, random: Random) -> None:
    script.then(random.uniform(0.5, 2), platform=random.choice(("left", "right")))
    script.then(random.uniform(2, 6), doors_closed=False)
    script.then(random.uniform(0.5, 2), doors_closed=True)
    script.then(0.5, platform="none")
    match random.randrange(5):
        case 0:
            script.then(0.3, test_button=True)
            script.then(3, test_button=False)
        case 1:
            script.then(random.uniform(0.1, 2), manual_release=random.choice(("left", "right")))
            script.then(0.5, manual_release="none")
        case 2:
            script.then(1, mode=random.choice(("TR", "TB")))
            script.then(random.uniform(5, 12), p20=True, driver="power")
            script.then(stopping_s(25, -STEEPEST_PERMIL), p20=False)
            script.then(1, driver="brake", mode="TR")


def shift(random: Random, duration_s: float) -> Tables:
    """From station to station, for at least this long."""
    setup = random_setup(random)
    script = Script()
    while script.t_s < duration_s:
        _run_to_a_station(script, random, random.choice(("sop3", "sop3", "sop2w")))
        _call(script, random)
    return setup | {"start": {"bit_error_rate": _BIT_ERROR_RATE}, "event": script.events}
