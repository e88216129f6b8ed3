"""The way moved, by a vote of the three tachometers."""

from channel_a.core.compiler import const, micropython

_MOVING_SURPLUS_UM = const(20000)
_STANDING_SURPLUS_UM = const(40000)


class Way:
    """Follows the median of three running sums, so that no edge is lost when the wheels count in different samples."""

    def __init__(self) -> None:
        self.one_um = self.two_um = self.three_um = 0  # what each has run beyond the vote

    @micropython.viper
    def vote(self, one_um: int, two_um: int, three_um: int) -> int:
        """Take each tachometer's travel in this sample, and return the way moved."""
        one_um += int(self.one_um)
        two_um += int(self.two_um)
        three_um += int(self.three_um)
        low_um, median_um, high_um = one_um, two_um, three_um
        if low_um > median_um:
            low_um, median_um = median_um, low_um
        if median_um > high_um:
            median_um, high_um = high_um, median_um
        if low_um > median_um:
            low_um, median_um = median_um, low_um
        self.one_um = one_um - median_um
        self.two_um = two_um - median_um
        self.three_um = three_um - median_um

        most_um = _MOVING_SURPLUS_UM if median_um else _STANDING_SURPLUS_UM
        if high_um - median_um > most_um or median_um - low_um > most_um:
            trimmed_um = int(self._trim(most_um))
            if median_um == 0:
                return trimmed_um  # one wheel that turns while two stand still is believed (ODO-4)
        return median_um

    def _trim(self, most_um: int) -> int:
        """Hold each surplus within `most_um` either way. Returns the sum of what that took off them."""
        before_um = self.one_um + self.two_um + self.three_um
        self.one_um = max(-most_um, min(self.one_um, most_um))
        self.two_um = max(-most_um, min(self.two_um, most_um))
        self.three_um = max(-most_um, min(self.three_um, most_um))
        return before_um - self.one_um - self.two_um - self.three_um
