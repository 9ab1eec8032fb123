"""From the best candidate to the origin: its bars, any better depth, and its flags."""

import math

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.jit.lanes import leading
from hypocentre.location.solver import records
from hypocentre.location.solver.appraisal.ambiguity import flag_ambiguity
from hypocentre.location.solver.appraisal.bars import (
    add_curvature,
    add_source_side_error,
    linear_errors,
)
from hypocentre.location.solver.appraisal.coverage import measure_coverage
from hypocentre.location.solver.appraisal.interval import add_depth_errors, add_outer
from hypocentre.location.solver.appraisal.profile import profile_depth
from hypocentre.location.solver.appraisal.verdict import (
    depth_is_unresolved,
    flag_fragility,
    flag_position,
    judge_picks,
)
from hypocentre.location.solver.geometry import apart_km, focus_in, offset_km, store
from hypocentre.location.solver.ground import terrain_km
from hypocentre.location.solver.records import (
    Direction,
    Fit,
    Focus,
    Options,
    Origin,
    Readings,
)
from hypocentre.location.solver.search.candidates import (
    deficit,
    prefer_current,
    resume,
    return_to_best,
    settle_as_best,
)
from hypocentre.location.solver.search.descent import settle
from hypocentre.location.solver.search.geiger import refine
from hypocentre.location.solver.search.mirrors import try_mirrors
from hypocentre.location.solver.state import Workspace
from hypocentre.traveltime.arrival import Packed

# A depth that the picks do not resolve is held here under a local network: mid upper crust.
DEFAULT_DEPTH_KM = 10.0
# Holding it must not carry the focus off by many times its distance from the network.
_STRAYED = 3.0


@kernel
def conclude(
    model: Packed,
    options: Options,
    readings: Readings,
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
        origin.top_km = problem.min_depth_km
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
        # Along the profile the weights are the same, so the lower misfit is the likelier. One that
        # is no lower matters only if it lies outside the bars.
        best, margin = search.best, (1e-3 if problem.plain else 0.03) * min(misfit, 1.0) + 1e-9
        outside = not origin.depth_min_km <= rival.depth_km <= origin.depth_max_km
        if round_ == 4 or not (outside or profile.promise < -margin):
            break
        rival = refine(model, readings, problem, noise, descent, rival)
        lower = descent.misfit < misfit - margin
        if not lower and origin.depth_min_km <= rival.depth_km <= origin.depth_max_km:
            break
        resume(*parts, rival, True)
        if lower and deficit(search, search.current) < limit:
            prefer_current(readings, problem, descent, search)
        if search.best == best:
            return_to_best(*parts)
            break
        try_mirrors(*parts, False)
    if options.open_above and problem.free_depth:
        try_mirrors(*parts, True)
        return_to_best(*parts)
    problem.min_depth_km = origin.top_km
    origin.flag_bits |= records.OPPOSED_BACKAZIMUTHS * (-math.inf < problem.flip_odds < 0)
    add_curvature(descent.line, profile, origin)
    add_source_side_error(problem, profile, origin)
    flag_ambiguity(problem, search, descent.line, profile, origin)

    default_km = options.default_depth_km
    if math.isnan(default_km):
        default_km = problem.scale * DEFAULT_DEPTH_KM + (1 - problem.scale) * problem.level_km
    if math.isnan(options.default_depth_km) and not problem.free_time and not problem.n_directions:
        default_km = max(problem.level_km, 0.0)  # circles of S−P are drawn for a surface source
    default_km = min(max(default_km, problem.min_depth_km), problem.max_depth_km)
    starved = problem.count < problem.unknowns
    if problem.free_depth and (starved or depth_is_unresolved(problem, default_km, origin)):
        _hold_depth(model, readings, state, default_km, misfit, limit, origin, fits, directions)
    measure_coverage(leading(readings, problem.n_onsets), fits, origin)
    flag_position(model, readings, problem, profile, origin)


@inlined
def _hold_depth(
    model: Packed,
    readings: Readings,
    state: Workspace,
    depth_km: float,
    misfit: float,
    limit: float,
    origin: Origin,
    fits: Rows[Fit],
    directions: Rows[Direction],
) -> None:
    """Move the solution to the default depth, unless it fits far worse there or strays.

    The error bars stay those of the free depth, about the new place: holding adds no knowledge.
    """
    problem, noise, descent = state.problem, state.noise, state.descent
    free = focus_in(origin.focus)
    settle_as_best(model, readings, problem, noise, descent, state.search, free)
    problem.free_depth, problem.unknowns = False, problem.unknowns - 1
    problem.min_depth_km = problem.max_depth_km = depth_km
    start = Focus(free.x, free.y, free.z, depth_km, free.time_s)
    held = refine(model, readings, problem, noise, descent, start)
    # Within the confidence limit, and not three times the residuals by more than chance.
    if descent.misfit - misfit > min(limit, 8 * misfit + 3):
        return
    held = settle(model, readings, problem, noise, descent, held, -math.inf)
    strayed = apart_km(free, held) > _STRAYED * (state.profile.range_km + abs(depth_km))
    if noise.kept < problem.unknowns or strayed or terrain_km(problem.terrain, held) < -depth_km:
        return
    store(held, origin.focus)
    judge_picks(model, readings, problem, noise, fits, directions, origin)
    east_km, north_km = offset_km(free, held)
    shift = (east_km, north_km, held.time_s - free.time_s, depth_km - free.depth_km)
    add_outer(origin, shift, 1 / origin.student**2)
    origin.flag_bits |= records.DEPTH_UNRESOLVED
    origin.depth_min_km = min(origin.depth_min_km, depth_km)
    origin.depth_max_km = max(origin.depth_max_km, depth_km)
