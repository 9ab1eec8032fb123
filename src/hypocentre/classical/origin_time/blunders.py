"""Which points of a Wadati diagram are blunders, for all events at once.

Each event's points are ranked by their distance from a robust line. Every way of cutting that
ranking into good points and blunders is then weighed by its Bayesian evidence, with the line and
the noise level integrated out. No threshold is needed, nor a known noise level.
"""

from dataclasses import dataclass, replace

import numpy as np

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.classical.fitting import Groups
from hypocentre.tables import DEFAULT_VP_VS

BLUNDER_ODDS = 0.1  # automatic pickers give about one bad pick in ten
BLUNDER_SIZE_S = 3.0  # half-width of their Cauchy distribution
NOISE_WEIGHT = 3  # the assumed noise level counts as so many residuals
PATH_SCATTER = 0.01  # of S−P: a guessed noise level must grow with the size of the network
VP_VS_SPREAD = 0.2  # of rocks about the usual ratio; it only tells rival lines apart
MOST_TRIAL_LINES = 28
BLOCK_POINTS = 20_000  # keeps the trial lines' residuals in the processor's cache


@dataclass(frozen=True)
class Points:
    """P and S times (s) and their variances (s²), as arrays of one shape."""

    p_s: Floats
    s_s: Floats
    p_variance: Floats
    s_variance: Floats

    def at(self, rows: Mask | Integers) -> "Points":
        return Points(self.p_s[rows], self.s_s[rows], self.p_variance[rows], self.s_variance[rows])

    def offset_s(self, vp_vs: Floats | float) -> Floats:
        """tS − (Vp/Vs) tP, which is the same for all points on one line."""
        return self.s_s - vp_vs * self.p_s

    def variance(self, vp_vs: Floats | float) -> Floats:
        """The variance of `offset_s`."""
        return self.s_variance + vp_vs**2 * self.p_variance


def find_blunders(points: Points, events: Groups, stated: Mask, vp_vs: float | None) -> Mask:
    """Mark the blunders. At least half of an event's points are kept, and at least two.

    `stated` says of each event whether its variances are more than a guess. With `vp_vs`, the
    slope is known.
    """
    blunder = np.zeros(len(events.index), bool)
    order = np.lexsort((points.p_s, events.index))
    counts = events.count()
    starts = np.cumsum(counts) - counts
    # Events with equally many points make a rectangular array: a row each.
    for count in np.unique(counts[counts > 2]):
        alike = np.flatnonzero(counts == count)
        for block in np.array_split(alike, -(-len(alike) * count // BLOCK_POINTS)):
            rows = order[starts[block, None] + np.arange(count)]
            with np.errstate(divide="ignore", invalid="ignore"):
                blunder[rows] = _screen(points.at(rows), stated[block, None], vp_vs)
    return blunder


def _screen(points: Points, stated: Mask, vp_vs: float | None) -> Mask:
    path_s = PATH_SCATTER * np.median(points.s_s - points.p_s, axis=1, keepdims=True)
    points = replace(points, s_variance=points.s_variance + np.where(stated, 0, path_s**2))
    slope, offset_s = _robust_line(points, vp_vs)
    for _ in range(2):  # the second pass ranks by the line through the good points
        # A wild slope must not excuse the residuals by inflating their variance.
        weight = 1 / points.variance(np.clip(slope, 1.0, 2.5))
        residual_s = points.offset_s(slope) - offset_s
        order = np.argsort(weight * residual_s**2, axis=1)
        ranked = (np.take_along_axis(a, order, 1) for a in (points.p_s, residual_s, weight))
        cuts = _weigh_cuts(*ranked, slope=None if vp_vs else slope)
        last_good = np.argmax(cuts[0], axis=1, keepdims=True)
        tilt, shift_s = (np.take_along_axis(a, last_good, 1) for a in cuts[1:])
        slope, offset_s = slope + tilt, offset_s + shift_s
    return np.asarray(np.argsort(order, axis=1) > last_good)


def _robust_line(points: Points, vp_vs: float | None) -> tuple[Floats, Floats]:
    """Of the lines through two points (one, if the slope is known), that of least Cauchy misfit."""
    count = points.p_s.shape[1]
    first, second = np.diag_indices(count) if vp_vs else np.triu_indices(count, 1)
    trials = np.random.default_rng(0).permutation(len(first))[:MOST_TRIAL_LINES]
    first, second = first[trials], second[trials]
    p_s, s_s = points.p_s, points.s_s
    slopes = (s_s[:, second] - s_s[:, first]) / (p_s[:, second] - p_s[:, first])
    slopes[~np.isfinite(slopes)] = vp_vs or DEFAULT_VP_VS
    offsets_s = s_s[:, first] - slopes * p_s[:, first]
    residual_s = s_s[:, None] - slopes[..., None] * p_s[:, None] - offsets_s[..., None]
    misfit = np.log1p(residual_s**2 / (4 * points.variance(DEFAULT_VP_VS)[:, None])).sum(axis=2)
    best = np.argmin(misfit - _log_slope_prior(slopes, 0.0), axis=1, keepdims=True)
    return np.take_along_axis(slopes, best, 1), np.take_along_axis(offsets_s, best, 1)


def _weigh_cuts(
    p_s: Floats, residual_s: Floats, weight: Floats, *, slope: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """For the first 1, 2, ... points as the good ones: log evidence, change of slope and offset.

    `slope` is that of the line which the residuals refer to, or None if it may not change.
    """
    from scipy.special import gammaln

    def running(values: Floats) -> Floats:
        return np.cumsum(values, axis=1)

    good = np.arange(1, p_s.shape[1] + 1)
    x_s = p_s - p_s[:, :1]
    total = running(weight)
    mean_x, mean_r = running(weight * x_s) / total, running(weight * residual_s) / total
    chi_squared = running(weight * residual_s**2) - total * mean_r**2
    freedom, tilt = NOISE_WEIGHT + good - 1, np.zeros_like(total)
    evidence = (running(np.log(weight)) - np.log(total) - good * np.log(np.pi)) / 2
    if slope is not None:
        spread = np.maximum(running(weight * x_s**2) - total * mean_x**2, 1e-9)
        tilt = (running(weight * x_s * residual_s) - total * mean_x * mean_r) / spread
        chi_squared, freedom = chi_squared - spread * tilt**2, freedom - 1
        slope_variance = (NOISE_WEIGHT + chi_squared) / (freedom * spread)
        evidence += _log_slope_prior(slope + tilt, slope_variance) - np.log(spread) / 2
    evidence += gammaln(freedom / 2) - freedom / 2 * np.log(NOISE_WEIGHT + chi_squared)
    as_blunders = BLUNDER_ODDS * BLUNDER_SIZE_S / (np.pi * (BLUNDER_SIZE_S**2 + residual_s**2))
    evidence -= running(np.log(as_blunders))
    evidence[np.isnan(evidence) | (good < max(2, len(good) / 2))] = -np.inf
    return evidence, tilt, mean_r - tilt * (mean_x + p_s[:, :1])


def _log_slope_prior(slope: Floats, slope_variance: Floats | float) -> Floats:
    """Student's t with 4 degrees of freedom, widened by the slope's own error."""
    variance = VP_VS_SPREAD**2 + slope_variance
    surprise = (slope - DEFAULT_VP_VS) ** 2 / variance
    return np.asarray(-2.5 * np.log1p(surprise / 4) - np.log(variance) / 2)
