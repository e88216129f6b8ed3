"""Blocking-time diagrams: a train, and the next one at the least headway."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from hil.systems.sop.line import Line
from hil.systems.sop.wayside.headway import Headway

_COLUMNS = 72
_BLOCKS_AROUND = 8
_MARGIN_PX, _LEAST_WIDTH_PX, _METRES_PER_PX, _PX_PER_S = 60, 800, 5, 1.5
_TRAIN_COLOURS, _LIMITING_COLOUR = ("#3b75af", "#8a8a8a"), "#c43a31"


def as_text(found: Headway, sign: int) -> Iterator[str]:
    """The blocks around the limiting one, with time running to the right."""
    limiting = found.limiting
    at = found.blockings.index(limiting)
    shown = found.blockings[max(at - _BLOCKS_AROUND, 0) : at + _BLOCKS_AROUND + 1]
    from_s = shown[0].from_s
    column_s = (max(each.to_s for each in shown) + found.least_s - from_s) / _COLUMNS
    yield f"block    from m  taken s  # a train, = the next; a column is {column_s:.1f} s"
    for each in shown:
        first, length, period = (round(t / column_s) for t in (each.from_s - from_s, each.time_s, found.least_s))
        bars = " " * first + ("#" * length).ljust(period) + "=" * length + "  limits" * (each is limiting)
        yield f"{each.block.index + 1:5} {each.block.from_m * sign:9.0f} {each.time_s:8.1f}  {bars}"


def as_svg(line: Line, found: Headway) -> str:
    """The whole line, with position to the right and time downwards."""
    from_m, to_m = found.blockings[0].block.from_m, found.blockings[-1].block.to_m
    px_per_m = max(1 / _METRES_PER_PX, _LEAST_WIDTH_PX / (to_m - from_m))
    least_s, limiting = found.least_s, found.limiting
    end_s = found.blockings[-1].to_s + least_s

    def x(position_m: float) -> float:
        return _MARGIN_PX + (position_m - from_m) * px_per_m

    def y(t_s: float) -> float:
        return _MARGIN_PX + t_s * _PX_PER_S

    def add(tag: str, text: str = "", **attributes: float | str) -> None:
        values = {key.replace("_", "-"): v if isinstance(v, str) else f"{v:.1f}" for key, v in attributes.items()}
        ElementTree.SubElement(svg, tag, values).text = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)

    size = {"width": f"{x(to_m) + _MARGIN_PX:.0f}", "height": f"{y(end_s) + _MARGIN_PX:.0f}"}
    svg = ElementTree.Element("svg", size, xmlns="http://www.w3.org/2000/svg", style="font: 12px sans-serif")
    add("rect", width="100%", height="100%", fill="white")
    add("text", f"{line.name}: least headway {least_s:.1f} s, set by block {limiting.block.index + 1}", x=10, y=20)
    for t_s in range(0, int(end_s), 60):
        add("line", x1=x(from_m), x2=x(to_m), y1=y(t_s), y2=y(t_s), stroke="#e4e4e4")
        add("text", f"{t_s} s", x=_MARGIN_PX - 6, y=y(t_s) + 4, text_anchor="end")
    for station in line.stations:
        at = x(station.stop_m)
        add("line", x1=at, x2=at, y1=y(0), y2=y(end_s), stroke="#bbbbbb")
        add("text", f"{station.name}, {station.stop_m * line.sign:g} m", x=at, y=y(0) - 10, text_anchor="middle")
    for later_s, colour in zip((0, least_s), _TRAIN_COLOURS, strict=True):
        for each in found.blockings:
            box = {"x": x(each.block.from_m), "width": each.block.length_m * px_per_m}
            box |= {"y": y(each.from_s + later_s), "height": each.time_s * _PX_PER_S}
            fill = _LIMITING_COLOUR if each is limiting else colour
            add("rect", "", fill=fill, fill_opacity="0.45", stroke="white", stroke_width="0.5", **box)
        points = " ".join(f"{x(moment.front_m):.1f},{y(moment.t_s + later_s):.1f}" for moment in found.run)
        add("polyline", points=points, fill="none", stroke="black")
    return ElementTree.tostring(svg, encoding="unicode") + "\n"
