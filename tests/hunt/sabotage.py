"""Receivers that do wrong whatever the rules are."""

from firmware import records as r
from hil.hunt.boards import unrecorded


def sabotaged(change, train=1, from_s=0.0, to_s=1e9):
    """A back end that changes one receiver's responses, in seconds since it was first ready."""
    made = []

    def backend(installation):
        receiver = unrecorded(installation)
        made.append(receiver)
        if len(made) != train:
            return receiver
        cycle, ready_cycles = receiver.cycle, [0]

        def changed(stimulus):
            response = cycle(stimulus)
            board = response.boards[0]
            if ready_cycles[0] or (board and board.decision[r.STATUS] & r.READY):
                ready_cycles[0] += 1
                if from_s < ready_cycles[0] / 50 <= to_s:
                    change(response)
            return response

        receiver.cycle = changed
        return receiver

    return backend


def allows_everything(response):
    response.relays, response.orders = r.RUN, 0
    shows(r.REASON, 0)(response)


def holds_the_brake(response):
    response.relays = 0


def shows(word, value):
    def change(response):
        if response.boards[0]:
            response.boards[0].decision[word] = value

    return change
