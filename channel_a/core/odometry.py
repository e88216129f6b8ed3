"""This channel's own speed and distance, from those of its three tachometers that it still believes."""

from channel_a.core.agreement import Agreement
from channel_a.core.compiler import const, micropython
from channel_a.core.lead import Lead
from channel_a.core.plausibility import ALL_THREE, CONDEMNING_SCORE, are_beyond_doubt, judge
from channel_a.core.speed import Speed
from channel_a.core.tachometer import WINDOW_SAMPLES, Tachometer
from channel_a.core.way import Way

TYPE_CHECKING = False
if TYPE_CHECKING:
    from channel_a.core.compiler import Record

_IN_ELAPSED_US = const(0)
_IN_EDGES = const(3)
_IN_PHASES = const(6)

_CYCLE_US = const(20000)
_MIN_ELAPSED_US = const(10000)
_MAX_ELAPSED_US = const(40000)


class Odometry:
    """Speed and travel from three tachometers (ODO-1). A restart changes nothing here."""

    def __init__(self, wheel1_mm: int, wheel2_mm: int, wheel3_mm: int, pulses_per_rev: int) -> None:
        self.one = Tachometer(0b001, wheel1_mm, pulses_per_rev)
        self.two = Tachometer(0b010, wheel2_mm, pulses_per_rev)
        self.three = Tachometer(0b100, wheel3_mm, pulses_per_rev)
        self.lead = Lead()
        self.way = Way()
        self.speed = Speed()
        self.window_us = [_CYCLE_US] * WINDOW_SAMPLES
        self.sum_us = _CYCLE_US * WINDOW_SAMPLES
        self.slot = 0
        self.counters_noted = False
        self.sampled = False  # the last sample was not dropped
        self.condemned = 0

    def condemn_all(self) -> None:
        self.condemned = ALL_THREE
        self.one.score = self.two.score = self.three.score = CONDEMNING_SCORE

    def acquit_all(self) -> None:
        self.condemned = self.one.score = self.two.score = self.three.score = 0

    @micropython.native
    def sample(self, inputs: "Record", powered: bool, agreed: Agreement) -> int:
        """Take one sample from the input record, and return the way moved in it, in micrometres."""
        elapsed_us = inputs[_IN_ELAPSED_US]
        if not (self.counters_noted and _MIN_ELAPSED_US <= elapsed_us <= _MAX_ELAPSED_US):
            self._drop_sample(inputs)
            return 0

        one, two, three = self.one, self.two, self.three
        slot = self.slot
        self.slot = (slot + 1) % WINDOW_SAMPLES
        self.sum_us += elapsed_us - self.window_us[slot]
        self.window_us[slot] = elapsed_us
        window_10us = self.sum_us // 10
        one_um = one.sample(inputs[_IN_EDGES], inputs[_IN_PHASES], slot, window_10us)
        two_um = two.sample(inputs[_IN_EDGES + 1], inputs[_IN_PHASES + 1], slot, window_10us)
        three_um = three.sample(inputs[_IN_EDGES + 2], inputs[_IN_PHASES + 2], slot, window_10us)

        if self.condemned or agreed.spin or not are_beyond_doubt(one, two, three):
            self._judge_all(powered, agreed.spin)
        if self.condemned:
            lead_mm_s = self.lead.of_fewer(one.size_mm_s, two.size_mm_s, three.size_mm_s, self.condemned)
        else:
            lead_mm_s = self.lead.of_three(one.size_mm_s, two.size_mm_s, three.size_mm_s, powered, agreed)
        if self.speed.follow(lead_mm_s, one_um | two_um | three_um != 0):
            self.condemn_all()
        self.sampled = True
        return self.way.vote(one_um, two_um, three_um)

    def _drop_sample(self, inputs: "Record") -> None:
        self.one.edges = inputs[_IN_EDGES]
        self.two.edges = inputs[_IN_EDGES + 1]
        self.three.edges = inputs[_IN_EDGES + 2]
        self.counters_noted = True
        self.sampled = self.speed.blind = self.lead.apart = self.lead.spin = False

    def _judge_all(self, powered: bool, spin: bool) -> None:
        """Each is judged against the set as it stood before this sample."""
        one, two, three = self.one, self.two, self.three
        before = self.condemned
        self.condemned = (
            judge(one, two, three, before, powered, spin)
            | judge(two, three, one, before, powered, spin)
            | judge(three, one, two, before, powered, spin)
        )
