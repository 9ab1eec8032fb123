"""What is said of a solution: each pick's fate, and the flags that warn of weak results."""

import math

import numpy as np

from hypocentre.geodesy import KM_PER_DEG
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver import records
from hypocentre.location.solver.geometry import focus_in, offset_km, store
from hypocentre.location.solver.identify import suggest_cause
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NORTH,
    TIME,
    Descent,
    Fit,
    Focus,
    Origin,
    Problem,
    Reading,
    Search,
)
from hypocentre.location.solver.search import deficit
from hypocentre.location.solver.uncertainty import RIVAL_FACTOR
from hypocentre.phases import DEPTH_PHASES, NAMES
from hypocentre.traveltime.arrival import FLAT_RANGE_KM, Packed, is_flat

_TELLS_DEPTH = np.array([name in (*DEPTH_PHASES, "PcP", "ScP", "PcS", "ScS") for name in NAMES])
_UNRESOLVED_KM = 30.0
_NEAR_KM = 10.0
_POOR_FIT_RATIO = 5.0


@kernel
def judge_picks(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    focus: Focus,
    fits: Rows[Fit],
    origin: Origin,
) -> None:
    """Write each pick's part in the solution, the counts and the rms."""
    origin.n_used = origin.n_outliers = 0
    squares = total = added_s2 = base_s2 = 0.0
    for index, reading in enumerate(readings):
        fit = fits[reading.row]
        fit.fate = _fate(model, readings, index, focus)
        fit.branch, fit.distance_km = reading.branch, reading.distance_km
        azimuth_deg = math.degrees(math.atan2(reading.east, reading.north))
        fit.azimuth_deg = azimuth_deg + 360 * (azimuth_deg < 0)
        fit.travel_time_s, fit.residual_s = reading.travel_time_s, reading.residual_s
        fit.along_s_km, fit.down_s_km = reading.along_s_km, reading.down_s_km
        fit.sigma_s = math.sqrt(reading.variance_s2 * reading.stated_weight)
        fit.weight = reading.inlier * reading.share * reading.stated_weight
        origin.n_outliers += records.OUTLIER <= fit.fate < records.EXCLUDED
        origin.n_used += fit.fate < records.OUTLIER
        if fit.fate < records.OUTLIER and reading.weight > 0:
            squares += reading.weight * reading.residual_s**2
            total += reading.weight
            base_s2 += reading.weight * reading.base_s2
            added_s2 += reading.weight * max(reading.variance_s2 - reading.base_s2, 0.0)
            if is_flat(model, reading.phase, reading.distance_km):
                origin.flag_bits |= records.BEYOND_FLAT_RANGE * (
                    reading.distance_km > FLAT_RANGE_KM
                )
    origin.rms_s, origin.model_error_s = math.sqrt(squares / total), math.sqrt(added_s2 / total)
    if origin.rms_s > max(_POOR_FIT_RATIO * math.sqrt(base_s2 / total), 0.5):
        origin.flag_bits |= records.POOR_FIT
    origin.flag_bits |= records.NO_REDUNDANCY * (
        min(descent.kept, problem.count) <= problem.unknowns
    )
    origin.flag_bits |= records.NOT_CONVERGED * (not descent.converged)


@inlined
def _fate(model: Packed, readings: Rows[Reading], index: int, focus: Focus) -> int:
    reading = readings[index]
    fate: int = reading.fate
    if fate >= records.EXCLUDED:
        return fate
    if math.isnan(reading.residual_s):
        return records.NO_ARRIVAL
    if fate != records.REFERENCE and reading.inlier < 0.5:
        return suggest_cause(model, readings, index, focus)
    if fate != records.USED:
        return fate
    if reading.phase != reading.reported:
        return records.REPLACED if reading.absent else records.REIDENTIFIED
    twin = reading.twin
    while twin != index:
        other = readings[twin]
        if other.branch == reading.branch and other.inlier >= 0.5:
            return records.REPEATED
        twin = other.twin
    return fate


@kernel
def count_depth_phases(readings: Rows[Reading]) -> float:
    """The used phases whose time after P depends on depth."""
    count = 0.0
    for reading in readings:
        count += _TELLS_DEPTH[reading.phase] and reading.inlier >= 0.5
    return count


@kernel
def depth_is_unresolved(
    model: Packed, readings: Rows[Reading], fits: Rows[Fit], default_km: float, origin: Origin
) -> bool:
    """Whether the default depth is as good an answer as the one found.

    It is if a wide interval contains it. Distant first arrivals alone trade depth against the
    model's errors too, so there it need only lie within twice the interval.
    """
    shallow_km, depth_km, deep_km = origin.depth_min_km, origin.focus.depth_km, origin.depth_max_km
    controlled = model.flat_km == math.inf or count_depth_phases(readings) >= 3
    for reading in readings:
        near_km = 3 * KM_PER_DEG if reading.wave else max(KM_PER_DEG, 2 * depth_km)
        controlled |= reading.inlier >= 0.5 and fits[reading.row].distance_km < near_km
    if controlled:
        return bool(deep_km - shallow_km > _UNRESOLVED_KM and shallow_km <= default_km <= deep_km)
    return bool(2 * shallow_km - depth_km <= max(default_km, _UNRESOLVED_KM))


@kernel
def flag_depth(readings: Rows[Reading], problem: Problem, focus: Focus, origin: Origin) -> None:
    """Flag a free depth that rests on a bound, or has no station within twice its own value."""
    margin_km = min(focus.depth_km - problem.min_depth_km, problem.max_depth_km - focus.depth_km)
    origin.flag_bits |= records.DEPTH_AT_LIMIT * (problem.free_depth and margin_km < 1e-3)
    far = origin.nearest_km > max(2 * origin.depth_min_km, _NEAR_KM)
    origin.flag_bits |= records.NO_NEAR_STATION * (far and count_depth_phases(readings) < 3)


@kernel
def flag_ambiguity(problem: Problem, search: Search, focus: Focus, origin: Origin) -> None:
    """Give the best other candidate that fits within the confidence limit but lies well outside.

    The depth interval is widened to hold it.
    """
    covariance = origin.covariance
    ee, en, nn = covariance[EAST, EAST], covariance[EAST, NORTH], covariance[NORTH, NORTH]
    outside = RIVAL_FACTOR * origin.student**2
    least = outside * (origin.scale**2 if problem.robust else min(origin.scale**2, 1.0))
    margin_km = 0.25 * (origin.depth_max_km - origin.depth_min_km) + 0.01
    for index in range(search.n_candidates):
        if deficit(search, index) >= least:
            continue
        other = focus_in(search.candidates[index])
        e, n = offset_km(focus, other)
        apart = nn * e * e - 2 * en * e * n + ee * n * n > outside * (ee * nn - en * en)
        above = other.depth_km < origin.depth_min_km - margin_km
        below = other.depth_km > origin.depth_max_km + margin_km
        if (apart and e * e + n * n > 1e-4) or above or below:
            least = deficit(search, index)
            origin.flag_bits |= records.AMBIGUOUS
            store(other, origin.alternative)
            step = origin.to_alternative
            step[EAST], step[NORTH], step[TIME] = e, n, other.time_s - focus.time_s
            step[DEPTH] = other.depth_km - focus.depth_km
    if origin.flag_bits & records.AMBIGUOUS:
        origin.depth_min_km = min(origin.depth_min_km, origin.alternative.depth_km)
        origin.depth_max_km = max(origin.depth_max_km, origin.alternative.depth_km)
