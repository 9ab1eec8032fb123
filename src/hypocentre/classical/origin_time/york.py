"""Straight lines of S time against P time, with errors in both, for all events at once.

After York (1969), Least squares fitting of a straight line with correlated errors.
"""

from dataclasses import dataclass

import numpy as np

from hypocentre.arrays import Floats, Mask
from hypocentre.classical.fitting import Groups, ratio, variance_factor
from hypocentre.classical.origin_time.blunders import Points
from hypocentre.tables import DEFAULT_VP_VS


@dataclass(frozen=True)
class Pairs:
    """Points, the event of each, and the covariance of its P and S time."""

    points: Points
    events: Groups
    covariance: float = 0.0

    def at(self, rows: Mask) -> "Pairs":
        return Pairs(self.points.at(rows), self.events.where(rows), self.covariance)


@dataclass(frozen=True)
class Lines:
    """Each event's best line of a given slope, and each pair's misfit to it."""

    vp_vs: Floats
    total_weight: Floats
    offset_s: Floats
    mean_p_s: Floats
    weight: Floats
    residual_s: Floats
    lever_s: Floats  # the P time moved onto the line, less the event's mean


def _lines(pairs: Pairs, vp_vs: Floats) -> Lines:
    points, events, event = pairs.points, pairs.events, pairs.events.index
    slope = vp_vs[event]
    weight = ratio(1, points.variance(slope) - 2 * slope * pairs.covariance)
    offsets_s = points.offset_s(slope)
    offset_s = events.mean(offsets_s, weight)
    residual_s = offsets_s - offset_s[event]
    true_p_s = points.p_s + weight * residual_s * (slope * points.p_variance - pairs.covariance)
    mean_p_s = events.mean(true_p_s, weight)
    lever_s = true_p_s - mean_p_s[event]
    return Lines(vp_vs, events.sum(weight), offset_s, mean_p_s, weight, residual_s, lever_s)


def _fit_slopes(pairs: Pairs, pool: bool) -> tuple[Lines, Floats]:
    """York's iteration. Also gives the variance of each slope, if the assumed errors are right."""

    def summed(values: Floats) -> Floats:
        return np.full(pairs.events.size, values.sum()) if pool else pairs.events.sum(values)

    lines = _lines(pairs, np.full(pairs.events.size, DEFAULT_VP_VS))
    for _ in range(12):
        pull = lines.weight * lines.lever_s
        spread = summed(pull * pairs.points.p_s)
        step = ratio(summed(pull * lines.residual_s), np.where(abs(spread) > 1e-9, spread, 0))
        lines = _lines(pairs, lines.vp_vs + step)
        if not (np.abs(step) > 1e-7).any():
            break
    return lines, ratio(1, summed(lines.weight * lines.lever_s**2))


def separate_fits(
    pairs: Pairs, vp_vs: float | None, stated: Mask | None
) -> tuple[Lines, Floats, Floats]:
    """The lines, the factor on each event's variances, and the variance of its slope.

    `stated` is that of `variance_factor`, or None to take the errors from the scatter alone.
    """
    if vp_vs is None:
        lines, slope_variance = _fit_slopes(pairs, pool=False)
    else:
        lines = _lines(pairs, np.full(pairs.events.size, float(vp_vs)))
        slope_variance = np.zeros(pairs.events.size)
    chi_squared = pairs.events.sum(lines.weight * lines.residual_s**2)
    freedom = np.maximum(pairs.events.count() - (2 if vp_vs is None else 1), 0)
    if stated is None:
        variance = ratio(chi_squared, freedom)
    else:
        variance = variance_factor(chi_squared, freedom, stated)
    return lines, variance, slope_variance * (variance if vp_vs is None else 0)


def pooled_fit(pairs: Pairs, robust: bool) -> tuple[Lines, Floats, Floats]:
    """As `separate_fits`, with one slope. An event's own scatter is blended with the pool's."""
    voters = pairs.at(_consistent(pairs)) if robust else pairs
    lines, slope_variance = _fit_slopes(voters, pool=True)
    freedom = len(lines.weight) - np.count_nonzero(voters.events.count()) - 1
    unknown = 1.0 if robust else np.nan
    pooled = np.sum(lines.weight * lines.residual_s**2) / freedom if freedom > 0 else unknown
    lines = _lines(pairs, lines.vp_vs)
    chi_squared = pairs.events.sum(lines.weight * lines.residual_s**2)
    variance = pooled * variance_factor(
        chi_squared / max(pooled, 1e-18), pairs.events.count() - 1, True
    )
    return lines, variance, slope_variance * pooled


def _consistent(pairs: Pairs) -> Mask:
    """The pairs of events that fit the common slope.

    An event with two pairs, or with more blunders than good pairs, cannot say which are wrong.
    """
    count = pairs.events.count()
    own_slopes = _fit_slopes(pairs, pool=False)[0].vp_vs
    if np.isfinite(own_slopes).sum() < 3:
        return np.ones(len(pairs.events.index), bool)
    lines = _lines(pairs, np.full(len(count), np.nanmedian(own_slopes)))
    scatter = ratio(pairs.events.sum(lines.weight * lines.residual_s**2), np.maximum(count - 1, 0))
    return np.asarray(scatter <= 25 * np.nanmedian(scatter))[pairs.events.index]
