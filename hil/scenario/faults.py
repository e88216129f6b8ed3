"""Which keys are equipment faults. Weather, supply dips, short gaps, obstacles and what drivers do are none."""

from hil.scenario.keys import Keys

ORDINARY_GAP_M = 25
ORDINARY_ERROR_RATE = 1e-3

SOUND: dict[str, object] = {
    **dict.fromkeys(("service_brake", "tacho1", "tacho2", "tacho3", "channel_a", "channel_b"), "ok"),
    **dict.fromkeys(("crosslink", "can", "far_cab", "ato"), "ok"),
    **dict.fromkeys(("welded", "stuck_pin", "stuck_contact"), "none"),
    "occupied_m": [],
}
"""The keys that are a fault with any value but this."""


def equipment_fault(keys: Keys) -> str:
    """The first of these keys that makes equipment fail, if any does."""
    is_dip = keys.channel_a == keys.channel_b == "off"
    for key, sound in SOUND.items():
        if getattr(keys, key) not in (None, sound, 1) and not (is_dip and key.startswith("channel")):
            return key
    others = {
        "upset": keys.upset,
        "loop": keys.loop == "crosstalk",
        "loop_bits": keys.loop_bits,
        "gap_m": (keys.gap_m or 0) > ORDINARY_GAP_M,
        "bit_error_rate": (keys.bit_error_rate or 0) > ORDINARY_ERROR_RATE,
        "transmitter": keys.transmitter and keys.transmitter.state == "differs",
        "computers": any(set(states) != {"ok"} for states in (keys.computers or {}).values()),
    }
    return next((key for key, fails in others.items() if fails), "")


class History:
    """What has been done to a run so far."""

    def __init__(self) -> None:
        self.had_fault = False
        self.skipped: set[str] = set()
        """The stations that a train has been told to run through, in lower case."""

    def apply(self, keys: Keys) -> None:
        self.had_fault = self.had_fault or bool(equipment_fault(keys))
        self.skipped.update(name.lower() for name in keys.skip or ())
