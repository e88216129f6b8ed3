"""The core knows no system, a system knows only the core, and no imports go in a circle."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import channel_a
import channel_a.sop

pytestmark = pytest.mark.req("SYS-1")
ROOT = Path(channel_a.__file__).parent


def imports():
    graph = {}
    for path in ROOT.glob("*/*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        module = f"channel_a.{path.parent.name}.{path.stem}".removesuffix(".__init__")
        graph[module] = {name for name in names if name.startswith("channel_a")}
    return graph


def test_a_folder_imports_only_itself_and_the_core_and_never_in_a_circle():
    graph = imports()
    for module, names in graph.items():
        assert all(name.split(".")[1:2] in (["core"], module.split(".")[1:2]) for name in names), module
    TopologicalSorter(graph).prepare()


def test_the_core_does_not_speak_of_sop():
    for path in ROOT.glob("core/*.py"):
        assert not re.search(r"(?i)sop|p20|tbn|telegram|loop|0n|far.cab", path.read_text()), path


def test_sop_does_without_the_events():
    assert not any("channel_a.core.events" in names for module, names in imports().items() if ".sop" in module)


def test_the_package_offers_the_names_of_sop():
    for name in "IDENTITY", "Channel", "Decoder":
        assert getattr(channel_a, name) is getattr(channel_a.sop, name)
