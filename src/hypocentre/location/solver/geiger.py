"""Geiger's iteration: weighted least squares on the linearised equations of condition.

    r = ∂T/∂east δeast + ∂T/∂north δnorth + δH + ∂T/∂h δh

Epicentre and origin time are eliminated first, which leaves one equation in depth. So depth can
be bounded and restrained on its own where the misfit has a kink, at an interface or a change of
branch, while the epicentre goes on converging.
"""

import math

from hypocentre.geodesy import Floats
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.equations import evaluate
from hypocentre.location.solver.geometry import moved, store
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    MOST_ITERATIONS,
    NORTH,
    RESIDUAL,
    TIME,
    Descent,
    Focus,
    Problem,
    Reading,
    Trace,
)
from hypocentre.location.solver.weights import (
    NARROWEST_CAUCHY,
    weigh_cauchy,
    weigh_mixture,
    weigh_plain,
)
from hypocentre.traveltime.arrival import Packed

# An unknown that the picks leave open gets this variance, in km² or s², not an infinite one.
_WIDEST = 1e8
_LONGEST_STEP_KM = 2000.0


@inlined
def copy_rows(source: Floats, target: Floats, count: int) -> None:
    for row in range(count):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def copy_trace(source: Trace, target: Trace) -> None:
    target.count = source.count
    for index in range(source.count):
        target.steps[index] = source.steps[index]


@kernel
def form_normal_equations(readings: Rows[Reading], descent: Descent) -> None:
    """Set `descent.normal` to [A r]ᵀ W [A r], and each reading's cost to its w r²."""
    ee = en = et = ez = er = nn = nt = nz = nr = tt = tz = tr = zz = zr = rr = 0.0
    for reading in readings:
        w = reading.weight
        if not (w > 0 and not math.isnan(reading.residual_s)):
            reading.cost = 0.0
            continue
        e, n, t = reading.by_east, reading.by_north, reading.by_time
        z, r = reading.by_depth, reading.residual_s
        ee, en, et, ez = ee + w * e * e, en + w * e * n, et + w * e * t, ez + w * e * z
        nn, nt, nz, nr = nn + w * n * n, nt + w * n * t, nz + w * n * z, nr + w * n * r
        er, tt, tz, tr = er + w * e * r, tt + w * t * t, tz + w * t * z, tr + w * t * r
        reading.cost = w * r * r
        zz, zr, rr = zz + w * z * z, zr + w * z * r, rr + reading.cost
    upper = (ee, en, et, ez, er, nn, nt, nz, nr, tt, tz, tr, zz, zr, rr)
    term = 0
    for row in range(5):
        for column in range(row, 5):
            descent.normal[row, column] = descent.normal[column, row] = upper[term]
            term += 1
    descent.misfit = rr


@kernel
def eliminate(problem: Problem, descent: Descent, damping: float) -> None:
    """Sweep origin time and epicentre out of the normal equations, into `descent.swept`.

    For those unknowns u, v: swept[u, v] is minus their covariance at fixed depth, swept[u,
    RESIDUAL] their correction at fixed depth, and swept[u, DEPTH] minus their change with depth.
    swept[RESIDUAL, RESIDUAL] is the misfit after that correction, and the depth correction is
    swept[DEPTH, RESIDUAL] / swept[DEPTH, DEPTH].
    """
    swept = descent.swept
    for row in range(5):
        for column in range(5):
            held = not problem.free_epicentre and min(row, column) <= NORTH
            swept[row, column] = 0.0 if held else descent.normal[row, column]
    ridge = 1 / _WIDEST
    for pivot in range(TIME, -1 if problem.free_epicentre else NORTH, -1):
        if pivot == NORTH:
            ridge += (damping + 1e-13) * abs(swept[EAST, EAST] + swept[NORTH, NORTH])
        inverse = 1 / (max(swept[pivot, pivot], 0.0) + ridge)
        for row in range(5):
            if row != pivot:
                ratio = swept[row, pivot] * inverse
                for column in range(5):
                    if column != pivot:
                        swept[row, column] -= ratio * swept[pivot, column]
        for other in range(5):
            swept[other, pivot] = swept[pivot, other] = swept[pivot, other] * inverse
        swept[pivot, pivot] = -inverse
    swept[DEPTH, DEPTH] = max(swept[DEPTH, DEPTH], 0.0) + 1 / _WIDEST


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


