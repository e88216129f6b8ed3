"""Channel B of the two-channel receiver, written from the specification alone (CMP-1).

Its methods: each step of a cycle turns the situation into condition bits, and tables turn those into outcomes. Latches
are a bit set, timers count down, odometry takes differences of wrapping positions, and the code check sums the columns
of a parity-check matrix. `core` is what every protection system shares, and each other folder is one system. The three
names below are SOP's. Images leave this file's code out, so nothing in the channel imports from it.
"""

from .sop import IDENTITY, Channel, Decoder

__all__ = ["IDENTITY", "Channel", "Decoder"]
