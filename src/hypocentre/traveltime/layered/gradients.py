"""Exact rays in flat layers whose speed is linear in depth; also PmP, SmS and Rg.

Rays are arcs of circles (Slotnick 1959). One is named by `a`, where sqrt(fastest² + a²) is the
speed at which it would run level and `fastest` is the highest speed that it must cross. A path
that falls short of the sensor may run level for the rest of the way, at its fastest depth. That
makes head waves, and fills the shadow of a slow zone with the wave diffracted along its top.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows, inlined, kernel
from hypocentre.phases import LG, PG, PMP, RG, SG, SMS, P, S

_MICRON_KM = 1e-9
# An `a` that is level, yet divides safely; also the rounding of a speed.
_LEVEL_KM_S = 1e-9


class Slab(Record):
    """A layer. The first and the last are of constant speed, and without end."""

    top_km: float
    bottom_km: float
    top_km_s: float
    gradient: float  # km/s per km
    branch: int  # of the waves that bottom in it: PG, PB or PN


class Profile(NamedTuple):
    """A 1-D model for kernels.

    `slabs` has a row for P and one for S. If the speed anywhere falls with depth, two more rows
    hold the model upside down, for the rays that turn in a lid above both of their ends.
    """

    slabs: Sequence[Rows[Slab]]
    moho_km: float  # infinite if there is no mantle
    rg_km_s: float
    jumps_km: Floats  # the depths at which a speed jumps


NO_PROFILE = Profile(cast(Any, Slab.zeros(0, 0)), math.inf, math.nan, np.empty(0))


@inlined
def speed_at(slab: Slab, depth_km: float) -> float:
    return slab.top_km_s + slab.gradient * (depth_km - slab.top_km)


@kernel
def profile_arrival(
    model: Profile, phase: int, distance_km: float, depth_km: float, sensor_km: float
) -> tuple[float, float, float, int]:
    """Time, dT/dΔ, dT/dh and branch of a crustal phase; the time is NaN where there is none."""
    # A point on an interface is moved a micron up, and no ray is quite level or upright.
    lower_km = max(depth_km, sensor_km) - _MICRON_KM
    upper_km = min(depth_km, sensor_km) - 2 * _MICRON_KM
    distance_km = max(distance_km, _MICRON_KM)
    if phase >= PMP and not (lower_km < model.moho_km and (phase == RG or model.moho_km < 1e9)):
        return math.nan, 0.0, 0.0, phase
    if phase == RG:
        return distance_km / model.rg_km_s, 1 / model.rg_km_s, 0.0, RG
    wave = int(phase == SMS or S <= phase <= LG)
    wanted = PMP if phase >= PMP else (SG if phase == LG else phase) - wave * S
    slabs = model.slabs[wave]
    floor_km = model.moho_km if wanted == PMP else lower_km
    fastest, source_km_s, branch = 0.0, 0.0, PG
    for slab in slabs:
        if slab.bottom_km > upper_km and slab.top_km < floor_km:
            ends_km = max(slab.top_km, upper_km), min(slab.bottom_km, floor_km)
            fastest = max(fastest, speed_at(slab, ends_km[0]), speed_at(slab, ends_km[1]))
            branch = PG if wanted == PG else slab.branch
        if slab.top_km < depth_km - _MICRON_KM:
            source_km_s = speed_at(slab, depth_km)
    time_s, along_s_km = math.inf, 0.0
    leaves = -1.0 if wanted == PMP or depth_km < sensor_km else 1.0
    if wanted == P or wanted == PMP or wanted == branch:  # noqa: SIM109
        straight = fastest * (2 * floor_km - upper_km - lower_km) / distance_km
        ray = (upper_km, lower_km, floor_km, fastest, distance_km)
        time_s, along_s_km = _shoot(slabs, ray, straight, -1.0, 0.0, False)
    for row in range(wave, len(model.slabs) * (wanted != PMP), 2):
        ends_km = (upper_km, lower_km) if row < 2 else (-lower_km, -upper_km)
        diving = _dive(model.slabs[row], ends_km, fastest, distance_km, wanted, time_s)
        if diving[0] < time_s:
            time_s, along_s_km, branch = diving
            leaves = -1.0 if row < 2 else 1.0
    down_s_km = leaves * math.sqrt(max(1 / source_km_s**2 - along_s_km**2, 0.0))
    branch = phase if phase >= LG else branch + wave * S
    return math.nan if time_s == math.inf else time_s, along_s_km, down_s_km, branch


@kernel
def _dive(
    slabs: Rows[Slab],
    ends_km: tuple[float, float],
    fastest: float,
    distance_km: float,
    wanted: int,
    to_beat_s: float,
) -> tuple[float, float, int]:
    """Time, dT/dΔ and branch of the earliest ray that turns or runs level below both ends."""
    upper_km, lower_km = ends_km
    best = (to_beat_s, 0.0, 0)
    # The thickness that the legs cross, and its integral of speed. Legs at their mean speed are
    # the shortest and the quickest that they can be (Jensen), which rules out most layers.
    crossed_km, summed = 0.0, 0.0
    for index in range(len(slabs)):
        slab = slabs[index]
        top_km, floor_km = max(slab.top_km, upper_km), max(slab.top_km, lower_km)
        between_km = max(min(slab.bottom_km, lower_km) - top_km, 0.0)
        crossed_km += between_km
        summed += between_km * speed_at(slab, top_km + between_km / 2)
        if slab.bottom_km <= lower_km:
            continue
        top_km_s, bottom_km_s = speed_at(slab, floor_km), speed_at(slab, slab.bottom_km)
        fastest, apex = max(fastest, top_km_s), max(top_km_s, bottom_km_s)
        mean_km_s, gradient = summed / crossed_km, max(slab.gradient, 0.0)
        if (
            (gradient > 0 or slab.top_km > lower_km)
            and apex > fastest - _LEVEL_KM_S
            and (wanted == P or wanted == slab.branch)
            and (distance_km / apex) ** 2 + (crossed_km / mean_km_s) ** 2 < best[0] ** 2
        ):
            deepest = math.sqrt(max(apex**2 - fastest**2, _LEVEL_KM_S**2))
            room_km = distance_km - summed / _steepness(deepest, fastest, mean_km_s)
            below = slabs[min(index + 1, len(slabs) - 1)]
            goes_on = below.top_km_s > apex - _LEVEL_KM_S and (
                wanted == P or wanted == below.branch
            )
            if room_km >= 0:
                ray = (upper_km, lower_km, floor_km, fastest, distance_km)
                start = max(min(deepest, room_km * gradient / 2), _LEVEL_KM_S)
                found = _shoot(slabs, ray, start, gradient, top_km_s, goes_on and start == deepest)
                if found[0] < best[0]:
                    best = (found[0], found[1], slab.branch)
        fastest = max(fastest, apex)
        crossed_km += 2 * (slab.bottom_km - floor_km)
        summed += (slab.bottom_km - floor_km) * (top_km_s + bottom_km_s)
    return best


@kernel
def _shoot(
    slabs: Rows[Slab],
    ray: tuple[float, float, float, float, float],
    steepest: float,
    gradient: float,
    floor_km_s: float,
    goes_on: bool,
) -> tuple[float, float]:
    """Time and dT/dΔ of a path whose legs meet at a floor, by Newton's method from `steepest`.

    With a positive `gradient` it turns below the floor, where the speed starts at `floor_km_s`;
    with zero it is a head wave; with a negative one it is direct or reflected, and the offset is
    concave in 1 / a. The time is infinite if every such path overshoots, or if all fall short
    and the layer below, to which the model `goes_on` no slower, will do better.
    """
    upper_km, lower_km, floor_km, fastest, distance_km = ray
    a, settled, last = steepest, False, gradient == 0
    offset_km = time_s = 0.0
    for iteration in range(40):
        offset_km = offset_per_a = time_s = 0.0
        for slab in slabs:
            if slab.top_km >= floor_km:
                break
            for count in range(1, 3):
                top_km = max(slab.top_km, upper_km if count == 1 else lower_km)
                bottom_km = min(slab.bottom_km, lower_km if count == 1 else floor_km)
                if bottom_km > top_km:
                    above, below = speed_at(slab, top_km), speed_at(slab, bottom_km)
                    a_above, a_below = _steepness(a, fastest, above), _steepness(a, fastest, below)
                    product = a_above * a_below
                    per = (bottom_km - top_km) * (above + below) / ((a_above + a_below) * product)
                    across_km = per * product
                    offset_km += count * across_km
                    offset_per_a -= count * per * a
                    if last:
                        squared = (across_km**2 + (bottom_km - top_km) ** 2) / (above * below)
                        time_s += count * _arc_s(math.sqrt(squared), slab.gradient)
        if gradient > 0:
            a_floor = _steepness(a, fastest, floor_km_s)
            offset_km += 2 * a_floor / gradient
            offset_per_a += 2 * a / (a_floor * gradient)
            if last:
                time_s += _arc_s(2 * a_floor / (gradient * floor_km_s), gradient)
        if last:
            break
        short_km, before = distance_km - offset_km, a
        a += short_km / offset_per_a
        if gradient < 0:
            a = max(before**2 / (2 * before - a), _LEVEL_KM_S)
        elif (short_km < 0 and before == _LEVEL_KM_S) or (
            short_km >= 0 and goes_on and not iteration
        ):
            return math.inf, 0.0
        elif short_km >= 0 and before == steepest:
            a, last = before, True
        elif not offset_per_a > 0:
            a, last = _LEVEL_KM_S, True
        else:
            a = min(max(a, _LEVEL_KM_S), steepest)
        # The time is stationary in `a`, so its error is about the square of this fraction.
        moved = abs(short_km * (a * a - before * before)) / (fastest**2 + a * a)
        settled = not last and moved <= 1e-6 * (distance_km + floor_km - upper_km)
        settled &= gradient < 0 or _LEVEL_KM_S < a < steepest
        last |= settled or iteration == 38
    along_s_km = 1 / math.sqrt(fastest**2 + a * a)
    if not (settled or offset_km <= distance_km):
        return math.inf, 0.0
    return time_s + along_s_km * (distance_km - offset_km), along_s_km


@inlined
def _steepness(a: float, fastest: float, speed_km_s: float) -> float:
    """The ray's cosine from the vertical, times the speed at which it would run level."""
    return math.sqrt(a * a + max(fastest - speed_km_s, 0.0) * (fastest + speed_km_s))


@kernel
def _arc_s(chord_s: float, gradient: float) -> float:
    """The time along an arc, from its chord over the geometric mean of the speeds at its ends."""
    y = 0.5 * abs(gradient) * chord_s
    if y < 0.1:
        return chord_s * (1 - y * y * (1 / 6 - y * y * (3 / 40 - y * y * (5 / 112))))
    return chord_s * math.log(y + math.sqrt(y * y + 1)) / y
