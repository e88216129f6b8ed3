"""Channel A, written from the specification alone (CMP-1): `core`, and one folder for each protection system.

The package itself offers SOP's names. Images leave this code out, so no module of the channel imports from here.
"""

from channel_a.sop import IDENTITY, Channel, Decoder

__all__ = ["IDENTITY", "Channel", "Decoder"]
