"""Runs a drive against the wall clock. The boards belong to the thread that calls `run`; any other may ask."""

import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Annotated, Any, Literal

from pydantic import Field

from hil.bench.rig import Rig
from hil.cab import views
from hil.cab.display import Display
from hil.cab.drive import Drive
from hil.cab.layout import layout, own_files
from hil.cab.saving import save
from hil.cab.switches import switches
from hil.core.receiver import CYCLE_S, BackendOptions
from hil.errors import InputError
from hil.files.tables import Table, check_table, parse_toml
from hil.scenario.keys import LONGEST_S
from hil.scenario.model import Scenario

_REFRESH_S = 0.04
_UNWATCHED_S = 3.0  # a browser wakes a tab in the background once a second
_CATCH_UP_S = 0.1
_STALLED_S = 1.5
_EMULATOR_STALLED_S = 20.0  # an emulated cycle takes seconds


class Command(Table):
    """What a page can ask for."""

    keys: dict[str, Any] | None = None
    toml: str | None = None
    """Keys, as in a scenario file."""
    paused: bool | None = None
    rate: Annotated[float | None, Field(ge=0.1, le=100)] = None
    train: int | None = None
    action: Literal["save", "restart"] | None = None


class Runner:
    """Time stands still while the drive is paused or has failed, and while no page watches it."""

    def __init__(
        self, scenario: Scenario, backend: str, options: BackendOptions, folder: Path, tell: Callable[[str], None]
    ) -> None:
        """Starts the boards; `close` frees them. Drives are saved in `folder`."""
        self._scenario, self._backend, self._options = scenario, backend, options
        self._folder, self._tell = folder, tell
        self._stalled_s = _EMULATOR_STALLED_S if backend == "rp2040" else _STALLED_S
        self._requests: SimpleQueue[tuple[Command, Future[str]] | None] = SimpleQueue()
        self._watched_at = -_UNWATCHED_S
        self._paused = False
        self._rate = 1.0
        self._due_at = 0.0
        self.drive = Drive(scenario, backend, options)
        cab, line = self.drive.cab, self.drive.world.line
        self._stations = [station.name for station in line.stations] if line else []
        self._switches = switches(self.drive.keys_model, line, cab.switches(line))
        self.setup = layout(scenario, self._switches) | {"backend": backend}
        self.files = own_files(cab)
        self._begin(self.drive)

    def state(self) -> views.View:
        """All that the page shows. Values that the boards have not renewed in time are withheld."""
        self._watched_at = time.monotonic()
        published_at, state = self._published
        if time.monotonic() - published_at > self._stalled_s and not state["failure"]:
            return state | {"failure": "waiting for the boards", "display": None, "equipment": None}
        return state

    def ask(self, table: object) -> str:
        """Has a `Command` carried out between two cycles, and returns what there is to say."""
        answer: Future[str] = Future()
        self._requests.put((check_table(table, "command", Command), answer))
        return answer.result()

    def run(self) -> None:
        """Until `stop`, or Ctrl-C."""
        while True:
            with suppress(Empty):
                request = self._requests.get(timeout=self._idle_s())
                if request is None:
                    return
                self._serve(*request)
            if self._is_running() and time.monotonic() >= self._due_at:
                self._due_at = max(self._due_at, time.monotonic() - _CATCH_UP_S) + CYCLE_S / self._rate
                self._guarded(self._step)
            if time.monotonic() - self._published[0] >= _REFRESH_S:
                self._publish()

    def stop(self) -> None:
        self._requests.put(None)

    def close(self) -> None:
        self.drive.close()

    def _begin(self, drive: Drive) -> None:
        self.drive = drive.__enter__()
        self._failure = ""
        self._positions: tuple[object, list[str | None]] = (None, [])
        self._follow(1)
        self._publish()

    def _follow(self, train: int) -> None:
        self._train = train
        self._display, self._scope = Display(self._scenario.SYSTEM, self._stations), views.Scope()
        self._listen()

    def _rig(self) -> Rig | None:
        return next((rig for rig in self.drive.rigs if rig.number == self._train), None)

    def _listen(self) -> None:
        if rig := self._rig():
            self._display.hear(rig.cabling.frames)
            self._scope.sample(rig)
        elif self.drive.rigs:
            self._follow(self.drive.rigs[0].number)

    def _is_running(self) -> bool:
        return not (self._paused or self._failure) and time.monotonic() - self._watched_at < _UNWATCHED_S

    def _idle_s(self) -> float:
        return min(max(self._due_at - time.monotonic(), 0), _REFRESH_S) if self._is_running() else 5 * _REFRESH_S

    def _step(self) -> None:
        if self.drive.t_s >= LONGEST_S:
            raise InputError(f"a drive lasts at most {LONGEST_S} s")
        self.drive.step()
        self._listen()

    def _guarded(self, work: Callable[[], None]) -> None:
        """A failure ends the drive, which can still be saved or restarted."""
        try:
            work()
        except Exception as error:
            if not isinstance(error, InputError):
                traceback.print_exc()  # a bug, which the saved drive helps to find
            self._failure = str(error) or repr(error)
            self._tell(f"the drive has stopped at {self.drive.done_s:g} s: {error}")
            self.drive.close()

    def _serve(self, command: Command, answer: Future[str]) -> None:
        try:
            said = self._obey(command)
        except InputError as error:
            answer.set_exception(error)
        else:
            self._publish()
            answer.set_result(said)

    def _obey(self, command: Command) -> str:
        self._paused = self._paused if command.paused is None else command.paused
        self._rate = command.rate or self._rate
        if command.train is not None:
            if all(rig.number != command.train for rig in self.drive.rigs):
                raise InputError(f"train {command.train} is not on the line")
            self._follow(command.train)
        if command.keys:
            self._apply(command.keys)
        if command.toml is not None:
            self._apply(parse_toml(command.toml, "cab", self.drive.keys_model).given())
        if command.action == "restart":
            self.drive.close()
            self._guarded(lambda: self._begin(Drive(self._scenario, self._backend, self._options)))
        if command.action == "save":
            path = save(self.drive, self._folder)
            self._tell(f"saved {path}")
            return f"Saved as {path}"
        return ""

    def _apply(self, table: dict[str, Any]) -> None:
        if self._failure:
            raise InputError("the drive has stopped; restart it")
        keys = self.drive.checked(table, self._train)
        self._guarded(lambda: self.drive.apply(keys))

    def _publish(self) -> None:
        drive, rig = self.drive, self._rig()
        held = drive.held[self._train]
        if self._positions[0] != (change := (self._train, len(drive.history))):
            self._positions = change, [switch.position(held) for switch in self._switches]
        state = {
            "t_s": drive.done_s,
            "paused": self._paused,
            "rate": self._rate,
            "failure": self._failure or ("" if rig else "no train is on the line"),
            "train": self._train,
            "trains": [each.number for each in drive.rigs],
            "switches": self._positions[1],
            "placed": {key: held.get(key, []) for key in ("occupied_m", "restrictions")},
            "log": views.log(drive),
            "display": self._display.picture() if rig else None,
            "desk": views.desk(drive.cab, rig, held) if rig else None,
            "equipment": views.equipment(drive.cab, rig, self._scope) if rig else None,
            "strip": views.strip(drive, rig) if rig else None,
        }
        self._published: tuple[float, views.View] = time.monotonic(), state
