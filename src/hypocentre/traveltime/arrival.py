"""The one question that every model answers, as a kernel."""

import math
from typing import NamedTuple

from hypocentre.geodesy import KM_PER_DEG, Floats
from hypocentre.jit import Record, Rows, entry, inlined, kernel
from hypocentre.phases import LG
from hypocentre.traveltime.curves.lookup import curve_arrival
from hypocentre.traveltime.layered.rays import Layers, Ray, new_bundle, trace_rays
from hypocentre.traveltime.spherical.lookup import SphericalTables, ellipticity_s, spherical_arrival

# Beyond this the Earth's curve matters.
FLAT_RANGE_KM = 300.0

# Time (s), dT/dΔ and dT/dh (s/km), and branch.
Arrival = tuple[float, float, float, int]


class Query(Record):
    """A ray that Python asks for, and the answer."""

    phase: int
    distance_km: float
    depth_km: float
    elevation_km: float
    sin_latitude: float  # geocentric; NaN for no ellipticity correction
    cos_azimuth: float
    sin_azimuth: float
    travel_time_s: float
    slowness_s_km: float
    depth_slowness_s_km: float
    branch: int


class Packed(NamedTuple):
    """A model for kernels. Parts that it lacks are empty, so one compilation serves all kinds.

    The flat layers serve out to `flat_km`; beyond that the curves do, or else the tables.
    """

    flat_km: float
    flat: Layers
    tables: SphericalTables
    curves: Floats


@inlined
def is_flat(model: Packed, phase: int, distance_km: float) -> bool:
    """Whether the flat layers answer for this phase at this distance."""
    return distance_km <= model.flat_km and phase <= LG


@inlined
def arrival_of(ray: Ray) -> Arrival:
    return ray.time_s, ray.along_s_km, ray.down_s_km, ray.branch


@kernel
def distant_arrival(
    model: Packed,
    phase: int,
    distance_km: float,
    depth_km: float,
    elevation_km: float,
    sin_latitude: float,
    cos_azimuth: float,
    sin_azimuth: float,
) -> Arrival:
    """The arrival from curves or tables, at a geocentric distance.

    A NaN `sin_latitude` leaves out the ellipticity correction.
    """
    distance_deg = distance_km / KM_PER_DEG
    if model.flat_km == math.inf:
        return math.nan, 0.0, 0.0, phase
    if len(model.curves):
        time_s, ray_s_deg, vertical_s_km, branch = curve_arrival(
            model.curves, phase, distance_deg, depth_km
        )
    else:
        time_s, ray_s_deg, vertical_s_km, branch = spherical_arrival(
            model.tables, phase, distance_deg, depth_km, elevation_km
        )
        if not math.isnan(time_s + sin_latitude):
            time_s += ellipticity_s(
                model.tables, branch, distance_deg, depth_km, sin_latitude, cos_azimuth, sin_azimuth
            )
    return time_s, ray_s_deg / KM_PER_DEG, vertical_s_km, branch


@entry
def fill_arrivals(model: Packed, rays: Rows[Query]) -> None:
    """Answer for each row of `rays`, on a spherical or flat Earth."""
    lone = new_bundle()
    # One at a time, so that a ray's time never depends on which others were asked for.
    for ray in rays:
        if is_flat(model, ray.phase, ray.distance_km):
            lone.phase, lone.distance_km, lone.depth_km = ray.phase, ray.distance_km, ray.depth_km
            lone.sensor_km, lone.aim = -ray.elevation_km, 0.0
            trace_rays(model.flat, lone, 1)
            arrival = arrival_of(lone)
        else:
            place = (ray.distance_km, ray.depth_km, ray.elevation_km)
            bearing = (ray.sin_latitude, ray.cos_azimuth, ray.sin_azimuth)
            arrival = distant_arrival(model, ray.phase, *(place + bearing))
        ray.travel_time_s, ray.slowness_s_km, ray.depth_slowness_s_km, ray.branch = arrival
