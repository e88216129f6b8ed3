"""The cases of flash_probe.py. Each also checks that recording allocates and erases nothing, and spares other files."""

from collections import Counter

import pytest

from hil.recorder import read_log

pytestmark = pytest.mark.req("REC-1")


@pytest.fixture
def probe(micropython, tmp_path):
    def run(case):
        micropython("flash_probe.py", case, tmp_path / "log")
        return read_log((tmp_path / "log").read_bytes(), case)

    return run


def records_by_power_up(log):
    steps = [entry for entry in log.entries if entry.event == "step"]
    for entry in steps:
        number = round(entry.t_s * 50)
        assert (entry.value, entry.block) == (str(1 + number % 80), number % 256)
    return dict(Counter(entry.power_up for entry in steps))


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("power_cycles", {1: 700, 2: 1, 3: 900}),
        ("no_room_to_trim", {1: 3500, 2: 5}),
        ("no_room_at_all", {1: 3}),
        ("log_replaced_while_running", {1: 2}),
        ("after_the_bench_image", {1: 1, 2: 3}),
        ("version_1", {1: 4, 2: 3}),
        ("file_store_on_the_host", {1: 500}),
    ],
)
def test_every_record_is_kept(probe, case, expected):
    log = probe(case)
    assert (records_by_power_up(log), log.damaged) == (expected, [])


@pytest.mark.long
def test_a_full_log_says_so(probe):
    log = probe("full")
    assert log.entries[-1].event == "log_full"
    assert records_by_power_up(log)[1] == round(log.entries[-1].t_s * 50) + 1 > 7600


@pytest.mark.long
def test_each_power_up_has_room_for_4700_records(probe):
    kept = records_by_power_up(probe("fullest_untrimmed"))
    assert kept[1] == 2870 and kept[2] >= 4700


def test_a_full_log_is_trimmed_to_its_newest_records(probe):
    log = probe("full_then_power_up")
    kept = records_by_power_up(log)
    assert kept[1] >= 1900 and kept[2] == 5
    events = [entry.event for entry in log.entries]
    assert events[events.index("log_full") + 1] == "power_on"


def test_a_cut_while_recording_loses_that_record_at_most(probe):
    log = probe("cut_while_recording")
    assert records_by_power_up(log) == {1: 7, 2: 3}
    assert [(damage.offset, damage.size) for damage in log.damaged] == [(128, 16)]


@pytest.mark.long
def test_a_cut_at_any_step_of_trimming_leaves_the_old_log_or_the_new(probe):
    log = probe("cut_while_trimming")
    assert log.entries[-1].t_s == 3499 / 50 and not log.damaged
