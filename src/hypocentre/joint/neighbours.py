"""Which events bear on which: neighbours, whose rays run together, and pairs."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.location.term_grid import corners

# Farther apart than half a typical path, two events' rays have little in common.
REACH = 0.5
MOST_NEIGHBOURS = 30
# Relative errors grow with separation, and are given for the events within this part of a path.
VICINITY = 1 / 8
_FROM_A_CELL = 2


def have_neighbours(points_km: Floats, range_km: float) -> Mask:
    """Whether another point is within reach of each."""
    return np.asarray(KDTree(points_km).query(points_km, [2])[0][:, 0] <= REACH * range_km)


def neighbours(points_km: Floats, range_km: float) -> sparse.csr_array:
    """A row for each point, with 1 at its nearest others within reach, and at the very nearest."""
    count = len(points_km)
    away_km, other = KDTree(points_km).query(points_km, min(MOST_NEIGHBOURS + 1, count))
    near = away_km <= np.maximum(away_km[:, 1:2], REACH * range_km)
    point, rank = np.nonzero(near & (other != np.arange(count)[:, None]))
    return sparse.csr_array((np.ones(len(point)), (point, other[point, rank])), (count, count))


def surroundings(points_km: Floats, range_km: float, near: sparse.csr_array) -> sparse.csr_array:
    """As `neighbours`, but spread over the vicinity however dense; else the `near` ones."""
    radius_km, count = VICINITY * range_km, len(points_km)
    cells = pd.Series(corners(points_km, radius_km / 2)[0][:, 0])
    chosen = np.flatnonzero(cells.groupby(cells).cumcount() < _FROM_A_CELL)
    ranks = list(range(1, 33 * _FROM_A_CELL + 1))  # a ball of two cells' radius holds 33
    away_km, other = KDTree(points_km[chosen]).query(points_km, ranks, 0, 2, radius_km)
    point, rank = np.nonzero(np.isfinite(away_km))
    other = chosen[other[point, rank]]
    found = sparse.csr_array(((point != other) * 1.0, (point, other)), (count, count))
    return found + sparse.diags_array((found.sum(axis=1) == 0) * 1.0) @ near


def clusters(near: sparse.csr_array, pairs: np.ndarray) -> tuple[Integers, Integers]:
    """Each event's cluster, numbered from 1 by size, and how many others it is linked to."""
    paired = sparse.csr_array((np.ones(pairs.shape[1], np.float32), tuple(pairs)), near.shape)
    links = near + paired + paired.T
    labels = connected_components(links, directed=False)[1]
    ranks = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
    return ranks[labels] + 1, np.diff(links.indptr)
