"""docs/hardware.md says what the pin table says, and each system's hardware page what the system adds."""

import re
from pathlib import Path

import pytest

from firmware import records
from firmware.pico import pins
from firmware.pico.frame_link import MARK
from hil.core.pins import pin_table, shifted_inputs
from hil.core.system import systems
from tests.support import SOP

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "hardware.md").read_text(encoding="utf-8")
HEADER_GPIOS = [*range(23), 26, 27, 28]
TABLE = [(number, *use) for number, use in sorted(pin_table().items())]


def pins_on(page):
    rows = re.findall(r"^\| (\d+) \| (in|out) \| `(\w+)` \|", page, re.MULTILINE)
    return [(int(number), way, name) for number, way, name in rows]


def contacts_on(page):
    """By bit, from rows that name an input of the first shift register and of the second."""
    rows = re.findall(r"^\| ([A-H]) \|([^|]*)\|([^|]*)\|$", page, re.MULTILINE)
    cells = [(ord(row[0]) - ord("A") + 8 * register, row[1 + register]) for row in rows for register in (0, 1)]
    return sorted((bit, cell.strip(" `")) for bit, cell in cells if "`" in cell)


def test_every_gpio_of_the_header_has_one_use():
    assert sorted(number for number, _, _ in TABLE) == sorted([*HEADER_GPIOS, pins.LED])


def test_the_table_is_the_pin_table():
    assert pins_on(PAGE) == TABLE
    assert MARK.hex(" ").upper() in PAGE


def test_the_diagram_is_the_pin_table():
    left = re.findall(r"(\w+) (◄──|──►)┤ +\d+ GP(\d+)", PAGE)
    right = re.findall(r"GP(\d+) \d+ +├(◄──|──►) (\w+)", PAGE)
    drawn = [(int(number), "out" if arrow == "◄──" else "in", name) for name, arrow, number in left]
    drawn += [(int(number), "out" if arrow == "──►" else "in", name) for number, arrow, name in right]
    assert sorted(drawn) == [row for row in TABLE if row[0] != pins.LED]


def test_the_shift_registers_are_wired_like_the_input_record():
    assert contacts_on(PAGE) == list(shifted_inputs().items())
    bits = {name: bit for bit, name in shifted_inputs(SOP).items()}
    assert sorted(bits.values()) == list(range(16))
    for name in ("doors_closed", "brake_confirmed", "drive", "manual_left", "test_button"):
        assert 1 << bits[name] == getattr(records, name.upper())
    assert (1 << bits["p20"], 1 << bits["switch_tn"]) == (records.BUTTON, records.ISOLATION)
    assert bits["read_back_run"] == records.READ_BACK_SHIFT
    assert bits["carrier"] == pins.TRACK_BIT


@pytest.mark.parametrize("name", systems())
def test_a_systems_page_has_its_pins_and_contacts(name):
    system = systems()[name]
    page = (DOCS / "systems" / system.package / "hardware.md").read_text(encoding="utf-8")
    assert pins_on(page) == [(number, *use) for number, use in sorted(system.pins.items())]
    assert contacts_on(page) == sorted(system.contacts.items())
