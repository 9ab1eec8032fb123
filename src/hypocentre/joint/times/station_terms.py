"""Delays that belong to one station: a steady one, and terms that vary with the source's place.

They take up what the speeds do not: the ground right under a sensor, structure finer than the
nodes, and, in a global model, all its error.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from scipy import sparse

from hypocentre.arrays import Floats, Integers
from hypocentre.joint.algebra.operators import compressed_rows
from hypocentre.joint.fields import Field
from hypocentre.joint.problem import Problem
from hypocentre.joint.times.tracing import Traced
from hypocentre.location.batch import sensor_heights_m
from hypocentre.location.solver.noise.sizes import DEFAULT_MODEL_ERROR, PATH_PART, SITE_DELAY_S
from hypocentre.location.term_grid import NODE_BITS, corners

# In model errors. That of `locate`, under a network of the usual size, whose paths take 5 s.
_DELAY_SIZE = SITE_DELAY_S / DEFAULT_MODEL_ERROR / 5
_S_PART = 0.7  # S has so much more that P has not
# A model is fitted to its stations, so their mean delay is that of a dozen drawn at random.
_MEAN_PART = _S_PART / 12**0.5
# Mud on the deep sea floor delays S by tenths of a second, and not hundredths. A network that is
# small beside its depth is in a mine.
_DEEP_SEA_KM, _ON_MUD = 0.5, 3.0
# The spacing of each grid of terms in typical paths, and their size in model errors.
_BESIDE_SPEEDS = {"small terms": (1 / 3, PATH_PART / 8), "fine terms": (1 / 9, PATH_PART / 16)}
_WITHOUT_SPEEDS = {
    "broad terms": (3.0, PATH_PART),
    "middling terms": (1.0, PATH_PART / 2),
    "small terms": (1 / 3, PATH_PART / 4),
    "fine terms": (1 / 9, PATH_PART / 12),
}
# A coefficient that less than this many paths would bear on is mere noise.
_LEAST_SUPPORT = 2.0


class StationField(Protocol):
    """A field, and the seconds that each of its coefficients adds to each path."""

    @property
    def field(self) -> Field: ...

    def columns(self, problem: Problem, foci_km: Floats, traced: Traced) -> sparse.csr_array: ...


def lookup(keys: Integers, wanted: Integers, values: Floats) -> sparse.csr_array:
    """A row for each row of `wanted`, with its values in the columns of those among the keys."""
    columns = pd.Index(keys).get_indexer(pd.Index(wanted.ravel())).reshape(wanted.shape)
    found = (columns >= 0) & (values != 0)
    starts = np.append(0, found.sum(axis=1).cumsum())
    return compressed_rows(values[found], columns[found], starts, len(keys))


@dataclass(frozen=True)
class Delays:
    """Steady delays. Each of the `channels` has the coefficient of its key, in its own unit."""

    field: Field
    channels: Integers
    keys: Integers
    units_s: Floats

    def columns(self, problem: Problem, foci_km: Floats, traced: Traced) -> sparse.csr_array:
        own = pd.Index(self.channels).get_indexer(pd.Index(problem.paths.channel))
        starts, own = np.append(0, (own >= 0).cumsum()), own[own >= 0]
        return compressed_rows(self.units_s[own], self.keys[own], starts, self.field.count)


@dataclass(frozen=True)
class Terms:
    """For each channel, values at the nodes of a grid that lie around its sources."""

    field: Field
    spacing_km: float
    keys: Integers

    def columns(self, problem: Problem, foci_km: Floats, traced: Traced) -> sparse.csr_array:
        keys, weights = nodes_of_channels(problem, foci_km, self.spacing_km)
        return lookup(
            self.keys, keys, weights * _spread_s(problem, foci_km, traced.times_s)[:, None]
        )


def make_delays(problem: Problem, foci_km: Floats, times_s: Floats) -> list[Delays]:
    """The steady delays of paths that take these times: of P and S alike, and of S alone.

    Mud and weathered rock only ever delay S, so its delays have a mean too. That of P is the same
    as a change of the origin times.
    """
    paths, lengths_km = problem.paths, _lengths_km(problem, foci_km)
    typical_s = times_s / lengths_km * problem.range_km
    sizes_s = pd.Series(np.hypot(typical_s, _spread_s(problem, foci_km, times_s)))
    both = sizes_s.groupby(paths.channel).median().fillna(0.0)
    s_alone, s_size = both[both.index % 2 == 1], _DELAY_SIZE
    ground_km = np.median(sensor_heights_m(problem.job.stations)[0][paths.site]) / 1000
    if ground_km < -_DEEP_SEA_KM and problem.range_km > -ground_km:
        s_size *= _ON_MUD

    def delays(name: str, size: float, units_s: pd.Series, shared: bool = False) -> Delays:
        channels = units_s.index.to_numpy(np.int64)
        keys, names = pd.factorize(0 * channels if shared else channels >> 1)
        field = Field(name, len(names), size * problem.model_error, may_be_gross=not shared)
        return Delays(field, channels, keys, units_s.to_numpy())

    return [
        delays("station delays", _DELAY_SIZE, both),
        delays("station delays, S alone", _S_PART * s_size, s_alone),
        delays("their mean", _MEAN_PART * s_size, s_alone, shared=True),
    ]


def make_terms(problem: Problem, foci_km: Floats) -> list[StationField]:
    """The fields of terms that vary, with nodes wherever these foci give them support."""
    made: list[StationField] = []
    for name, (spacing, size) in (
        _BESIDE_SPEEDS if problem.learns_speeds else _WITHOUT_SPEEDS
    ).items():
        keys, weights = nodes_of_channels(problem, foci_km, spacing * problem.range_km)
        index, distinct = pd.factorize(keys.ravel())
        distinct = distinct[np.bincount(index, weights.ravel()) >= _LEAST_SUPPORT]
        field = Field(name, len(distinct), size * problem.model_error)
        made.append(Terms(field, spacing * problem.range_km, distinct))
    return made


def nodes_of_channels(
    problem: Problem, foci_km: Floats, spacing_km: float
) -> tuple[Integers, Floats]:
    """For each path, the names of its channel's eight nodes around the focus, and their weights."""
    paths = problem.paths
    nodes, weights = corners(foci_km, spacing_km)
    return nodes[paths.event] + (paths.channel.astype(np.int64) << NODE_BITS)[:, None], weights[
        paths.event
    ]


def _lengths_km(problem: Problem, foci_km: Floats) -> Floats:
    chords_km = problem.sites_km[problem.paths.site] - foci_km[problem.paths.event]
    return np.asarray(np.linalg.norm(chords_km, axis=1).clip(1e-3 * problem.range_km))


def _spread_s(problem: Problem, foci_km: Floats, times_s: Floats) -> Floats:
    """The time to which a path's errors are in proportion; on a long one they partly cancel."""
    return np.asarray(times_s / np.sqrt(1 + _lengths_km(problem, foci_km) / problem.range_km))
