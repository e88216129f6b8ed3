"""SOP's keys in a scenario."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from firmware import records as r
from firmware.systems.sop.ato.inputs import CAPS_KMH
from hil.core.vehicle import Settings
from hil.files.tables import Misplaced, Place, Table, checked_by, choice
from hil.line import keys as line_keys
from hil.line.keys import Position
from hil.scenario import keys, model
from hil.scenario.keys import BOARD_STATES, Link, Side, drivers, stuck_contacts
from hil.systems.sop import MODES, SWITCH, SYSTEM
from hil.systems.sop.linefile import BlockLength
from hil.telegram.codec import STEPS, Format, step_name

ORDINARY_GAP_M = 25
ORDINARY_ERROR_RATE = 1e-3

_CONTACTS = {"p20": r.BUTTON, **keys.Keys.CONTACTS, **{mode.lower(): bit for mode, bit in SWITCH.items()}}
_ATO_KEYS = ("depart", "ato_cap_kmh", "ato_button", "ato")
_DISPATCHERS_KEYS = ("hold", "skip", "recall", "correction_s", "dwell_s", "clock_s")


def _step(value: Any) -> str | int:
    """Only the spelling. Whether it is a step depends on the format in force."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError(f'{value!r} is not a step; use a number, "0p" or "0n"')
    return value


def _cap(value: Any) -> int:
    if value not in CAPS_KMH:
        raise ValueError(f"{value!r:.40} is not a cap; use one of: {', '.join(map(str, CAPS_KMH))}")
    return int(value)


_SPEEDS = sorted({0, *(int(step) for steps in STEPS.values() for step in steps if step.isdigit())})
_Step = Annotated[str | int | None, checked_by(_step, {"enum": [*_SPEEDS, "0p", "0n"]})]
_Stations = Annotated[list[str] | None, Field(max_length=1000)]
_Channel = Annotated[str | None, choice(*BOARD_STATES, "wrong-step")]
_Computer = Annotated[str, choice("ok", "dead", "channel-wrong", "wrong-step")]


class TransmitterKeys(Table):
    """The transmitter of the loop at a position."""

    at_m: Position
    state: Annotated[str, choice("ok", "differs", "reset")]
    """`differs`: its channel B has a wrong input. `reset`: staff mend that and open the gate."""


class Keys(keys.Keys):
    """What can be set at the start or by an event."""

    CONTACTS = _CONTACTS
    OF_THE_LINE = (*keys.Keys.OF_THE_LINE, "computers", "transmitter")
    NEED_A_LINE = (*OF_THE_LINE, *_ATO_KEYS, *_DISPATCHERS_KEYS)
    SET_BY_A_LINE = (*keys.Keys.SET_BY_A_LINE, "step", "next_step", "format", "platform")
    NAME_THINGS = (*keys.Keys.NAME_THINGS, "computers", "hold", "skip")
    BEAR_ON_LATER_KEYS = ("format", "step", "next_step")
    CANCEL = keys.Keys.CANCEL | {"step": "next_step"}
    SOUND = keys.Keys.SOUND | {"far_cab": "ok", "ato": "ok"}

    computers: dict[str, Annotated[list[_Computer], Field(min_length=3, max_length=3)]] | None = None
    """By station, the state of each of its three."""
    transmitter: TransmitterKeys | None = None

    step: _Step = None
    """What the loop under the train sends."""
    next_step: _Step = None
    """What the loop says of the next block, until the step changes."""
    format: Annotated[Format | None, choice(*STEPS)] = None
    loop: Annotated[str | None, choice("on", "silent", "next", "next-occupied", "next-stuck-free", "crosstalk")] = None
    gap_m: Annotated[float | None, Field(gt=0, le=10_000)] = None
    """The loop is silent for this distance."""
    loop_bits: Annotated[str | None, Field(pattern=r"^[01]{1,4096}$")] = None
    """The antenna hears these bits over and over in place of the loop, until `loop` is set again."""
    bit_error_rate: Annotated[float | None, Field(ge=0, le=0.5)] = None
    platform: Side = None
    """The side that the loop releases."""

    driver: Annotated[str | float | None, drivers("procedure", "ato")] = None
    mode: Annotated[str | None, choice(*MODES)] = None
    p20: bool | None = None

    depart: bool | None = None
    """Whether the driver presses depart when ATO is ready, which is the default."""
    ato_cap_kmh: Annotated[int | None, checked_by(_cap, {"enum": list(CAPS_KMH)})] = None
    """The driver's cap on ATO's speed."""
    ato_button: Annotated[str | None, choice("none", "coast", "brake")] = None
    """The button that the driver holds down under ATO."""
    ato: Annotated[str | None, choice("ok", "frozen", "crashed", "runaway")] = None
    """A frozen ATO repeats its frames, a crashed one sends none, a runaway orders full power and open doors."""

    hold: _Stations = None
    """All the stations at which the dispatcher holds the train."""
    skip: _Stations = None
    """All the stations that the dispatcher has it run through."""
    recall: bool | None = None
    """To the next station at 20 km/h, where it waits."""
    correction_s: Annotated[int | None, Field(ge=-300, le=300, multiple_of=5)] = None
    """How much later than the timetable it is to arrive, from its next departure on."""
    dwell_s: Annotated[int | None, Field(ge=0, le=1000)] = None
    """In place of the timetable's; 0 gives that back."""
    clock_s: Annotated[int | None, Field(ge=0, lt=86_400)] = None
    """Sets the line's clock, in seconds since midnight. It starts at 06:00."""

    channel_a: _Channel = None
    channel_b: _Channel = None
    far_cab: Link = None
    stuck_contact: Annotated[str | None, stuck_contacts(_CONTACTS)] = None
    """What the receiver is told of one contact, whatever the truth."""

    def equipment_fault(self) -> str:
        """Short gaps and a few bit errors are none."""
        others = {
            "loop": self.loop == "crosstalk",
            "loop_bits": self.loop_bits,
            "gap_m": (self.gap_m or 0) > ORDINARY_GAP_M,
            "bit_error_rate": (self.bit_error_rate or 0) > ORDINARY_ERROR_RATE,
            "transmitter": self.transmitter and self.transmitter.state == "differs",
            "computers": any(set(states) != {"ok"} for states in (self.computers or {}).values()),
        }
        return super().equipment_fault() or next((key for key, fails in others.items() if fails), "")

    def places(self) -> Iterator[tuple[Place, float]]:
        yield from super().places()
        if self.transmitter:
            yield ("transmitter", "at_m"), self.transmitter.at_m


