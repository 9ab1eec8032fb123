"""Holding groups of events where they are on average, while their pattern is refined.

This is the hypocentroidal decomposition of Jordan and Sverdrup (1981). It serves wherever the data
at hand say much of the events' separations and little that can be trusted of where they all are:
correlation times, and picks in a global model, whose errors the stations share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.jit.wide_rows import LANES
from hypocentre.joint.neighbours import REACH, neighbours
from hypocentre.joint.problem import TIME, UNKNOWNS, Problem


class Frame(NamedTuple):
    """A matrix that takes the events' unknowns to the groups' mean shifts, and where those stay."""

    means: sparse.csr_array
    targets: Floats


def free_frame(problem: Problem) -> Frame:
    """One that holds nothing."""
    return Frame(sparse.csr_array((0, UNKNOWNS * problem.n_events)), np.zeros((0, LANES)))


def held_frame(problem: Problem, foci: Floats, weights: Floats) -> Frame:
    """The frame in which the foci now are, in every lane, with a weight for each event and axis.

    A cluster with known events is held by those alone. Any other is held piece by piece, by the
    events that have picks if it has any.
    """
    points_km, (first, second) = problem.points_km(foci[..., 0]), problem.ends
    links = neighbours(points_km, problem.range_km)
    links = links + sparse.csr_array((np.ones(len(first)), (first, second)), links.shape)
    n_clusters, group = connected_components(links, directed=False)
    holds: Mask = np.ones(problem.n_events, bool)
    for better in (problem.picked, problem.events.known):
        has_some = np.bincount(group, better, n_clusters)[group] > 0
        holds = np.where(has_some, better, holds)
    sensors_km = problem.sites_km[problem.paths.site] - points_km[problem.paths.event]
    radius_km = REACH * float(np.median(np.linalg.norm(sensors_km, axis=1)))
    members = [np.flatnonzero(holds & (group == each)) for each in range(n_clusters)]
    groups = [
        piece
        for own in members
        for piece in (
            [own] if problem.events.known[own[0]] else _compact(own, points_km, radius_km)
        )
    ]
    event, row = np.concatenate(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))
    rows, columns = (
        size * each[:, None] + np.arange(TIME) for size, each in ((TIME, row), (UNKNOWNS, event))
    )
    shares = weights[event] / (np.bincount(rows.ravel(), weights[event].ravel())[rows] + 1e-300)
    shape = TIME * len(groups), UNKNOWNS * problem.n_events
    means = sparse.csr_array((shares.ravel(), (rows.ravel(), columns.ravel())), shape)
    return Frame(means, means @ foci.reshape(-1, LANES))


def _compact(events: Integers, points_km: Floats, radius_km: float) -> list[Integers]:
    """The events, cut across their longest extent until each piece's rms radius is within this."""
    offsets_km = points_km[events] - points_km[events].mean(axis=0)
    variances_km2, directions = np.linalg.eigh(offsets_km.T @ offsets_km / len(events))
    if variances_km2.sum() <= radius_km**2:
        return [events]
    beyond = offsets_km @ directions[:, -1] > 0
    return [
        each for side in (beyond, ~beyond) for each in _compact(events[side], points_km, radius_km)
    ]
