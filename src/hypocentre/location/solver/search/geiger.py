"""Geiger's iteration: weighted least squares on the linearised equations of condition.

    r = ∂T/∂east δeast + ∂T/∂north δnorth + δH + ∂T/∂h δh

Epicentre and origin time are eliminated first, which leaves one equation in depth. So depth can
be bounded and restrained on its own where the misfit has a kink, at an interface or a change of
branch, while the epicentre goes on converging.
"""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks, live, negated, total, where
from hypocentre.location.solver.equations import evaluate
from hypocentre.location.solver.geometry import apart_km, moved, store
from hypocentre.location.solver.ground import ceiling_km, within_bounds
from hypocentre.location.solver.matrices import WIDEST, copy_equations, sweep
from hypocentre.location.solver.noise.normal import form_normal_equations, leave_saddle, misfit_at
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    MOST_ITERATIONS,
    NORTH,
    RESIDUAL,
    TIME,
    Focus,
    Readings,
    Trace,
)
from hypocentre.location.solver.state import Descent, Noise, Problem
from hypocentre.traveltime.arrival import Packed, next_interface_km

_LONGEST_STEP_KM = 2000.0
_PAST_INTERFACE_KM = 0.0005
# In sigmas. Narrower Cauchy weights would slight sound readings.
NARROWEST_CAUCHY = 2.0


@inlined
def copy_trace(source: Trace, target: Trace) -> None:
    target.count = source.count
    for index in range(source.count):
        target.steps[index] = source.steps[index]


@kernel
def weigh_cauchy(readings: Readings, scale: float) -> float:
    """Weigh by 1 / (1 + (r / scale σ)²), and return the weighted rms of r / σ."""
    squares, expected, per_scale2 = 0.0, 1e-300, 1 / scale**2
    for reading in blocks(readings):
        squared_s2, variance_s2 = reading.residual_s**2, reading.variance_s2
        used = live(reading) & (reading.inlier > 0) & negated(math.isnan(squared_s2))
        weight = 1 / (reading.repeats * (variance_s2 + squared_s2 * per_scale2))
        reading.weight = where(used, weight, 0.0)
        squares += where(used, weight * squared_s2, 0.0)
        expected += where(used, weight * variance_s2, 0.0)
    return math.sqrt(total(squares) / total(expected))


@kernel
def eliminate(problem: Problem, descent: Descent, damping: float) -> None:
    """Sweep origin time and epicentre out of the normal equations, into `descent.swept`.

    For those unknowns u, v: swept[u, v] is minus their covariance at fixed depth, swept[u,
    RESIDUAL] their correction at fixed depth, and swept[u, DEPTH] minus their change with depth.
    swept[RESIDUAL, RESIDUAL] is the misfit after that correction, and the depth correction is
    swept[DEPTH, RESIDUAL] / swept[DEPTH, DEPTH].
    """
    swept = descent.swept
    copy_equations(descent.normal, swept, problem.free_epicentre)
    sweep(swept, TIME, 1 / WIDEST)
    if problem.free_epicentre:
        ridge = 1 / WIDEST + (damping + 1e-13) * abs(swept[EAST, EAST] + swept[NORTH, NORTH])
        sweep(swept, NORTH, ridge)
        sweep(swept, EAST, ridge)
    swept[DEPTH, DEPTH] = max(swept[DEPTH, DEPTH], 0.0) + 1 / WIDEST


@kernel
def follow(descent: Descent, focus: Focus, depth_km: float) -> tuple[Focus, float]:
    """The best focus at a given depth by the swept equations, and the length of the step."""
    swept, down_km = descent.swept, depth_km - focus.depth_km
    east_km = swept[EAST, RESIDUAL] - swept[EAST, DEPTH] * down_km
    north_km = swept[NORTH, RESIDUAL] - swept[NORTH, DEPTH] * down_km
    later_s = swept[TIME, RESIDUAL] - swept[TIME, DEPTH] * down_km
    length_km = math.sqrt(east_km**2 + north_km**2 + down_km**2)
    return moved(focus, east_km, north_km, later_s, depth_km), length_km


