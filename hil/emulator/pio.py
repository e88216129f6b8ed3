"""Runs rp2040py's PIO state machines only when something can tell: before a pin changes or a register is used.

rp2040py steps them beside the processor, and drops their steps while it sleeps. Here no step is dropped, and a
program that is seen to circle without effect skips whole turns. Programs may read pins; they cannot drive them.
"""

from typing import Any

from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.peripherals.pio_registers import CTRL, INSTR_MEM0, INSTR_MEM31
from rp2040py.rp2040 import RP2040
from rp2040py.utils.fifo import FIFO

_TICKS_PER_NS = 256 / 8  # rp2040py counts PIO time in 1/256 of a 125 MHz cycle
_JOIN_RX = 1 << 31
_IN_PINS, _JMP_PIN, _OPERATION_AND_SOURCE = 0x4000, 0x00C0, 0xE0E0
_WAIT_PIN, _WITHOUT_POLARITY = 0x2020, 0xE060


class LazyPio(BasePeripheral):
    """Stands in the address map for one of the chip's PIO blocks."""

    def __init__(self, chip: RP2040, block: Any) -> None:
        super().__init__(chip, block.name)
        self.block = block
        self._clock = chip.clock
        self._readers: dict[int, list[Any]] = {}

    def before_change(self, pin: int) -> None:
        """Brings the machines that read this pin up to now."""
        for machine in self._readers.get(pin, ()):
            self._catch_up(machine)

    def after_change(self, pin: int) -> None:
        """Wakes those that wait for it."""
        for machine in self._readers.get(pin, ()):
            if machine.waiting:
                self.block.cycle_fp = int(self._clock.nanos * _TICKS_PER_NS)
                machine.check_wait()

    def read_uint32(self, offset: int) -> int:
        self._catch_up_all()
        return int(self.block.read_uint32(offset))

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        self._catch_up_all()
        self.block.stopped = False  # or the block starts an asyncio task to run itself
        self.block.write_uint32_atomic(offset, value, atomic_type)
        if not INSTR_MEM0 <= offset <= INSTR_MEM31:
            self._join_fifos()
        if offset == CTRL:
            self._find_readers()

    def _join_fifos(self) -> None:
        for machine in self.block.machines:
            depth = 8 if machine.shift_ctrl & _JOIN_RX else 4
            if machine.rx_fifo.size != depth:
                machine.rx_fifo = FIFO(depth)

    def _find_readers(self) -> None:
        program = self.block.instructions
        reads = [word & 31 or 32 for word in program if word & _OPERATION_AND_SOURCE == _IN_PINS]
        reads += [(word & 31) + 1 for word in program if word & _WITHOUT_POLARITY == _WAIT_PIN]
        jumps_on_pin = any(word & _OPERATION_AND_SOURCE == _JMP_PIN for word in program)
        self._readers = {}
        for machine in self.block.machines:
            pins = {(machine.in_base + offset) % 32 for offset in range(max(reads, default=32))}
            for pin in pins | ({machine.jmp_pin} if jumps_on_pin else set()) if machine.enabled else ():
                self._readers.setdefault(pin, []).append(machine)

    def _catch_up_all(self) -> None:
        self.block.cycle_fp = int(self._clock.nanos * _TICKS_PER_NS)
        for machine in self.block.machines:
            if machine.enabled:
                self._catch_up(machine)

    def _catch_up(self, machine: Any) -> None:
        now = int(self._clock.nanos * _TICKS_PER_NS)
        if machine.next_due_fp > now:
            return
        step, top = machine.step, machine.wrap_bottom
        last_state, last_due = None, 0
        while machine.next_due_fp <= now and not machine.waiting:
            if machine.pc == top:
                state = _state(machine)
                if state == last_state:
                    turn = machine.next_due_fp - last_due
                    machine.next_due_fp += (now - machine.next_due_fp) // turn * turn
                last_state, last_due = state, machine.next_due_fp
            step()


def _state(machine: Any) -> tuple[int, ...]:
    return (
        machine.x,
        machine.y,
        machine.input_shift_reg,
        machine.input_shift_count,
        machine.output_shift_reg,
        machine.output_shift_count,
        machine.rx_fifo.item_count,
        machine.tx_fifo.item_count,
    )
