"""Stations that change in time: a clock that steps or drifts, or a sensor that is moved.

Each station's residuals are searched for the date that best parts them (a cumulative-sum test).
Where that is beyond chance, the station gets a step on that date and a slow drift, to solve for.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.joint.fields import Field
from hypocentre.joint.problem import Problem
from hypocentre.joint.step.iteration import Fit
from hypocentre.joint.step.system import System
from hypocentre.joint.times.tracing import Traced

# In standard errors. The best of all dates at thirty sound stations passes it once in 500 times.
_SIGNIFICANT = 4.5
# The foci spread one station's step over the others, so only one in so many is taken at a time.
_ONE_IN = 20
# In the noise of one datum. A smaller step does no harm, and may well be a change of the sources.
_SMALLEST = 0.7
# A step needs so many events on each side, or it is just some blunders.
_FEWEST_EVENTS = 4
_BLUNDERS = 5.0  # in the noise of one datum
_KNOTS = 7
# Beside the step: the sizes of a further one in S alone, and of the drift at each knot.
_S_PART, _DRIFT_PART = 0.3, 0.3


@dataclass(frozen=True)
class Clock:
    """A step at one station, a steady drift, and a wander between knots.

    The step is zero on the side of `date_s` that has most of the station's data. `first_s` is a
    first estimate of it, and `noise_s` the scatter of the data that showed it.
    """

    field: Field
    station: int
    date_s: float
    most_are_later: bool
    knots_s: Floats
    first_s: float
    noise_s: float

    def basis(self, dates_s: Floats, wave: Integers) -> Floats:
        """The seconds that each coefficient adds, at some dates."""
        step = (dates_s > self.date_s) - float(self.most_are_later)
        knots = [np.interp(dates_s, self.knots_s, unit) for unit in np.eye(_KNOTS)]
        drift = np.interp(dates_s, self.knots_s[[0, -1]], [-1.0, 1.0])
        return np.column_stack(
            [step, _S_PART * step * wave, drift, _DRIFT_PART * np.transpose(knots)]
        )

    def columns(self, problem: Problem, foci_km: Floats, traced: Traced) -> sparse.csr_array:
        paths = problem.paths
        own = np.flatnonzero(paths.station == self.station)
        basis = sparse.coo_array(
            self.basis(problem.events.date_s[paths.event[own]], paths.wave[own].astype(np.int64))
        )
        shape = len(paths.event), self.field.count
        return sparse.csr_array((basis.data, (own[basis.row], basis.col)), shape, np.float32)

    def since_last_s(self, problem: Problem, coefficients: Floats) -> Floats:
        """What it adds to each path, beyond what it adds at its last date."""
        paths = problem.paths
        own, added_s = paths.station == self.station, np.zeros(len(paths.event))
        dates_s, wave = problem.events.date_s[paths.event[own]], paths.wave[own].astype(np.int64)
        last = self.basis(np.full(len(wave), self.knots_s[-1]), wave)
        added_s[own] = (self.basis(dates_s, wave) - last) @ coefficients
        return added_s


class _Step(NamedTuple):
    standard_errors: float
    clock: Clock


def changed_stations(system: System, fit: Fit, kind: Mask) -> list[Clock]:
    """The clearest changes that the picks, or else the pairs, show."""
    problem = system.design.problem
    rows = np.flatnonzero(kind & (fit.noise.precision > 0))
    station = problem.paths.station[problem.readings.path[problem.data.first[rows]]]
    shown, steps = _part_shown(system, kind), []
    for name, own in pd.Series(rows).groupby(station).indices.items():
        number = int(str(name))
        steps.append(_best_step(problem, fit, rows[own], number, shown[number]))
    found = sorted((step for step in steps if step), key=lambda step: -step.standard_errors)
    return [step.clock for step in found[: math.ceil(len(steps) / _ONE_IN)]]


def _part_shown(system: System, kind: Mask) -> Floats:
    """For each station, the part of a step in its times that no move of the foci can hide."""
    problem, to_data = system.design.problem, system.design.to_data
    readings, count = problem.readings, len(problem.sites_km)
    weights = abs(to_data.transposed.matrix) @ (system.weights * kind)
    station = problem.paths.station[readings.path]
    visit, keys = pd.factorize(readings.event.astype(np.int64) * count + station)
    pulls = np.column_stack([np.bincount(visit, weights * each) for each in system.slopes.T])
    hidden = np.einsum("vi,vij,vj->v", pulls, system.covariances[keys // count], pulls)
    totals = np.bincount(station, weights, count) + 1e-300
    return np.asarray(np.maximum(1 - np.bincount(keys % count, hidden, count) / totals, 0.02))


def _best_step(
    problem: Problem, fit: Fit, rows: Integers, station: int, shown: float
) -> _Step | None:
    sigma, residuals_s = fit.noise.sigma[rows], fit.equations.residuals[rows]
    ends_s = problem.events.date_s[np.array([end[rows] for end in problem.ends])]
    dates_s, ranks = np.unique(ends_s.ravel(), return_inverse=True)
    if len(dates_s) < 2 * _FEWEST_EVENTS:
        return None
    first, second = ranks.reshape(2, -1)

    def after(rank: Integers, values: Floats) -> Floats:
        """For a step after each date, the sum of the values that are later."""
        return np.asarray(values.sum() - np.bincount(rank, values, len(dates_s)).cumsum())

    # Clipped, and not set aside: a large step makes blunders of the very data that show it.
    scores = (residuals_s / sigma).clip(-2, 2) * sigma * fit.noise.precision[rows]
    information = fit.noise.precision[rows] * shown
    paired = problem.data.is_pair[rows[0]]
    if paired:
        sums = after(first, scores) - after(second, scores)
        variances = after(np.maximum(first, second), information)
        variances -= after(np.minimum(first, second), information)
    else:
        later = after(first, information) / information.sum()
        sums = after(first, scores) - later * scores.sum()
        variances = later * (1 - later) * information.sum()
    ratios = np.abs(sums) / np.sqrt(np.maximum(variances, information.min()))
    at = _FEWEST_EVENTS - 1 + int(ratios[_FEWEST_EVENTS - 1 : -_FEWEST_EVENTS].argmax())
    if ratios[at] <= _SIGNIFICANT:
        return None

    if paired:
        sides = (first > at) * 1.0 - (second > at)
        step_s = float(np.median((sides * residuals_s)[sides != 0]))
    else:
        step_s = float(np.median(residuals_s[first > at]) - np.median(residuals_s[first <= at]))
    noise_s = float(np.median(sigma))
    # A step that leaves most of its data blunders is only a run of wild picks.
    fewer = (first > at) == (2 * (first > at).sum() < len(first))
    if (
        not paired
        and np.median(np.abs(residuals_s[fewer] - np.median(residuals_s[fewer])))
        > _BLUNDERS * noise_s
    ):
        return None
    if abs(step_s) < _SMALLEST * noise_s * shown:
        return None
    field = Field("a station's change in time", 3 + _KNOTS, 2 * abs(step_s) / shown)
    knots_s = np.quantile(dates_s, np.linspace(0, 1, _KNOTS))
    date_s, most_are_later = float(dates_s[at : at + 2].mean()), 2 * at < len(dates_s)
    return _Step(
        ratios[at], Clock(field, station, date_s, most_are_later, knots_s, step_s, noise_s)
    )
