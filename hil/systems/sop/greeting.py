"""How a loop greets the train that has found its block free (ACT-1, SUP-4).

It sends P, then the step, and then repeats P in short slots, since a gap at the joint may have hidden the first. No
second train can reach the block in that time: the first one's tail is still in its way.
"""

import math

from hil.telegram.codec import step_kmh

_STEP_SLOT_S = 0.32  # eight telegrams
_P_SLOT_S = 0.16  # four, of which a receiver needs three
_LASTS_S = 6.2  # by then a receiver that has heard no step has lost its limit anyway


class Greeting:
    """It begins as the antenna enters the block. Without arguments it is one that ended long ago."""

    def __init__(self, t_s: float = -math.inf, first_p_s: float = 0) -> None:
        self._steps_from_s = self._slots_from_s = t_s + first_p_s - 1e-6
        self._until_s = t_s + _LASTS_S
        self._rank = 0

    def has_sent_step(self, t_s: float) -> bool:
        return t_s >= self._steps_from_s

    def is_over(self, t_s: float) -> bool:
        return t_s >= self._until_s

    def sends_p(self, t_s: float, step: str) -> bool:
        """Whether P is sent now in place of this step. A step that has just fallen does not wait for its slot."""
        if not self.has_sent_step(t_s):
            return True
        rank = -1 if step == "0n" else step_kmh(step)
        if rank < self._rank:
            self._slots_from_s = t_s - 1e-6
        self._rank = rank
        return not self.is_over(t_s) and (t_s - self._slots_from_s) % (_STEP_SLOT_S + _P_SLOT_S) >= _STEP_SLOT_S
