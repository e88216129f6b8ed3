"""What several modules know of the records. A word or bit that only one of them uses is a constant there."""

# Measurement record
SPEED_MM_S = 0
MOVED_UM = 1
CONTACTS = 4
CONDEMNED = 5
MEMORY = 6

ALL_TACHOMETERS = 0b111  # as a set of condemned ones
WHEELS_LOCKED = 1 << 21  # the memory word's flag "blind": no wheel turns, but the train cannot have stopped yet
