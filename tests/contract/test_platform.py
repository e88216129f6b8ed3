"""The platform knows no system, and no system escapes the contract."""

import ast
import re
from importlib import import_module

import pytest

from hil.core.system import systems
from hil.evidence.repository import CHANNELS, ROOT
from tests.contract.suite import Contract

pytestmark = pytest.mark.req("SYS-1")

PACKAGES = (*CHANNELS, "comparator", "firmware", "hil")
TEXTS = (".py", ".js", ".css", ".html", ".svg", ".toml", ".json")
NOT_THE_PLATFORM = re.compile(r"channel_./(?!core/)|(hil|firmware)/systems/[^/]+/|hil/(telegram|bundled/lines|stock)/")

SLOW = {
    "hil.boards.maintenance": "mpremote",
    "hil.boards.modules": "mpy-cross",
    "hil.cab": "cantools",
    "hil.emulator": "rp2040py",
    "hil.tiu.bus": "python-can",
    "hil.tiu.signals": "cantools",
}
"""What a function may import, with the slow or optional library that it brings."""
LOADED_BY_ALL = {
    "hil/pytest_plugin.py": "every pytest run on the machine loads it, and most need neither pydantic nor the bench",
    "firmware/pico/service.py": "its drivers need a Pico, and take heap that not every wiring has use for",
}
"""The files whose functions may import anything."""


def platform_sources():
    paths = (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*")) if path.suffix in TEXTS)
    files = (path.relative_to(ROOT).as_posix() for path in paths)
    return {file: (ROOT / file).read_text(encoding="utf-8") for file in files if not NOT_THE_PLATFORM.match(file)}


def lines_naming(names, text):
    """A name also counts as a word of an identifier, and with a number behind it."""
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    words = re.sub(r"(?i)sop[-_]atp", "", words)
    a_name = re.compile(rf"(?i)(?<![a-z0-9])({'|'.join(map(re.escape, names))})(?![a-z])")
    return [number for number, line in enumerate(words.splitlines(), 1) if a_name.search(line)]


def late_imports(source):
    """What functions import of the project, but for the slow modules."""
    functions = (
        node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
    )
    found = set()
    for node in (node for function in functions for node in ast.walk(function)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{'.' * node.level}{node.module or ''}.{alias.name}" for alias in node.names}
    ours = (name for name in found if name.partition(".")[0] in ("", *PACKAGES))
    return sorted(name for name in ours if not f"{name}.".startswith(tuple(f"{slow}." for slow in SLOW)))


def contract_of(module, name):
    """The class that pytest will collect for this system, if it leaves the contract's tests as they are."""
    for title, each in vars(module).items():
        if title.startswith("Test") and isinstance(each, type) and issubclass(each, Contract) and each.NAME == name:
            tests = (test for test in dir(Contract) if test.startswith("test_"))
            if all(getattr(each, test) is getattr(Contract, test) for test in tests):
                return each
    return None


@pytest.mark.parametrize("name", systems())
def test_every_system_inherits_the_contract(name):
    assert contract_of(import_module(f"tests.systems.{systems()[name].package}.test_contract"), name)


def test_every_folder_of_a_system_is_a_system_of_its_own():
    folders = {path.parent.name for path in ROOT.glob("hil/systems/[!_]*/__init__.py")}
    assert folders == {system.package for system in systems().values()}


def test_no_platform_source_names_a_system():
    names = {name for system in systems().values() for name in (system.name, system.package)}
    sources = platform_sources()
    assert {"hil/cab/static/main.js", "channel_b/core/channel.py", "hil/systems/__init__.py"} <= sources.keys()
    assert {file: lines for file, text in sources.items() if (lines := lines_naming(names, text))} == {}


def test_no_platform_function_hides_an_import():
    sources = {
        file: text
        for file, text in platform_sources().items()
        if file.endswith(".py") and re.search(r"(?m)^ +(from|import) ", text)
    }
    found = {file: late_imports(text) for file, text in sources.items() if file not in LOADED_BY_ALL}
    assert {file: names for file, names in found.items() if names} == {}


@pytest.mark.parametrize("text", ["# as SOP does", "import a.sop", "IS_SOP = 1", "class MySopRig:", "'sop3'", "SOPRig"])
def test_a_name_is_found(text):
    assert lines_naming(["sop"], f"first\n{text}") == [2]


def test_the_projects_name_and_other_words_name_no_system():
    assert lines_naming(["sop"], "sop-atp SOP_ATP sop_atp.dbc isophote soprano") == []


def test_a_hidden_import_is_found():
    source = "import hil.a\ndef f():\n import os, hil.b\n from hil.tiu import bus, computer\n from .c import d"
    assert late_imports(source) == [".c.d", "hil.b", "hil.tiu.computer"]


def test_a_class_that_drops_a_test_or_is_for_another_system_is_no_contract():
    class Module:
        class TestOther(Contract):
            NAME = "other"

        class TestLess(Contract):
            NAME = "mine"
            test_the_template_passes = None

    assert contract_of(Module, "other") and not contract_of(Module, "mine")
