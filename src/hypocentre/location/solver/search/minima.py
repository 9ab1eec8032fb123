"""Finding the likeliest of several minima: starts are tried until a solution is convincing."""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.equations import evaluate, is_datum
from hypocentre.location.solver.geometry import dot, focus_in, store
from hypocentre.location.solver.noise.review import evidence
from hypocentre.location.solver.records import NOBODY, Focus, Reading
from hypocentre.location.solver.search.descent import LATER_ONSETS, LOOSE, TIGHT, find_basin, settle
from hypocentre.location.solver.search.geiger import copy_trace
from hypocentre.location.solver.search.starts import (
    along_backazimuth,
    coarse_search,
    first_guess,
    measure_network,
    mirror_image,
    off_the_line,
)
from hypocentre.location.solver.state import (
    MOST_CANDIDATES,
    Candidate,
    Descent,
    Noise,
    Problem,
    Search,
)
from hypocentre.traveltime.arrival import Packed

_NOTHING, _DEPTH, _EVERYTHING = range(3)
_FEW_PICKS = 16
# A wrong basin can fit as well as this only if no station is as near as this, where later branches
# come in.
_WELL_FITTED_S, _LOCAL_KM = 0.5, 100.0
# Of a typical depth, for starts from just under the sensors to the deepest earthquakes.
_DEPTH_FACTORS = (0.15, 0.5, 1.8, 4.5, 14.0, 30.0, 58.0)
# Of the network's size, for starts along a back-azimuth.
_RANGE_FACTORS = (0.5, 4.0, 30.0, 200.0)
# Few sources lie above the ground that the stations around them suggest.
_ABOVE_GROUND_ODDS = 0.1
# Sensors whose extent along an axis is less than this part of their widest lie near a plane.
_THIN = 0.3


@kernel
def attempt(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
    shrink: float,
    omit: int,
) -> None:
    """Descend from a start and add the solution to the candidates, unless its basin is known."""
    depth_km = min(max(start.depth_km, problem.min_depth_km), problem.max_depth_km)
    start = Focus(start.x, start.y, start.z, depth_km, 0.0)
    # Only many readings can show their own spread, whatever blunders are among them.
    inflate = shrink == LOOSE or (search.n_candidates == 0 and problem.count >= _FEW_PICKS)
    basin = find_basin(model, readings, problem, noise, descent, start, shrink, omit, inflate)
    signature, search.current = int(math.log(noise.model.value) + 9.5), NOBODY
    for reading in readings:
        signature = (3 * signature + reading.inlier) % 1_000_000_007
    for index in range(search.n_candidates):
        known = search.candidates[index]
        near = _apart_km(basin, focus_in(known.basin)) < 0.01 * problem.size_km
        if near and signature == known.signature:
            search.confirmations += index == search.best
            return
    focus = settle(model, readings, problem, noise, descent, basin)
    row = _add(readings, problem, noise, descent, search, focus)
    store(basin, row.basin)
    row.signature = signature


@kernel
def _add(
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    focus: Focus,
) -> Candidate:
    index = min(search.n_candidates, MOST_CANDIDATES - 1)
    index -= index == search.best and index < search.n_candidates
    row = search.candidates[index]
    store(focus, row)
    row.pick_level, row.model_level, row.signature = noise.pick.value, noise.model.value, NOBODY
    row.evidence = evidence(readings, problem, noise, descent)
    if focus.depth_km < -problem.ground_km and not problem.plain:
        row.evidence += math.log(_ABOVE_GROUND_ODDS)
    if noise.kept < min(problem.unknowns, problem.count) or math.isnan(row.evidence):
        row.evidence = -1e300
    search.n_candidates, search.current = max(search.n_candidates, index + 1), index
    same = _apart_km(focus, best_focus(search)) < 0.01 * problem.size_km
    search.confirmations += same and index > 0
    if index == 0 or deficit(search, index) < -1e-7:
        search.confirmations *= same and index > 0
        prefer_current(readings, problem, descent, search)
    return row


@kernel
def prefer_current(
    readings: Rows[Reading], problem: Problem, descent: Descent, search: Search
) -> None:
    """Make the latest candidate the best."""
    search.best = search.current
    for reading in readings:
        reading.best_inlier, reading.best_phase = reading.inlier, reading.phase
    if problem.tracing:
        copy_trace(descent.log, search.best_log)


