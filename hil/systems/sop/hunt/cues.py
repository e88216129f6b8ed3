"""What the adversary sees of a train under SOP, and the moments that it waits for: joints, thresholds and latches."""

from firmware import records as r
from firmware.systems.sop import words as w
from hil.hunt import cues
from hil.hunt.cues import Cue, Cues
from hil.systems.sop.bar import is_on_p20
from hil.systems.sop.bench import LineWorld
from hil.systems.sop.metro import ANTENNA_M, LENGTH_M
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.journey import Journey


class View(cues.View):
    world: LineWorld
    rig: Rig
    is_in_gap = False

    @property
    def journey(self) -> Journey:
        return self.world.journeys[self.rig.number]

    @property
    def to_joint_m(self) -> float:
        journey = self.journey
        return journey.block.to_m - journey.front_m + ANTENNA_M

    def is_in_siding(self) -> bool:
        turnback = self.world.turnback
        return bool(turnback and self.rig.train.position_m - LENGTH_M >= turnback.points_m)

    def is_on_obstacle(self) -> bool:
        journey = self.journey
        return any(each.from_m < journey.front_m < each.to_m + LENGTH_M for each in journey.track.obstacles)

    def near_joint(self) -> Cue:
        before_m = self.random.choice((0.5, 2, 5, 10, 20))
        least_m_s = self.random.choice((0.1, 3, 8))
        return lambda: self.to_joint_m < before_m and self.speed_m_s > least_m_s

    def cues(self, speed_m_s: float) -> Cues:
        """The order is part of what a seed means."""
        rig, side, common = self.rig, self.rig.trackside, super().cues(speed_m_s)
        return {
            "joint": (3, self.near_joint()),
            "entered": (1, lambda: self.speed_m_s > 1 and self.journey.block.length_m - self.to_joint_m < 1),
            "speed": common["speed"],
            "limit": common["limit"],
            "braked": common["braked"],
            "stopping": common["stopping"],
            "announced": (1.5, lambda: rig.decision[w.NEXT_KMH] == 0 and self.to_joint_m < 3 + self.speed_m_s),
            "barred": (1.5, lambda: rig.decision[r.STATUS] & w.BARRED),
            "overrun": (0.5, lambda: rig.decision[r.STATUS] & w.BARRED and self.to_joint_m < self.speed_m_s / 2),
            "braking": common["braking"],
            "rolling": common["rolling"],
            "leaving": common["leaving"],
            "held": common["held"],
            "mark": (1.5, lambda: side.doors and rig.doors_released),
            "p20": (0.5, lambda: is_on_p20(rig)),
            "obstacle": (0.5, self.is_on_obstacle),
            "siding": (3 * bool(self.world.turnback), lambda: self.is_in_siding() and not self.speed_m_s),
            "start": common["start"],
            "time": (1.5, self.after(0, 15)),
        }

    def patience_s(self, cue: str) -> float:
        return 45 if cue == "siding" else super().patience_s(cue)
