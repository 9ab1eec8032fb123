"""The batch kernel: every event of a chunk, from picks to origin."""

import math

import numpy as np
from numpy.typing import NDArray

from hypocentre.jit import Rows, entry, inlined, kernel
from hypocentre.location.solver import records
from hypocentre.location.solver.appraisal.bars import (
    add_curvature,
    add_depth_errors,
    add_outer,
    add_source_side_error,
    linear_errors,
)
from hypocentre.location.solver.appraisal.coverage import measure_coverage
from hypocentre.location.solver.appraisal.profile import profile_depth
from hypocentre.location.solver.appraisal.verdict import (
    depth_is_unresolved,
    flag_ambiguity,
    flag_fragility,
    flag_position,
    judge_picks,
)
from hypocentre.location.solver.gather import gather, take_stock
from hypocentre.location.solver.geometry import focus_in, offset_km, store
from hypocentre.location.solver.ground import ground_km
from hypocentre.location.solver.predict import level_sensors
from hypocentre.location.solver.records import (
    EXCLUDED,
    OUT_OF_RANGE,
    USED,
    Direction,
    Fit,
    Focus,
    Options,
    Origin,
    Pick,
    Place,
    Reading,
    Site,
    Trace,
)
from hypocentre.location.solver.search.descent import settle
from hypocentre.location.solver.search.geiger import copy_trace, refine
from hypocentre.location.solver.search.minima import (
    deficit,
    find_minima,
    prefer_current,
    resume,
    return_to_best,
    settle_as_best,
    try_mirrors,
)
from hypocentre.location.solver.search.starts import first_guess
from hypocentre.location.solver.state import Problem, Workspace
from hypocentre.traveltime.arrival import Packed

# A depth that the picks do not resolve is held here under a local network: mid upper crust.
DEFAULT_DEPTH_KM = 10.0


@entry
def solve_events(
    model: Packed,
    options: Rows[Options],
    offsets: NDArray[np.int64],
    picks: Rows[Pick],
    directions: Rows[Direction],
    sites: Rows[Site],
    starts: Rows[Place],
    slots: Rows[Reading],
    states: Rows[Workspace],
    origins: Rows[Origin],
    fits: Rows[Fit],
    traces: Rows[Trace],
) -> None:
    """Fill `origins`, `fits` and `directions`; event i has the picks from offsets[i] to the next.

    `options` and `states` have one row. `directions` has one a pick, `starts` and `traces` one an
    event; or they have none. An event that has a start gets no wider search.
    """
    state = states[0]
    for event in range(len(origins)):
        first, last, origin = offsets[event], offsets[event + 1], origins[event]
        own = directions[first:last]
        readings = slots[: gather(picks[first:last], own, sites, slots, state.problem)]
        if model.hung and len(readings):
            level_sensors(readings)
            origin.datum_km = readings[0].elevation_km
        trusted = len(starts) > 0 and not math.isnan(starts[event].x)
        start = focus_in(starts[event] if trusted else options[0].start)
        origin.status = _find(model, options[0], sites, readings, state, start, trusted, origin)
        if origin.status == records.LOCATED:
            _conclude(model, options[0], readings, state, origin, fits[first:last], own)
            if len(traces):
                copy_trace(state.search.best_log, traces[event])


@kernel
def _find(
    model: Packed,
    options: Options,
    sites: Rows[Site],
    readings: Rows[Reading],
    state: Workspace,
    start: Focus,
    trusted: bool,
    origin: Origin,
) -> int:
    """Search, and again if the solution changes the ceiling or the stations within range."""
    problem = state.problem
    parts = (model, readings, problem, state.noise, state.descent, state.search)
    focus = start
    for round_ in range(4):
        take_stock(readings, problem)
        _pose(options, problem)
        origin.unknowns, origin.n_usable = problem.unknowns, problem.count
        # A direction can take the place of the depth, which is then held.
        if problem.count + (problem.free_depth and problem.n_directions > 0) < problem.unknowns:
            return records.TOO_FEW_PICKS
        if problem.free_epicentre and problem.n_stations < 2 and not problem.n_directions:
            return records.TOO_FEW_STATIONS
        if math.isnan(focus.x):
            focus = first_guess(readings, problem)
        _bound_depth(model, options, sites, problem, focus)
        find_minima(*parts, start, trusted)
        focus, ceiling_km = return_to_best(*parts), problem.min_depth_km
        if round_ == 3:
            break
        _bound_depth(model, options, sites, problem, focus)
        binds = problem.min_depth_km != ceiling_km and (
            focus.depth_km <= max(ceiling_km, problem.min_depth_km)
        )
        if not (_select_by_distance(readings, options) or binds):
            break
    origin.top_km, origin.bottom_km = problem.min_depth_km, problem.max_depth_km
    if state.noise.kept < min(problem.unknowns, problem.count):
        origin.n_usable = state.noise.kept
        return records.TOO_FEW_ARRIVALS
    return records.LOCATED


@inlined
def _pose(options: Options, problem: Problem) -> None:
    problem.robust, problem.tracing = options.robust, options.tracing
    problem.model_error, problem.prior_weight = options.model_error, options.prior_weight
    problem.plain = not options.robust and options.model_error == 0
    problem.free_epicentre = not options.fix_epicentre
    problem.free_depth = math.isnan(options.fix_depth_km)
    problem.unknowns = problem.free_time + 2 * problem.free_epicentre + problem.free_depth


