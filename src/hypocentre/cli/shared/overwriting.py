"""The files of one run: no output goes over an input or over another output."""

import os
import stat
import sys
from pathlib import Path

import click

from hypocentre.errors import InputError
from hypocentre.formats.saving.atomic import HeldError, check_not_held

Identity = tuple[int, int] | str


class Files:
    """The inputs and outputs known so far, by what they are rather than what they are called."""

    def __init__(self) -> None:
        self._inputs: dict[Identity, str] = {}
        self._outputs: dict[Identity, str] = {}
        self.held: list[HeldError] = []

    def add_input(self, path: str) -> None:
        """Note a file or a folder of files that is read, and refuse an output that is it."""
        if path != "-" and os.path.isdir(path):  # noqa: PTH112
            for inner in Path(path).iterdir():
                self._note(self._inputs, str(inner))
        self._note(self._inputs, path)

    def add_output(self, path: str) -> None:
        """Note a file to be written, and refuse it now if it could not be written later."""
        if (identity := _identity(path, sys.stdout)) in self._outputs:
            raise InputError("two outputs would go to this file; give each its own", path)
        if path != "-":
            _check_writable(path)
            self._note(self._outputs, path)
        elif identity:
            self._outputs[identity] = path

    def inputs(self) -> list[str]:
        """The files read so far."""
        return list(self._inputs.values())

    def has_output(self, path: str) -> bool:
        return path in self._outputs.values()

    def raise_if_any_was_held(self) -> None:
        """Report the outputs that were opened elsewhere during the run, once all are written."""
        if self.held:
            raise InputError("; ".join(map(str, self.held)))

    def _note(self, files: dict[Identity, str], path: str) -> None:
        if identity := _identity(path, sys.stdin):
            files[identity] = path
            if identity in self._inputs and identity in self._outputs:
                raise InputError(
                    "this file is an input and will not be written over; choose another name",
                    self._outputs[identity],
                )


def files() -> Files:
    """The files of the running command."""
    known: Files = click.get_current_context().meta.setdefault("hypocentre.files", Files())
    return known


def _identity(path: str, standard: object) -> Identity | None:
    """The same for every name of a file, links included; None for a device or pipe."""
    try:
        status = os.fstat(standard.fileno()) if path == "-" else Path(path).stat()  # type: ignore[attr-defined]
    except (OSError, ValueError, AttributeError):
        return None if path == "-" else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _check_writable(path: str) -> None:
    given, folder = Path(path), Path(os.path.realpath(path)).parent
    if given.is_dir() or path.endswith(("/", os.sep)):
        raise InputError("this is a folder; name a file to write", path or "''")
    if given.exists() and not os.access(given, os.W_OK):
        raise InputError("cannot be written: the file is read-only", path)
    if given.exists() and not given.is_file():
        return
    if not folder.is_dir():
        raise InputError("cannot be written: there is no such folder; create it first", path)
    if not os.access(folder, os.W_OK):
        raise InputError("cannot be written: the folder is read-only", path)
    if given.exists():
        check_not_held(path)
