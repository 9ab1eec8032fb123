"""One ray through flat layers whose speed is linear in depth: its offset, its time, and its aim.

Rays are arcs of circles (Slotnick 1959). One is named by `a`, where sqrt(fastest² + a²) is the
speed at which it would run level and `fastest` is the highest speed that it must cross. A path
that falls short of the sensor may run level for the rest of the way, at its fastest depth. That
makes head waves, and fills the shadow of a slow zone with the wave diffracted along its top.

The kernels take one ray, or a block of them from one source (see `jit.lanes`).
"""

import math
from typing import Annotated, NamedTuple

from hypocentre.jit import Record, Rows, inlined
from hypocentre.jit.lanes import any_of, negated, single, where

# An `a` that is level, yet divides safely; also the rounding of a speed.
LEVEL_KM_S = 1e-9
# Rays are aimed in 32 bits, so offsets that agree to this part are the same.
SAME_OFFSET = 1e-5

_OfWaves = Annotated[tuple[float, float], ("f8", (2,))]  # P and S


class Slab(Record):
    """A layer. The first and the last are of constant speed, and without end."""

    top_km: float
    bottom_km: float
    top_km_s: _OfWaves
    gradient: _OfWaves  # km/s per km
    # Of the rays that turn in it, a deeper one may fall shorter, by at most this on each leg; and
    # by this more for each km that the leg has in the first slab.
    fold_km: _OfWaves
    fold_km_km: _OfWaves
    branch: int  # of the waves that bottom in it: PG, PB or PN


class Ends(NamedTuple):
    """The depths of a ray's two ends, their distance apart, and its wave."""

    upper_km: float
    lower_km: float
    distance_km: float
    s_wave: bool


class Aim(NamedTuple):
    """A family of paths whose legs meet at a floor, and the `a` from which to search it.

    With a positive `gradient` they turn below the floor, where the speed starts at `floor_km_s`.
    With zero they are head waves, and with a negative one they are direct or reflected.
    """

    floor_km: float
    floor_km_s: float
    gradient: float
    fastest: float
    steepest: float
    start: float


@inlined
def of_wave(pair: tuple[float, float], s_wave: bool) -> float:
    return where(s_wave, pair[1], pair[0])


@inlined
def speed_at(slab: Slab, s_wave: bool, depth_km: float) -> float:
    below_km = depth_km - slab.top_km
    return of_wave(slab.top_km_s, s_wave) + of_wave(slab.gradient, s_wave) * below_km


@inlined
def excess(fastest: float, speed_km_s: float) -> float:
    """fastest² − speed². With a² added, its root is the ray's cosine times its level speed."""
    return max(fastest - speed_km_s, 0.0) * (fastest + speed_km_s)


@inlined
def _span_km(slab: Slab, ends: Ends, floor_km: float, count: int) -> tuple[float, float]:
    """The top and bottom of the part of a slab that a path crosses `count` times, once or twice."""
    top_km = min(max(slab.top_km, ends.upper_km if count == 1 else ends.lower_km), slab.bottom_km)
    return top_km, max(min(slab.bottom_km, ends.lower_km if count == 1 else floor_km), top_km)


@inlined
def legs_offset(
    slabs: Rows[Slab], ends: Ends, floor_km: float, fastest: float, a: float, wanted: bool
) -> tuple[float, float]:
    """The offset of both legs down to the floor, X = Σ h (v₁ + v₂) / (A₁ + A₂), and dX/da."""
    s_wave, offset_km, per_a = ends.s_wave, 0.0, 0.0
    for slab in slabs:
        if not any_of(wanted & (slab.top_km < floor_km)):
            break
        for count in range(1, 3):
            top_km, bottom_km = _span_km(slab, ends, floor_km, count)
            if any_of(wanted & (bottom_km > top_km)):
                above, below = speed_at(slab, s_wave, top_km), speed_at(slab, s_wave, bottom_km)
                a_above = math.sqrt(a * a + single(excess(fastest, above), a))
                a_below = math.sqrt(a * a + single(excess(fastest, below), a))
                weight = single(count * (bottom_km - top_km) * (above + below), a)
                per = weight / ((a_above + a_below) * a_above * a_below)
                offset_km, per_a = offset_km + per * a_above * a_below, per_a - per * a
    return offset_km, per_a


