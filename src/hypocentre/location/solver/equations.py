"""The equations of condition at a trial focus: of onsets, of S−P and of directions."""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.geometry import bearing, east_north, focus_at, moved, surface_km
from hypocentre.location.solver.predict import predict
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    EXCLUDED,
    NOBODY,
    REFERENCE,
    Focus,
    Reading,
)
from hypocentre.location.solver.state import Problem
from hypocentre.traveltime.arrival import Packed


@inlined
def is_datum(reading: Reading) -> bool:
    """Whether a reading gives an equation, wherever the model has its phase."""
    return reading.fate < EXCLUDED and reading.fate != REFERENCE


@inlined
def takes_part(reading: Reading) -> bool:
    """Whether a reading gives an equation at the latest trial focus."""
    return is_datum(reading) and not math.isnan(reading.residual_s)


@kernel
def evaluate(model: Packed, readings: Rows[Reading], problem: Problem, focus: Focus) -> None:
    """Write the equation of condition of every reading."""
    predict(model, readings[: problem.n_onsets], focus, 1)
    for index in range(problem.n_onsets if problem.differenced else 0):
        reading = readings[index]
        # Subtracting the equation of its P cancels the clock.
        if reading.partner != NOBODY:
            reference = readings[reading.partner]
            reading.residual_s -= reference.residual_s
            reading.by_east -= reference.by_east
            reading.by_north -= reference.by_north
            reading.by_depth -= reference.by_depth
            reading.by_time = 0.0
    for index in range(problem.n_onsets, len(readings)):
        reading = readings[index]
        onset = readings[reading.partner]
        reading.phase, reading.distance_km = onset.phase, onset.distance_km
        if reading.kind == BACKAZIMUTH:
            _equate_backazimuth(reading, onset, focus)
        else:
            _equate_slowness(model, readings[index : index + 1], onset, focus)
        reading.distance_km, reading.east, reading.north = (
            onset.distance_km,
            onset.east,
            onset.north,
        )
        reading.branch, reading.by_time = onset.branch, 0.0


@inlined
def _equate_backazimuth(reading: Reading, onset: Reading, focus: Focus) -> None:
    here, station = surface_km(focus), focus_at(onset.x_km, onset.y_km, onset.z_km, 0.0)
    chord = (here[0] - onset.x_km, here[1] - onset.y_km, here[2] - onset.z_km)
    sin, cos = bearing(chord, *east_north((station.x, station.y, station.z)))
    turn = reading.time_s - math.atan2(sin, cos)
    turn += math.pi * (onset.along_s_km < 0)  # it came the long way round
    reading.residual_s = turn - 2 * math.pi * math.floor(turn / (2 * math.pi) + 0.5)
    lever_km = max(MEAN_RADIUS_KM * math.sin(onset.distance_km / MEAN_RADIUS_KM), 1e-6)
    reading.by_east, reading.by_north = -onset.north / lever_km, onset.east / lever_km
    reading.by_depth = 0.0


@inlined
def _equate_slowness(model: Packed, alone: Rows[Reading], onset: Reading, focus: Focus) -> None:
    """The slowness is dT/dΔ. One more ray, a little farther, gives both of its derivatives."""
    reading = alone[0]
    step_km = 0.01 * math.hypot(onset.distance_km, focus.depth_km + onset.elevation_km) + 1e-9
    farther = moved(focus, -step_km * onset.east, -step_km * onset.north, 0.0, focus.depth_km)
    predict(model, alone, farther, 1)
    per_km = math.copysign(1 / step_km, onset.along_s_km)
    by_distance = (reading.along_s_km - onset.along_s_km) * per_km
    reading.by_depth = (reading.down_s_km - onset.down_s_km) * per_km
    if math.isnan(reading.travel_time_s) or reading.branch != onset.branch:
        by_distance = reading.by_depth = 0.0
    reading.by_east, reading.by_north = -by_distance * onset.east, -by_distance * onset.north
    absent = math.isnan(onset.travel_time_s)
    reading.residual_s = math.nan if absent else reading.time_s - abs(onset.along_s_km)
