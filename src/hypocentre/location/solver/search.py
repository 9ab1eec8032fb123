"""Finding the best of several minima: starts are tried until a solution is convincing."""

import math

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.equations import difference
from hypocentre.location.solver.geiger import copy_trace, iterate
from hypocentre.location.solver.geometry import focus_in, moved, offset_km, store
from hypocentre.location.solver.identify import reidentify, restore_phases
from hypocentre.location.solver.noise import assess_errors
from hypocentre.location.solver.records import (
    MOST_CANDIDATES,
    TIME,
    USED,
    Descent,
    Focus,
    Problem,
    Reading,
    Search,
)
from hypocentre.location.solver.starts import (
    coarse_search,
    first_guess,
    measure_network,
    median_residual_s,
)
from hypocentre.location.solver.weights import (
    NARROWEST_CAUCHY,
    evidence,
    weigh_cauchy,
    weigh_mixture,
)
from hypocentre.traveltime.arrival import Packed

# How an attempt begins, as the factor by which its Cauchy scale must shrink at each step.
# TIGHT trusts the pick errors, LOOSE lets the residuals set the scale, and RESUME goes straight
# to the final weights from a solution.
TIGHT, LOOSE, RESUME = 0.6, 1.0, 0.0

_NOBODY = -1
_FEW_PICKS = 16
_DEPTH_FACTORS = (0.15, 0.5, 1.8, 4.5, 14.0, 30.0, 58.0)


@kernel
def descend(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    start: Focus,
    shrink: float,
    omit: int,
) -> Focus:
    """Go from a start to its minimum, leaving reading `omit` out until the basin is found."""
    descent.log.count, descent.cauchy = 0, 0.0
    restore_phases(model, readings, start, problem.robust != 0)
    later_s = 0.0
    if shrink != RESUME:
        descent.level, later_s = 1.0, median_residual_s(readings, 1)
    focus = Focus(start.x, start.y, start.z, start.depth_km, start.time_s + later_s)
    for reading in readings:
        reading.residual_s -= later_s
    difference(readings, problem)
    assess_errors(model, readings, problem, descent)

    if problem.robust and shrink != RESUME:
        if omit != _NOBODY:
            readings[omit].share = 0.0
        descent.cauchy = max(2 * weigh_cauchy(readings, 1e3), NARROWEST_CAUCHY)
        descent.cauchy = max(2 * weigh_cauchy(readings, descent.cauchy), NARROWEST_CAUCHY)
        focus = iterate(model, readings, problem, descent, focus, shrink)
        assess_errors(model, readings, problem, descent)
        if shrink == LOOSE:
            descent.level = max(1.0, (1.5 * weigh_cauchy(readings, descent.cauchy)) ** 2)
        descent.cauchy = 0.0

    for round_ in range(5):
        if problem.robust and round_ == 0 and model.flat_km < math.inf:
            weigh_mixture(readings, problem, descent)
        changed = problem.robust != 0 and reidentify(model, readings, focus)
        # Errors that depend on distance or on other picks are renewed once at the solution.
        stale = model.flat_km < math.inf or descent.level > 1 or problem.model_error > 0
        if round_ > 0 and not (changed or (round_ == 1 and (stale or problem.repeated))):
            break
        if round_ > 0 or changed:
            assess_errors(model, readings, problem, descent)
        focus = iterate(model, readings, problem, descent, focus, shrink)
    return focus


@kernel
def attempt(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    search: Search,
    start: Focus,
    shrink: float,
    omit: int,
) -> None:
    """Descend from a start and add the solution to the candidates."""
    focus = descend(model, readings, problem, descent, start, shrink, omit)
    nearest_km = math.inf
    for reading in readings:
        nearest_km = min(nearest_km, reading.distance_km)
    # Of two equal fits, the one far outside the network is the less likely.
    remote = math.log(max(math.hypot(nearest_km, focus.depth_km) / problem.aperture_km, 1.0))
    index = min(search.n_candidates, MOST_CANDIDATES - 1)
    row = search.candidates[index]
    store(focus, row)
    row.level, row.evidence = descent.level, evidence(readings, problem, descent) - 0.5 * remote
    if descent.kept < problem.unknowns or math.isnan(row.evidence):
        row.evidence = -1e300
    search.n_candidates, search.current = index + 1, index
    if index == 0 or row.evidence > search.candidates[search.best].evidence + 1e-7:
        search.best, search.best_kept = index, descent.kept
        if problem.tracing:
            copy_trace(descent.log, search.best_log)


@inlined
def best_focus(search: Search) -> Focus:
    return focus_in(search.candidates[search.best])


@kernel
def resume(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    search: Search,
    start: Focus,
) -> None:
    """Attempt from near the best solution, with its noise level."""
    descent.level = search.candidates[search.best].level
    attempt(model, readings, problem, descent, search, start, RESUME, _NOBODY)


@kernel
def return_to_best(
    model: Packed, readings: Rows[Reading], problem: Problem, descent: Descent, search: Search
) -> Focus:
    """Leave the readings evaluated and weighted at the best candidate."""
    if search.current != search.best:
        row = search.candidates[search.best]
        descent.level, search.current = row.level, search.best
        focus = descend(model, readings, problem, descent, focus_in(row), RESUME, _NOBODY)
        store(focus, row)
    return best_focus(search)


