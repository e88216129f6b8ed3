"""SOP in channel B, written from docs/systems/sop alone (CMP-1). Start reading at `channel.py`.

The modules are private; the three names below are the interface.
"""

from ..core.channel import IDENTITY
from .channel import Channel
from .decoder import Decoder

__all__ = ["IDENTITY", "Channel", "Decoder"]
