"""Visits every reachable state of the real comparator (CMP-2, CMP-4, CMP-5, CMP-6).

A state is every attribute of a `Comparator`, found by walking it, with the frame that it sends.
Each cycle is judged by an observer that knows what the link truly did.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from comparator import frame
from comparator.gate import Comparator, Limits
from comparator.tolerance import Tolerance
from firmware.crc import is_intact, seal, words
from firmware.records import PERMITS

Program = Callable[..., Comparator]
_PERMITS = (1, 7)  # what an abstract channel may decide
_MEASUREMENT_WORDS, _DECISION_WORDS = 7, 8  # the core's alone
_PERMITS_AT = frame.MEASUREMENT + _MEASUREMENT_WORDS + PERMITS
_WORDS = frame.MEASUREMENT + _MEASUREMENT_WORDS + _DECISION_WORDS + 1


class Broken(Exception):
    """A rule does not hold."""


class Frame(NamedTuple):
    """The words of a frame that can vary here."""

    flags: int
    sequence: int
    echo: int
    permits: int


class Delivery(NamedTuple):
    """What the link gives a board in one cycle, and the truth about it."""

    frame: Frame | None
    intact: bool = True
    punctual: bool = True
    current: bool = False
    """Whether the other board made it in this very cycle."""


class State(NamedTuple):
    """One board as it sends its frame."""

    values: tuple[int, ...]
    sent: Frame
    blown: bool


def make_limits(settle: int, forget: int, blow: int, modulus: int) -> Limits:
    limits = Limits()
    limits.settle_cycles, limits.forget_cycles, limits.blow_cycles = settle, forget, blow
    limits.sequence_modulus = modulus
    return limits


def _slots(holder: object) -> Iterator[tuple[Any, Any]]:
    """Every place for a number, as a container and a key."""
    parts = vars(holder) if hasattr(holder, "__dict__") else holder
    for key, value in parts.items() if isinstance(parts, dict) else enumerate(parts):  # type: ignore[arg-type]
        if isinstance(value, int):
            yield parts, key
        elif not (isinstance(value, memoryview | Limits) or callable(value)):
            yield from _slots(value)


def _write(buffer: memoryview, content: Frame) -> None:
    buffer[frame.FLAGS], buffer[frame.SEQUENCE], buffer[frame.ECHO], buffer[_PERMITS_AT] = content


class Step(NamedTuple):
    """What one cycle did."""

    state: State
    edge: bool
    permits: int


class Board:
    """Runs a real comparator from any state, for one cycle, as firmware/cycle.py does."""

    def __init__(self, program: Program, identity: int, limits: Limits, keeps_outputs: bool) -> None:
        """The clock's level and `link_trip` are only outputs. Without them a pair has far fewer states."""
        self._keeps_outputs = keeps_outputs
        self.identity = identity
        self.limits = limits
        self._mine, self._theirs = words(_WORDS), words(_WORDS)
        self._new = lambda blown: program(
            identity, self._mine, self._theirs, _MEASUREMENT_WORDS, Tolerance([]), blown, False, limits
        )
        self._comparator = self._new(False)
        self._slots = list(_slots(self._comparator))

    def power_up(self, blown: bool) -> State:
        _write(self._mine, Frame(0, 0, 0, 0))
        comparator = self._new(blown)
        return self._send(comparator, _slots(comparator))

    def _send(self, comparator: Comparator, slots: Iterable[tuple[Any, Any]]) -> State:
        comparator.stamp()
        if not self._keeps_outputs:
            comparator.clock = comparator.link_trip = 0
        mine = self._mine
        sent = Frame(mine[frame.FLAGS], mine[frame.SEQUENCE], mine[frame.ECHO], mine[_PERMITS_AT])
        return State(tuple(holder[key] for holder, key in slots), sent, comparator.fuse.blown)

    def cycle(self, state: State, delivery: Delivery, decision: int) -> Step:
        """Raises Broken if the cycle breaks a rule that holds on any link."""
        comparator, mine, theirs = self._comparator, self._mine, self._theirs
        for (holder, key), value in zip(self._slots, state.values, strict=True):
            holder[key] = value
        _write(mine, state.sent)
        _write(theirs, delivery.frame or self.flattering(state))
        seal(theirs)
        theirs[-1] ^= not delivery.intact
        clock = comparator.clock
        trip = comparator.review(delivery.frame is not None and is_intact(theirs), delivery.punctual)
        mine[_PERMITS_AT] = 0 if trip else decision
        comparator.release()
        edge, permits = comparator.clock != clock, comparator.permits
        after = self._send(comparator, self._slots)
        if state.blown and (edge or permits or not after.blown or not after.sent.flags & frame.REFUSING):
            raise Broken("a board has got out of a blown fuse")
        if (edge or permits) and not agrees(state, delivery):
            raise Broken("a board clocks or permits without fresh agreement")
        if permits not in (0, after.sent.permits):
            raise Broken("the comparator grants what the channel did not")
        return Step(after, edge, permits)

    def flattering(self, state: State) -> Frame:
        """The frame that would pass the review. A lost frame leaves it in the buffer, as the worst thing there."""
        flags, sequence, _, permits = state.sent
        echo = (sequence - 1) % self.limits.sequence_modulus
        return Frame(flags & frame.HELD | self.identity ^ frame.IDENTITY_MASK, 0, echo, permits)


def agrees(state: State, delivery: Delivery) -> bool:
    """The observer's judgement. It uses no sequence numbers: it knows when a frame was made."""
    mine, theirs = state.sent, delivery.frame
    if theirs is None or not (delivery.current and delivery.intact and delivery.punctual):
        return False
    in_step = mine.flags & frame.HELD == theirs.flags & frame.HELD
    return in_step and mine.permits == theirs.permits and not (mine.flags | theirs.flags) & frame.REFUSING


