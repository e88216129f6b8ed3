"""Where things are in a cross-link frame. The decision follows the measurement, and the last word is the CRC."""

FLAGS = 0
SEQUENCE = 1
ECHO = 2
SETTINGS_CRC = 3
MEASUREMENT = 4
SPEED_MM_S = 4
MOVED_UM = 5
CONTACTS = 8

IDENTITY_MASK = 3
HELD = 4
REFUSING = 8
