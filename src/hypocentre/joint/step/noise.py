"""How noisy the picks and the differential times are, and which of them are blunders."""

from dataclasses import dataclass

import numpy as np

from hypocentre.arrays import Floats, Indices, Integers, Mask
from hypocentre.joint.problem import BEARINGS, FIRST_PAIRS, TIME, Problem
from hypocentre.joint.step.equations import Equations

# Real reading errors have about the tails of Student's t with four degrees of freedom.
FREEDOM = 4.0
# By this factor an estimate under such noise varies more than its weights say.
INFLATION = (FREEDOM + 3) / (FREEDOM + 1)
# Beyond so many scales a blunder or a cycle skip is likelier than that tail.
_BLUNDER = 7.0
# So many times its expected error off, a datum is another onset and says nothing of the noise.
_WILD = 50.0
# The expected errors are believed as much as this many residuals.
_PRIOR_DATA = 4.0
_SAMPLE, _SWEEPS = 6000, 10


@dataclass(frozen=True)
class Noise:
    """Of each datum: its scale, its chance of being no blunder, and its weight.

    `precision` is the weight that it would have with a residual of the usual size.
    """

    sigma: Floats
    trust: Floats
    precision: Floats
    weights: Floats


def weigh(
    problem: Problem,
    equations: Equations,
    leverage: Floats,
    active: Mask,
    waveform_errors: bool = True,
) -> Noise:
    """Weights by Student's t, at scales fitted to the residuals; data not `active` get none.

    A group's variance is a σ² + b length². The second part is the model's error that is too fine
    to be learnt: its length is a pick's travel time, or the time between the foci of a pair.
    Without `waveform_errors`, differential times are taken to be independent.
    """
    data, residuals = problem.data, equations.residuals
    lengths_s = _lengths_s(problem, equations)
    variances, crowding = data.sigma**2, np.ones(len(residuals))
    for group in np.unique(data.group[active]):
        own = np.flatnonzero(data.group == group)
        rows = own[active[own]]
        tame = rows[np.abs(residuals[rows]) < _WILD * np.median(data.sigma[own])]
        some = tame[:: len(tame) // _SAMPLE + 1]
        parts = np.array([data.sigma[some], lengths_s[some]]) ** 2
        stated, modelled = _variance_factors(residuals[some] ** 2, parts, leverage[some])
        variances[own] = stated * data.sigma[own] ** 2 + modelled * lengths_s[own] ** 2
        station = problem.readings.site[data.first]
        squares = residuals[tame] ** 2 / variances[tame]
        factors = _station_factors(station[tame], squares, leverage[tame], len(problem.sites_km))
        variances[own] *= factors[station[own]]
        if group >= FIRST_PAIRS and waveform_errors:
            scaled = residuals[rows] / np.sqrt(variances[rows])
            crowding[rows] = _crowding(data.first[rows], data.second[rows], scaled)
    variances *= _event_factors(problem, residuals**2 / variances, active)
    squares = residuals**2 / variances
    trust = _trust(squares) * active
    precision = active / (variances * crowding)
    weights = trust * _student(squares + leverage) * precision
    return Noise(np.sqrt(variances), trust, precision, weights)


def _lengths_s(problem: Problem, equations: Equations) -> Floats:
    data, (first, second) = problem.data, problem.ends
    lengths_s = equations.traced.times_s[problem.readings.path[data.first]]
    pairs = np.flatnonzero(data.is_pair)
    gaps_km = equations.points_km[first[pairs]] - equations.points_km[second[pairs]]
    slowness_s_km = np.linalg.norm(equations.slopes[:, :TIME], axis=1)[data.first[pairs]]
    lengths_s[pairs] = np.sqrt(np.einsum("pi,pi->p", gaps_km, gaps_km)) * slowness_s_km
    return np.where(data.group == BEARINGS, 0.0, lengths_s)


def _trust(squares: Floats) -> Floats:
    ratio = squares / _BLUNDER**2
    return np.asarray(1 / (1 + ratio * ratio * ratio))


def _student(squares: Floats) -> Floats:
    """The weight of a residual. With its leverage added, a datum gains none by being fitted."""
    return (FREEDOM + 1) / (FREEDOM + squares)


def _variance_factors(squares: Floats, parts: Floats, leverage: Floats) -> Floats:
    """a and b by restricted maximum likelihood: each is scaled by its seen over its due share."""
    if not len(squares):
        return np.array([1.0, 0.0])
    typical = np.median(parts, axis=1) + 1e-30
    scatter = np.median(squares) / max(1 - leverage.mean(), 0.1)
    factors = np.array([1.5, 0.5]) * scatter / typical * parts.any(axis=1)
    factors[0] += _PRIOR_DATA / len(squares)
    for _ in range(_SWEEPS):
        variances = factors @ parts
        scaled = squares / variances
        shares = factors[:, None] * parts / variances * _trust(scaled)
        seen, due = shares @ (_student(scaled + leverage) * scaled), shares @ (1 - leverage)
        prior = _PRIOR_DATA * np.array([_student(1 / factors[0]) / factors[0], 0.0])
        factors = factors * (seen + prior) / (due + _PRIOR_DATA)
    return np.asarray(factors)


def _station_factors(station: Indices, squares: Floats, leverage: Floats, count: int) -> Floats:
    """How much noisier than its group each station is, in variance."""
    trust = _trust(squares)
    seen = np.bincount(station, trust * _student(squares + leverage) * squares, count)
    due = np.bincount(station, trust * (1 - leverage), count)
    usual = (seen.sum() + 1e-9) / (due.sum() + 1e-9)
    # The stations are believed to differ only as far as they scatter by more than chance.
    chance = 2 * FREEDOM / (FREEDOM + 3)
    scatter = ((seen / usual - due) ** 2 - chance * due).sum() / (due @ due + 1e-9)
    belief = max(chance / max(scatter, 1e-6), _PRIOR_DATA)
    # The power undoes the weights' own damping of a change of scale.
    return np.asarray(((seen / usual + belief) / (due + belief)) ** INFLATION)


def _crowding(first: Indices, second: Indices, scaled: Floats) -> Floats:
    """The factor on the variance of differential times that share their waveforms' errors.

    If each waveform has an error τ, and each measurement σ more, then n waveforms that are all
    paired give what independent pairs of variance σ² + n τ² would. τ is told by the correlation
    of the residuals that share a waveform.
    """
    ends: Integers = np.append(first, second)
    signed = np.append(scaled, -scaled).clip(-3, 3) * np.tile(_trust(scaled**2), 2)
    counts, sums = np.bincount(ends), np.bincount(ends, signed)
    squares = signed @ signed
    couples = counts @ (counts - 1) + _PRIOR_DATA
    shared = np.clip((sums @ sums - squares) / couples / (squares / len(ends) + 1e-30), 0, 0.49)
    partners = 2 / (1 / counts[first] + 1 / counts[second])
    return np.asarray(1 - 2 * shared + (partners + 1) * shared)


def _event_factors(problem: Problem, squares: Floats, active: Mask) -> Floats:
    """How much noisier than the rest each datum's event is, in picks or in pairs; at least 1.

    Without this, an event that is still far from its place would lose all its data as blunders.
    """
    count, excess = problem.n_events, np.ones(len(squares))
    for kind in (problem.data.is_pick, problem.data.is_pair):
        rows = np.flatnonzero(kind & active)
        if not len(rows):
            continue
        # The logarithm lets a few blunders count for little.
        logs = np.log1p(np.minimum(squares[rows], 1e4))
        ends = [end[rows] for end in problem.ends]
        counts = np.maximum(sum(np.bincount(end, minlength=count) for end in ends) / 2, 0.5)
        means = sum(np.bincount(end, logs, count) for end in ends) / 2 / counts
        # Only what chance cannot explain counts: one standard error is taken off.
        factors = np.exp(np.maximum(means - logs.mean() - logs.std() / np.sqrt(counts), 0))
        excess[rows] = np.maximum(factors[ends[0]], factors[ends[1]])
    return excess
