"""Error bars: the parts of the picks and of the model, and the covariance.

The weights follow the residuals, which may show less model error than expected. Most of a model's
error moves the focus without showing, so the bars take that part back up to its stated size.
"""

import math

from hypocentre.arrays import Floats
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks, live, lowest, total, where
from hypocentre.location.solver.geometry import focus_in
from hypocentre.location.solver.matrices import NO_PRODUCTS, only, plus_products, scaled, set_totals
from hypocentre.location.solver.noise.line import add_along, variance_along
from hypocentre.location.solver.noise.normal import form_normal_equations
from hypocentre.location.solver.noise.review import plausible_km, solve_all
from hypocentre.location.solver.noise.shared import weigh
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NORTH,
    ONSET,
    TIME,
    Focus,
    Options,
    Origin,
    Readings,
)
from hypocentre.location.solver.state import Descent, Line, Noise, Problem, Profile

# Jordan and Sverdrup's (1981) belief in stated errors, and that in defaults where nothing is spare.
_PLAIN_BELIEF, _LEAST_BELIEF = 8.0, 2.0
# From one region to the next, the size of the model's errors varies by about a quarter.
_MODEL_FREEDOM = 8.0
# Structure that all rays cross alike reaches about as far as the lithosphere is thick.
_SOURCE_SIDE_KM = 150.0


@kernel
def _student(options: Options, freedom: float) -> float:
    position = (len(options.student) - 1) / freedom
    node = min(int(position), len(options.student) - 2)
    below, above = options.student[node], options.student[node + 1]
    return math.exp(below + (above - below) * (position - node))


@inlined
def _plain_level(readings: Readings, problem: Problem, noise: Noise, misfit: float) -> None:
    """s² = (K + Σ(r/σ)²) / (K + N − P). Unweighted picks are scaled by their residuals alone."""
    data = 0.0
    for reading in readings:
        data += reading.inlier / reading.repeats
    spare = max(data * (1 - problem.unknowns / noise.kept), 0.0)
    prior = problem.prior_weight
    prior = _PLAIN_BELIEF * problem.stated if math.isnan(prior) else prior
    prior = _LEAST_BELIEF if prior + spare < 1 else prior
    noise.pick.belief, noise.pick.freedom = prior, prior + spare
    noise.pick.wanted = max((prior + misfit) / (prior + spare), 1e-12)


@kernel
def linear_errors(
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    profile: Profile,
    options: Options,
    origin: Origin,
) -> None:
    """Set the covariance at the solution's own depth, and what the depth profile needs."""
    focus = focus_in(origin.focus)
    if problem.plain:
        _plain_level(readings, problem, noise, descent.misfit)
    _sum_over_picks(readings, noise, profile, focus)
    line = descent.line
    add_along(profile.pick_normal, line.north, -line.east, line.precision)
    profile.sag = line.sag
    profile.range_km = plausible_km(readings, problem, focus)
    solve_all(readings, problem, noise, descent, focus, False)

    for_picks = noise.pick.wanted / noise.pick.value
    for_model = max(noise.model.wanted, 1.0) / noise.model.value if noise.n_terms else 1.0
    picks, model, total = origin.pick_covariance, profile.unseen, profile.total
    pick_zz = _split_covariance(noise, descent, profile, for_picks, picks, model)
    if problem.calibrated > 0 and for_model > 1 and problem.free_epicentre:
        # Terms mend the residuals, but leave the whole cluster where it was without them.
        left_km2 = _variance_without_terms_km2(readings, problem, noise, descent, focus)
        left = (left_km2 - _across(picks)) / (_across(model) + 1e-300)
        for_model -= problem.calibrated * (for_model - min(max(left, 1.0), for_model))
    model_zz = max(model[DEPTH, DEPTH], 0.0)
    profile.widening = (for_picks * pick_zz + for_model * model_zz) / (pick_zz + model_zz)
    origin.pick_depth_share = for_picks * pick_zz / (for_picks * pick_zz + for_model * model_zz)
    for row in range(4):
        for column in range(4):
            total[row, column] = picks[row, column] + for_model * model[row, column]
            model[row, column] *= for_model - 1
    share = 1 - origin.pick_depth_share
    if problem.free_epicentre:
        share = min(max(1 - _across(picks) / _across(total), 0.0), 1.0)
    elif not problem.free_depth:
        share = 1 - picks[TIME, TIME] / total[TIME, TIME]

    # Satterthwaite's degrees of freedom, for a sum of two estimated variances.
    origin.pick_freedom = max(noise.pick.freedom, 1.0)
    origin.freedom = 1 / ((1 - share) ** 2 / origin.pick_freedom + share**2 / _MODEL_FREEDOM)
    origin.student = _student(options, origin.freedom)
    origin.pick_student = _student(options, origin.pick_freedom)
    origin.model_share, origin.pick_level = share, noise.pick.wanted
    origin.prior_weight = noise.pick.belief
    for row in range(4):
        for column in range(4):
            with_depth = total[row, DEPTH] * total[DEPTH, column] / (total[DEPTH, DEPTH] + 1e-300)
            origin.covariance[row, column] = (total[row, column] - with_depth) * (
                max(row, column) < DEPTH
            )
    origin.depth_min_km = origin.depth_max_km = focus.depth_km


@inlined
def _across(covariance: Floats) -> float:
    return float(covariance[EAST, EAST] + covariance[NORTH, NORTH])


