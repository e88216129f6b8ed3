"""What ATO is told about its kind of train (TRN-1). Forces are accelerations in m/s².

The load, the brake's force and lag, and the true size of the wheels are not here: it has to learn them.
"""

CYCLE_MS = 20
CYCLE_S = 0.02
LENGTH_MM = 120_000
ANTENNA_MM = 2000
AT_MARK_MM = 3000  # further from the mark, the line releases no doors

TRACTION = 1.215  # of an empty train, up to the speed of full power
FULL_POWER_M_S = 25 / 3.6
TRACTION_LAG_S = 0.15
TRACTION_RISE_S = 1.0
TRACTION_FALL_S = 0.6
CHANGEOVER_S = 1.5  # from full power until the brake may build

BRAKE = 1.3
WEAKEST_BRAKE = 1.12
STRONGEST_BRAKE = 1.43
BRAKE_RISE_S = 1.0
BRAKE_FALL_S = 0.8
SHORTEST_LAG_S = 0.05
LONGEST_LAG_S = 0.5

MOTORED_SHARE = 2 / 3  # of its weight
GRAVITY = 9.81
PER_PERMIL = 0.00981


def resistance(speed_m_s: float) -> float:
    """Running resistance."""
    return 0.012 + 0.00008 * speed_m_s * speed_m_s


def full_traction(speed_m_s: float) -> float:
    """What full power gives an empty train."""
    return TRACTION if speed_m_s <= FULL_POWER_M_S else TRACTION * FULL_POWER_M_S / speed_m_s
