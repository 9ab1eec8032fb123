"""Error bars: the parts of the picks and of the model, then the covariance and depth interval.

The weights follow the residuals, which may show less model error than expected. Most of a model's
error moves the focus without showing, so the bars take that part back up to its stated size.

Where the misfit is a parabola in depth the bars are the linear ones. Elsewhere the profile is read
as a probability density in depth: the interval spans its most probable part, and the covariance is
its second moment about the solution. The two agree on a parabola.
"""

import math

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.appraisal.profile import NEGLIGIBLE
from hypocentre.location.solver.geometry import focus_in
from hypocentre.location.solver.noise.review import plausible_km, solve_all
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NORTH,
    ONSET,
    TIME,
    Focus,
    Options,
    Origin,
    Reading,
)
from hypocentre.location.solver.state import SLICES, Descent, Noise, Problem, Profile

# Jordan and Sverdrup's (1981) belief in stated errors, and that in defaults where nothing is spare.
_PLAIN_BELIEF, _LEAST_BELIEF = 8.0, 2.0
# However many the readings, the shape of the model's errors is a guess, and so is their effect.
_MOST_MODEL_FREEDOM = 10.0
# Structure that all rays cross alike reaches about as far as the lithosphere is thick.
_SOURCE_SIDE_KM = 150.0
# Another place is judged by the two-dimensional limit, about this many times the one-dimensional.
RIVAL_FACTOR = 1.7


@kernel
def _student(options: Options, freedom: float) -> float:
    position = (len(options.student) - 1) / freedom
    node = min(int(position), len(options.student) - 2)
    below, above = options.student[node], options.student[node + 1]
    return math.exp(below + (above - below) * (position - node))


@inlined
def _plain_level(readings: Rows[Reading], problem: Problem, noise: Noise, misfit: float) -> None:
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
    readings: Rows[Reading],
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
    profile.range_km = plausible_km(readings, problem, focus)
    solve_all(readings, problem, noise, descent, focus, False)

    # The solution's covariance is V N V, where N is the sum of a pick part and a model part.
    for_picks = noise.pick.wanted / noise.pick.value
    for_model = max(noise.model.wanted, 1.0) / noise.model.value if noise.n_terms else 1.0
    picks, total, solved = origin.pick_covariance, profile.total, noise.solved
    pick_zz = model_zz = model_across = 1e-300
    for row in range(4):
        for column in range(row + 1):
            of_prior = of_picks = of_all = 0.0
            for i in range(4):
                of_prior += solved[row, i] * noise.ridges[i] * solved[i, column]
                for j in range(4):
                    both = solved[row, i] * solved[j, column]
                    of_picks += both * profile.pick_normal[i, j]
                    of_all += both * descent.normal[i, j]
            of_model = (of_all - of_picks) * (noise.n_terms > 0)
            own = of_prior + for_picks * of_picks
            picks[row, column] = picks[column, row] = own
            total[row, column] = total[column, row] = own + for_model * of_model
            profile.unseen[row, column] = profile.unseen[column, row] = (for_model - 1) * of_model
            if row == column == DEPTH:
                pick_zz, model_zz = max(of_picks, 1e-300), max(of_model, 0.0)
            model_across += for_model * of_model * (row == column and row <= NORTH)
    profile.widening = (for_picks * pick_zz + for_model * model_zz) / (pick_zz + model_zz)
    origin.pick_depth_share = for_picks * pick_zz / (for_picks * pick_zz + for_model * model_zz)
    share = 1 - origin.pick_depth_share
    if problem.free_epicentre:
        share = min(max(model_across / (total[EAST, EAST] + total[NORTH, NORTH]), 0.0), 1.0)
    elif not problem.free_depth:
        share = 1 - picks[TIME, TIME] / total[TIME, TIME]

    # Satterthwaite's degrees of freedom, for a sum of two estimated variances.
    origin.pick_freedom = max(noise.pick.freedom, 1.0)
    model_freedom = min(noise.model.freedom, _MOST_MODEL_FREEDOM)
    origin.freedom = 1 / ((1 - share) ** 2 / origin.pick_freedom + share**2 / model_freedom)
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
def _sum_over_picks(readings: Rows[Reading], noise: Noise, profile: Profile, focus: Focus) -> None:
    for row in range(4):
        for column in range(4):
            profile.pick_normal[row, column] = 0.0
    profile.nearest_km, profile.mean_km = math.inf, 1e-9
    for reading in readings:
        if reading.inlier:
            profile.nearest_km = min(profile.nearest_km, reading.distance_km)
            below_km = focus.depth_km + reading.elevation_km
            profile.mean_km += math.sqrt(reading.distance_km**2 + below_km**2) / noise.kept
            level = noise.pick.value if reading.kind == ONSET else 1.0
            part = reading.weight**2 * reading.pick_s2 * level * reading.repeats
            for row in range(4):
                for column in range(4):
                    profile.pick_normal[row, column] += (
                        part * reading.net[row] * reading.net[column]
                    )


