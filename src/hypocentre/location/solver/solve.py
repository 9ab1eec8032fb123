"""The batch kernel: every event of a chunk, from picks to origin."""

import math

import numpy as np
from numpy.typing import NDArray

from hypocentre.jit import Rows, entry, inlined, kernel
from hypocentre.jit.lanes import Stored, leading, striped
from hypocentre.jit.memory import by_reference
from hypocentre.location.solver import records
from hypocentre.location.solver.appraisal.conclusion import conclude
from hypocentre.location.solver.gather import gather, take_stock
from hypocentre.location.solver.geometry import focus_in
from hypocentre.location.solver.ground import bound_depth
from hypocentre.location.solver.predict import level_sensors
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    EXCLUDED,
    FARTHEST_SIZES,
    OUT_OF_RANGE,
    SLOWNESS,
    USED,
    Direction,
    Fit,
    Focus,
    Options,
    Origin,
    Pick,
    Place,
    Readings,
    Sites,
    Trace,
)
from hypocentre.location.solver.search.candidates import (
    return_to_best,
)
from hypocentre.location.solver.search.geiger import copy_trace
from hypocentre.location.solver.search.minima import find_minima
from hypocentre.location.solver.search.starts import first_guess
from hypocentre.location.solver.state import Problem, Workspace
from hypocentre.traveltime.arrival import Packed, is_flat

# A wrong back-azimuth is opposite by chance one time in six or less.
_MOSTLY = 2 / 3
# Where back-azimuths oppose each other, the side that more of them point to is a little likelier.
_OPPOSED_ODDS = -0.05


@entry
def solve_events(
    packed: Packed,
    options: Rows[Options],
    offsets: NDArray[np.int64],
    picks: Rows[Pick],
    directions: Rows[Direction],
    stations: Stored,
    n_stations: int,
    starts: Rows[Place],
    stored: Stored,
    states: Rows[Workspace],
    origins: Rows[Origin],
    fits: Rows[Fit],
    traces: Rows[Trace],
) -> None:
    """Fill `origins`, `fits` and `directions`; event i has the picks from offsets[i] to the next.

    `options` and `states` have one row. `directions` has one a pick, `starts` and `traces` one an
    event; or they have none. An event that has a start gets no wider search.
    """
    model, state, slots = by_reference(packed), states[0], striped(stored)
    sites = leading(striped(stations), n_stations)
    for event in range(len(origins)):
        first, last, origin = offsets[event], offsets[event + 1], origins[event]
        own = directions[first:last]
        readings = gather(picks[first:last], own, sites, slots, state.problem)
        if model.hung and len(readings):
            level_sensors(readings)
            origin.datum_km = readings[0].elevation_km
        trusted = len(starts) > 0 and not math.isnan(starts[event].x)
        start = focus_in(starts[event] if trusted else options[0].start)
        origin.status = _find(model, options[0], sites, readings, state, start, trusted, origin)
        if origin.status == records.LOCATED:
            conclude(model, options[0], readings, state, origin, fits[first:last], own)
            if _ran_away(model, readings, state.problem, origin):
                origin.status = records.RAN_AWAY
            if len(traces):
                copy_trace(state.search.best_log, traces[event])


@kernel
def _find(
    model: Packed,
    options: Options,
    sites: Sites,
    readings: Readings,
    state: Workspace,
    start: Focus,
    trusted: bool,
    origin: Origin,
) -> int:
    """Search, and again if the solution changes the ceiling, the stations within range, or
    how the back-azimuths are read.
    """
    problem = state.problem
    parts = (model, readings, problem, state.noise, state.descent, state.search)
    focus, problem.flip_odds = start, 0.0 if options.backazimuth_180 else -math.inf
    for round_ in range(4):
        take_stock(readings, problem)
        _pose(options, problem)
        origin.unknowns, origin.n_usable = problem.unknowns, problem.count
        # A direction can take the place of the depth, which is then held.
        if problem.count + (problem.free_depth and problem.n_directions > 0) < problem.unknowns:
            return records.TOO_FEW_PICKS
        if problem.free_epicentre and problem.n_stations < 2 and not problem.n_directions:
            return records.TOO_FEW_STATIONS
        if math.isnan(focus.x):
            focus = first_guess(readings, problem, 3)
        level_ground_km = _level_ground_km(model, problem)
        bound_depth(options, sites, problem, focus, level_ground_km)
        find_minima(*parts, start, trusted)
        focus = return_to_best(*parts)
        ceiling_km = problem.min_depth_km
        if round_ == 3:
            break
        bound_depth(options, sites, problem, focus, level_ground_km)
        binds = problem.min_depth_km != ceiling_km and (
            focus.depth_km <= max(ceiling_km, problem.min_depth_km)
        )
        opposed = problem.flip_odds == -math.inf and _are_opposed(readings, problem)
        if opposed:
            problem.flip_odds = _OPPOSED_ODDS
        if not (_select_by_distance(readings, options) or binds or opposed):
            break
    origin.top_km, origin.bottom_km = problem.min_depth_km, problem.max_depth_km
    if state.noise.kept < min(problem.unknowns, problem.count):
        origin.n_usable = state.noise.kept
        return records.TOO_FEW_ARRIVALS
    return records.LOCATED


@inlined
def _pose(options: Options, problem: Problem) -> None:
    problem.robust, problem.tracing = options.robust, options.tracing
    problem.model_error, problem.prior_weight = options.model_error, options.prior_weight
    problem.plain = not options.robust and options.model_error == 0
    problem.free_epicentre = not options.fix_epicentre
    problem.free_depth = math.isnan(options.fix_depth_km)
    problem.unknowns = problem.free_time + 2 * problem.free_epicentre + problem.free_depth


@inlined
def _ran_away(model: Packed, readings: Readings, problem: Problem, origin: Origin) -> bool:
    """Whether the focus is too far off for the network to tell how far.

    An array's slowness does tell that, in a global model.
    """
    for reading in readings:
        if reading.kind == SLOWNESS and not is_flat(model, reading.phase, reading.distance_km):
            return False
    slant_km = math.hypot(origin.nearest_km, origin.focus.depth_km - problem.level_km)
    return problem.free_epicentre > 0 and slant_km > FARTHEST_SIZES * problem.size_km


@inlined
def _level_ground_km(model: Packed, problem: Problem) -> float:
    """A hung model's ground is the level of its sensors, and a global one's is sea level."""
    if model.hung:
        return -problem.level_km
    return math.nan if model.flat_km >= 0 else 0.0


@inlined
def _are_opposed(readings: Readings, problem: Problem) -> bool:
    """Whether most of the back-azimuths that do not fit, and two at least, would if reversed."""
    outliers = opposite = 0
    for index in range(problem.n_onsets, len(readings)):
        reading = readings[index]
        if reading.kind == BACKAZIMUTH and reading.fate == USED and not reading.inlier:
            off = math.pi - abs(reading.residual_s)
            outliers, opposite = outliers + 1, opposite + (off * off < 9 * reading.spread_s2)
    return opposite >= 2 and opposite > _MOSTLY * outliers


@inlined
def _select_by_distance(readings: Readings, options: Options) -> bool:
    """Leave out the picks outside the selected distances; True if that changes anything."""
    changed = False
    for reading in readings:
        wanted = options.min_distance_km <= reading.distance_km <= options.max_distance_km
        if wanted and reading.fate == OUT_OF_RANGE and reading.fate_in_range == USED:
            reading.fate, changed = USED, True
        elif not wanted and reading.fate < EXCLUDED:
            reading.fate_in_range, reading.fate, changed = reading.fate, OUT_OF_RANGE, True
    return changed
