"""The names that MicroPython's compiler knows by their spelling, so that the drivers also run on CPython."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar

    _Function = TypeVar("_Function")


def const(value: "Any") -> "Any":
    return value


def ptr8(buffer: "Any") -> "Any":
    return memoryview(buffer).cast("B")


ptr32 = const


class micropython:
    @staticmethod
    def viper(function: "_Function") -> "_Function":
        return function
