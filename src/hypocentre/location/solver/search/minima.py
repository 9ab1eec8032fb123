"""Finding the likeliest of several minima: starts are tried until a solution is convincing."""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import leading
from hypocentre.location.solver.equations import is_datum
from hypocentre.location.solver.geometry import apart_km, focus_in, moved
from hypocentre.location.solver.records import NOBODY, Focus, Readings
from hypocentre.location.solver.search.candidates import (
    attempt,
    best_focus,
    is_raised,
    resume,
    reweigh,
)
from hypocentre.location.solver.search.descent import (
    LATER_ONSETS,
    LOOSE,
    MEASURED,
    TIGHT,
)
from hypocentre.location.solver.search.mirrors import try_mirrors
from hypocentre.location.solver.search.starts import (
    along_backazimuth,
    beside_first,
    coarse_search,
    first_guess,
    half_turn,
    measure_network,
    off_the_line,
)
from hypocentre.location.solver.state import (
    Descent,
    Noise,
    Problem,
    Search,
)
from hypocentre.traveltime.arrival import Packed

# Of the network's size: steps along a line of sensors, and as far up, from the best solution.
_RIPPLES = (0.01, -0.01, 0.003, -0.003)
# What a solution may leave in doubt.
_DEPTH, _BLUNDERS, _EPICENTRE = 1, 2, 4
_EVERYTHING = _DEPTH | _BLUNDERS | _EPICENTRE
_FEW_PICKS = 16
# A wrong basin can fit as well as this only if no station is as near as this, where later branches
# come in.
_WELL_FITTED_S, _LOCAL_KM = 0.5, 100.0
# Of a typical depth, for starts from just under the sensors to the deepest earthquakes.
_DEPTH_FACTORS = (0.15, 0.5, 1.8, 4.5, 14.0, 30.0, 58.0)
# Of the network's size, for starts along a back-azimuth.
_RANGE_FACTORS = (0.5, 4.0, 30.0, 200.0)
# Times have a cusp at a sensor, so starts lie on each side of the first to record; see
# `beside_first`.
_SIDES = (3.0, 1.0, 0.0, -1.5)


@kernel
def _doubt(readings: Readings, problem: Problem, search: Search, typical_km: float) -> int:
    """What the best solution leaves open; 0 where it fits so well that no other basin could."""
    best, kept, outliers, nearest_km = search.candidates[search.best], 0, 0, math.inf
    n_s, east, north = 0, 0.0, 0.0
    first_s, last_s, squares, total = math.inf, -math.inf, 0.0, 1e-300
    for reading in leading(readings, problem.n_onsets):
        outliers += is_datum(reading) and not reading.best_inlier
        if reading.best_inlier:
            kept, nearest_km = kept + 1, min(nearest_km, reading.distance_km)
            first_s, last_s = min(first_s, reading.time_s), max(last_s, reading.time_s)
            n_s, east, north = n_s + reading.wave, east + reading.east, north + reading.north
            squares += reading.residual_s**2 / reading.variance_s2
            total += 1 / reading.variance_s2
    spare, below_km = min(kept, problem.count) - problem.unknowns, best.depth_km - problem.level_km
    raised, rms_s = is_raised(best), math.sqrt(squares / total)
    if problem.plain and squares > 2 * kept:
        return _EVERYTHING
    # S−P at three stations leaves one epicentre, however poor the model. P alone has twins, but
    # for a good fit with stations close by and all around.
    fixed = n_s >= 3 and best.pick_level <= 2
    well_s = min(
        (0.05 if raised and not fixed else 0.15) * (last_s - first_s), _WELL_FITTED_S * (1 + fixed)
    )
    if not rms_s < well_s or (
        not n_s and (best.pick_level > 2 or math.hypot(east, north) > 0.5 * kept)
    ):
        return _EVERYTHING
    if nearest_km > (min(problem.size_km, _LOCAL_KM) if n_s else typical_km):
        return _EVERYTHING
    if spare < 4 + outliers:
        return _DEPTH | _BLUNDERS if n_s >= 3 and spare >= 2 + outliers else _EVERYTHING
    # A level above the expected may hide blunders, unless another descent agrees.
    raised &= not (fixed and spare >= _FEW_PICKS)
    if (raised or spare < 4 + 2 * outliers) and problem.robust and not search.confirmations:
        return _EVERYTHING
    far = nearest_km > 3 * max(below_km, typical_km / 2)
    return _DEPTH * ((far and (spare < 10 or best.pick_level > 1.4)) or below_km > 5 * typical_km)


