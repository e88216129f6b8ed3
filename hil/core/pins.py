"""A name for each line of firmware/pico/pins.py, for the wiring page, captures and stuck contacts."""

from firmware import records as r
from firmware.pico import pins
from hil.core.names import RELAYS
from hil.core.system import System

_PINS = {
    pins.CROSS_LINK_TX: ("out", "cross_link_tx"),
    pins.CROSS_LINK_RX: ("in", "cross_link_rx"),
    **{pins.PHASES + n: ("in", f"tacho{n // 3 + 1}_{'uvw'[n % 3]}") for n in range(9)},
    pins.TRACK: ("in", "track"),
    pins.CLOCK: ("out", "clock"),
    **{pins.PERMITS + bit: ("out", f"permit_{relay}") for bit, relay in enumerate(RELAYS)},
    pins.SPI_IN: ("in", "spi_in"),
    pins.CAN_SELECT: ("out", "can_select"),
    pins.SPI_CLOCK: ("out", "spi_clock"),
    pins.SPI_OUT: ("out", "spi_out"),
    pins.LINK_TX: ("out", "link_tx"),
    pins.LINK_RX: ("in", "link_rx"),
    pins.CONTACTS_LOAD: ("out", "contacts_load"),
    pins.LED: ("out", "led"),
    pins.RELEASES + 0: ("out", "traction_enable"),
    pins.RELEASES + 1: ("out", "service_brake_release"),
    pins.RELEASES + 2: ("out", "parking_brake_release"),
}

CONTACTS = {
    name.lower(): getattr(r, name)
    for name in ("DOORS_CLOSED", "BRAKE_CONFIRMED", "DRIVE", "MANUAL_LEFT", "MANUAL_RIGHT", "TEST_BUTTON")
}
"""The core's, each with its bit in the input record."""
VOUT_LINES = tuple(f"{line}_{board}" for line in ("clock", *RELAYS) for board in "ab")


def pin_table(system: System | None = None) -> dict[int, tuple[str, str]]:
    """By GPIO, the direction and the name."""
    return _PINS | dict(system.pins if system else {})


def shifted_inputs(system: System | None = None) -> dict[int, str]:
    """By bit, the name of each input of the shift registers that is in use."""
    core = {bit.bit_length() - 1: name for name, bit in CONTACTS.items()}
    read_back = {r.READ_BACK_SHIFT + bit: f"read_back_{relay}" for bit, relay in enumerate(RELAYS)}
    return dict(sorted((core | read_back | dict(system.contacts if system else {})).items()))
