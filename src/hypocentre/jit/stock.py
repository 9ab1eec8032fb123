"""Compiling with nothing but what numba documents."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numba
from numba.core import event

from hypocentre import cache
from hypocentre.cache.contents import make_room
from hypocentre.cache.folder import cache_folder, is_trusted, make_folder
from hypocentre.jit import lowering  # noqa: F401
from hypocentre.jit.notice import compiling

# Fast-math stays off: NaN marks a missing arrival, and grazing rays need x² − x² to be exactly 0.
OPTIONS = {"nogil": True, "error_model": "numpy"}


def inner(function: Callable[..., Any], inline: bool) -> Any:
    """A kernel for other kernels."""
    return numba.njit(**OPTIONS, forceinline=inline)(function)


def outer(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """A kernel for Python, in numba's own cache.

    Numba trusts its files, so each gets a checksum beside it and goes if it does not match.
    """
    event.register("numba:compile", _Listener(function))
    folder = cache_folder() / name
    if not _made_ready(folder):
        uncached: Callable[..., Any] = numba.njit(**OPTIONS)(function)
        return uncached
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(**OPTIONS, cache=True)(function)
    finally:
        numba.config.CACHE_DIR = usual

    def call(*arguments: Any) -> Any:
        known = len(dispatcher.signatures)
        result = dispatcher(*arguments)
        if len(dispatcher.signatures) > known:
            with suppress(OSError):
                _seal(folder)
            make_room("kernels", keep=folder)
        return result

    return call


class _Listener(event.Listener):  # type: ignore[misc]
    """Numba raises the event only when its cache has missed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._stack = function, ExitStack()

    def on_start(self, started: Any) -> None:
        if getattr(started.data["dispatcher"], "py_func", None) is self._function:
            self._stack.enter_context(compiling())

    def on_end(self, ended: Any) -> None:
        if getattr(ended.data["dispatcher"], "py_func", None) is self._function:
            self._stack.close()


def _made_ready(folder: Path) -> bool:
    """Make the folder, and rid it of damaged files. False, with a warning, if it is unfit."""
    try:
        # Closed to others, since we do not choose the permissions of what numba puts in it.
        make_folder(folder, 0o700)
        if not is_trusted(folder):
            return False
        TemporaryFile(dir=folder).close()
        for path, seal in _files(folder):
            if seal.exists() and seal.read_bytes() == _checksum(path):
                cache.note_use(path)
            else:
                path.unlink(missing_ok=True)
    except OSError as error:
        cache.warn_unwritable(error)
        return False
    return True


def _files(folder: Path) -> Iterator[tuple[Path, Path]]:
    return ((path, path.with_name(f"{path.name}.crc")) for path in folder.rglob("*.nb[ic]"))


def _checksum(path: Path) -> bytes:
    with path.open("rb") as file:
        return cache.checksum(file, path.stat().st_size)


def _seal(folder: Path) -> None:
    for path, seal in _files(folder):
        # Left alone if right, since another run may be reading it.
        if not seal.exists() or seal.read_bytes() != _checksum(path):
            seal.write_bytes(_checksum(path))
