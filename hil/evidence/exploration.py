"""No clock without fresh agreement, and no way out of a blown fuse, in any reachable state (CMP-4, CMP-5, CMP-6)."""

from collections.abc import Callable
from functools import partial

from comparator.gate import Comparator
from hil.evidence.explorer import Broken, Explored, explore_alone, explore_pair, make_limits
from hil.evidence.markdown import table
from hil.evidence.section import Section

# settle, forget and blow cycles, sequence modulus; the longest delay. The way there and back stays under the modulus.
_FULL, _QUICK = ((2, 3, 3, 5), 2), ((2, 2, 2, 3), 1)


class _TrustsAnyEcho(Comparator):
    def is_fresh(self) -> bool:
        return True


class _MendsItsFuse(Comparator):
    def review(self, arrived: bool, punctual: bool) -> int:
        self.fuse.blown &= not arrived
        return super().review(arrived, punctual)


class _ClocksEarly(Comparator):
    def release(self) -> None:
        self.clocking |= self.good_cycles == self.limits.settle_cycles - 1
        super().release()


_quick_pair = partial(explore_pair, make_limits(*_QUICK[0]), _QUICK[1])
CONTROLS: dict[str, Callable[[], Explored]] = {
    "a comparator that takes any echo": partial(_quick_pair, _TrustsAnyEcho),
    "a comparator that mends its fuse when a frame comes": partial(_quick_pair, _MendsItsFuse),
    "a comparator that clocks one cycle early": partial(explore_alone, _ClocksEarly),
    "the real one, with delays there and back that add up to the modulus": partial(
        explore_pair, make_limits(2, 2, 2, 2), 1
    ),
}
"""Explorations that must find a broken rule."""


def _try(exploration: Callable[[], Explored]) -> Explored | str:
    try:
        return exploration()
    except Broken as broken:
        return str(broken)


def section(system: None, quick: bool) -> Section:
    counts, delay = _QUICK if quick else _FULL
    pair = "a pair; settle {}, forget {}, blow {}, modulus {}; delays to {}".format(*counts, delay)
    found = {
        pair: _try(partial(explore_pair, make_limits(*counts), delay)),
        "one alone; shipped counts": _try(explore_alone),
    }
    controls = {name: _try(control) for name, control in CONTROLS.items()}
    rows = [
        (name, each.states, each.clocking, each.blown, each.cycles, "every rule holds")
        if isinstance(each, Explored)
        else (name, "", "", "", "", f"BROKEN: {each}")
        for name, each in found.items()
    ]
    caught = [(name, each if isinstance(each, str) else "NOTHING") for name, each in controls.items()]
    parts = (
        table(("instance", "states", "clocking", "blown", "cycles of the real code", "result"), rows),
        table(("control", "what the exploration finds"), caught),
    )
    holds = all(isinstance(each, Explored) and each.clocking and each.blown for each in found.values())
    passed = holds and all(isinstance(each, str) for each in controls.values())
    return Section("The comparator's states", passed, "\n\n".join(parts))
