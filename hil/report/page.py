"""The report as one HTML page, with no script and nothing to fetch."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from hil.bench.run import Result
from hil.report import charts
from hil.report.account import Account
from hil.report.interventions import ACTIONS, Intervention, Interventions
from hil.report.markup import element
from hil.report.recording import Recording

_STYLE = Path(__file__).with_name("style.css")
_NOTHING_FROM_OUTSIDE = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_SLICES_A_PAGE, _MOST_SLICES, _LEAST_SLICES = 24_000, 6000, 600
_MOST_OPEN_ROWS = 30
_Cell = Element | str


class Page:
    """Give each run an observer from `recording`, and `add` both when it has ended."""

    def __init__(self, trains: int) -> None:
        """`trains` counts those of all runs: the more there are, the coarser each is drawn."""
        self._most_slices = min(max(_SLICES_A_PAGE // trains, _LEAST_SLICES), _MOST_SLICES)
        self._runs: list[tuple[Account, list[Element]]] = []

    def recording(self) -> Recording:
        return Recording(self._most_slices)

    def add(self, account: Account, recording: Recording) -> None:
        self._runs.append((account, list(_run(account, recording))))

    def html(self) -> str:
        failed = sum(not account.result.passed for account, _ in self._runs)
        if len(self._runs) == 1:
            account, content = self._runs[0]
            title, subtitle = account.name, account.result.scenario.title
        else:
            title, subtitle = f"{len(self._runs)} scenarios", f"{len(self._runs) - failed} passed, {failed} failed"
            content = [_folded_run(*run) for run in sorted(self._runs, key=lambda run: run[0].result.passed)]
        head = element(
            "head",
            element("meta", charset="utf-8"),
            element("meta", name="viewport", content="width=device-width, initial-scale=1"),
            element("meta", http_equiv="Content-Security-Policy", content=_NOTHING_FROM_OUTSIDE),
            element("link", rel="icon", href="data:,"),
            element("title", f"{title}: {'failed' if failed else 'passed'}"),
            element("style", _STYLE.read_text(encoding="utf-8")),
        )
        names = element(
            "div", element("p", "Bench report", class_="kind"), element("h1", title), element("p", subtitle)
        )
        body = element(
            "body",
            element("header", names, _badge(not failed, "passed")),
            element("main", *content),
            element("footer", f"sop-atp {version('sop-atp')}. Not certified; not for passenger service."),
        )
        return "<!DOCTYPE html>\n" + tostring(element("html", head, body, lang="en"), "unicode", method="html") + "\n"


def _folded_run(account: Account, content: Sequence[Element]) -> Element:
    passed, title = account.result.passed, account.result.scenario.title
    summary = element("summary", _badge(passed, "passed"), element("b", account.name), element("span", title))
    return element("details", summary, element("div", *content), class_="run", open=None if passed else "")


def _run(account: Account, recording: Recording) -> Iterator[Element]:
    result, meanings = account.result, account.result.timeline.meanings
    yield _facts(account, recording)
    yield _section("Verdicts", _verdicts(result), *(element("p", line, class_="note") for line in result.summary))
    if recording.line and len(recording.trains) > 1:
        chart = charts.time_distance(recording, recording.line, result.end_s)
        yield _section("Time and distance", _figure([chart], speed="front", tail="tail"))
    shown = {each.moment.train for each in recording.close_ups} or {1}
    for train in recording.trains:
        sections = list(_train(account, recording, train))
        yield from sections if len(recording.trains) == 1 else [_folded(f"Train {train}", sections, train in shown)]
    if recording.close_ups:
        yield _section("Cycle by cycle", element("div", *_close_ups(recording, meanings), class_="close-ups"))
    yield _section("Interventions", *_interventions(account.interventions, len(recording.trains) > 1, meanings))
    yield _section("Timeline", *_timeline(result))


def _facts(account: Account, recording: Recording) -> Element:
    result, scenario = account.result, account.result.scenario
    top_kmh = max((point.speed_kmh for record in recording.trains.values() for point in record.points), default=0)
    facts = {
        "Simulated": f"{result.end_s:g} s",
        "System": scenario.SYSTEM.name,
        "Train": scenario.train.stock or scenario.SYSTEM.stock,
        "Back end": account.backend,
        "Trains": str(len(recording.trains)),
        "Top speed": f"{top_kmh:.1f} km/h",
        "Seed": str(scenario.seed),
        "Requirements": ", ".join(scenario.requirements),
    }
    return element("dl", *(element("div", element("dt", k), element("dd", v)) for k, v in facts.items() if v))


def _verdicts(result: Result) -> Element:
    rows = [(verdict.held, verdict.expectation, verdict.detail) for verdict in result.verdicts]
    for each in result.violations:
        rows.append((False, f"Safety check {each.check}", f"train {each.train}, {each.t_s:.2f} s: {each.description}"))
    if not result.violations:
        rows.append((True, "Every safety check", ""))
    cells = ((_badge(held, "held"), what, seen) for held, what, seen in rows)
    return _table({"Verdict": "narrow", "Expected": "", "Seen": "faint"}, cells)


def _train(account: Account, recording: Recording, train: int) -> Iterator[Element]:
    meanings = account.result.timeline.meanings
    if strips := list(charts.speed_over_distance(recording, train, account.interventions.entries, meanings)):
        keys = {"speed": "true speed", "limit": "supervised limit"}
        keys |= {"cascade": "each block's step"} if recording.ceilings(train) else {}
        keys |= {"obstacle": "obstacle"} if recording.obstacles else {}
        figure = _figure(strips, **keys, service_brake="service brake", emergency_brake="emergency brake")
        yield _section("Speed over distance", figure)
    strips = list(charts.time_chart(recording, train, account.result.timeline.entries))
    keys = {"speed": "true speed", "measured": "measured speed", "limit": "supervised limit", "event": "event"}
    keys |= {"danger": "safety check fails"} if account.result.violations else {}
    yield _section("Orders, clocks and relays", _figure(strips, **keys))


def _close_ups(recording: Recording, meanings: Mapping[str, str]) -> Iterator[Element]:
    for each in recording.close_ups:
        row = each.moment
        train = f", train {row.train}" if len(recording.trains) > 1 else ""
        why = f": {meanings[row.reason]}" if row.reason in meanings else ""
        caption = element("figcaption", element("b", f"{each.what} at {row.t_s:.2f} s{train}"), why)
        yield element("figure", caption, charts.close_up(each))


def _interventions(
    interventions: Interventions, several_trains: bool, meanings: Mapping[str, str]
) -> Iterator[Element]:
    if not interventions.entries:
        yield element("p", "The system did not intervene.", class_="note")
        return
    columns = {"Time, s": "number", "Lasts, s": "number", "Train": "number", "Action": "narrow", "Reason": ""}
    columns |= {"Position, m": "number", "Speed, km/h": "number", "Limit, km/h": "number"}
    rows = [_intervention(each, meanings) for each in interventions.entries]
    if not several_trains:
        del columns["Train"]
        rows = [row[:2] + row[3:] for row in rows]
    if len(rows) <= _MOST_OPEN_ROWS:
        yield _table(columns, rows)
        return
    totals = sorted(interventions.totals.items(), key=lambda total: (ACTIONS.index(total[0][0]), -total[1]))
    counted: list[list[_Cell]] = [
        [str(times), _action(action), _reason(why, meanings)] for (action, why), times in totals
    ]
    yield _table({"Times": "number narrow", "Action": "narrow", "Reason": ""}, counted)
    yield _folded(f"One by one ({len(rows)})", [_table(columns, rows), _left_out(interventions.left_out)], False)


def _intervention(each: Intervention, meanings: Mapping[str, str]) -> list[_Cell]:
    return [
        f"{each.from_s:.2f}",
        "to the end" if each.to_s is None else f"{each.to_s - each.from_s:.2f}",
        str(each.train),
        _action(each.action, each.times),
        _reason(each.reason, meanings),
        f"{each.position_m:z.1f}",
        f"{each.speed_kmh:z.1f}",
        str(each.permitted_kmh),
    ]


def _action(action: str, times: int = 1) -> Element:
    words = action.replace("_", " ") + (f", {times} times" if times > 1 else "")
    return element("strong" if action == "emergency_brake" else "span", words)


def _reason(reason: str, meanings: Mapping[str, str]) -> Element:
    return element("span", meanings.get(reason, ""), " ", element("code", reason))


def _timeline(result: Result) -> Iterator[Element]:
    timeline = result.timeline
    rows = [
        [
            f"{each.t_s:.2f}",
            each.kind,
            f"train {each.train}: " * bool(timeline.several_trains and each.train) + each.text,
        ]
        for each in timeline.entries
    ]
    table = _table({"Time, s": "number narrow", "Kind": "narrow faint", "What happened": ""}, rows)
    if len(rows) <= _MOST_OPEN_ROWS:
        yield table
    else:
        yield _folded(f"{len(rows)} lines", [table, _left_out(timeline.left_out)], False)


def _left_out(count: int) -> Element | None:
    return element("p", f"{count} later ones were not kept; --trace has every cycle.", class_="note") if count else None


def _section(title: str, *content: Element) -> Element:
    return element("section", element("h2", title), *content)


def _folded(title: str, content: Sequence[Element | None], is_open: bool) -> Element:
    return element("details", element("summary", title), *content, open="" if is_open else None)


def _badge(good: bool, word: str) -> Element:
    return element("span", f"✓ {word}" if good else "✕ FAILED", class_="badge " + ("good" if good else "bad"))


def _table(columns: dict[str, str], rows: Iterable[Sequence[_Cell]]) -> Element:
    """`columns` gives each heading its style."""

    def line(tag: str, cells: Iterable[_Cell]) -> Element:
        styled = zip(cells, columns.values(), strict=True)
        return element("tr", *(element(tag, cell, class_=style or None) for cell, style in styled))

    table = element("table", element("thead", line("th", columns)), element("tbody", *(line("td", r) for r in rows)))
    return element("div", table, class_="wide")


def _figure(strips: Sequence[Element], **keys: str) -> Element:
    """Charts under their legend, which gives the words for each style."""
    samples = {"cascade": "M0 2h26v12h-26Z", "obstacle": "M13 15v-13m-5 0h10"}
    samples |= {style: f"M13 15{shape}" for style, shape in charts.SHAPES.items()}
    legend = [
        element("span", element("svg", element("path", d=samples.get(style, "M0 8h26"), class_=style)), words)
        for style, words in keys.items()
    ]
    return element("figure", element("figcaption", *legend, class_="legend"), element("div", *strips, class_="wide"))
