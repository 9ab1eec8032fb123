"""Exact direct and head waves in flat layers of constant speed.

The top layer extends upward and the last downward. Source and sensor may each lie in any layer.
Rays are traced in bundles, with the loop over rays innermost and free of branches, so that the
processor works on several at once.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hypocentre.geodesy import Floats
from hypocentre.jit import Record, Rows, inlined, kernel, on_stack
from hypocentre.phases import LG, PG, SG, P, S


class Layer(Record):
    """A layer of constant speed."""

    top_km: float
    slowness_s_km: Annotated[tuple[float, float], ("f8", (2,))]  # of P and S
    branch: int  # of the waves that bottom in it: PG, PB or PN


class Leg(Record):
    """A leg of a head wave, from a layer's top to the refractor, and its change with depth."""

    delay_s: float
    delay_s_km: float
    offset_km: float
    offset_km_km: float


# A layer's top and bottom, and its P and S slowness.
Slab = tuple[float, float, float, float]
# A value with both ends at their layers' tops, and its change with the depth of each.
Linear = tuple[float, float, float]
_MICRON_KM = 1e-9

LANES = 48
# The widest vectors hold so many numbers, and cost no more than two rays traced singly.
_WIDTH = 8


class Ray(Record):
    """One lane of a bundle."""

    # Set by the caller. `aim` is the fastest layer's share of the direct ray's offset. It only
    # speeds the search: pass the last value found for the same sensor.
    distance_km: float
    depth_km: float
    sensor_km: float
    aim: float
    row: int
    phase: int
    # The answer.
    time_s: float
    along_s_km: float
    down_s_km: float
    branch: int
    wanted: int  # the branch, as that of P
    # The layers of its ends, and the depths and slownesses that it spans.
    source: int
    sensor: int
    top_km: float
    bottom_km: float
    source_s_km: float
    least_s_km: float
    fastest_km: float
    # Newton's method on q, the tangent of its angle in the fastest layer.
    q: float
    straight: float
    offset: float
    offset_per_q: float
    delay_s: float


new_bundle, ray_in = on_stack(Ray, LANES)


class Layers(NamedTuple):
    """A layered model for kernels; `legs` is indexed by wave (P, S), layer and refractor."""

    layers: Rows[Layer]
    legs: Rows[Leg]


def pack_layers(top_km: Floats, vp_km_s: Floats, vs_km_s: Floats, branch: ArrayLike) -> Layers:
    """Tabulate everything about the layers that does not depend on source or sensor."""
    layers = Layer.zeros(len(top_km))
    layers["top_km"] = top_km
    layers["slowness_s_km"] = 1 / np.column_stack([vp_km_s, vs_km_s])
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


@kernel
def trace_rays(model: Layers, rays: Ray, count: int) -> None:
    """Set time, dT/dΔ, dT/dh and branch of the first `count` rays; NaN time where there is none.

    The caller sets each one's phase, which must be crustal, distance, depth, sensor and aim.
    """
    layers = model.layers
    upper, lower = len(layers), 0
    source, depth_km, given_km = 0, 0.0, math.nan
    count = _padded(rays, count)
    for lane in range(count):
        ray = ray_in(rays, lane)
        if ray.depth_km != given_km:
            given_km = ray.depth_km
            source, depth_km = _layer_at(layers, given_km)
        sensor, sensor_km = _layer_at(layers, ray.sensor_km)
        ray.source, ray.depth_km = source, depth_km
        ray.sensor, ray.sensor_km = sensor, sensor_km
        ray.source_s_km = layers[source].slowness_s_km[int(ray.phase >= S)]
        ray.bottom_km = max(depth_km, sensor_km)
        ray.top_km = min(depth_km, sensor_km, ray.bottom_km - _MICRON_KM)
        upper, lower = min(upper, source, sensor), max(lower, source, sensor)
    _aim_direct(layers, rays, count, upper, lower)
    _shoot_direct(layers, rays, count, upper, lower)
    start = 0
    for end in range(1, count + 1):
        first, ray = ray_in(rays, start), ray_in(rays, min(end, count - 1))
        if end == count or ray.source != first.source or ray.sensor != first.sensor:
            _choose_branches(model, first, end - start)
            start = end


