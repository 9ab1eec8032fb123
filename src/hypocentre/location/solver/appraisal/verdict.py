"""What is said of a solution: each pick's fate, and the flags that warn of weak results."""

import math

import numpy as np

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.jit.lanes import blocks, where
from hypocentre.location.solver import records
from hypocentre.location.solver.appraisal.bars import longest_km2
from hypocentre.location.solver.equations import takes_part
from hypocentre.location.solver.geometry import focus_in, surface_km
from hypocentre.location.solver.ground import above_ground_km
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    ONSET,
    Direction,
    Fit,
    Focus,
    Origin,
    Readings,
)
from hypocentre.location.solver.search.identify import suggest_cause
from hypocentre.location.solver.state import Noise, Problem, Profile
from hypocentre.phases import DEPTH_PHASES, NAMES
from hypocentre.traveltime.arrival import (
    FLAT_RANGE_KM,
    Packed,
    is_flat,
    next_interface_km,
    outside_km,
)

_REFLECTIONS = ("PcP", "ScP", "PcS", "ScS", "PmP", "SmS")
_TELLS_DEPTH = np.array([name in (*DEPTH_PHASES, *_REFLECTIONS) for name in NAMES])
# At a local network: an interval as wide as the crust, and a station as near as a usual depth.
_UNRESOLVED_KM = 30.0
_NEAR_KM = 10.0
_ON_INTERFACE_KM = 0.005
# A fit is poor if its residuals are so many times the expected errors, and so large locally.
_POOR_FIT_RATIO, _POOR_FIT_S = 3.0, 0.5
# A solution is fragile if a blunder has this chance of having put it three error bars off.
_FRAGILE = 0.01
# An ellipse longer than this part of the distance to the stations is no longer an ellipse.
# About a line of them it bends sooner.
_LONGEST, _LONGEST_ABOUT_A_LINE = 0.3, 0.1


@kernel
def judge_picks(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    fits: Rows[Fit],
    directions: Rows[Direction],
    origin: Origin,
) -> None:
    """Write each reading's part in the solution, the counts and the rms."""
    origin.n_used = origin.n_outliers = 0
    squares = model_s2 = expected_s2 = 0.0
    total = 1e-300
    for some in blocks(readings):
        azimuth_deg = math.atan2(some.east, some.north) * (180 / math.pi)
        some.azimuth_deg = azimuth_deg + where(azimuth_deg < 0, 360.0, 0.0)
    for index in range(len(readings)):
        reading = readings[index]
        chance = reading.odds / (1 + reading.odds) if problem.robust else 1.0
        chance = max(chance, 0.5) if reading.inlier else min(chance, 0.49) * takes_part(reading)
        if reading.kind != ONSET:
            direction, column = directions[reading.row], reading.kind - BACKAZIMUTH
            direction.residual[column] = reading.residual_s
            direction.weight[column] = chance * reading.inlier
            if reading.fate == records.DUPLICATE:
                direction.weight[column] = directions[readings[reading.original].row].weight[column]
            fits[reading.row].helps |= reading.inlier
            continue
        fit = fits[reading.row]
        fit.branch, fit.distance_km = reading.branch, reading.distance_km
        fit.azimuth_deg = reading.azimuth_deg
        fit.travel_time_s, fit.residual_s = reading.travel_time_s, reading.residual_s
        fit.along_s_km, fit.down_s_km = reading.along_s_km, reading.down_s_km
        fit.by_east, fit.by_north = reading.by_east, reading.by_north
        pick_s2 = reading.pick_s2 * noise.pick.value * reading.stated_weight
        fit.pick_sigma_s = math.sqrt(pick_s2)
        fit.sigma_s = math.sqrt(pick_s2 + reading.model_s2 * noise.model.value)
        fit.weight = chance * reading.stated_weight / reading.repeats
        if reading.inlier:
            weight = 1 / (reading.variance_s2 * reading.repeats)
            squares, total = squares + weight * reading.residual_s**2, total + weight
            model_s2 += weight * reading.model_s2
            expected_s2 += weight * (reading.pick_s2 + reading.model_s2)
            if is_flat(model, reading.phase, reading.distance_km):
                origin.flag_bits |= records.BEYOND_FLAT_RANGE * (
                    reading.distance_km > FLAT_RANGE_KM
                )
        fit.fate = _fate(model, readings, index, focus_in(origin.focus))
        origin.n_outliers += records.OUTLIER <= fit.fate < records.EXCLUDED
        fit.helps = fit.fate < records.OUTLIER
        origin.n_used += fit.helps
    origin.rms_s = math.sqrt(squares / total)
    origin.model_error_s = math.sqrt(max(noise.model.wanted, 1.0) * model_s2 / total)
    large_s = max(_POOR_FIT_RATIO * math.sqrt(expected_s2 / total), _POOR_FIT_S * problem.scale)
    origin.flag_bits |= records.POOR_FIT * (origin.rms_s > large_s)
    origin.flag_bits |= records.TIME_UNKNOWN * (not problem.free_time)