@kernel
def iterate(
    model: Packed,
    readings: Rows[Reading],
    problem: Problem,
    descent: Descent,
    focus: Focus,
    shrink: float,
) -> Focus:
    """Descend from a focus at which the readings were evaluated; they are left so at the result.

    While `descent.cauchy` is positive, it is the scale of Cauchy weights, which shrinks at least
    by the factor `shrink` at each step. Those steps only need to find the basin.
    """
    reach_km, damping, step_km = max(10.0, 0.1 * problem.aperture_km), 0.0, 0.0
    descent.converged = False
    for iteration in range(60):
        settled = _reweigh(readings, problem, descent, shrink, iteration >= 15)
        form_normal_equations(readings, descent)
        _log(descent, focus, step_km, damping)
        # A gain of 1 in the misfit is a move of one sigma.
        enough = 1e-4 * min(1.0, descent.misfit / len(readings)) + 1e-10
        if descent.cauchy > 0:
            enough = 0.5 * descent.cauchy**2 if shrink < 1 else 0.05 * descent.cauchy**2
        improved, moved_off = False, False
        for _ in range(30):
            eliminate(problem, descent, damping)
            depth_km = next_depth_km(problem, descent, focus.depth_km, reach_km)
            down_km = depth_km - focus.depth_km
            gain = descent.misfit - expected_misfit(descent, down_km)
            if not gain > enough:
                break
            trial, step_km = follow(descent, focus, depth_km)
            if step_km < _LONGEST_STEP_KM:
                evaluate(model, readings, problem, trial)
                moved_off = True
                achieved = (descent.misfit - _misfit(readings)) / gain
                if achieved > 0:
                    focus, improved = trial, True
                    if achieved > 0.25:
                        reach_km, damping = max(reach_km, 2 * abs(down_km)), damping / 10
                    else:
                        reach_km, damping = _restrained(reach_km, down_km, damping)
                    break
            reach_km, damping = _restrained(reach_km, down_km, damping)
        if not improved:
            if moved_off:
                evaluate(model, readings, problem, focus)
            step_km = 0.0
            if settled:
                descent.converged = True
                break
    return focus


@inlined
def _restrained(reach_km: float, down_km: float, damping: float) -> tuple[float, float]:
    """Shorter steps after one that disappointed."""
    return min(reach_km, max(abs(down_km), 1e-4)) / 3, max(10 * damping, 1e-5)


@inlined
def _reweigh(
    readings: Rows[Reading], problem: Problem, descent: Descent, shrink: float, late: bool
) -> bool:
    """Renew the weights; True if their scale has stopped changing.

    A pick on the verge of rejection can make the level swing, so `late` it may only rise.
    """
    if not problem.robust:
        weigh_plain(readings, descent)
        return True
    if descent.cauchy > 0:
        before: float = descent.cauchy
        spread = weigh_cauchy(readings, before)
        wanted = min(shrink * before, (1.2 if shrink < 1 else 1.5) * spread)
        descent.cauchy = max(wanted, NARROWEST_CAUCHY)
        return bool(descent.cauchy > 0.9 * before)
    level = weigh_mixture(readings, problem, descent)
    settled = level - descent.level < 0.02 * level and (
        late or descent.level - level < 0.02 * level
    )
    if not settled:
        descent.level = level
    return bool(settled)


@inlined
def _misfit(readings: Rows[Reading]) -> float:
    """Σ w r² with the weights unchanged. An arrival that has vanished neither helps nor hurts."""
    total = 0.0
    for reading in readings:
        if reading.weight > 0:
            cost = reading.weight * reading.residual_s**2
            total += reading.cost if math.isnan(cost) else cost
    return total


@inlined
def _log(descent: Descent, focus: Focus, step_km: float, damping: float) -> None:
    if step_km > 0 or descent.log.count == 0:
        row = descent.log.steps[min(descent.log.count, MOST_ITERATIONS - 1)]
        store(focus, row)
        row.rms_s = math.sqrt(descent.misfit / descent.normal[TIME, TIME])
        row.step_km, row.damping = step_km, damping
        descent.log.count = min(descent.log.count + 1, MOST_ITERATIONS)
