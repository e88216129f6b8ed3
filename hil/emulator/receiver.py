"""Two emulated boards, the cable between them and VOUT, as one `Receiver`."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from firmware.pico import log_store
from hil.core.names import BOARD_NAMES
from hil.core.receiver import CYCLE_US, Faults, Installation, Response, Stimulus
from hil.core.vout import Vout
from hil.emulator.board import Pico
from hil.emulator.card import Card
from hil.emulator.links import Tampering
from hil.emulator.probe import RELAYS, Probe
from hil.emulator.waveforms import Tachometer
from hil.errors import InputError

# The boards take turns. A UART is written 32 bytes, or 213 us, ahead of its line, so a frame ends when it truly would.
_TURN_US = 100


class EmulatedReceiver:
    """Board B gets its power `phase_ms` after A. `files` are those of the two boards' file systems."""

    def __init__(
        self,
        image: Path,
        installation: Installation,
        files: Sequence[Mapping[str, bytes]],
        vcd: Path | None = None,
        uptime_us: int = 0,
    ) -> None:
        seeds = [installation.seed * 2 + index for index in range(2)]
        picos = [
            Pico(image, files[index], usb=False, crystal_ppm=ppm, seed=seeds[index], uptime_us=uptime_us)
            for index, ppm in enumerate((0, installation.crystal_ppm))
        ]
        picos[1].stall(installation.phase_ms * 1000 % CYCLE_US)
        self._probe = Probe(vcd, installation.system) if vcd else None
        self.now_us = 0
        self.cards = [
            Card(name, pico, installation.system, identity, seed, self._probe)
            for name, pico, identity, seed in zip(BOARD_NAMES, picos, installation.programs, seeds, strict=True)
        ]
        self._tachometers = [Tachometer(index) for index in range(3)]
        self._cables = [Tampering(seed, installation.system.frame_words) for seed in seeds]
        self._vout = Vout()
        self._faults = Faults()
        self._relays = 0
        for index, card in enumerate(self.cards):
            card.on_vout_lines = partial(self._drive_vout, index)
            card.on_cross_link = partial(self._carry, index)
            card.read_back = lambda: self._relays

    def cycle(self, stimulus: Stimulus) -> Response:
        faults = self._faults = stimulus.faults
        if faults.upsets:
            raise InputError("upset: the rp2040 back end reaches the boards only at their pins; use micropython")
        start_us = self.now_us
        phases = [
            change
            for tachometer, angle, lost in zip(self._tachometers, stimulus.edges, faults.lost_phase, strict=True)
            for change in tachometer.turn(start_us, angle, lost)
        ]
        for index, card in enumerate(self.cards):
            card.set_state(faults.channels[index])
            card.stimulate(start_us, stimulus, index, phases)
            self._drive_vout(index)
        a, b = self.cards
        for self.now_us in range(start_us + _TURN_US, start_us + CYCLE_US + 1, _TURN_US):  # noqa: B020
            a.pico.run_until(self.now_us)
            b.pico.run_until(self.now_us)
            self._follow_relays()
        if self._probe:
            self._probe.flush(start_us)
        return Response(self._relays, a.orders | b.orders, [card.view(self.now_us) for card in self.cards])

    def log(self, board: int) -> bytes:
        return self.cards[board].pico.files().get(log_store.PATH, b"")

    def close(self) -> None:
        if self._probe:
            self._probe.close(self.now_us)

    def _drive_vout(self, index: int) -> None:
        card = self.cards[index]
        self._vout.drive(int(card.pico.now_us), index, card.clock, card.permits, self._faults)

    def _follow_relays(self) -> None:
        before, self._relays = self._relays, self._vout.relays(self.now_us, self._faults)
        if self._probe and self._relays != before:
            for bit, name in enumerate(RELAYS):
                self._probe.change(self.now_us, name, self._relays >> bit & 1)

    def _carry(self, sender: int, byte: int, sent_at_us: float) -> None:
        fault = self._faults.crosslink
        carried = self._cables[sender].carry(byte, fault)
        if carried is not None:
            self.cards[sender if fault == "looped" else 1 - sender].cross_link_receives(carried, sent_at_us)
