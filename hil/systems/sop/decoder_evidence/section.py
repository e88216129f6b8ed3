"""The evidence for the decoders: TEL-2 and TEL-4 to TEL-7."""

import io
import random

import numpy as np

from hil.evidence.markdown import table as _table
from hil.evidence.section import Section
from hil.systems.sop.decoder_evidence import rates
from hil.systems.sop.decoder_evidence.mixtures import drifting_chance
from hil.systems.sop.decoder_evidence.rates import Census, Floats
from hil.systems.sop.decoder_evidence.trials import (
    DECODERS,
    FAULTS,
    accepted_errors,
    draw_telegrams,
    simulate,
    try_fault,
)
from hil.telegram.codec import LENGTH, STEPS, Format, Page, Step, Telegram
from hil.telegram.shaping import to_send

Part = tuple[bool, str]  # whether it held, and its Markdown

LIMIT_AN_HOUR = 1e-9  # TEL-7
INVERTED_LIMIT_AN_HOUR = 1e-5  # what the specification states for inverted polarity with noise
ERROR_RATES = np.geomspace(1e-4, 0.5, 400)
# With bit 38 of a frame that starts 44 bits late wrong, this reads as 70 km/h from the same address.
FRAGILE = Step(181, "40", next="55", free=5, order=4)
_ORDINARY = Step(17, "60", next="55", free=3)
_NAMES: dict[Format, str] = {"sop3": "SOP-3", "sop2w": "SOP-2W"}
_PLOT = "decoder-false-acceptance.svg"
_MOST_DEVIATIONS = 4


def _few_errors(quick: bool) -> Part:
    rows, held = [], True
    for format in LENGTH:
        telegrams = draw_telegrams(format, 1 if quick else 6)
        for name, make in DECODERS.items():
            counts = np.array([[accepted_errors(make, each, weight) for weight in range(4)] for each in telegrams])
            accepted, tried = counts[:, 1:].sum(axis=(0, 1)).tolist()
            clean = int(counts[:, 0, 0].sum())
            held &= accepted == 0 and clean == len(telegrams)
            rows.append((_NAMES[format], name, f"{clean} of {len(telegrams)}", tried, accepted))
    table = _table(["format", "channel", "clean telegrams accepted", "errors tried", "errors accepted"], rows)
    return held, f"### Every error of 1, 2 and 3 bits (TEL-2, TEL-5)\n\n{table}"


def _line_faults(quick: bool) -> Part:
    outcomes = {fault.name: try_fault(fault, 1 if quick else 6) for fault in FAULTS}
    rows = [(name, each.streams, each.wrong, each.differing) for name, each in outcomes.items()]
    table = _table(["fault", "streams", "something false heard", "A and B differ"], rows)
    held = all(each.streams and not each.wrong and not each.differing for each in outcomes.values())
    return held, f"### Faults on the line (TEL-4, TEL-6)\n\n{table}"


def _rotations(censuses: dict[Format, Census]) -> Part:
    rows = [
        (
            _NAMES[format],
            each.messages,
            each.valid_rotations,
            f"{each.not_robust:,} ({each.not_robust / each.messages:.2%})",
        )
        for format, each in censuses.items()
    ]
    table = _table(["format", "messages searched", "valid rotations", "not robust"], rows)
    return not any(each.valid_rotations for each in censuses.values()), f"### Rotations (TEL-6)\n\n{table}"


def _an_hour(format: Format, counts: Floats, copies: int) -> Floats:
    return rates.chance(counts, ERROR_RATES, copies) * rates.BITS_AN_HOUR / LENGTH[format]


def _curves(censuses: dict[Format, Census]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """False telegrams an hour: the bounds that TEL-7 is held to, and others to compare them with."""
    bounds, others = {}, {}
    for format, name in _NAMES.items():
        aligned = rates.weight_enumerator(format)
        foreign = rates.other_format_chance(format, ERROR_RATES) * rates.BITS_AN_HOUR / LENGTH[format]
        bounds[f"{name}, any robust telegram (bound)"] = (
            _an_hour(format, aligned + censuses[format].worst_robust, 3) + foreign
        )
        others[f"{name}, frames in the right place only"] = _an_hour(format, aligned, 3)
    others["SOP-3, a telegram that is not robust"] = _an_hour("sop3", rates.spectrum(FRAGILE, "sop3"), 3)
    others["SOP-3, right place, two copies (may only restrict)"] = _an_hour("sop3", rates.weight_enumerator("sop3"), 2)
    return bounds, others


def _false_acceptance(bounds: dict[str, Floats], others: dict[str, Floats]) -> Part:
    weights = [(name, *map(int, rates.weight_enumerator(format)[1:9])) for format, name in _NAMES.items()]
    peaks = [
        (name, f"{each.max():.1e}", f"{ERROR_RATES[each.argmax()]:.3f}") for name, each in (bounds | others).items()
    ]
    parts = [
        "### False telegrams an hour (TEL-7)",
        _table(["telegrams at distance", *map(str, range(1, 9))], weights),
        _table(["sent", "an hour, at worst", "at a bit error rate of"], peaks),
        f"The limit is {LIMIT_AN_HOUR:g}. It holds only where transmitters send robust telegrams.",
        f"![False telegrams an hour against the bit error rate]({_PLOT})",
    ]
    return all(each.max() < LIMIT_AN_HOUR for each in bounds.values()), "\n\n".join(parts)


def _plot(bounds: dict[str, Floats], others: dict[str, Floats]) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 6), layout="constrained")
    axes = figure.subplots()
    for name, curve in (bounds | others).items():
        axes.loglog(ERROR_RATES, curve, "-" if name in bounds else "--", label=name)
    axes.axhline(LIMIT_AN_HOUR, color="black", linestyle=":", label="TEL-7's limit")
    axes.set(xlabel="bit error rate", ylabel="false telegrams an hour", xlim=(1e-4, 0.5), ylim=(1e-20, 1))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    text = io.StringIO()
    with rc_context({"svg.hashsalt": "", "svg.fonttype": "none"}):  # the same text on every run
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def _expected(telegram: Telegram, error_rate: float, copies: int) -> float:
    # A single frame of the other length is within reach of a few errors; two in a row are not.
    formats = list(LENGTH) if copies == 1 else [telegram.format]
    at = np.array([error_rate])
    return sum(float(rates.chance(rates.spectrum(telegram, format), at, copies)[0]) for format in formats)


