"""The driver's button, and the alarms that it answers."""

from channel_a.core.compiler import const

_SETTLED_CYCLES = const(3)
_HELD_CYCLES = const(75)  # 1.5 s

_HORN = const(4)  # a prompt


class Button:
    """The button without its bounce. It starts down, so that one wedged through a restart answers nothing (SHP-4)."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.down = True
        self.settling_cycles = self.down_cycles = 0

    def has_moved(self, closed: bool) -> bool:
        """Watch the contact for one cycle. Returns whether `down` has changed."""
        self.settling_cycles = 0 if closed == self.down else self.settling_cycles + 1
        if self.settling_cycles < _SETTLED_CYCLES:
            return False
        self.settling_cycles = 0
        self.down = closed
        return True

    def is_held(self) -> bool:
        """Count this cycle. Returns whether the button has been down for too long (SHP-4)."""
        if not self.down:
            self.down_cycles = 0
        elif self.down_cycles < _HELD_CYCLES:
            self.down_cycles += 1
        return self.down_cycles == _HELD_CYCLES


class Alarm:
    """A lamp, then the horn, then the brake, unless the owner clears `lit` in time (SHP-2, SHP-3, SHP-4)."""

    def __init__(self, lamp: int, horn_age: int, brake_age: int) -> None:
        self.lamp = lamp
        self.horn_age = horn_age
        self.brake_age = brake_age
        self.lit = self.expired = False
        self.age = 0

    def sound(self) -> None:
        """Light it with the horn at once (SHP-7)."""
        self.lit = True
        self.age = self.horn_age

    def watch(self, raised: bool) -> int:
        """Count this cycle, set `expired` and return the prompts. Raising a lit alarm again gains no time."""
        if not self.lit:
            self.lit = raised
            self.age = 0
        elif self.age < self.brake_age:
            self.age += 1
        self.expired = self.age == self.brake_age
        if self.age >= self.horn_age:
            return self.lamp | _HORN
        return self.lamp if self.lit else 0