@kernel
def add_depth_errors(problem: Problem, profile: Profile, options: Options, origin: Origin) -> None:
    """Set the depth interval, and add the part of the covariance that goes with depth."""
    swept, total, depth_km = profile.at_best, profile.total, origin.focus.depth_km
    per_km2 = 1 / total[DEPTH, DEPTH]
    east, north = total[EAST, DEPTH] * per_km2, total[NORTH, DEPTH] * per_km2
    later_s_km = total[TIME, DEPTH] * per_km2
    variance_km2 = profile.widening / swept[DEPTH, DEPTH]
    up_km = down_km = linear_km = origin.student * math.sqrt(variance_km2)
    linear = profile.regular and profile.open[0] and profile.open[1]
    if not linear:
        # Student's t is taken as a wider Gaussian that has the same confidence limit.
        tails = (origin.student / math.exp(options.student[0])) ** 2
        count, mass = _slice(problem, profile, origin, tails * profile.widening)
        up_km, down_km = _most_probable(profile, count, options.confidence * mass)
        linear = max(abs(up_km - linear_km), abs(down_km - linear_km)) < 0.1 * linear_km
        for index in range(0 if linear else count):
            part = profile.slices[index]
            # The profile follows the weights' slope with depth, and the bars their own.
            offset = (
                part.east_km + (east + swept[EAST, DEPTH]) * part.depth_km,
                part.north_km + (north + swept[NORTH, DEPTH]) * part.depth_km,
                part.time_s + (later_s_km + swept[TIME, DEPTH]) * part.depth_km,
                part.depth_km,
            )
            add_outer(origin, offset, part.mass / (mass * tails))
    if linear:
        up_km = down_km = linear_km
        add_outer(origin, (east, north, later_s_km, 1.0), variance_km2)
    origin.depth_min_km = max(depth_km - up_km, problem.min_depth_km)
    origin.depth_max_km = min(depth_km + down_km, problem.max_depth_km)
    # A blast is at the surface itself, however little of the probability lies there.
    if not profile.open[0] and profile.n_stops[0]:
        rise = profile.stops[0, profile.n_stops[0] - 1].rise
        if rise < RIVAL_FACTOR * profile.widening * origin.student**2:
            origin.depth_min_km = problem.min_depth_km


@kernel
def longest_km2(origin: Origin) -> float:
    """The variance along the ellipse's major axis."""
    ee, nn = origin.covariance[EAST, EAST], origin.covariance[NORTH, NORTH]
    return float((ee + nn) / 2 + math.hypot((ee - nn) / 2, origin.covariance[EAST, NORTH]))


@inlined
def add_source_side_error(problem: Problem, profile: Profile, origin: Origin) -> None:
    """Structure nearer than any station bends all rays alike, just as a move of the focus would."""
    shift_km2 = (problem.model_error * min(profile.nearest_km, _SOURCE_SIDE_KM)) ** 2
    shift_km2 *= problem.free_epicentre
    across_km2 = origin.covariance[EAST, EAST] + origin.covariance[NORTH, NORTH] + 1e-300
    origin.model_share = 1 - (1 - origin.model_share) * across_km2 / (across_km2 + 2 * shift_km2)
    for axis in (EAST, NORTH):
        origin.covariance[axis, axis] += shift_km2
        profile.unseen[axis, axis] += shift_km2