def _simulation(quick: bool) -> Part:
    scale = 1 if quick else 10
    cases = [
        ("SOP-3", _ORDINARY, 0.05, 1, 12_000 * scale),
        ("SOP-3", _ORDINARY, 0.1, 1, 12_000 * scale),
        ("SOP-2W", Step(200, "58", "sop2w"), 0.1, 1, 12_000 * scale),
        ("SOP-3, not robust", FRAGILE, 0.02, 1, 12_000),
        ("SOP-3, not robust", FRAGILE, 0.02, 2, 60_000 * scale),
    ]
    rows, held = [], True
    for name, telegram, error_rate, copies, frames in cases:
        expected = frames * _expected(telegram, error_rate, copies)
        seen = [simulate(make, telegram, error_rate, frames)[copies - 1] for make in DECODERS.values()]
        held &= all(abs(count - expected) <= _MOST_DEVIATIONS * expected**0.5 for count in seen)
        rows.append((name, error_rate, copies, frames, f"{expected:.1f}", *seen))
    table = _table(["sent", "bit error rate", "false copies in a row", "telegrams", "calculated", "A", "B"], rows)
    return held, f"### The calculation against simulation\n\n{table}"


def _inverted_polarity(censuses: dict[Format, Census]) -> Part:
    rows, held = [], True
    for format, name in _NAMES.items():
        near = censuses[format].worst_inverted
        foreign = rates.other_format_chance(format, ERROR_RATES, inverted=True) * rates.BITS_AN_HOUR / LENGTH[format]
        curve = _an_hour(format, near, 3) + foreign
        held &= curve.max() < INVERTED_LIMIT_AN_HOUR
        rows.append((name, *map(int, near[1:4]), f"{curve.max():.1e}", f"{ERROR_RATES[curve.argmax()]:.3f}"))
    headings = ["sent", "telegrams at 1 error", "at 2", "at 3", "an hour, at worst (bound)", "at a bit error rate of"]
    return held, (
        f"### Outside TEL-7: inverted polarity with noise\n\n{_table(headings, rows)}\n\n"
        f"The stated limit is {INVERTED_LIMIT_AN_HOUR:g}, for each hour in that state."
    )


def _neighbours(format: Format, count: int) -> list[tuple[Telegram, Telegram]]:
    """What two loops in a row send. The second one's block is free in every other pair."""
    draw, pairs = random.Random(0), []
    for number in range(count):
        address = draw.randrange(256)
        own, ahead, after = draw.choices(STEPS[format], k=3)
        free = Page((address + 1) % 256, draw.randrange(30, 301, 1 if format == "sop3" else 10), format)
        second = free if number % 2 else Step(free.address, ahead, format, next=after)
        pairs.append((to_send(Step(address, own, format, next=ahead)), to_send(second)))
    return pairs


def _two_loops(quick: bool) -> str:
    rows = []
    for format, name in _NAMES.items():
        pairs = _neighbours(format, 100 if quick else 5000)
        in_step = [rates.crosstalk_chance(*pair) for pair in pairs]
        apart = [max(drifting_chance(a, b), drifting_chance(b, a)) for a, b in pairs[: 2 if quick else 300]]
        for timing, chances in (("in step", in_step), ("at the rates of their addresses", apart)):
            an_hour = np.array(chances) * rates.BITS_AN_HOUR / LENGTH[format]
            over = int((an_hour >= LIMIT_AN_HOUR).sum())
            rows.append((name, timing, len(chances), over, f"{an_hour.mean():.1e}", f"{an_hour.max():.1e}"))
    table = _table(["format", "the loops send", "pairs", "over 1e-9", "an hour, mean", "an hour, at worst"], rows)
    return (
        "### Outside TEL-7: two equally strong loops\n\n"
        "Each bit is either loop's by chance. The decoder alone does not guard this.\n\n" + table
    )


def section(quick: bool) -> Section:
    """Runs the trials and the calculation. `quick` takes a seeded sample of the same searches."""
    censuses = {format: rates.census(format, 61 if quick else 1) for format in LENGTH}
    curves = _curves(censuses)
    parts = [
        _few_errors(quick),
        _line_faults(quick),
        _rotations(censuses),
        _false_acceptance(*curves),
        _simulation(quick),
        _inverted_polarity(censuses),
    ]
    texts = [text if held else f"{text}\n\n**This did not hold.**" for held, text in parts]
    markdown = "\n\n".join([*texts, _two_loops(quick)]) + "\n"
    peaks = [(name, f"{each.max():.1e}") for name, each in curves[0].items()]
    summary = _table(["sent", "false telegrams an hour, at worst"], peaks)
    return Section("The decoders", all(held for held, _ in parts), markdown, {_PLOT: _plot(*curves)}, summary)
