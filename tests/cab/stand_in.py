"""A made-up system with a horn, a held button and magnets. Its boards only send the frames that a display needs."""

from types import SimpleNamespace

from firmware import records as r
from firmware.tiu import MOTION, TrainLink
from hil.bench import rig
from hil.bench.checks import SafetyChecks
from hil.bench.world import World
from hil.cab.heard import either
from hil.cab.lamps import LOUDSPEAKER, Lamp, Tone
from hil.cab.part import Cab, HeldButton
from hil.cab.strip import Mark
from hil.cab.switches import button
from hil.core import system
from hil.core.receiver import CYCLE_S, BoardView, Response
from hil.core.row import Shown
from hil.core.system import System
from hil.lineside.world import Lineside
from hil.scenario import keys, model
from hil.tiu.signals import status_flag

_MAGNET, _VIGILANCE, _HORN = 4, 8, 32
_HORN_AFTER_S = 0.5
_BEFORE_SIGNAL_M = 200


def _draw(strip, world, rig):
    if isinstance(world, Lineside):
        strip.marks += [Mark(signal.at_m - _BEFORE_SIGNAL_M, "magnet") for signal in world.signals]


CAB = Cab(
    line="open-line",
    lamps=[
        Lamp("magnet", "Magnet", "white", "M", steady=either("Magnet")),
        Lamp("vigilance", "Vigilance", "red", "!", flashing=either("Vigilance")),
        Lamp("horn", "Horn", "amber", LOUDSPEAKER, steady=either("Horn"), tone=Tone(beats_per_s=2)),
    ],
    buttons=[HeldButton("acknowledge", "Acknowledge", ["Space", "v"])],
    switches=lambda line: [] if line else [button("track", "Pass a magnet", magnet=True)],
    draw=_draw,
)


class StandIn(System):
    def has(self, part):
        return part in PARTS

    def part(self, name):
        return PARTS[name]


SYSTEM = StandIn(
    name="stand-in",
    title="",
    fitting=SimpleNamespace(CODE=99, RECORD_WORDS=(10, 2, 8), __name__="stand_in.fitting"),
    stock="intercity",
    modes=("OFF", "ON"),
    reasons={},
    aspects=(),
    contacts={},
    pins={},
    shown=lambda decision: Shown(horn=int(decision[r.STATUS] & _HORN > 0)),
    events=lambda record: {},
    unremarkable={},
)


class Keys(keys.Keys):
    acknowledge: bool | None = None
    magnet: bool | None = None


class Event(Keys, keys.Event):
    pass


class Scenario(model.Scenario):
    SYSTEM = SYSTEM

    start: Keys = Keys()
    event: list[Event] = []


class Rig(rig.Rig):
    _is_pressed = _is_over_magnet = False

    def apply(self, keys):
        super().apply(keys)
        self._is_pressed = self._is_pressed if keys.acknowledge is None else keys.acknowledge
        self._is_over_magnet |= bool(keys.magnet)

    def sense(self):
        self.stimulus.track[:] = self._is_over_magnet, round(abs(self.train.speed_m_s) * 1000)
        self._is_over_magnet = False
        return self.is_isolated * r.ISOLATION | self._is_pressed * r.BUTTON


class Boards:
    """A magnet lights both lamps, and then sounds the horn, until the button is pressed."""

    def __init__(self, installation):
        *_, self._design_kmh, wiring = installation.settings[0][:6]
        self._links = [TrainLink(identity, wiring, r.WITHHOLD, [MOTION]) for identity in (1, 2)]
        self._warned_s = 0

    def cycle(self, stimulus):
        magnet, speed_mm_s = stimulus.track
        warns = (magnet or self._warned_s) and not stimulus.contacts & r.BUTTON
        self._warned_s = self._warned_s + CYCLE_S if warns else 0
        status = r.READY | (_MAGNET | _VIGILANCE if warns else 0) | _HORN * (self._warned_s > _HORN_AFTER_S)
        mode = r.ISOLATED if stimulus.contacts & r.ISOLATION else 2
        decision = [r.RUN, 0, 0, 0, mode, speed_mm_s, self._design_kmh, status]
        for link in self._links:
            link.transmit([0, r.RUN, 0, 1, 0], decision)
        frames = ([bytes(frame) for frame in link.frames] for link in self._links)
        return Response(
            r.RUN, 0, [BoardView([speed_mm_s, 0], decision, 0, r.RUN, True, 0, False, can) for can in frames]
        )

    def close(self):
        pass


_FLAGS = [status_flag("Magnet", _MAGNET), status_flag("Vigilance", _VIGILANCE), status_flag("Horn", _HORN)]
PARTS = {
    "cab": SimpleNamespace(CAB=CAB),
    "keys": SimpleNamespace(Keys=Keys, Event=Event, Scenario=Scenario),
    "can": SimpleNamespace(ORDERS=_FLAGS, MESSAGES=[]),
    "bench": SimpleNamespace(
        Rig=Rig, SafetyChecks=SafetyChecks, world=lambda scenario: Lineside(scenario) if scenario.line else World()
    ),
}


def install(monkeypatch):
    from_packages = system.systems()
    monkeypatch.setattr(system, "systems", lambda: from_packages | {SYSTEM.name: SYSTEM})
    monkeypatch.setattr("hil.bench.session.open_backend", lambda *_: Boards)
