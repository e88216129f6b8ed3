"""The keys of `[start]` and of an event. A value holds until it is changed."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from firmware import records as r
from firmware.ato.inputs import CAPS_KMH
from hil.files.tables import Misplaced, Table, checked_by, choice
from hil.telegram.codec import STEPS, Format
from hil.wayside.keys import WaysideKeys

LONGEST_S = 100_000
SIDES = {"none": 0, "left": 1, "right": 2}
STAND_KEYS = ("step", "next_step", "format", "platform", "gradient_permil")
"""With a line, the line sets these."""
ATO_KEYS = (
    "depart",
    "ato_cap_kmh",
    "ato_button",
    "ato",
    "hold",
    "skip",
    "recall",
    "correction_s",
    "dwell_s",
    "clock_s",
)
"""These need a line."""
CONTACTS = {
    "p20": r.P20,
    "doors_closed": r.DOORS_CLOSED,
    "brake_confirmed": r.BRAKE_CONFIRMED,
    "drive": r.DRIVE,
    **{mode: r.SWITCH_TN << index for index, mode in enumerate(("tn", "tr", "ta", "tb", "tbn"))},
    "manual_left": r.MANUAL_LEFT,
    "manual_right": r.MANUAL_RIGHT,
    "test_button": r.TEST_BUTTON,
}
"""Those that can stick, each with its bit in the receiver's input record."""

_STUCK_CONTACTS = [f"{contact}_{state}" for contact in CONTACTS for state in ("open", "closed")]
_PINS = [f"{line}_{board}" for line in ("clock", "run", "left", "right") for board in "ab"]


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
_Side = Annotated[str | None, choice(*SIDES)]
_Stations = Annotated[list[str] | None, Field(max_length=1000)]
_Link = Annotated[str | None, choice("ok", "cut")]
_Tacho = Annotated[str | float | None, choice("ok", "dead", "lost-phase", low=-1, high=10)]
_Channel = Annotated[str | None, choice("ok", "frozen", "wrong-step", "deaf", "late", "crashed", "off")]


class UpsetKeys(Table):
    """A change to one variable inside a board."""

    board: Annotated[Literal["a", "b"], choice("a", "b")]
    variable: Annotated[str, Field(pattern=r"^[A-Za-z0-9_.]{1,120}$")]
    """A dotted path from the board's cycle, such as `decision.6`."""
    flip_bit: Annotated[int | None, Field(ge=0, le=29)] = None
    stuck_at: Annotated[int | None, Field(gt=-(2**30), lt=2**30)] = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.flip_bit is None) == (self.stuck_at is None):
            raise ValueError("give either flip_bit or stuck_at")
        return self


class Keys(WaysideKeys):
    """What can be set at the start or by an event."""

    train: Annotated[int | None, Field(ge=1)] = None
    """The one train that the other keys concern. Without it, all."""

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
    platform: _Side = None
    """The side that the loop releases."""
    gradient_permil: Annotated[float | None, Field(ge=-100, le=100)] = None
    adhesion: Annotated[str | float | None, choice("dry", low=0.01, high=1)] = None
    """The coefficient between wheel and rail. The cascade is designed for 0.15, and dry rail has 0.3."""

    driver: Annotated[
        str | float | None, choice("power", "coast", "brake", "careful", "procedure", "ato", low=0, high=120)
    ] = None
    effort_percent: Annotated[float | None, Field(ge=-100, le=100)] = None
    """In place of a driver: the controller, from full brake to full power."""
    p20: bool | None = None
    doors_closed: bool | None = None
    mode: Annotated[str | None, choice("TN", "TR", "TA", "TB", "TBN")] = None
    manual_release: _Side = None
    test_button: bool | None = None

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

    service_brake: Annotated[str | float | None, choice("ok", "failed", "ineffective", low=0, high=1)] = None
    """A number is a factor on its force. With that, and when ineffective, it still confirms."""
    tacho1: _Tacho = None
    tacho2: _Tacho = None
    tacho3: _Tacho = None
    channel_a: _Channel = None
    channel_b: _Channel = None
    crosslink: Annotated[str | None, choice("ok", "cut", "looped", "replayed", "corrupt")] = None
    can: _Link = None
    far_cab: _Link = None
    welded: Annotated[str | None, choice("none", "run", "left", "right")] = None
    """The relay whose contact cannot open."""
    stuck_pin: Annotated[str | None, choice("none", *(f"{pin}_{to}" for pin in _PINS for to in ("low", "high")))] = None
    stuck_contact: Annotated[str | None, choice("none", *_STUCK_CONTACTS)] = None
    """What the receiver is told of one contact, whatever the truth."""
    upset: UpsetKeys | None = None

    @model_validator(mode="after")
    def _one_driver(self) -> Self:
        if self.driver is not None and self.effort_percent is not None:
            raise Misplaced(["effort_percent"], "cannot be given together with driver")
        return self

    def given(self) -> dict[str, Any]:
        """The keys that have a value, as a scenario file would hold them."""
        return self.model_dump(exclude_none=True, exclude={"at_s"})


class Event(Keys):
    """An `[[event]]` table."""

    at_s: Annotated[float, Field(ge=0, le=LONGEST_S)]
