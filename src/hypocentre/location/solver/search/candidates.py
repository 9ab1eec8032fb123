"""The solutions found so far, each with its probability, and the best of them."""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks
from hypocentre.location.solver.equations import evaluate
from hypocentre.location.solver.geometry import apart_km, focus_in, store
from hypocentre.location.solver.ground import above_ground_km, within_bounds
from hypocentre.location.solver.noise.review import evidence
from hypocentre.location.solver.records import NOBODY, Focus, Readings
from hypocentre.location.solver.search.descent import (
    find_basin,
    settle,
)
from hypocentre.location.solver.search.geiger import copy_trace
from hypocentre.location.solver.search.trail import leave_mark, signature
from hypocentre.location.solver.state import (
    MOST_CANDIDATES,
    Candidate,
    Descent,
    Noise,
    Problem,
    Search,
)
from hypocentre.traveltime.arrival import Packed

# Few sources lie above the ground that the stations around them suggest.
_ABOVE_GROUND_ODDS = 0.1


@kernel
def attempt(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
    manner: int,
    omit: int,
) -> None:
    """Descend from a start and add the solution to the candidates, unless its basin is known."""
    start = within_bounds(problem, Focus(start.x, start.y, start.z, start.depth_km, 0.0))
    basin = find_basin(model, readings, problem, noise, descent, start, manner, omit)
    digest = 64 * signature(readings) + int(math.log(noise.model.value) + 9.5)
    search.current = NOBODY
    for index in range(search.n_candidates):
        known = search.candidates[index]
        near_km = min(apart_km(basin, focus_in(known.basin)), apart_km(basin, focus_in(known)))
        if near_km < 0.015 * problem.size_km and digest == known.signature:
            search.confirmations += index == search.best
            return
    to_beat = search.candidates[search.best].evidence if search.n_candidates else -math.inf
    trail = descent.trail
    first_mark, trail.open, trail.met = trail.count, True, NOBODY
    focus = settle(model, readings, problem, noise, descent, basin, to_beat)
    end, trail.open = trail.met, False
    if end == NOBODY:
        row = _add(readings, problem, noise, descent, search, focus, True)
        store(basin, row.basin)
        row.signature, end = digest, search.current
        leave_mark(readings, problem, noise, trail, focus)
    else:
        search.confirmations += _is_at_best(problem, search, focus_in(search.candidates[end]))
    for index in range(first_mark, trail.count):
        trail.marks[index].candidate = end


@inlined
def _is_at_best(problem: Problem, search: Search, focus: Focus) -> bool:
    return apart_km(focus, best_focus(search)) < 0.01 * problem.size_km


@kernel
def _add(
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    focus: Focus,
    may_win: bool,
) -> Candidate:
    index = min(search.n_candidates, MOST_CANDIDATES - 1)
    index -= index == search.best and index < search.n_candidates
    row = search.candidates[index]
    store(focus, row)
    row.pick_level, row.model_level, row.signature = noise.pick.value, noise.model.value, NOBODY
    row.evidence = evidence(readings, problem, noise, descent)
    if above_ground_km(problem, focus) > 0 and not problem.plain:
        row.evidence += math.log(_ABOVE_GROUND_ODDS)
    if noise.kept < min(problem.unknowns, problem.count) or math.isnan(row.evidence):
        row.evidence = -1e300
    search.n_candidates, search.current = max(search.n_candidates, index + 1), index
    same = _is_at_best(problem, search, focus)
    search.confirmations += same and index > 0
    if index == 0 or (may_win and deficit(search, index) < -1e-7):
        search.confirmations *= same and index > 0
        prefer_current(readings, problem, descent, search)
    return row


@kernel
def prefer_current(readings: Readings, problem: Problem, descent: Descent, search: Search) -> None:
    """Make the latest candidate the best."""
    search.best = search.current
    for reading in blocks(readings):
        reading.best_inlier, reading.best_phase = reading.inlier, reading.phase
    if problem.tracing:
        copy_trace(descent.log, search.best_log)


@inlined
def is_raised(candidate: Candidate) -> bool:
    return candidate.pick_level > 2 or candidate.model_level > 8


@inlined
def best_focus(search: Search) -> Focus:
    return focus_in(search.candidates[search.best])


@inlined
def deficit(search: Search, index: int) -> float:
    """How much worse than the best a candidate is, in units of chi-squared."""
    return 2 * (search.candidates[search.best].evidence - search.candidates[index].evidence)


@kernel
def settle_as_best(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
) -> Focus:
    """Descend from a focus, beginning with the best candidate's inliers, phases and levels."""
    best = search.candidates[search.best]
    noise.pick.value, noise.model.value = best.pick_level, best.model_level
    for reading in blocks(readings):
        reading.inlier, reading.phase = reading.best_inlier, reading.best_phase
    descent.log.count, search.current = 0, NOBODY
    start = within_bounds(problem, start)
    evaluate(model, readings, problem, start)
    return settle(model, readings, problem, noise, descent, start, -math.inf)


@kernel
def resume(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
    may_win: bool,
) -> None:
    """Add the solution that is reached from a focus that fits about as well as the best."""
    focus = settle_as_best(model, readings, problem, noise, descent, search, start)
    _add(readings, problem, noise, descent, search, focus, may_win)


@kernel
def reweigh(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    start: Focus,
    readmit: bool,
) -> None:
    """Add the solution that is reached from a focus if the model, and no pick, is to blame.

    The picks' errors start as expected and the model's as the best candidate's. If its outliers
    are readmitted, the model's errors start twice as large.
    """
    noise.pick.value = 1.0
    noise.model.value = search.candidates[search.best].model_level * (4 if readmit else 1)
    for reading in blocks(readings):
        reading.inlier, reading.phase = reading.best_inlier | readmit, reading.best_phase
    descent.log.count, search.current = 0, NOBODY
    start = within_bounds(problem, start)
    evaluate(model, readings, problem, start)
    to_beat = search.candidates[search.best].evidence
    focus = settle(model, readings, problem, noise, descent, start, to_beat)
    _add(readings, problem, noise, descent, search, focus, True)


@kernel
def return_to_best(
    model: Packed,
    readings: Readings,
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
    return within_bounds(problem, best_focus(search))
