"""`atp line`."""

import re
from xml.etree import ElementTree

import pytest
import typer
from typer.testing import CliRunner

from hil.bundled import LINES
from hil.errors import InputError
from hil.systems.sop.commands.line import line_command
from tests.support import atp


def line(*arguments):
    app = typer.Typer()
    app.command()(line_command)
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


def least_s(result):
    return float(re.search(r"least headway .*: ([\d.]+) s, limited by block", result.output)[1])


@pytest.mark.long
@pytest.mark.req("WAY-7")
def test_it_names_the_least_headway_and_its_block():
    result = atp("line", "riverside")
    assert result.returncode == 0
    block = re.search(r"limited by block (\d+)", result.stdout)[1]
    assert re.search(rf"^ +{block} .*#=+  limits$", result.stdout, re.MULTILINE)


@pytest.mark.long
def test_dwell_stops_and_speed_change_the_headway():
    usual_s = least_s(line("riverside"))
    assert least_s(line("riverside", "--dwell", 35)) == pytest.approx(usual_s + 10, abs=0.11)
    assert least_s(line("riverside", "--no-stops")) < usual_s - 25
    assert least_s(line("riverside", "--top-kmh", 60)) < usual_s


@pytest.mark.long
def test_the_layout_for_a_headway_can_be_written_into_the_line():
    result = line("riverside", "--headway", 95)
    block_m = re.search(r"block_m = (\d+)", result.output)[1]
    assert result.exit_code == 0 and int(block_m) > 45
    assert least_s(line("riverside", "--block-m", block_m)) == least_s(result) <= 95


@pytest.mark.long
def test_a_headway_out_of_reach_fails():
    result = line("junction", "--headway", 20)
    assert result.exit_code == 1 and "FAILED  no layout gives 20 s" in result.output


@pytest.mark.req("WAY-1")
def test_the_two_tables_of_steps_agree():
    row = re.search(r"^ +4 .*", line("open-line", "--steps").output, re.MULTILINE)[0]
    cell = re.search(r"610: 0, 910: (\d+ \(\d+\.\d\))", row)[1]
    assert re.search(rf"^ +4 .*sop3 +{re.escape(cell)}$", line("open-line", "--obstacle", 910).output, re.MULTILINE)


def test_flaws_are_found(tmp_path):
    more = "[[gradient]]\nfrom_m = 300\npermil = -40\n[[restriction]]\nfrom_m = 700\nto_m = 800\nkmh = 20\n"
    more += '[[signal]]\nname = "S"\nat_m = 100\n'
    (tmp_path / "a.toml").write_text((LINES / "open-line.toml").read_text() + more)
    result = line(tmp_path / "a.toml")
    assert result.exit_code == 1
    assert "even step 20 may exceed the limit" in result.output and "signal S is not at a block" in result.output


def test_names_stay_text_in_the_diagram(tmp_path):
    (tmp_path / "a.toml").write_text((LINES / "open-line.toml").read_text().replace("North", "<b>&[red]"))
    line(tmp_path / "a.toml", "--diagram", tmp_path / "a.svg")
    assert "<b>&[red], 0 m" in [element.text for element in ElementTree.parse(tmp_path / "a.svg").getroot()]


@pytest.mark.parametrize(
    "arguments",
    [("--block-m", 10), ("--headway", "nan"), ("--obstacle", 1e6), ("--block-m", 50, "--headway", 90), ("--dwell", 0)],
)
def test_bad_options_are_refused(arguments):
    with pytest.raises(InputError, match=arguments[0]):
        line("riverside", *arguments)
