"""What the cache holds, and how it is kept within its limit."""

import math
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from hypocentre.cache.folder import cache_folder
from hypocentre.errors import InputError

# Room for 2,000 time tables of the usual size, which is P and S for ten models of 100 stations.
DEFAULT_LIMIT_GB = 10.0


class Kind(NamedTuple):
    """A folder of the cache.

    Each has its own share of the limit, so that one large model does not push out the solver.
    `names` matches the paths that we write in it. Nothing else is ever deleted, because the user
    may have named a folder that holds other things too.
    """

    holds: str
    share: float
    names: str


_DIGEST = "[0-9a-f]{16,}"
_DRAFT = rf"\.{_DIGEST}\.part"
KINDS = {
    "kernels": Kind("Compiled code", 0.04, rf"\w+-{_DIGEST}(-{_DIGEST}\.bin)?"),
    "grids": Kind("Time tables of 3-D models", 0.9, rf"{_DIGEST}/[^/]+"),
    "models": Kind("Tables of your own spherical models", 0.05, rf"{_DIGEST}\.npz"),
    "student": Kind("Factors for confidence levels", 0.01, r"[\d.e-]+-\d+\.npy"),
}


class Item(NamedTuple):
    """A file, or a folder in which numba keeps one kernel."""

    used_ns: int
    n_bytes: int
    path: Path


def limit_bytes() -> float:
    """The most that the whole cache may hold."""
    stated = os.environ.get("HYPOCENTRE_CACHE_GB") or DEFAULT_LIMIT_GB
    limit_gb = math.nan
    with suppress(ValueError):
        limit_gb = float(stated)
    if not limit_gb > 0:
        raise InputError(f"HYPOCENTRE_CACHE_GB is {stated!r}; set it to a number above 0, as in 20")
    return 1e9 * limit_gb


def items(kind: str) -> list[Item]:
    """What a folder of the cache holds, the least recently used first."""
    folder = cache_folder() / kind
    ours = re.compile(f"{KINDS[kind].names}|{_DRAFT}")
    found = []
    for path in _inside(folder):
        for each in [path] if ours.fullmatch(path.name) else _inside(path):
            if ours.fullmatch(each.relative_to(folder).as_posix()):
                with suppress(OSError):  # another run may have dropped it
                    found.append(_measured(each))
    return sorted(found)


def make_room(kind: str, keep: Path, coming_bytes: float = 0) -> None:
    """Drop the least recently used of a kind, but nothing at or in `keep`, until the rest fit."""
    held = items(kind)
    excess = sum(item.n_bytes for item in held) + coming_bytes - KINDS[kind].share * limit_bytes()
    for item in held:
        if excess > 0 and not item.path.is_relative_to(keep) and drop(item):
            excess -= item.n_bytes


def drop(item: Item) -> bool:
    """Delete an item; False if it is another user's, or Windows has it in use."""
    try:
        if item.path.is_dir():
            shutil.rmtree(item.path)
        else:
            item.path.unlink(missing_ok=True)
    except OSError:
        return False
    if item.path.parent.name not in KINDS:
        with suppress(OSError):
            item.path.parent.rmdir()  # a model's folder, once it is empty
    return True


def _inside(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if not path.is_symlink()]
    except OSError:
        return []


def _measured(path: Path) -> Item:
    # A folder's own times are no guide, since listing it counts as a use.
    files = [each for each in path.rglob("*") if each.is_file()] if path.is_dir() else [path]
    statuses = [each.stat() for each in files]
    used_ns = max((max(each.st_atime_ns, each.st_mtime_ns) for each in statuses), default=0)
    return Item(used_ns, sum(each.st_size for each in statuses), path)
