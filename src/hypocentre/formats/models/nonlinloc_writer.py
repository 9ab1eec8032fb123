"""A 3-D model as the pair of grids that NonLinLoc's Grid2Time takes (alomax.net/nlloc).

Its finite differences need cubic cells that hold slowness times length. A cell lies beyond its
node on each axis, so the last node of an axis only closes the grid.
"""

import math
from contextlib import ExitStack

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import Frame, frame_of
from hypocentre.errors import InputError, warn
from hypocentre.formats.saving.atomic import atomic_file
from hypocentre.tables import DEFAULT_VP_VS
from hypocentre.tables.grids import NodeArrays, cells_of
from hypocentre.tables.planes import PER_KM

# Each station's table of times is as large as the model's grid, which this keeps to 40 MB.
_MOST_CELLS = 1e7
# Slowness is averaged down each cell, so that a jump within one delays a ray by the right time.
_DOWN_A_CELL = (np.arange(4) + 0.5) / 4


def write(nodes: NodeArrays, files: list[str]) -> None:
    """`files` are the header and the buffer of P, and then those of S."""
    if np.isnan(nodes.values["vp_km_s"]).any():
        raise InputError("NonLinLoc needs a speed at every node, and some have none", files[0])
    per_km = PER_KM[nodes.unit]
    frame, transform = _projection(nodes, files[0])
    x, y, depth = nodes.axes.values()
    if frame:
        x_km, y_km = frame.from_geographic(*np.broadcast_arrays(y, x[:, None]))
    else:
        x_km, y_km = np.meshgrid(x / per_km, y / per_km, indexing="ij")
    step_km, corner_km, counts = _cells(x_km, y_km, depth / per_km)
    header = "{} {} {}  {} {} {}  {} {} {} SLOW_LEN FLOAT\n{}\n".format(
        *counts, *corner_km, *[step_km] * 3, transform
    )

    x_km, y_km = (corner_km[i] + step_km * (np.arange(counts[i]) + 0.5) for i in (0, 1))
    below_km = corner_km[2] + step_km * (np.arange(counts[2])[:, None] + _DOWN_A_CELL)
    level, share = cells_of(depth / per_km, below_km)
    with ExitStack() as stack:
        streams = [stack.enter_context(atomic_file(name)) for name in files]
        for stream in streams[::2]:
            stream.write(header.encode())
        for row_km in x_km:
            row = np.full_like(y_km, row_km)
            at = frame.to_geographic(row, y_km)[::-1] if frame else (row * per_km, y_km * per_km)
            for stream, columns in zip(streams[1::2], _speeds(nodes, *at), strict=True):
                speeds_km_s = (1 - share) * columns[:, level] + share * columns[:, level + 1]
                stream.write((step_km / speeds_km_s).mean(axis=-1).astype("<f4").tobytes())


def _speeds(nodes: NodeArrays, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    vp = nodes.columns_at("vp_km_s", x, y)
    vs = nodes.columns_at("vs_km_s", x, y) if "vs_km_s" in nodes.values else np.nan * vp
    return vp, np.where(np.isnan(vs), vp / DEFAULT_VP_VS, vs)


def _projection(nodes: NodeArrays, name: str) -> tuple[Frame | None, str]:
    """What turns a model's degrees into the grid's km, if it has degrees; and the header's line."""
    if not nodes.in_degrees:
        if (own := nodes.attrs.get("frame", "")).startswith("TRANSFORM"):
            return None, own
        if own:
            warn(f"the header holds no projection; read it with --model-frame {own!r}", name)
        return None, "TRANSFORM  NONE"
    if crs := nodes.attrs.get("crs"):
        return frame_of(crs), "TRANSFORM  NONE"
    # Of NonLinLoc's projections on the ellipsoid, this one serves on the equator too.
    longitude, latitude = (axis[[0, -1]].mean() for axis in list(nodes.axes.values())[:2])
    transform = (
        f"TRANSFORM  TRANS_MERC RefEllipsoid WGS-84  LatOrig {latitude:f}  "
        f"LongOrig {(longitude + 180) % 360 - 180:f}  RotCW 0.000000"
    )
    return frame_of(transform), transform


def _cells(x_km: Floats, y_km: Floats, depth_km: Floats) -> tuple[float, list[float], list[int]]:
    """The step, the first corner and the counts of a grid that covers the nodes.

    The step is half the model's usual one on its finest axis, unless that makes too many cells.
    """
    steps_km = [np.hypot(np.diff(x_km, axis=i), np.diff(y_km, axis=i)) for i in (0, 1)]
    finest_km = min(np.median(each) for each in (*steps_km, np.diff(depth_km)))
    axes_km = x_km, y_km, depth_km
    volume_km3 = math.prod(float(np.ptp(axis)) for axis in axes_km)
    step_km = float(f"{max(finest_km / 2, (volume_km3 / _MOST_CELLS) ** (1 / 3)):.2g}")
    first = [math.floor(axis.min() / step_km + 1e-6) for axis in axes_km]
    last = [math.ceil(axis.max() / step_km - 1e-6) for axis in axes_km]
    counts = [end - start + 1 for start, end in zip(first, last, strict=True)]
    return step_km, [round(start * step_km, 12) for start in first], counts
