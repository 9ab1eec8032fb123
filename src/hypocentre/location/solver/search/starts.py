"""Where to start: a guess from the earliest picks, and a coarse search of any extent."""

import math

from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.jit.lanes import blocks, leading, live, total, where
from hypocentre.location.solver.equations import is_datum
from hypocentre.location.solver.geometry import (
    dot,
    east_north,
    focus_at,
    focus_in,
    moved,
    offset_km,
    store,
    surface_km,
)
from hypocentre.location.solver.matrices import (
    NO_PRODUCTS,
    only,
    plus_products,
    principal_axes,
    set_totals,
)
from hypocentre.location.solver.predict import N_TRIALS, new_trials, predict
from hypocentre.location.solver.records import (
    BACKAZIMUTH,
    NOBODY,
    ONSET,
    USED,
    Focus,
    Readings,
)
from hypocentre.location.solver.sorting import least_key, median_key
from hypocentre.location.solver.state import Line, Node, Problem, Search
from hypocentre.traveltime.arrival import Packed

_WIDEST_CELL_KM = 1500.0
_LATEST_S = 1e12  # puts readings that have no clock after all that have
# Sensors lie near a line if their spread across it is less than this part of that along it.
_SLENDER = 0.2
# Of the network's size: a start this near a sensor shares its soil, however thin that is.
_BESIDE = 0.003
# A line whose plunge has a cosine under this is a borehole, and has no sides.
_UPRIGHT = 0.5


@kernel
def median_residual_s(readings: Readings) -> float:
    """The median over the readings that have a clock and an arrival."""
    for reading in blocks(readings):
        reading.key = where(reading.fate == USED, reading.residual_s, math.nan)
    return median_key(readings)


@kernel
def first_guess(readings: Readings, problem: Problem, count: int) -> Focus:
    """Among the sensors of so many earliest picks, which are surely nearer the focus than most.

    With fewer than three stations, it lies along a back-azimuth if there is one.
    """
    if problem.n_stations < 3:
        start = along_backazimuth(readings, problem.size_km / 2, problem.level_km)
        if not math.isnan(start.x):
            return start
    x_km = y_km = z_km = depth_km = parts = 0.0
    for some in blocks(readings):
        timed = (some.kind == ONSET) & ((some.fate == USED) | (problem.free_time == 0))
        some.key = where(is_datum(some), some.time_s + where(timed, 0.0, _LATEST_S), math.nan)
    # Without clocks, the shortest S−P is the nearest.
    for reading in leading(readings, 0 if problem.free_time else problem.n_onsets):
        if reading.partner != NOBODY:
            reading.key -= readings[reading.partner].time_s
    after_s = -math.inf
    for rank in range(count):
        first, first_s = least_key(readings, after_s)
        if first < len(readings):
            # Unequal parts, so as not to start on a line of symmetry of the network.
            part = 0.7**rank
            x_km, y_km = x_km + part * readings[first].x_km, y_km + part * readings[first].y_km
            z_km, after_s = z_km + part * readings[first].z_km, first_s
            depth_km, parts = depth_km - part * readings[first].elevation_km, parts + part
    return focus_at(x_km, y_km, z_km, depth_km / parts)


@kernel
def _along(centre: Focus, azimuth: float, distance_km: float, depth_km: float) -> Focus:
    east, north = east_north((centre.x, centre.y, centre.z))
    cos, sin = math.cos(distance_km / MEAN_RADIUS_KM), math.sin(distance_km / MEAN_RADIUS_KM)
    e, n = sin * math.sin(azimuth), sin * math.cos(azimuth)
    return Focus(
        cos * centre.x + e * east[0] + n * north[0],
        cos * centre.y + e * east[1] + n * north[1],
        cos * centre.z + n * north[2],
        depth_km,
        0.0,
    )


@kernel
def along_backazimuth(readings: Readings, distance_km: float, depth_km: float) -> Focus:
    """So far from the first station that has a back-azimuth, up to the core's shadow; or NaN."""
    for reading in readings:
        if reading.kind == BACKAZIMUTH and is_datum(reading):
            station = focus_at(reading.x_km, reading.y_km, reading.z_km, 0.0)
            return _along(station, reading.time_s, min(distance_km, 90 * KM_PER_DEG), depth_km)
    return Focus(math.nan, math.nan, math.nan, depth_km, 0.0)


@kernel
def measure_network(
    readings: Readings, problem: Problem, search: Search, line: Line, centre: Focus
) -> None:
    """Find the sensors' middle, east, north and down from under `centre`, and their axes."""
    here, (east, north) = surface_km(centre), east_north((centre.x, centre.y, centre.z))
    store(centre, search.centre)
    middle, scatter, sums = search.middle_km, search.scatter_km2, NO_PRODUCTS
    for reading in blocks(readings):
        chord = (reading.x_km - here[0], reading.y_km - here[1], reading.z_km - here[2])
        point = (dot(chord, east), dot(chord, north), -reading.elevation_km, 1.0, 0.0)
        place = only(is_datum(reading), point)
        sums = plus_products(sums, place, place)
    moments = search.moments
    set_totals(sums, moments)
    for row in range(3):
        middle[row] = moments[row, 3] / moments[3, 3]
        for column in range(3):
            scatter[row, column] = moments[row, column] - middle[row] * moments[column, 3]
    principal_axes(scatter, search.axes)
    widest_km2 = max(scatter[0, 0], scatter[1, 1], scatter[2, 2])
    across_km2 = scatter[0, 0] + scatter[1, 1] + scatter[2, 2] - widest_km2
    problem.linear = across_km2 < _SLENDER**2 * widest_km2
    longest = 0 if scatter[0, 0] == widest_km2 else 1 if scatter[1, 1] == widest_km2 else 2
    level = math.hypot(search.axes[longest, 0], search.axes[longest, 1])
    azimuth = math.atan2(search.axes[longest, 0], search.axes[longest, 1])
    line.exists, line.precision = problem.linear and level > _UPRIGHT, 0.0
    line.east, line.north = math.sin(azimuth), math.cos(azimuth)


