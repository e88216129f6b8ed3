"""Messages between the host and a bench board: one request, one reply, each 64 words with a CRC in the last.

The numbers below are word positions. A request that repeats the last one's number gets the same reply again.
"""

VERSION = 2
WORDS = 64
BYTES = WORDS * 4

COMMAND = 0
NUMBER = 62

# Between requests, a Pico answers this one byte with a line: the version, its channel, "ready" or
# "damaged", and its system's code.
QUERY = b"?"
GREETING = "sop-atp bench %d %s %s %d\r\n"

# Commands. A reply carries its request's command, or NOT_BOOTED, or FAILED. They are no likely junk.
FAMILY = 0x5A7E  # the second and third byte of each
BOOT = 0x5A7E01
MEASURE = 0x5A7E02
DECIDE = 0x5A7E04
READ_LOG = 0x5A7E05
UPSET = 0x5A7E06
NOT_BOOTED = 0x5A7E07
FAILED = 0x5A7E08

# BOOT: power up
BOOT_SEQUENCE = 1
BOOT_WIPE = 2  # begin with no fuse, no memory word and no log
BOOT_SETTINGS = 3
BOOTED_VERSION = 1
BOOTED_IDENTITY = 2

# MEASURE; the reply is the cross-link frame. There is room for 24 input words, and 16 on the system's link.
MEASURE_INPUTS = 1
MEASURE_LINK = 25  # 1 if a frame follows
MEASURE_CAN = 42  # how many frames follow
MOST_CAN_FRAMES = 6
MEASURED_FRAME = 1

# DECIDE. There is room for 28 decision words.
DECIDE_ARRIVED = 1
DECIDE_WAITED_US = 2
DECIDE_FRAME = 3
DECIDED_OUTPUTS = 1
DECIDED_DECISION = 7
DECIDED_LINK = 35  # how many words follow
DECIDED_CAN = 52

# UPSET: change one variable, whose path is the text
UPSET_STICKS = 1
UPSET_VALUE = 2

# READ_LOG; the reply's text is a piece of the log. FAILED's text is the exception.
READ_OFFSET = 1
TEXT_SIZE = 3
TEXT = 4
TEXT_BYTES = (NUMBER - TEXT) * 4
