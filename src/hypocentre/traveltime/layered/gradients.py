"""The earliest ray in flat layers whose speed is linear in depth; also PmP, SmS and Rg.

Each layer has a family of rays that turn in it. A table of how far the deepest of each reaches
rules out most families, and `arcs` traces the few that are left.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.jit.lanes import any_of, negated, single, take, where
from hypocentre.phases import LG, PG, PMP, RG, SG, SMS, P, S
from hypocentre.traveltime.layered.arcs import (
    LEVEL_KM_S,
    SAME_OFFSET,
    Aim,
    Ends,
    Slab,
    excess,
    legs_offset,
    of_wave,
    shoot,
    speed_at,
)

_MICRON_KM = 1e-9
# An `a` that is upright, yet whose cube fits in 32 bits.
_UPRIGHT_KM_S = 1e9
_DIRECT, _NONE = -1, 1 << 30


class Profile(NamedTuple):
    """A 1-D model for kernels.

    If the speed anywhere falls with depth, a second row of `slabs` holds the model upside down,
    for the rays that turn in a lid above both of their ends. `legs_km` is indexed by row, slab k,
    wave and slab j, flattened. It is the offset from the bottom of j to where the deepest ray of k
    turns.
    """

    slabs: Sequence[Rows[Slab]]
    legs_km: Floats
    moho_km: float  # infinite if there is no mantle
    rg_km_s: float
    jumps_km: Floats  # the depths at which a speed jumps


NO_PROFILE = Profile(cast(Any, Slab.zeros(0, 0)), np.empty(0), math.inf, math.nan, np.empty(0))


class _End(NamedTuple):
    """An end of a ray: its slab, its speed, and the thickness and the last speed below it there."""

    slab: int
    speed_km_s: float
    below_km: float
    bottom_km_s: float


@kernel
def profile_arrival(
    model: Profile, phase: int, distance_km: float, depth_km: float, sensor_km: float, wanted: bool
) -> tuple[float, float, float, int]:
    """Time, dT/dΔ, dT/dh and branch of a crustal phase; the time is NaN where there is none."""
    # A point on an interface is moved a micron up, and no ray is quite level or upright.
    lower_km = max(depth_km, sensor_km) - _MICRON_KM
    upper_km = min(depth_km, sensor_km) - 2 * _MICRON_KM
    s_wave, in_crust = (phase == SMS) | ((phase >= S) & (phase <= LG)), lower_km < model.moho_km
    named = where(phase >= PMP, PMP, where(phase == LG, SG, phase) - where(s_wave, S, P))
    reflects = wanted & (named == PMP) & (phase != RG) & in_crust & (model.moho_km < 1e9)
    floor_km = where(reflects, model.moho_km, lower_km)
    # What goes into a named tuple is lanes from the start, since numba cannot widen one.
    fastest, source_km_s, branch = where(wanted, 0.0, 0.0), 1.0, 0 * phase + PG
    for slab in model.slabs[0]:
        top_km, bottom_km = max(slab.top_km, upper_km), min(slab.bottom_km, floor_km)
        crossed = bottom_km > top_km
        if any_of(wanted & crossed):
            speed = max(speed_at(slab, s_wave, top_km), speed_at(slab, s_wave, bottom_km))
            fastest = where(crossed, max(fastest, speed), fastest)
            branch = where(crossed & (named != PG), slab.branch, branch)
        if slab.top_km < depth_km - _MICRON_KM <= slab.bottom_km:
            source_km_s = speed_at(slab, s_wave, depth_km)

    distance_km = max(distance_km, _MICRON_KM)
    straight = min(fastest * (2 * floor_km - upper_km - lower_km) / distance_km, _UPRIGHT_KM_S)
    direct = Aim(floor_km, fastest, 0 * fastest - 1.0, fastest, straight, straight)
    time_s, along_s_km = math.inf, 0.0
    leaves = where(reflects | (depth_km < sensor_km), -1.0, 1.0)
    dives = wanted & (named != PMP)
    for row in range(len(model.slabs)):
        ends_km = (-lower_km, -upper_km) if row else (upper_km, lower_km)
        ends = Ends(ends_km[0], ends_km[1], distance_km, s_wave)
        rises = (reflects | (dives & ((named == P) | (named == branch)))) & (row == 0)
        going, tried = dives | rises, 0 * phase + _DIRECT - 1
        while any_of(going):
            aim, tried, own, more = _next_family(
                model, row, ends, named, direct, rises & going, dives & going, tried
            )
            going &= tried != _NONE
            if any_of(going):
                found_s, found_s_km = shoot(model.slabs[row], ends, aim, going)
                # Of two names for one level ray, the shallower stands.
                wins = found_s < time_s * (1 - 1e-9)
                time_s, along_s_km = min(time_s, found_s), where(wins, found_s_km, along_s_km)
                wins &= tried != _DIRECT
                branch, leaves = where(wins, own, branch), where(wins, 2.0 * row - 1, leaves)
            going &= more

    down_s_km = leaves * math.sqrt(max(1 / source_km_s**2 - along_s_km**2, 0.0))
    rg = (phase == RG) & in_crust
    time_s = where(rg, distance_km / model.rg_km_s, where(time_s == math.inf, math.nan, time_s))
    along_s_km = where(rg, 1 / model.rg_km_s, along_s_km)
    down_s_km = where(dives | reflects, down_s_km, 0.0)
    return time_s, along_s_km, down_s_km, where(phase >= LG, phase, branch + where(s_wave, S, P))


@inlined
def _end_at(slabs: Rows[Slab], s_wave: bool, depth_km: float, wanted: bool) -> _End:
    index, below_km = where(wanted, 0, 0), where(wanted, 0.0, 0.0)
    speed_km_s = bottom_km_s = below_km + 1.0
    for number in range(len(slabs)):
        slab = slabs[number]
        inside = slab.top_km <= depth_km
        if not any_of(wanted & inside):
            break
        index = where(inside, number, index)
        speed_km_s = where(inside, speed_at(slab, s_wave, depth_km), speed_km_s)
        below_km = where(inside, slab.bottom_km - depth_km, below_km)
        bottom_km_s = where(inside, speed_at(slab, s_wave, slab.bottom_km), bottom_km_s)
    return _End(index, speed_km_s, below_km, bottom_km_s)


@inlined
def _leg_km(legs_km: Floats, first: int, end: _End, apex_km_s: float) -> float:
    """The offset from an end down to where a ray turns at the speed `apex_km_s`."""
    both = math.sqrt(single(excess(apex_km_s, end.speed_km_s) + LEVEL_KM_S**2, first))
    both += math.sqrt(single(excess(apex_km_s, end.bottom_km_s), first))
    own_km = single(end.below_km * (end.speed_km_s + end.bottom_km_s), first) / both
    rest_km: float = take(legs_km, first + end.slab)
    return own_km + rest_km


@inlined
def _next_family(
    model: Profile,
    row: int,
    ends: Ends,
    named: int,
    direct: Aim,
    rises: bool,
    dives: bool,
    tried: int,
) -> tuple[Aim, int, int, bool]:
    """The next family after the one `tried` that may reach the sensor; its slab and its branch.

    Also whether yet another may. The direct ray, where it `rises`, comes first.
    """
    slabs, s_wave, distance_km = model.slabs[row], ends.s_wave, ends.distance_km
    upper = _end_at(slabs, s_wave, ends.upper_km, dives)
    lower = _end_at(slabs, s_wave, ends.lower_km, dives)
    floor_km, floor_km_s, gradient, crossed_km_s, steepest, start = direct
    fastest, count = direct.fastest, len(slabs)
    # How far the shallowest ray of the slab at hand reaches. First it is the one that leaves level.
    level = single(LEVEL_KM_S, dives)
    top_km = legs_offset(slabs, ends, ends.lower_km, fastest, level, dives)[0] + 0 * distance_km
    aloft_km = max(slabs[0].bottom_km - ends.upper_km, 0.0)
    chosen, branch = where(rises & (tried < _DIRECT), _DIRECT, _NONE), 0 * named
    more = dives & negated(dives)
    for index in range(count):
        slab, below = slabs[index], slabs[min(index + 1, count - 1)]
        reached = dives & (slab.bottom_km > ends.lower_km)
        if not any_of(reached):
            continue
        own_floor_km, rate = max(slab.top_km, ends.lower_km), of_wave(slab.gradient, s_wave)
        own_km_s = speed_at(slab, s_wave, own_floor_km)
        apex_km_s = max(own_km_s, speed_at(slab, s_wave, slab.bottom_km))
        fastest = where(reached, max(fastest, own_km_s), fastest)
        turns = rate > 0
        usable = reached & (turns | (slab.top_km > ends.lower_km))
        usable &= (apex_km_s > fastest - LEVEL_KM_S) & ((named == P) | (named == slab.branch))
        # A ray that dives on from the lower end is sooner than one that runs level from there.
        passed = usable & (lower.slab == index) & (top_km <= distance_km) & (own_km_s >= fastest)
        chosen = where(passed & (chosen == _DIRECT), _NONE, chosen)

        first = ((row * count + index) * 2 + where(s_wave, 1, 0)) * count
        bottom_km = _leg_km(model.legs_km, first, upper, apex_km_s)
        bottom_km += _leg_km(model.legs_km, first, lower, apex_km_s)
        short = bottom_km <= distance_km * where(turns, 1.0, 1 + SAME_OFFSET)
        goes_on = turns & (of_wave(below.top_km_s, s_wave) > apex_km_s - LEVEL_KM_S)
        goes_on &= (named == P) | (named == below.branch)
        fold_km = of_wave(slab.fold_km, s_wave) + aloft_km * of_wave(slab.fold_km_km, s_wave)
        may = where(short, negated(goes_on), turns & (top_km - 2 * fold_km <= distance_km))
        may &= usable & (index > tried)
        if any_of(may):
            # The legs are shortest for the deepest ray, and the arc must fit in what they leave.
            deepest = math.sqrt(max(excess(apex_km_s, fastest), LEVEL_KM_S**2))
            room = 0.5 * rate * (distance_km * (1 + SAME_OFFSET) - bottom_km)
            room += math.sqrt(excess(apex_km_s, own_km_s))
            may &= short | (room >= 0)
            more, new = more | (may & (chosen != _NONE)), may & (chosen == _NONE)
            bound = where(short, deepest, max(min(deepest, room), LEVEL_KM_S))
            between = negated(short) & (top_km < distance_km) & (fold_km < math.inf)
            guess = deepest * (distance_km - top_km) / max(bottom_km - top_km, _MICRON_KM)
            start = where(new, where(between, min(max(guess, LEVEL_KM_S), bound), bound), start)
            chosen, branch = where(new, index, chosen), where(new, slab.branch, branch)
            floor_km = where(new, own_floor_km, floor_km)
            floor_km_s = where(new, own_km_s, floor_km_s)
            gradient, steepest = where(new, max(rate, 0.0), gradient), where(new, bound, steepest)
            crossed_km_s = where(new, fastest, crossed_km_s)
        fastest = where(reached, max(fastest, apex_km_s), fastest)
        top_km = where(reached, bottom_km, top_km)
    return Aim(floor_km, floor_km_s, gradient, crossed_km_s, steepest, start), chosen, branch, more
