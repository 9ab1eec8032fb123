"""What to say when a run fails on a Python or a library that is newer than any we have tested."""

import re
import sys
from contextlib import suppress
from importlib import metadata

from hypocentre.jit.mode import TESTED as TESTED_NUMBA

NEWEST_PYTHON = "3.14"
# To as many parts as the library changes when it breaks something.
NEWEST = {
    "click": "8.5",
    "jinja2": "3.1",
    "lazy-loader": "0.6",
    "lxml": "6",
    "matplotlib": "3.11",
    "numba": TESTED_NUMBA[-1],
    "numpy": "2.5",
    "openpyxl": "3.1",
    "pandas": "3.1",
    "platformdirs": "4",
    "plotly": "7",
    "pyarrow": "26",
    "pyproj": "3.8",
    "rich": "15",
    "scipy": "1.18",
}
# These are to blame only in a run that has loaded them.
_OPTIONAL = {"distributed": "2026", "netCDF4": "1.7", "obspy": "1.5", "rasterio": "1.4"}


def explained(error: Exception) -> str | None:
    """One line on an unforeseen error and what to do; None if all that is installed was tested."""
    tested = NEWEST | {name: each for name, each in _OPTIONAL.items() if name in sys.modules}
    installed = {}
    for name in tested:
        with suppress(metadata.PackageNotFoundError):
            installed[name] = metadata.version(name)
    newer = {name: each for name, each in installed.items() if _is_newer(each, tested[name])}
    found = [f"{name} {version}" for name, version in newer.items()]
    remedy = "run: pip install " + " ".join(f'"{name}=={tested[name]}.*"' for name in newer)
    if _is_newer(python := "{}.{}".format(*sys.version_info), NEWEST_PYTHON):
        found.insert(0, f"Python {python}")
        remedy = f"install it under Python {NEWEST_PYTHON}"
    if not found:
        return None
    cause = str(error).strip().partition("\n")[0]
    return (
        f"{type(error).__name__}: {cause}. This hypocentre was not tested with {', '.join(found)}; "
        f"upgrade it, or {remedy} (PYTHONDEVMODE=1 shows the traceback)"
    )


def _is_newer(version: str, tested: str) -> bool:
    ours, theirs = ([int(part) for part in re.findall(r"\d+", each)] for each in (tested, version))
    return theirs[: len(ours)] > ours
