"""One comparator, and a faultless other board that a test can spoil. The numbers are the specification's."""

from array import array

from comparator import gate
from comparator.repeated import Repeated
from comparator.tolerance import Tolerance

TRIPS = (
    "none fuse damaged link_silent link_identity link_stale overrun peer_refuses settings_differ speed_differs "
    "distance_differs telegram_differs contacts_differ out_of_step decision_differs event_differs"
).split()
WORDS = {"flags": 0, "sequence": 1, "echo": 2, "settings": 3, "speed": 4, "moved": 5, "heard": 6, "relayed": 7}
WORDS |= {"contacts": 8, "condemned": 9, "memory": 10, "permits": 11, "orders": 12, "withhold": 13, "crc": 25}
HELD, REFUSING = 4, 8


def _write(frame, words):
    for word, value in words.items():
        frame[WORDS.get(word, word)] = value


class Board:
    """Unless told otherwise, its system has records of 7 and 14 words, and repeats a message of 26 bits."""

    def __init__(self, identity=1, blown=False, damaged=False, sequence=100, sizes=(7, 14), rules=None):
        self.identity = identity
        self.mine, self.theirs = (memoryview(array("i", [0] * (5 + sum(sizes)))) for _ in range(2))
        _write(self.mine, {"sequence": sequence, 4 + sizes[0]: 1})
        tolerance = Tolerance([Repeated(2, 2**26 - 1)] if rules is None else rules)
        self.comparator = gate.Comparator(
            identity, self.mine, self.theirs, sizes[0], tolerance, blown, damaged, gate.Limits()
        )
        self.edges = 0

    def cycle(self, mine=None, theirs=None, arrived=True, punctual=True):
        """Returns the trip. `mine` stays, and is the other board's too; `theirs` holds for this cycle."""
        comparator = self.comparator
        _write(self.mine, mine or {})
        echo = self.mine[1]
        comparator.stamp()
        self.theirs[:] = self.mine
        _write(self.theirs, {"flags": self.mine[0] & HELD | 3 - self.identity, "sequence": 7000, "echo": echo})
        _write(self.theirs, theirs or {})
        trip = comparator.review(arrived, punctual)
        clock = comparator.clock
        comparator.release()
        assert comparator.clock in (0, 1)
        self.edges += comparator.clock != clock
        return TRIPS[trip]

    def cycles(self, count, **arguments):
        return [self.cycle(**arguments) for _ in range(count)]


def running(identity=1, **options):
    """A board that has clocked, and has forgotten any disagreement."""
    board = Board(identity, **options)
    assert board.cycles(30) == ["none"] * 30
    board.edges = 0
    return board
