"""Puts images on stopped boards, in an order that is safe to cut at any point.

/main.py goes first and comes back last, so a board with half a program starts nothing and drives no pin. The new
manifest comes before the files that it lists, so the next attempt knows which files are ours.
"""

from collections.abc import Callable, Mapping
from itertools import count

from firmware.pico.integrity import FOLDER
from hil.boards.console import Console
from hil.boards.images import Image
from hil.boards.maintenance import Platform, read_manifest, read_platform
from hil.boards.manifest import MAIN_PATH, MANIFEST_PATH, file_hash
from hil.boards.update import Update, folders_of, plan_update
from hil.errors import InputError

_OLDEST_MICROPYTHON = (1, 25)
_MPY_VERSION_BITS = 0x3FF  # of sys.implementation._mpy; the architecture follows
_DRAFT_PATH = f"{FOLDER}/.draft"
_LARGE_BYTES = 64 * 1024
_ASIDE = ".before-atp"
_INSTALL = "install the RPI_PICO build of MicroPython 1.25 from micropython.org"

Tell = Callable[[str], None]


def flash(images: Mapping[Console, Image], set_aside: bool, tell: Tell) -> None:
    """Changes no board until all have been checked, and lets none start until all hold their image.

    Files in the way that are not ours are refused, or with `set_aside` renamed. The fuse (CMP-4), the log and
    the memory word stay.
    """
    updates = {console: _plan(console, image, set_aside) for console, image in images.items()}
    due = {console: update for console, update in updates.items() if update.outdated or update.foreign}
    try:
        for console, update in due.items():
            _clear(console, update, tell)
        for console, update in due.items():
            _copy(console, images[console], update, tell)
        for console in due:
            _put_in_one_step(console, MAIN_PATH, images[console][MAIN_PATH])
    except InputError as error:
        raise InputError(f"{error}. The copy is not complete: run `atp flash` again") from None


def check_platform(url: str, platform: Platform, image: Image) -> None:
    """Refuses a board that is not an RP2040, or whose MicroPython is too old or cannot load the image's modules."""
    if "RP2040" not in platform.machine:
        raise InputError(f"{url}: {platform} is not a Raspberry Pi Pico with an RP2040")
    if platform.version < _OLDEST_MICROPYTHON:
        raise InputError(f"{url}: {platform} is too old; {_INSTALL}")
    version, revision = platform.mpy & 0xFF, (platform.mpy & _MPY_VERSION_BITS) >> 8
    for path, content in image.items():
        # A module's header: "M", the version, and if it holds machine code the revision and architecture.
        if path.endswith(".mpy") and (content[1] != version or (content[2] and content[2] & 3 != revision)):
            raise InputError(f"{url}: {platform} cannot load what this mpy-cross has compiled; {_INSTALL}")


def _plan(console: Console, image: Image, set_aside: bool) -> Update:
    check_platform(console.url, read_platform(console), image)
    update = plan_update(image, read_manifest(console), console.hashes)
    if update.foreign and not set_aside:
        more = f" (and {len(update.foreign) - 1} more)" if len(update.foreign) > 1 else ""
        raise InputError(
            f"{console.url}: {update.foreign[0]}{more} was not put there by atp, and is in the way. "
            f"Nothing has been changed. With --set-aside it is renamed to {update.foreign[0]}{_ASIDE}"
        )
    return update


def _clear(console: Console, update: Update, tell: Tell) -> None:
    for path in update.foreign:
        names = (f"{path}{_ASIDE}{f'-{number}' if number > 1 else ''}" for number in count(1))
        free = next(name for name in names if not console.hashes([name]))
        console.run(f"os.rename({path!r}, {free!r})", path)
        tell(f"{console.url}: your {path} is now {free}")
    if update.altered:
        tell(f"{console.url}: replacing what was damaged, edited or half copied: {', '.join(update.altered)}")
    console.run(f"for path in {[MAIN_PATH, *update.stale]!r}:\n if hashed(path): os.remove(path)")
    emptied = folders_of(update.stale)[::-1]
    console.run(f"for path in {emptied!r}:\n if not os.listdir(path): os.rmdir(path)")


def _copy(console: Console, image: Image, update: Update, tell: Tell) -> None:
    paths = [path for path in update.outdated if path not in (MAIN_PATH, MANIFEST_PATH)]
    size_kib = sum(len(image[path]) for path in update.outdated) / 1024
    tell(f"{console.url}: copying {len(update.outdated)} of {len(image)} files, {size_kib:.0f} KiB")
    console.run(f"for path in {folders_of(image)!r}:\n if not hashed(path): os.mkdir(path)")
    _put_in_one_step(console, MANIFEST_PATH, image[MANIFEST_PATH])
    for path in paths:
        if len(image[path]) > _LARGE_BYTES:  # LittleFS keeps the old file until the new one is whole
            console.run(f"if hashed({path!r}): os.remove({path!r})", path)
        console.write(path, image[path])
    _verify(console, {path: image[path] for path in paths})


def _put_in_one_step(console: Console, path: str, content: bytes) -> None:
    """LittleFS renames in one commit."""
    console.write(_DRAFT_PATH, content)
    _verify(console, {_DRAFT_PATH: content})
    console.run(f"os.rename({_DRAFT_PATH!r}, {path!r})", path)


def _verify(console: Console, files: Mapping[str, bytes]) -> None:
    found = console.hashes(files)
    for path, content in files.items():
        if found.get(path) != file_hash(content):
            raise InputError(f"{console.url}: {path} reads back wrong; suspect the USB cable or the board")