@inlined
def expected_misfit(descent: Descent, down_km: float) -> float:
    """The misfit that the swept equations expect after `follow` goes down so far."""
    swept = descent.swept
    change = down_km * (swept[DEPTH, DEPTH] * down_km - 2 * swept[DEPTH, RESIDUAL])
    misfit: float = swept[RESIDUAL, RESIDUAL] + change
    return misfit


@inlined
def next_depth_km(problem: Problem, descent: Descent, depth_km: float, reach_km: float) -> float:
    """The depth that the swept equations want, within reach and within bounds."""
    if not problem.free_depth:
        return depth_km
    down_km = descent.swept[DEPTH, RESIDUAL] / descent.swept[DEPTH, DEPTH]
    wanted_km = depth_km + min(max(down_km, -reach_km), reach_km)
    bounded_km: float = min(max(wanted_km, problem.min_depth_km), problem.max_depth_km)
    return bounded_km


@inlined
def _meets_ground(problem: Problem, trial: Focus) -> bool:
    top_km = max(problem.min_depth_km, ceiling_km(problem, trial))
    return problem.free_depth > 0 and trial.depth_km <= top_km


@kernel
def _along_ground(problem: Problem, descent: Descent, focus: Focus) -> tuple[Focus, float, float]:
    """The best focus on the sloping ground, the length of the step, and its gain in misfit.

    This minimises the swept equations on the ground's tangent plane, by a Lagrange multiplier.
    """
    swept, top_km, run_km = descent.swept, problem.min_depth_km, 0.1 * problem.terrain.cell_km
    dip_east = (ceiling_km(problem, moved(focus, run_km, 0.0, 0.0, 0.0)) - top_km) / run_km
    dip_north = (ceiling_km(problem, moved(focus, 0.0, run_km, 0.0, 0.0)) - top_km) / run_km
    # For each column of the swept equations, its part along the dip.
    east = dip_east * swept[EAST, EAST] + dip_north * swept[NORTH, EAST]
    north = dip_east * swept[EAST, NORTH] + dip_north * swept[NORTH, NORTH]
    later = dip_east * swept[EAST, TIME] + dip_north * swept[NORTH, TIME]
    rate = 1 + dip_east * swept[EAST, DEPTH] + dip_north * swept[NORTH, DEPTH]
    gap_km = dip_east * swept[EAST, RESIDUAL] + dip_north * swept[NORTH, RESIDUAL]
    gap_km += top_km - focus.depth_km
    variance_km2 = -(dip_east * east + dip_north * north)
    divisor = swept[DEPTH, DEPTH] * variance_km2 + rate * rate
    down_km = (swept[DEPTH, RESIDUAL] * variance_km2 + rate * gap_km) / divisor
    multiplier = (rate * swept[DEPTH, RESIDUAL] - gap_km * swept[DEPTH, DEPTH]) / divisor
    trial = follow(descent, focus, focus.depth_km + down_km)[0]
    trial = moved(trial, -multiplier * east, -multiplier * north, -multiplier * later, 0.0)
    trial = Focus(trial.x, trial.y, trial.z, ceiling_km(problem, trial), trial.time_s)
    gain = descent.misfit - expected_misfit(descent, down_km) - multiplier**2 * variance_km2
    return trial, apart_km(focus, trial), gain


