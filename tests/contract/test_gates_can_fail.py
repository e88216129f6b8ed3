"""The contract's gates, on a small system that is given one fault at a time."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from hil.bundled import scenario_paths
from hil.core.system import find_system
from hil.scenario.reading import load_scenario
from tests.contract import digests, locked
from tests.contract.bench import hold_to_digest
from tests.contract.fit import InThePlatform, strangers
from tests.contract.histories import ORDINARY, Spell, Track
from tests.contract.record import record
from tests.contract.small import checked_copy
from tests.contract.twins import play
from tests.support import needs_micropython

pytestmark = pytest.mark.req("SYS-2")

TOY = SimpleNamespace(package="toy", fitting=SimpleNamespace(RECORD_WORDS=(10, 7, 8)))
CHANNEL = """
class Channel:
    def __init__(self, *settings):
        self.kept = [0]

    def measure(self, inputs, mine):
        for word in range(7):
            mine[word] = inputs[0]

    def decide(self, mine, theirs, decision):
        for word in range(8):
            decision[word] = max(mine[0], theirs[0])
        {}
"""


class Empty(Track):
    def fill(self, inputs, spell, cycle):
        pass


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Writes a module whose channel ends each decision with this line, and returns its name."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(name, line):
        (tmp_path / f"{name}.py").write_text(CHANNEL.format(line))
        sys.path_importer_cache.pop(str(tmp_path), None)
        return name

    return write


def play_toys(*names):
    programs = [checked_copy(name).Channel for name in names]
    return play(TOY, Empty, ORDINARY, [Spell(9, 0, "", 0, mishap="skew")], programs=programs)


@pytest.mark.parametrize(
    ("in_a", "in_b", "says"),
    [
        ("", "decision[7] += 1", "the channels differ in decide"),
        ("decision[7] = mine[0]", "decision[7] = mine[0]", "not symmetric"),
        ("", "self.kept[0] = 1073741824", "a stored number"),
        ("", "self.kept[0] = mine[0] * 60000 // 60000", "intermediate result 1[12]"),
        ("", "self.kept[0] -= 1073741823; self.kept[0] -= 1; self.kept[0] = 0", "intermediate result -1073741824"),
        ("", "self.kept[0] = int(mine[0] / 2)", "is no integer"),
    ],
)
def test_a_fault_in_a_channel_is_found(toy, in_a, in_b, says):
    with pytest.raises(AssertionError, match=says):
        play_toys(toy("toy_a", in_a), toy("toy_b", in_b))


@needs_micropython
@pytest.mark.parametrize(
    ("line", "says"), [("self.kept = [1]", "MemoryError"), ("decision[7] = 0", "differs in call 2")]
)
def test_an_allocation_or_another_answer_on_micropython_is_found(toy, tmp_path, line, says):
    first, _ = play_toys(toy("sound", ""), "sound")
    locked.replay("sound", first.calls, tmp_path)
    with pytest.raises(AssertionError, match=says):
        locked.replay(toy("faulty", line), first.calls, tmp_path)


@pytest.mark.req("SYS-1")
def test_strangers_in_an_image_are_found():
    own = ["channel_a/core/x", "channel_a/toy/x", "channel_a/_family/x", "firmware/systems/toy/x", "comparator/gate"]
    foreign = ["channel_a/other/x", "channel_a/__init__", "channel_b/toy/x", "firmware/systems/other/x", "hil/x"]
    assert strangers([f"{name}.mpy" for name in own + foreign], "a", TOY) == [f"{name}.mpy" for name in foreign]


@pytest.mark.req("SYS-1")
@pytest.mark.parametrize(
    "reasons", [{5: ("mine", "a code of the core's")}, {20: ("overspeed", "a name of the core's")}]
)
def test_a_reason_that_is_the_cores_is_found(reasons):
    gate = InThePlatform()
    gate.system = replace(find_system(), reasons=reasons)
    with pytest.raises(AssertionError):
        gate.test_its_reasons_modes_and_contacts_are_from_the_systems_ranges()


def test_a_digest_covers_the_first_34_columns_and_no_other():
    def digest(changed):
        return digests.digest(",".join("x" if column == changed else "0" for column in range(37)) + "\n")

    assert [digest(column) == digest(None) for column in range(37)] == [False] * 34 + [True] * 3


@pytest.fixture
def short(tmp_path):
    """Two scenarios, of which one fails."""
    for name, speed_kmh in (("stands", 0), ("fails", 5)):
        (tmp_path / f"{name}.toml").write_text(f"duration_s = 0.1\n[[expect]]\nat_end = {{ speed_kmh = {speed_kmh} }}")
    return {path.stem: path for path in sorted(tmp_path.glob("*.toml"))}


def test_recording_adds_what_passes_and_changes_nothing(short, tmp_path):
    path = tmp_path / "digests.txt"
    path.write_text("old 0123\n")
    assert record(short | {"old": next(iter(scenario_paths().values()))}, path) == ["fails"]
    assert path.read_text() == f"old 0123\nstands {digests.traced(load_scenario(short['stands']), 'cpython')[2]}\n"


@needs_micropython
def test_a_changed_trace_is_found(short):
    with pytest.raises(AssertionError, match="the trace has changed"):
        hold_to_digest(load_scenario(short["stands"]), "0123456789abcdef")
