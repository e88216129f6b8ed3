"""Stand-ins for the names that MicroPython's compiler resolves by itself, so that CPython runs the same source."""

TYPE_CHECKING = False
if TYPE_CHECKING:  # pragma: no cover
    from typing import TypeVar

    _T = TypeVar("_T")


def const(value: "_T") -> "_T":
    """Return the value unchanged. MicroPython folds it into the code."""
    return value


class micropython:
    """The decorators that select machine code on MicroPython. On CPython they do nothing."""

    @staticmethod
    def native(function: "_T") -> "_T":
        return function

    viper = native
