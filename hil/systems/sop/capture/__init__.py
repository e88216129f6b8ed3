"""Captures of a loop: reading them, and writing the signal. Private; the interface is `atp encode` and `atp decode`."""