@inlined
def shoot(slabs: Rows[Slab], ends: Ends, aim: Aim, wanted: bool) -> tuple[float, float]:
    """Time and dT/dΔ of the path that reaches the sensor; infinite if all of them overshoot."""
    a, settled = _find_ray(slabs, ends, aim, wanted)
    s_wave, squared = ends.s_wave, (a + 0 * aim.fastest) ** 2
    turns = aim.gradient > 0
    gradient = where(turns, aim.gradient, 1.0)
    offset_km = where(turns, 2 * math.sqrt(squared + excess(aim.fastest, aim.floor_km_s)), 0.0)
    offset_km /= gradient
    time_s = _arc_s(offset_km / aim.floor_km_s, gradient, wanted)
    for slab in slabs:
        if not any_of(wanted & (slab.top_km < aim.floor_km)):
            break
        for count in range(1, 3):
            top_km, bottom_km = _span_km(slab, ends, aim.floor_km, count)
            if any_of(wanted & (bottom_km > top_km)):
                above, below = speed_at(slab, s_wave, top_km), speed_at(slab, s_wave, bottom_km)
                both = math.sqrt(squared + excess(aim.fastest, above))
                both += math.sqrt(squared + excess(aim.fastest, below))
                across_km = (bottom_km - top_km) * (above + below) / both
                chord_s = math.sqrt((across_km**2 + (bottom_km - top_km) ** 2) / (above * below))
                time_s += count * _arc_s(chord_s, of_wave(slab.gradient, s_wave), wanted)
                offset_km += count * across_km
    along_s_km = 1 / math.sqrt(aim.fastest**2 + squared)
    reaches = wanted & (settled | (offset_km <= ends.distance_km * (1 + 3 * SAME_OFFSET)))
    time_s += along_s_km * (ends.distance_km - offset_km)
    return where(reaches, time_s, math.inf), along_s_km


@inlined
def _find_ray(slabs: Rows[Slab], ends: Ends, aim: Aim, wanted: bool) -> tuple[float, bool]:
    """`a` by Newton's method, and whether that ray lands; if none does, the nearest to landing."""
    a, steepest = single(aim.start, wanted), single(aim.steepest, wanted)
    distance_km, level = single(ends.distance_km, a), single(LEVEL_KM_S, a)
    turns, going = aim.gradient > 0, wanted & (aim.gradient != 0)
    turning = single(where(turns, 2 / where(turns, aim.gradient, 1.0), 0.0), a)
    at_floor, fastest2 = single(excess(aim.fastest, aim.floor_km_s), a), single(aim.fastest**2, a)
    # The time is stationary in `a`, so its error is about the square of a step's relative size.
    enough_km = single(1e-6 * (ends.distance_km + aim.floor_km - ends.upper_km), a)
    settled = wanted & negated(wanted)
    for _ in range(40):
        if not any_of(going):
            break
        offset_km, per_a = legs_offset(slabs, ends, aim.floor_km, aim.fastest, a, going)
        a_floor = math.sqrt(a * a + at_floor)
        short_km, slope = distance_km - offset_km - turning * a_floor, per_a + turning * a / a_floor
        step = short_km / slope
        # A direct ray's offset is concave in 1 / a.
        next_a = where(turns, min(a + step, steepest), a * a / (a - step))
        folded = turns & negated(slope > 0)
        next_a = max(where(folded, where(short_km > 0, steepest, level), next_a), level)
        stuck = turns & where(short_km >= 0, a == steepest, folded | (a == level))
        next_a = where(stuck & (short_km >= 0), a, next_a)
        found = abs(short_km * (next_a * next_a - a * a)) <= enough_km * (fastest2 + next_a**2)
        found &= negated(turns) | ((level < next_a) & (next_a < steepest))
        a, settled = where(going, next_a, a), settled | (going & found)
        going &= negated(found | stuck)
    return a, settled


@inlined
def _arc_s(chord_s: float, gradient: float, wanted: bool) -> float:
    """The time along an arc, from its chord over the geometric mean of the speeds at its ends."""
    y = 0.5 * abs(gradient) * chord_s
    y2 = y * y
    series = 5 / 112 - y2 * (35 / 1152 - y2 * (63 / 2816 - y2 * (231 / 13312)))
    ratio = 1 - y2 * (1 / 6 - y2 * (3 / 40 - y2 * series))  # asinh(y) / y
    if any_of(wanted & (y > 0.25)):
        ratio = where(y > 0.25, math.log(y + math.sqrt(y2 + 1)) / max(y, 0.25), ratio)
    return chord_s * ratio
