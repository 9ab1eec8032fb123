"""Each reading against what the others foretell for it, and a solution's probability.

A reading is either sound, with the errors of `sizes`, or a blunder. Given which are which, the
likelihood is Gaussian, and the focus and the shared terms are integrated out of it.
"""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.equations import is_datum, takes_part
from hypocentre.location.solver.matrices import WIDEST, copy_equations, sweep
from hypocentre.location.solver.noise.levels import (
    DEFAULT_BELIEFS,
    LOWEST_MODEL_LEVEL,
    LOWEST_PICK_LEVEL,
    MODEL_BELIEFS,
    STATED_BELIEFS,
    expected_model_level,
    suggest_level,
)
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NOBODY,
    NORTH,
    ONSET,
    RESIDUAL,
    TIME,
    Focus,
    Reading,
)
from hypocentre.location.solver.state import Descent, Noise, Problem

# About one reading in ten is a blunder, but events differ: the rate has a Beta(3, 27) prior.
_BLUNDERS, _SOUND = 3.0, 27.0
# A blunder is a neighbouring onset or a burst of noise, a second or so away at a local network. Its
# density falls as the power −3/2, so that a wrong minute or hour is rare but not impossible.
_BLUNDER_S = 1.0
# Beyond so many times that width, one wrong time is as bad as another.
_WILD = 100.0
# How much less likely a neighbouring phase is than the one reported, or a station's P and S to be
# swapped, for each of the two.
MISNAMED_ODDS = 0.1
# Most earthquakes are in the upper crust; deeper ones get rarer as 1 / depth.
_SEISMOGENIC_KM = 15.0


@inlined
def blunder_density(reading: Reading, problem: Problem, off_s: float, spread_s2: float) -> float:
    width_s = 3 * math.sqrt(spread_s2) + _BLUNDER_S * problem.scale * (reading.kind == ONSET)
    reach_s = width_s + min(abs(off_s), _WILD * width_s)
    return 0.25 * math.sqrt(width_s / reach_s) / reach_s


@kernel
def sound_odds(reading: Reading, problem: Problem, off_s: float, spread_s2: float) -> float:
    """How much likelier a residual is as a Gaussian error than as a blunder."""
    squared = off_s**2 / spread_s2
    if not squared < 200:
        return 0.0
    density = math.exp(-0.5 * squared) / math.sqrt(2 * math.pi * spread_s2)
    renamed = reading.phase != reading.reported and reading.kind == ONSET
    prior = _SOUND / _BLUNDERS * (MISNAMED_ODDS if renamed else 1.0)
    return prior * density / blunder_density(reading, problem, off_s, spread_s2)


@kernel
def plausible_km(readings: Rows[Reading], problem: Problem, focus: Focus) -> float:
    """How far off an epicentre might be before the picks are seen: a scale, not a limit."""
    nearest_km = math.inf
    for reading in readings:
        if reading.inlier:
            nearest_km = min(nearest_km, reading.distance_km)
    slant_km = math.hypot(nearest_km, focus.depth_km - problem.level_km)
    return min(max(problem.size_km, slant_km), math.pi * MEAN_RADIUS_KM)


@kernel
def solve_all(
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    focus: Focus,
    bound: bool,
) -> float:
    """Sweep every unknown into `noise.solved`, under a weak prior; return how many the data fix.

    A `bound` depth counts in the volume, but is held.
    """
    solved = noise.solved
    copy_equations(descent.normal, solved, problem.free_epicentre)
    across_km = plausible_km(readings, problem, focus)
    down_km = _SEISMOGENIC_KM * problem.scale + abs(focus.depth_km - problem.level_km)
    ridges = noise.ridges
    ridges[EAST] = ridges[NORTH] = across_km**-2
    ridges[TIME], ridges[DEPTH] = 1 / WIDEST, down_km**-2
    epicentre = problem.free_epicentre > 0
    free = (epicentre, epicentre, problem.free_time > 0, problem.free_depth > 0)
    # Of two equal fits, the one far outside the network is the less likely.
    volume = problem.size_km / max(across_km, problem.size_km)
    for unknown in range(4):
        if free[unknown]:
            volume *= ridges[unknown] / (max(solved[unknown, unknown], 0.0) + ridges[unknown])
        if free[unknown] and not (bound and unknown == DEPTH):
            sweep(solved, unknown, ridges[unknown])
        else:
            for other in range(5):
                solved[unknown, other] = solved[other, unknown] = 0.0
    noise.log_volume, fixed = 0.5 * math.log(volume), 0.0
    for unknown in range(4):
        if solved[unknown, unknown] < 0:
            fixed += 1 + ridges[unknown] * solved[unknown, unknown]
    return fixed