@dataclass(frozen=True)
class Explored:
    """The size of an exploration in which every rule held."""

    states: int
    cycles: int
    """Distinct cycles that the real code was run for."""
    clocking: int
    blown: int
    """How many of the states follow a clock edge on every board, and how many have a blown fuse."""


class _Side(NamedTuple):
    """A board, and the frames that the link towards it still holds."""

    state: State
    edge: bool
    held: tuple[Frame, int] | None  # and its age in cycles


class _End:
    """One board of a pair with its incoming link. Its sides are numbered, since the pairs are many."""

    def __init__(self, board: Board, longest_delay: int) -> None:
        self.sides: list[_Side] = []
        self._board = board
        self._longest_delay = longest_delay
        self._numbers: dict[_Side, int] = {}
        self.cycle = cache(board.cycle)
        self.successors = cache(self._successors)

    def number(self, side: _Side) -> int:
        if side not in self._numbers:
            self._numbers[side] = len(self.sides)
            self.sides.append(side)
        return self._numbers[side]

    def power_ups(self) -> list[int]:
        return [self.number(_Side(self._board.power_up(blown), False, None)) for blown in (False, True)]

    def _successors(self, number: int, sent: Frame) -> frozenset[int]:
        state, _, held = self.sides[number]
        deliveries = [
            Delivery(sent, current=True),
            Delivery(sent, punctual=False, current=True),
            Delivery(None),
            Delivery(self._board.flattering(state), intact=False),
            Delivery(state.sent),  # looped back
        ]
        keeps: list[tuple[Frame, int] | None] = [(sent, 1)]
        if held:
            deliveries.append(Delivery(held[0]))  # repeated or delayed
            keeps += [(held[0], held[1] + 1)] if held[1] < self._longest_delay else []
        steps = [self.cycle(state, delivery, decision) for delivery in deliveries for decision in _PERMITS]
        outcomes = {(step.state, step.edge) for step in steps}
        return frozenset(self.number(_Side(*outcome, keep)) for outcome in outcomes for keep in keeps)


def explore_pair(limits: Limits, longest_delay: int, program: Program = Comparator) -> Explored:
    """Two comparators in step, each channel deciding freely, over a link that does its worst in each direction."""
    a, b = (_End(Board(program, identity, limits, keeps_outputs=False), longest_delay) for identity in (1, 2))
    seen = set(product(a.power_ups(), b.power_ups()))
    frontier = set(seen)
    while frontier:
        reached: set[tuple[int, int]] = set()
        for next_a, next_b in {
            (a.successors(x, b.sides[y].state.sent), b.successors(y, a.sides[x].state.sent)) for x, y in frontier
        }:
            reached.update(product(next_a, next_b))
        frontier = reached - seen
        seen |= frontier
    return Explored(
        len(seen),
        a.cycle.cache_info().currsize + b.cycle.cache_info().currsize,
        sum(a.sides[x].edge and b.sides[y].edge for x, y in seen),
        sum(a.sides[x].state.blown or b.sides[y].state.blown for x, y in seen),
    )


class _Observer(NamedTuple):
    """The clock and the fuse as docs/specification/comparator.md words them, with its own numbers."""

    blown: bool
    good_in_a_row: int = 0
    has_clocked: bool = False
    disagreement: int = 0  # its age in cycles

    @property
    def clocks(self) -> bool:
        return self.good_in_a_row >= 10

    def after(self, good: bool) -> "_Observer":
        if self.blown:
            return _Observer(blown=True)
        if not good:
            count = self.disagreement + 1 if self.has_clocked else 0
            return _Observer(count > 150, 0, self.has_clocked, count)
        good_in_a_row = min(self.good_in_a_row + 1, 25)
        count = self.disagreement + 1 if self.disagreement and good_in_a_row < 25 else 0
        return _Observer(False, good_in_a_row, self.has_clocked or good_in_a_row >= 10, count)


def _anything(board: Board, state: State) -> list[Delivery]:
    """One delivery for each way in which a review can go, if the measurements agree."""
    good = board.flattering(state)
    spoilt = (
        good._replace(flags=good.flags | frame.REFUSING),
        good._replace(flags=good.flags ^ frame.HELD),
        good._replace(permits=good.permits and _PERMITS[1]),
    )
    return [
        *(Delivery(each, current=True) for each in (good, *spoilt)),
        Delivery(good, punctual=False, current=True),
        Delivery(None),
        Delivery(good, intact=False),
        Delivery(state.sent),
        Delivery(good._replace(echo=-1)),
    ]


def explore_alone(program: Program = Comparator) -> Explored:
    """One comparator with the shipped counts, given anything in any cycle. It must clock and blow exactly when due."""
    limits = Limits()
    limits.sequence_modulus = 1  # the pair shows what sequence numbers do
    board = Board(program, 1, limits, keeps_outputs=True)
    frontier = [(board.power_up(blown), _Observer(blown)) for blown in (False, True)]
    seen, cycles = set(frontier), 0
    while frontier:
        state, observer = frontier.pop()
        for delivery in _anything(board, state):
            step, due = board.cycle(state, delivery, _PERMITS[0]), observer.after(agrees(state, delivery))
            cycles += 1
            if (step.edge, bool(step.permits)) != (due.clocks, due.clocks):
                raise Broken(f"the clock or the permits are wrong after {due.good_in_a_row} good reviews in a row")
            if step.state.blown != due.blown:
                raise Broken(f"the fuse is wrong {due.disagreement} cycles into a disagreement")
            if (step.state, due) not in seen:
                seen.add((step.state, due))
                frontier.append((step.state, due))
    return Explored(len(seen), cycles, sum(due.clocks for _, due in seen), sum(due.blown for _, due in seen))
