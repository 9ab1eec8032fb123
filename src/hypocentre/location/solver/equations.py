"""The equations of condition at a trial focus: of onsets, of S−P and of directions."""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import blocks, leading, live, negated, total
from hypocentre.location.solver.geometry import bearing, east_north, focus_at, moved, surface_km
from hypocentre.location.solver.predict import new_trials, predict, stand_in
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    EXCLUDED,
    NOBODY,
    REFERENCE,
    Focus,
    Reading,
    Readings,
)
from hypocentre.location.solver.state import Problem
from hypocentre.traveltime.arrival import Packed


@inlined
def is_datum(reading: Reading) -> bool:
    """Whether a reading gives an equation, wherever the model has its phase."""
    return live(reading) & (reading.fate < EXCLUDED) & (reading.fate != REFERENCE)


@inlined
def takes_part(reading: Reading) -> bool:
    """Whether a reading gives an equation at the latest trial focus."""
    return is_datum(reading) & negated(math.isnan(reading.residual_s))


@kernel
def n_vanished(readings: Readings) -> int:
    """The weighted readings whose phase does not exist at the latest trial focus."""
    count = 0
    for reading in blocks(readings):
        count += live(reading) & (reading.weight > 0) & math.isnan(reading.residual_s)
    return total(count)


@kernel
def evaluate(model: Packed, readings: Readings, problem: Problem, focus: Focus) -> None:
    """Write the equation of condition of every reading."""
    # Its last block may write over some directions, whose own equations follow.
    predict(model, leading(readings, problem.n_onsets), focus)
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
        reading.phase = onset.phase
        if reading.kind == BACKAZIMUTH:
            _equate_backazimuth(reading, onset, focus, problem.flip_odds > -math.inf)
        else:
            _equate_slowness(model, reading, onset, focus)
        reading.distance_km, reading.east, reading.north = (
            onset.distance_km,
            onset.east,
            onset.north,
        )
        reading.branch, reading.by_time = onset.branch, 0.0


@inlined
def _equate_backazimuth(reading: Reading, onset: Reading, focus: Focus, may_flip: bool) -> None:
    here, station = surface_km(focus), focus_at(onset.x_km, onset.y_km, onset.z_km, 0.0)
    chord = (here[0] - onset.x_km, here[1] - onset.y_km, here[2] - onset.z_km)
    sin, cos = bearing(chord, *east_north((station.x, station.y, station.z)))
    turn = reading.time_s - math.atan2(sin, cos)
    turn += math.pi * (onset.along_s_km < 0)  # it came the long way round
    turn -= 2 * math.pi * math.floor(turn / (2 * math.pi) + 0.5)
    reading.flipped = may_flip and abs(turn) > math.pi / 2
    reading.residual_s = turn - math.copysign(math.pi, turn) * reading.flipped
    lever_km = max(MEAN_RADIUS_KM * math.sin(onset.distance_km / MEAN_RADIUS_KM), 1e-6)
    reading.by_east, reading.by_north = -onset.north / lever_km, onset.east / lever_km
    reading.by_depth = 0.0


@inlined
def _equate_slowness(model: Packed, reading: Reading, onset: Reading, focus: Focus) -> None:
    """The slowness is dT/dΔ. One more ray, a little farther, gives both of its derivatives."""
    step_km = 0.01 * math.hypot(onset.distance_km, focus.depth_km + onset.elevation_km) + 1e-9
    farther = moved(focus, -step_km * onset.east, -step_km * onset.north, 0.0, focus.depth_km)
    trials = leading(new_trials(), 1)
    stand_in(onset, trials[0])
    predict(model, trials, farther)
    ray = trials[0]
    per_km = math.copysign(1 / step_km, onset.along_s_km)
    by_distance = (ray.along_s_km - onset.along_s_km) * per_km
    reading.by_depth = (ray.down_s_km - onset.down_s_km) * per_km
    if math.isnan(ray.travel_time_s) or ray.branch != onset.branch:
        by_distance = reading.by_depth = 0.0
    reading.by_east, reading.by_north = -by_distance * onset.east, -by_distance * onset.north
    absent = math.isnan(onset.travel_time_s)
    reading.residual_s = math.nan if absent else reading.time_s - abs(onset.along_s_km)