@inlined
def _padded(rays: Ray, count: int) -> int:
    """Fill the last vector with copies of the last ray, and return the new count."""
    last, whole = ray_in(rays, count - 1), (count + _WIDTH - 1) & -_WIDTH
    for lane in range(count, whole if count % _WIDTH > 1 else 0):
        ray = ray_in(rays, lane)
        ray.distance_km, ray.aim, ray.phase = last.distance_km, last.aim, last.phase
        ray.depth_km, ray.sensor_km = last.depth_km, last.sensor_km
    return whole if count % _WIDTH > 1 else count


@inlined
def _layer_at(layers: Rows[Layer], depth_km: float) -> tuple[int, float]:
    """A point on an interface is moved a micron up, so that no ray has a leg of no length."""
    layer = 0
    while layer + 1 < len(layers) and depth_km >= layers[layer + 1].top_km:
        if depth_km == layers[layer + 1].top_km:
            return layer, depth_km - _MICRON_KM
        layer += 1
    return layer, depth_km


@inlined
def _slab(layers: Rows[Layer], layer: int) -> Slab:
    top_km = layers[layer].top_km if layer else -math.inf
    bottom_km = layers[layer + 1].top_km if layer + 1 < len(layers) else math.inf
    return top_km, bottom_km, layers[layer].slowness_s_km[0], layers[layer].slowness_s_km[1]


@inlined
def _crossing(slab: Slab, ray: Ray) -> tuple[float, float]:
    """The thickness of a layer that a direct ray crosses, and its slowness there."""
    top_km, bottom_km, p_s_km, s_s_km = slab
    thickness_km = min(bottom_km, ray.bottom_km) - max(top_km, ray.top_km)
    return max(thickness_km, 0.0), s_s_km if ray.phase >= S else p_s_km


@inlined
def _aim_direct(layers: Rows[Layer], rays: Ray, count: int, upper: int, lower: int) -> None:
    """Find each ray's fastest layer, and guess q, the tangent of its angle there."""
    for lane in range(count):
        ray = ray_in(rays, lane)
        ray.least_s_km = math.inf
    for layer in range(upper, lower + 1):
        slab = _slab(layers, layer)
        for lane in range(count):
            ray = ray_in(rays, lane)
            thickness_km, slowness_s_km = _crossing(slab, ray)
            if thickness_km > 0 and slowness_s_km < ray.least_s_km:
                ray.least_s_km, ray.fastest_km = slowness_s_km, thickness_km
    for lane in range(count):
        ray = ray_in(rays, lane)
        distance_km = ray.distance_km
        ray.straight = distance_km / (ray.bottom_km - ray.top_km)
        ray.q = max(ray.aim * distance_km / ray.fastest_km, ray.straight)


@inlined
def _shoot_direct(layers: Rows[Layer], rays: Ray, count: int, upper: int, lower: int) -> None:
    """The direct rays, by Newton's method on q.

    With thickness h and speed ratio r = v / v_max, the offset
    X(q) = Σ h r q / sqrt(1 + (1 − r²) q²) is concave, so the iteration cannot run away.
    """
    for _ in range(100):
        for lane in range(count):
            ray = ray_in(rays, lane)
            ray.offset = ray.offset_per_q = ray.delay_s = 0.0
        for layer in range(upper, lower + 1):
            slab = _slab(layers, layer)
            for lane in range(count):
                ray = ray_in(rays, lane)
                thickness_km, slowness_s_km = _crossing(slab, ray)
                squared = slowness_s_km**2
                excess = max(squared - ray.least_s_km**2, 0.0)
                vertical = squared + excess * ray.q**2
                inverse = 1 / math.sqrt(vertical)
                ray.offset += thickness_km * inverse
                ray.offset_per_q += thickness_km * squared * inverse**3
                ray.delay_s += thickness_km * vertical * inverse
        unsettled = 0
        for lane in range(count):
            unsettled += _newton_step(ray_in(rays, lane))
        if not unsettled:
            break
    for lane in range(count):
        ray = ray_in(rays, lane)
        q, rise_km = ray.q, ray.depth_km - ray.sensor_km
        along_s_km = ray.along_s_km = ray.least_s_km * q / math.sqrt(1 + q * q)
        down_s_km = math.sqrt(max(ray.source_s_km**2 - along_s_km**2, 0.0))
        ray.down_s_km = math.copysign(down_s_km, rise_km)
        ray.aim = min(q * ray.fastest_km / max(ray.distance_km, 1e-12), 1.0)


