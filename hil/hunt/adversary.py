"""Watches a run and strikes at its weak moments. All that it does comes out as plain timed events."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

from hil.bench.rig import Rig
from hil.campaign.script import Tables
from hil.hunt import troubles
from hil.hunt.cues import Cue, Play, View
from hil.hunt.driving import draw_driver, meddling
from hil.hunt.focus import Focus
from hil.systems.sop.wayside.world import LineWorld

_Move = Callable[[View], Play]
_ORDINARY: dict[_Move, float] = {
    troubles.gap: 4,
    troubles.dip: 3,
    meddling: 3,
    troubles.obstruction: 2,
    troubles.weather: 1,
    troubles.dispatching: 0.5,
}
_AT_THE_SAME_CUE = 0.55
_AFTERMATH_S = (3, 8)
_BETWEEN_GAPS_S = 1.0


@dataclass(slots=True)
class _Thread:
    train: int
    play: Play
    cue: Cue = lambda: True


class Adversary:
    """Each train gets a driver and some troubles, which tend to come together. A run has at most one fault."""

    def __init__(self, random: Random, focus: Focus, world: LineWorld) -> None:
        self._random, self._focus, self._world = random, focus, world
        self._threads: list[_Thread] = []
        self._views: list[View] = []
        self._faulty_train = random.randint(1, world.table.trains) if random.random() < focus.fault else None
        self._in_gap: set[int] = set()
        self._bursts = 0  # that are still to come
        self._struck_s = 0.0
        self._aftermath_s = random.uniform(*_AFTERMATH_S)

    @property
    def is_spent(self) -> bool:
        """Whether every trouble has come, and every train has stood for a while since."""
        world = self._world
        quiet_s = max([self._struck_s, *(journey.moved_s for journey in world.journeys.values())])
        if self._bursts or world.t_s <= quiet_s + self._aftermath_s:
            return False
        return all(world.t_s > view.busy_until_s for view in self._views)

    def events(self, rigs: Sequence[Rig]) -> Iterator[Tables]:
        """What happens in this cycle. Each is to be applied before the next is taken."""
        for rig in rigs:
            if rig.number > len(self._views):
                self._views.append(View(self._random, self._focus, self._world, rig))
                self._meet(self._views[-1])
        journeys = self._world.journeys
        for thread in self._threads[:]:
            while thread.train in journeys and thread.cue():
                step = next(thread.play, None)
                if step is None:
                    self._threads.remove(thread)
                    break
                if callable(step):
                    thread.cue = step
                    break
                yield step

    def _meet(self, view: View) -> None:
        random, number = self._random, view.rig.number
        alone = self._world.table.trains == 1
        plays = [draw_driver(view)(view)]
        if number == 1:
            plays += [troubles.obstruction(view)] * (random.random() < view.focus.obstacle)
            plays += [troubles.weather(view)] * (random.random() < view.focus.weather)
        how_many = random.choice(view.focus.troubles if alone else (0, 0, 0, 1, 2))
        by_name = {move.__name__: move for move in _ORDINARY}
        weights = {name: _ORDINARY[move] for name, move in by_name.items()}
        moves = [by_name[view.focus.pick(random, weights)] for _ in range(how_many)]
        if number == self._faulty_train:
            moves.insert(random.randint(0, len(moves)), troubles.fault)
        bursts: list[list[_Move]] = []
        for move in moves:
            if not bursts or random.random() > _AT_THE_SAME_CUE:
                bursts.append([])
            bursts[-1].append(move)
        self._bursts += len(bursts)
        self._threads += [_Thread(number, play) for play in (*plays, *(self._burst(view, each) for each in bursts))]

    def _burst(self, view: View, moves: Sequence[_Move]) -> Play:
        yield view.any_cue()
        for move in moves:
            play = self._gap(view) if move is troubles.gap else move(view)
            self._threads.append(_Thread(view.rig.number, play))
            yield view.after(0, self._random.choice((0.1, 1, 4)))
        self._bursts, self._struck_s = self._bursts - 1, self._world.t_s

    def _gap(self, view: View) -> Play:
        """Two gaps that met would be one long one, which is a fault."""
        if view.rig.number not in self._in_gap:
            self._in_gap.add(view.rig.number)
            yield from troubles.gap(view)
            yield view.after(0.1, _BETWEEN_GAPS_S)
            self._in_gap.remove(view.rig.number)
