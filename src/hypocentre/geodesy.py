"""Distances and directions on the WGS84 Earth, for arrays of points."""

import numpy as np
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats

EQUATORIAL_RADIUS_KM = 6378.137
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
MEAN_RADIUS_KM = 6371.0
KM_PER_DEG = MEAN_RADIUS_KM * np.pi / 180


def geocentric_latitude(latitude: ArrayLike) -> Floats:
    """Geocentric from geographic latitude, in degrees: tan φ' = (1 − f)² tan φ."""
    phi = np.radians(latitude)
    return np.asarray(np.degrees(np.arctan2((1 - FLATTENING) ** 2 * np.sin(phi), np.cos(phi))))


def unit_vector(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """The direction of a latitude and longitude, with x, y, z along the last axis."""
    phi, lam = np.broadcast_arrays(np.radians(latitude), np.radians(longitude))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def latitude_longitude(vector: Floats) -> tuple[Floats, Floats]:
    """The inverse of `unit_vector`, for vectors of any length."""
    x, y, z = np.moveaxis(vector, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def surface_point_km(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Earth-centred coordinates of a point at sea level."""
    up = unit_vector(latitude, longitude)
    radius_km = EQUATORIAL_RADIUS_KM / np.sqrt(1 - ECCENTRICITY_SQUARED * up[..., 2:] ** 2)
    return np.asarray(radius_km * up * [1, 1, 1 - ECCENTRICITY_SQUARED])


def _east_north(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
    latitude, longitude = np.broadcast_arrays(np.asarray(latitude), np.asarray(longitude))
    return unit_vector(0.0, longitude + 90.0), unit_vector(latitude + 90.0, longitude)


def _azimuth_deg(latitude: ArrayLike, longitude: ArrayLike, towards: Floats) -> Floats:
    east, north = _east_north(latitude, longitude)
    angle = np.arctan2((towards * east).sum(-1), (towards * north).sum(-1))
    return np.asarray(np.degrees(angle) % 360)


def distance_azimuth(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[Floats, Floats]:
    """WGS84 distance (km) and azimuth (degrees), as flat models use them.

    The exact chord is bent to the mean radius. That is within 1 m of the geodesic at 300 km
    and 15 m at 1,000 km, and the solver can do the same without trigonometry.
    """
    chord = surface_point_km(to_latitude, to_longitude) - surface_point_km(latitude, longitude)
    half_angle = np.arcsin(np.minimum(np.linalg.norm(chord, axis=-1) / (2 * MEAN_RADIUS_KM), 1))
    return 2 * MEAN_RADIUS_KM * half_angle, _azimuth_deg(latitude, longitude, chord)


def angle_azimuth(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[Floats, Floats]:
    """Geocentric angle and azimuth (degrees), as global models and curves use them."""
    geocentric = geocentric_latitude(latitude)
    start = unit_vector(geocentric, longitude)
    end = unit_vector(geocentric_latitude(to_latitude), to_longitude)
    angle = np.arctan2(np.linalg.norm(np.cross(start, end), axis=-1), (start * end).sum(-1))
    return np.degrees(angle), _azimuth_deg(geocentric, longitude, end)


def displaced(
    latitude: ArrayLike, longitude: ArrayLike, east_km: ArrayLike, north_km: ArrayLike
) -> tuple[Floats, Floats]:
    """The latitude and longitude reached by a step east and north; safe at poles and at 180°."""
    up = unit_vector(latitude, longitude)
    east, north = _east_north(latitude, longitude)
    squeeze = 1 - ECCENTRICITY_SQUARED * up[..., 2:] ** 2
    prime_vertical_km = EQUATORIAL_RADIUS_KM / np.sqrt(squeeze)
    meridian_km = prime_vertical_km * (1 - ECCENTRICITY_SQUARED) / squeeze
    turn = (
        np.asarray(east_km)[..., None] / prime_vertical_km * east
        + np.asarray(north_km)[..., None] / meridian_km * north
    )
    angle = np.linalg.norm(turn, axis=-1, keepdims=True)
    return latitude_longitude(up * np.cos(angle) + turn * np.sinc(angle / np.pi))
