"""SOP in channel A, written from docs/systems/sop alone (CMP-1).

The decoder is a sliding window with a code check by division. The logic is a chain of guard rules, one kind to a file,
which `Channel` asks in the order of the specification.
"""

from channel_a.core.channel import IDENTITY
from channel_a.sop.channel import Channel
from channel_a.sop.decoder import Decoder

__all__ = ["IDENTITY", "Channel", "Decoder"]
