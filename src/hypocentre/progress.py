"""Progress bars on standard error. Those that run at once share one display, a line each."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from hypocentre.errors import printable, shows_progress

if TYPE_CHECKING:
    from rich.progress import Progress

_LOCK = threading.Lock()
_SHOWN: list["Progress"] = []


@contextmanager
def progress(description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """A bar, if standard error is a terminal. Yields a function that advances it."""
    # While a bar shows, rich stands in for standard error, and may deny being a terminal.
    if not _SHOWN and not shows_progress():
        yield lambda _: None
        return
    with _LOCK:
        if not _SHOWN:
            _SHOWN.append(_started())
        display = _SHOWN[0]
        task = display.add_task(printable(description), total=total)
    try:
        yield lambda amount: display.advance(task, amount)
    finally:
        with _LOCK:
            if len(display.tasks) == 1:
                _SHOWN.pop().stop()
            else:
                display.remove_task(task)


def _started() -> "Progress":
    from rich import progress as bars
    from rich.console import Console

    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(text_format_no_percentage="{task.completed:,.0f}"),
        bars.TimeElapsedColumn(),
        console=Console(
            file=sys.stderr,
            force_terminal=True,
            force_jupyter=False,
            color_system=None if os.environ.get("NO_COLOR") else "auto",
        ),
        transient=True,
        redirect_stdout=False,
    )
    display.start()
    return display
