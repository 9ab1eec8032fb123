"""The errors and warnings that users can cause, and how they are worded."""

import sys
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Set while a command runs with --quiet.
QUIET = threading.Event()
_MUTED = ContextVar("muted", default=False)


class HypocentreError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(HypocentreError, ValueError):
    """A file, table or option that cannot be used. The message gives the cause and a remedy."""

    def __init__(self, message: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(message, source, line)
        self.message = message
        self.source = source
        self.line = line

    def __str__(self) -> str:
        return placed(self.message, self.source, self.line)


class HypocentreWarning(UserWarning):
    """Something was assumed or left out, and the work went on."""


def placed(message: str, source: str | None = None, line: int | None = None) -> str:
    """Put the file and line, where known, in front of a message."""
    place = [part for part in (source, None if line is None else f"line {line}") if part]
    return f"{', '.join(place)}: {message}" if place else message


def warn(message: str, source: str | None = None, line: int | None = None) -> None:
    """Issue a `HypocentreWarning`; the command line prints it on standard error."""
    if not _MUTED.get():
        warnings.warn(placed(message, source, line), HypocentreWarning, stacklevel=3)


@contextmanager
def muted() -> Iterator[None]:
    """Drop this thread's warnings; `warnings.catch_warnings` would drop those of all threads."""
    token = _MUTED.set(True)
    try:
        yield
    finally:
        _MUTED.reset(token)


def shows_progress() -> bool:
    """Whether a progress bar belongs on standard error."""
    is_open = sys.stderr is not None and not sys.stderr.closed
    return is_open and sys.stderr.isatty() and not QUIET.is_set()


def listed(names: Iterable[object], most: int = 8) -> str:
    """Name a few things in a message and count the rest."""
    words = [str(name) for name in names]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def counted(count: int, noun: str) -> str:
    """'1 pick' or '3 picks'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(n_bytes: float) -> str:
    """'12 MB' or '1.5 GB'."""
    if n_bytes >= 1e9:
        return f"{n_bytes / 1e9:,.1f} GB"
    return f"{n_bytes / 1e6:,.0f} MB" if n_bytes >= 1e6 else f"{n_bytes / 1e3:,.0f} kB"


def printable(text: object) -> str:
    """Show users' text without letting its control characters drive a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
