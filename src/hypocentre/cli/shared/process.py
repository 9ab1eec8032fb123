"""A command's process: start lean, keep both cores busy, and leave at once."""

import atexit
import ctypes
import gc
import io
import os
import signal
import stat
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from itertools import chain, islice
from typing import Any, TypeVar

import click

EXIT_INTERRUPTED = 128 + signal.SIGINT

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h

Item = TypeVar("Item")


class Program(click.Command):
    """A command that takes over the process when called bare, as its script calls it."""

    _exit_code = 1
    _interrupted = False

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if arguments or keywords:
            return self.main(*arguments, **keywords)
        return self._run_process()

    def _run_process(self) -> None:
        _replace_closed_streams()
        # No matrix here is large, and idle BLAS threads spin for a tenth of a second.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        _reuse_memory()
        # Imports make half a million objects, none of them garbage.
        gc.set_threshold(300_000)
        # A thread that returns from compiled code would otherwise wait 5 ms for one that imports.
        sys.setswitchinterval(1e-3)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)
        # Registered first, so it runs after the libraries' own handlers.
        atexit.register(self._leave)
        try:
            self.main()
        except BaseException as ending:
            if isinstance(ending, SystemExit) and isinstance(ending.code, int):
                self._exit_code = ending.code
            # An interrupted import may turn Ctrl-C into any other error.
            if not self._interrupted:
                raise

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
        raise KeyboardInterrupt

    def _leave(self) -> None:
        """Skip Python's teardown: it is slow, and aborts if a thread still reads or solves."""
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        os._exit(EXIT_INTERRUPTED if self._interrupted else self._exit_code)


def _reuse_memory() -> None:
    """Each chunk needs arrays like the last one's, and fresh pages are slow to come by."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)  # the most that glibc allows
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)


def _replace_closed_streams() -> None:
    """After `>&-` or `2>&-`: messages go nowhere, but results must not be lost in silence."""
    # Or the next file opened would get a standard stream's number, and what is meant for it.
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(number)
    if sys.stderr is None:
        sys.stderr = io.StringIO()
    if sys.stdout is None:
        sys.stdout = io.TextIOWrapper(_Closed(), "utf-8", write_through=True)


class _Closed(io.RawIOBase):
    name = "<stdout>"

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        if data:
            raise _ClosedError("standard output is closed; open it, or name a file with -o")
        return 0


class _ClosedError(click.ClickException):
    exit_code = 2


@contextmanager
def outlasting_readers() -> Iterator[None]:
    """Go on when `| head` has had enough: for a command that has files to write as well."""
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            with suppress(io.UnsupportedOperation):
                if stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode):
                    raw = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
                    text = io.TextIOWrapper(raw, stream.encoding, "replace", line_buffering=True)
                    stack.enter_context(redirect(stack.enter_context(text)))
        yield


class _Pipe(io.FileIO):
    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def in_context(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, each drawn under the present click context in whichever thread asks.

    That context is a thread's own, so it is never held between items: another may close this.
    """
    context = click.get_current_context()

    def draw() -> list[Item]:
        with context.scope(cleanup=False):
            return list(islice(items, 1))

    return chain.from_iterable(iter(draw, []))


def read_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, the first of which is drawn from now on by another thread."""
    lent, first = in_context(items), Future[list[Item]]()

    def draw() -> None:
        try:
            first.set_result(list(islice(lent, 1)))
        except BaseException as error:
            first.set_exception(error)

    def drawn() -> Iterator[Item]:
        yield from first.result()
        yield from items

    threading.Thread(target=draw, daemon=True).start()
    return drawn()
