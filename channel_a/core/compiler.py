"""Stand-ins for the names that MicroPython's compiler knows by their spelling, and the type of a record."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import TypeVar

    Record = array[int] | memoryview
    _Function = TypeVar("_Function")


def const(value: int) -> int:
    return value


class micropython:
    @staticmethod
    def native(function: "_Function") -> "_Function":
        return function

    viper = native
