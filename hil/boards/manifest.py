"""An image's list of files, which firmware/pico/integrity.py checks on the board."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from pathlib import PurePosixPath

from firmware import fuse_file
from firmware.pico import integrity, log_store, memory_store

MAIN_PATH = "/main.py"
MANIFEST_PATH = f"{integrity.FOLDER}/{integrity.MANIFEST}"
SETTINGS_PATH = f"{integrity.FOLDER}/{integrity.SETTINGS}"
FUSE_PATH = f"{integrity.FOLDER}/{fuse_file.NAME}"

_STATE_PATHS = (FUSE_PATH, log_store.PATH, memory_store.PATH)
_TITLE = re.compile(re.escape(integrity.HEADER) + rb"(\w+) (\w+) ([\w.+!-]+)\n")
_ENTRY = re.compile(rb"^([0-9a-f]{64})  (main\.py|atp(?:/\w[\w.-]*)+)$", re.MULTILINE)


def file_hash(content: bytes) -> str:
    """The hash as a manifest has it."""
    return sha256(content).hexdigest()


@dataclass(frozen=True)
class Manifest:
    """What can be read of a manifest. The names are empty if its first line cannot be."""

    board: str
    kind: str
    release: str
    hashes: Mapping[str, str]
    """By path on the board. These files are ours to replace, so fuse, log and memory word are never among them."""
    whole: bool
    digest: str
    """A short name for the whole image."""

    @classmethod
    def parse(cls, content: bytes) -> "Manifest":
        """Never fails: the good lines of a damaged manifest still say which files are ours."""
        title = _TITLE.match(content)
        board, kind, release = (name.decode() for name in title.groups()) if title else ("", "", "")
        entries = {f"/{path.decode()}": digits.decode() for digits, path in _ENTRY.findall(content)}
        hashes = {path: digits for path, digits in entries.items() if path not in _STATE_PATHS}
        return cls(board, kind, release, hashes, bool(title) and integrity.is_whole(content), file_hash(content)[:12])

    def faults(self, found: Mapping[str, str]) -> list[str]:
        """What is wrong, given the hash of each file that is there."""
        faults = [] if self.whole else [f"{MANIFEST_PATH} is damaged"]
        for path, digits in self.hashes.items():
            if found.get(path) != digits:
                faults.append(f"{path} has changed" if path in found else f"{path} is missing")
        strays = [path for path in shadows(self.hashes) if path in found]
        return faults + [f"{path} would run, and is not of this image" for path in strays]


def shadows(paths: Mapping[str, object]) -> list[str]:
    """The other files that MicroPython would import in place of these compiled ones, or before them."""
    compiled = [PurePosixPath(path) for path in paths if path.endswith(".mpy")]
    packages = [folder for path in compiled for folder in path.parents[:-2]]
    hiding = [path.with_suffix(".py") for path in compiled]
    hiding += [folder / name for folder in packages for name in ("__init__.py", "__init__.mpy")]
    return [path for path in dict.fromkeys(map(str, hiding)) if path not in paths]


def with_manifest(files: Mapping[str, bytes], board: str, kind: str, release: str) -> dict[str, bytes]:
    """An image: the files in the order of their paths, then their manifest."""
    image = dict(sorted(files.items()))
    lines = [f"{board} {kind} {release}", *(f"{file_hash(content)}  {path[1:]}" for path, content in image.items())]
    body = integrity.HEADER + "".join(line + "\n" for line in lines).encode()
    return image | {MANIFEST_PATH: body + integrity.seal(body)}
