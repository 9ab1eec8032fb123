"""Predicted times and their derivatives at a trial focus, with no trigonometry."""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.geometry import (
    Vector,
    arc_km,
    bearing,
    dot,
    east_north,
    surface_km,
    unit,
)
from hypocentre.location.solver.records import EXCLUDED, Focus, Reading
from hypocentre.phases import LG, P, S
from hypocentre.traveltime.arrival import (
    Arrival,
    Packed,
    arrival_of,
    distant_arrival,
    is_bundled,
    is_flat,
)
from hypocentre.traveltime.gridded.lookup import grid_arrival
from hypocentre.traveltime.layered.gradients import profile_arrival
from hypocentre.traveltime.layered.rays import LANES, new_bundle, ray_in, trace_rays

# A hung model's top is at the mean height of so many stations (Klein 2014).
DATUM_STATIONS = 5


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
            distance_km = arc_km(math.sqrt(dot(chord, chord)))
            if not is_flat(model, reading.phase, distance_km):
                _equate(reading, focus, _geocentric(model, reading, here, focus.depth_km))
                continue
            reading.distance_km = distance_km
            reading.east, reading.north = bearing(chord, east, north)
            datum_km = reading.elevation_km * model.hung
            depth_km, sensor_km = focus.depth_km + datum_km, datum_km - reading.elevation_km
            if is_bundled(model, reading.phase):
                ray, count = ray_in(rays, count), count + 1
                ray.row, ray.phase, ray.distance_km = index, reading.phase, distance_km
                ray.depth_km, ray.sensor_km, ray.aim = depth_km, sensor_km, reading.aim
            elif len(model.grids):
                _from_grid(model, reading, focus, here, east, north)
            else:
                place = (distance_km, depth_km, sensor_km)
                _equate(reading, focus, profile_arrival(model.profile, reading.phase, *place))
        if count:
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
def _from_grid(
    model: Packed, reading: Reading, focus: Focus, here: Vector, east: Vector, north: Vector
) -> None:
    """Every named branch is timed as the first arrival. The ray need not head for the station."""
    wave = int(reading.phase >= S)
    row = 1 + 2 * reading.site + wave if reading.phase < LG else 0
    place = (reading.distance_km, focus.depth_km, -reading.elevation_km)
    time_s, by_east, by_north, by_depth = grid_arrival(model.grids, row, here, east, north, *place)
    along_s_km = math.sqrt(by_east**2 + by_north**2)
    _equate(reading, focus, (time_s, along_s_km, by_depth, S if wave else P))
    reading.by_east, reading.by_north = by_east, by_north


@inlined
def _geocentric(model: Packed, reading: Reading, here: Vector, depth_km: float) -> Arrival:
    up, station = unit(*here), unit(reading.x_km, reading.y_km, reading.z_km)
    chord = (station[0] - up[0], station[1] - up[1], station[2] - up[2])
    reading.distance_km = arc_km(MEAN_RADIUS_KM * math.sqrt(dot(chord, chord)))
    reading.east, reading.north = bearing(chord, *east_north(up))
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


@kernel
def level_sensors(readings: Rows[Reading]) -> None:
    """For a hung model: put every sensor at the mean height of the nearest stations.

    Those are the first five to record the event, so that the level holds still during the search.
    """
    sum_km, count, a, b, c, d = 0.0, 0, -1, -1, -1, -1
    for _ in range(DATUM_STATIONS):
        first_s, site, ground_km = math.inf, -1, 0.0
        for reading in readings:
            at = reading.site
            new = at != a and at != b and at != c and at != d
            if new and reading.fate < EXCLUDED and reading.time_s < first_s:
                first_s, site, ground_km = reading.time_s, reading.site, reading.ground_km
        if site >= 0:
            sum_km, count, a, b, c, d = sum_km + ground_km, count + 1, site, a, b, c
    for reading in readings:
        reading.elevation_km = reading.ground_km = sum_km / max(count, 1)
