"""The words for the platform's codes, and what they mean. A `System` adds its own."""

from comparator import trips

NO_BOARD = "no_board"
BOARD_NAMES = ("A", "B")
SIDES = ("none", "left", "right", "both")
"""Of doors, by their two bits."""
RELAYS = ("run", "left", "right")
"""In the order of the permits' bits."""

CORE_REASONS = {
    1: ("odometry", "fewer than two tachometers are healthy"),
    2: ("relay_fault", "a VOUT relay does not follow its permit"),
    3: ("train_link", "the link to the train computer is down"),
    5: ("brake_unconfirmed", "the service brake was not confirmed in time"),
    6: ("brake_ineffective", "the service brake does not slow the train"),
    7: ("rollaway", "the train rolls away"),
    8: ("reverse", "the train moves backwards"),
    9: ("restart", "the channels agree again; the brake holds to standstill"),
    10: ("self_test", "the self-test is running"),
    12: ("doors_open", "the doors are not closed"),
    18: ("overspeed", "2 km/h over the limit"),
    19: ("at_limit", "at the limit"),
}
"""By code, the name and the meaning of each."""

_TRIP_NAMES = {code: name.lower() for name, code in vars(trips).items() if name.isupper()}
TRIPS = ("", *(_TRIP_NAMES[code] for code in range(1, len(_TRIP_NAMES))))
"""Each at the index of its code."""

_TRIP_MEANINGS = {
    trips.FUSE: "the fuse is blown",
    trips.DAMAGED: "a board's settings or program are damaged",
    trips.LINK_SILENT: "nothing comes from the other board",
    trips.LINK_IDENTITY: "the cross-link does not lead to the other channel",
    trips.LINK_STALE: "the other board's frame is not fresh",
    trips.OVERRUN: "a cycle was late",
    trips.PEER_REFUSES: "the other board refuses to work",
    trips.SETTINGS_DIFFER: "the boards' settings differ",
    trips.SPEED_DIFFERS: "the channels measure different speeds",
    trips.DISTANCE_DIFFERS: "the channels measure different distances",
    trips.TELEGRAM_DIFFERS: "the channels hear different telegrams",
    trips.CONTACTS_DIFFER: "the channels see different contacts",
    trips.OUT_OF_STEP: "the channels are out of step",
    trips.DECISION_DIFFERS: "the channels decide differently",
    trips.EVENT_DIFFERS: "only one channel has sensed something on the track",
}
MEANINGS = dict(CORE_REASONS.values()) | {TRIPS[code]: meaning for code, meaning in _TRIP_MEANINGS.items()}
MEANINGS[NO_BOARD] = "neither board runs"


def on_off(flag: object) -> str:
    """A flag, as the recorder's events word it."""
    return "on" if flag else "off"
