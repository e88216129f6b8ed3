"""Watches a run and strikes at its weak moments. All that it does comes out as plain timed events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

from hil.bench.rig import Rig
from hil.campaign.script import Tables
from hil.hunt.case import AnyLine
from hil.hunt.cues import Cue, Move, Play, View
from hil.hunt.focus import Focus
from hil.hunt.hunt import Hunt

_AT_THE_SAME_CUE = 0.55
_AFTERMATH_S = (3, 8)


@dataclass(slots=True)
class _Thread:
    train: int
    play: Play
    cue: Cue = lambda: True


class Player:
    """Follows plays side by side. A subclass starts them, for each train that it meets."""

    def __init__(self, hunt: Hunt, random: Random, focus: Focus, world: AnyLine) -> None:
        self._hunt, self._random, self._focus, self._world = hunt, random, focus, world
        self._threads: list[_Thread] = []
        self._views: dict[int, View] = {}

    def events(self, rigs: Sequence[Rig]) -> Iterator[Tables]:
        """What happens in this cycle. Each is to be applied before the next is taken."""
        for rig in rigs:
            if rig.number not in self._views:
                self._views[rig.number] = self._hunt.VIEW(self._random, self._focus, self._world, rig)
                self._meet(self._views[rig.number])
        journeys = self._world.journeys
        for thread in self._threads[:]:
            while thread.train in journeys and thread.cue():
                given = next(thread.play, None)
                if given is None:
                    self._threads.remove(thread)
                    break
                if callable(given):
                    thread.cue = given
                    break
                yield given

    def _meet(self, view: View) -> None:
        raise NotImplementedError


class Recovery(Player):
    """The drivers, once all has cleared."""

    def __init__(self, hunt: Hunt, world: AnyLine) -> None:
        super().__init__(hunt, Random(0), Focus(1), world)

    def _meet(self, view: View) -> None:
        self._threads.append(_Thread(view.rig.number, self._hunt.recover(view)))


class Adversary(Player):
    """Each train gets a driver and some troubles, which tend to come together. A run has at most one fault."""

    def __init__(self, hunt: Hunt, random: Random, focus: Focus, world: AnyLine) -> None:
        super().__init__(hunt, random, focus, world)
        self._faulty_train = random.randint(1, world.table.trains) if random.random() < focus.fault else None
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
        return all(world.t_s > view.busy_until_s for view in self._views.values())

    def _meet(self, view: View) -> None:
        hunt, random, number = self._hunt, self._random, view.rig.number
        alone = self._world.table.trains == 1
        by_name = {move.__name__: move for move in hunt.TROUBLES}
        plays = [hunt.drive(view)]
        if number == 1:
            plays += [by_name["obstruction"](view)] * (random.random() < view.focus.obstacle)
            plays += [by_name["weather"](view)] * (random.random() < view.focus.weather)
        how_many = random.choice(view.focus.troubles if alone else (0, 0, 0, 1, 2))
        weights = {name: hunt.TROUBLES[move] for name, move in by_name.items()}
        moves = [by_name[view.focus.pick(random, weights)] for _ in range(how_many)]
        if number == self._faulty_train:
            moves.insert(random.randint(0, len(moves)), hunt.fault)
        bursts: list[list[Move]] = []
        for move in moves:
            if not bursts or random.random() > _AT_THE_SAME_CUE:
                bursts.append([])
            bursts[-1].append(move)
        self._bursts += len(bursts)
        self._threads += [_Thread(number, play) for play in (*plays, *(self._burst(view, each) for each in bursts))]

    def _burst(self, view: View, moves: Sequence[Move]) -> Play:
        yield view.any_cue()
        for move in moves:
            self._threads.append(_Thread(view.rig.number, move(view)))
            yield view.after(0, self._random.choice((0.1, 1, 4)))
        self._bursts, self._struck_s = self._bursts - 1, self._world.t_s
