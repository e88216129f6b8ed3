"""The page of figures follows its records, and a benchmark refreshes its own."""

import sys

import pytest
import typer
from typer.testing import CliRunner

from hil.evidence import records
from hil.evidence.figures import figures_command

TABLE = "| a |\n| --- |\n| 1 |"


def figures(*arguments, program=None):
    app = typer.Typer()
    app.command()(figures_command)
    return CliRunner().invoke(app, [*arguments, *(["--", sys.executable, "-Sc", program] if program else [])])


def test_the_page_is_current():
    assert records.is_current(), f"run: {records.COMMAND}"


def test_a_changed_record_makes_the_page_stale_until_it_is_written(figures_page):
    figures("--record", "speed", "--title", "Speed", program="print('12 times')")
    path = records.FOLDER / "speed.toml"
    path.write_text(path.read_text().replace("12 times", "13 times"))
    assert not records.is_current()
    assert figures().exit_code == 0 and records.is_current()
    assert "### Speed\n\n```text\n13 times\n```" in figures_page.read_text()


@pytest.mark.parametrize("status", [0, 1])
def test_a_benchmark_is_recorded_also_if_it_misses_a_target_and_keeps_its_title_and_method(figures_page, status):
    old = records.Record(title="Speed", command="x", commit="x", machine="x", method="By a clock.", markdown="old")
    records.save("speed", old)
    assert figures("--record", "speed", program=f"print({TABLE!r}); raise SystemExit({status})").exit_code == status
    page = figures_page.read_text()
    assert f"### Speed\n\nBy a clock.\n\n{TABLE}\n\nFrom `{sys.executable} " in page
    assert ("It missed a target." in page) == bool(status)
    assert records.load("speed").machine == records.machine()


@pytest.mark.parametrize(
    ("arguments", "program", "says"),
    [
        (["--record", "a", "--title", "A"], "print(1); raise SystemExit(2)", "failed with status 2"),
        (["--record", "a", "--title", "A"], "print(1); 1 / 0", "failed with status 1"),
        (["--record", "a", "--title", "A"], "pass", "printed nothing"),
        (["--record", "a", "--title", "A", "--", "no-such-benchmark"], None, "cannot start"),
        (["--record", "a", "--title", "A", "--system", "none"], "print(1)", "is not known"),
        (["--record", "a"], "print(1)", "give a new one a --title"),
        (["--record", "a"], None, "needs a command"),
        (["--record", "../a", "--title", "A"], "print(1)", "use small letters"),
        ([], "print(1)", "need --record"),
    ],
)
def test_what_is_no_measurement_is_not_recorded(figures_page, arguments, program, says):
    result = figures(*arguments, program=program)
    assert result.exit_code == 2 and says in result.output
    assert not list(records.FOLDER.iterdir()) and not figures_page.exists()
