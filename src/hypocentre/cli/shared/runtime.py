"""What every command does around its work: errors, warnings, exit codes and output.

    @runtime.command("wadati", Wadati)
    def command(settings: Wadati) -> None:
        table = ...
        runtime.emit(table, settings.output_format, settings.output, report)
        runtime.finish(solved=...)

The files that the settings name are checked before the work.
"""

from __future__ import annotations

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import PurePath
from typing import IO, TYPE_CHECKING, Any, TextIO, TypeVar

import click

import hypocentre
from hypocentre.cli.shared.files import files
from hypocentre.cli.shared.options import RUNNING, TABLE_FORMATS, Output, Plot, Quiet
from hypocentre.cli.shared.parameters import INPUT_FILE, OUTPUT_FILE, File, Options
from hypocentre.cli.shared.process import EXIT_INTERRUPTED, Program, outlasting_readers
from hypocentre.errors import (
    QUIET,
    HypocentreError,
    HypocentreWarning,
    InputError,
    placed,
    printable,
)

if TYPE_CHECKING:
    import pandas as pd

Settings = TypeVar("Settings", bound=Options)

EXIT_UNSOLVED, EXIT_BAD_INPUT = 1, 2
CONTEXT_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
version_option = click.version_option(hypocentre.__version__, prog_name="hypocentre")

_MOST_WARNINGS = 50
# Names that promise what no command writes.
_NOT_WRITTEN = (".xlsx", ".xls", ".parquet", ".gz", ".zip")


class Command(Program):
    """A command that ends in one message and an exit code, never in a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        writes_files = any(path != "-" for path in self._paths(ctx, OUTPUT_FILE))
        try:
            with (
                outlasting_readers() if writes_files else nullcontext(),
                _warnings_shown(Quiet.current().quiet),
                _terminated_cleanly(),
            ):
                self._check_files(ctx)
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except BrokenPipeError:
            _discard_stdout()
            ctx.exit(0)
        except KeyboardInterrupt:
            ctx.exit(EXIT_INTERRUPTED)
        except HypocentreError as error:
            message = str(error)
        except OSError as error:
            _discard_stdout()
            message = placed(error.strerror or str(error), error.filename and str(error.filename))
        except MemoryError:
            message = "out of memory; work on fewer events at a time"
        click.echo(f"Error: {printable(message)}", err=True)
        return ctx.exit(EXIT_BAD_INPUT)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "heading", RUNNING), []).append(row)
        for heading in sorted(sections, key=RUNNING.__eq__):
            with formatter.section(heading):
                formatter.write_dl(sections[heading])

    def _check_files(self, ctx: click.Context) -> None:
        inputs, outputs = (self._paths(ctx, kind) for kind in (INPUT_FILE, OUTPUT_FILE))
        if inputs.count("-") > 1:
            raise InputError("standard input (-) can be read only once; name the other file")
        for path in inputs:
            files().add_input(path)
        for path in outputs:
            files().add_output(path)
        chosen_format(Output.current().output_format, Output.current().output)
        if (plot := Plot.current().plot) is not None:
            from hypocentre.report.figures import figure_format

            figure_format(plot)

    def _paths(self, ctx: click.Context, kind: File) -> list[str]:
        values = [ctx.params.get(p.name or "") for p in self.params if p.type is kind]
        given = [value if isinstance(value, tuple) else (value,) for value in values]
        return [path for paths in given for path in paths if path is not None]


def command(
    name: str, settings: type[Settings]
) -> Callable[[Callable[[Settings], None]], click.Command]:
    """Make a command of a function that takes its parsed settings."""

    def decorate(function: Callable[[Settings], None]) -> click.Command:
        options = [option.parameter() for option in settings.declared()]
        made = click.command(name, Command, params=options, context_settings=CONTEXT_SETTINGS)
        made_command = made(function)
        made_command.callback = lambda **values: function(settings(values))
        return version_option(made_command)

    return decorate


def finish(solved: bool) -> None:
    """End with exit code 1 unless something was solved."""
    if not solved:
        click.get_current_context().exit(EXIT_UNSOLVED)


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
    from hypocentre.formats.saving.atomic import atomic_file

    if not files().has_output(path):
        files().add_output(path)
    with atomic_file(path) as file:
        yield file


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


@contextmanager
def _warnings_shown(quiet: bool) -> Iterator[None]:
    shown: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if quiet or str(message) in shown:
            return
        shown.add(str(message))
        if not issubclass(category, HypocentreWarning):
            show_other(message, category, *place, **more)
        elif len(shown) <= _MOST_WARNINGS:
            click.echo(f"Warning: {printable(message)}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", HypocentreWarning)
        warnings.showwarning = show
        if quiet:
            QUIET.set()
        try:
            yield
        finally:
            QUIET.clear()
            if len(shown) > _MOST_WARNINGS:
                click.echo(f"Warning: {len(shown) - _MOST_WARNINGS:,} more warnings", err=True)


@contextmanager
def _terminated_cleanly() -> Iterator[None]:
    """Let SIGTERM unwind the stack as Ctrl-C does, so that no draft file stays behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _discard_stdout() -> None:
    """Python flushes standard output as it exits, and would complain of it again."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
