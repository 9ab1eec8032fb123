"""Things that are slow to make, kept on disk between runs."""

import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeVar

from hypocentre.cache.contents import make_room
from hypocentre.cache.folder import cache_folder, is_named, is_trusted, make_folder, open_to_others
from hypocentre.errors import warn

Thing = TypeVar("Thing")

_CHECKSUM_BYTES = 4
_BLOCK_BYTES = 1 << 20


def cached(
    name: str,
    build: Callable[[], Thing],
    write: Callable[[Thing, IO[bytes]], object],
    read: Callable[[Path], Thing],
) -> Thing:
    """The thing kept as `name`; if that is missing or damaged, one built and kept in its place.

    `name` is a path in one of `contents.KINDS`, with a digest of all that the thing depends on.
    `read` must ignore the checksum that ends the file, as NumPy, zipfile and pickle do.
    """
    if (thing := load(name, read)) is None:
        thing = build()
        store(name, lambda stream: write(thing, stream))
        make_room(name.partition("/")[0], keep=cache_folder() / name)
    return thing


def load(name: str | Path, read: Callable[[Path], Thing]) -> Thing | None:
    """What `store` kept, or None unless it is there, whole and from someone trusted."""
    path = cache_folder() / name
    with suppress(OSError):
        with path.open("rb") as file:
            size = path.stat().st_size - _CHECKSUM_BYTES
            whole = size > 0 and checksum(file, size) == file.read()
        if whole and (is_named() or not open_to_others(path)):
            note_use(path)
            return read(path)
    return None


def store(name: str | Path, write: Callable[[IO[bytes]], object]) -> None:
    """Keep what `write` writes. Runs may do so at the same time; a failure is only a warning."""
    path = cache_folder() / name
    if not is_trusted(path.parent):
        return
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        make_folder(path.parent)
        draft.touch(0o666 if is_named() else 0o644, exist_ok=False)
        with draft.open("wb") as file:
            write(file)
        with draft.open("r+b") as file:
            file.write(checksum(file, draft.stat().st_size))
        draft.replace(path)
    except OSError as error:
        warn_unwritable(error)
    finally:
        with suppress(OSError):
            draft.unlink()


def note_use(path: Path) -> None:
    """Set a file's time of last use, which many disks do not keep by themselves."""
    with suppress(OSError):
        os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))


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
