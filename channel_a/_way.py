"""The way moved, by a vote of the three tachometers."""

from channel_a._compiler import const, micropython

_MOVING_SURPLUS_UM = const(20000)
_STANDING_SURPLUS_UM = const(40000)


class Way:
    """Follows the median of three running sums, so that no edge is lost when the wheels count in different samples."""

    def __init__(self) -> None:
        self.one_um = self.two_um = self.three_um = 0  # what each has run beyond the vote

    @micropython.native
    def vote(self, one_um: int, two_um: int, three_um: int) -> int:
        """Take each tachometer's travel in this sample, and return the way moved."""
        one_um += self.one_um
        two_um += self.two_um
        three_um += self.three_um
        low_um, median_um = one_um, two_um
        if low_um > median_um:
            low_um, median_um = median_um, low_um
        if median_um > three_um:
            median_um = max(low_um, three_um)

        most_um = _MOVING_SURPLUS_UM if median_um else _STANDING_SURPLUS_UM
        self.one_um = max(-most_um, min(one_um - median_um, most_um))
        self.two_um = max(-most_um, min(two_um - median_um, most_um))
        self.three_um = max(-most_um, min(three_um - median_um, most_um))
        if median_um:
            return median_um
        # One wheel that turns while two stand still is believed (ODO-4).
        return one_um + two_um + three_um - self.one_um - self.two_um - self.three_um
