"""The road ahead: the gradient, the supply gaps, and the steps that the coming blocks will send."""

from firmware.systems.sop.ato import curves, inputs
from firmware.systems.sop.ato.bus import Protection
from firmware.systems.sop.ato.route import MOST_FREE, NODE_MM, Route
from firmware.systems.sop.ato.stock import PER_PERMIL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Generator, Iterator

_HORIZON_MM = 800_000  # the longest braking distance: from 85 km/h, down 60 per mille, on a weak brake
_SHORT_OF_ZERO_MM = 1000  # the front's stop before a block that sends 0; the antenna is 2 m further back
_BLOCKS_A_TURN = 4
_NODES_A_TURN = 12
_NEVER_MM = 1 << 29


class Road:
    """`targets` are where the speed must be down, each as position, km/h and the descent before it in per mille."""

    def __init__(self, route: Route) -> None:
        self._route = route
        self.forget()

    def forget(self) -> None:
        """For a new route. Until it has been surveyed, nothing is allowed."""
        self.targets: "list[tuple[int, int, int]]" = []
        self.gap_mm = (_NEVER_MM, _NEVER_MM)  # the next supply gap
        self.ceiling_kmh = 0
        self.stop_descent_permil = 0  # on wet rail, the steepest before the next station
        self._node_mm = _NEVER_MM
        self._slope = self._slope_per_mm = 0.0

    def slope(self, front_mm: int) -> float:
        """What the gradient under the train takes off its acceleration."""
        if not 0 <= front_mm - self._node_mm < NODE_MM:
            route = self._route
            node = route.node_before(front_mm)
            here, there = route.node(node)[0], route.node(node + 1)[0]
            self._node_mm = route.origin_mm + node * NODE_MM
            self._slope, self._slope_per_mm = here * PER_PERMIL / 10, (there - here) * PER_PERMIL / 10 / NODE_MM
        return self._slope + self._slope_per_mm * (front_mm - self._node_mm)

    def survey(self, block: int, front_mm: int, atp: Protection, rail: int, stop_mm: int) -> "Iterator[None]":
        """Works out the targets for the telegram that ATP obeys, a few blocks at a time.

        The map's ceilings and descents are for a full brake. On wet rail an obstacle is taken to stand in the first
        block that the telegram does not tell of, and the steepest descent on the way to each target counts.
        """
        route, next_kmh = self._route, atp.next_kmh
        obstacle = self._obstacle(block, atp)
        ceiling_kmh = route.block(block)[2]
        horizon_mm = route.block(block + 1)[0] + _HORIZON_MM
        if rail >= inputs.WET:
            obstacle, horizon_mm = min(obstacle, self._first_untold(block, atp)), _NEVER_MM
        targets = []
        lowest_kmh = 255
        for index in range(block + 1, route.blocks):
            from_mm, _, kmh, descent_permil = route.block(index)
            if index == block + 1 and next_kmh >= 0:
                kmh = min(kmh, next_kmh)
            elif obstacle - index <= MOST_FREE:
                kmh = min(kmh, route.step_kmh(index, obstacle - index - 1))
            if kmh < lowest_kmh:
                lowest_kmh = kmh
                targets.append((from_mm if kmh else from_mm - _SHORT_OF_ZERO_MM, kmh, descent_permil))
            if not kmh or from_mm > horizon_mm:
                break
            if not (index - block) % _BLOCKS_A_TURN:
                yield
        self.stop_descent_permil = (yield from self._steepen(targets, front_mm, stop_mm)) if rail >= inputs.WET else 0
        self.targets, self.ceiling_kmh = targets, ceiling_kmh
        self._find_gap(front_mm)

    def _first_untold(self, block: int, atp: Protection) -> int:
        if atp.free_blocks >= 0:
            return block + 1 + MOST_FREE
        return block + 2 + self._least_free(block + 1, atp.next_kmh)

    def _steepen(
        self, targets: "list[tuple[int, int, int]]", front_mm: int, stop_mm: int
    ) -> "Generator[None, None, int]":
        """Gives each target the steepest descent from here to it, and returns that to the stop or the last target."""
        route = self._route
        node, stop_node = route.node_before(front_mm), route.node_before(stop_mm) + 1
        steepest_permil = before_stop_permil = 0
        for index, (at_mm, kmh, _) in enumerate(targets):
            last_node = route.node_before(at_mm) + 1
            while node <= last_node:
                steepest_permil = max(steepest_permil, -(route.node(node)[0] // 10))
                if node <= stop_node:
                    before_stop_permil = steepest_permil
                node += 1
                if not node % _NODES_A_TURN:
                    yield
            targets[index] = (at_mm, kmh, steepest_permil)
        return before_stop_permil

    def _obstacle(self, block: int, atp: Protection) -> int:
        """The first block that may not be free.

        SOP-3 counts the free blocks, but may understate them (TEL-7). SOP-2W does not count, and neither tells of a
        temporary restriction: a next step that is lower than expected is taken for the beginning of a fall to 0.
        """
        route, free, next_kmh = self._route, atp.free_blocks, atp.next_kmh
        expected_kmh = route.block(block + 1)[1]
        obstacle = _NEVER_MM
        if 0 <= free < MOST_FREE:
            if route.step_kmh(block, min(free + 1, MOST_FREE - 1)) < atp.step_kmh:
                free = max(free, self._least_free(block, atp.step_kmh) - 1)
            obstacle, expected_kmh = block + 1 + free, route.step_kmh(block + 1, free - 1)
        elif free < 0 and next_kmh < 0:
            return block + 1 + self._least_free(block, atp.step_kmh)
        if 0 <= next_kmh < expected_kmh and (next_kmh < atp.step_kmh or free < 0):
            return min(obstacle, block + 2 + self._least_free(block + 1, next_kmh))
        return obstacle

    def _least_free(self, block: int, kmh: int) -> int:
        """How many blocks must be free for a block to send this step."""
        free = 0
        while free < MOST_FREE and self._route.step_kmh(block, free) < kmh:
            free += 1
        return free

    def _find_gap(self, front_mm: int) -> None:
        route = self._route
        index = route.gap_before(front_mm)
        if route.gaps and route.gap(index)[1] < front_mm:
            index += 1
        gap = route.gap(index) if index < route.gaps else (_NEVER_MM, _NEVER_MM)
        self.gap_mm = (gap[0], gap[1])

    def stop_mm(self) -> int:
        """Where a step of 0 keeps the front from going further."""
        return self.targets[-1][0] if self.targets and not self.targets[-1][1] else _NEVER_MM

    def limit_m_s(self, atp: Protection) -> float:
        """The speed to keep under here."""
        return curves.under_m_s(min(atp.limit_kmh, self.ceiling_kmh))
