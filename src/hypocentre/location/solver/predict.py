"""Predicted times and their derivatives at a trial focus, with no trigonometry."""

import math
from typing import Any

from hypocentre.geodesy import ECCENTRICITY_SQUARED, MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.jit.choice import either
from hypocentre.jit.lanes import any_of, blocks, leading, live, negated, stripes_on_stack, where
from hypocentre.location.solver.geometry import (
    Vector,
    arc_km,
    bearing,
    dot,
    east_north,
    surface_km,
    unit,
)
from hypocentre.location.solver.records import EXCLUDED, Focus, Reading, Readings
from hypocentre.phases import LG, P, S
from hypocentre.traveltime.arrival import (
    Packed,
    distant_arrivals,
    is_bundled,
    is_flat,
    no_distant_arrivals,
)
from hypocentre.traveltime.gridded.lookup import (
    PROBES,
    Table,
    grid_arrival,
    has_table,
    new_probes,
    probe_in,
    read_tables,
)
from hypocentre.traveltime.layered.gradients import profile_arrival
from hypocentre.traveltime.layered.rays import Arrival, trace_rays
from hypocentre.traveltime.spherical.lookup import PATHS, new_paths, path_in

# A hung model's top is at the mean height of so many stations (Klein 2014).
DATUM_STATIONS = 5
# Room to predict for a few readings without disturbing the event's own.
N_TRIALS = 24
new_trials = stripes_on_stack(Reading, N_TRIALS)


@kernel
def predict(model: Packed, readings: Readings, focus: Focus) -> None:
    """Set distance, direction, travel time and residual of every reading."""
    here = surface_km(focus)
    east, north = east_north((focus.x, focus.y, focus.z))
    distant, in_3d = model.flat_km < 0, False
    # The sensors of a hung model are all at one level.
    datum_km = readings[0].elevation_km if model.hung and len(readings) else 0.0
    depth_km = focus.depth_km + datum_km
    for reading in blocks(leading(readings, 0 if distant else len(readings))):
        chord = (reading.x_km - here[0], reading.y_km - here[1], reading.z_km - here[2])
        distance_km = arc_km(chord, live(reading))
        flat = is_flat(model, reading.phase, distance_km)
        reading.distance_km = where(flat, distance_km, math.nan)
        reading.east, reading.north = bearing(chord, east, north)
        bundled = live(reading) & flat & is_bundled(model, reading.phase)
        distant |= any_of(live(reading) & negated(flat))
        others = live(reading) & flat & negated(bundled)
        ray_is = (reading.phase, distance_km, depth_km, datum_km - reading.elevation_km)
        if len(model.grids):
            in_3d |= any_of(others)
        elif any_of(others):
            # Constant layers come here only for a reflection or Rg, and its neighbours come too.
            graded = either(model.for_the_rest, profile_arrival, _no_arrival)
            _equate(reading, focus, graded(model.profile, *ray_is, live(reading) & flat))
        elif any_of(bundled):
            layered = either(model.for_layers, trace_rays, _no_arrival)
            _equate(reading, focus, layered(model.flat, *ray_is, bundled))
    if in_3d:
        gridded = either(model.for_the_rest, _predict_in_3d, _no_grids)
        gridded(model.grids, readings, focus, (here, east, north))
    if distant:
        _predict_distant(model, readings, focus)


@inlined
def _no_arrival(
    model: Any, phase: int, distance_km: float, depth_km: float, sensor_km: float, wanted: bool
) -> Arrival:
    """Stands for rays whose code is switched off, and that are therefore never asked for."""
    return math.nan, 0.0, 0.0, phase


@inlined
def _no_grids(
    grids: Rows[Table], readings: Readings, focus: Focus, epicentre: tuple[Vector, Vector, Vector]
) -> None:
    """Likewise."""


@inlined
def stand_in(reading: Reading, copy: Reading) -> None:
    """Give another reading, or a block of them, all that `predict` needs to know of one."""
    copy.x_km, copy.y_km, copy.z_km = reading.x_km, reading.y_km, reading.z_km
    copy.elevation_km, copy.site = reading.elevation_km, reading.site
    copy.phase, copy.time_s = reading.phase, reading.time_s


@inlined
def adopt(copy: Reading, reading: Reading) -> None:
    """Take back what `predict` found for a stand-in."""
    reading.distance_km, reading.east, reading.north = copy.distance_km, copy.east, copy.north
    reading.travel_time_s, reading.residual_s = copy.travel_time_s, copy.residual_s
    reading.along_s_km, reading.down_s_km = copy.along_s_km, copy.down_s_km
    reading.by_east, reading.by_north = copy.by_east, copy.by_north
    reading.by_depth, reading.branch = copy.by_depth, copy.branch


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
    readings: Readings,
    focus: Focus,
    epicentre: tuple[Vector, Vector, Vector],
) -> None:
    """For the readings that have a distance. Every named branch is timed as the first arrival."""
    here, east, north = epicentre
    probes = new_probes()
    for first in range(0, len(readings), PROBES):
        count = 0
        for index in range(first, min(first + PROBES, len(readings))):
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
def _predict_distant(model: Packed, readings: Readings, focus: Focus) -> None:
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
            index += 1
        arrivals = either(model.for_distant, distant_arrivals, no_distant_arrivals)
        arrivals(model, paths, count, focus.depth_km, up[2])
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
def level_sensors(readings: Readings) -> None:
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
