"""Each reading against what the others foretell for it, and a solution's probability.

A reading is either sound, with the errors of `sizes`, or a blunder. Given which are which, the
likelihood is Gaussian, and the focus and the shared terms are integrated out of it.
"""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks, live, lowest, negated, take, total, where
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
    Readings,
)
from hypocentre.location.solver.state import Descent, Noise, Problem

# Most earthquakes are in the upper crust; deeper ones get rarer as 1 / depth.
_SEISMOGENIC_KM = 15.0


@kernel
def plausible_km(readings: Readings, problem: Problem, focus: Focus) -> float:
    """How far off an epicentre might be before the picks are seen: a scale, not a limit."""
    away_km = math.inf
    for reading in blocks(readings):
        away_km = min(
            away_km, where(live(reading) & (reading.inlier > 0), reading.distance_km, math.inf)
        )
    slant_km = math.sqrt(lowest(away_km) ** 2 + (focus.depth_km - problem.level_km) ** 2)
    return min(max(problem.size_km, slant_km), math.pi * MEAN_RADIUS_KM)


@kernel
def solve_all(
    readings: Readings,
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
    readings: Readings, problem: Problem, noise: Noise, descent: Descent, focus: Focus
) -> None:
    """From the normal equations at a solution: each reading's odds, and the levels wanted."""
    bound = not problem.min_depth_km < focus.depth_km < problem.max_depth_km
    freedom = noise.kept - solve_all(readings, problem, noise, descent, focus, bound)
    squares = noise.solved[RESIDUAL, RESIDUAL]
    pick_squares = pick_freedom = other_squares = other_freedom = 0.0
    of_onsets, of_directions = tally(readings, problem, True), tally(readings, problem, False)
    for reading in blocks(readings):
        judged, onset = takes_part(reading), reading.kind == ONSET
        used, weight = judged & (reading.inlier > 0), reading.weight
        off_s, focus_s2, foretold_s2 = _foretell(reading, noise)
        spare = where(used, max(1 - weight * foretold_s2, 1e-12), 1.0)
        per_spare = 1 / spare
        reading.surprise_s = off_s * per_spare
        reading.spread_s2 = where(used, reading.own_s2 * per_spare, reading.own_s2 + foretold_s2)
        reading.pull = where(used, max(weight * focus_s2 * per_spare, 0.0), 0.0)
        part = weight * reading.pick_s2 * noise.pick.value * reading.repeats
        again = 1 - 1 / reading.repeats  # reports of one onset are one datum
        pick_squares += where(used & onset, part * weight * off_s**2, 0.0)
        pick_freedom += where(used & onset, part * (spare - again), 0.0)
        other_squares += where(used & negated(onset), weight * off_s**2, 0.0)
        other_freedom += where(used, where(onset, again, spare), 0.0)
        blunders = where(onset, of_onsets[0], of_directions[0]) - negated(used)
        rate = (where(onset, of_onsets[1], of_directions[1]) - used) / (
            USUAL_ODDS * max(blunders, 0.5)
        )
        odds = sound_odds(reading, problem, reading.surprise_s, reading.spread_s2)
        reading.odds = where(judged, rate * odds, 0.0)
    of_picks = total(pick_squares), total(pick_freedom)
    squares -= of_picks[0] + total(other_squares)
    freedom -= of_picks[1] + total(other_freedom)
    _suggest_levels(problem, noise, of_picks, (squares, freedom))


@inlined
def _foretell(reading: Reading, noise: Noise) -> tuple[float, float, float]:
    """Set the net derivatives. Return what is left of the residual after the focus and the shared
    terms are fitted, and the variance of that fit: from the focus, and in all.
    """
    solved, fitted, shared_s2 = noise.solved, noise.fitted, 0.0
    e, n, t, z = reading.by_east, reading.by_north, reading.by_time, reading.by_depth
    off_s = reading.residual_s
    if noise.n_terms:
        term, loading_s = where(live(reading), reading.term, 0), reading.loading_s
        e, n = e - loading_s * take(fitted[EAST], term), n - loading_s * take(fitted[NORTH], term)
        t, z = t - loading_s * take(fitted[TIME], term), z - loading_s * take(fitted[DEPTH], term)
        off_s -= loading_s * take(fitted[RESIDUAL], term)
        shared_s2 = loading_s**2 * take(noise.variances, term)
    reading.net_east, reading.net_north, reading.net_time, reading.net_depth = net = e, n, t, z
    focus_s2 = 0.0
    for row in range(4):
        off_s -= net[row] * solved[row, RESIDUAL]
        across = e * solved[row, EAST] + n * solved[row, NORTH]
        focus_s2 -= net[row] * (across + t * solved[row, TIME] + z * solved[row, DEPTH])
    return off_s, focus_s2, max(focus_s2 + shared_s2, 0.0)


@inlined
def _suggest_levels(
    problem: Problem, noise: Noise, of_picks: tuple[float, float], of_model: tuple[float, float]
) -> None:
    """From the squares and the degrees of freedom of each kind of error."""
    given = not math.isnan(problem.prior_weight)
    beliefs = STATED_BELIEFS if problem.stated else DEFAULT_BELIEFS
    beliefs = (problem.prior_weight, problem.prior_weight) if given else beliefs
    suggest_level(noise.pick, *of_picks, 1.0, LOWEST_PICK_LEVEL, beliefs, not given)
    squares, freedom = of_model if noise.n_terms else (0.0, 0.0)
    expected = expected_model_level(problem)
    suggest_level(noise.model, squares, freedom, expected, LOWEST_MODEL_LEVEL, MODEL_BELIEFS, True)


@kernel
def evidence(readings: Readings, problem: Problem, noise: Noise, descent: Descent) -> float:
    """The log probability of all the data with a reviewed solution, up to a constant."""
    of_inliers = 0.0
    for some in blocks(readings):
        own = 0.0 if problem.plain else -0.5 * math.log(2 * math.pi * some.own_s2)
        renamed = (some.phase != some.reported) & (some.kind == ONSET)
        own += where(renamed, math.log(MISNAMED_ODDS), 0.0)
        own += where(some.flipped > 0, problem.flip_odds, 0.0)
        of_inliers += where(live(some) & (some.inlier > 0), own, 0.0)
    logs = total(of_inliers)
    for reading in readings:
        if reading.inlier:
            continue
        if is_datum(reading) and not problem.robust:
            logs -= 5.0
        elif takes_part(reading):
            density = blunder_density(reading, problem, reading.surprise_s, reading.spread_s2)
            logs += math.log(max(density, swapped_density(readings, reading)))
        elif is_datum(reading):
            # A phase that does not exist here is as bad as the wildest blunder.
            spread_s2 = reading.variance_s2
            logs += math.log(blunder_density(reading, problem, math.inf, spread_s2))
    if problem.plain:
        # The errors' scale is not known, unless they are stated; then it is no less than theirs.
        spare, least = max(problem.count - problem.unknowns, 1), 1.0 if problem.stated else 1e-6
        return logs - 0.5 * spare * math.log(least + descent.misfit / spare)
    for onsets in (True, False):
        blunders, sound = tally(readings, problem, onsets)
        logs += math.lgamma(blunders) + math.lgamma(sound) - math.lgamma(blunders + sound)
    logs += noise.log_volume + noise.pick.gain + noise.model.gain
    return logs - 0.5 * (descent.misfit + noise.log_det)
