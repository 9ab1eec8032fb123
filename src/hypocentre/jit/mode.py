"""Whether kernels are compiled, and how. Known without importing numba, which is slow."""

import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

# Add a version once the tests pass with it here.
TESTED = ("0.61", "0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")


@cache
def numba_version() -> str:
    """As its source states it."""
    spec = find_spec("numba")
    path = Path(spec.origin).with_name("_version.py") if spec and spec.origin else Path()
    if path.is_file() and (stated := re.search(r'"version": "(.+?)"', path.read_text("utf-8"))):
        return stated[1]
    import numba

    return str(numba.__version__)


def takes_shortcuts(version: str) -> bool:
    """Whether this release of numba, such as "0.61.2", is compiled for with the shortcuts."""
    series, _, patch = version.rpartition(".")
    return series in TESTED and patch.isdigit() and not os.environ.get("HYPOCENTRE_STOCK_NUMBA")
