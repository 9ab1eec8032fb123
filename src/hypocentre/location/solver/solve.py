"""The batch kernel: every event of a chunk, from picks to origin."""

import math

import numpy as np
from numpy.typing import NDArray

from hypocentre.jit import Rows, entry, inlined, kernel
from hypocentre.location.solver import records
from hypocentre.location.solver.gather import gather, take_stock
from hypocentre.location.solver.geiger import copy_trace
from hypocentre.location.solver.geometry import focus_in, store
from hypocentre.location.solver.network import measure_coverage
from hypocentre.location.solver.profile import profile_depth
from hypocentre.location.solver.records import (
    OUT_OF_RANGE,
    USED,
    Descent,
    Fit,
    Focus,
    Options,
    Origin,
    Pick,
    Problem,
    Profile,
    Reading,
    Search,
    Site,
    Trace,
    Workspace,
)
from hypocentre.location.solver.search import find_minima, resume, return_to_best
from hypocentre.location.solver.uncertainty import (
    add_depth_errors,
    errors_at_fixed_depth,
    scale_errors,
)
from hypocentre.location.solver.verdict import (
    depth_is_unresolved,
    flag_ambiguity,
    flag_depth,
    judge_picks,
)
from hypocentre.traveltime.arrival import Packed


@entry
def solve_events(
    model: Packed,
    options: Rows[Options],
    offsets: NDArray[np.int64],
    picks: Rows[Pick],
    sites: Rows[Site],
    slots: Rows[Reading],
    states: Rows[Workspace],
    origins: Rows[Origin],
    fits: Rows[Fit],
    traces: Rows[Trace],
) -> None:
    """Fill `origins` and `fits`; event i has the picks from offsets[i] to offsets[i + 1].

    `options` and `states` have one row. `traces` has one per event, or none.
    """
    state = states[0]
    problem, descent, search, profile = state.problem, state.descent, state.search, state.profile
    for event, origin in enumerate(origins):
        start, end = offsets[event], offsets[event + 1]
        readings = slots[: gather(picks[start:end], sites, slots, problem)]
        origin.status = _solve(
            model, options[0], readings, problem, descent, search, profile, origin, fits[start:end]
        )
        if len(traces) and origin.status == records.LOCATED:
            copy_trace(search.best_log, traces[event])


@inlined
def _solve(
    model: Packed,
    options: Options,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    search: Search,
    profile: Profile,
    origin: Origin,
    fits: Rows[Fit],
) -> int:
    # Which stations are within the selected distances is known only once there is a solution.
    for round_ in range(4):
        stations = take_stock(readings, problem)
        _pose(model, options, problem)
        origin.unknowns, origin.n_usable = problem.unknowns, problem.count
        origin.top_km, origin.bottom_km = problem.min_depth_km, problem.max_depth_km
        if problem.count < problem.unknowns:
            return records.TOO_FEW_PICKS
        if problem.free_epicentre and stations < 2:
            return records.TOO_FEW_STATIONS
        find_minima(model, readings, problem, descent, search, focus_in(options.start))
        return_to_best(model, readings, problem, descent, search)
        if round_ == 3 or not _select_by_distance(readings, options):
            break

    depth_was_free = problem.free_depth
    if not _conclude(model, options, readings, problem, descent, search, profile, origin, fits):
        return records.TOO_FEW_ARRIVALS
    focus = focus_in(origin.focus)
    flag_ambiguity(problem, search, focus, origin)
    default_km = min(max(options.default_depth_km, problem.min_depth_km), problem.max_depth_km)
    if depth_was_free and depth_is_unresolved(model, readings, fits, default_km, origin):
        # The error bars stay those of the free depth: holding it adds no knowledge.
        problem.free_depth, problem.unknowns = False, problem.unknowns - 1
        problem.min_depth_km = problem.max_depth_km = default_km
        find_minima(model, readings, problem, descent, search, focus)
        focus = return_to_best(model, readings, problem, descent, search)
        _record(model, readings, problem, descent, focus, origin, fits)
        origin.flag_bits |= records.DEPTH_UNRESOLVED
        origin.depth_min_km = min(origin.depth_min_km, default_km)
        origin.depth_max_km = max(origin.depth_max_km, default_km)
    measure_coverage(readings, fits, origin)
    if depth_was_free:
        flag_depth(readings, problem, focus, origin)
    return records.LOCATED


@inlined
def _pose(model: Packed, options: Options, problem: Problem) -> None:
    """Set what is unknown, and the bounds of depth."""
    problem.robust, problem.tracing = options.robust, options.tracing
    problem.model_error = options.model_error
    if model.flat_km < 0:
        problem.ground_km = 0.0
    given_km = options.min_depth_km
    problem.max_depth_km = options.max_depth_km
    problem.min_depth_km = (
        min(-problem.ground_km, problem.max_depth_km) if math.isnan(given_km) else given_km
    )
    problem.free_epicentre = not options.fix_epicentre
    problem.free_depth = math.isnan(options.fix_depth_km)
    if not problem.free_depth:
        problem.min_depth_km = problem.max_depth_km = options.fix_depth_km
    problem.unknowns = 1 + 2 * problem.free_epicentre + problem.free_depth


@inlined
def _select_by_distance(readings: Rows[Reading], options: Options) -> bool:
    """Leave out the picks outside the selected distances; True if that changes anything."""
    changed = False
    for reading in readings:
        wanted = options.min_distance_km <= reading.distance_km <= options.max_distance_km
        if wanted and reading.fate == OUT_OF_RANGE and reading.fate_in_range == USED:
            reading.fate, changed = USED, True
        elif not wanted and reading.fate < records.EXCLUDED:
            reading.fate_in_range, reading.fate, changed = reading.fate, OUT_OF_RANGE, True
    return changed


@inlined
def _conclude(
    model: Packed,
    options: Options,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    search: Search,
    profile: Profile,
    origin: Origin,
    fits: Rows[Fit],
) -> bool:
    """Find the best candidate's errors, moving on to any better minimum that shows on the way."""
    for round_ in range(5):
        focus = return_to_best(model, readings, problem, descent, search)
        if descent.kept < problem.unknowns:
            origin.n_usable = int(descent.kept)
            return False
        origin.flag_bits = options.flag_bits
        _record(model, readings, problem, descent, focus, origin, fits)
        limit = scale_errors(readings, problem, descent, options, origin)
        errors_at_fixed_depth(readings, problem, descent, profile, origin)
        if not problem.free_depth:
            break
        rival = profile_depth(model, readings, problem, descent, profile, focus, limit)
        add_depth_errors(problem, profile, options, origin)
        if rival.depth_km == focus.depth_km or round_ == 4:
            break
        best = search.best
        resume(model, readings, problem, descent, search, rival)
        if search.best == best:
            return_to_best(model, readings, problem, descent, search)
            break
    return True


@kernel
def _record(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    focus: Focus,
    origin: Origin,
    fits: Rows[Fit],
) -> None:
    store(focus, origin.focus)
    judge_picks(model, readings, problem, descent, focus, fits, origin)
