"""The layout of the three records that a channel shares with its caller."""

UNKNOWN = -1  # an address, speed, distance or count that there is none of
ADDRESSES = 256

# Input record
IN_ELAPSED_US = 0
IN_BITS = 1
IN_COUNT = 2
IN_EDGES = 3  # three words
IN_PHASES = 6  # three words
IN_CONTACTS = 9
IN_RELAYED = 10

# Contacts
P20_PRESSED = 1 << 0
DOORS_CLOSED = 1 << 1
BRAKE_CONFIRMED = 1 << 2
DRIVE_ASKED = 1 << 3
MODE_SWITCH_SHIFT = 4  # five contacts: TN, TR, TA, TB, TBN
MANUAL_RELEASE_SHIFT = 9  # two contacts: left, right
TEST_BUTTON = 1 << 11
READ_BACK_SHIFT = 12  # three contacts, laid out like the permits
TRAIN_LINK_DOWN = 1 << 15

# Heard word
COPIES_SHIFT = 26
MESSAGE_MASK = (1 << COPIES_SHIFT) - 1
SOP3_FORMAT = 1 << 25
LINK_DOWN = -1  # in place of a relayed word

# Measurement record
SPEED_MM_S = 0
MOVED_UM = 1
HEARD = 2
RELAYED = 3
CONTACTS = 4
CONDEMNED = 5
MEMORY = 6

ALL_TACHOMETERS = 0b111  # as a set of condemned ones

# Flags, in the memory word above what outlasts a restart
RETURNING = 1 << 20  # the carrier has just come back
WHEELS_LOCKED = 1 << 21  # "blind": no wheel turns, but the train cannot have stopped yet
APART = 1 << 22  # one wheel is clearly faster than the other two
SPIN = 1 << 23  # and has run away under traction

# Decision record
OUT_PERMITS = 0
OUT_ORDERS = 1
OUT_WITHHOLD = 2
OUT_REASON = 3
OUT_MODE = 4
OUT_SPEED_MM_S = 5
OUT_LIMIT_KMH = 6
OUT_STATUS = 7
OUT_BLOCK = 8
OUT_STEP_KMH = 9
OUT_NEXT_KMH = 10
OUT_DISTANCE_M = 11
OUT_FREE_BLOCKS = 12
OUT_TELEGRAM = 13

# Permits: the run relay, then the left and right door relays
RUN = 1
SIDES_SHIFT = 1
BOTH_SIDES = 3

# Orders
TRACTION_CUT = 1
SERVICE_BRAKE = 2
PARKING_BRAKE = 4
