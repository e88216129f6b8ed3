"""A board's end of the link, as the cycle makes it."""

from firmware.tiu import TrainLink
from tests.support import SOP

DECISION_WORDS = SOP.fitting.RECORD_WORDS[2]


def train_link(identity, wiring, design_speed_kmh=90):
    return TrainLink(identity, wiring, SOP.fitting.REPORTED_WORDS[0], SOP.fitting.can_frames(design_speed_kmh))
