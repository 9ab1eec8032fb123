"""The misfit's profile along depth.

Travel time is nearly linear in the epicentre but not in depth. So the solver walks up and down
from each solution, refitting epicentre and origin time with the weights unchanged. The walk gives
the depth's error, and finds other minima.
"""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.location.solver.equations import evaluate, n_vanished
from hypocentre.location.solver.geometry import offset_km
from hypocentre.location.solver.matrices import copy_equations
from hypocentre.location.solver.noise.normal import form_normal_equations
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NORTH,
    RESIDUAL,
    TIME,
    Focus,
    Readings,
)
from hypocentre.location.solver.search.geiger import (
    eliminate,
    expected_misfit,
    follow,
    iterate,
    next_depth_km,
)
from hypocentre.location.solver.state import MOST_STOPS, Descent, Noise, Problem, Profile
from hypocentre.traveltime.arrival import Packed, next_interface_km

_FINEST_STEP_KM = 0.005
# Beyond this many times the rise at the confidence limit, a depth has no probability to speak of.
NEGLIGIBLE = 4.0


@kernel
def profile_depth(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    profile: Profile,
    best: Focus,
    limit: float,
) -> Focus:
    """Fill `profile.stops` and `profile.at_best`, given the normal equations at `best`.

    `limit` is the rise in misfit at the confidence limit. Returns a focus from which another
    minimum may be reached, or `best` if there is none. The readings are left evaluated elsewhere.
    """
    # On a line of stations the linear error across it is infinite, but the true one is not.
    for axis in (EAST, NORTH):
        descent.normal[axis, axis] += profile.widening / profile.range_km**2
    eliminate(problem, descent, 0.0)
    copy_equations(descent.swept, profile.at_best, True)
    lowest = profile.at_best[RESIDUAL, RESIDUAL]
    # Picks better than their errors can tell apart minima that are closer together.
    rise = min(1.44 * limit, 20 * profile.widening * max(lowest, 0.0) / noise.kept)
    first_km = math.sqrt(rise / profile.at_best[DEPTH, DEPTH])
    first_km = max(min(first_km, 0.05 * problem.size_km, 20.0), _FINEST_STEP_KM * problem.scale)

    # A station overhead rules out distant depths. Without one, or with few picks, different
    # branches may fit as well.
    below_km = best.depth_km - problem.level_km
    range_km = 0.0 if profile.nearest_km < 1.5 * below_km else min(0.5 * profile.nearest_km, 40.0)
    # So may stations that are all about as far.
    if profile.mean_km < 1.5 * math.hypot(profile.nearest_km, below_km):
        range_km = max(range_km, min(below_km, profile.nearest_km, 40.0))
    if noise.kept < 2 * problem.unknowns:
        range_km = min(max(profile.nearest_km, below_km), 40.0)

    profile.promise, profile.regular, profile.n_stops[0], profile.n_stops[1] = math.inf, True, 0, 0
    rival = best
    for side in range(2):
        copy_equations(profile.at_best, descent.swept, True)
        step_km = first_km if side else -first_km
        rival = _walk(
            model, readings, problem, noise, descent, profile, best, step_km, range_km, limit, rival
        )
    return rival