@inlined
def _split_covariance(
    noise: Noise, descent: Descent, profile: Profile, for_picks: float, picks: Floats, model: Floats
) -> float:
    """The solution's covariance is V N V, where N has a pick part and a model part.

    What the data leave to the prior counts with the picks. Returns their own variance of depth.
    """
    solved, of_picks = noise.solved, 0.0
    for row in range(4):
        for column in range(row + 1):
            of_prior = of_picks = of_all = 0.0
            for i in range(4):
                of_prior += solved[row, i] * noise.ridges[i] * solved[i, column]
                for j in range(4):
                    both = solved[row, i] * solved[j, column]
                    of_picks += both * profile.pick_normal[i, j]
                    of_all += both * descent.normal[i, j]
            picks[row, column] = picks[column, row] = of_prior + for_picks * of_picks
            model[row, column] = model[column, row] = (of_all - of_picks) * (noise.n_terms > 0)
    return max(of_picks, 1e-300)


@inlined
def _variance_without_terms_km2(
    readings: Readings, problem: Problem, noise: Noise, descent: Descent, focus: Focus
) -> float:
    """The epicentre's variance under the whole model error. The weights are then restored."""
    variance_km2, in_force = 0.0, noise.model.value
    for level in (max(noise.model.wanted, 1.0), in_force):
        noise.model.value = level
        weigh(readings, problem, noise, False)
        form_normal_equations(readings, noise, descent)
        solve_all(readings, problem, noise, descent, focus, False)
        variance_km2 = variance_km2 or -_across(noise.solved)
    return variance_km2


@inlined
def _sum_over_picks(readings: Readings, noise: Noise, profile: Profile, focus: Focus) -> None:
    nearest_km, ranges_km, upper = math.inf, 0.0, NO_PRODUCTS
    for reading in blocks(readings):
        used = live(reading) & (reading.inlier > 0)
        nearest_km = min(nearest_km, where(used, reading.distance_km, math.inf))
        below_km = focus.depth_km + reading.elevation_km
        ranges_km += where(used, math.sqrt(reading.distance_km**2 + below_km**2), 0.0)
        level = where(reading.kind == ONSET, noise.pick.value, 1.0)
        part = where(used, reading.weight**2 * reading.pick_s2 * level * reading.repeats, 0.0)
        net = only(
            used, (reading.net_east, reading.net_north, reading.net_time, reading.net_depth, part)
        )
        upper = plus_products(upper, scaled(part, net), net)
    profile.nearest_km, profile.mean_km = lowest(nearest_km), 1e-9 + total(ranges_km) / noise.kept
    set_totals(upper, profile.pick_normal)


@kernel
def longest_km2(origin: Origin) -> float:
    """The variance along the ellipse's major axis."""
    ee, nn = origin.covariance[EAST, EAST], origin.covariance[NORTH, NORTH]
    return float((ee + nn) / 2 + math.hypot((ee - nn) / 2, origin.covariance[EAST, NORTH]))


@inlined
def add_source_side_error(problem: Problem, profile: Profile, origin: Origin) -> None:
    """Structure nearer than any station bends all rays alike, just as a move of the focus would."""
    shift_km2 = (problem.model_error * min(profile.nearest_km, _SOURCE_SIDE_KM)) ** 2
    if problem.free_depth and shift_km2 > 0:
        depth_km, more_km = origin.focus.depth_km, origin.student * math.sqrt(shift_km2)
        up_km = math.hypot(depth_km - origin.depth_min_km, more_km)
        down_km = math.hypot(origin.depth_max_km - depth_km, more_km)
        origin.pick_depth_share *= (
            (origin.depth_max_km - origin.depth_min_km) / (up_km + down_km + 1e-300)
        ) ** 2
        origin.depth_min_km = max(depth_km - up_km, problem.min_depth_km)
        origin.depth_max_km = min(depth_km + down_km, problem.max_depth_km)
        origin.covariance[DEPTH, DEPTH] += shift_km2
        profile.unseen[DEPTH, DEPTH] += shift_km2
    shift_km2 *= problem.free_epicentre
    across_km2 = origin.covariance[EAST, EAST] + origin.covariance[NORTH, NORTH] + 1e-300
    origin.model_share = 1 - (1 - origin.model_share) * across_km2 / (across_km2 + 2 * shift_km2)
    for axis in (EAST, NORTH):
        origin.covariance[axis, axis] += shift_km2
        profile.unseen[axis, axis] += shift_km2


@inlined
def add_curvature(line: Line, profile: Profile, origin: Origin) -> None:
    """A long ellipse bends about the stations: add the second moment of its sag, x² / 2R.

    Beside a line of them it bends about the line, which moves it little or not at all along that.
    """
    covariance, east, north = origin.covariance, line.east, line.north
    if not line.exists:
        sag_km2 = _sag_km2(longest_km2(origin), 0.5 / profile.mean_km)
        covariance[EAST, EAST] += sag_km2
        covariance[NORTH, NORTH] += sag_km2
        return
    across_km2, most = variance_along(covariance, north, -east), 0.5 / profile.mean_km
    add_along(covariance, east, north, _sag_km2(across_km2, min(abs(profile.sag), most)))
    add_along(covariance, north, -east, _sag_km2(longest_km2(origin), most))


@inlined
def _sag_km2(variance_km2: float, per_km: float) -> float:
    """The second moment of per_km × x² for a Gaussian x; a circle sags no more than it is wide."""
    return variance_km2 * min(3 * variance_km2 * per_km**2, 1.0)
