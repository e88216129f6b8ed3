"""Turns the surroundings into one board's input record, at the moment when that board samples."""

from collections.abc import Sequence
from math import floor

from firmware.records import IN_CONTACTS, IN_EDGES, IN_ELAPSED_US, IN_PHASES, READ_BACK_SHIFT
from hil.core.receiver import CYCLE_US, PHASES, Sensor, Stimulus
from hil.core.system import System


class Sampler:
    """Stands in for a board's drivers. Contacts and CAN frames change in the middle of the 20 ms."""

    def __init__(self, system: System, crystal_ppm: float) -> None:
        self._sensor: Sensor = system.part("sensor").Sensor(0)
        self._words = system.fitting.RECORD_WORDS[0]
        self._rate = 1 + crystal_ppm / 1e6
        self._sampled_us = -CYCLE_US / 2  # from the start of this 20 ms
        self._edges = [0.0, 0.0, 0.0]
        self._lost_edges = [0.0, 0.0, 0.0]
        self._contacts = 0
        self._can: Sequence[bytes] = ()

    def sample(self, stimulus: Stimulus, track: object, at_us: float, relays: int) -> tuple[list[int], Sequence[bytes]]:
        """The input record, and the CAN frames that have come, `at_us` into the 20 ms."""
        share = at_us / CYCLE_US
        record = [0] * self._words
        record[IN_ELAPSED_US] = int((at_us - self._sampled_us) * self._rate)
        self._sampled_us = at_us - CYCLE_US

        lost_phase = stimulus.faults.lost_phase
        for index, end in enumerate(stimulus.edges):
            start = self._edges[index]
            self._edges[index] = end
            angle = start + (end - start) * share
            record[IN_PHASES + index] = PHASES[floor(angle) % 6]
            if lost_phase[index]:
                record[IN_PHASES + index] &= ~1
                self._lost_edges[index] += (end - start) / 3
            record[IN_EDGES + index] = floor(angle - self._lost_edges[index]) & 0xFFFF

        can = self._can
        if share < 0.5:
            record[IN_CONTACTS] = self._contacts | relays << READ_BACK_SHIFT
            self._can = stimulus.can
        else:
            record[IN_CONTACTS] = stimulus.contacts | relays << READ_BACK_SHIFT
            can = [*can, *stimulus.can] if can else stimulus.can
            self._can = ()
        self._contacts = stimulus.contacts
        self._sensor.sample(track, share, record)
        return record, can