@inlined
def _is_raised(candidate: Candidate) -> bool:
    return max(candidate.pick_level, candidate.model_level) > 2


@inlined
def best_focus(search: Search) -> Focus:
    return focus_in(search.candidates[search.best])


@inlined
def deficit(search: Search, index: int) -> float:
    """How much worse than the best a candidate is, in units of chi-squared."""
    return 2 * (search.candidates[search.best].evidence - search.candidates[index].evidence)


@kernel
def _apart_km(one: Focus, other: Focus) -> float:
    chord = (one.x - other.x, one.y - other.y, one.z - other.z)
    return math.sqrt(MEAN_RADIUS_KM**2 * dot(chord, chord) + (one.depth_km - other.depth_km) ** 2)


@kernel
def settle_as_best(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
) -> Focus:
    """Descend from a focus, beginning with the best candidate's inliers, phases and levels."""
    best = search.candidates[search.best]
    noise.pick.value, noise.model.value = best.pick_level, best.model_level
    for reading in readings:
        reading.inlier, reading.phase = reading.best_inlier, reading.best_phase
    descent.log.count, search.current = 0, NOBODY
    evaluate(model, readings, problem, start)
    return settle(model, readings, problem, noise, descent, start)


@kernel
def resume(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
) -> None:
    """Add the solution that is reached from a focus that fits about as well as the best."""
    focus = settle_as_best(model, readings, problem, noise, descent, search, start)
    _add(readings, problem, noise, descent, search, focus)


@kernel
def return_to_best(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
) -> Focus:
    """Leave the readings evaluated, weighted and reviewed at the best candidate."""
    if search.current != search.best:
        focus = settle_as_best(model, readings, problem, noise, descent, search, best_focus(search))
        store(focus, search.candidates[search.best])
        search.current = search.best
    return best_focus(search)


@kernel
def _doubt(readings: Rows[Reading], problem: Problem, search: Search, typical_km: float) -> int:
    """What the best solution leaves open: nothing, where so many readings fit so well around the
    focus that no other basin could; the depth alone; or everything.
    """
    best, kept, outliers, nearest_km = search.candidates[search.best], 0, 0, math.inf
    has_s = False
    first_s, last_s, squares, total = math.inf, -math.inf, 0.0, 1e-300
    for reading in readings[: problem.n_onsets]:
        outliers += is_datum(reading) and not reading.best_inlier
        if reading.best_inlier:
            kept, nearest_km = kept + 1, min(nearest_km, reading.distance_km)
            first_s, last_s = min(first_s, reading.time_s), max(last_s, reading.time_s)
            has_s |= reading.wave > 0
            squares += reading.residual_s**2 / reading.variance_s2
            total += 1 / reading.variance_s2
    spare, below_km = min(kept, problem.count) - problem.unknowns, best.depth_km - problem.level_km
    # A level above the expected may hide blunders, unless another descent agrees.
    raised = best.pick_level > 2 or best.model_level > 8 or spare < 4 + 2 * outliers
    part = 0.05 if raised else 0.15
    if (
        spare < 4 + outliers
        or (raised and problem.robust and not search.confirmations)
        or not math.sqrt(squares / total) < min(part * (last_s - first_s), _WELL_FITTED_S)
        or nearest_km > (min(problem.size_km, _LOCAL_KM) if has_s else typical_km)
    ):
        return _EVERYTHING
    far = nearest_km > 3 * max(below_km, typical_km / 2)
    return _DEPTH if (far and spare < 10) or below_km > 5 * typical_km else _NOTHING


