"""How noisy the picks and the differential times are, and which of them are blunders."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hypocentre.arrays import Floats, Mask
from hypocentre.joint.problem import Problem

# Real reading errors have about the tails of Student's t with four degrees of freedom.
FREEDOM = 4.0
# By this factor an estimate under such noise varies more than its weights say.
INFLATION = (FREEDOM + 3) / (FREEDOM + 1)
# Beyond so many scales a blunder or a cycle skip is likelier than that tail.
_BLUNDER = 7.0
# The stated or assumed errors are believed as much as this many data.
_PRIOR_DATA = 2.0
# Times are kept to the microsecond.
_LEAST_S = 1e-6
# A residual with less slack than this, as at a station that has one pick, says nothing of noise.
_LEAST_SLACK = 0.25
_SAMPLE, _SWEEPS = 8000, 10


@dataclass(frozen=True)
class Noise:
    """Of each datum: its scale, its chance of being no blunder, and its weight in 1/s²."""

    sigma_s: Floats
    trust: Floats
    weights: Floats


class Sample(NamedTuple):
    """Some rows of a group, and the share of each one's noise that a fit leaves in its residual."""

    rows: np.ndarray
    slack: Floats


def sampled(rows: np.ndarray) -> np.ndarray:
    """Enough of some rows to measure their scatter."""
    return rows[:: len(rows) // _SAMPLE + 1]


def assess(
    problem: Problem, residuals_s: Floats, lengths_s: Floats, known: Mask, samples: list[Sample]
) -> Noise:
    """Fit the variance a σ² + b length² to each group's sample; data not `known` get no weight.

    The second part is the model's error that the fields are too smooth to take: its length is
    the travel time of a pick, or the time across the gap between the events of a pair.
    """
    data = problem.data
    variances_s2 = np.ones(len(residuals_s))
    for group, (rows, slack) in enumerate(samples):
        rows, slack = rows[slack > _LEAST_SLACK], slack[slack > _LEAST_SLACK]
        stated, modelled = 1.0, 0.0
        if len(rows):
            parts = np.array([data.sigma_s[rows], lengths_s[rows]]) ** 2
            stated, modelled = _factors(residuals_s[rows] ** 2, parts, min(slack.mean(), 1.0))
        own = data.group == group
        variances_s2[own] = stated * data.sigma_s[own] ** 2 + modelled * lengths_s[own] ** 2
    variances_s2 += _LEAST_S**2
    variances_s2 *= _excess(problem, residuals_s**2 / variances_s2, known)
    squares = residuals_s**2 / variances_s2
    trust = _trust(squares) * known
    return Noise(np.sqrt(variances_s2), trust, trust * _student(squares) / variances_s2)


def _trust(squares: Floats) -> Floats:
    ratio = squares / _BLUNDER**2
    return np.asarray(1 / (1 + ratio * ratio * ratio))


def _student(squares: Floats) -> Floats:
    return (FREEDOM + 1) / (FREEDOM + squares)


def _factors(squares_s2: Floats, parts: Floats, slack: float) -> Floats:
    """Restricted maximum likelihood, by multiplying each part by its seen over its due share."""
    typical = np.median(parts, axis=1) + _LEAST_S**2
    factors = np.array([1.5, 0.5]) * np.median(squares_s2) / typical + 1e-12
    for _ in range(_SWEEPS):
        variances_s2 = factors @ parts + _LEAST_S**2
        squares = squares_s2 / variances_s2
        shares = factors[:, None] * parts / variances_s2 * _trust(squares)
        seen = shares @ (_student(squares) * squares)
        due = shares.sum(axis=1) * slack
        prior = _PRIOR_DATA * np.array([_student(1 / factors[0]) / factors[0], 0.0])
        factors = factors * (seen + prior) / (due + _PRIOR_DATA) + 1e-12
    return np.asarray(factors)


def _excess(problem: Problem, squares: Floats, known: Mask) -> Floats:
    """How much noisier than the rest each datum's event is, in picks or in pairs; at least 1.

    Without this, an event that is still far from its place would lose all its data as blunders.
    """
    data, event, n_events = problem.data, problem.paths.event, len(problem.start_km)
    excess = np.ones(len(squares))
    for kind in (data.group < 2, data.group >= 2):
        rows = np.flatnonzero(kind & known)
        if not len(rows):
            continue
        # The logarithm lets a few blunders count for little.
        logs = np.log1p(np.minimum(squares[rows], 1e4))
        ends = [event[data.first[rows]]]
        ends.append(np.where(data.paired[rows], event[data.second[rows]], ends[0]))
        counts = sum(np.bincount(end, minlength=n_events) for end in ends) / 2
        means = sum(np.bincount(end, logs, n_events) for end in ends) / 2 / np.maximum(counts, 0.5)
        # Only what chance cannot explain counts: one standard error is taken off.
        surely = means - logs.mean() - logs.std() / np.sqrt(np.maximum(counts, 0.5))
        factors = np.exp(np.maximum(surely, 0))
        excess[rows] = np.maximum(factors[ends[0]], factors[ends[1]])
    return excess
