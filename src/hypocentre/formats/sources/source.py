"""One input, whether a path, standard input or a file object, as bytes, text or lines."""

import codecs
import copy
import io
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self

from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.byte_streams import Content, Rewindable, check_not_blank
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.sources.text import decoded, encoding_of, plain_lines

SourceLike = str | os.PathLike[str] | IO[Any]

HEAD_BYTES = 2**16
# No longer than a line may be, so that a longer line is seen to cross blocks.
BLOCK_BYTES = limits.LINE_BYTES
_LIVE_WAIT_S = 0.25


class NothingHeldError(InputError):
    """A file does not hold the kind of table that was asked for."""


class NoRowsError(NothingHeldError):
    """A file is of the right kind, or of none, because it is empty."""


class Source:
    """An input that a reader may go through any number of times, one pass at a time.

    Attributes
    ----------
    name
        What messages call it.
    path
        Its path, if it has one.
    options
        The user's `ReadOptions`.
    head_bytes, head
        The first 64 kB, unpacked; and the same as text with "\\n" line ends.
    live
        Whether to pass on what a pipe has delivered without waiting for more.
    guessed_encoding
        Whether some text was not UTF-8, and was taken for Windows-1252.
    applied
        The names of the options that a reader has had a use for, of those that only some have.
    memo
        What readers keep between passes.
    faults
        If a list is put here, `bad_row` adds to it and neither stops nor warns: the message, the
        line, and the row's station if that is known.
    n_passed_over
        The lines that a reader could make nothing of, and took for headings.
    """

    def __init__(
        self, source: SourceLike, options: ReadOptions | None = None, *, live: bool = False
    ) -> None:
        self.options = options or ReadOptions()
        self.guessed_encoding = False
        self.applied: set[str] = set()
        self.memo: dict[str, Any] = {}
        self.faults: list[tuple[str, int | None, str | None]] | None = None
        self.n_passed_over = 0
        self._skipped: dict[int | None, str] = {}
        self._n_skipped = 0
        self.name, self.path, self._stream = _opened(source)
        regular = self.path is not None and self.path.is_file()
        self._file = self._stream if regular else Rewindable(self._stream)
        self.live = live and not regular
        self.head_bytes, self.head = b"", ""

    def __enter__(self) -> Self:
        try:
            while self.extend_head() and not self.live:
                pass
        except BaseException:
            self._close()
            raise
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._close()
        if self._skipped and error_type is None:
            first = min(self._skipped, key=lambda line: line or 0)
            lines = listed(sorted(line for line in self._skipped if line))
            where = f" (line{'s' * (len(self._skipped) > 1)} {lines})" if lines else ""
            count = counted(self._n_skipped, "bad row")
            warn(f"skipped {count}{where}; the first: {self._skipped[first]}", self.name)

    def _close(self) -> None:
        self._file.close()
        if self.path:
            self._stream.close()

    def on_trial(self) -> Self:
        """The same input for a reading that leaves no trace; its bad rows go to `faults`."""
        trial = copy.copy(self)
        trial.options = replace(self.options, skip_bad_rows=True)
        trial.applied, trial.memo, trial.faults, trial.n_passed_over = set(), {}, [], 0
        return trial

    def extend_head(self) -> bool:
        """Wait for more of the head; False if it is complete."""
        content, data = Content(self._file, self.name), b""
        while len(data) <= len(self.head_bytes):
            if not (more := content.read(HEAD_BYTES - len(data))):
                return False
            data += more
        self.head_bytes = data
        encoding = encoding_of(self.head_bytes, self.options.encoding)
        text = data.decode(encoding, "replace") if encoding else decoded(data)
        self.head = plain_lines(text.encode(errors="replace")).decode()
        return len(data) < HEAD_BYTES

    def open(self) -> IO[bytes]:
        """The unpacked bytes from the start, not decoded: for XML and binary formats."""
        return io.BufferedReader(Content(self._file, self.name), HEAD_BYTES)

    def text(self) -> str:
        """The whole text, with "\\n" line ends."""
        return "".join(block.decode() for block in self.blocks())

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line's number, from 1, and its text without the line end."""
        lines = (line for block in self.blocks() for line in block.decode().split("\n")[:-1])
        return enumerate(lines, 1)

    def blocks(self, *, last_pass: bool = False) -> Iterator[bytes]:
        """The text as UTF-8, in blocks of whole lines that each end with "\\n"."""
        rest = b""
        for data in self._transcoded(last_pass):
            # A final CR may be the first half of CR LF.
            end = data.rfind(b"\n") + 1 or data.rstrip(b"\r").rfind(b"\r") + 1
            first = data.find(b"\n") if b"\n" in data else data.find(b"\r")
            if len(rest) + (first if end else len(data)) > limits.LINE_BYTES:
                raise InputError(
                    f"a line is longer than the limit of {limits.LINE_BYTES >> 20} MiB; "
                    "is this the right file?",
                    self.name,
                )
            if end:
                yield self._clean(rest + memoryview(data)[:end])
            rest = data[end:] if end else rest + data
        if rest := rest.rstrip(b"\x1a\0"):
            yield self._clean(rest + b"\n")

    def fraction_read(self) -> float | None:
        """How far the present pass has come; None for a pipe."""
        if isinstance(self._file, Rewindable):
            return None
        return self._file.tell() / max(os.fstat(self._file.fileno()).st_size, 1)

    def bad_row(self, message: str, line: int | None = None, station: str | None = None) -> None:
        """Stop at an unreadable row or, with `skip_bad_rows`, note that it is left out."""
        if self.faults is not None and len(self.faults) < limits.FAULTY_STATIONS:
            self.faults.append((message, line, station))
            return
        if self.faults is not None or not self.options.skip_bad_rows:
            message, line, _ = self.faults[0] if self.faults else (message, line, station)
            remedy = "correct the row, or leave it out with --skip-bad-rows"
            raise InputError(f"{message} ({remedy})", self.name, line) from None
        self._n_skipped += 1
        self._skipped.setdefault(line, message if len(self._skipped) < 1000 else "")

    @contextmanager
    def row(self, line: int | None) -> Iterator[None]:
        """Make a `ValueError` raised while parsing a row a `bad_row`."""
        try:
            yield
        except (ValueError, OverflowError) as error:
            self.bad_row(error.message if isinstance(error, InputError) else str(error), line)

    def _transcoded(self, last_pass: bool) -> Iterator[bytes]:
        encoding = encoding_of(self.head_bytes, self.options.encoding)
        if encoding is None:
            yield from self._pieces(last_pass)
            return
        try:
            yield from map(str.encode, codecs.iterdecode(self._pieces(last_pass), encoding))
        except UnicodeError:
            raise InputError(
                f"the text is not valid {encoding}; save it as UTF-8, or check --encoding",
                self.name,
            ) from None

    def _pieces(self, last_pass: bool) -> Iterator[bytes]:
        content = Content(self._file, self.name)
        if isinstance(self._file, Rewindable):
            self._file.keep = not last_pass or self.faults is not None
        dense: list[bytes] = []
        while data := content.read(BLOCK_BYTES):
            parts, size, deadline = [data], len(data), time.monotonic() + _LIVE_WAIT_S
            while data and size < BLOCK_BYTES and self._worth_waiting(deadline):
                parts.append(data := content.read(BLOCK_BYTES - size))
                size += len(data)
            dense.append(b"".join(parts))
            # What unpacks like a bomb waits, so that no time goes into it before it is refused.
            if size < BLOCK_BYTES or not content.is_dense():
                yield from dense
                dense = []
        yield from dense

    def _worth_waiting(self, deadline: float) -> bool:
        if self.live and isinstance(self._file, Rewindable):
            return time.monotonic() < deadline and self._file.ready()
        return True

    def _clean(self, block: bytes) -> bytes:
        if not block.isascii():
            text = decoded(block).encode()
            self.guessed_encoding |= text != block
            block = text
        block = plain_lines(block)
        if len(block) > limits.BLANK_BYTES and block[-1000:].isspace():
            check_not_blank(block, self.name)
        return block


def _opened(source: SourceLike) -> tuple[str, Path | None, IO[Any]]:
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return name if isinstance(name, str) else "input", None, source  # type: ignore[return-value]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a file object, not {type(source).__name__}")
    if source == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed; name a file")
        # Unbuffered: Python aborts at exit if a thread is still waiting inside a buffer's lock.
        binary = getattr(sys.stdin, "buffer", sys.stdin)
        return "standard input", None, getattr(binary, "raw", binary)
    name = os.fspath(source)
    try:
        return name, Path(name), Path(name).open("rb", buffering=0)
    except FileNotFoundError:
        raise InputError("no such file; check the name and the folder", name) from None
    except IsADirectoryError:
        raise InputError("this is a folder; name the files in it", name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", name) from None