@kernel
def review(
    readings: Rows[Reading], problem: Problem, noise: Noise, descent: Descent, focus: Focus
) -> None:
    """From the normal equations at a solution: each reading's odds, and the levels wanted."""
    bound = not problem.min_depth_km < focus.depth_km < problem.max_depth_km
    freedom = noise.kept - solve_all(readings, problem, noise, descent, focus, bound)
    solved, fitted = noise.solved, noise.fitted
    squares = solved[RESIDUAL, RESIDUAL]
    pick_squares = pick_freedom = 0.0
    outliers = _count_blunders(readings)
    for reading in readings:
        reading.odds = reading.pull = 0.0
        if not takes_part(reading):
            continue
        term, loading_s, net = reading.term, reading.loading_s, reading.net
        slopes = (reading.by_east, reading.by_north, reading.by_time, reading.by_depth)
        off_s, focus_s2 = reading.residual_s - loading_s * fitted[RESIDUAL, term], 0.0
        for row in range(4):
            net[row] = slopes[row] - loading_s * fitted[row, term]
            off_s -= net[row] * solved[row, RESIDUAL]
            focus_s2 -= net[row] ** 2 * solved[row, row]
            for column in range(row):
                focus_s2 -= 2 * net[row] * net[column] * solved[row, column]
        foretold_s2 = max(focus_s2 + loading_s**2 * noise.covariance[term, term], 0.0)
        reading.surprise_s, reading.spread_s2 = off_s, reading.own_s2 + foretold_s2
        if reading.inlier:
            spare = max(1 - reading.weight * foretold_s2, 1e-12)
            reading.surprise_s, reading.spread_s2 = off_s / spare, reading.own_s2 / spare
            reading.pull = max(reading.weight * focus_s2 / spare, 0.0)
            if reading.kind == ONSET:
                part = reading.weight * reading.pick_s2 * noise.pick.value * reading.repeats
                pick_squares += part * reading.weight * off_s**2
                pick_freedom += part * spare
            else:
                squares, freedom = squares - reading.weight * off_s**2, freedom - spare
        others = max(outliers - (not reading.inlier), 0)
        rate = (_SOUND + noise.kept - reading.inlier) / (_BLUNDERS + others) * _BLUNDERS / _SOUND
        reading.odds = rate * sound_odds(reading, problem, reading.surprise_s, reading.spread_s2)

    given = not math.isnan(problem.prior_weight)
    beliefs = STATED_BELIEFS if problem.stated else DEFAULT_BELIEFS
    beliefs = (problem.prior_weight, problem.prior_weight) if given else beliefs
    suggest_level(
        noise.pick, pick_squares, pick_freedom, 1.0, LOWEST_PICK_LEVEL, beliefs, not given
    )
    squares, freedom = squares - pick_squares, freedom - pick_freedom
    if not noise.n_terms:
        squares = freedom = 0.0
    expected = expected_model_level(problem)
    suggest_level(noise.model, squares, freedom, expected, LOWEST_MODEL_LEVEL, MODEL_BELIEFS, True)


