"""Automatic driving (ATO-1 to ATO-5): not vital, on a board of its own, and always under ATP.

See docs/systems/sop/ato.md.

It uses no arithmetic but the four operations and the square root, which CPython and MicroPython round alike. Positions
and times are integers, since a Pico's floats have only 24 bits.
"""
