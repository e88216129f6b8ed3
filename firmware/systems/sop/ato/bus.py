"""ATO's end of the CAN bus; hil/tiu/sop_atp.dbc describes the frames.

It listens to board A's two frames alone, because its CAN controller holds no more than two.
"""

from struct import pack_into, unpack_from

from firmware.records import SERVICE_BRAKE, TRACTION_CUT
from firmware.systems.sop.words import CAB_ID, MODE_TA, MODE_TBN
from firmware.tiu import DATA, ORDERS_ID, SILENT_CYCLES, new_frame

ATO_COMMAND_ID = 0x0A700300
ATO_CAB_ID = 0x0A700500
HEARD_IDS = (ORDERS_ID + 1, CAB_ID + 1)

# AtoCommand's flags
DRIVING = 1
OPEN_DOORS = 2
CLOSE_DOORS = 4
SIDE_SHIFT = 3
WARNING = 32
DIP_HEADLIGHTS = 64
SELECT_TBN = 128

# Announcements
NEXT_STATION = 1
ARRIVAL = 2
DEPARTURE = 3

# The dispatcher's orders, and the pages (docs/systems/sop/telegrams.md)
HOLD = 1
SKIP = 2
RECALL = 3
TURN_BACK = 4
_CORRECTION, _CLOCK_COARSE, _CLOCK_FINE, _DWELL = 1, 2, 3, 4
_PAGE_CODE = 15

_DOORS_OPEN = 12  # the reason
_DAY_S = 86_400
_FINE_S = 128
_CLOCK_PAGES_WITHIN_MS = 1000


class Protection:
    """What ATP says, and through it the line."""

    def __init__(self) -> None:
        self.orders = TRACTION_CUT | SERVICE_BRAKE
        self.may_run = False
        self.released_doors = 0
        self.doors_closed = False
        self.mode = 0
        self.status = 0
        self.speed_mm_s = 0
        self.limit_kmh = 0
        self.address = self.step_kmh = self.next_kmh = self.free_blocks = -1
        self.order = 0
        self.correction_s = 0
        self.dwell_s = 0  # 0 is the timetable's
        self._midnight_ms = 0
        self._coarse = self._coarse_ms = -_CLOCK_PAGES_WITHIN_MS
        self._telegram = 0
        self._counter = -1
        self._heard_ms = -1000

    def receive(self, frame: "bytes | bytearray | memoryview", now_ms: int) -> None:
        identifier, first, second, third, fourth = unpack_from("<IHHHH", frame)
        if identifier == CAB_ID + 1:
            self.speed_mm_s, self.limit_kmh = first, second & 0x7F
            self.address = -1 if second >> 15 else second >> 7
            self.step_kmh, self.next_kmh = unpack_from("bb", frame, DATA + 4)
            self.free_blocks = -1 if fourth >> 15 else fourth >> 11
        elif identifier == ORDERS_ID + 1 and fourth >> 12 != self._counter:
            self._counter, self._heard_ms = fourth >> 12, now_ms
            self.orders, self.may_run, self.released_doors = first & 7, first & 0x48 == 0x48, first >> 4 & 3
            self.doors_closed, self.mode, self.status = first >> 8 & 31 != _DOORS_OPEN, first >> 13, second
            telegram = (fourth & 0xFFF) << 16 | third
            if telegram != self._telegram and telegram >> 26 == 3 and self.address >= 0:
                self._read(telegram, now_ms)

    def is_automatic(self, now_ms: int) -> bool:
        """Whether ATP is heard, and in a mode in which ATO drives."""
        return now_ms - self._heard_ms < SILENT_CYCLES * 20 and (self.mode == MODE_TA or self.mode == MODE_TBN)

    def time_of_day_s(self, at_ms: int) -> int:
        return (at_ms - self._midnight_ms + 500) // 1000 % _DAY_S

    def _read(self, telegram: int, now_ms: int) -> None:
        is_sop3 = telegram >> 25 & 1
        if is_sop3 and telegram >> 17 & 0xFF != self.address:  # a P, crosstalk, or a block not yet entered
            return
        self._telegram = telegram
        if not is_sop3:
            self.order = 0
        elif telegram >> 13 & 15 != _PAGE_CODE:
            self.order = telegram & 7
        else:
            self._read_page(telegram >> 10 & 7, telegram & 0x3FF, now_ms)

    def _read_page(self, page: int, value: int, now_ms: int) -> None:
        """ATO-2, ATO-4. A fine time under 2 s may belong to the coarse time after the one just heard."""
        if page == _CORRECTION and value <= 120:
            self.correction_s = (value - 60) * 5
        elif page == _DWELL:
            self.dwell_s = value
        elif page == _CLOCK_COARSE:
            self._coarse, self._coarse_ms = value, now_ms
        elif page == _CLOCK_FINE and 2 <= value < _FINE_S and now_ms - self._coarse_ms < _CLOCK_PAGES_WITHIN_MS:
            midnight_ms = now_ms - (self._coarse * _FINE_S + value) * 1000 - 500
            if abs(midnight_ms - self._midnight_ms) > 1500:  # else the display would flicker by a second
                self._midnight_ms = midnight_ms


class Frames:
    """The two that ATO sends in each cycle."""

    def __init__(self) -> None:
        self.command = new_frame(ATO_COMMAND_ID)
        self.cab = new_frame(ATO_CAB_ID)
        self._counter = 0

    def order(self, effort_permil: int, flags: int, announcement: int, station: int) -> None:
        """Fills the command, and counts both frames on."""
        self._counter = (self._counter + 16) & 0xFF
        pack_into("<hBBB", self.command, DATA, effort_permil, flags, announcement, min(station, 255))
        self.command[-1] = self.cab[-1] = self._counter

    def show_arrival(self, line: int, station: int, arrival_s: int, correction_s: int) -> None:
        """CAB-2."""
        cab, correction = self.cab, correction_s // 5 & 0x7F
        first = line | min(station, 63) << 3 | (arrival_s & 0x7F) << 9
        pack_into("<HH", cab, DATA, first, arrival_s >> 7 | (correction & 0x3F) << 10)
        cab[DATA + 4] = cab[DATA + 4] & 0xFE | correction >> 6

    def show_departure(self, side: int, ready: bool, in_s: int) -> None:
        """CAB-2."""
        cab = self.cab
        rest = side << 1 | ready << 3 | (max(-2048, min(in_s, 2047)) & 0xFFF) << 4
        pack_into("<H", cab, DATA + 4, cab[DATA + 4] & 1 | rest)