@kernel
def find_minima(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    given: Focus,
    trusted: bool,
) -> None:
    """Fill `search.candidates`. `given` is a start or the fixed epicentre, or NaN."""
    state = (model, readings, problem, noise, descent, search)
    search.n_candidates = search.best = search.confirmations = 0
    typical_km = min(0.25 * problem.size_km, 10.0)
    guess = first_guess(readings, problem)
    under = guess if problem.free_epicentre else given
    guess = Focus(under.x, under.y, under.z, guess.depth_km + typical_km, 0.0)
    measure_network(readings, search, guess)
    if not math.isnan(given.x):
        depth_km = guess.depth_km if math.isnan(given.depth_km) else given.depth_km
        attempt(*state, Focus(given.x, given.y, given.z, depth_km, 0.0), TIGHT, NOBODY)
        if trusted:
            return
    thin = search.scatter_km2
    widest_km2 = max(thin[0, 0], thin[1, 1], thin[2, 2])
    linear = thin[0, 0] + thin[1, 1] + thin[2, 2] - widest_km2 < 0.04 * widest_km2
    start, doubt = guess, _EVERYTHING
    if linear and problem.free_epicentre and problem.n_stations > 2:
        start = off_the_line(search, guess, problem.size_km / 3)
    for shrink in (TIGHT, LOOSE):
        if doubt == _EVERYTHING and (problem.robust or shrink == TIGHT):
            attempt(*state, start, shrink, NOBODY)
            doubt = _EVERYTHING if linear else _doubt(readings, problem, search, typical_km)
    if doubt != _NOTHING:
        _search_widely(*state, guess, start, typical_km, doubt == _EVERYTHING)

    try_mirrors(*state)


@kernel
def try_mirrors(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
) -> None:
    """Sensors near a plane cannot tell one side of it from the other."""
    state, thin = (model, readings, problem, noise, descent, search), search.scatter_km2
    widest_km2 = max(thin[0, 0], thin[1, 1], thin[2, 2])
    for axis in range(3):
        if thin[axis, axis] <= _THIN**2 * widest_km2:
            best = best_focus(search)
            twin = mirror_image(search, axis, best)
            depth_km = min(max(twin.depth_km, problem.min_depth_km), problem.max_depth_km)
            if abs(depth_km - twin.depth_km) < 0.25 * _apart_km(best, twin):
                where = twin if problem.free_epicentre else best
                resume(*state, Focus(where.x, where.y, where.z, depth_km, best.time_s))


@inlined
def _search_widely(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    guess: Focus,
    first: Focus,
    typical_km: float,
    everywhere: bool,
) -> None:
    state = (model, readings, problem, noise, descent, search)
    if problem.repeated and problem.robust:
        attempt(*state, first, TIGHT, LATER_ONSETS)
    if problem.free_epicentre and everywhere:
        coarse_search(model, readings[: problem.n_onsets], problem, guess, search.nodes)
        for index in range(len(search.nodes)):
            if search.nodes[index].cost < math.inf:
                shrink = TIGHT if index % 2 else LOOSE
                attempt(*state, focus_in(search.nodes[index]), shrink, NOBODY)
        for factor in _RANGE_FACTORS:
            start = along_backazimuth(readings, factor * problem.size_km, guess.depth_km)
            if not math.isnan(start.x):
                attempt(*state, start, LOOSE, NOBODY)

    for factor in _DEPTH_FACTORS:
        for side in (1, -1):
            depth_km = problem.level_km + side * factor * typical_km
            near = factor * typical_km < max(problem.size_km, 5 * typical_km)
            if problem.free_depth and near and (side > 0 or depth_km > problem.min_depth_km):
                best = search.candidates[search.best]
                start, raised = Focus(best.x, best.y, best.z, depth_km, 0.0), _is_raised(best)
                attempt(*state, start, TIGHT, NOBODY)
                if raised:
                    attempt(*state, start, LOOSE, NOBODY)

    # What still fits badly gets the other manner of descent from each node.
    if problem.free_epicentre and everywhere and _is_raised(search.candidates[search.best]):
        for index in range(len(search.nodes)):
            if search.nodes[index].cost < math.inf:
                shrink = LOOSE if index % 2 else TIGHT
                attempt(*state, focus_in(search.nodes[index]), shrink, NOBODY)

    # Among few picks, one blunder can pull the solution so far that sound picks look bad.
    if everywhere and problem.robust and problem.unknowns < problem.count <= _FEW_PICKS:
        best = search.candidates[search.best]
        troubled = max(best.pick_level, best.model_level) > 1.2
        for reading in readings:
            troubled |= is_datum(reading) and not reading.best_inlier
        for index in range(len(readings) * troubled):
            if is_datum(readings[index]):
                attempt(*state, first, TIGHT, index)
                attempt(*state, best_focus(search), TIGHT, index)
