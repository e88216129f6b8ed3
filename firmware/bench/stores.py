"""The log and the memory word in ordinary files, for boards in virtual time."""

from firmware import memory_format
from firmware.log_format import KEPT_BYTES, LOG_BYTES, SLOT_BYTES, rewrite, survey

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable


class FileStore:
    """The log. It is trimmed whenever it is full."""

    nearly_full = False

    def __init__(self, path: str) -> None:
        self._path = path
        size, self._end, self.last_power_up = survey(path)
        if not size or size != self._end:  # new, torn by a power cut, or with a Pico's blank slots
            self._end = rewrite(path, self._end, LOG_BYTES - SLOT_BYTES)
        self._file = open(path, "ab")

    def append(self, record: bytearray) -> None:
        """Adds a record. Only trimming allocates, once in 6143 records."""
        if self._end >= LOG_BYTES:
            self._end = rewrite(self._path, self._end, KEPT_BYTES)
            self._file.close()
            self._file = open(self._path, "ab")
        self._file.write(record)
        self._file.flush()
        self._end += SLOT_BYTES

    def read_all(self) -> bytes:
        """The log as it is stored."""
        with open(self._path, "rb") as file:
            return file.read()

    def close(self) -> None:
        """Frees the file. No record depends on this."""
        self._file.close()


class MemoryFile:
    """The memory word. Each write asks anew for the board's folder."""

    usable = True
    nearly_full = False

    def __init__(self, folder: "Callable[[], str]") -> None:
        self._folder = folder
        self.word = memory_format.read(self._path())[0]

    def write(self, word: int) -> bool:
        """Replaces the file."""
        memory_format.write(self._path(), word)
        return memory_format.read(self._path())[0] == word

    def _path(self) -> str:
        return self._folder() + "/" + memory_format.NAME
