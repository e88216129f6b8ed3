"""The mutation tester finds what it should, and the explanations are about mutants that exist."""

import pytest

from hil.errors import InputError
from hil.evidence import mutation
from hil.evidence.mutants import mutants
from hil.evidence.mutation_runner import ENDLESS, ON_IMPORT, SURVIVED, killers
from hil.evidence.repository import parts
from tests.evidence.trees import each_owner

LIMITS = "LIMIT = (20,)[0]\n"
RULES = '''from toy.limits import LIMIT

def over(speed: "list[1]"):
    """Whether to brake."""
    return speed >= LIMIT

def run_down(way):
    while way:
        way >>= 1
    return way
'''
TESTS = """from toy.rules import over, run_down
def test_fast(): assert over(30)
def test_at_rest(): assert run_down(1) == 0
"""


def toy(root, tests, rules=RULES):
    files = {"toy/limits.py": LIMITS, "toy/rules.py": rules}
    (root / "toy").mkdir()
    for name, text in (files | {"toy/__init__.py": "", "test_toy.py": tests, "pytest.ini": ""}).items():
        (root / name).write_text(text)
    return killers(root, "toy", ["test_toy.py"], [each for name in files for each in mutants(files[name], name)])


@pytest.mark.long
def test_each_mutant_meets_its_fate(tmp_path):
    assert toy(tmp_path, TESTS) == {
        "toy/limits.py LIMIT: (20,) => (21,)": SURVIVED,
        "toy/limits.py LIMIT: (20,)[0] => (20,)[1]": ON_IMPORT,
        "toy/rules.py over: speed >= LIMIT => speed > LIMIT": SURVIVED,
        "toy/rules.py over: speed >= LIMIT => speed < LIMIT": "test_toy.py::test_fast",
        "toy/rules.py run_down: way >>= 1 => way <<= 1": ENDLESS,
        "toy/rules.py run_down: way >>= 1 => pass": ENDLESS,
        "toy/rules.py run_down: way >>= 1 => way >>= 2": SURVIVED,
    }


def test_a_constant_is_changed_also_for_the_modules_that_import_it(tmp_path):
    found = toy(tmp_path, "from toy.rules import over\ndef test_limit(): assert over(20)\n")
    assert found["toy/limits.py LIMIT: (20,) => (21,)"] == "test_toy.py::test_limit"


def test_a_method_is_changed_also_for_a_subclass_that_the_tests_define(tmp_path):
    tests = "from toy.rules import Core\nclass Heir(Core): pass\ndef test_one(): assert Heir().one() == 1\n"
    found = toy(tmp_path, tests, "class Core:\n    def one(self):\n        return 1\n")
    assert found["toy/rules.py Core.one: return 1 => return 2"] == "test_toy.py::test_one"


def test_a_test_that_fails_anyway_kills_nothing(tmp_path):
    with pytest.raises(InputError, match="test_wrong fails without any mutant"):
        toy(tmp_path, TESTS + "def test_wrong(): assert over(0)\n")


def test_keys_are_unique_and_do_not_depend_on_lines():
    source = "def f(a):\n    a += a\n    a += a\n"
    keys = [each.key for each in mutants(source, "f.py")]
    assert len(set(keys)) == 4
    assert keys == [each.key for each in mutants("# new\n\n" + source, "f.py")]


@pytest.mark.parametrize(
    ("survivors", "explained", "passed"), [(1, 1, True), (1, 0, False), (0, 1, False), (2, 2, False)]
)
def test_the_verdict_needs_95_percent_and_exactly_the_survivors_explained(survivors, explained, passed):
    found = {str(number): SURVIVED if number < survivors else "a test" for number in range(30)}
    why = {str(number): "the same" for number in range(explained)}
    assert mutation.judge({"toy": found}, why, whole=True).passed == passed


@each_owner
def test_every_explanation_is_of_a_mutant_of_its_own_parts(system):
    keys = {each.key for files in parts(system).values() for each in mutation.mutants_in(files)}
    assert mutation.explanations(system).keys() - keys == set()


@pytest.mark.slow
@each_owner
def test_a_share_of_the_mutants_is_killed_or_explained(system):
    section = mutation.section(system, quick=True)
    assert section.passed, section.markdown
