"""NonLinLoc's velocity grids: a .hdr file, and the .buf beside it (alomax.net/nlloc).

A value belongs to the middle of its cell, half a step beyond its node on each axis.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, listed
from hypocentre.formats.parsing.fields import NUMBER
from hypocentre.formats.sources.source import Source
from hypocentre.tables.grids import NodeArrays, check_size

Singles = NDArray[np.float32]

_FIRST_LINE = re.compile(rf"\s*((?:\d+\s+){{3}})((?:{NUMBER}\s+){{6}})([A-Z][A-Z0-9_]+)[ \t]*(\w*)")
# To km/s, from a value and the step in x.
_SPEED: dict[str, Callable[[Floats, float], Floats]] = {
    "VELOCITY": lambda value, _: value,
    "VELOCITY_METERS": lambda value, _: value / 1000,
    "VEL2": lambda value, _: np.sqrt(value),
    "SLOWNESS": lambda value, _: 1 / value,
    "SLOW_LEN": lambda value, step_km: step_km / value,
    "SLOW2": lambda value, _: 1 / np.sqrt(value),
    "SLOW2_METERS": lambda value, _: 1e-3 / np.sqrt(value),
}
_WAVE = re.compile(r"(?<![A-Za-z0-9])[PS](?=\.mod\.hdr$|\.hdr$)")


class _Layout(NamedTuple):
    counts: tuple[int, ...]
    origin: tuple[float, ...]
    steps: tuple[float, ...]
    transform: str


def recognise(head: str) -> bool:
    return bool(_FIRST_LINE.match(head[:1000]))


def read_model(source: Source) -> pd.DataFrame:
    model = read_arrays(source)
    return model.table() if isinstance(model, NodeArrays) else model


def read_arrays(source: Source) -> NodeArrays | pd.DataFrame:
    """The grid of P brings that of S with it, if that lies beside it under the usual name."""
    layout, speeds = _grid(source)
    columns = {"vp_km_s": speeds}
    assert source.path is not None
    wave = found[0] if (found := _WAVE.search(source.path.name)) else None
    sibling = source.path.with_name(_WAVE.sub("S", source.path.name))
    if wave == "P" and sibling.is_file():
        with Source(sibling, source.options) as other:
            s_layout, columns["vs_km_s"] = _grid(other)
        if s_layout != layout:
            raise InputError(f"its nodes or projection differ from {sibling.name}'s", source.name)
    if layout.counts[0] <= 2 and all((each == each[:1, :1]).all() for each in columns.values()):
        model: NodeArrays | pd.DataFrame = _layers(layout, columns)
    else:
        model = _nodes(layout, columns)
    model.attrs.update({"wave": wave} if len(columns) == 1 else {"s_from_sibling": True})
    return model


def _grid(source: Source) -> tuple[_Layout, Singles]:
    """The speeds have one more node on each axis, before the first cell and like it."""
    if not (first := _FIRST_LINE.match(source.head[:1000])):
        raise InputError("the first line must be NX NY NZ X Y Z DX DY DZ TYPE", source.name, 1)
    counts, numbers = tuple(map(int, first[1].split())), tuple(map(float, first[2].split()))
    if first[3] not in _SPEED:
        raise InputError(
            f"this grid holds {first[3]}, not speeds; name the model's (.mod.hdr), which is one "
            f"of {listed(_SPEED)}",
            source.name,
        )
    if min(counts) < 1 or min(numbers[3:]) <= 0 or not np.isfinite(numbers).all():
        raise InputError("the grid's counts and steps must be above zero", source.name, 1)
    check_size(counts, source.name)
    line = re.search(r"^\s*TRANSFORM\b.*", source.head, re.M)
    layout = _Layout(counts, numbers[:3], numbers[3:], " ".join(line[0].split()) if line else "")
    planes = partial(_planes, source, counts, 8 if first[4] == "DOUBLE" else 4)
    speeds = np.empty([count + 1 for count in counts], np.float32)
    with np.errstate(all="ignore"):
        # The file does not say which end of a number comes first; the wrong one gives no rock's
        # speed.
        sample = np.concatenate(
            [plane.ravel()[:: plane.size // 64 + 1].copy() for plane in planes()]
        )
        tried = [_SPEED[first[3]](each, numbers[3]) for each in (sample, sample.byteswap())]
        fits = [np.count_nonzero((each > 0.01) & (each <= 20)) for each in tried]
        for row, plane in enumerate(planes(), 1):
            values = plane.byteswap() if fits[1] > fits[0] else plane
            found = _SPEED[first[3]](values.astype(float), numbers[3])
            found = np.where((values > 0) & np.isfinite(found), found, np.nan)
            speeds[row] = np.pad(found, (1, 0), "edge")
    speeds[0] = speeds[1]
    return layout, speeds


def _planes(source: Source, counts: tuple[int, ...], width: int) -> Iterator[Floats]:
    """The buffer, a plane of x at a time, to save memory."""
    if source.path is None:
        raise InputError("name the .hdr file itself, so that its .buf can be found", source.name)
    path: Path = source.path.with_suffix(".buf")
    size = width * counts[0] * counts[1] * counts[2]
    try:
        if (found := path.stat().st_size) != size:
            raise InputError(
                f"{path.name} has {found:,} bytes where the header needs {size:,}; it is cut "
                "short, cascading or of another grid",
                source.name,
            )
        with path.open("rb") as file:
            for _ in range(counts[0]):
                yield np.frombuffer(file.read(size // counts[0]), f"<f{width}").reshape(counts[1:])
    except OSError as error:
        raise InputError(f"{path.name} must be beside it: {error.strerror}", source.name) from None


def _layers(layout: _Layout, columns: dict[str, Singles]) -> pd.DataFrame:
    """The one vertical plane that Vel2Grid makes of a 1-D model."""
    top_km = layout.origin[2] + layout.steps[2] * np.arange(layout.counts[2])
    table = pd.DataFrame({name: each[0, 0, 1:] for name, each in columns.items()}, dtype=float)
    table = table.round(5)
    changes = (table != table.shift()).any(axis=1)
    return table.assign(depth_km=top_km.round(9))[changes][["depth_km", *columns]]


def _nodes(layout: _Layout, columns: dict[str, Singles]) -> NodeArrays:
    """A node in the middle of each cell, and one on the first face, so that none of it is lost."""
    kind = "".join(layout.transform.split()[1:2])
    names = ("longitude", "latitude") if kind == "GLOBAL" else ("x_km", "y_km")
    axes = {
        name: (origin + step * np.r_[0, np.arange(count) + 0.5]).round(9)
        for name, count, origin, step in zip((*names, "depth_km"), *layout[:3], strict=True)
    }
    placed = kind not in ("GLOBAL", "NONE", "")
    return NodeArrays(axes, dict(columns), {"frame": layout.transform} if placed else {})
