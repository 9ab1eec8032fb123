"""Error bars: Jordan–Sverdrup scaling, then the covariance and depth interval.

Where the misfit is a parabola in depth these are the linear ones. Elsewhere the profile is read as
a probability density in depth: the interval spans its most probable part, and the covariance is
its second moment about the solution. The two agree on a parabola.
"""

import math

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.geiger import copy_rows, eliminate
from hypocentre.location.solver.profile import NEGLIGIBLE
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NORTH,
    SLICES,
    TIME,
    Descent,
    Options,
    Origin,
    Problem,
    Profile,
    Reading,
)
from hypocentre.location.solver.weights import DEFAULT_ERRORS_WEIGHT

# Picks' worth of belief in stated errors: Jordan and Sverdrup's (1981), and more once the robust
# misfit has tested them against the residuals.
_STATED_WEIGHT, _TESTED_WEIGHT = 8.0, 30.0
# Another place is judged by the two-dimensional limit, about this many times the one-dimensional.
RIVAL_FACTOR = 1.7


@kernel
def scale_errors(
    readings: Rows[Reading], problem: Problem, descent: Descent, options: Options, origin: Origin
) -> float:
    """Set s² = (K + Σ(r/σ)²) / (K + N − P), and return the rise in misfit at the 1-D limit."""
    data = 0.0
    for reading in readings:
        data += reading.share * (reading.inlier >= 0.5)
    spare = data * (1 - problem.unknowns / descent.kept)
    prior = options.prior_weight
    if math.isnan(prior) and problem.robust:
        prior = _TESTED_WEIGHT if problem.stated and descent.level <= 1 else DEFAULT_ERRORS_WEIGHT
    elif math.isnan(prior):
        # Plain least squares on unweighted picks is scaled by its residuals alone, as of old.
        prior = _STATED_WEIGHT * problem.stated
    if prior + spare < 1:
        prior = DEFAULT_ERRORS_WEIGHT
    origin.prior_weight, origin.freedom = prior, prior + spare
    variance = max((prior + descent.misfit) / origin.freedom, 1e-12)
    origin.scale = math.sqrt(variance)
    position = (len(options.student) - 1) / origin.freedom
    node = min(int(position), len(options.student) - 2)
    below, above = options.student[node], options.student[node + 1]
    origin.student = math.exp(below + (above - below) * (position - node))
    limit: float = variance * origin.student**2
    return limit


@kernel
def errors_at_fixed_depth(
    readings: Rows[Reading], problem: Problem, descent: Descent, profile: Profile, origin: Origin
) -> None:
    """Set the covariance at the solution's own depth, from the normal equations there."""
    profile.nearest_km = math.inf
    for reading in readings:
        if reading.inlier >= 0.5:
            profile.nearest_km = min(profile.nearest_km, reading.distance_km)
    profile.range_km = max(
        problem.aperture_km, math.hypot(profile.nearest_km, origin.focus.depth_km)
    )
    # On a line of stations the linear error across it is infinite, but the true one is not.
    for axis in (EAST, NORTH):
        descent.normal[axis, axis] += (origin.scale / profile.range_km) ** 2
    eliminate(problem, descent, 0.0)
    copy_rows(descent.swept, profile.at_best, 5)
    for row in range(4):
        for column in range(4):
            solved = max(row, column) < DEPTH
            origin.covariance[row, column] = -descent.swept[row, column] * origin.scale**2 * solved
    origin.depth_min_km = origin.depth_max_km = origin.focus.depth_km


@kernel
def add_depth_errors(problem: Problem, profile: Profile, options: Options, origin: Origin) -> None:
    """Set the depth interval, and add the part of the covariance that goes with depth."""
    swept, depth_km = profile.at_best, origin.focus.depth_km
    variance_km2 = origin.scale**2 / swept[DEPTH, DEPTH]
    up_km = down_km = linear_km = origin.student * math.sqrt(variance_km2)
    linear = profile.regular and profile.open[0] and profile.open[1]
    if not linear:
        # Student's t is taken as a wider Gaussian that has the same confidence limit.
        widening = (origin.student / math.exp(options.student[0])) ** 2
        count, total = _slice(problem, profile, origin, widening * origin.scale**2)
        up_km, down_km = _most_probable(profile, count, options.confidence * total)
        linear = max(abs(up_km - linear_km), abs(down_km - linear_km)) < 0.1 * linear_km
        for index in range(0 if linear else count):
            part = profile.slices[index]
            offset = (part.east_km, part.north_km, part.time_s, part.depth_km)
            _add_outer(origin, offset, part.mass / (total * widening))
    if linear:
        up_km = down_km = linear_km
        slope = (swept[EAST, DEPTH], swept[NORTH, DEPTH], swept[TIME, DEPTH], -1.0)
        _add_outer(origin, slope, variance_km2)
    origin.depth_min_km = max(depth_km - up_km, problem.min_depth_km)
    origin.depth_max_km = min(depth_km + down_km, problem.max_depth_km)
    # A blast is at the surface itself, however little of the probability lies there.
    if not profile.open[0] and profile.n_stops[0]:
        rise = profile.stops[0, profile.n_stops[0] - 1].rise
        if rise < RIVAL_FACTOR * (origin.scale * origin.student) ** 2:
            origin.depth_min_km = problem.min_depth_km


@inlined
def _slice(
    problem: Problem, profile: Profile, origin: Origin, variance: float
) -> tuple[int, float]:
    """Cut the profile into thin slices; return how many, and their total probability.

    The root of the rise is interpolated, which is exact for a parabola. Where the walk ended
    short of a bound, it is carried on in the same way. The prior is flat out to the network's
    range and then falls, or a few picks would put most of the probability in the deep mantle.
    """
    limit = (origin.scale * origin.student) ** 2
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
def _add_outer(origin: Origin, offset: tuple[float, float, float, float], weight: float) -> None:
    for row in range(4):
        for column in range(4):
            origin.covariance[row, column] += weight * offset[row] * offset[column]
