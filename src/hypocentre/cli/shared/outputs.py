"""Writing a result in the format, and to the file or stream, that -f and -o name."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO, TYPE_CHECKING, Any, TextIO

import click

from hypocentre.cli.shared.options import TABLE_FORMATS
from hypocentre.cli.shared.overwriting import files
from hypocentre.errors import InputError, printable
from hypocentre.formats.saving.atomic import HeldError, atomic_file

if TYPE_CHECKING:
    import pandas as pd


# Names that promise what no command writes.
_NOT_WRITTEN = (".xlsx", ".xls", ".parquet", ".gz", ".zip")


def chosen_format(output_format: str | None, output: str | None, default: str = "text") -> str:
    """The format given by -f, else by the extension of -o if the command writes that."""
    if output_format or output is None:
        return (output_format or default).lower()
    from hypocentre.formats.writers import format_of

    parameters = click.get_current_context().command.params
    kinds = [parameter.type for parameter in parameters if parameter.name == "output_format"]
    choices = getattr(kinds[0], "choices", ()) if kinds else TABLE_FORMATS[1:]
    implied, suffix = format_of(output), PurePath(output).suffix.lower()
    if implied not in choices if implied else suffix in _NOT_WRITTEN:
        raise InputError(f"{suffix} is not written here; choose -f {'|'.join(choices)}", output)
    return implied or default


@contextmanager
def open_output(path: str | None) -> Iterator[IO[bytes]]:
    """Standard output for None or "-", else a file that appears whole or not at all."""
    if path is None or path == "-":
        sys.stdout.flush()
        yield _Terminal() if sys.stdout.isatty() else sys.stdout.buffer  # type: ignore[misc]
        return
    if not files().has_output(path):
        files().add_output(path)
    try:
        with atomic_file(path) as file:
            yield file
    except HeldError as error:
        # Raised here, it would cost the run its other files.
        files().held.append(error)


@contextmanager
def open_text(path: str | None) -> Iterator[TextIO]:
    """As `open_output`, for a text report. A file is UTF-8."""
    if path is None or path == "-":
        yield sys.stdout
        return
    with open_output(path) as file:
        text = io.TextIOWrapper(file, "utf-8", "replace")
        try:
            yield text
        finally:
            text.detach()


def emit(
    table: pd.DataFrame,
    output_format: str | None,
    output: str | None,
    report: Callable[[TextIO], object] | None = None,
    *,
    exact: bool = False,
    finer: int = 0,
) -> None:
    """Write a result as -f and -o ask: the table, or for text what `report` writes to a stream.

    Without a `report`, the default is CSV. With `exact`, numbers are not rounded; `finer`
    adds decimals for a small network.
    """
    chosen = chosen_format(output_format, output)
    if chosen == "text" and report:
        with open_text(output) as text:
            report(text)
        return
    from hypocentre.formats.saving.table_writer import write_table

    with open_output(output) as stream:
        write_table(table, stream, "csv" if chosen == "text" else chosen, exact=exact, finer=finer)


class _Terminal(io.RawIOBase):
    """Standard output when it is a terminal, which users' text must not drive."""

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        lines = bytes(data).decode(errors="replace").split("\n")
        sys.stdout.write("\n".join(map(printable, lines)))
        return len(data)
