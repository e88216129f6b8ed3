"""The one pin table. The drivers, the emulated bench and docs/hardware.md all follow it. Both boards are alike."""

# GPIO numbers. Where a name stands for several lines, it is the first of a row.
CROSS_LINK_TX = 0
CROSS_LINK_RX = 1
PHASES = 2  # three for each tachometer: a PIO state machine reads neighbouring pins
TRACK = 11  # the system's input
CLOCK = 12
PERMITS = 13  # in the order of the permit bits
SPI_IN = 16
CAN_SELECT = 17
SPI_CLOCK = 18
SPI_OUT = 19
LINK_TX = 20  # a system without a link may use these two as it likes
LINK_RX = 21
CONTACTS_LOAD = 22
LED = 25
RELEASES = 26  # in the order of the order bits; low gives the order, so a dead board cuts traction and brakes

# The peripherals that these pins belong to
CROSS_LINK_UART = 0
LINK_UART = 1
SPI_BUS = 0

# Two 74HC165 give 16 bits, the highest first: bits 0 to 14 of the input record's contacts, and the system's own.
TRACK_BIT = 15

# The lines on which low is the safe state: clock, permits, releases, and the LED that shows the clock running
FAIL_SAFE = 1 << CLOCK | 7 << PERMITS | 7 << RELEASES | 1 << LED
