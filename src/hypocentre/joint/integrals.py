"""The time that rays spend near each node of a grid: their derivatives by its slowness."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Indices
from hypocentre.jit import Record, Rows, entry

MOST_STEPS = 24
MOST_NODES = 8 * MOST_STEPS  # of one ray
_AXIS_BITS = 20
# A step shares its nodes with the few before it, and with no others.
_RECENT = 16


class Ray(Record):
    """A parabola, at `source + t chord + t (1 − t) sag` for t from 0 to 1. Lengths are in km."""

    source: Annotated[Floats, ("f8", (3,))]
    chord: Annotated[Floats, ("f8", (3,))]
    sag: Annotated[Floats, ("f8", (3,))]
    length_km: float
    time_s: float


@entry
def integrate(
    rays: Rows[Ray],
    across_km: float,
    down_km: float,
    step_km: float,
    starts: Indices,
    nodes: NDArray[np.int64],
    times_s: NDArray[np.float32],
) -> None:
    """Fill compressed rows, for a grid whose spacings may be infinite.

    A ray is followed for `MOST_STEPS` steps. Farther on, those of neighbouring sources have drawn
    so close that structure of this size delays them alike.
    """
    count = 0
    for row, ray in enumerate(rays):
        starts[row], step = count, step_km / ray.length_km
        for taken in range(min(MOST_STEPS, math.ceil(1 / step))):
            part = min(step, 1 - taken * step)
            t = taken * step + part / 2
            x = (ray.source[0] + t * (ray.chord[0] + (1 - t) * ray.sag[0])) / across_km
            y = (ray.source[1] + t * (ray.chord[1] + (1 - t) * ray.sag[1])) / across_km
            z = (ray.source[2] + t * (ray.chord[2] + (1 - t) * ray.sag[2])) / down_km
            for corner in range(8):
                i, j = math.floor(x) + (corner >> 2), math.floor(y) + (corner >> 1 & 1)
                k = math.floor(z) + (corner & 1)
                share = (1 - abs(x - i)) * (1 - abs(y - j)) * (1 - abs(z - k))
                if share > 0:
                    node = (((i << _AXIS_BITS) + j) << _AXIS_BITS) + k
                    at, oldest = count - 1, max(starts[row], count - _RECENT)
                    while at >= oldest and nodes[at] != node:
                        at -= 1
                    if at < oldest:
                        at, count = count, count + 1
                        nodes[at], times_s[at] = node, 0.0
                    times_s[at] += share * part * ray.time_s
    starts[len(rays)] = count
