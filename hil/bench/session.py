"""A scenario in progress, one cycle at a time."""

from collections import deque
from contextlib import ExitStack
from types import TracebackType
from typing import Self

from hil.backends import open_backend
from hil.backends.interface import BOARD_NAMES, CYCLE_S, Backend, BackendOptions, Installation
from hil.bench.checks import UNREAD_0N, SafetyChecks, Violation
from hil.bench.preparation import prepare
from hil.bench.rig import Rig
from hil.bench.row import Row
from hil.bench.stand import Stand
from hil.bench.timeline import Timeline
from hil.bench.train import Train
from hil.bench.world import World
from hil.scenario.keys import Keys
from hil.scenario.model import Scenario

_PROGRAMS = {"two-of-a": (1, 1), "two-of-b": (2, 2)}
_CYCLES_PER_S = round(1 / CYCLE_S)


def _world(scenario: Scenario) -> World:
    if scenario.line is None:
        return Stand()
    from hil.wayside.world import line_world  # it builds on this package

    return line_world(scenario)


class Session:
    """Use it in a `with` block, which frees the boards. On entry it is at t = 0, with that moment in `rows`."""

    def __init__(
        self,
        scenario: Scenario,
        backend: str | Backend,
        options: BackendOptions | None = None,
        *,
        world: World | None = None,
        with_can: bool = False,
        keep_logs: bool = False,
        traced: bool = True,
    ) -> None:
        """`with_can` adds CAN to a vehicle that has only parallel lines. `keep_logs` fills `logs`.

        A run that is not `traced` is only judged: `rows` stays empty, and the timeline tells nothing of the trains.
        """
        self.scenario = scenario
        self.world = world or _world(scenario)
        self.rigs: list[Rig] = []
        self.rows: list[Row] = []
        self.violations: list[Violation] = []
        self.left_to_driver: list[Violation] = []
        self.finished: set[int] = set()  # the trains that have ended their journeys
        self.checks: dict[int, SafetyChecks] = {}
        self.timeline = Timeline(several_trains=scenario.trains > 1)
        self.logs: dict[int, dict[str, bytes]] = {}  # by train and board, once the train has finished
        self.t_s = 0.0
        self._backend = open_backend(backend, options) if isinstance(backend, str) else backend
        # Two boards on a desk, or in the emulator, are one cab's. The far cab's unit then runs in the bench.
        self._far_backend = self._backend if backend == "micropython" else open_backend("cpython")
        self._in_processes = backend == "micropython"
        self._vehicle = scenario.vehicle
        if self._vehicle.wiring == "parallel" and (with_can or scenario.uses("driver", "ato")):
            self._vehicle = self._vehicle.model_copy(update={"wiring": "both"})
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
            if self.scenario.start.loop:  # the train has been activated first
                self.world.apply(0, Keys(loop=self.scenario.start.loop))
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
            if keys.train in (None, rig.number):
                rig.apply(keys, self.world)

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
            rig.supervise(rig.trackside.telegram)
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
            rig = Rig(number, Train(scenario.train, position_m), self._vehicle, receiver, seed)
            rig.in_processes = self._in_processes
            self.rigs.append(rig)
            if boards.far_cab or scenario.uses("mode", "TBN") or (scenario.line and scenario.line.turnback):
                rig.far_receiver = self._far_backend(self._installation("no", seed))
            self.checks[number] = SafetyChecks(rig, can_agree=boards.miswired == "no")
            self.world.update(self.t_s, self.rigs)
            prepare(rig, boards.activated)
            for keys in self._applied:
                if keys.train in (None, number):
                    rig.apply(keys, self.world)

    def _installation(self, miswired: str, seed: int) -> Installation:
        boards = self.scenario.boards
        settings = other = self._vehicle.values()
        if miswired == "settings-differ":
            other = (settings[0] + (1 if settings[0] < 1000 else -1), *settings[1:])
        programs = _PROGRAMS.get(miswired, (1, 2))
        return Installation((settings, other), programs, boards.crystal_ppm, boards.phase_ms, boards.lag_ms, seed)

    def _observe(self) -> None:
        t_s = self.t_s
        self.rows = [rig.row(t_s) for rig in self.rigs] if self._traced else []
        for row in self.rows:
            self.timeline.row(row)
        for news in self.world.news():
            self.timeline.add(t_s, None, "wayside", news)
        for rig in self.rigs:
            for danger in (self.checks[rig.number].danger(t_s), self.world.danger(rig)):
                if danger and not any((old.train, old.check) == (rig.number, danger[0]) for old in self.violations):
                    self.violations.append(Violation(t_s, rig.number, *danger))
                    self.timeline.add(t_s, rig.number, "danger", danger[1])
            if self.checks[rig.number].defies_unread_0n and all(old.train != rig.number for old in self.left_to_driver):
                text = "the train moves on P20 against a 0n that could not be read"
                self.left_to_driver.append(Violation(t_s, rig.number, UNREAD_0N, text))