@kernel
def swapped_density(readings: Rows[Reading], reading: Reading) -> float:
    """The density of a reading as the other of a reversed P and S, if both then fit; else 0."""
    if reading.reversed == NOBODY or not takes_part(readings[reading.reversed]):
        return 0.0
    other = readings[reading.reversed]
    lag_s = reading.travel_time_s - other.travel_time_s
    squared = (reading.residual_s + lag_s) ** 2 / other.variance_s2
    if not squared + (other.residual_s - lag_s) ** 2 / reading.variance_s2 < 16:
        return 0.0
    return MISNAMED_ODDS * math.exp(-0.5 * squared) / math.sqrt(2 * math.pi * other.variance_s2)


@kernel
def _is_second_onset(readings: Rows[Reading], index: int) -> bool:
    """Whether the station has a used report of the same phase, so that both cannot be right."""
    reading = readings[index]
    twin = reading.twin
    while twin != index:
        if readings[twin].inlier and readings[twin].reported == reading.reported:
            return True
        twin = readings[twin].twin
    return False


@kernel
def _count_blunders(readings: Rows[Reading]) -> int:
    """The outliers that have no other explanation."""
    count = 0
    for index in range(len(readings)):
        reading = readings[index]
        if is_datum(reading) and not reading.inlier:
            explained = reading.later > 0 and _is_second_onset(readings, index)
            count += not (explained or swapped_density(readings, reading) > 0)
    return count


@kernel
def sort_out(readings: Rows[Reading], problem: Problem, noise: Noise, admit: bool) -> int:
    """Set blunders aside and take sound readings back; return 2 if any left, 1 if any returned.

    Unless many are in doubt, they leave one at a time, since a blunder taints the others.
    """
    worst, worst_squared, doubted = NOBODY, 0.0, 0
    for index in range(len(readings)):
        reading = readings[index]
        if reading.inlier and reading.odds < 1:
            squared = reading.surprise_s**2 / reading.spread_s2
            doubted += 1
            if squared > worst_squared:
                worst, worst_squared = index, squared
    change, kept = 0, noise.kept
    for index in range(len(readings)):
        reading = readings[index]
        swapped = swapped_density(readings, reading) > 0
        if reading.inlier:
            squared = reading.surprise_s**2 / reading.spread_s2
            slight = doubted > 3 and reading.pull < 0.2 and squared > worst_squared / 4
            if swapped or (
                reading.odds < 1 and (index == worst or slight) and kept > problem.unknowns
            ):
                reading.inlier, change, kept = False, 2, kept - 1
        elif admit and reading.odds > 1 and not swapped:
            other = readings[index if reading.reversed == NOBODY else reading.reversed]
            if not other.inlier and reading.odds >= other.odds:
                reading.inlier, change = True, max(change, 1)
    return change


@kernel
def evidence(readings: Rows[Reading], problem: Problem, noise: Noise, descent: Descent) -> float:
    """The log probability of all the data with a reviewed solution, up to a constant."""
    total = 0.0
    for index in range(len(readings)):
        reading = readings[index]
        if reading.inlier:
            total -= 0.5 * math.log(2 * math.pi * reading.own_s2) * (not problem.plain)
            if reading.phase != reading.reported and reading.kind == ONSET:
                total += math.log(MISNAMED_ODDS)
        elif is_datum(reading) and not problem.robust:
            total -= 5.0
        elif takes_part(reading):
            density = blunder_density(reading, problem, reading.surprise_s, reading.spread_s2)
            total += math.log(max(density, swapped_density(readings, reading)))
        elif is_datum(reading):
            # A phase that does not exist here is as bad as the wildest blunder.
            spread_s2 = reading.variance_s2
            total += math.log(blunder_density(reading, problem, math.inf, spread_s2))
    if problem.plain:
        return total - 0.5 * noise.kept * math.log1p(descent.misfit / max(noise.kept, 1))
    blunders = _count_blunders(readings)
    total += math.lgamma(_BLUNDERS + blunders) + math.lgamma(_SOUND + noise.kept)
    total -= math.lgamma(_BLUNDERS + blunders + _SOUND + noise.kept)
    total += noise.log_volume + noise.pick.gain + noise.model.gain
    return total - 0.5 * (descent.misfit + noise.log_det)
