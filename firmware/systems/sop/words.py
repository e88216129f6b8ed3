"""Names for SOP's words and bits in a channel's records (docs/systems/sop/channel.md)."""

# Input record
IN_BITS = 1
IN_COUNT = 2
IN_RELAYED = 10

# Measurement record
HEARD = 2

# Decision record
BLOCK = 8
STEP_KMH = 9
NEXT_KMH = 10
DISTANCE_M = 11
FREE_BLOCKS = 12
TELEGRAM = 13

# Modes
MODE_TA = 3
MODE_TBN = 5

# Status
RECEPTION = 4
P20_GRANTED = 8
BARRED = 32
ACTIVE = 1024

# The identifier of its CAN frame for the cab. A board adds its identity.
CAB_ID = 0x0A700400
