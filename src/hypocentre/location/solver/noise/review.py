"""Each reading against what the others foretell for it, and a solution's probability.

A reading is either sound, with the errors of `sizes`, or a blunder. Given which are which, the
likelihood is Gaussian, and the focus and the shared terms are integrated out of it.
"""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, kernel
from hypocentre.location.solver.equations import is_datum, takes_part
from hypocentre.location.solver.matrices import WIDEST, copy_equations, sweep
from hypocentre.location.solver.noise.blunders import (
    MISNAMED_ODDS,
    USUAL_ODDS,
    blunder_density,
    sound_odds,
    swapped_density,
    tally,
)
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
    NORTH,
    ONSET,
    RESIDUAL,
    TIME,
    Focus,
    Reading,
)
from hypocentre.location.solver.state import Descent, Noise, Problem

# Most earthquakes are in the upper crust; deeper ones get rarer as 1 / depth.
_SEISMOGENIC_KM = 15.0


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
    of_onsets, of_directions = tally(readings, problem, True), tally(readings, problem, False)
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
                # Reports of one onset are one datum.
                again = 1 - 1 / reading.repeats
                pick_freedom, freedom = pick_freedom + part * (spare - again), freedom - again
            else:
                squares, freedom = squares - reading.weight * off_s**2, freedom - spare
        blunders, sound = of_onsets if reading.kind == ONSET else of_directions
        rate = (sound - reading.inlier) / max(blunders - (not reading.inlier), 0.5) / USUAL_ODDS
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
        # The errors' scale is not known, unless they are stated; then it is no less than theirs.
        spare, least = max(problem.count - problem.unknowns, 1), 1.0 if problem.stated else 1e-6
        return total - 0.5 * spare * math.log(least + descent.misfit / spare)
    for onsets in (True, False):
        blunders, sound = tally(readings, problem, onsets)
        total += math.lgamma(blunders) + math.lgamma(sound) - math.lgamma(blunders + sound)
    total += noise.log_volume + noise.pick.gain + noise.model.gain
    return total - 0.5 * (descent.misfit + noise.log_det)
