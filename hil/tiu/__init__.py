"""The train's side of the CAN bus."""

from pathlib import Path

BIT_RATE = 125_000
DBC_PATH = Path(__file__).with_name("sop_atp.dbc")
"""What `atp schema can` writes for the first system."""
