"""Predicted times and their derivatives at a trial focus, with no trigonometry."""

import math

from hypocentre.geodesy import ECCENTRICITY_SQUARED, MEAN_RADIUS_KM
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
    distant_arrivals,
    is_bundled,
    is_flat,
)
from hypocentre.traveltime.gridded.lookup import (
    Table,
    grid_arrival,
    has_table,
    new_probes,
    probe_in,
    read_tables,
)
from hypocentre.traveltime.layered.gradients import profile_arrival
from hypocentre.traveltime.layered.rays import LANES, new_bundle, ray_in, trace_rays
from hypocentre.traveltime.spherical.lookup import PATHS, new_paths, path_in

# A hung model's top is at the mean height of so many stations (Klein 2014).
DATUM_STATIONS = 5


@kernel
def predict(model: Packed, readings: Rows[Reading], focus: Focus, stride: int) -> None:
    """Set distance, direction, travel time and residual of every `stride`-th reading."""
    here = surface_km(focus)
    east, north = east_north((focus.x, focus.y, focus.z))
    rays, distant, others = new_bundle(), model.flat_km < 0, False
    for first in range(0, 0 if distant else len(readings), LANES * stride):
        count = 0
        # Other kinds of ray wait, since a call here would cost every ray its registers.
        for index in range(first, min(first + LANES * stride, len(readings)), stride):
            reading = readings[index]
            chord = (reading.x_km - here[0], reading.y_km - here[1], reading.z_km - here[2])
            distance_km = arc_km(math.sqrt(dot(chord, chord)))
            if not is_flat(model, reading.phase, distance_km):
                reading.distance_km, distant = math.nan, True
                continue
            reading.distance_km = distance_km
            reading.east, reading.north = bearing(chord, east, north)
            if is_bundled(model, reading.phase):
                ray, count = ray_in(rays, count), count + 1
                ray.row, ray.phase, ray.distance_km = index, reading.phase, distance_km
                ray.depth_km, ray.sensor_km = _ends_km(model, reading, focus)
                ray.aim = reading.aim
            else:
                others = True
        if count:
            trace_rays(model.flat, rays, count)
        for lane in range(count):
            ray = ray_in(rays, lane)
            reading = readings[ray.row]
            reading.aim = ray.aim
            _equate(reading, focus, arrival_of(ray))
    if others and len(model.grids):
        _predict_in_3d(model.grids, readings, focus, stride, (here, east, north))
    elif others:
        for index in range(0, len(readings), stride):
            reading = readings[index]
            if not (math.isnan(reading.distance_km) or is_bundled(model, reading.phase)):
                depth_km, sensor_km = _ends_km(model, reading, focus)
                ray_is = (reading.phase, reading.distance_km, depth_km, sensor_km)
                _equate(reading, focus, profile_arrival(model.profile, *ray_is))
    if distant:
        _predict_distant(model, readings, focus, stride)


@inlined
def _ends_km(model: Packed, reading: Reading, focus: Focus) -> tuple[float, float]:
    """The depths of the focus and the sensor in a 1-D model."""
    datum_km = reading.elevation_km * model.hung
    return focus.depth_km + datum_km, datum_km - reading.elevation_km


@inlined
def _equate(reading: Reading, focus: Focus, arrival: Arrival) -> None:
    reading.travel_time_s, reading.along_s_km, reading.down_s_km, reading.branch = arrival
    reading.residual_s = reading.time_s - focus.time_s - reading.travel_time_s
    reading.by_east = -reading.along_s_km * reading.east
    reading.by_north = -reading.along_s_km * reading.north
    reading.by_time, reading.by_depth = 1.0, reading.down_s_km


@kernel
def _predict_in_3d(
    grids: Rows[Table],
    readings: Rows[Reading],
    focus: Focus,
    stride: int,
    epicentre: tuple[Vector, Vector, Vector],
) -> None:
    """For the readings that have a distance. Every named branch is timed as the first arrival."""
    here, east, north = epicentre
    probes = new_probes()
    for first in range(0, len(readings), LANES * stride):
        count = 0
        for index in range(first, min(first + LANES * stride, len(readings)), stride):
            reading = readings[index]
            table = 1 + 2 * reading.site + (reading.phase >= S)
            if reading.phase < LG and has_table(grids, table) and reading.distance_km >= 0:
                probe, count = probe_in(probes, count), count + 1
                probe.row, probe.table, probe.distance_km = index, table, reading.distance_km
                probe.below_km = focus.depth_km + reading.elevation_km
            else:
                _equate(reading, focus, (math.nan, 0.0, 0.0, reading.phase))
        read_tables(grids, probes, count, here, focus.depth_km)
        for lane in range(count):
            probe = probe_in(probes, lane)
            reading = readings[probe.row]
            time_s, by_east, by_north, by_depth = grid_arrival(
                grids[probe.table], probe, east, north
            )
            along_s_km = math.sqrt(by_east**2 + by_north**2)
            _equate(reading, focus, (time_s, along_s_km, by_depth, S if reading.phase >= S else P))
            # The ray need not head for the station.
            reading.by_east, reading.by_north = by_east, by_north


@kernel
def _predict_distant(model: Packed, readings: Rows[Reading], focus: Focus, stride: int) -> None:
    """For all readings if the model has no local part, else for those whose distance is NaN."""
    up = unit(focus.x, focus.y, focus.z * (1 - ECCENTRICITY_SQUARED))  # geocentric
    east, north = east_north(up)
    paths, index = new_paths(), 0
    while index < len(readings):
        count = 0
        while index < len(readings) and count < PATHS:
            reading = readings[index]
            if model.flat_km < 0 or math.isnan(reading.distance_km):
                path, count = path_in(paths, count), count + 1
                path.row, path.phase, path.elevation_km = index, reading.phase, reading.elevation_km
                station = (reading.x_km, reading.y_km, reading.z_km)
                path.distance_km, path.east, path.north = _great_circle(
                    dot(station, east), dot(station, north), dot(station, up)
                )
            index += stride
        distant_arrivals(model, paths, count, focus.depth_km, up[2])
        for lane in range(count):
            path = path_in(paths, lane)
            reading = readings[path.row]
            reading.distance_km = path.distance_km
            reading.east, reading.north = path.east, path.north
            _equate(reading, focus, (path.time_s, path.along_s_km, path.down_s_km, path.branch))


@inlined
def _great_circle(east_km: float, north_km: float, up_km: float) -> Vector:
    """Distance, and sine and cosine of the azimuth, of a point given from the Earth's centre."""
    across_km = math.sqrt(east_km * east_km + north_km * north_km)
    if across_km < 1e-9:  # rounding, which has no direction
        return 0.0 if up_km > 0 else math.pi * MEAN_RADIUS_KM, 0.0, 1.0
    if across_km < 0.08 * up_km:  # the series is good to a millimetre out to 500 km
        tangent = across_km / up_km
        square = tangent * tangent
        angle = tangent * (1 - square * (1 / 3 - square * (1 / 5 - square * (1 / 7))))
    else:
        angle = math.atan2(across_km, up_km)
    per_km = 1 / across_km
    return MEAN_RADIUS_KM * angle, east_km * per_km, north_km * per_km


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
