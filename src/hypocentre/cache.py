"""Things that are slow to make, kept on disk between runs."""

import os
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeVar

import platformdirs

from hypocentre.errors import warn

Thing = TypeVar("Thing")

_CHECKSUM_BYTES = 4
_BLOCK_BYTES = 1 << 20


def cache_folder() -> Path:
    """Where they are kept, since the install may be read-only."""
    chosen = os.environ.get("HYPOCENTRE_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen else platformdirs.user_cache_path("hypocentre")


def cached(
    name: str,
    build: Callable[[], Thing],
    write: Callable[[Thing, IO[bytes]], object],
    read: Callable[[Path], Thing],
) -> Thing:
    """The thing kept as `name`; if that is missing or damaged, one built and kept in its place.

    `name` is a path in the cache, and must hold a digest of all that the thing depends on.
    `read` must ignore the checksum that ends the file, as NumPy, zipfile and pickle do.
    """
    if (thing := load(name, read)) is None:
        thing = build()
        store(name, lambda stream: write(thing, stream))
    return thing


def load(name: str, read: Callable[[Path], Thing]) -> Thing | None:
    """What `store` kept, or None unless it is there and whole."""
    path = cache_folder() / name
    with suppress(OSError):
        with path.open("rb") as file:
            size = path.stat().st_size - _CHECKSUM_BYTES
            whole = size > 0 and checksum(file, size) == file.read()
        if whole:
            return read(path)
    return None


def store(name: str, write: Callable[[IO[bytes]], object]) -> None:
    """Keep what `write` writes. Runs may do so at the same time; a failure is only a warning."""
    path = cache_folder() / name
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            write(file)
        with draft.open("r+b") as file:
            file.write(checksum(file, draft.stat().st_size))
        draft.replace(path)
    except OSError as error:
        warn_unwritable(error)
    finally:
        with suppress(OSError):
            draft.unlink()


def checksum(file: IO[bytes], size: int) -> bytes:
    """The CRC of the next `size` bytes."""
    crc = 0
    for start in range(0, size, _BLOCK_BYTES):
        crc = zlib.crc32(file.read(min(_BLOCK_BYTES, size - start)), crc)
    return crc.to_bytes(_CHECKSUM_BYTES)


def warn_unwritable(error: OSError) -> None:
    """Say why the next run will be as slow as this one."""
    warn(
        f"cannot write to the cache ({error.strerror}), so every run compiles and builds afresh; "
        "set HYPOCENTRE_CACHE to a writable folder",
        str(cache_folder()),
    )
