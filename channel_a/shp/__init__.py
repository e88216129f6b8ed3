"""SHP in channel A, written from docs/systems/shp alone (CMP-1).

A sensor, a button and three alarms are small objects whose timers count up. `Channel` asks them in the order of the
specification.
"""

from channel_a.core.channel import IDENTITY
from channel_a.shp.channel import Channel

__all__ = ["IDENTITY", "Channel"]
