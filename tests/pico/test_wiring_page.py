"""docs/hardware.md says what the pin table says."""

import re
from pathlib import Path

from firmware import records
from firmware.pico import pins
from firmware.pico.frame_link import MARK
from hil.core.pins import pin_table, shifted_inputs
from tests.support import SOP

PAGE = (Path(__file__).parents[2] / "docs" / "hardware.md").read_text(encoding="utf-8")
HEADER_GPIOS = [*range(23), 26, 27, 28]
TABLE = [(number, *use) for number, use in sorted(pin_table(SOP).items())]
SHIFTED = tuple(shifted_inputs(SOP)[bit] for bit in range(16))


def test_every_gpio_of_the_header_has_one_use():
    assert sorted(number for number, _, _ in TABLE) == sorted([*HEADER_GPIOS, pins.LED])


def test_the_table_is_the_pin_table():
    rows = re.findall(r"^\| (\d+) \| (in|out) \| `(\w+)` \|", PAGE, re.MULTILINE)
    assert [(int(number), way, name) for number, way, name in rows] == TABLE
    assert MARK.hex(" ").upper() in PAGE


def test_the_diagram_is_the_pin_table():
    left = re.findall(r"(\w+) (◄──|──►)┤ +\d+ GP(\d+)", PAGE)
    right = re.findall(r"GP(\d+) \d+ +├(◄──|──►) (\w+)", PAGE)
    drawn = [(int(number), "out" if arrow == "◄──" else "in", name) for name, arrow, number in left]
    drawn += [(int(number), "out" if arrow == "──►" else "in", name) for number, arrow, name in right]
    assert sorted(drawn) == [row for row in TABLE if row[0] != pins.LED]


def test_the_shift_registers_are_wired_like_the_input_record():
    first, second = zip(*re.findall(r"^\| [A-H] \| `(\w+)` \| `(\w+)` \|", PAGE, re.MULTILINE), strict=True)
    assert first + second == SHIFTED
    for name in ("doors_closed", "brake_confirmed", "drive", "manual_left", "test_button"):
        assert 1 << SHIFTED.index(name) == getattr(records, name.upper())
    assert (1 << SHIFTED.index("p20"), 1 << SHIFTED.index("switch_tn")) == (records.BUTTON, records.ISOLATION)
    assert SHIFTED.index("read_back_run") == records.READ_BACK_SHIFT
    assert SHIFTED.index("carrier") == pins.TRACK_BIT