@kernel
def iterate(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    focus: Focus,
    shrink: float,
) -> Focus:
    """Descend from a focus at which the readings were evaluated; they are left so at the result.

    While `descent.cauchy` is positive, it is the scale of Cauchy weights, which shrinks at least
    by the factor `shrink` at each step. Those steps only need to find the basin. Otherwise the
    weights stay as they are.
    """
    reach_km, damping, step_km = max(10 * problem.scale, 0.1 * problem.size_km), 0.0, 0.0
    # The misfit has a kink at an interface. Once across one, the next step back stops just past it,
    # where the slope tells if the kink is the minimum.
    past_km = _PAST_INTERFACE_KM * problem.scale
    kink_km = next_interface_km(model, focus.depth_km - 2 * past_km, focus.depth_km + 2 * past_km)
    descent.converged = saddle = False
    for iteration in range(61):
        settled, before = True, descent.cauchy
        if before > 0:
            wanted = (1.2 if shrink < 1 else 1.5) * weigh_cauchy(readings, before)
            descent.cauchy = max(min(shrink * before, wanted), NARROWEST_CAUCHY)
            settled = descent.cauchy > 0.9 * before
        form_normal_equations(readings, noise, descent)
        if problem.tracing:
            _log(readings, descent, focus, step_km, damping)
        saddle = descent.line.exists > 0 and leave_saddle(readings, noise, descent)
        if iteration == 60:
            break
        # A gain of 1 in the misfit is a move of one sigma.
        enough = (1e-4 if problem.plain else 1e-2) * min(
            1.0, descent.misfit / len(readings)
        ) + 1e-10
        if before > 0:
            enough = (0.5 if shrink < 1 else 0.05) * descent.cauchy**2
        improved, moved_off, longest_km = False, False, _LONGEST_STEP_KM
        for _ in range(30):
            eliminate(problem, descent, damping)
            depth_km = next_depth_km(problem, descent, focus.depth_km, reach_km)
            if (focus.depth_km - kink_km) * (depth_km - kink_km) < 0 and abs(
                depth_km - kink_km
            ) > past_km:
                depth_km = kink_km + math.copysign(past_km, depth_km - kink_km)
            down_km = depth_km - focus.depth_km
            gain = descent.misfit - expected_misfit(descent, down_km)
            trial, step_km = follow(descent, focus, depth_km)
            sliding = problem.terrain.address != 0 and _meets_ground(problem, trial)
            if sliding:
                trial, step_km, gain = _along_ground(problem, descent, focus)
                depth_km = trial.depth_km
            if not gain > enough:
                break
            achieved = 0.0
            if step_km < longest_km:
                evaluate(model, readings, problem, trial)
                achieved, moved_off = (descent.misfit - misfit_at(readings, noise)) / gain, True
            crossed_km = next_interface_km(model, focus.depth_km, depth_km)
            new_kink = crossed_km != kink_km and not math.isnan(crossed_km)
            kink_km = crossed_km if new_kink else kink_km
            if achieved > 0.25:
                reach_km, damping = max(reach_km, 2 * abs(down_km)), damping / 3
            elif sliding or step_km > 2 * abs(down_km):
                # A step that the damping has hardly shortened would fail again.
                damping = max(10 * damping, 1e-4)
                longest_km = 0.8 * step_km if step_km < longest_km else longest_km
            elif not new_kink:
                shorter = min(max(0.7 / (2 - achieved), 0.1), 0.4)
                reach_km = shorter * min(reach_km, max(abs(down_km), 1e-4 * problem.scale))
            if achieved > 0:
                focus, improved, problem.min_depth_km = trial, True, ceiling_km(problem, trial)
                break
        if not improved:
            if moved_off:
                evaluate(model, readings, problem, focus)
            step_km = 0.0
            if settled:
                descent.converged = True
                break
    if saddle:
        form_normal_equations(readings, noise, descent)
    return focus


@kernel
def refine(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    start: Focus,
) -> Focus:
    """Descend from any focus, with the weights as they are."""
    start = within_bounds(problem, start)
    evaluate(model, readings, problem, start)
    return iterate(model, readings, problem, noise, descent, start, 1.0)


@kernel
def _log(
    readings: Readings, descent: Descent, focus: Focus, step_km: float, damping: float
) -> None:
    if step_km > 0 or descent.log.count == 0:
        row = descent.log.steps[min(descent.log.count, MOST_ITERATIONS - 1)]
        store(focus, row)
        squares = weights = 0.0
        for reading in readings:
            if reading.weight > 0:
                squares += reading.weight * reading.last_residual_s**2
                weights += reading.weight * reading.by_time
        row.rms_s = math.sqrt(squares / weights)
        row.step_km, row.damping = step_km, damping
        descent.log.count = min(descent.log.count + 1, MOST_ITERATIONS)
