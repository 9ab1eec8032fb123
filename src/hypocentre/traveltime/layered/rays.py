"""Exact direct and head waves in flat layers of constant speed.

The top layer extends upward and the last downward. Source and sensor may each lie in any layer.
The kernels take one ray, or a block of them from one source (see `jit.lanes`).
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows, inlined
from hypocentre.jit.lanes import any_of, negated, single, where
from hypocentre.phases import LG, PG, SG, P, S

_OfWaves = Annotated[tuple[float, float], ("f8", (2,))]  # P and S


class Layer(Record):
    """A layer of constant speed."""

    top_km: float
    upper_km: float  # with `lower_km`, its extent: the outer layers have no end
    lower_km: float
    speed_km_s: _OfWaves
    slowness_s_km: _OfWaves
    branch: int  # of the waves that bottom in it: PG, PB or PN


class Leg(Record):
    """A leg of a head wave, from a layer's top to the refractor, and its change with depth."""

    delay_s: float
    delay_s_km: float
    offset_km: float
    offset_km_km: float


# Time (s), dT/dΔ and dT/dh (s/km), and branch.
Arrival = tuple[float, float, float, int]
_MICRON_KM = 1e-9
# A direct ray is found once q is so near that the series for its time errs by less than times are
# kept to.
_NEAR, _EXACT_S = 0.1, 1e-6


class _Ray(NamedTuple):
    """The ends of a ray, and the layers that they lie in."""

    distance_km: float
    depth_km: float
    sensor_km: float
    source: int
    sensor: int
    deepest: int  # of the sensors in the block


class Layers(NamedTuple):
    """A layered model for kernels; `legs` is indexed by wave (P, S), layer and refractor."""

    layers: Rows[Layer]
    legs: Rows[Leg]


def pack_layers(top_km: Floats, vp_km_s: Floats, vs_km_s: Floats, branch: ArrayLike) -> Layers:
    """Tabulate everything about the layers that does not depend on source or sensor."""
    layers = Layer.zeros(len(top_km))
    layers["top_km"] = top_km
    layers["upper_km"], layers["lower_km"] = -math.inf, math.inf
    layers["upper_km"][1:] = layers["lower_km"][:-1] = top_km[1:]
    layers["speed_km_s"] = np.column_stack([vp_km_s, vs_km_s])
    layers["slowness_s_km"] = 1 / layers["speed_km_s"]
    layers["branch"] = branch
    legs = Leg.zeros(2, len(top_km), len(top_km))
    legs[:] = [_legs(top_km, 1 / speed) for speed in (vp_km_s, vs_km_s)]
    return Layers(layers, legs)


def _legs(top_km: Floats, slowness_s_km: Floats) -> NDArray[np.void]:
    """NaN marks a leg blocked by a layer at least as fast as the refractor."""
    count = len(top_km)
    legs = np.full((count, count), np.nan, Leg.dtype)
    thickness_km = np.diff(top_km)
    for refractor, ray_s_km in enumerate(slowness_s_km):
        squared = slowness_s_km**2 - ray_s_km**2
        vertical_s_km = np.sqrt(np.where(squared > 0, squared, np.nan))
        above, below = slice(0, refractor), slice(refractor + 1, count)
        for total, rate, per_km in (
            ("delay_s", "delay_s_km", vertical_s_km),
            ("offset_km", "offset_km_km", ray_s_km / vertical_s_km),
        ):
            crossing = per_km[:-1] * thickness_km
            legs[total][above, refractor] = np.cumsum(crossing[above][::-1])[::-1]
            legs[rate][above, refractor] = -per_km[above]
            legs[total][below, refractor] = np.cumsum([0, *crossing[below]])[: count - below.start]
            legs[rate][below, refractor] = per_km[below]
    return legs


NO_LAYERS = pack_layers(np.empty(0), np.empty(0), np.empty(0), [])


@inlined
def trace_rays(
    model: Layers, phase: int, distance_km: float, depth_km: float, sensor_km: float, wanted: bool
) -> Arrival:
    """The arrival of a crustal phase in each `wanted` lane; NaN time where there is none."""
    layers, source, sensor, deepest = model.layers, 0, 0 * phase, 0
    # A point on an interface is moved just above it, so that no ray has a leg of no length.
    while depth_km > layers[source].lower_km + 2 * _MICRON_KM:
        source += 1
    depth_km = min(depth_km, layers[source].lower_km - _MICRON_KM)
    while any_of(wanted & (sensor_km > layers[deepest].lower_km - _MICRON_KM)):
        interface_km = layers[deepest].lower_km
        below = sensor_km > interface_km + 2 * _MICRON_KM
        sensor_km = where(below, sensor_km, min(sensor_km, interface_km - _MICRON_KM))
        sensor, deepest = sensor + below, deepest + 1
    ray = _Ray(distance_km, depth_km, sensor_km, source, sensor, deepest)
    return _choose_branch(model, ray, phase, _shoot_direct(layers, ray, phase >= S, wanted), wanted)


