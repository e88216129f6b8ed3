"""SOP's loops on the bench's side of the page: what they send, and what a board hears of it."""

from firmware.systems.sop.words import HEARD
from hil.cab.strip import Section, Strip
from hil.core.receiver import BoardView
from hil.line.line import Station
from hil.systems.sop.rig import Rig
from hil.systems.sop.stand import Stand
from hil.systems.sop.wayside.world import Wayside
from hil.telegram.codec import PAGE_FREE, Step, from_message, step_kmh


def hears(board: BoardView) -> str:
    if board.measurement[HEARD] <= 0:
        return ""
    telegram = from_message(board.measurement[HEARD])
    if isinstance(telegram, Step):
        return f"{telegram.step} from loop {telegram.address}"
    return f"{'P' if telegram.page == PAGE_FREE else f'page {telegram.page}'} from loop {telegram.address}"


def draw(strip: Strip, world: Stand | Wayside, rig: Rig) -> None:
    if isinstance(world, Wayside):
        _draw_blocks(strip, world, rig)
    else:
        _draw_loop(strip, rig)


def _draw_loop(strip: Strip, rig: Rig) -> None:
    side = rig.trackside
    telegram = (side.telegram or side.far_telegram) if rig.antennas.hear_loop else None
    step = telegram.step if isinstance(telegram, Step) else None
    kmh, label = (step_kmh(step), step) if step else (0, "P" if telegram else "silent")
    strip.sections = [Section(strip.from_m, strip.to_m, kmh, label, telegram.address if telegram else None, True)]


def _draw_blocks(strip: Strip, world: Wayside, rig: Rig) -> None:
    """Each with the step that it sends when occupied. A train that turns back is on a track of its own."""
    journey = world.journeys[rig.number]
    track, line = journey.track, journey.track.line
    blocks = line.blocks[line.block_at(strip.from_m).index : line.block_at(strip.to_m).index + 1]
    strip.sections = [
        Section(block.from_m, block.to_m, step_kmh(step), step, block.address, track.is_occupied(block))
        for block, step in zip(blocks, map(track.step, blocks), strict=True)
    ]
    strip.obstacles, strip.restrictions = [*track.obstacles, track.end], list(track.limits)
    if world.turnback and not journey.backwards:
        strip.stations.append(Station("Siding", world.turnback.stop_m, side=""))
