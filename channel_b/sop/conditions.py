"""The condition bits that SOP's steps pass on in their own `facts`, and the values that its modules share."""

# Those that the cab shows are their bits of the decision's status (CAB-1).
RECEPTION = 4
P20_GRANTED = 8
BARRED = 32
ACTIVE = 1024

STANDSTILL = 1 << 11
NO_MODE = 1 << 12
IN_TR_OR_TA = 1 << 13
IN_TB = 1 << 14
IN_TBN = 1 << 15
REFUSED = 1 << 16
INFORMED = 1 << 17

UNKNOWN = -1  # an address, speed, distance or count that there is none of
ADDRESSES = 256
RETURNING = 1 << 20  # a flag in the memory word: the carrier has just come back
