"""The one question that every model answers, as a kernel."""

import math
from typing import NamedTuple

from hypocentre.arrays import Floats, Integers
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.jit import Record, Rows, entry, inlined
from hypocentre.jit.choice import OFF, ON, Switch, either
from hypocentre.phases import LG, PMP, RG
from hypocentre.traveltime.curves.lookup import curve_arrival
from hypocentre.traveltime.gridded.lookup import Table, beyond_edge_km
from hypocentre.traveltime.layered.gradients import Profile, profile_arrival
from hypocentre.traveltime.layered.rays import Layers, trace_rays
from hypocentre.traveltime.spherical.lookup import (
    Path,
    SphericalTables,
    new_paths,
    path_in,
    read_paths,
)

# Beyond this the Earth's curve matters.
FLAT_RANGE_KM = 300.0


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
    """A model for kernels. Parts that it lacks are empty, so one compilation can serve all kinds.

    A local model serves out to `flat_km`; beyond that the curves do, or else the tables. It is
    `grids` in 3-D, and else `profile`, whose layers are also in `flat` if all are constant.
    """

    flat_km: float
    flat: Layers
    tables: SphericalTables
    curves: Floats
    profile: Profile
    grids: Rows[Table]
    top_km: float  # with `bottom_km`, the depths that it can answer for
    bottom_km: float
    hung: bool  # its depths are from the level of the sensors, not from sea level
    # Which code is compiled; see `only_needed`.
    for_layers: Switch = ON
    for_distant: Switch = ON  # global tables and curves
    for_the_rest: Switch = ON  # gradients, reflections, Rg and 3-D models


def only_needed(model: Packed, phases: Integers) -> Packed:
    """The model, with the code switched off that neither it nor rays of these phases need.

    Each setting is compiled apart, so there are only three: for constant layers, for a global
    model, and for everything.
    """
    if model.flat_km < 0:
        return model._replace(for_layers=OFF, for_the_rest=OFF)
    reflects = ((phases >= PMP) & (phases <= RG)).any()
    if model.flat_km == math.inf and len(model.flat.layers) and not reflects:
        return model._replace(for_distant=OFF, for_the_rest=OFF)
    return model


@inlined
def is_flat(model: Packed, phase: int, distance_km: float) -> bool:
    """Whether the local model, of whatever kind, answers for this phase at this distance."""
    return (distance_km <= model.flat_km) & ((phase <= LG) | ((phase >= PMP) & (phase <= RG)))


@inlined
def is_bundled(model: Packed, phase: int) -> bool:
    """Whether a local ray is one of those that `trace_rays` does many of at once."""
    return (phase <= LG) & (len(model.flat.layers) > 0)


@inlined
def next_interface_km(model: Packed, from_km: float, to_km: float) -> float:
    """The first depth strictly between two, going from one to the other, where speed jumps.

    NaN if there is none. A 3-D model has none, and a hung one none at a depth known beforehand.
    """
    found_km = math.nan
    for at_km in model.profile.jumps_km:
        if (at_km - from_km) * (to_km - at_km) > 0 and not model.hung:
            found_km = to_km = at_km
    return found_km


@inlined
def outside_km(model: Packed, x_km: float, y_km: float, z_km: float, depth_km: float) -> float:
    """How far a focus is outside a 3-D model or inside a hole; negative inside, −∞ if not 3-D.

    x, y and z are the Earth-centred position of the point at sea level above it.
    """
    if len(model.grids) == 0 or model.grids[0].address == 0:
        return -math.inf
    beside_km = either(model.for_the_rest, beyond_edge_km, _no_edge_km)(
        model.grids, (x_km, y_km, z_km), depth_km
    )
    return max(beside_km, model.top_km - depth_km, depth_km - model.bottom_km)


@inlined
def _no_edge_km(grids: Rows[Table], point_km: tuple[float, float, float], depth_km: float) -> float:
    return -math.inf


@inlined
def no_distant_arrivals(
    model: Packed, paths: Path, count: int, depth_km: float, sin_latitude: float
) -> None:
    """As `distant_arrivals`, for a model that has neither tables nor curves."""
    for lane in range(count):
        path = path_in(paths, lane)
        path.time_s, path.along_s_km, path.down_s_km, path.branch = math.nan, 0.0, 0.0, path.phase


@inlined
def distant_arrivals(
    model: Packed, paths: Path, count: int, depth_km: float, sin_latitude: float
) -> None:
    """Answer for a bundle of paths from one source, by tables or curves; NaN if there are none.

    `sin_latitude` is the source's, geocentric; NaN leaves out the ellipticity correction.
    """
    if len(model.tables.depths_km):
        read_paths(model.tables, paths, count, depth_km, sin_latitude)
        return
    for lane in range(count):
        path = path_in(paths, lane)
        path.time_s, ray_s_deg, path.down_s_km, path.branch = curve_arrival(
            model.curves, path.phase, path.distance_km / KM_PER_DEG, depth_km
        )
        path.along_s_km = ray_s_deg / KM_PER_DEG


@entry
def fill_arrivals(model: Packed, rays: Rows[Query]) -> None:
    """Answer for each row of `rays`, in any model but a 3-D one."""
    path = new_paths()
    # One at a time, so that a ray's time never depends on which others were asked for.
    for ray in rays:
        if is_flat(model, ray.phase, ray.distance_km):
            datum_km = ray.elevation_km * model.hung
            ray_is = (
                ray.phase,
                ray.distance_km,
                ray.depth_km + datum_km,
                datum_km - ray.elevation_km,
            )
            if is_bundled(model, ray.phase):
                arrival = trace_rays(model.flat, *ray_is, True)
            else:
                arrival = profile_arrival(model.profile, *ray_is, True)
        else:
            path.phase, path.distance_km = ray.phase, ray.distance_km
            path.elevation_km = ray.elevation_km
            path.east, path.north = ray.sin_azimuth, ray.cos_azimuth
            distant_arrivals(model, path, 1, ray.depth_km, ray.sin_latitude)
            arrival = path.time_s, path.along_s_km, path.down_s_km, path.branch
        ray.travel_time_s, ray.slowness_s_km, ray.depth_slowness_s_km, ray.branch = arrival
