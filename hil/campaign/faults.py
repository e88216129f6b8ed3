"""The single faults, as scenario keys."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from hil.campaign.journeys import Journey
from hil.campaign.script import Tables, on_a_cycle
from hil.campaign.variables import Variable, variables
from hil.core.receiver import CYCLE_S
from hil.scenario.keys import STUCK_PINS


@dataclass(frozen=True)
class Fault:
    """`begins` are the keys that make it. If it passes, `ends` are given `lasts_s` later."""

    begins: Tables
    ends: Tables | None = None
    lasts_s: float = 0

    @property
    def board(self) -> int:
        """The index of the board that it strikes; A's if it strikes neither."""
        ((key, value),) = self.begins.items()
        return int(value["board"] == "b" if key == "upset" else key == "channel_b" or "_b_" in str(value))

    def events(self, at_s: float) -> list[Tables]:
        ending = [{"at_s": on_a_cycle(at_s + self.lasts_s), **self.ends}] if self.ends else []
        return [{"at_s": at_s, **self.begins}, *ending]

    def __str__(self) -> str:
        ((key, value),) = self.begins.items()
        if key == "upset":
            change = f"bit {value['flip_bit']} flipped" if "flip_bit" in value else f"stuck at {value['stuck_at']}"
            return f"{value['variable']} of board {value['board'].upper()} {change}"
        return f"{key} {value}" + (f" for {self.lasts_s:g} s" if self.ends else "")


def lasting_or_passing(random: Random, key: str, value: object, healthy: object = "ok") -> Fault:
    """Half the time the key gets its healthy value back."""
    if random.random() < 0.5:
        return Fault({key: value})
    return Fault({key: value}, {key: healthy}, on_a_cycle(CYCLE_S * 200 ** random.random()))  # up to 4 s


def _bit(random: Random, variable: Variable) -> int:
    """Most variables are small, so a low bit makes a plausible value, which is the harder one to notice."""
    return random.randrange(min(random.choice((4, 8, 16, 30)), variable.bits))


def _upset(random: Random, journey: Journey, in_channel: bool, sticks: bool) -> Fault:
    identity = random.choice((1, 2))
    found = variables(journey.system, identity)
    variable = random.choice([each for each in found if each.path.startswith("channel.") == in_channel])
    bit = _bit(random, variable)
    values = (0, 1 << bit, random.getrandbits(bit + 1), -1 if variable.bits > 8 else 0)
    change = {"stuck_at": random.choice(values)} if sticks else {"flip_bit": bit}
    return Fault({"upset": {"board": "ab"[identity - 1], "variable": variable.path, **change}})


def _cycle(random: Random, journey: Journey) -> Fault:
    key = random.choice(("channel_a", "channel_b"))
    return Fault({key: random.choice(("frozen", "late"))}, {key: "ok"}, CYCLE_S)


def _board(random: Random, journey: Journey) -> Fault:
    key = random.choice(("channel_a", "channel_b"))
    return lasting_or_passing(random, key, random.choice(("frozen", "late", "crashed", "off")))


def _tachometer(random: Random, journey: Journey) -> Fault:
    value = random.choice(("dead", "lost-phase", -1, round(random.uniform(0.3, 1), 2), round(random.uniform(1, 2), 2)))
    return lasting_or_passing(random, f"tacho{random.randint(1, 3)}", value)


def link_fault(random: Random, journey: Journey, others: Sequence[tuple[str, str]] = ()) -> Fault:
    """`others` are the keys and values that break a system's own links."""
    choices = [("crosslink", value) for value in ("cut", "looped", "replayed", "corrupt")]
    choices += [("can", "cut")] * 2 * (journey.tables["vehicle"]["wiring"] != "parallel")
    choices += others
    return lasting_or_passing(random, *random.choice(choices))


def _output(random: Random, journey: Journey) -> Fault:
    if random.random() < 0.2:
        return Fault({"welded": random.choice(("run", "left", "right"))})
    return lasting_or_passing(random, "stuck_pin", random.choice(STUCK_PINS), "none")


def _brake(random: Random, journey: Journey) -> Fault:
    return Fault({"service_brake": random.choice(("failed", "ineffective"))})


Families = dict[str, tuple[int, Callable[[Random, Journey], Fault]]]
"""By name, each family's weight and what draws one of its faults. The platform's weights add up to 96."""

OF_THE_BOARDS: Families = {
    "flipped bit in a channel": (25, partial(_upset, in_channel=True, sticks=False)),
    "stuck value in a channel": (25, partial(_upset, in_channel=True, sticks=True)),
    "flipped bit in comparator or firmware": (8, partial(_upset, in_channel=False, sticks=False)),
    "stuck value in comparator or firmware": (10, partial(_upset, in_channel=False, sticks=True)),
    "one cycle skipped or late": (4, _cycle),
    "board frozen, late, crashed or off": (4, _board),
    "tachometer": (7, _tachometer),
}
OF_THE_LINKS: Families = {"cross-link or CAN": (5, link_fault)}
OF_THE_OUTPUTS: Families = {"pin or relay": (6, _output), "service brake": (2, _brake)}


def draw_fault(families: Families, random: Random, journey: Journey) -> tuple[str, Fault]:
    """A family's name, and one fault of it."""
    (family,) = random.choices(list(families), [weight for weight, _ in families.values()])
    return family, families[family][1](random, journey)
