"""Receivers that do wrong whatever the rules are, and small cases to run them in."""

from firmware import records as r
from hil.hunt.boards import unrecorded
from hil.hunt.case import Case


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


def shows(word, value):
    def change(response):
        if response.boards[0]:
            response.boards[0].decision[word] = value

    return change


def case(*events, start=None, clears_s=20, stops_m=(0, 130), line=None, vehicle=None, **table):
    stations = [
        {"name": name, "stop_m": x, "side": "left", "dwell_s": 5} for name, x in zip("ABC", stops_m, strict=False)
    ]
    tables = {
        "vehicle": vehicle or {"wiring": "parallel"},
        "boards": {},
        "line": {"trains": 1, "headway_s": 1, "turnback": False, **table},
        "start": start or {"driver": "careful"},
    }
    return Case({"station": stations, "to_m": 900, **(line or {})}, tables, clears_s, list(events))
