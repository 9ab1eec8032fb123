"""How far the model's errors have moved a sample's foci, from one linear joint inversion.

The residuals are r = G x + A m + noise, for moves x of the foci and origin times, and the Earth's
unknowns m of `delays`. Each event's x is eliminated (Pavlis and Booker 1980). The variance of each
kind of unknown is the one that makes the residuals likeliest (empirical Bayes, by MacKay's update).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hypocentre.arrays import Floats, Integers
from hypocentre.location.advice.delays import delay_patterns
from hypocentre.location.advice.sample import Sample
from hypocentre.location.solver.noise.correlation import WAVE_CORRELATION
from hypocentre.location.solver.records import DEPTH_FIXED

# The first has the solver's weights; the others take back picks that only the Earth had put off.
_ROUNDS = 3
# The noise is Student's t with so many degrees of freedom, and beyond so many sigmas a blunder.
_FREEDOM, _BLUNDER_SIGMAS = 4.0, 6.0
_SIGMAS_PER_MEDIAN = 1.48
# Parabolas and a coarse field explain no travel time better than to this part of itself.
_ACCURACY = 1e-3
# The Earth shows if it explains as much again as noise would, and clearly so.
_LEAST_GAIN, _SIGMAS = 2.0, 3.3
# A kind of unknown leans to the variance of all kinds, as if so many of its own had shown that.
_POOLED = 3.0
# Every pattern has an unknown that P and S share and one in which they differ: a row for each wave.
_OF_WAVE = np.sqrt([(1 + WAVE_CORRELATION) / 2, (1 - WAVE_CORRELATION) / 2]) * [[1, -1], [1, 1]]


class Shifts(NamedTuple):
    """For each event, the way to its true focus: east, north and down."""

    mean_km: Floats
    covariance_km2: Floats  # from what is still unknown of the Earth


class _Equations(NamedTuple):
    """Normal equations for m, and the x of each event: `move − move_by_earth @ m`."""

    normal: Floats
    right_side: Floats
    move: Floats
    move_by_earth: Floats
    leverage: Floats  # of each pick on its own focus


def hidden_shifts(sample: Sample) -> Shifts | None:
    """The posterior of the moves that the foci would make in the true Earth, if it shows."""
    rays, (patterns_s, kinds) = sample.rays, delay_patterns(sample)
    kinds, event = np.tile(kinds, 2), np.repeat(np.arange(len(sample.counts)), sample.counts)
    free_depth = (sample.origins["flag_bits"] & DEPTH_FIXED == 0)[event]
    by_focus = np.column_stack(
        [rays["by_east"], rays["by_north"], rays["down_s_km"] * free_depth, np.ones(len(rays))]
    )
    weights, variances = rays["used"] / rays["sigma_s"] ** 2, np.ones(len(kinds))
    for _ in range(_ROUNDS):
        equations = _without_foci(sample, by_focus, patterns_s, weights)
        covariance = np.linalg.inv(equations.normal + np.diag(1 / variances))
        earth = covariance @ equations.right_side
        moves = equations.move - equations.move_by_earth @ earth
        delays_s = (patterns_s @ earth.reshape(2, -1).T * _OF_WAVE[rays["is_s"] * 1]).sum(axis=1)
        left_s = rays["residual_s"] - delays_s - (by_focus * moves[event]).sum(axis=1)
        weights = _weights(sample, left_s, equations.leverage)
        resolution = 1 - np.diag(covariance) / variances
        variances = _variances(earth, resolution, kinds)
    # Noise alone would lower the misfit as a χ² with a degree of freedom for each unknown resolved.
    resolved = max(resolution.sum(), 1.0)
    if not earth @ equations.right_side > _LEAST_GAIN * resolved + _SIGMAS * np.sqrt(2 * resolved):
        return None
    # Least squares follows blunders, and a shift that is mostly theirs is no fault of the model.
    gain = equations.move_by_earth[:, :3]
    by_earth_km, whole_km = np.median(np.linalg.norm([gain @ earth, moves[:, :3]], axis=2), axis=1)
    if by_earth_km < whole_km / 2:
        return None
    spread = (gain.reshape(-1, len(kinds)) @ covariance).reshape(gain.shape)
    return Shifts(moves[:, :3], spread @ gain.transpose(0, 2, 1))


def _without_foci(
    sample: Sample, by_focus: Floats, patterns_s: Floats, weights: Floats
) -> _Equations:
    """AᵀWA − BᵀB and its right side, where B = L⁻¹ GᵀWA and L Lᵀ = GᵀWG for each event."""
    rays, counts = sample.rays, sample.counts
    offsets = np.append(0, np.cumsum(counts))
    starts, weighted = offsets[:-1], weights[:, None] * by_focus
    own = np.add.reduceat(weighted[:, :, None] * by_focus[:, None, :], starts)
    # Beyond about half the way to its stations, a move is no longer linear.
    reach_km = np.add.reduceat(rays["distance_km"], starts) / counts / 2 + 1e-9
    reach_s = np.maximum.reduceat(rays["travel_time_s"], starts) + 1e-9
    own += np.eye(4) / np.column_stack([reach_km, reach_km, reach_km, reach_s])[:, None] ** 2
    whitening = np.linalg.inv(np.linalg.cholesky(own))
    whitened = np.einsum("nij,nj->ni", whitening.repeat(counts, axis=0), by_focus)
    projection = weights[:, None] * whitened

    of_wave = _OF_WAVE[rays["is_s"] * 1]
    both = (projection[:, :, None] * of_wave[:, None, :]).reshape(len(rays), -1)
    mimicked = np.concatenate([both[a:b].T @ patterns_s[a:b] for a, b in pairwise(offsets)])
    mimicked = mimicked.reshape(4 * len(counts), -1)
    in_residuals = np.add.reduceat(projection * rays["residual_s"][:, None], starts)
    normal = -(mimicked.T @ mimicked)
    for wave, parts in enumerate(_OF_WAVE):
        rows = patterns_s[rays["is_s"] == wave]
        rows *= np.sqrt(weights[rays["is_s"] == wave])[:, None]
        normal += np.kron(np.outer(parts, parts), rows.T @ rows)
    right_side = ((of_wave.T * weights * rays["residual_s"]) @ patterns_s).ravel()
    back = whitening.transpose(0, 2, 1)
    return _Equations(
        normal,
        right_side - in_residuals.ravel() @ mimicked,
        np.einsum("eij,ej->ei", back, in_residuals),
        back @ mimicked.reshape(len(counts), 4, -1),
        (projection * whitened).sum(axis=1),
    )


def _weights(sample: Sample, left_s: Floats, leverage: Floats) -> Floats:
    """Robust inverse variances, with each wave's errors scaled to what the fit has left."""
    rays = sample.rays
    size_s, sigma_s = (
        abs(left_s) / np.sqrt(np.maximum(1 - leverage, 0.05)),
        rays["pick_sigma_s"] * 1,
    )
    for wave in (rays["is_s"], ~rays["is_s"]):
        if (used := wave & rays["used"]).any():
            sigma_s[wave] *= _SIGMAS_PER_MEDIAN * np.median(size_s[used] / sigma_s[used])
    sigma_s = np.hypot(sigma_s, _ACCURACY * np.median(rays["travel_time_s"]))
    weights = (_FREEDOM + 1) / (_FREEDOM * sigma_s**2 + size_s**2)
    return np.asarray(weights * (size_s < _BLUNDER_SIGMAS * sigma_s))


def _variances(earth: Floats, resolution: Floats, kinds: Integers) -> Floats:
    """For each unknown, its kind's sum of squares over the number that the data resolve."""
    squares, resolved = np.bincount(kinds, earth**2), np.bincount(kinds, resolution)
    pooled = squares.sum() / (resolved.sum() + 1e-9) + 1e-6
    return np.asarray((squares + _POOLED * pooled) / (resolved + _POOLED))[kinds]
