"""At the highest speed word, the cycle around a channel allocates nothing, and keeps to a Pico's small integers."""

import ast
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from firmware.records import OUT_CLOCKING
from hil.backends.process import find_micropython
from hil.boards.modules import imported_modules
from tests.firmware import top_speed_probe
from tests.support import needs_micropython

pytestmark = pytest.mark.req("SYS-4")


@needs_micropython
def test_nothing_is_allocated(tmp_path):
    script = Path(top_speed_probe.__file__)
    environment = {**os.environ, "MICROPYPATH": str(script.parents[2])}
    run = subprocess.run([*find_micropython(), script, tmp_path], env=environment, capture_output=True, text=True)
    assert run.stdout + run.stderr == "1 3 True\n"


class Watching(ast.NodeTransformer):
    """Passes the result of each operator, and each word that is read, through `_seen`."""

    def visit_BinOp(self, node):
        self.generic_visit(node)
        return ast.copy_location(ast.Call(ast.Name("_seen", ast.Load()), [node], []), node)

    visit_UnaryOp = visit_BinOp

    def visit_Subscript(self, node):
        return self.visit_BinOp(node) if isinstance(node.ctx, ast.Load) else self.generic_visit(node)

    def visit_AugAssign(self, node):
        result = ast.parse(f"_seen({ast.unparse(node.target)})").body[0]
        return [self.generic_visit(node), result]


def functions_of(module):
    for value in vars(module).values():
        for each in vars(value).values() if isinstance(value, type) else [value]:
            if getattr(each, "__globals__", None) is vars(module):
                yield each


def codes_in(code):
    for each in code.co_consts:
        if isinstance(each, type(code)):
            yield each
            yield from codes_in(each)


def test_no_value_reaches_2_to_the_30(tmp_path, monkeypatch):
    largest = {}

    def seen(value):
        if isinstance(value, int):
            name = sys._getframe(1).f_code.co_qualname
            largest[name] = max(largest.get(name, 0), abs(value))
        return value

    pair = top_speed_probe.new_pair(str(tmp_path), top_speed_probe.Store())
    for name, source in imported_modules(["firmware.cycle", "firmware.systems.sop.fitting"]).items():
        tree = ast.fix_missing_locations(Watching().visit(ast.parse(source.read_bytes())))
        watched = {code.co_qualname: code for code in codes_in(compile(tree, source, "exec"))}
        monkeypatch.setattr(import_module(name), "_seen", seen, raising=False)
        for function in functions_of(import_module(name)):
            monkeypatch.setattr(function, "__code__", watched[function.__qualname__])
    top_speed_probe.run(pair)
    assert pair[0].outputs[OUT_CLOCKING]
    assert {"Recorder.note", "TrainLink.transmit", "_pack_motion", "_pack_cab", "_apart"} <= largest.keys()
    assert {name: value for name, value in largest.items() if value >= 2**30} == {}
