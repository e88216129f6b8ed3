"""What a system's part `cab` declares. All else in the cab is the same under every system."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hil.cab.heard import Heard
from hil.cab.lamps import Lamp
from hil.cab.strip import Strip
from hil.cab.switches import Switch
from hil.core.receiver import BoardView
from hil.core.system import System
from hil.line.line import Line

STAND = "stand"
HERE = "@here"
"""In a tool's keys: the position that was clicked."""

Picture = dict[str, Any]
"""All that the display shows."""

_DESKS_KEYS = {*"bcdpt123456789", "ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Tab"}


class Readout(NamedTuple):
    """A small window on the display. Its name is its id on the page."""

    name: str
    label: str
    text: Callable[[Picture], object] | None = None
    """Without it, the picture's value of this name. None is shown as a dash."""


class HeldButton(NamedTuple):
    """Its scenario key is true while it is down. The rig's desk may have an attribute of the same name."""

    key: str
    label: str
    keyboard: Sequence[str]
    """As a browser names the keys, but letters in lower case, and "Space"."""
    hint: str = "Hold"


class Tool(NamedTuple):
    """Something that a click on the line places. `HERE` in its scenario keys stands for the position."""

    name: str
    label: str
    keys: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Cab:
    """The `CAB` of a system's part `cab`."""

    line: str = STAND
    """The bundled line of `atp cab` without an argument."""
    stand: Mapping[str, Any] = field(default_factory=dict)
    """The keys of `[start]` on the test stand."""
    line_keys: Callable[[Line], Mapping[str, Any]] = lambda line: {}
    """Its own keys of `[line]`, for a drive on a bare line."""
    saved_line_keys: Callable[[Any], Mapping[str, Any]] = lambda world: {}
    """Those that a saved drive must spell out, because a run would work them out from its events."""
    boards: Mapping[str, Any] = field(default_factory=dict)
    """The keys of `[boards]` that let a drive take any event."""

    frames: Sequence[str] = ()
    """Its own frames from each board, without A or B. Unless the boards send `Motion`, one has `Speed` and `Limit`."""
    lamps: Sequence[Lamp] = ()
    values: Callable[[Heard], Picture] = lambda heard: {}
    """Adds to the picture. The page knows `next_kmh`, `distance_m`, `stop` (in place of a limit of 0) and `prompt`."""
    readouts: Sequence[Readout] = ()
    """Beside the mode."""
    rows: Mapping[str, Sequence[Readout]] = field(default_factory=dict)
    """Below the dial. Each is shown while the picture has a value of its name."""
    next_limit: bool = False
    """Whether there is a sign for `next_kmh`."""
    bar_m: int = 0
    """The length of the bar for `distance_m`, if there is one."""

    buttons: Sequence[HeldButton] = ()
    modes: Mapping[str, str] = field(default_factory=dict)
    """A hint for each position of the mode switch."""
    drivers: Mapping[str, str] = field(default_factory=dict)
    """The labels of its own values of `driver` that the desk can hand over to."""

    hears: Callable[[BoardView], str] | None = None
    """What a board picks up from the track, for the table of the channels."""
    switches: Callable[[Line | None], Iterable[Switch]] = lambda line: ()
    """Its own, on a line or on the test stand."""
    panels: Mapping[str, str] = field(default_factory=dict)
    """The labels of its panels of switches, beyond `faults` and `track`."""
    example: str = "adhesion = 0.1"
    """For the field that takes any scenario key."""
    draw: Callable[[Strip, Any, Any], None] = lambda strip, world, rig: None
    """Adds its track equipment to the strip."""
    tools: Sequence[Tool] = ()
    static: Path | None = None
    """A folder of style sheets and modules for the page. A module's export `show` is called with each state."""

    def __post_init__(self) -> None:
        keys = [key for button in self.buttons for key in button.keyboard]
        if taken := [key for key in keys if key in _DESKS_KEYS or keys.count(key) > 1]:
            raise ValueError(f"the key {taken[0]} already works another control")


def cab_of(system: System) -> Cab:
    """A system without the part has the bare cab."""
    cab: Cab = system.part("cab").CAB if system.has("cab") else Cab()
    return cab