@inlined
def _newton_step(ray: Ray) -> bool:
    """Set the time and improve q; True if that is not yet good enough."""
    q, least_s_km, distance_km = ray.q, ray.least_s_km, ray.distance_km
    short_km = distance_km - least_s_km * q * ray.offset
    step = short_km / (least_s_km * ray.offset_per_q)
    cosine = 1 / math.sqrt(1 + q * q)
    # Time is stationary in q, so what is left of the miss is of second order.
    remainder_s = 0.5 * short_km * step * least_s_km * cosine**3
    ray.time_s = (least_s_km * q * distance_km + ray.delay_s) * cosine + remainder_s
    ray.q = max(q + step, ray.straight)
    return bool((remainder_s > 1e-4) | (abs(step) > 0.02 * (1 + q)))


@inlined
def _choose_branches(model: Layers, rays: Ray, count: int) -> None:
    """Replace each direct wave by a head wave that is earlier, or that the phase names.

    All the rays have their ends in the same layers. Pg is the direct wave, or a head wave in the
    upper crust if that is earlier. Pb and Pn are head waves in the lower crust and mantle, or
    the direct wave from a source there.
    """
    layers, source, sensor = model.layers, rays.source, rays.sensor
    upper, lower = min(source, sensor), max(source, sensor)
    source_km, sensor_km, direct = (
        layers[source].top_km,
        layers[sensor].top_km,
        layers[lower].branch,
    )
    for lane in range(count):
        ray = ray_in(rays, lane)
        wanted = ray.wanted = (SG if ray.phase == LG else ray.phase) - (ray.phase >= S) * S
        ray.branch = PG if wanted == PG else direct
        ray.time_s = ray.time_s if (wanted == P) | (wanted == ray.branch) else math.inf

    # A refractor above both ends is a fast lid, along whose underside the wave runs.
    for refractor in range(0 if upper else lower + 1, len(layers)):
        if upper <= refractor <= lower:
            continue
        p_head = _head(model, 0, source, sensor, refractor)
        s_head, branch = _head(model, 1, source, sensor, refractor), layers[refractor].branch
        for lane in range(count):
            ray = ray_in(rays, lane)
            along_s_km, delay, critical = s_head if ray.phase >= S else p_head
            source_in_km, sensor_in_km = ray.depth_km - source_km, ray.sensor_km - sensor_km
            time_s = along_s_km * ray.distance_km + _at(delay, source_in_km, sensor_in_km)
            wins = (time_s < ray.time_s) & ((ray.wanted == P) | (ray.wanted == branch))
            wins &= ray.distance_km >= _at(critical, source_in_km, sensor_in_km)
            ray.time_s = time_s if wins else ray.time_s
            ray.along_s_km = along_s_km if wins else ray.along_s_km
            ray.down_s_km = delay[1] if wins else ray.down_s_km
            ray.branch = branch if wins else ray.branch
    for lane in range(count):
        ray = ray_in(rays, lane)
        ray.time_s = math.nan if ray.time_s == math.inf else ray.time_s
        ray.branch = LG if ray.phase == LG else ray.branch + (ray.phase >= S) * S


@inlined
def _head(
    model: Layers, wave: int, source: int, sensor: int, refractor: int
) -> tuple[float, Linear, Linear]:
    """A head wave's slowness, delay and critical distance."""
    down, up = model.legs[wave, source, refractor], model.legs[wave, sensor, refractor]
    return (
        model.layers[refractor].slowness_s_km[wave],
        (down.delay_s + up.delay_s, down.delay_s_km, up.delay_s_km),
        (down.offset_km + up.offset_km, down.offset_km_km, up.offset_km_km),
    )


@inlined
def _at(terms: Linear, source_in_km: float, sensor_in_km: float) -> float:
    return terms[0] + terms[1] * source_in_km + terms[2] * sensor_in_km
