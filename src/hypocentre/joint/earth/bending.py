"""Rays of least time, by bending (Fermat's principle; Julian and Gubbins 1977).

A ray is a chain of straight segments. Its joints stand at fixed fractions of the chord from focus
to sensor, and move at right angles to the chord: down, and to the side. The time is

    T = Σ length × mean slowness

and Newton's method lowers it, with the tridiagonal Hessian of a string under tension. Bending
costs the same however many sensors there are, and a ray starts from its last shape.
"""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows, inlined, kernel
from hypocentre.joint.earth.medium import Medium, factor_at, length_of, profile_at

SEGMENTS = 20
# Joints crowd towards the ends, where rays are steepest and the ground is most uneven.
_EVEN = np.linspace(0, 1, SEGMENTS + 1)
FRACTIONS = 0.25 * _EVEN + 0.75 * (1 - np.cos(np.pi * _EVEN)) / 2

_MOST_STEPS = 25
# Bending ends when a step promises less than this part of the time: 0.1 ms in 5 s.
_SMALL_GAIN = 2e-5
# Head waves leave at about 45°. So many depths are tried for one, down to a third of the distance.
_TRIAL_DEPTHS, _DEEPEST = 6, 1 / 3
# A trial shape that is slower than the present ray by more than this does not bend into a faster.
_WORTH_BENDING = 0.015

DOWN, SIDE = range(2)
_Vector = Annotated[Floats, ("f8", (3,))]
_Pair = Annotated[Floats, ("f8", (2,))]
Shapes = NDArray[np.float32]  # by ray, joint, and DOWN or SIDE; in lengths of the chord


class Ray(Record):
    """The ends of a ray, in km east, north and down; and what bending finds."""

    focus_km: _Vector
    sensor_km: _Vector
    wave: int
    bends: bool  # else it stays straight
    time_s: float
    slopes_s_km: _Vector  # of the time, as the focus moves
    normals: Annotated[Floats, ("f8", (2, 3))]  # to the chord: DOWN and SIDE


class Joint(Record):
    """Room to work in. What belongs to a segment is kept at the joint where it starts."""

    offset_km: _Pair
    point_km: _Vector
    gradient_s_km: _Vector  # of the ray's time, as the joint moves
    from_medium_s_km: _Vector  # the part of that which comes from the slowness's gradient
    time_s: float
    tension: _Pair  # the second derivative of the segment's time as one end moves, in s/km²
    stiffness: _Pair  # the same from the slowness's curvature, as found by the last step
    last_force: _Pair
    step_km: _Pair
    pivot: float


@kernel
def bend_ray(
    medium: Medium, ray: Ray, shapes: Shapes, row: int, joints: Rows[Joint], search: bool
) -> None:
    """Set the ray's time and slopes, and leave its path in `joints` and `shapes[row]`.

    With `search`, try a ray at another depth too, since bending finds only the nearest minimum.
    """
    chord_km = _set_normals(ray)
    _load(shapes, row, chord_km, joints)
    time_s = _bent(medium, ray, joints) if ray.bends else _travel_time(medium, ray, joints)
    if ray.bends:
        _save(joints, chord_km, shapes, row)
    if search and ray.bends:
        if _best_trial(medium, ray, joints, chord_km) < time_s * (1 + _WORTH_BENDING):  # noqa: SIM102
            if _bent(medium, ray, joints) < time_s:
                _save(joints, chord_km, shapes, row)
        _load(shapes, row, chord_km, joints)
        time_s = _travel_time(medium, ray, joints)
    ray.time_s = time_s
    # The whole ray is moved with the focus, which is exact even if bending has stopped short.
    for axis in range(3):
        slope_s_km = 0.0
        for k in range(SEGMENTS):
            slope_s_km += (1 - FRACTIONS[k]) * joints[k].gradient_s_km[axis]
        ray.slopes_s_km[axis] = slope_s_km


@inlined
def _set_normals(ray: Ray) -> float:
    """Return the chord's length."""
    x = ray.sensor_km[0] - ray.focus_km[0] + 1e-12
    y, z = ray.sensor_km[1] - ray.focus_km[1], ray.sensor_km[2] - ray.focus_km[2]
    level_km, chord_km = length_of(x, y, 0.0), length_of(x, y, z)
    east, north, normals = x / level_km, y / level_km, ray.normals
    normals[DOWN, 0], normals[DOWN, 1] = -east * z / chord_km, -north * z / chord_km
    normals[DOWN, 2] = level_km / chord_km
    normals[SIDE, 0], normals[SIDE, 1], normals[SIDE, 2] = north, -east, 0.0
    return chord_km