@inlined
def _fate(model: Packed, readings: Readings, index: int, focus: Focus) -> int:
    reading = readings[index]
    if reading.fate >= records.EXCLUDED:
        return reading.fate
    if math.isnan(reading.residual_s):
        return records.NO_ARRIVAL
    if reading.fate != records.REFERENCE and not reading.inlier:
        return suggest_cause(model, readings, index, focus)
    if reading.fate != records.USED:
        return reading.fate
    if reading.phase != reading.reported:
        return records.REPLACED if reading.absent else records.REIDENTIFIED
    return records.REPEATED if reading.repeats > 1 else records.USED


@kernel
def flag_fragility(readings: Readings, problem: Problem, noise: Noise, origin: Origin) -> None:
    """Flag a solution that rests on a reading which the others can hardly check."""
    risk = 0.0
    for reading in readings:
        if reading.inlier and reading.pull > 1:
            # Without it the focus would lie so many sigmas away, give or take so many.
            shift = abs(reading.surprise_s) * math.sqrt(reading.pull / reading.spread_s2)
            width, bars = math.sqrt(2 + 2 * reading.pull), 3 * origin.student
            outside = math.erfc((bars - shift) / width) + math.erfc((bars + shift) / width)
            risk += 0.5 * outside / (1 + reading.odds)
    if min(noise.kept, problem.count) <= problem.unknowns:
        origin.flag_bits |= records.NO_REDUNDANCY
    elif risk > _FRAGILE and problem.robust:
        origin.flag_bits |= records.FRAGILE


@kernel
def _count_depth_phases(readings: Readings) -> int:
    """The used phases whose time after P depends on depth."""
    count = 0
    for reading in readings:
        count += _TELLS_DEPTH[reading.phase] and reading.inlier > 0 and reading.kind == ONSET
    return count


@inlined
def depth_is_unresolved(problem: Problem, default_km: float, origin: Origin) -> bool:
    """Whether the default depth is as good an answer as the one found: a wide interval holds it."""
    wide = origin.depth_max_km - origin.depth_min_km > _UNRESOLVED_KM * problem.scale
    inside = origin.depth_min_km <= default_km <= origin.depth_max_km
    return wide and inside


@kernel
def flag_position(
    model: Packed, readings: Readings, problem: Problem, profile: Profile, origin: Origin
) -> None:
    """Flag a focus on a bound, an interface or a grid's edge, or with too little around it."""
    depth_km, margin_km = origin.focus.depth_km, _ON_INTERFACE_KM * problem.scale
    here = surface_km(focus_in(origin.focus))
    if outside_km(model, here[0], here[1], here[2], depth_km) > -margin_km:
        origin.flag_bits |= records.OUTSIDE_GRID
    longest = _LONGEST_ABOUT_A_LINE if problem.linear else _LONGEST
    if origin.student * math.sqrt(longest_km2(origin)) > longest * profile.mean_km:
        origin.flag_bits |= records.EPICENTRE_UNRESOLVED
    if not origin.flag_bits & records.DEPTH_UNRESOLVED:
        aloft = above_ground_km(problem, focus_in(origin.focus)) > margin_km
        origin.flag_bits |= records.ABOVE_GROUND * aloft
    if origin.flag_bits & records.DEPTH_FIXED or origin.top_km == origin.bottom_km:
        return
    far = origin.nearest_km > max(
        2 * (origin.depth_min_km - problem.level_km), _NEAR_KM * problem.scale
    )
    origin.flag_bits |= records.NO_NEAR_STATION * (far and _count_depth_phases(readings) < 3)
    if origin.flag_bits & records.DEPTH_UNRESOLVED:
        return
    if min(depth_km - origin.top_km, origin.bottom_km - depth_km) < margin_km / 5:
        origin.flag_bits |= records.DEPTH_AT_LIMIT
    elif not math.isnan(next_interface_km(model, depth_km - margin_km, depth_km + margin_km)):
        origin.flag_bits |= records.DEPTH_ON_INTERFACE