@inlined
def _crossed_km(layer: Layer, span_km: tuple[float, float]) -> float:
    thickness_km = min(layer.lower_km, span_km[1]) - max(layer.upper_km, span_km[0])
    return max(single(thickness_km, thickness_km), 0.0)


@inlined
def _of_wave(pair: tuple[float, float], s_wave: bool) -> float:
    return where(s_wave, single(pair[1], s_wave), single(pair[0], s_wave))


@inlined
def _find_fastest(
    layers: Rows[Layer], ray: _Ray, span_km: tuple[float, float], s_wave: bool
) -> tuple[float, float, float, float]:
    """Of the layers that a direct ray crosses: the least slowness, and that layer's thickness h.

    Then Σ h r and Σ h r³, where r is a layer's speed over that one's.
    """
    least_s_km, fastest, fastest_km, first, third = 1.0, 0.0, 1.0, 0.0, 0.0
    for index in range(max(ray.source, ray.deepest) + 1):
        layer = layers[index]
        thickness_km, speed = _crossed_km(layer, span_km), _of_wave(layer.speed_km_s, s_wave)
        faster = (thickness_km > 0) & (speed > fastest)
        fastest, fastest_km = where(faster, speed, fastest), where(faster, thickness_km, fastest_km)
        least_s_km = where(faster & s_wave, layer.slowness_s_km[1], least_s_km)
        least_s_km = where(faster & negated(s_wave), layer.slowness_s_km[0], least_s_km)
        first, third = first + thickness_km * speed, third + thickness_km * speed * speed**2
    slowness_s_km = single(least_s_km, s_wave)
    return least_s_km, fastest_km, first * slowness_s_km, third * slowness_s_km**3


@inlined
def _aim(distance_km: float, fastest_km: float, first_km: float, third_km: float) -> float:
    """A guess of q, by a step of Newton's method with all layers but the fastest taken as one.

    Its offset A q / sqrt(1 + k q²) begins its series in q as theirs does.
    """
    slow_km = max(first_km - fastest_km, _MICRON_KM)  # A
    k = max((first_km - third_km) / slow_km, 1e-9)
    steepest = distance_km / first_km
    q = max(steepest, (distance_km - slow_km / math.sqrt(k)) * (1 / fastest_km))
    squared = 1 + k * q * q
    root = math.sqrt(squared)
    short_km = (distance_km - fastest_km * q) * root - slow_km * q
    return max(q + short_km / (fastest_km * root + slow_km / squared), steepest)


@inlined
def _shoot_direct(
    layers: Rows[Layer], ray: _Ray, s_wave: bool, wanted: bool
) -> tuple[float, float, float]:
    """The direct ray, by Halley's method on q, the tangent of its angle in its fastest layer.

    Its offset X(q) = Σ h r q / sqrt(1 + (1 − r²) q²) is concave, so the iteration cannot run away.
    The time is p Δ + τ. Only the first part, which may be long, needs all 64 bits.
    """
    distance_km, bottom_km = single(ray.distance_km, s_wave), max(ray.depth_km, ray.sensor_km)
    span_km = min(min(ray.depth_km, ray.sensor_km), bottom_km - _MICRON_KM), bottom_km
    level_s_km, fastest_km, first_km, third_km = _find_fastest(layers, ray, span_km, s_wave)
    least_s_km, time_s = single(level_s_km, s_wave), math.nan
    q = _aim(distance_km, fastest_km, first_km, third_km)
    for _ in range(100):
        offset = slope = bent = delay_s = 0.0
        for index in range(max(ray.source, ray.deepest) + 1):
            slowness_s_km = _of_wave(layers[index].slowness_s_km, s_wave)
            vertical = _vertical(slowness_s_km, least_s_km, q)
            inverse = 1 / math.sqrt(vertical)
            part, share = (
                _crossed_km(layers[index], span_km) * inverse,
                (slowness_s_km * inverse) ** 2,
            )
            offset, slope, bent = offset + part, slope + part * share, bent + part * share * share
            delay_s += part * vertical
        short_km = distance_km - least_s_km * q * offset
        step, cosine = short_km / (least_s_km * slope), 1 / math.sqrt(1 + q * q)
        bend = 3 * (bent - slope) / (slope * (q + 1e-20)) * step  # X'' / X' over the step
        # Time is stationary in q, so what is left of the miss is of second order; and third.
        remainder_s = 0.5 * short_km * step * least_s_km * cosine**3
        delay_s = delay_s * cosine + remainder_s * (1 - bend * (1 / 3) - step * q * cosine**2)
        # 1 − sin θ = cos² θ / (1 + sin θ), which keeps its digits for a level ray.
        time_s = level_s_km * ray.distance_km + (
            delay_s - least_s_km * distance_km * cosine**2 / (1 + q * cosine)
        )
        unsettled = abs(step) > _NEAR * (1 + q)
        unsettled |= remainder_s * step**2 > _EXACT_S * (1 + q) ** 2
        q = max(q + step / max(1 + 0.5 * bend, 0.5), distance_km / first_km)
        if not any_of(wanted & unsettled):
            break
    cosine = 1 / math.sqrt(1 + q * q)
    vertical = _vertical(_of_wave(layers[ray.source].slowness_s_km, s_wave), least_s_km, q)
    down_s_km = math.copysign(math.sqrt(vertical) * cosine, ray.depth_km - ray.sensor_km)
    return time_s, level_s_km * (q * cosine), down_s_km


