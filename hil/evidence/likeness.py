"""How alike the two channels' sources are (CMP-1). Renaming, reordering and comments do not hide a copy."""

import ast
import io
import keyword
import tokenize
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hil.core.system import System
from hil.evidence.markdown import table
from hil.evidence.repository import CHANNELS, ROOT, package_of, parts, sources
from hil.evidence.section import Section

RUN_TOKENS = 30  # about three lines; shorter runs are the language's own idioms
MOST_SHARED = 0.12  # a ratchet: a little over what the channels had when each was first written
_LAYOUT = (tokenize.NL, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER)


class _Bare(ast.NodeVisitor):
    """Collects the bodies of functions, without their docstrings. The headers are much alike in any program."""

    def __init__(self) -> None:
        self.bodies: list[str] = []

    def visit_FunctionDef(self, node: ast.FunctionDef) -> None:
        self.bodies.append("\n".join(map(ast.unparse, node.body[ast.get_docstring(node) is not None :])))


def _shape(token: tokenize.TokenInfo) -> str:
    is_word = token.type == tokenize.NAME and not keyword.iskeyword(token.string)
    return "_" if is_word or token.type in (tokenize.NUMBER, tokenize.STRING) else token.string or "\n"


def shapes(texts: Iterable[str]) -> list[tuple[str, ...]]:
    """Each function's tokens, with every name and literal made the same."""
    bare = _Bare()
    for text in texts:
        bare.visit(ast.parse(text))
    streams = (tokenize.generate_tokens(io.StringIO(body).readline) for body in bare.bodies)
    return [tuple(_shape(token) for token in stream if token.type not in _LAYOUT) for stream in streams]


def shared(these: list[tuple[str, ...]], those: list[tuple[str, ...]]) -> float:
    """The share of these tokens that lie in a run which those have too."""
    runs = {shape[at : at + RUN_TOKENS] for shape in those for at in range(len(shape) - RUN_TOKENS + 1)}
    covered = 0
    for shape in these:
        starts = [at for at in range(len(shape)) if shape[at : at + RUN_TOKENS] in runs]
        covered += len({at + offset for at in starts for offset in range(RUN_TOKENS)})
    return covered / (sum(map(len, these)) or 1)


@cache
def _shapes_in(path: Path) -> list[tuple[str, ...]]:
    return shapes([path.read_text(encoding="utf-8")])


def _read(paths: Iterable[Path]) -> list[tuple[str, ...]]:
    return [shape for path in paths for shape in _shapes_in(path)]


def section(system: System | None, quick: bool) -> Section:
    """Each part is held against the whole of the other channel, so that more systems cannot dilute a copy."""
    whole = {package: _read(sources(package)) for package in (*CHANNELS, "firmware")}
    other = dict(zip(CHANNELS, CHANNELS[::-1], strict=True))
    shares = {}
    for part, files in parts(system).items():
        if (channel := package_of(part)) in CHANNELS:
            these = _read(ROOT / file for file in files)
            shares[part] = [shared(these, those) for those in (whole[other[channel]], these, whole["firmware"])]
    header = ("part", "in the other channel", "for scale: in a copy of itself", "for scale: in firmware/")
    rows = [(part, *(f"{share:.1%}" for share in each)) for part, each in shares.items()]
    text = (
        f"The share of a part's tokens in runs of {RUN_TOKENS} or more that another program has too, with all names "
        f"and literals taken as equal. In the other channel it may be {MOST_SHARED:.0%} at most."
    )
    passed = bool(shares) and all(each[0] <= MOST_SHARED for each in shares.values())
    return Section("Likeness of the channels", passed, f"{text}\n\n{table(header, rows)}")
