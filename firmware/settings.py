"""Vehicle settings as a board stores them: one checksummed line of text."""

from firmware.crc import crc16

# How orders reach the train computer (TIU-1)
PARALLEL = 1
CAN = 2
BOTH = 3

# Three wheels in mm, pulses a revolution, design speed in km/h, wiring, the system's code, brake_s, braking_cm_s2
RANGES = ((600, 1000), (600, 1000), (600, 1000), (60, 100), (20, 350), (PARALLEL, BOTH), (0, 15), (3, 40), (10, 100))
DESIGN_SPEED = 4
WIRING = 5
SYSTEM = 6
SINCE_VERSION_2 = (0, 3, 50)  # what version 1 means by leaving the last three out


def _body(values: "tuple[int, ...]") -> str:
    """In version 1 if that can say it all."""
    fields = (
        (1,) + values[:SYSTEM] if values[SYSTEM:] == SINCE_VERSION_2 and values[DESIGN_SPEED] <= 100 else (2,) + values
    )
    return "sop-atp-settings " + " ".join([str(field) for field in fields])


def checksum(values: "tuple[int, ...]") -> int:
    """The CRC that the two boards compare."""
    body = _body(values).encode()
    return crc16(body, len(body))


def to_text(values: "tuple[int, ...]") -> str:
    """The content of a board's settings file."""
    return "%s %04x\n" % (_body(values), checksum(values))


def from_text(text: str) -> "tuple[int, ...] | None":
    """The settings in a file's content, or None if it is damaged (SUP-11)."""
    try:
        values = tuple([int(field) for field in text.split()[2:-1]])
    except ValueError:
        return None
    if len(values) == SYSTEM:
        values += SINCE_VERSION_2
    if len(values) != len(RANGES) or to_text(values) != text:
        return None
    return values if all([low <= value <= high for value, (low, high) in zip(values, RANGES)]) else None
