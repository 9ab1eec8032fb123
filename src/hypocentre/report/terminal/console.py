"""The terminal that every report writes to, and the look of its tables."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from typing import IO, Any

from rich import box
from rich.console import Console, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from hypocentre.errors import printable
from hypocentre.progress import progress as progress

WIDTH = 80

HEADING, FAINT, WARNING, BAD = "bold", "dim", "yellow", "red"


class _ReportConsole(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str("\n".join(map(printable, text.split("\n"))), **options)

    def on_broken_pipe(self) -> None:
        # Rich would exit with status 1; the command line ends quietly instead.
        raise BrokenPipeError


def make_console(stream: IO[str] | None = None) -> Console:
    """A console on a text stream (default: standard output) that prints strings literally.

    Only a terminal gets colour, unless `NO_COLOR` is set; anything else gets 80 columns.
    """
    stream = stream or sys.stdout
    terminal = stream.isatty()
    return _ReportConsole(
        file=stream,
        force_terminal=terminal,
        force_jupyter=False,
        color_system="auto" if terminal and not os.environ.get("NO_COLOR") else None,
        width=None if terminal else WIDTH,
        markup=False,
        emoji=False,
        highlight=False,
    )


def show(console: Console, content: RenderableType, style: str = "") -> None:
    """Print a paragraph or table, wrapped to the console and without trailing spaces."""
    segments = []
    for line in console.render_lines(content, style=console.get_style(style or "none"), pad=False):
        while line and not line[-1].text.strip():
            line.pop()
        if line:
            line[-1] = Segment(line[-1].text.rstrip(), line[-1].style)
        segments += [*line, Segment.line()]
    console.print(Segments(segments), crop=False, end="")


def make_table(*headers: str, left: Sequence[int] = (0,)) -> Table:
    """An empty table in the house style; columns are right-aligned except those in `left`.

    A header may put its unit on a second line. A cell that does not fit folds, and is never cut.
    """
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), highlight=False
    )
    for position, header in enumerate(headers):
        table.add_column(header, justify="left" if position in left else "right", overflow="fold")
    return table


def make_facts(facts: Iterable[tuple[str, str]]) -> Table:
    """Labels with their values beside them; a long value wraps under itself."""
    grid = Table.grid(padding=(0, 2, 0, 0))
    grid.add_column(style=HEADING, no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(label, value)
    return grid
