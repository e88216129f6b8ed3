"""The dispatcher's orders and the pages for ATO, and how they get into the loop under a train (WAY-6).

Only SOP-3 has room for them. Only a train in TA is sent any, since nothing else would read them.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import lru_cache

from hil.line.line import AT_MARK_M
from hil.systems.sop.keys import Keys
from hil.systems.sop.rig import Rig
from hil.systems.sop.wayside.journey import Journey
from hil.telegram import codec
from hil.telegram.codec import Page, Step, Telegram
from hil.telegram.shaping import is_robust, shaped

START_OF_SERVICE_S = 6 * 3600

_PAGE_S = 0.2  # five copies, and then as many of the step, so that ATP's reception lamp stays on
_PAGES = (codec.PAGE_CORRECTION, codec.PAGE_DWELL, codec.PAGE_CLOCK_COARSE, codec.PAGE_CLOCK_FINE)
_DAY_S = 86_400


@dataclass(slots=True)
class Timing:
    """A change to a train's timetable."""

    correction_s: int = 0
    dwell_s: int = 0
    """0 is each station's own."""


@dataclass(slots=True)
class _Orders:
    hold: frozenset[str] = frozenset()
    skip: frozenset[str] = frozenset()
    recall: bool = False
    timing: Timing = field(default_factory=Timing)
    told: Timing = field(default_factory=Timing)
    page: Page | None = None  # the one being sent
    slot: int = -1  # and when


class Dispatcher:
    """Stations are named in lower case."""

    def __init__(self, trains: int, turns_back: bool) -> None:
        self._orders = {number: _Orders() for number in range(1, trains + 1)}
        self._turns_back = turns_back
        self._midnight_s: float = -START_OF_SERVICE_S

    def apply(self, t_s: float, keys: Keys) -> None:
        if keys.clock_s is not None:
            self._midnight_s = t_s - keys.clock_s
        for number, orders in self._orders.items():
            if keys.train not in (None, number):
                continue
            for key in ("hold", "skip"):
                if (names := getattr(keys, key)) is not None:
                    setattr(orders, key, frozenset(name.lower() for name in names))
            for key, holder in (("recall", orders), ("correction_s", orders.timing), ("dwell_s", orders.timing)):
                if (value := getattr(keys, key)) is not None:
                    setattr(holder, key, value)

    def told(self, rig: Rig) -> Timing:
        """What the pages have carried to a train so far."""
        return self._orders[rig.number].told

    def address(self, journey: Journey, t_s: float) -> None:
        """Adds what is meant for this train to the step that it hears. Call it after `Journey.listen`."""
        rig = journey.rig
        step = rig.trackside.telegram
        if rig.desk.mode != "TA" or not isinstance(step, Step) or step.format != "sop3":
            return
        orders, slot = self._orders[rig.number], int(t_s / _PAGE_S + 1e-6)
        if not slot % 2 or rig.train.speed_m_s or not (journey.platform or journey.front_m == journey.start_m):
            orders.page = None
        elif orders.slot != slot:
            orders.slot, orders.page = slot, self._page(step.address, _PAGES[slot // 2 % len(_PAGES)], orders, t_s)
        if orders.page:
            rig.trackside.telegram = orders.page
        elif order := self._order(journey, orders):
            rig.trackside.telegram = _with_order(step, order)

    def _page(self, address: int, page: int, orders: _Orders, t_s: float) -> Page | None:
        """None for one that a loop may not send (TEL-7)."""
        clock_s = int(t_s - self._midnight_s) % _DAY_S
        values = (60 + orders.timing.correction_s // 5, orders.timing.dwell_s, clock_s // 128, clock_s % 128)
        telegram = Page(address, values[_PAGES.index(page)], page=page)
        if not is_robust(telegram):
            return None
        if page == codec.PAGE_CORRECTION:
            orders.told.correction_s = orders.timing.correction_s
        elif page == codec.PAGE_DWELL:
            orders.told.dwell_s = orders.timing.dwell_s
        return telegram

    def _order(self, journey: Journey, orders: _Orders) -> int:
        if orders.recall:
            return codec.ORDER_RECALL
        if not (orders.hold or orders.skip or self._turns_back):
            return codec.ORDER_NONE
        stations, front_m = journey.track.line.stations, journey.front_m
        first = bisect_left(stations, front_m - AT_MARK_M, key=lambda station: station.stop_m)
        ahead = stations[first : first + 2]
        if ahead and (not journey.calls_at(ahead[0]) or ahead[0].name in journey.stopping_errors_m):
            here, ahead = ahead[0], ahead[1:]
            if here.name.lower() in orders.hold and here.stop_m <= front_m + AT_MARK_M:
                return codec.ORDER_HOLD
        if not ahead:
            return codec.ORDER_TURN_BACK if self._turns_back else codec.ORDER_NONE
        return codec.ORDER_SKIP if ahead[0].name.lower() in orders.skip - orders.hold else codec.ORDER_NONE


@lru_cache(maxsize=1024)
def _with_order(step: Step, order: int) -> Telegram:
    return shaped(replace(step, order=order))  # TEL-7
