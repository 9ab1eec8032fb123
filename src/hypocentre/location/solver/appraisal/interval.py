"""The depth interval, and the part of the covariance that goes with depth.

Where the misfit is a parabola in depth these are the linear ones. Elsewhere the profile is read as
a probability density in depth: the interval spans its most probable part, and the covariance is
its second moment about the solution. The two agree on a parabola.
"""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import (
    WIDTH,
    Stripes,
    block,
    blocks,
    highest,
    indices,
    leading,
    stripes_on_stack,
    total,
    where,
)
from hypocentre.location.solver.appraisal.profile import NEGLIGIBLE
from hypocentre.location.solver.matrices import NO_PRODUCTS, plus_products, scaled, set_totals
from hypocentre.location.solver.records import DEPTH, EAST, NORTH, TIME, Options, Origin
from hypocentre.location.solver.state import MOST_STOPS, Offset, Problem, Profile

# Another place is judged by the two-dimensional limit, about this many times the one-dimensional.
RIVAL_FACTOR = 1.7
_SLICES = 8  # between two stops; whole blocks


class _Slice(Offset):
    """A thin part of the depth profile, read as a probability."""

    density: float
    width_km: float


_new_slices = stripes_on_stack(_Slice, 2 * (MOST_STOPS + 1) * _SLICES)


@kernel
def add_depth_errors(problem: Problem, profile: Profile, options: Options, origin: Origin) -> None:
    """Set the depth interval, and add the part of the covariance that goes with depth."""
    swept, whole, depth_km = profile.at_best, profile.total, origin.focus.depth_km
    per_km2 = 1 / whole[DEPTH, DEPTH]
    east, north = whole[EAST, DEPTH] * per_km2, whole[NORTH, DEPTH] * per_km2
    later_s_km = whole[TIME, DEPTH] * per_km2
    variance_km2 = profile.widening / swept[DEPTH, DEPTH]
    up_km = down_km = linear_km = origin.student * math.sqrt(variance_km2)
    linear = profile.regular and profile.open[0] and profile.open[1]
    if not linear:
        # Student's t is taken as a wider Gaussian that has the same confidence limit.
        tails = (origin.student / math.exp(options.student[0])) ** 2
        slices, mass = _slice(problem, profile, origin, tails * profile.widening, _new_slices())
        up_km, down_km = _most_probable(slices, options.confidence * mass)
        linear = max(abs(up_km - linear_km), abs(down_km - linear_km)) < 0.1 * linear_km
        moments = NO_PRODUCTS
        for part in blocks(slices):
            # The profile follows the weights' slope with depth, and the bars their own.
            offset = (
                part.east_km + (east + swept[EAST, DEPTH]) * part.depth_km,
                part.north_km + (north + swept[NORTH, DEPTH]) * part.depth_km,
                part.time_s + (later_s_km + swept[TIME, DEPTH]) * part.depth_km,
                part.depth_km,
                part.depth_km,
            )
            moments = plus_products(moments, scaled(part.density * part.width_km, offset), offset)
        set_totals(moments, profile.moments)
        for row in range(0 if linear else 4):
            for column in range(4):
                origin.covariance[row, column] += profile.moments[row, column] / (mass * tails)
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
    problem: Problem, profile: Profile, origin: Origin, variance: float, room: Stripes[_Slice]
) -> tuple[Stripes[_Slice], float]:
    """Cut the profile into thin slices; return them, and their total probability.

    The root of the rise is interpolated, which is exact for a parabola. Where the walk ended
    short of a bound, it is carried on in the same way. The prior is flat out to the network's
    range and then falls, or a few picks would put most of the probability in the deep mantle.
    """
    limit = profile.widening * origin.student**2
    count, mass = 0, 1e-300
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
            width_km = abs(far_factor * far.depth_km - near_factor * near.depth_km) / _SLICES
            for number in range(_SLICES // WIDTH):
                part, share = block(room, count), (indices(number) + 0.5) * (1 / _SLICES)
                of_near, of_far = near_factor * (1 - share), far_factor * share
                part.east_km = of_near * near.east_km + of_far * far.east_km
                part.north_km = of_near * near.north_km + of_far * far.north_km
                part.time_s = of_near * near.time_s + of_far * far.time_s
                part.depth_km = of_near * near.depth_km + of_far * far.depth_km
                root = near_root + share * (far_root - near_root)
                away = (
                    part.east_km**2 + part.north_km**2 + part.depth_km**2
                ) * profile.range_km**-2
                part.density = math.exp(max(root * root * (-0.5 / variance), -700.0)) / (
                    1 + away**3
                )
                part.width_km = width_km
                count, mass = count + 1, mass + part.density * width_km
    return leading(room, count * WIDTH), total(mass)


@inlined
def _most_probable(slices: Stripes[_Slice], wanted: float) -> tuple[float, float]:
    """How far up and down the densest slices reach, whose mass adds up to `wanted`."""
    low, high = 0.0, 1.0
    for _ in range(12):
        density, mass = (low + high) / 2, 0.0
        for part in blocks(slices):
            mass += where(part.density >= density, part.density * part.width_km, 0.0)
        enough = total(mass) >= wanted
        low, high = where(enough, density, low), where(enough, high, density)
    up_km = down_km = 0.0
    for part in blocks(slices):
        # A depth as likely as any other on a plateau must not be left out by chance.
        inside = part.density >= min(low, 0.5)
        up_km = max(up_km, where(inside, part.width_km * 0.5 - part.depth_km, 0.0))
        down_km = max(down_km, where(inside, part.width_km * 0.5 + part.depth_km, 0.0))
    return highest(up_km) * (1 + 1e-9), highest(down_km) * (1 + 1e-9)


@inlined
def add_outer(origin: Origin, offset: tuple[float, float, float, float], weight: float) -> None:
    for row in range(4):
        for column in range(4):
            origin.covariance[row, column] += weight * offset[row] * offset[column]
