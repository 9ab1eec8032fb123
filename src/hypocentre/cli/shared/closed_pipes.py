"""What happens when the reader of standard output goes away."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any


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
