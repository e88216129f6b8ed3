"""What a protection system tells the core in each cycle."""


class Verdict:
    """A part keeps its value until the system sets it again. Power-up and `hold` clear all, which permits no speed.

    `mode`: for the decision; 1 is isolated.
    `limit_kmh`: the core lowers it to the design speed (SUP-6).
    `backwards`, `service`: true, or not 0, if the train is meant to run backwards; if the service brake is wanted.
    `demand`: how much harder than the train's setting the service brake must slow it here, in mm/s a cycle.
    `sides`: the doors that the track offers, 1 left and 2 right.
    `fault`: a reason for the emergency brake, or 0. The system keeps any latch for it.
    `refusal`, `restriction`: reasons to show if traction is cut, or 0.
    `status`: the system's own bits of the decision's status.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.mode = self.limit_kmh = self.backwards = self.service = self.demand = self.sides = 0
        self.fault = self.refusal = self.restriction = self.status = 0
