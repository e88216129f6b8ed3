"""A scenario in progress, one cycle at a time."""

from collections import deque
from contextlib import ExitStack
from functools import partial
from types import TracebackType
from typing import Any, Self

from hil.backends import open_backend
from hil.bench.checks import SafetyChecks, Violation
from hil.bench.rig import Depot, Rig
from hil.bench.rows import row_of
from hil.bench.timeline import Timeline
from hil.bench.train import Train
from hil.bench.world import World
from hil.core.names import BOARD_NAMES
from hil.core.receiver import CYCLE_S, Backend, BackendOptions, Installation
from hil.core.row import Row
from hil.scenario.keys import Keys
from hil.scenario.model import Scenario

_PROGRAMS = {"two-of-a": (1, 1), "two-of-b": (2, 2)}
_CYCLES_PER_S = round(1 / CYCLE_S)


class Session:
    """Use it in a `with` block, which frees the boards. On entry it is at t = 0, with that moment in `rows`."""

    def __init__(
        self,
        scenario: Scenario,
        backend: str | Backend,
        options: BackendOptions | None = None,
        *,
        world: World[Any, Any] | None = None,
        with_can: bool = False,
        keep_logs: bool = False,
        traced: bool = True,
    ) -> None:
        """`with_can` adds CAN to a vehicle that has only parallel lines. `keep_logs` fills `logs`.

        A run that is not `traced` is only judged: `rows` stays empty, and the timeline tells nothing of the trains.
        """
        self.scenario = scenario
        self._part = scenario.SYSTEM.part("bench")
        self.world: World[Any, Any] = world or self._part.world(scenario)
        self.rigs: list[Rig] = []
        self.rows: list[Row] = []
        self.violations: list[Violation] = []
        self.left_to_driver: list[Violation] = []
        self.finished: set[int] = set()  # the trains that have ended their journeys
        self.checks: dict[int, SafetyChecks[Any]] = {}
        self.timeline = Timeline(scenario.SYSTEM.meanings, several_trains=scenario.trains > 1)
        self.logs: dict[int, dict[str, bytes]] = {}  # by train and board, once the train has finished
        self.t_s = 0.0
        self._backend = open_backend(backend, options) if isinstance(backend, str) else backend
        # Two boards on a desk, or in the emulator, are one cab's. A second pair then runs in the bench.
        self._second_backend = self._backend if backend == "micropython" else open_backend("cpython")
        self._in_processes = backend == "micropython"
        self._stock = scenario.stock()
        self._vehicle = scenario.settings().with_can() if with_can else scenario.settings()
        self._keeps_logs = keep_logs or any(expectation.reads_log for expectation in scenario.expect)
        self._cycle = 0
        self._events = deque(sorted(scenario.event, key=lambda event: event.at_s))
        self._applied: list[Keys] = [scenario.start]  # for trains that start later
        self._traced = traced

    def __enter__(self) -> Self:
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            self.world.apply(0, self.scenario.start)
            self.timeline.keys(0, self.scenario.start)
            self._admit()
            self.world.begin(self.scenario.start)
            self._observe()
            on_failure.pop_all()
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        while self.rigs:
            self.rigs.pop().close()

    @property
    def is_over(self) -> bool:
        return self.t_s >= self.scenario.end_s - CYCLE_S / 2 or self.world.is_over(self.rigs)

    def apply(self, keys: Keys) -> None:
        """Makes an event happen now."""
        self.world.apply(self.t_s, keys)
        self.timeline.keys(self.t_s, keys)
        if len(self.checks) < self.scenario.trains:
            self._applied.append(keys)
        for rig in self.rigs:
            self._give(rig, keys)

    def step(self) -> list[Row]:
        """Runs for 20 ms, and returns a row for each train."""
        while self._events and self._events[0].at_s < self.t_s + CYCLE_S / 2:
            self.apply(self._events.popleft())
        self._retire()
        for rig in self.rigs:
            rig.move()
        self._cycle += 1
        self.t_s = self._cycle / _CYCLES_PER_S
        self.world.update(self.t_s, self.rigs)
        for rig in self.rigs:
            rig.supervise()
        self._admit()
        self._observe()
        return self.rows

    def collect_logs(self, rig: Rig) -> None:
        """Reads a train's recorders into `logs`, if they are wanted."""
        if self._keeps_logs:
            self.logs[rig.number] = {name: rig.receiver.log(board) for board, name in enumerate(BOARD_NAMES)}

    def _retire(self) -> None:
        for rig in [rig for rig in self.rigs if self.world.has_finished(rig)]:
            self.collect_logs(rig)
            self.rigs.remove(rig)
            self.finished.add(rig.number)
            rig.close()

    def _admit(self) -> None:
        while (position_m := self.world.admit(self.t_s, self.rigs)) is not None:
            scenario, boards = self.scenario, self.scenario.boards
            number = len(self.checks) + 1
            seed = scenario.seed * 1000 + number
            receiver = self._backend(self._installation(boards.miswired, seed))
            rig: Rig = self._part.Rig(
                number, Train(self._stock, scenario.train, position_m), self._vehicle, receiver, seed
            )
            self.rigs.append(rig)
            rig.equip(
                scenario, Depot(partial(self._second_backend, self._installation("no", seed)), self._in_processes)
            )
            self.checks[number] = self._part.SafetyChecks(rig, can_agree=boards.miswired == "no")
            self.world.update(self.t_s, self.rigs)
            rig.prepare()
            for keys in self._applied:
                self._give(rig, keys)

    def _give(self, rig: Rig, keys: Keys) -> None:
        if keys.train in (None, rig.number):
            self.world.seat(rig, keys)
            rig.apply(keys)

    def _installation(self, miswired: str, seed: int) -> Installation:
        boards = self.scenario.boards
        settings = other = self._vehicle.values()
        if miswired == "settings-differ":
            other = (settings[0] + (1 if settings[0] < 1000 else -1), *settings[1:])
        programs = _PROGRAMS.get(miswired, (1, 2))
        return Installation((settings, other), programs, boards.crystal_ppm, boards.phase_ms, boards.lag_ms, seed)

    def _observe(self) -> None:
        t_s = self.t_s
        self.rows = [row_of(rig, t_s) for rig in self.rigs] if self._traced else []
        for row in self.rows:
            self.timeline.row(row)
        for news in self.world.news():
            self.timeline.add(t_s, None, "wayside", news)
        for rig in self.rigs:
            checks = self.checks[rig.number]
            for danger in (checks.danger(t_s), self.world.danger(rig)):
                if danger and _note(self.violations, Violation(t_s, rig.number, *danger)):
                    self.timeline.add(t_s, rig.number, "danger", danger[1])
            for hazard in (checks.left_to_driver, self.world.left_to_driver(rig)):
                if hazard:
                    _note(self.left_to_driver, Violation(t_s, rig.number, *hazard))


def _note(found: list[Violation], new: Violation) -> bool:
    """Keeps each train's first failure of each check, and says whether this is one."""
    is_first = not any((old.train, old.check) == (new.train, new.check) for old in found)
    if is_first:
        found.append(new)
    return is_first
