"""Geometry, predicted times and their derivatives at a trial focus, with no trigonometry."""

import math

from hypocentre.geodesy import ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_KM, MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.records import (
    Focus,
    Place,
    Problem,
    Reading,
)
from hypocentre.traveltime.arrival import Arrival, Packed, arrival_of, distant_arrival, is_flat
from hypocentre.traveltime.layered.rays import LANES, new_bundle, ray_in, trace_rays

Vector = tuple[float, float, float]


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def unit(x: float, y: float, z: float) -> Vector:
    inverse = 1 / math.sqrt(x * x + y * y + z * z)
    return x * inverse, y * inverse, z * inverse


@inlined
def east_north(up: Vector) -> tuple[Vector, Vector]:
    """The horizontal unit vectors at a point; at a pole, those of longitude 0."""
    x, y, z = up
    cos_latitude = math.sqrt(x * x + y * y)
    cos, sin = (x / cos_latitude, y / cos_latitude) if cos_latitude > 0 else (1.0, 0.0)
    return (-sin, cos, 0.0), (-z * cos, -z * sin, cos_latitude)


@inlined
def surface_km(focus: Focus) -> Vector:
    """Earth-centred position of the epicentre at sea level."""
    radius_km = EQUATORIAL_RADIUS_KM / math.sqrt(1 - ECCENTRICITY_SQUARED * focus.z**2)
    return (
        radius_km * focus.x,
        radius_km * focus.y,
        radius_km * (1 - ECCENTRICITY_SQUARED) * focus.z,
    )


@inlined
def focus_in(row: Place) -> Focus:
    """The focus that a record holds."""
    return Focus(row.x, row.y, row.z, row.depth_km, row.time_s)


@inlined
def store(focus: Focus, row: Place) -> None:
    row.x, row.y, row.z, row.depth_km, row.time_s = focus


@kernel
def focus_at(x_km: float, y_km: float, z_km: float, depth_km: float) -> Focus:
    """The focus under an Earth-centred position near sea level."""
    x, y, z = unit(x_km, y_km, z_km / (1 - ECCENTRICITY_SQUARED))
    return Focus(x, y, z, depth_km, 0.0)


@kernel
def moved(focus: Focus, east_km: float, north_km: float, later_s: float, depth_km: float) -> Focus:
    """The focus after a step along the tangent plane, at a new depth."""
    east, north = east_north((focus.x, focus.y, focus.z))
    squeeze = 1 - ECCENTRICITY_SQUARED * focus.z**2
    e = east_km * math.sqrt(squeeze) / EQUATORIAL_RADIUS_KM
    n = (
        north_km
        * squeeze
        * math.sqrt(squeeze)
        / (EQUATORIAL_RADIUS_KM * (1 - ECCENTRICITY_SQUARED))
    )
    x, y, z = unit(
        focus.x + e * east[0] + n * north[0],
        focus.y + e * east[1] + n * north[1],
        focus.z + n * north[2],
    )
    return Focus(x, y, z, depth_km, focus.time_s + later_s)


@kernel
def offset_km(focus: Focus, other: Focus) -> tuple[float, float]:
    """How far east and north of one epicentre another lies."""
    here, there = surface_km(focus), surface_km(other)
    chord = (there[0] - here[0], there[1] - here[1], there[2] - here[2])
    towards_east, towards_north = _bearing(chord, *east_north((focus.x, focus.y, focus.z)))
    length_km = math.sqrt(dot(chord, chord))
    return length_km * towards_east, length_km * towards_north


@inlined
def _bearing(chord: Vector, east: Vector, north: Vector) -> tuple[float, float]:
    """Sine and cosine of the azimuth."""
    e, n = dot(chord, east), dot(chord, north)
    squared = e * e + n * n
    if squared == 0:
        return 0.0, 1.0
    inverse = 1 / math.sqrt(squared)
    return e * inverse, n * inverse


@inlined
def _arc_km(chord_km: float) -> float:
    """As `geodesy.distance_azimuth`; the series is good to a millimetre out to 500 km."""
    half = chord_km * (0.5 / MEAN_RADIUS_KM)
    if chord_km < 500:
        return chord_km * (1 + half * half * (1 / 6 + half * half * (3 / 40)))
    return 2 * MEAN_RADIUS_KM * math.asin(min(half, 1.0))


@kernel
def predict(model: Packed, readings: Rows[Reading], focus: Focus, stride: int) -> None:
    """Set distance, direction, travel time and residual of every `stride`-th reading."""
    here = surface_km(focus)
    east, north = east_north((focus.x, focus.y, focus.z))
    rays = new_bundle()
    for first in range(0, len(readings), LANES * stride):
        count = 0
        for index in range(first, min(first + LANES * stride, len(readings)), stride):
            reading = readings[index]
            chord = (reading.x_km - here[0], reading.y_km - here[1], reading.z_km - here[2])
            distance_km = _arc_km(math.sqrt(dot(chord, chord)))
            if is_flat(model, reading.phase, distance_km):
                reading.distance_km = distance_km
                reading.east, reading.north = _bearing(chord, east, north)
                ray, count = ray_in(rays, count), count + 1
                ray.row, ray.phase, ray.distance_km = index, reading.phase, distance_km
                ray.depth_km, ray.sensor_km = focus.depth_km, -reading.elevation_km
                ray.aim = reading.aim
            else:
                _equate(reading, focus, _geocentric(model, reading, here, focus.depth_km))
        trace_rays(model.flat, rays, count)
        for lane in range(count):
            ray = ray_in(rays, lane)
            reading = readings[ray.row]
            reading.aim = ray.aim
            _equate(reading, focus, arrival_of(ray))


@inlined
def _equate(reading: Reading, focus: Focus, arrival: Arrival) -> None:
    reading.travel_time_s, reading.along_s_km, reading.down_s_km, reading.branch = arrival
    reading.residual_s = reading.time_s - focus.time_s - reading.travel_time_s
    reading.by_east = -reading.along_s_km * reading.east
    reading.by_north = -reading.along_s_km * reading.north
    reading.by_time, reading.by_depth = 1.0, reading.down_s_km


@inlined
def _geocentric(model: Packed, reading: Reading, here: Vector, depth_km: float) -> Arrival:
    up, station = unit(*here), unit(reading.x_km, reading.y_km, reading.z_km)
    chord = (station[0] - up[0], station[1] - up[1], station[2] - up[2])
    reading.distance_km = _arc_km(MEAN_RADIUS_KM * math.sqrt(dot(chord, chord)))
    reading.east, reading.north = _bearing(chord, *east_north(up))
    return distant_arrival(
        model,
        reading.phase,
        reading.distance_km,
        depth_km,
        reading.elevation_km,
        up[2],
        reading.north,
        reading.east,
    )


@inlined
def difference(readings: Rows[Reading], problem: Problem) -> None:
    """Subtract from each S used as S−P the equation of its P, which cancels the clock."""
    if problem.differenced:
        for reading in readings:
            if reading.partner >= 0:
                reference = readings[reading.partner]
                reading.residual_s -= reference.residual_s
                reading.by_east -= reference.by_east
                reading.by_north -= reference.by_north
                reading.by_depth -= reference.by_depth
                reading.by_time = 0.0


@inlined
def evaluate(model: Packed, readings: Rows[Reading], problem: Problem, focus: Focus) -> None:
    """Write the equation of condition of every reading."""
    predict(model, readings, focus, 1)
    difference(readings, problem)
