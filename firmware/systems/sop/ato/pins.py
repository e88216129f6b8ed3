"""The pin table of ATO's board. Tachometers, CAN and the shift registers are wired as on a channel's board."""

from firmware.pico import pins

BOUNDARY = 0  # each rises as the antenna passes a mark (ATO-5)
CROSSING = 1
RAIL = 20  # and the next: the rail switch, low bit first, so that an unplugged one says dry

# GPIO, direction, name
TABLE = tuple([(pins.PHASES + n, "in", "tacho%d_%s" % (n // 3 + 1, "uvw"[n % 3])) for n in range(9)]) + (
    (BOUNDARY, "in", "loop_boundary"),
    (CROSSING, "in", "wire_crossing"),
    (pins.SPI_IN, "in", "spi_in"),
    (pins.CAN_SELECT, "out", "can_select"),
    (pins.SPI_CLOCK, "out", "spi_clock"),
    (pins.SPI_OUT, "out", "spi_out"),
    (RAIL, "in", "rail_low"),
    (RAIL + 1, "in", "rail_high"),
    (pins.CONTACTS_LOAD, "out", "desk_load"),
    (pins.LED, "out", "busy"),
)

# The desk, on the shift registers' 16 bits
BUTTONS_MASK = 7  # depart, coast, brake
CAP_SHIFT = 3  # three bits: how many notches the switch is below 85 km/h, so that an unplugged one caps nothing
ROUTE_SHIFT = 6  # four bits: going down, and above that the line
STATION_SHIFT = 10  # six bits
