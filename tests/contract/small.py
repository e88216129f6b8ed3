"""Finds numbers from 2**30 up. A Pico allocates them, and MicroPython on the host does not."""

import ast
import sys
from array import array
from importlib import import_module
from importlib.machinery import SourceFileLoader

import pytest

PICO_LIMIT = 2**30


def integers_in(root):
    """Every one that can be reached from an object."""
    waiting, seen = [root], {}
    while waiting:
        value = waiting.pop()
        if isinstance(value, int):
            yield value
        elif id(value) not in seen:
            seen[id(value)] = value
            if isinstance(value, list | tuple | array | memoryview):
                waiting += value
            else:
                waiting += (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()


def _small(value):
    if abs(value) < PICO_LIMIT if type(value) is int else type(value) is not float:
        return value
    raise AssertionError(f"the intermediate result {value} is no integer under 2**30")


class _Checks(ast.NodeTransformer):
    """Passes the result of every operator and sum through `_small`."""

    def _checked(self, node):
        return ast.copy_location(ast.Call(ast.Name("__small__", ast.Load()), [node], []), node)

    def visit_BinOp(self, node):
        return self._checked(self.generic_visit(node))

    def visit_Call(self, node):
        self.generic_visit(node)
        return self._checked(node) if ast.unparse(node.func) in ("sum", "pow") else node

    def visit_AugAssign(self, node):
        result = ast.parse(ast.unparse(node.target), mode="eval").body
        for each in ast.walk(result):
            ast.copy_location(each, node)
        return [self.generic_visit(node), ast.copy_location(ast.Expr(self._checked(result)), node)]


def checked_copy(name):
    """A second copy of a module, and of all that it imports from its package, which checks each intermediate result."""
    package, usual = name.partition(".")[0], SourceFileLoader.exec_module

    def loaded():
        return [each for each in sys.modules if each.partition(".")[0] == package]

    def exec_module(loader, module):
        if module.__name__.partition(".")[0] != package:
            return usual(loader, module)
        tree = ast.fix_missing_locations(_Checks().visit(ast.parse(loader.get_source(module.__name__))))
        module.__small__ = _small
        exec(compile(tree, loader.path, "exec"), vars(module))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SourceFileLoader, "exec_module", exec_module)
        for each in loaded():
            patch.delitem(sys.modules, each)
        try:
            return import_module(name)
        finally:
            for each in loaded():
                del sys.modules[each]
