"""Time tables on disk and in memory: found by their content, built if missing, and mapped."""

import os
import random
import shutil
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hypocentre import cache
from hypocentre.cache.contents import make_room
from hypocentre.cache.folder import cache_folder, is_trusted, make_folder
from hypocentre.errors import InputError, amount, counted, warn
from hypocentre.progress import progress
from hypocentre.traveltime.gridded.marching import BYTES_PER_NODE, MOST_NODES

# Three counts, the three axes and the values, all as 32-bit floats.
Stored = NDArray[np.float32]

_REMEDY = "give a larger --grid-spacing, or use a smaller model or fewer stations"
# Tables may take so much of the machine's memory; the rest is for the picks and other programs.
_MEMORY_SHARE = 0.7
_BUILDING = threading.Lock()


class Recipe(NamedTuple):
    """How large a table would be, and how to make it."""

    nodes: Callable[[], float]
    build: Callable[[], Stored]


def stored(axes: list[NDArray[np.float64]], values: NDArray[np.floating]) -> Stored:
    """A table as it is kept."""
    return np.concatenate([values.shape, *axes, values.ravel()], dtype=np.float32, casting="unsafe")


def tables_folder() -> Path:
    """It has a folder for each model."""
    return cache_folder() / "grids"


@lru_cache(maxsize=4)
def _held(folder: Path) -> dict[str, Stored]:
    """Outlives the model, which a cluster's worker is sent afresh with each chunk."""
    return {}


def fetch(model_key: str, recipes: Mapping[str, Recipe], jobs: int | None) -> dict[str, Stored]:
    """The tables of these names."""
    folder = tables_folder() / model_key
    with _BUILDING:
        held = _held(folder)
        for name in recipes.keys() - held.keys():
            if (table := _mapped(folder / name)) is not None:
                held[name] = table
        if missing := {name: recipe for name, recipe in recipes.items() if name not in held}:
            _build(folder, missing, held, jobs)
    return {name: held[name] for name in recipes}


def _mapped(path: Path) -> Stored | None:
    """None if the file is absent or damaged."""
    return cache.load(path, _map)


def _map(path: Path) -> Stored:
    # Arrow's maps, unlike NumPy's, hold no file open, of which a process may have too few.
    with pa.memory_map(str(path)) as file:
        return np.frombuffer(file.read_buffer(), np.float32)


def _build(
    folder: Path, recipes: dict[str, Recipe], held: dict[str, Stored], jobs: int | None
) -> None:
    sizes = [recipe.nodes() for recipe in recipes.values()]
    on_disk, threads = _planned(folder, sizes, jobs)
    # Processes that share the cache each take their own order, and so share the work.
    waiting = random.Random(os.getpid()).sample(list(recipes), len(recipes))
    errors: list[BaseException] = []
    words = f"Building {counted(len(sizes), 'time table')} ({amount(4 * sum(sizes))}), once"

    def work() -> None:
        try:
            while not errors and (name := _next(waiting)):
                if (table := _mapped(folder / name)) is None:
                    table = recipes[name].build()
                    table = _saved(table, folder / name) if on_disk else table
                held[name] = table
                advance(1)
        except BaseException as error:
            errors.append(error)

    # Unlike a pool's threads, these do not hold up the exit after Ctrl-C.
    helpers = [threading.Thread(target=work, daemon=True) for _ in range(threads - 1)]
    with progress(words, len(sizes)) as advance:
        for helper in helpers:
            helper.start()
        work()
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[0]


def _next(waiting: list[str]) -> str | None:
    with suppress(IndexError):
        return waiting.pop()
    return None


def _planned(folder: Path, sizes: list[float], jobs: int | None) -> tuple[bool, int]:
    """Whether the tables go to disk, and how many are built at once. Raises if they cannot fit."""
    memory, total, each = (
        _MEMORY_SHARE * memory_bytes(),
        4 * sum(sizes),
        BYTES_PER_NODE * max(sizes),
    )
    need = f"{counted(len(sizes), 'time table')} of the 3-D model would take {amount(total)}"
    if each > memory or max(sizes) > MOST_NODES / 2:
        raise InputError(
            f"building one time table of {max(sizes):,.0f} nodes would take {amount(each)} of "
            f"memory, and {amount(memory)} can be spared; {_REMEDY}"
        )
    free = 0
    with suppress(OSError):
        if is_trusted(folder):
            # Tables that exceed the limit by themselves stay until another model needs the room.
            make_room("grids", keep=folder, coming_bytes=total)
            make_folder(folder)
            free = shutil.disk_usage(folder).free * os.access(folder, os.W_OK)
    if not (on_disk := total < 0.9 * free):
        short = f"{need}, and {folder.parent} has room for {amount(free)}"
        if total + each > memory:
            raise InputError(f"{short}; set HYPOCENTRE_CACHE to a larger disk, or {_REMEDY}")
        warn(f"{short}; every run will build them in memory, unless you set HYPOCENTRE_CACHE")
        memory -= total
    elif total > memory:
        warn(f"{need}, more than fits in memory, so locating may be slow; {_REMEDY}")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return on_disk, int(min(jobs or cores or 1, len(sizes), memory // each))


def memory_bytes() -> float:
    """The machine's memory, or its container's; infinite where the system does not say."""
    limits = [float("inf")]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(limits)


def _saved(table: Stored, path: Path) -> Stored:
    cache.store(path, lambda stream: stream.write(table.data))
    mapped = _mapped(path)
    return table if mapped is None else mapped
