"""The decision tables that say what a telegram does (ACT-1, ACT-2, ACT-3)."""

from ..core.conditions import NOTHING

# The situation in which a telegram is heard
THREE_COPIES = 1 << 0
AT_HOME = 1 << 1  # its address is that of the block that the train was last known to be in
AHEAD = 1 << 2  # the train can have run on into that block
NEAR = 1 << 3  # that block can be under the train at all
OWN = 1 << 4  # it is from the loop that the train obeys
ENTERING = 1 << 5  # it is from the loop whose P was taken, and in time
WAS_INFORMED = 1 << 6
MAY_WAIT = 1 << 7  # a gap may have hidden a P, which the loop repeats
MAY_JOIN = 1 << 8  # the train knows its whereabouts, moves on P20, or is turning back

# What it does; a telegram can do several things
IGNORE = 0
REFRESH = 1 << 0  # the information is fresh
DOUBT = 1 << 1  # a P is on the air, and may be missed
TAKE = 1 << 2  # expect this address's step
ENTER = 1 << 3  # make the expected block home, and obey its loop
RESTRICT = 1 << 4  # take only what it forbids
WAIT = 1 << 5  # spend a cycle on waiting for the P
INTRUDE = 1 << 6  # make the block home, but do not obey its loop
SUSPECT = 1 << 7  # it is another track's, or the train is not where it believes

# fmt: off
# The old step stays in force from a P until the new step (ACT-3). Doubt matters only to an informed train.
ON_P = (
    # all of                              none of       outcome
    (WAS_INFORMED | AHEAD | THREE_COPIES, NOTHING,      REFRESH | DOUBT | TAKE),
    (WAS_INFORMED | AHEAD,                NOTHING,      REFRESH | DOUBT),
    (WAS_INFORMED | AT_HOME,              NOTHING,      REFRESH),
    (NEAR | MAY_JOIN | THREE_COPIES,      WAS_INFORMED, TAKE),
)

# Three copies of the own step are obeyed without a look at this table. Two copies restrict, three relax (TEL-7). A step
# from a block ahead without its P means that the block was occupied (ACT-2). What fits no row is crosstalk (ACT-3).
ON_STEP = (
    # all of                          none of       outcome
    (ENTERING | THREE_COPIES,         NOTHING,      ENTER),
    (OWN | WAS_INFORMED,              NOTHING,      RESTRICT | REFRESH),
    (ENTERING | WAS_INFORMED,         NOTHING,      RESTRICT | REFRESH),
    (OWN,                             NOTHING,      RESTRICT),
    (ENTERING,                        NOTHING,      RESTRICT),
    (AHEAD | WAS_INFORMED | MAY_WAIT, NOTHING,      RESTRICT | REFRESH | WAIT),
    (AHEAD,                           NOTHING,      INTRUDE),
    (NEAR,                            WAS_INFORMED, INTRUDE),
    (NOTHING,                         WAS_INFORMED, SUSPECT),
)
# fmt: on