@kernel
def find_minima(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    given: Focus,
    trusted: bool,
) -> None:
    """Fill `search.candidates`. `given` is a start or the fixed epicentre, or NaN."""
    state = (model, readings, problem, noise, descent, search)
    search.n_candidates = search.best = search.confirmations = descent.trail.count = 0
    typical_km = min(0.25 * problem.size_km, 10.0)
    guess = first_guess(readings, problem, 3)
    under = guess if problem.free_epicentre else given
    guess = Focus(under.x, under.y, under.z, guess.depth_km + typical_km, 0.0)
    measure_network(readings, problem, search, descent.line, guess)
    if not math.isnan(given.x):
        depth_km = guess.depth_km if math.isnan(given.depth_km) else given.depth_km
        attempt(*state, Focus(given.x, given.y, given.z, depth_km, 0.0), TIGHT, NOBODY)
        if trusted:
            return
    start, doubt = guess, _EVERYTHING
    if problem.linear and problem.free_epicentre and problem.n_stations > 2:
        start = off_the_line(descent.line, guess, problem.size_km / 3)
    # Only many readings can show their own spread, whatever blunders are among them.
    for manner in (MEASURED, TIGHT) if problem.count >= _FEW_PICKS else (TIGHT, LOOSE):
        if doubt == _EVERYTHING and (problem.robust or manner == TIGHT):
            attempt(*state, start, manner, NOBODY)
            doubt = _EVERYTHING if problem.linear else _doubt(readings, problem, search, typical_km)
    if doubt:
        _search_widely(*state, guess, start, typical_km, doubt)

    try_mirrors(*state, False)


@inlined
def _search_widely(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    guess: Focus,
    first: Focus,
    typical_km: float,
    doubt: int,
) -> None:
    state = (model, readings, problem, noise, descent, search)
    if problem.repeated and problem.robust:
        attempt(*state, first, TIGHT, LATER_ONSETS)
    if problem.free_epicentre and doubt & _EPICENTRE:
        if problem.count >= _FEW_PICKS or not problem.robust:  # else that has been tried
            attempt(*state, first, LOOSE, NOBODY)
        coarse_search(model, leading(readings, problem.n_onsets), problem, guess, search.nodes)
        for index in range(len(search.nodes)):
            if search.nodes[index].cost < math.inf:
                manner = TIGHT if index % 2 else LOOSE
                attempt(*state, focus_in(search.nodes[index]), manner, NOBODY)
        # From below a slow surface layer, no descent finds a source that lies in it.
        for inward in _SIDES:
            if problem.count < 2 * problem.unknowns:  # too few to tell such places apart
                break
            start = beside_first(readings, problem, descent.line, inward)
            attempt(*state, start, LOOSE, NOBODY)
            attempt(*state, start, TIGHT, NOBODY)
        for factor in _RANGE_FACTORS:
            start = along_backazimuth(readings, factor * problem.size_km, guess.depth_km)
            if not math.isnan(start.x):
                attempt(*state, start, LOOSE, NOBODY)
                if problem.flip_odds > -math.inf:
                    attempt(*state, half_turn(search, start), LOOSE, NOBODY)

    for factor in _DEPTH_FACTORS:
        for side in (1, -1):
            depth_km = problem.level_km + side * factor * typical_km
            near = factor * typical_km < max(problem.size_km, 5 * typical_km)
            if problem.free_depth and near and (side > 0 or depth_km > problem.min_depth_km):
                best = search.candidates[search.best]
                start, raised = Focus(best.x, best.y, best.z, depth_km, 0.0), is_raised(best)
                attempt(*state, start, TIGHT, NOBODY)
                if apart_km(start, guess) > 2 * problem.size_km:
                    attempt(*state, Focus(first.x, first.y, first.z, depth_km, 0.0), LOOSE, NOBODY)
                elif raised:
                    attempt(*state, start, LOOSE, NOBODY)

    # What still fits badly gets the other manner of descent from each node.
    if problem.free_epicentre and doubt & _EPICENTRE and is_raised(search.candidates[search.best]):
        for index in range(len(search.nodes)):
            if search.nodes[index].cost < math.inf:
                manner = LOOSE if index % 2 else TIGHT
                attempt(*state, focus_in(search.nodes[index]), manner, NOBODY)

    # Many picks tell a wrong model from bad picks, but either view has minima of its own.
    if doubt & _EPICENTRE and problem.count > _FEW_PICKS and problem.model_error > 0:
        _blame_the_model(*state)

    # Among few picks, one blunder can pull the solution so far that sound picks look bad.
    if doubt & _BLUNDERS and problem.robust and problem.unknowns < problem.count <= _FEW_PICKS:
        best = search.candidates[search.best]
        troubled = best.pick_level > 1.2 or best.model_level > 4
        for reading in readings:
            troubled |= is_datum(reading) and not reading.best_inlier
        for index in range(len(readings) * troubled):
            if is_datum(readings[index]):
                attempt(*state, best_focus(search), TIGHT, index)
                if doubt & _EPICENTRE:
                    attempt(*state, first, TIGHT, index)


@inlined
def _blame_the_model(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
) -> None:
    """Descend again with the model's errors as large as the best solution has found them."""
    state = (model, readings, problem, noise, descent, search)
    for inward in _SIDES:
        if problem.free_epicentre and is_raised(search.candidates[search.best]):
            reweigh(*state, beside_first(readings, problem, descent.line, inward), False)
    reweigh(*state, best_focus(search), True)
    if search.candidates[search.best].pick_level > 2:
        reweigh(*state, best_focus(search), False)
    # Each sensor whose first arrival changes branch puts a ripple in the misfit along a line.
    for step in _RIPPLES:
        best, line, step_km = best_focus(search), descent.line, step * problem.size_km
        if line.exists and problem.free_epicentre and is_raised(search.candidates[search.best]):
            depth_km = best.depth_km - abs(step_km)
            start = moved(best, step_km * line.east, step_km * line.north, 0.0, depth_km)
            resume(*state, start, True)
