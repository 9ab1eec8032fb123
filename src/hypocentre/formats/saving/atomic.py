"""Files that appear whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from hypocentre.errors import InputError


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Open a binary file that takes its place only when the block ends without an error."""
    if _is_device(path):
        with Path(path).open("ab") as device:
            yield device
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.part")
    try:
        try:
            file = draft.open("xb")
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", os.fspath(path)) from None
        with file:
            yield file
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        if draft.exists():
            draft.unlink()


def _is_device(path: str | os.PathLike[str]) -> bool:
    """Whether a path is a device, a pipe or an open stream, which cannot be replaced."""
    stream = os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
    return stream or (Path(path).exists() and not Path(path).is_file())