@inlined
def _load(shapes: Shapes, row: int, chord_km: float, joints: Rows[Joint]) -> None:
    for k in range(SEGMENTS + 1):
        for way in range(2):
            joints[k].offset_km[way] = chord_km * shapes[row, k, way]


@inlined
def _save(joints: Rows[Joint], chord_km: float, shapes: Shapes, row: int) -> None:
    for k in range(SEGMENTS + 1):
        for way in range(2):
            shapes[row, k, way] = joints[k].offset_km[way] / chord_km


@kernel
def _best_trial(medium: Medium, ray: Ray, joints: Rows[Joint], chord_km: float) -> float:
    """The time of the fastest head wave that is unlike the ray in `joints`; leave it there."""
    deepest_km = joints[0].point_km[2]
    for k in range(SEGMENTS + 1):
        deepest_km = max(deepest_km, joints[k].point_km[2])
    nodes_km = medium.axes.profile.nodes_km
    top_km = max(ray.focus_km[2], ray.sensor_km[2])
    rise_km = abs(ray.focus_km[2] - ray.sensor_km[2])
    room_km = _DEEPEST * chord_km * ray.normals[DOWN, 2] - rise_km / 2
    step_km = min(room_km, nodes_km[len(nodes_km) - 1] - top_km) / _TRIAL_DEPTHS
    best_s, best_km = math.inf, top_km
    for trial in range(_TRIAL_DEPTHS + 1 if step_km > 0 else 0):
        depth_km = top_km + trial * step_km
        if abs(depth_km - deepest_km) > step_km:
            _shape_head_wave(ray, joints, chord_km, depth_km)
            time_s = _travel_time(medium, ray, joints)
            if time_s < best_s:
                best_s, best_km = time_s, depth_km
    _shape_head_wave(ray, joints, chord_km, best_km)
    return best_s


@inlined
def _shape_head_wave(ray: Ray, joints: Rows[Joint], chord_km: float, depth_km: float) -> None:
    first_km, last_km = ray.focus_km[2], ray.sensor_km[2]
    for k in range(1, SEGMENTS):
        part = FRACTIONS[k]
        on_leg_km = min(first_km + part * chord_km, last_km + (1 - part) * chord_km)
        below_km = min(on_leg_km, depth_km) - (first_km + part * (last_km - first_km))
        joints[k].offset_km[DOWN], joints[k].offset_km[SIDE] = below_km, 0.0


@kernel
def _bent(medium: Medium, ray: Ray, joints: Rows[Joint]) -> float:
    """The least time that can be reached from the shape in `joints`."""
    for joint in joints:
        joint.stiffness[DOWN] = joint.stiffness[SIDE] = 0.0
    time_s = _travel_time(medium, ray, joints)
    for _ in range(_MOST_STEPS):
        gain_s = _newton_step(ray, joints, DOWN) + _newton_step(ray, joints, SIDE)
        if not gain_s > _SMALL_GAIN * time_s:
            break
        _move(joints, 1.0)
        new_s = _travel_time(medium, ray, joints)
        _learn_stiffness(ray, joints)
        if not new_s < time_s:
            # To the least of the parabola through both times and the first slope.
            _move(joints, max(gain_s / (2 * gain_s + new_s - time_s), 0.1) - 1.0)
            new_s = _travel_time(medium, ray, joints)
        time_s = new_s
    return time_s


@inlined
def _move(joints: Rows[Joint], steps: float) -> None:
    for k in range(1, SEGMENTS):
        for way in range(2):
            joints[k].offset_km[way] += steps * joints[k].step_km[way]


@inlined
def _along(vector: Floats, ray: Ray, way: int) -> float:
    normals = ray.normals
    total: float = (
        vector[0] * normals[way, 0] + vector[1] * normals[way, 1] + vector[2] * normals[way, 2]
    )
    return total


@inlined
def _learn_stiffness(ray: Ray, joints: Rows[Joint]) -> None:
    """By the secant. A ray along the top of a fast layer would else swing to and fro across it."""
    for k in range(1, SEGMENTS):
        joint = joints[k]
        for way in range(2):
            change = _along(joint.from_medium_s_km, ray, way) - joint.last_force[way]
            secant = change * joint.step_km[way] / (joint.step_km[way] ** 2 + 1e-24)
            limit = 4 * (joint.tension[way] + joint.stiffness[way])
            joint.stiffness[way] = max(min(secant, limit), joint.stiffness[way] / 2)


