"""Telling the user why a run is slow."""

import gc
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from hypocentre.errors import QUIET

_NOTICE = "hypocentre: compiling on first use; later runs of this kind start at once"
GIVEN = threading.Event()


@contextmanager
def compiling() -> Iterator[None]:
    """Say so, once a run, and keep Python out of the compiler's way."""
    if not GIVEN.is_set() and not QUIET.is_set() and sys.stderr:
        GIVEN.set()
        print(_NOTICE, file=sys.stderr)
    # A record is passed for one that it extends on purpose.
    warnings.filterwarnings("ignore", "(?s).*has been considered a subtype of")
    # The compiler makes millions of objects and drops few, so collecting them is time lost.
    collects = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collects:
            gc.enable()
