"""The train that SOP's lines are designed for (TRN-1)."""

from hil.core.stock import load_stock

METRO = load_stock("metro")
LENGTH_M = METRO.length_m
ANTENNA_M = METRO.antenna_m  # behind the front, and ahead of the tail for the far cab