@inlined
def _newton_step(ray: Ray, joints: Rows[Joint], way: int) -> float:
    """Set the joints' steps one way, by Thomas's algorithm; return the time that they promise."""
    joints[0].pivot, joints[0].step_km[way], joints[SEGMENTS].step_km[way] = 0.0, 0.0, 0.0
    gain_s = 0.0
    for k in range(1, SEGMENTS):
        before, joint = joints[k - 1], joints[k]
        joint.last_force[way] = _along(joint.from_medium_s_km, ray, way)
        diagonal = before.tension[way] * (1 - before.pivot) + joint.tension[way]
        inverse = 1 / (diagonal + joint.stiffness[way])
        force = before.tension[way] * before.step_km[way] - _along(joint.gradient_s_km, ray, way)
        joint.pivot, joint.step_km[way] = joint.tension[way] * inverse, force * inverse
        gain_s += force * force * inverse / 2
    for k in range(SEGMENTS - 2, 0, -1):
        joints[k].step_km[way] += joints[k].pivot * joints[k + 1].step_km[way]
    return gain_s


@kernel
def _travel_time(medium: Medium, ray: Ray, joints: Rows[Joint]) -> float:
    """The time along the shape in `joints`, whose points, gradients and tensions are set too."""
    normals, total_s = ray.normals, 0.0
    for k in range(SEGMENTS + 1):
        joint = joints[k]
        for axis in range(3):
            chord_km = ray.sensor_km[axis] - ray.focus_km[axis]
            joint.point_km[axis] = (
                ray.focus_km[axis]
                + FRACTIONS[k] * chord_km
                + joint.offset_km[DOWN] * normals[DOWN, axis]
                + joint.offset_km[SIDE] * normals[SIDE, axis]
            )
            joint.gradient_s_km[axis] = joint.from_medium_s_km[axis] = 0.0
    start_s_km, _, start_s = profile_at(medium, ray.wave, joints[0].point_km[2])
    for k in range(SEGMENTS):
        start, end = joints[k], joints[k + 1]
        x, y = end.point_km[0] - start.point_km[0], end.point_km[1] - start.point_km[1]
        z = end.point_km[2] - start.point_km[2]
        length_km = length_of(x, y, z)
        # The profile is averaged exactly, so that a segment cannot leap over a thin layer.
        end_s_km, slope, end_s = profile_at(medium, ray.wave, end.point_km[2])
        mean_s_km, by_start, by_end = (start_s_km + end_s_km) / 2, slope / 2, slope / 2
        if abs(z) > 1e-4 * length_km:
            per_km = 1 / z
            mean_s_km = (end_s - start_s) * per_km
            by_start, by_end = (mean_s_km - start_s_km) * per_km, (end_s_km - mean_s_km) * per_km
        factor, by_x, by_y, by_z = factor_at(
            medium,
            ray.wave,
            start.point_km[0] + x / 2,
            start.point_km[1] + y / 2,
            start.point_km[2] + z / 2,
        )
        inverse, per_length = 1 / factor, 1 / length_km
        start.time_s = mean_s_km * inverse * length_km
        total_s += start.time_s
        tension, share_s = mean_s_km * inverse * per_length, -start.time_s * inverse / 2
        _pull(start, end, 0, tension * x, share_s * by_x, share_s * by_x)
        _pull(start, end, 1, tension * y, share_s * by_y, share_s * by_y)
        by_start = share_s * by_z + length_km * inverse * by_start
        _pull(start, end, 2, tension * z, by_start, share_s * by_z + length_km * inverse * by_end)
        for way in range(2):
            sine = (end.offset_km[way] - start.offset_km[way]) * per_length
            start.tension[way] = tension * max(1 - sine * sine, 0.2)
        start_s_km, start_s = end_s_km, end_s
    return total_s


@inlined
def _pull(
    start: Joint, end: Joint, axis: int, along_s_km: float, on_start: float, on_end: float
) -> None:
    start.from_medium_s_km[axis] += on_start
    end.from_medium_s_km[axis] += on_end
    start.gradient_s_km[axis] += on_start - along_s_km
    end.gradient_s_km[axis] += on_end + along_s_km
