"""The check of program and settings at each start (SUP-11).

A manifest is a header line, a line in `sha256sum` form for each file, and a last line with the hash of all the others.
It finds damage and half-finished copies. It is no signature, and does not stop anyone who can write to the board.
"""

import os
from binascii import hexlify
from hashlib import sha256

from firmware import settings

FOLDER = "/atp"
MANIFEST = "manifest"
SETTINGS = "settings"
HEADER = b"# sop-atp-manifest 1 "

_HASH_DIGITS = 64
_SEAL_BYTES = _HASH_DIGITS + 3
_CHUNK_BYTES = 1024


def seal(body: bytes) -> bytes:
    """The last line of a manifest whose other lines are `body`."""
    return b"# " + hexlify(sha256(body).digest()) + b"\n"


def is_whole(manifest: bytes) -> bool:
    """Whether a manifest is of this version, and neither changed nor cut short."""
    return manifest.startswith(HEADER) and manifest[-_SEAL_BYTES:] == seal(manifest[:-_SEAL_BYTES])


def checked_settings(folder: str) -> "tuple[int, ...] | None":
    """The vehicle settings in `folder`, or None if they or any file of the program are not as they were built."""
    try:
        if not _program_is_intact(folder):
            return None
        with open(folder + "/" + SETTINGS, "rb") as file:
            return settings.from_text(file.read().decode())
    except (OSError, ValueError, MemoryError):
        return None


def _program_is_intact(folder: str) -> bool:
    with open(folder + "/" + MANIFEST, "rb") as file:
        manifest = file.read()
    if not is_whole(manifest):
        return False
    root = folder[: folder.rfind("/") + 1]  # a manifest's paths begin above its folder
    chunk = memoryview(bytearray(_CHUNK_BYTES))
    paths = []
    for line in manifest.split(b"\n")[1:-2]:
        paths.append(line[_HASH_DIGITS + 2 :].decode())
        if _file_hash(root + paths[-1], chunk) != line[:_HASH_DIGITS]:
            return False
    return not _is_shadowed(root, paths)


def _file_hash(path: str, chunk: memoryview) -> bytes:
    digest = sha256()
    with open(path, "rb") as file:
        while count := file.readinto(chunk):
            digest.update(chunk[:count])
    return hexlify(digest.digest())


def _is_shadowed(root: str, paths: "list[str]") -> bool:
    """MicroPython would import `name.py` in place of a checked `name.mpy`, and run an `__init__` in any folder above.

    Each folder is listed once, since LittleFS takes 3 ms to look up a name.
    """
    packages = set()
    for path in paths:
        if path.endswith(".mpy"):
            while path.count("/") > 1:
                path = path[: path.rfind("/")]
                packages.add(path)
    for package in packages:
        for name in os.listdir(root + package):
            path = package + "/" + name
            hides = name.endswith(".py") and path[:-2] + "mpy" in paths
            if hides or (name in ("__init__.py", "__init__.mpy") and path not in paths):
                return True
    return False
