"""From decisions to a file and back to events."""

import random
from pathlib import Path

import pytest

from firmware import records as r
from firmware.bench.stores import FileStore
from firmware.crc import words
from firmware.log_format import HEADER, LOG_BYTES
from firmware.recorder import Recorder
from firmware.systems.sop import words as w
from hil.core.names import TRIPS
from hil.errors import InputError
from hil.recorder import Damage, Entry, read_log
from tests.support import SOP

pytestmark = pytest.mark.req("REC-1")

VERSION_1 = Path(__file__).with_name("version-1.log").read_bytes()
REASONS = {name: code for code, name in SOP.reason_names.items()}


class Board:
    """Starts ready in TR, under step 60, with the brakes released."""

    def __init__(self, path, identity=1, system=SOP.code):
        self.store = FileStore(str(path))
        self.recorder = Recorder(identity, self.store, system, w.STEP_KMH, w.BLOCK)
        self.outputs, self.decision = words(r.OUTPUT_WORDS), words(SOP.fitting.RECORD_WORDS[2])
        self.run(OUT_PERMITS=r.RUN, STATUS=r.READY, MODE=2, STEP_KMH=60, LIMIT_KMH=60, BLOCK=17)

    def run(self, cycles=1, contacts=0, **changes):
        for name, value in changes.items():
            (self.outputs if name.startswith("OUT_") else self.decision)[
                getattr(r if hasattr(r, name) else w, name)
            ] = value
        for _ in range(cycles):
            self.recorder.note(self.outputs, self.decision, contacts)
            self.recorder.flush()

    def log(self):
        return read_log(self.store.read_all(), "log")

    def events(self):
        return [(entry.event, entry.value) for entry in self.log().entries if entry.t_s]


@pytest.fixture
def power_up(tmp_path):
    boards = []

    def start(**options):
        boards.append(Board(tmp_path / "log", **options))
        return boards[-1]

    yield start
    for board in boards:
        board.store.close()


@pytest.mark.parametrize(
    ("changes", "events"),
    [
        ({"STEP_KMH": 85}, [("step", "85")]),
        ({"STEP_KMH": 0}, [("step", "0p")]),
        ({"STEP_KMH": 0, "STATUS": r.READY | w.BARRED}, [("step", "0n")]),
        ({"STEP_KMH": -1}, [("step", "none")]),
        ({"ORDERS": 3}, [("service_brake", "on")]),
        ({"OUT_PERMITS": 0}, [("emergency_brake", "on")]),
        ({"contacts": r.BUTTON}, [("p20_button", "on")]),
        ({"contacts": r.BUTTON, "STATUS": r.READY | w.P20_GRANTED}, [("p20_button", "on"), ("p20", "on")]),
        ({"MODE": w.MODE_TBN}, [("mode", "TBN")]),
        ({"MODE": r.ISOLATED, "OUT_PERMITS": 0}, [("mode", "TN"), ("emergency_brake", "bridged")]),
        ({"OUT_PERMITS": r.RUN | r.DOORS_LEFT}, [("doors", "left")]),
        (
            {"OUT_PERMITS": r.RUN | r.DOORS_RIGHT, "contacts": r.MANUAL_RIGHT, "STATUS": r.READY | r.MANUAL_RELEASE},
            [("manual_release", "right"), ("doors", "right")],
        ),
        ({"contacts": r.MANUAL_LEFT}, []),
        ({"OUT_TRIP": TRIPS.index("decision_differs")}, [("trip", "decision_differs")]),
        ({"OUT_FUSE_BLOWN": 1}, [("fuse", "blown")]),
    ],
)
def test_a_change_is_one_event(power_up, changes, events):
    board = power_up()
    board.run(10, **changes)
    assert board.events() == events


def test_an_entry_tells_how_things_stood(power_up):
    board = power_up(identity=2)
    board.run(99)
    board.run(ORDERS=3, SPEED_MM_S=17_360, REASON=REASONS["overspeed"], BLOCK=255)
    board.run(SPEED_MM_S=120_000, REASON=REASONS["stop_0p"], BLOCK=-1, LIMIT_KMH=100)
    assert board.log().entries[-2:] == [
        Entry(1, 2.0, "B", "service_brake", "on", 62.5, 60, 255, "overspeed"),
        Entry(1, 2.02, "B", "reason", "stop_0p", 432.0, 100, None, "stop_0p"),
    ]


@pytest.mark.req("SYS-4")
@pytest.mark.parametrize(("speed_mm_s", "speed_kmh"), [(97_222, 350), (142_083, 511.5), (400_000, 511.5)])
def test_a_fast_trains_speed_and_limit_are_recorded(power_up, speed_mm_s, speed_kmh):
    board = power_up()
    board.run(ORDERS=3, SPEED_MM_S=speed_mm_s, LIMIT_KMH=350, REASON=REASONS["overspeed"])
    assert board.log().entries[-1] == Entry(1, 0.02, "A", "service_brake", "on", speed_kmh, 350, 17, "overspeed")


@pytest.mark.req("SYS-1")
def test_of_an_unknown_system_the_platforms_events_are_read_and_its_own_codes_are_numbers(power_up):
    board = power_up(system=15)
    board.run(STEP_KMH=40)
    board.run(ORDERS=3, REASON=REASONS["overspeed"])
    board.run(REASON=31, MODE=7)
    assert board.events() == [("service_brake", "on"), ("mode", "7")]
    assert [entry.reason for entry in board.log().entries[-2:]] == ["overspeed", "31"]


