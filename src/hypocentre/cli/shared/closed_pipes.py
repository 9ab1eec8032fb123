"""What happens when the reader of standard output goes away."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any


@contextmanager
def watching_pipes(outlast: bool) -> Iterator[None]:
    """When `| head` has had enough, a write raises `BrokenPipeError` on every system.

    With `outlast`, for a command that has files to write as well, the write is ignored instead.
    """
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            with suppress(io.UnsupportedOperation):
                if stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode):
                    raw = io.BufferedWriter(_Pipe(stream.fileno(), outlast))
                    text = io.TextIOWrapper(raw, stream.encoding, "replace", line_buffering=True)
                    stack.enter_context(redirect(stack.enter_context(text)))
        yield


class _Pipe(io.FileIO):
    def __init__(self, descriptor: int, outlast: bool) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._outlast = outlast

    def write(self, data: Any, /) -> int:
        try:
            return os.write(self.fileno(), data)
        except OSError as error:
            # Windows reports a closed pipe as an invalid argument.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise
            if self._outlast:
                return len(data)
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
