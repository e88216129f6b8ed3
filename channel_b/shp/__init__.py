"""SHP in channel B, written from docs/systems/shp alone (CMP-1). Start reading at `channel.py`.

The modules are private; the two names below are the interface.
"""

from ..core.channel import IDENTITY
from .channel import Channel

__all__ = ["IDENTITY", "Channel"]