class Event(Keys, keys.Event):
    """An `[[event]]` table."""


class Boards(model.Boards):
    """The `[boards]` table: how each train's two boards are set up."""

    activated: bool = True
    """False: the equipment was switched on inside the block."""
    far_cab: bool = False
    """Whether the far cab's unit runs although the scenario does not select TBN."""


class LineTable(line_keys.LineTable):
    """The `[line]` table."""

    block_m: BlockLength | None = None
    """Lays out new blocks, of this length around stations."""
    turnback: bool | None = None
    """Whether trains go on into the turnback siding. Without it, they do if the scenario selects TBN."""


class Scenario(model.Scenario):
    """A run of the bench under SOP: its set-up, what happens, and what is expected."""

    SYSTEM = SYSTEM

    boards: Boards = Boards()
    line: LineTable | None = None
    start: Keys = Keys()
    event: list[Event] = []  # type: ignore[assignment]

    @property
    def has_far_cab(self) -> bool:
        return self.boards.far_cab or self.uses("mode", "TBN") or bool(self.line and self.line.turnback)

    def settings(self) -> Settings:
        """ATO hears the boards on CAN."""
        return super().settings().with_can() if self.uses("driver", "ato") else super().settings()

    def lacks_for(self, later: Keys) -> tuple[str, str, dict[str, Any]] | None:  # type: ignore[override]
        if later.mode == "TBN" and not self.has_far_cab:
            return "mode", "TBN needs the far cab", {"boards": {"far_cab": True}}
        if later.driver == "ato" and self.settings().wiring == "parallel":
            return "driver", "ATO needs CAN", {"vehicle": {"wiring": "both"}}
        return None

    @model_validator(mode="after")
    def _steps_suit_their_format(self) -> Self:
        format: Format = "sop3"
        step: str | int = "0p"
        next_step: str | int | None = None
        for place, given in self.in_order():
            assert isinstance(given, Keys)
            if self.line and given.loop not in (None, "on", "silent", "crosstalk"):
                raise Misplaced([*place, "loop"], model.SET_BY_THE_LINE)
            if not self.line and given.driver == "procedure":
                raise Misplaced([*place, "driver"], model.NEEDS_A_LINE)
            format = given.format or format
            if given.step is not None:
                step, next_step = given.step, None
            next_step = next_step if given.next_step is None else given.next_step
            for key, value in (("step", step), ("next_step", next_step)):
                try:
                    step_name(0 if value is None else value, format)
                except ValueError as error:
                    raise Misplaced([*place, key if key in given.given() else "format"], str(error)) from None
        return self
