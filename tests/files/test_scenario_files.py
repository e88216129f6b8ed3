import codecs

import pytest

from hil.errors import InputError
from hil.files.output import replacing
from hil.scenario.reading import load_scenario

CLEAN = 'title = "Młociny"\nduration_s = 5\n\n[start]\nstep = "0p"\nmode = "TB"\n\n[[event]]\nat_s = 2\nstep = 35\n'


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "a.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(path)

    return load


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-32"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\n\n" + CLEAN.replace("\n", " \n\n").rstrip(),
        CLEAN.replace("[start]", "[Start]").replace("mode", "MODE").replace("TB", "tb"),
    ],
)
def test_files_as_people_save_them_read_like_clean_ones(load, saved):
    assert load(saved) == load(CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("step = 35", "stpe = 35"), 'line 10, event 1, stpe: unknown key; did you mean "step"?'),
        (CLEAN.replace("35", "36"), "line 10, event 1, step: 36 is not a step of sop3; the nearest is 35"),
        (CLEAN.replace("35", "true"), "line 10, event 1, step: True is not a step"),
        (
            CLEAN + '[[event]]\nat_s = 3\ndriver = "pwer"',
            'line 13, event 2, driver: "pwer" is not known; did you mean "power"',
        ),
        (CLEAN + "bit_error_rate = 0.6", "line 11, event 1, bit_error_rate: should be less than or equal to 0.5"),
        (CLEAN + "driver = nan", "driver: nan is not valid"),
        (CLEAN + 'p20 = "yes"', "p20: should be a valid boolean"),
        (CLEAN + "train = 2", "there is no train 2"),
        (CLEAN + "STEP = 20", "given twice"),
        (CLEAN.replace("at_s = 2", ""), "line 8, event 1, at_s: is missing"),
        (CLEAN.replace("at_s = 2", "at_s = 6"), "line 9, event 1, at_s: 6 s is after the end"),
        (
            CLEAN.replace("35", "70") + '[[event]]\nat_s = 3\nformat = "sop2w"',
            "event 2, format: 70 is not a step of sop2w",
        ),
        (
            CLEAN + "[[expect]]\never = { sped_kmh = 1 }",
            'line 12, expect 1, ever, sped_kmh: is not a column of the trace; did you mean "speed_kmh"',
        ),
        (CLEAN + '[[expect]]\never = { reason = "overspeeed" }', 'did you mean "overspeed"'),
        (CLEAN + "[[expect]]\never = { speed_kmh = { min = 2, max = 1 } }", "or a range"),
        (CLEAN + "[[expect]]\nfrom_s = 1", "line 11, expect 1: give exactly one of"),
        (CLEAN + '[[expect]]\nnot_recorded = ["fsue"]', 'did you mean "fuse"'),
        ("duration_s = 1e9", "line 1, duration_s: should be less than or equal to 100000"),
        ("version = 2", "line 1, version: should be 1, not 2"),
        ("start = 3", "line 1, start: should be a table"),
        ("[start\n", "not valid TOML.*line 1"),
        ("", "is empty"),
        ('title = "Młociny"'.encode("cp1250"), "line 1: not readable as text; save the file as UTF-8"),
        ("#" * (1 << 20) + "\n", "larger than the limit of 1 MiB"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_input_is_refused_with_its_place_and_cause(load, content, message):
    with pytest.raises(InputError, match="a.toml.*" + message.replace("?", r"\?")):
        load(content)


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")

    with pytest.raises(RuntimeError), replacing(path) as file:
        file.write("later")
        raise RuntimeError

    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.csv", "earlier")]