@inlined
def deficit(search: Search, index: int) -> float:
    """How much worse than the best a candidate is, in units of chi-squared."""
    shortfall: float = search.candidates[search.best].evidence - search.candidates[index].evidence
    return 2 * shortfall


@inlined
def _at_depth(problem: Problem, focus: Focus, depth_km: float) -> Focus:
    bounded_km = min(max(depth_km, problem.min_depth_km), problem.max_depth_km)
    return Focus(focus.x, focus.y, focus.z, bounded_km, 0.0)


@inlined
def _convincing(problem: Problem, descent: Descent) -> bool:
    """Whether the latest solution fits so many picks so well that no other basin could."""
    spare = descent.kept - problem.unknowns
    return bool(
        descent.converged
        and spare >= 4 + (problem.count - descent.kept)
        and descent.level <= 1
        and descent.misfit < 2 * spare + 4
        and problem.flatness > 0.2
    )


@inlined
def _confirmed(problem: Problem, descent: Descent, search: Search) -> bool:
    """Whether many picks, fitted to a small part of their travel times, end two descents alike.

    This is how real data converge, whose errors are larger than stated.
    """
    agree = (
        search.n_candidates >= 2
        and max(deficit(search, search.current - 1), deficit(search, search.current)) < 1
    )
    rms_s = math.sqrt(descent.misfit / descent.normal[TIME, TIME])
    return bool(
        (agree or not problem.robust)
        and descent.converged
        and descent.kept >= max(_FEW_PICKS, 0.85 * problem.count)
        and rms_s < min(0.5, 0.01 * problem.aperture_km)
        and problem.flatness > 0.2
    )


@kernel
def find_minima(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    search: Search,
    given: Focus,
) -> None:
    """Fill `search.candidates`. `given` is the user's start or fixed epicentre, or NaN."""
    search.n_candidates = 0
    guess = first_guess(readings, 0.0) if problem.free_epicentre else given
    middle_east_km, middle_north_km, axis_east, axis_north = measure_network(
        readings, problem, guess
    )
    # The first depth is a typical one for a network of this size.
    typical_km = min(0.25 * problem.aperture_km, 10.0) if problem.free_epicentre else 10.0
    guess = _at_depth(problem, guess, typical_km - problem.ground_km)
    if not math.isnan(given.x):
        depth_km = guess.depth_km if math.isnan(given.depth_km) else given.depth_km
        attempt(
            model,
            readings,
            problem,
            descent,
            search,
            _at_depth(problem, given, depth_km),
            TIGHT,
            _NOBODY,
        )
    attempt(model, readings, problem, descent, search, guess, TIGHT, _NOBODY)
    if _convincing(problem, descent) and best_focus(search).depth_km < 5 * typical_km:
        return

    if problem.robust:
        attempt(model, readings, problem, descent, search, guess, LOOSE, _NOBODY)
    if _confirmed(problem, descent, search) and best_focus(search).depth_km < 5 * typical_km:
        return
    if problem.free_epicentre:
        coarse_search(model, readings, problem, guess, search.nodes)
        for index in range(len(search.nodes)):
            if search.nodes[index].cost < math.inf:
                start = focus_in(search.nodes[index])
                attempt(
                    model,
                    readings,
                    problem,
                    descent,
                    search,
                    start,
                    TIGHT if index % 2 else LOOSE,
                    _NOBODY,
                )
        # Stations near a line cannot tell one side of it from the other.
        if problem.flatness < 0.3:
            east_km, north_km = offset_km(guess, best_focus(search))
            aside_km = (east_km - middle_east_km) * axis_north
            aside_km -= (north_km - middle_north_km) * axis_east
            across_km = 2 * aside_km + math.copysign(1e-3 * problem.aperture_km, aside_km)
            east_km, north_km = east_km - across_km * axis_north, north_km + across_km * axis_east
            mirror = moved(guess, east_km, north_km, 0.0, best_focus(search).depth_km)
            attempt(model, readings, problem, descent, search, mirror, LOOSE, _NOBODY)

    for factor in _DEPTH_FACTORS:
        if problem.free_depth and factor * typical_km < max(problem.aperture_km, 5 * typical_km):
            start = _at_depth(problem, best_focus(search), factor * typical_km - problem.ground_km)
            inflated = search.candidates[search.best].level > 1
            attempt(model, readings, problem, descent, search, start, TIGHT, _NOBODY)
            if inflated:
                attempt(model, readings, problem, descent, search, start, LOOSE, _NOBODY)

    # Among few picks, one blunder can pull the solution so far that sound picks look bad.
    troubled = search.best_kept < problem.count or search.candidates[search.best].level > 1
    if problem.robust and troubled and problem.unknowns < problem.count <= _FEW_PICKS:
        for index in range(len(readings)):
            if readings[index].fate == USED:
                attempt(model, readings, problem, descent, search, guess, TIGHT, index)
