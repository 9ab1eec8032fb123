"""Files that appear whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

from hypocentre.errors import InputError

_HELD = "another program, such as Excel, has it open"


class HeldError(InputError):
    """A finished file could not take its place, and was saved under another name."""


def check_not_held(path: str) -> None:
    """Refuse a file that Windows would not let us replace, because it is open elsewhere."""
    try:
        # Giving a file its own name changes nothing, but needs the same right as replacing it.
        (target := Path(os.path.realpath(path))).replace(target)
    except PermissionError:
        raise InputError(f"cannot be written: {_HELD}; close it there first", path) from None
    except OSError:
        pass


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
        try:
            draft.replace(target)
        except PermissionError:
            # The work is done, so it is kept beside the file that is in the way.
            names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
            spare = draft.replace(next(name for name in names if not os.path.lexists(name)))
            raise HeldError(
                f"cannot be replaced: {_HELD}; the results are in {spare.name} beside it",
                os.fspath(path),
            ) from None
    finally:
        if draft.exists():
            draft.unlink()


def _is_device(path: str | os.PathLike[str]) -> bool:
    """Whether a path is a device, a pipe or an open stream, which cannot be replaced."""
    stream = os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
    return stream or (Path(path).exists() and not Path(path).is_file())
