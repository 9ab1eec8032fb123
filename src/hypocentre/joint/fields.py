"""The errors of the model's times, as a sum of random fields, and what is expected of each.

Most are relative errors of slowness, on grids of several sizes, integrated along the rays. What
those miss goes to a delay at each station, and to terms that vary with the source's position and
belong to one station alone. Each coefficient comes as a pair, for P and for S.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hypocentre.arrays import Floats, Indices, Integers
from hypocentre.jit.wide_rows import Table
from hypocentre.joint import products
from hypocentre.joint.lanes import new_table
from hypocentre.joint.problem import Problem, Traced
from hypocentre.joint.rays import SparseRows, csr_of, integrated, parabolas, shared_rays
from hypocentre.location.solver.noise.sizes import (
    DEFAULT_MODEL_ERROR,
    PATH_PART,
    SITE_DELAY_S,
    SPEED_PART,
)
from hypocentre.location.term_grid import NODE_BITS, corners


class Level(NamedTuple):
    """A field. Lengths are in typical paths; `size` is that expected, in model errors."""

    name: str
    size: float
    across: float = math.inf
    down: float = math.inf
    step: float = 0.0  # along the rays; 0 for a station's own field


# Trilinear interpolation between independent nodes lowers their rms by (3/2)^(3/2).
_SMOOTHING = 1.84
# The crust is about as uneven at every scale. A seventh of a path is near the width of a ray's
# Fresnel zone, below which structure heals.
LEVELS = (
    Level("all speeds", SPEED_PART / math.sqrt(2), step=0.5),
    Level("speeds by depth", SPEED_PART, down=1 / 7, step=0.25),
    Level("broad structure", PATH_PART * _SMOOTHING, 1.0, 1.0, 0.25),
    Level("middling structure", PATH_PART * _SMOOTHING, 0.38, 0.38, 0.15),
    Level("fine structure", PATH_PART, 1 / 7, 1 / 7, 0.07),
    # That of `locate`, under a network of the usual size, where its unit is 5 s.
    Level("station delays", SITE_DELAY_S / DEFAULT_MODEL_ERROR / 5),
    Level("broad terms", PATH_PART / 4, 1 / 3, 1 / 3),
    Level("fine terms", PATH_PART / 12, 1 / 9, 1 / 9),
)
DELAYS = 5
# One more pair of coefficients says how far the Earth has the layers' steps, from 0 to 1.
STEPS, STEPS_SIZE = len(LEVELS), 0.5

# A station's own coefficient that less than this much data would bear on is mere noise.
_LEAST_SUPPORT = 2.0


def structure(sizes: Floats) -> Floats:
    """The rms relative error of slowness on each 3-D grid, broadest first."""
    return sizes[[level.step > 0 and level.across < math.inf for level in LEVELS]] / _SMOOTHING


@dataclass(frozen=True)
class Fields:
    """The times that coefficients add to the paths: `blend @ rays @ coefficients`.

    `levels` and `names` identify each pair of coefficients. The pair of the steps is the last.
    """

    rays: sparse.csr_array
    blend: sparse.csr_array
    levels: Integers
    names: Integers

    def set_steps(self, steps_s: Floats) -> None:
        """These change too sharply with depth to be left as they were."""
        self.blend.data[self.blend.indptr[1:] - 1] = steps_s

    def times(self, coefficients: Table, out: Table) -> None:
        """Add the fields to a table of the paths' times."""
        along = new_table(self.rays.shape[0])
        products.multiply(*_arrays(self.rays), coefficients, along)
        products.multiply(*_arrays(self.blend), along, out)

    def times_back(self, times: Table, out: Table) -> None:
        """The transpose of `times`."""
        along = new_table(self.rays.shape[0])
        products.multiply_back(*_arrays(self.blend), times, along)
        products.multiply_back(*_arrays(self.rays), along, out)

    def places_in(self, earlier: "Fields") -> Integers:
        """Where each pair of coefficients was in earlier fields, or -1."""
        before = pd.MultiIndex.from_arrays([earlier.levels, earlier.names])
        return before.get_indexer(pd.MultiIndex.from_arrays([self.levels, self.names]))


def make_fields(problem: Problem, foci_km: Floats, traced: Traced) -> Fields:
    """The fields for the rays as they now run."""
    blend, sources_km, source, path = shared_rays(problem, foci_km)
    support = blend.sum(axis=0)
    channel, wave = problem.paths.channel[path], problem.paths.wave[path]
    rays = parabolas(problem, foci_km, traced, blend, sources_km[source], path)
    # Errors along a long path cancel in part.
    delay_s = rays["time_s"] / np.sqrt(1 + rays["length_km"] / problem.range_km)
    blocks, names = [], []
    for level in LEVELS:
        if level.step:
            starts, keys, values = integrated(problem, rays, (level.across, level.down, level.step))
        elif level.across == math.inf:
            typical_s = rays["time_s"] / rays["length_km"] * problem.range_km
            starts, keys, values = _delays(channel, support, np.hypot(typical_s, delay_s))
        else:
            nodes, weights = corners(sources_km, level.across * problem.range_km)
            starts, keys, values = _terms(channel, support, delay_s, nodes[source], weights[source])
        index, distinct = pd.factorize(keys)
        columns = 2 * index.astype(np.int32) + np.repeat(wave, np.diff(starts))
        blocks.append(csr_of(values, columns, starts, 2 * len(distinct)))
        names.append(distinct)
    levels = np.repeat(np.arange(STEPS + 1), [*map(len, names), 1])
    along = sparse.hstack(blocks, format="csr")
    blocks.clear()
    along = csr_of(
        np.append(along.data, np.ones(2, np.float32)),
        np.append(along.indices, np.arange(2, dtype=np.int32) + along.shape[1]),
        np.append(along.indptr, along.nnz + np.arange(1, 3)),
        along.shape[1] + 2,
    )
    steps = csr_of(traced.steps_s, problem.paths.wave, np.arange(blend.shape[0] + 1), 2)
    blend = sparse.hstack([blend, steps], format="csr")
    return Fields(along, blend, levels, np.concatenate([*names, [0]]))


def _delays(channel: Indices, support: Floats, sizes_s: Floats) -> SparseRows:
    """One coefficient for each channel, in the mean size of its rays' errors."""
    means_s = (
        np.bincount(channel, support * sizes_s)[channel] / np.bincount(channel, support)[channel]
    )
    return np.arange(len(channel) + 1), channel.astype(np.int64) >> 1, means_s


def _terms(
    channel: Indices, support: Floats, sizes_s: Floats, nodes: Integers, weights: Floats
) -> SparseRows:
    """A coefficient for each channel at the nodes around its sources."""
    keys = nodes + (channel.astype(np.int64) >> 1 << NODE_BITS)[:, None]
    index = pd.factorize(keys.ravel())[0]
    supports = np.bincount(index, (weights * support[:, None]).ravel())
    kept = supports[index].reshape(keys.shape) >= _LEAST_SUPPORT
    return np.append(0, np.cumsum(kept.sum(axis=1))), keys[kept], (weights * sizes_s[:, None])[kept]


def _arrays(matrix: sparse.csr_array) -> tuple[Indices, Indices, Table]:
    return np.asarray(matrix.indptr, "i4"), np.asarray(matrix.indices, "i4"), matrix.data
