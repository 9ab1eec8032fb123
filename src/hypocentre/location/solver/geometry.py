"""Places and directions on the Earth, with no trigonometry."""

import math

from hypocentre.geodesy import ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_KM, MEAN_RADIUS_KM
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import any_of, where
from hypocentre.location.solver.records import (
    Focus,
    Place,
)

Vector = tuple[float, float, float]
# Far less than the rounding of a position.
_NOTHING_KM2 = 1e-36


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
    per_km = math.sqrt(squeeze) * (1 / EQUATORIAL_RADIUS_KM)
    e, n = east_km * per_km, north_km * per_km * squeeze * (1 / (1 - ECCENTRICITY_SQUARED))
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
    towards_east, towards_north = bearing(chord, *east_north((focus.x, focus.y, focus.z)))
    length_km = math.sqrt(dot(chord, chord))
    return length_km * towards_east, length_km * towards_north


@inlined
def bearing(chord: Vector, east: Vector, north: Vector) -> tuple[float, float]:
    """Sine and cosine of the azimuth."""
    e, n = dot(chord, east), dot(chord, north)
    squared = e * e + n * n
    inverse = 1 / math.sqrt(squared + _NOTHING_KM2)
    return e * inverse, where(squared > _NOTHING_KM2, n * inverse, 1.0)


@inlined
def arc_km(chord: Vector, wanted: bool) -> float:
    """As `geodesy.distance_azimuth`; the series is good to a millimetre out to 500 km."""
    chord_km = math.sqrt(dot(chord, chord))
    half = chord_km * (0.5 / MEAN_RADIUS_KM)
    near_km = chord_km * (1 + half * half * (1 / 6 + half * half * (3 / 40)))
    if not any_of(wanted & (chord_km >= 500)):
        return near_km
    return where(chord_km < 500, near_km, 2 * MEAN_RADIUS_KM * math.asin(min(half, 1.0)))


@inlined
def apart_km(one: Focus, other: Focus) -> float:
    """About how far one focus is from another."""
    chord = (one.x - other.x, one.y - other.y, one.z - other.z)
    return math.sqrt(MEAN_RADIUS_KM**2 * dot(chord, chord) + (one.depth_km - other.depth_km) ** 2)
