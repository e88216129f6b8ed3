"""Another track's loop, heard in place of a train's own."""

from functools import lru_cache

from hil.systems.sop.keys import Keys
from hil.systems.sop.line import Block
from hil.systems.sop.trackside import FOREIGN_ADDRESSES, P_LASTS_S
from hil.systems.sop.wayside.journey import Journey
from hil.telegram.codec import Page, Step, Telegram
from hil.telegram.shaping import shaped


@lru_cache(maxsize=256)
def _foreign(block: Block, is_free: bool) -> Telegram:
    address = (block.address + FOREIGN_ADDRESSES) % 256
    return shaped(Page(address, 0, block.format) if is_free else Step(address, "85", block.format))


class Crosstalk:
    """Beside each block lies a foreign one, which sends P for 0.7 s and then 85."""

    def __init__(self, trains: int) -> None:
        self._numbers = range(1, trains + 1)
        self._met: dict[int, tuple[Block, float] | None] = {}  # by train: the block beside it, and since when

    def apply(self, keys: Keys) -> None:
        if keys.loop is None and keys.loop_bits is None:
            return
        for number in [keys.train] if keys.train else self._numbers:
            self._met.pop(number, None)
            if keys.loop == "crosstalk":
                self._met[number] = None

    def overlay(self, journey: Journey, t_s: float) -> None:
        """Call it last, once the train's `trackside` has been set. A train is activated before it meets any."""
        number, side, block = journey.rig.number, journey.rig.trackside, journey.block
        side.crosstalk = number in self._met and t_s > journey.started_s
        if not side.crosstalk:
            return
        met = self._met[number]
        if not met or met[0] is not block:
            met = self._met[number] = block, t_s
        telegram, loop = _foreign(block, t_s < met[1] + P_LASTS_S), -1 - block.index
        side.step = None
        if journey.backwards:
            side.far_telegram, side.far_loop = telegram, loop
        else:
            side.telegram, side.loop = telegram, loop
