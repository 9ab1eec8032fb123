"""The depth interval, and the part of the covariance that goes with depth.

Where the misfit is a parabola in depth these are the linear ones. Elsewhere the profile is read as
a probability density in depth: the interval spans its most probable part, and the covariance is
its second moment about the solution. The two agree on a parabola.
"""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.location.solver.appraisal.profile import NEGLIGIBLE
from hypocentre.location.solver.records import DEPTH, EAST, NORTH, TIME, Options, Origin
from hypocentre.location.solver.state import SLICES, Problem, Profile

# Another place is judged by the two-dimensional limit, about this many times the one-dimensional.
RIVAL_FACTOR = 1.7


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