@inlined
def add_curvature(profile: Profile, origin: Origin) -> None:
    """A long ellipse bends about the stations: add the second moment of its sag, x² / 2R."""
    variance_km2 = longest_km2(origin)
    sag_km2 = variance_km2 * min(0.75 * variance_km2 / profile.mean_km**2, 1.0)
    origin.covariance[EAST, EAST] += sag_km2
    origin.covariance[NORTH, NORTH] += sag_km2


@inlined
def _slice(
    problem: Problem, profile: Profile, origin: Origin, variance: float
) -> tuple[int, float]:
    """Cut the profile into thin slices; return how many, and their total probability.

    The root of the rise is interpolated, which is exact for a parabola. Where the walk ended
    short of a bound, it is carried on in the same way. The prior is flat out to the network's
    range and then falls, or a few picks would put most of the probability in the deep mantle.
    """
    limit = profile.widening * origin.student**2
    count, total = 0, 1e-300
    for side in range(2):
        stops, n_stops = profile.stops, profile.n_stops[side]
        room_km = abs(
            (problem.max_depth_km if side else problem.min_depth_km) - origin.focus.depth_km
        )
        for index in range(n_stops + profile.open[side]):
            near, far = stops[side, max(index - 1, 0)], stops[side, min(index, n_stops - 1)]
            near_factor, far_factor = 1.0 if index else 0.0, 1.0
            if index == n_stops:
                wanted = math.sqrt(NEGLIGIBLE * limit / max(far.rise, limit))
                far_factor = max(min(wanted, room_km / abs(far.depth_km)), 1.0)
            near_root = near_factor * math.sqrt(max(near.rise, 0.0))
            far_root = far_factor * math.sqrt(max(far.rise, 0.0))
            if not min(near_root, far_root) ** 2 < NEGLIGIBLE * limit:
                continue
            width_km = abs(far_factor * far.depth_km - near_factor * near.depth_km) / SLICES
            for step in range(SLICES):
                part, share = profile.slices[count], (step + 0.5) / SLICES
                part.east_km = _between(near_factor * near.east_km, far_factor * far.east_km, share)
                part.north_km = _between(
                    near_factor * near.north_km, far_factor * far.north_km, share
                )
                part.time_s = _between(near_factor * near.time_s, far_factor * far.time_s, share)
                part.depth_km = _between(
                    near_factor * near.depth_km, far_factor * far.depth_km, share
                )
                root = near_root + share * (far_root - near_root)
                away = (part.east_km**2 + part.north_km**2 + part.depth_km**2) / profile.range_km**2
                part.density = math.exp(-0.5 * root * root / variance) / (1 + away**3)
                part.width_km = width_km
                part.mass = part.density * width_km
                count, total = count + 1, total + part.mass
    return count, total


@inlined
def _between(first: float, last: float, share: float) -> float:
    return first + share * (last - first)


@inlined
def _most_probable(profile: Profile, count: int, wanted: float) -> tuple[float, float]:
    """How far up and down the densest slices reach, whose mass adds up to `wanted`."""
    low, high = 0.0, 1.0
    for _ in range(12):
        density, mass = (low + high) / 2, 0.0
        for index in range(count):
            mass += profile.slices[index].mass * (profile.slices[index].density >= density)
        low, high = (density, high) if mass >= wanted else (low, density)
    up_km = down_km = 0.0
    for index in range(count):
        part = profile.slices[index]
        # A depth as likely as any other on a plateau must not be left out by chance.
        if part.density >= min(low, 0.5):
            up_km = max(up_km, (part.width_km / 2 - part.depth_km) * (1 + 1e-9))
            down_km = max(down_km, (part.width_km / 2 + part.depth_km) * (1 + 1e-9))
    return up_km, down_km


@inlined
def add_outer(origin: Origin, offset: tuple[float, float, float, float], weight: float) -> None:
    for row in range(4):
        for column in range(4):
            origin.covariance[row, column] += weight * offset[row] * offset[column]