@kernel
def _bound_depth(
    model: Packed, options: Options, sites: Rows[Site], problem: Problem, focus: Focus
) -> None:
    """Unless a limit is given, a focus may rise to the highest ground near it."""
    problem.max_depth_km, problem.min_depth_km = options.max_depth_km, options.min_depth_km
    problem.ground_km = math.inf
    if not problem.free_depth:
        problem.min_depth_km = problem.max_depth_km = options.fix_depth_km
    elif math.isnan(options.min_depth_km):
        problem.ground_km = highest_km = 0.0
        if model.hung:
            problem.ground_km = highest_km = -problem.level_km
        elif model.flat_km >= 0:
            problem.ground_km, highest_km = ground_km(sites, focus)
        problem.min_depth_km = min(-highest_km, problem.max_depth_km)


@inlined
def _select_by_distance(readings: Rows[Reading], options: Options) -> bool:
    """Leave out the picks outside the selected distances; True if that changes anything."""
    changed = False
    for reading in readings:
        wanted = options.min_distance_km <= reading.distance_km <= options.max_distance_km
        if wanted and reading.fate == OUT_OF_RANGE and reading.fate_in_range == USED:
            reading.fate, changed = USED, True
        elif not wanted and reading.fate < EXCLUDED:
            reading.fate_in_range, reading.fate, changed = reading.fate, OUT_OF_RANGE, True
    return changed


@kernel
def _conclude(
    model: Packed,
    options: Options,
    readings: Rows[Reading],
    state: Workspace,
    origin: Origin,
    fits: Rows[Fit],
    directions: Rows[Direction],
) -> None:
    """Find the best candidate's errors, moving on to any better minimum that shows on the way."""
    problem, noise, descent = state.problem, state.noise, state.descent
    search, profile = state.search, state.profile
    parts = (model, readings, problem, noise, descent, search)
    misfit = limit = 0.0
    for round_ in range(5):
        focus = return_to_best(*parts)
        store(focus, origin.focus)
        origin.flag_bits = options.flag_bits | records.NOT_CONVERGED * (not descent.converged)
        origin.evidence, misfit = search.candidates[search.best].evidence, descent.misfit
        linear_errors(readings, problem, noise, descent, profile, options, origin)
        flag_fragility(readings, problem, noise, origin)
        judge_picks(model, readings, problem, noise, fits, directions, origin)
        if not problem.free_depth:
            break
        limit = profile.widening * origin.student**2
        rival = profile_depth(model, readings, problem, noise, descent, profile, focus, limit)
        add_depth_errors(problem, profile, options, origin)
        if rival.depth_km == focus.depth_km or round_ == 4:
            break
        # Along the profile the weights are the same, so the lower misfit is the likelier.
        best = search.best
        rival = refine(model, readings, problem, noise, descent, rival)
        lower = descent.misfit < misfit - 1e-3 * min(misfit, 1.0) - 1e-9
        if not lower and abs(rival.depth_km - focus.depth_km) < 0.01 * problem.scale:
            break
        resume(*parts, rival)
        if lower and deficit(search, search.current) < limit:
            prefer_current(readings, problem, descent, search)
        if search.best == best:
            return_to_best(*parts)
            break
        try_mirrors(*parts)
    add_curvature(profile, origin)
    add_source_side_error(problem, profile, origin)
    flag_ambiguity(problem, search, origin)

    default_km = options.default_depth_km
    if math.isnan(default_km):
        default_km = problem.scale * DEFAULT_DEPTH_KM + (1 - problem.scale) * problem.level_km
    default_km = min(max(default_km, problem.min_depth_km), problem.max_depth_km)
    starved = problem.count < problem.unknowns
    if problem.free_depth and (starved or depth_is_unresolved(problem, default_km, origin)):
        _hold_depth(model, readings, state, default_km, misfit, limit, origin, fits, directions)
    measure_coverage(readings[: problem.n_onsets], fits, origin)
    flag_position(model, readings, problem, profile, origin)


@inlined
def _hold_depth(
    model: Packed,
    readings: Rows[Reading],
    state: Workspace,
    depth_km: float,
    misfit: float,
    limit: float,
    origin: Origin,
    fits: Rows[Fit],
    directions: Rows[Direction],
) -> None:
    """Move the solution to the default depth, unless it fits far worse there.

    The error bars stay those of the free depth, about the new place: holding adds no knowledge.
    """
    problem, noise, descent = state.problem, state.noise, state.descent
    free = focus_in(origin.focus)
    settle_as_best(model, readings, problem, noise, descent, state.search, free)
    problem.free_depth, problem.unknowns = False, problem.unknowns - 1
    problem.min_depth_km = problem.max_depth_km = depth_km
    start = Focus(free.x, free.y, free.z, depth_km, free.time_s)
    held = refine(model, readings, problem, noise, descent, start)
    # Within the confidence limit, and not three times the residuals where those are of any size.
    if descent.misfit - misfit > min(limit, 8 * misfit + 1):
        return
    held = settle(model, readings, problem, noise, descent, held)
    if noise.kept < problem.unknowns:
        return
    store(held, origin.focus)
    judge_picks(model, readings, problem, noise, fits, directions, origin)
    east_km, north_km = offset_km(free, held)
    shift = (east_km, north_km, held.time_s - free.time_s, depth_km - free.depth_km)
    add_outer(origin, shift, 1 / origin.student**2)
    origin.flag_bits |= records.DEPTH_UNRESOLVED
    origin.depth_min_km = min(origin.depth_min_km, depth_km)
    origin.depth_max_km = max(origin.depth_max_km, depth_km)
