"""Parameters that tests of several subjects run through."""

import pytest

from tests.channel_b.rig import TN, Rig

each_axle = pytest.mark.parametrize("axle", range(3))
either_direction = pytest.mark.parametrize("sign", [1, -1])
either_side = pytest.mark.parametrize("side", ["mine", "theirs"])
either_restart = pytest.mark.parametrize("restart", [Rig.hold, lambda rig: rig.select(TN).run()])
either_way = pytest.mark.parametrize(("one", "other"), [("mine", "theirs"), ("theirs", "mine")])
