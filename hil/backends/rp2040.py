"""The `rp2040` back end: two emulated Picos with the service image, driven and observed at their pins."""

from importlib.util import find_spec
from itertools import count
from pathlib import Path

from firmware import memory_format
from firmware.log_format import HEADER, LOG_BYTES
from firmware.pico import log_store, memory_store
from hil.boards.images import build_image
from hil.core.receiver import Backend, BackendOptions, Installation, Receiver
from hil.emulator.rebuild import ensure_rebuilt
from hil.errors import InputError


def board_files(installation: Installation) -> list[dict[str, bytes]]:
    """Each board's service image, and the empty stores that its first start would spend seconds making."""
    stores = {
        log_store.PATH: HEADER.ljust(LOG_BYTES, b"\xff"),
        memory_store.PATH: memory_format.HEADER.ljust(memory_format.FLASH_BYTES, b"\xff"),
    }
    return [
        build_image("a" if identity == 1 else "b", "service", settings) | stores
        for identity, settings in zip(installation.programs, installation.settings, strict=True)
    ]


def backend(options: BackendOptions) -> Backend:
    if not (find_spec("rp2040py") and find_spec("littlefs")):
        raise InputError(
            "--backend rp2040: the emulator is not installed; in the checkout, run pip install '.[emulator]'"
        )
    from hil.emulator.flash import find_image, programmed

    image = find_image(options.image)
    programmed(image, {})  # a bad image is refused before any time goes into compiling
    ensure_rebuilt()
    from hil.emulator.receiver import EmulatedReceiver  # only now, so that it gets the rebuilt emulator

    numbers = count(1)

    def receiver(installation: Installation) -> Receiver:
        return EmulatedReceiver(image, installation, board_files(installation), _numbered(options.vcd, next(numbers)))

    return receiver


def _numbered(path: Path | None, number: int) -> Path | None:
    """The second train's pins go to pins-2.vcd, and so on."""
    return path.with_stem(f"{path.stem}-{number}") if path and number > 1 else path