@kernel
def off_the_line(line: Line, centre: Focus, away_km: float) -> Focus:
    """A focus moved sideways from a line of sensors, on which times do not change across it."""
    return _along(centre, math.atan2(line.north, -line.east), away_km, centre.depth_km)


@kernel
def beside_first(readings: Readings, problem: Problem, line: Line, inward: float) -> Focus:
    """Just under the first sensor to record, moved so many times towards the middle of three."""
    first, middle = first_guess(readings, problem, 1), first_guess(readings, problem, 3)
    east_km, north_km = offset_km(first, middle)
    beside_km = _BESIDE * problem.size_km
    start = moved(first, inward * east_km, inward * north_km, 0.0, first.depth_km + beside_km)
    return off_the_line(line, start, beside_km)


@kernel
def mirror_image(search: Search, axis: int, focus: Focus) -> Focus:
    """A focus reflected in the plane through the sensors' middle that is normal to an axis."""
    centre, middle, normal = focus_in(search.centre), search.middle_km, search.axes[axis]
    east_km, north_km = offset_km(centre, focus)
    aside_km = (east_km - middle[0]) * normal[0] + (north_km - middle[1]) * normal[1]
    aside_km += (focus.depth_km - middle[2]) * normal[2]
    east_km, north_km = east_km - 2 * aside_km * normal[0], north_km - 2 * aside_km * normal[1]
    depth_km = focus.depth_km - 2 * aside_km * normal[2]
    return _along(centre, math.atan2(east_km, north_km), math.hypot(east_km, north_km), depth_km)


@kernel
def half_turn(search: Search, focus: Focus) -> Focus:
    """The focus on the opposite side of the sensors' middle, at the same depth and time."""
    centre, middle = focus_in(search.centre), search.middle_km
    east_km, north_km = offset_km(centre, focus)
    east_km, north_km = 2 * middle[0] - east_km, 2 * middle[1] - north_km
    far = _along(centre, math.atan2(east_km, north_km), math.hypot(east_km, north_km), 0.0)
    return Focus(far.x, far.y, far.z, focus.depth_km, focus.time_s)


@kernel
def coarse_search(
    model: Packed, readings: Readings, problem: Problem, centre: Focus, best: Rows[Node]
) -> None:
    """Fill the rows of `best` with the best nodes (focus, cost) on rings about `centre`.

    The rings widen in proportion, so one search serves a mine and the whole Earth.
    """
    for row in best:
        row.cost = math.inf
    flat = model.flat_km == math.inf
    reach_km = min(6 * problem.size_km, 5000.0) if flat else math.pi * MEAN_RADIUS_KM
    stride = (len(readings) - 1) // N_TRIALS + 1
    sample = leading(new_trials(), (len(readings) + stride - 1) // stride)
    for index in range(len(sample)):
        sample[index] = readings[index * stride]
    # Where there is room above the sensors, every other node lies there.
    above_km = min(
        max(2 * problem.level_km - centre.depth_km, problem.min_depth_km), centre.depth_km
    )
    if centre.depth_km - above_km < 0.4 * problem.size_km:
        above_km = centre.depth_km
    radius_km, turn = min(problem.size_km / 8, 50.0), 0.0
    while radius_km < reach_km:
        cell_km = 0.8 * radius_km
        if problem.size_km > _WIDEST_CELL_KM:
            cell_km = min(cell_km, _WIDEST_CELL_KM)
        sin = math.sin(radius_km / MEAN_RADIUS_KM)
        count = max(int(2 * math.pi * MEAN_RADIUS_KM * sin / cell_km + 0.5), 6)
        for node in range(count):
            depth_km = above_km if node % 2 else centre.depth_km
            focus = _along(centre, 2 * math.pi * (node + turn) / count, radius_km, depth_km)
            predict(model, sample, focus)
            _keep(best, focus, _cost(sample, problem.size_km / 50))
        radius_km, turn = radius_km + cell_km, turn + 0.382


@inlined
def _cost(readings: Readings, scale_s: float) -> float:
    """A misfit that grows slowly with the residual, so that blunders do not steer it."""
    origin_s = median_residual_s(readings)
    scale_s = min(scale_s, 10.0)
    cost = 0.0
    for reading in blocks(readings):
        off_s = abs(reading.residual_s - origin_s)
        own = where(math.isnan(off_s), 4.0, math.log(1 + off_s / scale_s))
        cost += where(live(reading) & (reading.fate == USED), own, 0.0)
    return total(cost)


@inlined
def _keep(best: Rows[Node], focus: Focus, cost: float) -> None:
    """Put a node in place of the worst one kept, if it is better."""
    worst = 0
    for index in range(len(best)):
        if best[index].cost > best[worst].cost:
            worst = index
    if cost < best[worst].cost:
        row = best[worst]
        store(focus, row)
        row.cost = cost
