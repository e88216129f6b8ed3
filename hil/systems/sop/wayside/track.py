"""The wayside of one track in one direction: from its inputs to each loop's telegram (WAY-1 to WAY-5).

A change forgets the telegrams that it bears on, and a telegram is worked out when it is next asked for.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from hil.line.line import Limit
from hil.line.obstacles import Obstacle
from hil.systems.sop.greeting import Greeting
from hil.systems.sop.line import Block
from hil.systems.sop.metro import LENGTH_M
from hil.systems.sop.wayside.cascade import MOVING_STEPS_KMH, Cascade
from hil.systems.sop.wayside.equipment import LogEntry, StationComputers, Transmitter
from hil.systems.sop.wayside.picture import Picture
from hil.systems.sop.wayside.steps import StepRules
from hil.telegram.codec import Format, Page, Step, Telegram, p_value, step_kmh, step_name

DELAY_S = 0.7  # from any input to the transmitter. Two telegrams later it has been sent, within WAY-5's 0.8 s
_FIRST_P_S = 0.32  # a transmitter has both its telegrams ready, and changes over when its own loop senses the antenna
_MOST_FREE = 15  # what a telegram can say
_FAULT_REPORTS = {
    "ok": "works again",
    "dead": "does not answer",
    "channel-wrong": "finds that its channels differ",
    "wrong-step": "differs from the other computers",
}


class Track:
    """To watch it, read `line`, `obstacles`, `limits`, `stations` and `version`, and call `step` and `is_occupied`."""

    def __init__(self, cascade: Cascade, end: Obstacle, siding_m: float = math.inf) -> None:
        """`siding_m` is where the points of a turnback siding are, if that is in use."""
        self.cascade = cascade
        self.line = cascade.line
        self.end = end
        self.version = 0
        """Goes up whenever a step may have changed."""
        self.news: list[str] = []
        self._t_s = 0.0
        self._on_the_way: deque[tuple[float, Callable[[], None]]] = deque()
        self._picture = Picture(self.line)
        self._rules = StepRules(cascade, self._picture, end, siding_m)
        self._shown_occupied: set[int] = set()  # without a train
        self._doors: dict[int, int] = {}
        self._steps: dict[int, str] = {}
        self._telegrams: dict[int, dict[bool, Telegram | None]] = {}  # by block, and by whether it is the P
        self._greetings: dict[int, Greeting] = {}

    @property
    def obstacles(self) -> Sequence[Obstacle]:
        """Like `limits`, as the computers know them."""
        return self._picture.obstacles

    @property
    def limits(self) -> Sequence[Limit]:
        return self._picture.limits

    @property
    def stations(self) -> dict[str, StationComputers]:
        return self._picture.stations

    def advance(self, t_s: float) -> None:
        """Lets the inputs that are old enough take effect."""
        self._t_s = t_s
        while self._on_the_way and self._on_the_way[0][0] < t_s + 1e-6:
            self._on_the_way.popleft()[1]()
        for index, transmitter in self._picture.transmitters.items():
            if transmitter.shuts(t_s):
                self._report(self.line.blocks[index], f"the transmitter of block {index + 1} has shut its gate")

    def settle(self) -> None:
        """Lets every input take effect now, as if it had been so before the run."""
        while self._on_the_way:
            self._on_the_way.popleft()[1]()

    def is_occupied(self, block: Block) -> bool:
        return self._picture.occupants[block.index] > 0

    def occupy(self, block: Block, at_once: bool = False) -> None:
        """`at_once` is for a train that is put on the track, and has stood there for a while."""
        self._picture.occupants[block.index] += 1
        self._greetings.pop(block.index, None)
        if at_once:
            self._see_occupancy(block, True)
        if self._picture.occupants[block.index] == 1:
            self._later(partial(self._see_occupancy, block, True))
        if block.index and self._picture.occupants[block.index - 1]:
            self._picture.straddled.add(block.index)
            self._forget_near(block)

    def greet(self, block: Block) -> None:
        """Has the loop send P and then its step to the one train in it, unless it is doing that."""
        greeting = self._greetings.get(block.index)
        if self._picture.occupants[block.index] == 1 and (not greeting or greeting.is_over(self._t_s)):
            self._greetings[block.index] = Greeting(self._t_s, _FIRST_P_S)

    def vacate(self, block: Block) -> None:
        self._picture.occupants[block.index] -= 1
        if not self._picture.occupants[block.index]:
            self._greetings.pop(block.index, None)
            self._later(partial(self._see_occupancy, block, False))

    def has_sent_p(self, block: Block) -> bool:
        """Whether it is free, or the computers have not yet learnt otherwise."""
        return not (self._picture.occupants[block.index] and self._picture.seen_occupied[block.index])

    def looks_free(self, block: Block) -> bool:
        """Whether it is free, and the computers have learnt that."""
        return not (self._picture.occupants[block.index] or self._picture.seen_occupied[block.index])

    def is_sending(self, block: Block) -> bool:
        return self._picture.is_sending(block)

    def show_occupied(self, positions_m: Iterable[float]) -> None:
        """These blocks, and no others, show occupied without a train."""
        before, self._shown_occupied = self._shown_occupied, {self.line.block_at(x).index for x in positions_m}
        for index in sorted(self._shown_occupied - before):
            self.occupy(self.line.blocks[index])
        for index in sorted(before - self._shown_occupied):
            self.vacate(self.line.blocks[index])

    def release_doors(self, block: Block, sides: int) -> None:
        self._later(partial(self._see_doors, block, sides))

    def obstruct(self, obstacles: Sequence[Obstacle], limits: Sequence[Limit]) -> None:
        """These are now all the obstacles and temporary restrictions."""
        self._later(partial(self._see_obstacles, obstacles, limits))

    def lock_siding(self, locked: bool) -> None:
        """While the route out of the siding is locked, no override leads towards its points."""
        self._later(partial(self._see_siding_lock, locked))

    def set_computers(self, station: str, states: Sequence[str]) -> None:
        computers = self.stations[station]
        before, had_failed, computers.states = computers.states, computers.failed, states
        for number, (old, new) in enumerate(zip(before, states, strict=True), 1):
            if old != new:
                self._log(station, f"computer {number} {_FAULT_REPORTS[new]}", is_news=True)
        if computers.failed != had_failed:
            self._log(station, "the area's loops " + ("send again" if had_failed else "are silent"), is_news=True)
        self._forget_all()

    def set_transmitter(self, block: Block, state: str) -> None:
        self._picture.transmitters.setdefault(block.index, Transmitter()).set_state(self._t_s, state)
        what = {"ok": "has channels that agree", "differs": "has channels that differ", "reset": "is reset"}[state]
        self._report(block, f"the transmitter of block {block.index + 1} {what}")
        self._forget_all()

    def step(self, block: Block) -> str:
        """The step that the block sends when it is occupied, as `codec.STEPS` spells it."""
        if block.index not in self._steps:
            self._steps[block.index] = self._rules.step(block)
        return self._steps[block.index]

    def sent(self, block: Block) -> tuple[Telegram | None, str | None]:
        """What the loop sends; and the step that it should be sending, unless it is silent or has sent only P."""
        greeting, t_s = self._greetings.get(block.index), self._t_s
        has_step = greeting.has_sent_step(t_s) if greeting else self._picture.seen_occupied[block.index]
        step = self.step(block) if has_step else None
        is_p = not step or bool(greeting and greeting.sends_p(t_s, step))
        telegrams = self._telegrams.setdefault(block.index, {})
        if is_p not in telegrams:
            transmitter = self._picture.transmitters.get(block.index) or Transmitter()
            telegrams[is_p] = transmitter.send(self.stations[block.area].outputs(self._work_out_telegram(block, is_p)))
        return telegrams[is_p], step if telegrams[is_p] else None

    def _work_out_telegram(self, block: Block, is_p: bool) -> Telegram:
        if is_p:
            return Page(block.address, p_value(math.floor(block.length_m), block.slope), block.format)  # ACT-1
        ahead = self.line.blocks[block.index + 1 : block.index + 1 + _MOST_FREE]
        after = _in_format(self.step(ahead[0]), block.format) if ahead else "0n"
        free = next((count for count, other in enumerate(ahead) if self._picture.is_blocked(other)), len(ahead))
        doors = self._doors.get(block.index, 0)
        return Step(block.address, self.step(block), block.format, doors, after, free * (block.format == "sop3"))

    def _later(self, change: Callable[[], None]) -> None:
        self._on_the_way.append((self._t_s + DELAY_S, change))

    def _see_occupancy(self, block: Block, occupied: bool) -> None:
        if self._picture.seen_occupied[block.index] == occupied:
            return
        self._picture.seen_occupied[block.index] = occupied
        self._log(block.area, f"block {block.index + 1} {'occupied' if occupied else 'free'}")
        if not occupied and not self._picture.occupants[block.index]:
            self._picture.straddled.discard(block.index + 1)
        self._forget_near(block)

    def _forget_near(self, block: Block) -> None:
        first = self._rules.first_affected(block)
        last = self.line.block_at(block.to_m + LENGTH_M).index if self.obstacles else block.index
        for index in range(min(first - 1, block.index - _MOST_FREE), last + 1):
            self._steps.pop(index, None)
            self._telegrams.pop(index, None)
        self.version += 1

    def _see_doors(self, block: Block, sides: int) -> None:
        self._doors[block.index] = sides
        self._telegrams.pop(block.index, None)

    def _see_siding_lock(self, locked: bool) -> None:
        self._picture.siding_locked = locked
        self._forget_all()

    def _see_obstacles(self, obstacles: Sequence[Obstacle], limits: Sequence[Limit]) -> None:
        for these, others, verb in ((self.obstacles, obstacles, "no longer"), (obstacles, self.obstacles, "now")):
            for each in these:
                if each not in others:
                    self._report(self.line.block_at(each.from_m), f"{each.name} {verb} bars the way")
        for some, rest, verb in ((self.limits, limits, "lifted"), (limits, self.limits, "in force")):
            for from_m, to_m, kmh in some:
                if (from_m, to_m, kmh) not in rest:
                    self._report(self.line.block_at(from_m), f"{kmh:g} km/h from {from_m:g} to {to_m:g} m is {verb}")
        self._picture.obstacles, self._picture.limits = obstacles, limits
        self._forget_all()

    def _forget_all(self) -> None:
        self._steps.clear()
        self._telegrams.clear()
        self.version += 1

    def _report(self, block: Block, text: str) -> None:
        self._telegrams.pop(block.index, None)
        self._log(block.area, text, is_news=True)

    def _log(self, station: str, text: str, is_news: bool = False) -> None:
        self.stations[station].log.append(LogEntry(self._t_s, text))
        if is_news:
            self.news.append(f"{station}: {text}")


def _in_format(step: str, format: Format) -> str:
    """The highest step of a format that is not above this one."""
    if step == "0n":
        return step
    return step_name(next((kmh for kmh in MOVING_STEPS_KMH[format] if kmh <= step_kmh(step)), 0), format)