@inlined
def _vertical(slowness_s_km: float, least_s_km: float, q: float) -> float:
    """The square of the vertical slowness in a layer, times 1 + q²."""
    excess = max((slowness_s_km - least_s_km) * (slowness_s_km + least_s_km), 0.0)
    return slowness_s_km**2 + excess * q**2


@inlined
def _choose_branch(
    model: Layers, ray: _Ray, phase: int, direct: tuple[float, float, float], wanted: bool
) -> Arrival:
    """The direct wave, or a head wave that is earlier or that the phase names.

    Pg is the direct wave, or a head wave in the upper crust if that is earlier. Pb and Pn are head
    waves in the lower crust and mantle, or the direct wave from a source there.
    """
    layers, legs, source, s_wave = model.layers, model.legs, ray.source, phase >= S
    named = where(phase == LG, SG, phase) - where(s_wave, S, P)  # the branch, as that of P
    time_s, along_s_km, down_s_km = direct
    branch, source_in_km = named, ray.depth_km - layers[source].top_km
    for sensor in range(ray.deepest + 1):
        own = wanted & (ray.sensor == sensor)
        upper, lower = min(source, sensor), max(source, sensor)
        branch = where(own, where(named == PG, PG, layers[lower].branch), branch)
        time_s = where(own & (named != P) & (named != branch), math.inf, time_s)
        ends_km = source_in_km, ray.sensor_km - layers[sensor].top_km
        # A refractor above both ends is a fast lid, along whose underside the wave runs.
        for refractor in range(0 if upper else lower + 1, len(layers) * any_of(own)):
            if upper <= refractor <= lower:
                continue
            p_head = _head(legs[0, source, refractor], legs[0, sensor, refractor], *ends_km)
            s_head = _head(legs[1, source, refractor], legs[1, sensor, refractor], *ends_km)
            layer = layers[refractor]
            head_s_km = where(s_wave, layer.slowness_s_km[1], layer.slowness_s_km[0])
            head_s = head_s_km * ray.distance_km + where(s_wave, s_head[0], p_head[0])
            wins = own & (head_s < time_s) & ((named == P) | (named == layer.branch))
            wins &= ray.distance_km >= where(s_wave, s_head[1], p_head[1])
            time_s, along_s_km = where(wins, head_s, time_s), where(wins, head_s_km, along_s_km)
            down_s_km = where(wins, where(s_wave, s_head[2], p_head[2]), down_s_km)
            branch = where(wins, layer.branch, branch)
    branch = where(phase == LG, LG, branch + where(s_wave, S, P))
    return where(time_s == math.inf, math.nan, time_s), along_s_km, down_s_km, branch


@inlined
def _head(
    down: Leg, up: Leg, source_in_km: float, sensor_in_km: float
) -> tuple[float, float, float]:
    """A head wave's delay, critical distance and dT/dh, for ends so far into their layers."""
    delay_s = down.delay_s + up.delay_s + down.delay_s_km * source_in_km
    offset_km = down.offset_km + up.offset_km + down.offset_km_km * source_in_km
    return (
        delay_s + up.delay_s_km * sensor_in_km,
        offset_km + up.offset_km_km * sensor_in_km,
        down.delay_s_km,
    )
