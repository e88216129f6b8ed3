import json
import subprocess
import sys

import pytest

import channel_b
from hil.cli.main import main
from hil.telegram.codec import STEPS, Page, Step, encode
from hil.telegram.reference import ReferenceDecoder
from tests.systems.sop.capture.signals import TELEGRAM


@pytest.fixture
def atp(monkeypatch, capsys, tmp_path):
    """Runs a command line in this process; gives the exit status and both outputs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def atp(line):
        monkeypatch.setattr(sys, "argv", ["atp", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return atp


@pytest.fixture
def decode(atp, tmp_path):
    def decode(bits, options=""):
        (tmp_path / "bits.txt").write_text(bits)
        return atp(f"decode bits.txt {options}")

    return decode


def records(output):
    return [json.loads(line) for line in output.splitlines()]


def test_encode_prints_one_line(atp):
    assert atp("encode --step 60 --address 17") == (0, TELEGRAM + "\n", "")
    assert atp("encode --step 60 --address 17 --repeat 4 --format SOP-3") == (0, TELEGRAM * 4 + "\n", "")


@pytest.mark.req("TEL-3")
@pytest.mark.parametrize("file", ["loop.txt", "loop.WAV"])
@pytest.mark.parametrize("format", STEPS)
def test_three_copies_of_every_step_come_back(atp, format, file):
    for index, step in enumerate([*STEPS[format], "P"]):
        address = index * 51 % 256
        assert atp(f"encode --step {step} --address {address} --format {format} --repeat 3 -o {file}") == (0, "", "")
        status, output, errors = atp(f"decode {file} --json")
        assert (status, errors) == (0, "")
        assert {(each["format"], each["step"], each["address"]) for each in records(output)} == {
            (format, step, address)
        }
        assert records(output)[-1]["t_s"] == pytest.approx((0.1175 if format == "sop3" else 0.0925), abs=2e-4)


@pytest.mark.req("TEL-4", "TEL-7")
def test_two_copies_pass_only_when_they_restrict(decode):
    runs = [("85", 2), ("60", 3), ("70", 2), ("35", 2), ("20", 1), ("0p", 2), ("20", 4)]
    _, output, _ = decode("".join(encode(Step(1, step)) * copies for step, copies in runs), "--json")
    passed = [(each["step"], each["copies"]) for each in records(output)]
    assert passed == [("60", 3), ("35", 2), ("0p", 2), ("20", 3), ("20", 3)]


def test_pages_have_a_step_too(decode):
    _, output, _ = decode(encode(Page(1, 120)) * 3 + encode(Page(1, 30, page=4)) * 3, "--json")
    free, dwell = records(output)
    assert (free["step"], free["length_m"]) == ("P", 120)
    assert (dwell["step"], dwell["page"], dwell["value"]) == ("page", 4, 30)


@pytest.mark.parametrize(
    ("page", "length_m", "slope", "words"),
    [
        (Page(1, 319), 319, 0, "P, 319 m"),
        (Page(1, 320), 0, 1, "P, slope 1"),
        (Page(1, 760), 120, 2, "P, 120 m, slope 2"),
        (Page(1, 1000), 0, 0, "P"),
        (Page(1, 300, "sop2w"), 300, None, "P, 300 m"),
        (Page(1, 310, "sop2w"), 0, None, "P"),
    ],
)
def test_a_p_is_shown_as_a_receiver_reads_it(decode, page, length_m, slope, words):
    [record] = records(decode(encode(page) * 3, "--json")[1])
    assert (record["length_m"], record.get("slope")) == (length_m, slope)
    assert decode(encode(page) * 3)[1].splitlines()[1].endswith(f"  {words}")


def test_the_timeline_and_the_count_at_each_stage(decode):
    bad_guard, bad_check = (TELEGRAM[:at] + "10"[int(TELEGRAM[at])] + TELEGRAM[at + 1 :] for at in (15, 46))
    status, output, _ = decode(TELEGRAM * 5 + bad_guard + bad_check * 2 + TELEGRAM * 3)
    rows = [" ".join(line.split()) for line in output.splitlines()]
    assert status == 0
    assert rows[1:3] == ["0.117 0.196 3 sop3 17 step 60", "0.431 0.431 1 sop3 17 step 60"]
    assert rows[-6:] == [
        "markers found 11 11",
        "refused at 1, frame 1 1",
        "refused at 2, code check 2 2",
        "held back at 3, repetition 4 4",
        "passed 4 4",
        "Differences between the channels: none",
    ]


def test_no_telegram_is_lost_between_the_pieces_of_a_long_file(decode):
    assert len(records(decode(TELEGRAM * 2000, "--json")[1])) == 1998


@pytest.mark.parametrize("options", ["", "--json"])
def test_a_difference_between_the_channels_is_shown_and_fails(decode, monkeypatch, options):
    class Hasty(ReferenceDecoder):
        def feed(self, bits, count):
            return super().feed(bits, count) and 1 << 27

    monkeypatch.setattr(channel_b, "Decoder", Hasty)
    status, output, errors = decode(TELEGRAM * 4, options)
    assert status == 1
    assert "0.078 the channels differ" in (errors if options else output)
    assert "60" not in output


def test_it_says_why_nothing_passed(decode):
    upside_down = (TELEGRAM * 3).translate(str.maketrans("01", "10"))
    for bits, why in [
        (upside_down, "add --invert"),
        (TELEGRAM * 2, "not three equal"),
        ("01" * 99, "no frame is valid"),
    ]:
        status, output, errors = decode(bits, "--json")
        assert (status, output) == (0, "") and why in errors
    assert len(records(decode(upside_down, "--json --invert")[1])) == 1


def test_noise_is_seeded_and_costs_telegrams(atp, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        atp(f"encode --step 60 --address 1 --repeat 50 --snr 9 --seed {seed} --sample-rate 96000 -o {name}.wav")
    a, b, c = ((tmp_path / f"{name}.wav").read_bytes() for name in "abc")
    assert a == b != c
    assert 0 < len(records(atp("decode a.wav --json")[1])) < 40


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("encode --step 62 --address 1", "--step: 62 is not a step of sop3; the nearest is 60"),
        ("encode --step 60 --address 1 --format sop2w", "the nearest is 58"),
        ("encode --step 60 --address 256", "--address: 256 is out of range"),
        ("encode --step 60 --address 1 --format sop4", "use sop3 or sop2w"),
        ("encode --step 60 --address 1 --repeat 0", "--repeat: 0 is out of range"),
        ("encode --step 60 --address 1 --snr 10", "add -o FILE.wav"),
        ("encode --step 60 --address 1 --snr nan -o a.wav", "--snr: nan is out of range"),
        ("encode --step 60 --address 1 --sample-rate 48000 -o a.wav", "--sample-rate: 48000 is out of range"),
        ("encode --step 60 --address 1 -o missing/a.wav", "missing/a.wav: cannot write"),
        ("decode missing.txt", "missing.txt: No such file"),
        ("decode .", "Is a directory"),
        ("decode a.csv --sample-rate 0", "--sample-rate"),
    ],
)
def test_bad_input_gets_one_message(atp, tmp_path, line, message):
    status, output, errors = atp(line)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_a_capture_may_come_through_a_pipe():
    command = [sys.executable, "-m", "hil.cli", "decode", "-", "--json"]
    assert records(subprocess.check_output(command, input=TELEGRAM * 3, text=True))[0]["step"] == "60"
