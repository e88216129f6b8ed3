"""From a scenario's keys to the faults of the boards, their cross-link and VOUT."""

from hil.core.names import RELAYS
from hil.core.receiver import Faults, Upset
from hil.scenario.keys import Keys


def apply_faults(keys: Keys, faults: Faults) -> None:
    for index, state in enumerate((keys.channel_a, keys.channel_b)):
        faults.channels[index] = state or faults.channels[index]
    faults.crosslink = keys.crosslink or faults.crosslink
    if keys.welded:
        faults.welded = 0 if keys.welded == "none" else 1 << RELAYS.index(keys.welded)
    if keys.stuck_pin:
        pin, _, level = keys.stuck_pin.rpartition("_")
        faults.stuck_pins = {pin: int(level == "high")} if pin else {}
    if change := keys.upset:
        value = change.stuck_at if change.stuck_at is not None else 1 << (change.flip_bit or 0)
        faults.upsets.append(Upset("ab".index(change.board), change.variable, change.flip_bit is None, value))
