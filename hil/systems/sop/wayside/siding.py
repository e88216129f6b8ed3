"""The turnback siding, which takes one train, and the route out of it (SUP-8, WAY-5)."""

import math
from collections.abc import Iterable

from firmware.records import MODE
from firmware.systems.sop.words import MODE_TBN
from hil.line.line import LOWEST_LIMIT_KMH
from hil.systems.sop.metro import LENGTH_M
from hil.systems.sop.wayside.journey import Journey
from hil.systems.sop.wayside.track import Track

_HEARD_S = 2  # from locking the route until a train before the points has heard its 0n


class Siding:
    """The route is locked against other trains, then proved clear, and only then set."""

    def __init__(self, points_m: float, track: Track, return_track: Track) -> None:
        self._points_m = points_m
        self._track, self._return_track = track, return_track
        self._holder: Journey | None = None  # the way in of the train whose route is locked; it keeps the siding
        self._locked_s = math.inf
        self._fouled = False

    def route(self, journey: Journey, all_journeys: Iterable[Journey], t_s: float) -> Journey:
        """The journey that this train is to go on with: the way back once that is set, the way in if it is given up."""
        rig, holder = journey.rig, self._holder
        if holder and holder.rig is not rig:
            return journey
        in_siding = rig.train.position_m - LENGTH_M >= self._points_m
        if not holder and (journey.backwards or not in_siding or rig.decision[MODE] != MODE_TBN):
            return journey
        others = [each for each in all_journeys if each.track is self._track and each.rig is not rig]
        if not holder:
            # A train on sight may first draw up to the platform.
            if not any(each.rig.train.speed_m_s and self._is_on_sight(each) for each in others):
                self._lock(journey, t_s)
            return journey
        if rig.train.position_m < self._points_m:
            holder.leave()
            self._lock(None, math.inf)
        elif in_siding and not rig.train.speed_m_s and rig.decision[MODE] not in (0, MODE_TBN):
            if journey.backwards:
                journey.leave()
            self._lock(None, math.inf)
            return holder
        else:
            self._show_fouled(not all(self._is_held(each, t_s) for each in others))
            if not journey.backwards and not self._fouled:
                return Journey(rig, self._return_track, t_s, self._return_track.line.stations[:1], backwards=True)
        return journey

    def _lock(self, holder: Journey | None, t_s: float) -> None:
        self._holder, self._locked_s = holder, t_s
        self._track.lock_siding(holder is not None)
        self._show_fouled(False)

    def _show_fouled(self, fouled: bool) -> None:
        """A train that may be over the points, or come there, stands on the return track too."""
        if fouled != self._fouled:
            self._fouled = fouled
            track = self._return_track
            (track.occupy if fouled else track.vacate)(track.line.block_at(-self._points_m))

    def _is_on_sight(self, journey: Journey) -> bool:
        return self._track.step(journey.block) in ("0", "0p")

    def _is_held(self, journey: Journey, t_s: float) -> bool:
        """Whether a train is sure not to reach the points: the cascade stops it before them, or it stands under 0n."""
        if self._track.cascade.reach_m(journey.block, LOWEST_LIMIT_KMH) <= self._points_m:
            return True
        has_heard = t_s >= self._locked_s + _HEARD_S and self._track.is_sending(journey.block)
        return has_heard and not journey.rig.train.speed_m_s and journey.front_m < self._points_m
