"""Plays a history on two boards, each of which runs both channels side by side."""

from array import array
from importlib import import_module
from random import Random

from firmware import records as r
from firmware.memory import MEMORY_WORD
from firmware.memory_format import LOST, WORD_MASK
from tests.contract.histories import Surroundings
from tests.contract.small import PICO_LIMIT, integers_in

_UNWRITTEN = -7777


def programs_of(system):
    """Its class `Channel` in A and in B."""
    return [import_module(system.program(identity)).Channel for identity in (1, 2)]


class Twins:
    """Channels A and B on one board's inputs. `calls` has each method with its arguments, and what it filled."""

    def __init__(self, programs):
        self.programs = programs
        self.channels = []
        self.calls = []

    def power_up(self, vehicle, memory=None):
        self.channels = [program(*vehicle) for program in self.programs]
        self.calls.append(("power_up", [vehicle, [] if memory is None else [memory]], []))
        for channel in self.channels if memory is not None else ():
            channel.restore(memory)

    def call(self, method, size, *records):
        results = [array("i", [_UNWRITTEN] * size) for _ in self.channels]
        for channel, result in zip(self.channels, results, strict=True):
            getattr(channel, method)(*records, result)
        assert results[0] == results[1], f"the channels differ in {method}"
        assert max(map(abs, results[0])) < PICO_LIMIT, f"{method} writes a number that reaches 2**30"
        self.calls.append((method, records, results[0]))
        return results[0]


def play(system, track, vehicle, history, seed=0, programs=None, checked=None):
    """Returns the two boards. Fails unless the channels, and the boards, agree throughout.

    The second board, which meets the garbage and the restarts, runs the `checked` programs if there are any.
    """
    _, measurement_words, decision_words = system.fitting.RECORD_WORDS
    random = Random(seed)
    surroundings = Surroundings(system, track, vehicle, random)
    programs = programs or programs_of(system)
    boards = first, second = Twins(programs), Twins(checked or programs)
    for board in boards:
        board.power_up(vehicle)
    memory = 0
    for spell in history:
        if spell.mishap == "restart":
            second.power_up(vehicle)
        elif spell.mishap == "restart with memory":
            second.power_up(vehicle, system.fitting.restorable(random.choice([memory & WORD_MASK, LOST])))
        holds = 3 if spell.mishap in ("hold", "restart", "restart with memory") else 0
        for cycle, inputs in enumerate(surroundings.play(spell)):
            one, two = (
                board.call("measure", measurement_words, array("i", each))
                for board, each in zip(boards, inputs, strict=True)
            )
            if cycle < holds:
                decision, _ = (board.call("hold", decision_words) for board in boards)
            else:
                decision = first.call("decide", decision_words, one, two)
                assert second.call("decide", decision_words, two, one) == decision, "agreement is not symmetric"
            assert _UNWRITTEN not in decision, "a word of the decision is not written"
            surroundings.follow(decision)
            memory = two[MEMORY_WORD]
        stored = integers_in([board.channels for board in boards])
        assert max(map(abs, stored)) < PICO_LIMIT, "a stored number reaches 2**30"
    return boards


def decisions(board):
    return [result for method, _, result in board.calls if method in ("decide", "hold")]


def reasons(board):
    return {decision[r.REASON] for decision in decisions(board)} - {0}