def test_a_log_of_version_1_is_written_on(power_up, tmp_path):
    (tmp_path / "log").write_bytes(VERSION_1)
    before, board = read_log(VERSION_1, "log").entries, power_up()
    board.run(ORDERS=3, SPEED_MM_S=97_222)
    log = board.log()
    assert board.store.read_all().startswith(VERSION_1) and not (tmp_path / "log.old").exists()
    assert log.entries[: len(before)] == before and not log.damaged
    assert (log.entries[-1].power_up, log.entries[-1].speed_kmh) == (before[-1].power_up + 1, 350)


def test_ordinary_driving_and_the_self_tests_relay_work_store_nothing(power_up):
    board = power_up()
    size = len(board.store.read_all())
    for cycle in range(500):
        board.run(contacts=r.DRIVE * (cycle % 2), SPEED_MM_S=cycle, ORDERS=cycle % 2, REASON=19 * (cycle % 2), BLOCK=7)
    for stage in range(9):
        board.run(10, STATUS=0, OUT_PERMITS=stage % 2)
    assert len(board.store.read_all()) == size + 16


def test_the_log_goes_on_after_a_power_cut_which_is_dated_within_a_minute(power_up):
    power_up().run(50 * 179)
    entries = [entry for entry in power_up().log().entries if entry.event.startswith("power")]
    assert [(entry.power_up, entry.t_s, entry.event) for entry in entries] == [
        (1, 0, "power_on"),
        (1, 120, "power_off"),
        (2, 0, "power_on"),
    ]


@pytest.mark.parametrize("written", range(1, 16))
def test_a_torn_record_is_the_only_loss(power_up, tmp_path, written):
    board = power_up()
    board.run(STEP_KMH=40)
    board.run(STEP_KMH=20)
    (tmp_path / "log").write_bytes(board.store.read_all()[: written - 16])
    log = power_up().log()
    assert [(entry.power_up, entry.value) for entry in log.entries if entry.event == "step"] == [
        (1, "60"),
        (1, "40"),
        (2, "60"),
    ]
    assert [damage.offset for damage in log.damaged] == [48]


@pytest.mark.long
def test_the_file_is_bounded_and_keeps_the_newest(power_up, tmp_path):
    board, largest = power_up(), 0
    for cycle in range(15_000):
        board.run(STEP_KMH=1 + cycle % 2)
        largest = max(largest, (tmp_path / "log").stat().st_size)
    times = [round(entry.t_s * 50) for entry in board.log().entries if entry.event == "step"]
    assert largest == LOG_BYTES
    assert len(times) > 2048 and times == list(range(times[0], 15_001))


def test_a_file_that_is_no_log_is_moved_aside(power_up, tmp_path):
    (tmp_path / "log").write_text("sop-atp-log 3\nfrom a later firmware")
    assert power_up().log().entries[0].event == "power_on"
    assert (tmp_path / "log.old").read_text().endswith("later firmware")


def test_a_failing_store_does_not_stop_the_cycle(power_up, monkeypatch):
    def fail(record):
        raise OSError(28)

    board = power_up()
    with monkeypatch.context() as patch:
        patch.setattr(board.store, "append", fail)
        board.run(STEP_KMH=40)
    board.run(ORDERS=3)
    assert board.events() == [("step", "40"), ("service_brake", "on")]


@pytest.mark.long
def test_each_flipped_bit_is_reported_and_costs_one_record():
    whole = read_log(VERSION_1, "log").entries
    for bit in range(len(VERSION_1) * 8):
        data = bytearray(VERSION_1)
        data[bit // 8] ^= 1 << bit % 8
        if bit // 8 == VERSION_1.index(b"1") and chr(data[bit // 8]).isdigit():
            continue  # another version
        log = read_log(bytes(data), "log")
        assert [(damage.offset, damage.size) for damage in log.damaged] == [(bit // 128 * 16, 16)]
        assert len({(entry.power_up, entry.t_s) for entry in set(whole) - set(log.entries)}) <= 2


@pytest.mark.parametrize("change", [b"", b"\r\n"])
def test_a_copy_that_lost_or_gained_a_byte_is_read_on(change):
    log = read_log(VERSION_1[:100] + change + VERSION_1[101:], "log")
    assert log.entries[-10:] == read_log(VERSION_1, "log").entries[-10:]
    assert log.damaged[0].offset == 96


def test_a_cut_file_reports_its_last_record():
    assert read_log(VERSION_1[:-3], "log").damaged == [Damage(len(VERSION_1) - 16, 13, "the record is cut short")]


def test_noise_makes_no_events():
    log = read_log(HEADER + random.Random(1).randbytes(16_000), "log")
    assert (log.entries, len(log.damaged)) == ([], 1000)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"t_s,train\n" * 9, "not a recorder log"),
        (VERSION_1.replace(b"log 1", b"log 3"), "version 3"),
        (HEADER + bytes(1 << 20), "limit of 1 MiB"),
    ],
    ids=range(4),
)
def test_other_files_are_refused(data, cause):
    with pytest.raises(InputError, match=f"^name: .*{cause}"):
        read_log(data, "name")
