"""The rays along which the errors of slowness are integrated."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from hypocentre.arrays import Floats, Indices, Integers
from hypocentre.jit import Rows
from hypocentre.jit.wide_rows import Table
from hypocentre.joint.integrals import MOST_NODES, Ray, integrate
from hypocentre.joint.problem import Problem, Traced
from hypocentre.location.chunks import in_order
from hypocentre.location.term_grid import corners, node_points_km

# Events that crowd a cell share the rays of its corners. The cells grow until the rays fit in
# a few hundred megabytes.
_CELL, _CROWD, _MOST_RAYS = 1 / 9, 8, 400_000
_STEEPEST_BEND = 0.8  # radians between a ray and its chord
_RAYS_AT_ONCE = 8192

# Compressed rows: where each starts, and the names and values of their entries.
SparseRows = tuple[Integers, Integers, np.ndarray]


def shared_rays(
    problem: Problem, foci_km: Floats
) -> tuple[sparse.csr_array, Floats, Integers, Integers]:
    """Paths as blends of rays; the rays' distinct sources; and each ray's source and one path."""
    paths, spacing_km = problem.paths, _CELL * problem.range_km
    while True:
        nodes, weights = corners(foci_km, spacing_km)
        cell = pd.factorize(nodes[:, 0])[0]
        alone = np.bincount(cell)[cell] < _CROWD
        source = np.zeros(nodes.shape, np.int64)
        shared, distinct = pd.factorize(nodes[~alone].ravel())
        source[~alone] = shared.reshape(-1, 8)
        source[alone], weights[alone] = len(distinct) + np.arange(alone.sum())[:, None], 1.0
        counts = np.where(alone, 1, 8)[paths.event]
        taken = np.arange(8) < counts[:, None]
        keys = source[paths.event][taken] << 32
        keys += np.repeat(paths.channel, counts)
        ray, keys = pd.factorize(keys)
        if len(keys) <= _MOST_RAYS or spacing_km > problem.range_km:
            break
        spacing_km *= 1.5
    path = np.zeros(len(keys), np.int64)
    path[ray] = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    values = weights.astype(np.float32)[paths.event][taken] + np.float32(1e-9)
    blend = csr_of(values, ray, np.append(0, np.cumsum(counts)), len(keys))
    sources_km = np.vstack([node_points_km(distinct, spacing_km), foci_km[alone]])
    return blend, sources_km, keys >> 32, path


def parabolas(
    problem: Problem,
    foci_km: Floats,
    traced: Traced,
    blend: sparse.csr_array,
    sources_km: Floats,
    path: Integers,
) -> Rows[Ray]:
    """Parabolas with the mean slowness and bend of the paths that they stand for."""
    paths, slopes, least_km = problem.paths, traced.slopes_s_km, 1e-3 * problem.range_km
    chords_km = problem.sites_km[paths.site] - foci_km[paths.event]
    dip = np.arctan2(-slopes[:, 2], np.hypot(slopes[:, 0], slopes[:, 1]))
    bend = dip - np.arctan2(chords_km[:, 2], np.hypot(chords_km[:, 0], chords_km[:, 1]))
    slowness_s_km = traced.times_s / np.maximum(np.linalg.norm(chords_km, axis=1), least_km)
    own = np.column_stack([bend.clip(0, _STEEPEST_BEND), slowness_s_km]).astype(np.float32)
    bend, slowness_s_km = (blend.T @ own).T / blend.sum(axis=0)

    rays = Ray.zeros(len(path))
    rays["source"] = sources_km
    rays["chord"] = chord = problem.sites_km[paths.site[path]] - sources_km
    rays["length_km"] = np.maximum(np.linalg.norm(chord, axis=1), least_km)
    rays["time_s"] = slowness_s_km * rays["length_km"]
    level_km = np.maximum(np.hypot(chord[:, 0], chord[:, 1]), least_km)
    below = np.column_stack([-chord[:, :2] * (chord[:, 2] / level_km)[:, None], level_km])
    rays["sag"] = below * np.tan(bend)[:, None]
    return rays


def integrated(problem: Problem, rays: Rows[Ray], lengths: tuple[float, ...]) -> SparseRows:
    """The rays' times at a grid's nodes. The lengths are its spacings and the step, in paths."""
    lengths_km = [problem.range_km * each for each in lengths]

    def rows(part: Rows[Ray]) -> tuple[Indices, Integers, Table]:
        starts, room = np.zeros(len(part) + 1, np.int32), len(part) * MOST_NODES
        nodes, times_s = np.empty(room, np.int64), np.empty(room, np.float32)
        integrate(part, lengths_km[0], lengths_km[1], lengths_km[2], starts, nodes, times_s)
        return np.diff(starts), nodes[: starts[-1]].copy(), times_s[: starts[-1]].copy()

    edges = range(0, len(rays), _RAYS_AT_ONCE)
    tasks = (partial(rows, rays[first : first + _RAYS_AT_ONCE]) for first in edges)
    counts, nodes, times_s = map(
        np.concatenate, zip(*in_order(tasks, problem.workers), strict=True)
    )
    return np.append(0, np.cumsum(counts)), nodes, times_s


def csr_of(
    values: np.ndarray, columns: np.ndarray, starts: np.ndarray, width: int
) -> sparse.csr_array:
    arrays = np.asarray(values, "f4"), np.asarray(columns, "i4"), np.asarray(starts, "i4")
    return sparse.csr_array(arrays, shape=(len(starts) - 1, width))