@inlined
def _walk(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    profile: Profile,
    best: Focus,
    step_km: float,
    range_km: float,
    limit: float,
    rival: Focus,
) -> Focus:
    """Walk one way in growing steps, at least `range_km`, stopping just past each interface."""
    lowest, curvature = profile.at_best[RESIDUAL, RESIDUAL], profile.at_best[DEPTH, DEPTH]
    side = int(step_km > 0)
    bound_km = problem.max_depth_km if side else problem.min_depth_km
    focus = best
    while focus.depth_km != bound_km and profile.n_stops[side] < MOST_STOPS:
        depth_km = _next_stop_km(model, problem, focus.depth_km, focus.depth_km + step_km, bound_km)
        focus = _refit(model, readings, problem, noise, descent, focus, depth_km, limit)
        here = follow(descent, focus, depth_km)[0]
        rise, away_km = descent.swept[RESIDUAL, RESIDUAL] - lowest, depth_km - best.depth_km
        stop = profile.stops[side, profile.n_stops[side]]
        stop.east_km, stop.north_km = offset_km(best, here)
        stop.time_s, stop.depth_km, stop.rise = here.time_s - best.time_s, away_km, rise
        profile.n_stops[side] += 1

        wanted_km = next_depth_km(problem, descent, depth_km, 2 * abs(step_km)) - depth_km
        expected = expected_misfit(descent, wanted_km) - lowest
        onward = wanted_km * step_km > 0
        if expected < min(profile.promise, limit if onward else -0.05 * lowest - 1e-8):
            rival, profile.promise = here, expected

        parabolic = abs(rise - curvature * away_km**2) < 0.15 * rise
        profile.regular &= parabolic or rise > NEGLIGIBLE * limit
        if rise > limit and not onward and abs(away_km) >= range_km:
            beyond_km = depth_km + away_km
            clear = _next_stop_km(model, problem, depth_km, beyond_km, bound_km) == beyond_km
            if not rise < NEGLIGIBLE * limit or (parabolic and clear):
                break
        growth = 1.0 if rise < 0.1 * limit or rise > NEGLIGIBLE * limit else 0.5
        longer_km = max(growth * abs(away_km), range_km / 8 * (rise > NEGLIGIBLE * limit))
        step_km = math.copysign(max(abs(step_km), min(longer_km, 100.0)), step_km)
    profile.open[side] = focus.depth_km != bound_km
    return rival


@inlined
def _refit(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    focus: Focus,
    depth_km: float,
    limit: float,
) -> Focus:
    """Move to a depth, and near enough the best epicentre there for the swept equations to hold."""
    if descent.line.exists:
        return _descend(model, readings, problem, noise, descent, focus, depth_km, limit)
    for _ in range(4):
        focus = follow(descent, focus, depth_km)[0]
        evaluate(model, readings, problem, focus)
        form_normal_equations(readings, noise, descent)
        # A depth at which used phases do not exist must not look better for having fewer picks.
        descent.normal[RESIDUAL, RESIDUAL] += limit * n_vanished(readings)
        eliminate(problem, descent, 0.0)
        fitted = descent.swept[RESIDUAL, RESIDUAL]
        if descent.normal[RESIDUAL, RESIDUAL] - fitted < max(4 * limit, 0.5 * fitted):
            break
    return focus


@inlined
def _descend(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    focus: Focus,
    depth_km: float,
    limit: float,
) -> Focus:
    """As `_refit`, by a whole descent. About a line of sensors, linear steps cannot be trusted."""
    focus = Focus(focus.x, focus.y, focus.z, depth_km, focus.time_s)
    evaluate(model, readings, problem, focus)
    problem.free_depth = False
    focus = iterate(model, readings, problem, noise, descent, focus, 1.0)
    problem.free_depth = True
    eliminate(problem, descent, 0.0)
    for unknown in (EAST, NORTH, TIME):
        descent.swept[unknown, RESIDUAL] = 0.0
    descent.swept[RESIDUAL, RESIDUAL] = descent.misfit + limit * n_vanished(readings)
    return focus


@inlined
def _next_stop_km(
    model: Packed, problem: Problem, from_km: float, to_km: float, bound_km: float
) -> float:
    """`to_km`, unless a bound or the far side of an interface comes first."""
    down = to_km > from_km
    to_km = min(to_km, bound_km) if down else max(to_km, bound_km)
    past_km = (1e-3 if down else -1e-3) * problem.scale
    interface_km = next_interface_km(model, from_km - past_km / 2, to_km - past_km)
    beyond_km = interface_km + past_km
    return beyond_km if (beyond_km - from_km) * (to_km - beyond_km) > 0 else to_km
