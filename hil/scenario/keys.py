"""The keys of `[start]` and of an event. A value holds until it is changed."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, GetPydanticSchema, model_validator

from hil.core.names import RELAYS, SIDES
from hil.core.pins import CONTACTS, VOUT_LINES
from hil.files.tables import Misplaced, Place, Table, choice
from hil.line.keys import LineKeys

LONGEST_S = 100_000
STEADY_EFFORTS = {"power": 1.0, "coast": 0.0, "brake": -1.0}
BOARD_STATES = ("ok", "frozen", "deaf", "late", "crashed", "off")
STUCK_PINS = tuple(f"{line}_{level}" for line in VOUT_LINES for level in ("low", "high"))

Side = Annotated[str | None, choice(*SIDES[:3])]
Link = Annotated[str | None, choice("ok", "cut")]
_Tacho = Annotated[str | float | None, choice("ok", "dead", "lost-phase", low=-1, high=10)]
_Channel = Annotated[str | None, choice(*BOARD_STATES)]


def drivers(*names: str) -> GetPydanticSchema:
    """For `Annotated`: the values of `driver`, with these of a system's own."""
    return choice(*STEADY_EFFORTS, "careful", *names, low=0, high=400)


def stuck_contacts(names: Iterable[str]) -> GetPydanticSchema:
    """For `Annotated`: the values of `stuck_contact`."""
    return choice("none", *(f"{name}_{state}" for name in names for state in ("open", "closed")))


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


class Keys(LineKeys):
    """What can be set at the start or by an event, under any system. Each system has a subclass."""

    CONTACTS: ClassVar[dict[str, int]] = CONTACTS
    """Those that can stick, each with its bit in the input record."""
    OF_THE_LINE: ClassVar[tuple[str, ...]] = tuple(LineKeys.model_fields)
    """These concern no one train."""
    NEED_A_LINE: ClassVar[tuple[str, ...]] = OF_THE_LINE
    SET_BY_A_LINE: ClassVar[tuple[str, ...]] = ("gradient_permil",)
    NAME_THINGS: ClassVar[tuple[str, ...]] = ("signals", "points", "flood_gates", "emergency_buttons")
    """These name the line's things of that kind, or else stations."""
    BEAR_ON_LATER_KEYS: ClassVar[tuple[str, ...]] = ()
    """Their values decide whether later ones are valid."""
    CANCEL: ClassVar[dict[str, str]] = {"driver": "effort_percent", "effort_percent": "driver"}
    """Each of these ends the value of another."""
    SOUND: ClassVar[dict[str, object]] = {
        **dict.fromkeys(("service_brake", "tacho1", "tacho2", "tacho3", "channel_a", "channel_b"), "ok"),
        **dict.fromkeys(("crosslink", "can"), "ok"),
        **dict.fromkeys(("welded", "stuck_pin", "stuck_contact"), "none"),
        "occupied_m": [],
    }
    """These are an equipment fault with any other value."""

    train: Annotated[int | None, Field(ge=1)] = None
    """The one train that the other keys concern. Without it, all."""

    gradient_permil: Annotated[float | None, Field(ge=-100, le=100)] = None
    adhesion: Annotated[str | float | None, choice("dry", low=0.01, high=1)] = None
    """The coefficient between wheel and rail. Dry rail has 0.3."""

    driver: Annotated[str | float | None, drivers()] = None
    effort_percent: Annotated[float | None, Field(ge=-100, le=100)] = None
    """In place of a driver: the controller, from full brake to full power."""
    doors_closed: bool | None = None
    mode: str | None = None
    manual_release: Side = None
    test_button: bool | None = None

    service_brake: Annotated[str | float | None, choice("ok", "failed", "ineffective", low=0, high=1)] = None
    """A number is a factor on its force. With that, and when ineffective, it still confirms."""
    tacho1: _Tacho = None
    tacho2: _Tacho = None
    tacho3: _Tacho = None
    channel_a: _Channel = None
    channel_b: _Channel = None
    crosslink: Annotated[str | None, choice("ok", "cut", "looped", "replayed", "corrupt")] = None
    can: Link = None
    welded: Annotated[str | None, choice("none", *RELAYS)] = None
    """The relay whose contact cannot open."""
    stuck_pin: Annotated[str | None, choice("none", *STUCK_PINS)] = None
    stuck_contact: Annotated[str | None, stuck_contacts(CONTACTS)] = None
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

    def after(self, earlier: dict[str, Any]) -> dict[str, Any]:
        """The values in force once these keys have followed the earlier ones."""
        given = self.given()
        cancelled = {self.CANCEL.get(key) for key in given}
        return {key: value for key, value in earlier.items() if key not in cancelled} | given

    def equipment_fault(self) -> str:
        """The first key that makes equipment fail, if any. Weather, supply dips, obstacles and drivers do not."""
        is_dip = self.channel_a == self.channel_b == "off"
        for key, sound in self.SOUND.items():
            if getattr(self, key) not in (None, sound, 1) and not (is_dip and key.startswith("channel")):
                return key
        return "upset" if self.upset else ""

    def places(self) -> Iterator[tuple[Place, float]]:
        """Every position on the line that the keys name."""
        if isinstance(self.obstacle_m, int | float):
            yield ("obstacle_m",), self.obstacle_m
        for index, position_m in enumerate(self.occupied_m or ()):
            yield ("occupied_m", index), position_m
        for index, restriction in enumerate(self.restrictions or ()):
            yield ("restrictions", index, "from_m"), restriction.from_m
            yield ("restrictions", index, "to_m"), restriction.to_m


class Event(Keys):
    """An `[[event]]` table."""

    at_s: Annotated[float, Field(ge=0, le=LONGEST_S)]
