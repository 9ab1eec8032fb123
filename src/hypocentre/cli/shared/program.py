"""A command's process: start lean, and leave at once."""

import atexit
import ctypes
import gc
import io
import os
import signal
import sys
from contextlib import suppress
from typing import Any

import click

EXIT_INTERRUPTED = 128 + signal.SIGINT

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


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
