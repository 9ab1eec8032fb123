"""What every command does around its work: errors, warnings and exit codes.

    @commands.command("wadati", Wadati)
    def command(settings: Wadati) -> None:
        table = ...
        outputs.emit(table, settings.output_format, settings.output, report)
        commands.finish(solved=...)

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
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import click

import hypocentre
from hypocentre.cli.shared.closed_pipes import watching_pipes
from hypocentre.cli.shared.options import RUNNING, Output, Plot, Quiet
from hypocentre.cli.shared.options.declaring import INPUT_FILE, OUTPUT_FILE, File, Options
from hypocentre.cli.shared.outputs import chosen_format
from hypocentre.cli.shared.overwriting import files
from hypocentre.cli.shared.program import EXIT_INTERRUPTED, Program
from hypocentre.errors import (
    QUIET,
    HypocentreError,
    HypocentreWarning,
    InputError,
    placed,
    printable,
)

Settings = TypeVar("Settings", bound=Options)

EXIT_UNSOLVED, EXIT_BAD_INPUT = 1, 2
CONTEXT_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
version_option = click.version_option(hypocentre.__version__, prog_name="hypocentre")

_MOST_WARNINGS = 50


class Command(Program):
    """A command that ends in one message and an exit code, never in a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # Windows would write redirected text in a code page that lacks our symbols.
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        writes_files = any(path != "-" for path in self._paths(ctx, OUTPUT_FILE))
        try:
            with (
                watching_pipes(outlast=writes_files),
                _warnings_shown(Quiet.current().quiet),
                _terminated_cleanly(),
            ):
                self._check_files(ctx)
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
                    files().raise_if_any_was_held()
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
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except Exception as error:
            from hypocentre.cli.shared.untested import explained

            if sys.flags.dev_mode or (line := explained(error)) is None:
                raise
            message = line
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


class _TerseCommand(Command):
    """For a command whose messages go to another program's log: bad usage is one line too."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            click.echo(f"Error: {printable(error.format_message())}", err=True)
            return ctx.exit(EXIT_BAD_INPUT)


def command(
    name: str, settings: type[Settings], *, terse: bool = False
) -> Callable[[Callable[[Settings], None]], click.Command]:
    """Make a command of a function that takes its parsed settings."""

    def decorate(function: Callable[[Settings], None]) -> click.Command:
        options = [option.parameter() for option in settings.declared()]
        kind = _TerseCommand if terse else Command
        made = click.command(name, kind, params=options, context_settings=CONTEXT_SETTINGS)
        made_command = made(function)
        made_command.callback = lambda **values: function(settings(values))
        return version_option(made_command)

    return decorate


def finish(solved: bool) -> None:
    """End with exit code 1 unless something was solved."""
    if not solved:
        click.get_current_context().exit(EXIT_UNSOLVED)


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
