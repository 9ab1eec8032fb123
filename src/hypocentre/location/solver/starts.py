"""Where to start: a guess from the earliest picks, and a coarse search of any extent."""

import math

from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.geometry import east_north, focus_at, offset_km, store, unit
from hypocentre.location.solver.predict import predict
from hypocentre.location.solver.records import (
    EXCLUDED,
    USED,
    Focus,
    Node,
    Problem,
    Reading,
)
from hypocentre.traveltime.arrival import Packed

_SEARCH_PICKS = 24
_WIDEST_CELL_KM = 1500.0


@kernel
def sort_values(readings: Rows[Reading], count: int) -> None:
    """Sort the first `count` values of `sorted_value` (Shell's method: it needs no memory)."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, count):
            value, hole = readings[index].sorted_value, index
            while hole >= gap and readings[hole - gap].sorted_value > value:
                readings[hole].sorted_value = readings[hole - gap].sorted_value
                hole -= gap
            readings[hole].sorted_value = value
        gap //= 3


@kernel
def median_residual_s(readings: Rows[Reading], stride: int) -> float:
    """The median over every `stride`-th reading that has a clock and an arrival."""
    count = 0
    for index in range(0, len(readings), stride):
        if readings[index].fate == USED and not math.isnan(readings[index].residual_s):
            readings[count].sorted_value = readings[index].residual_s
            count += 1
    sort_values(readings, count)
    return readings[count // 2].sorted_value if count else 0.0


@kernel
def first_guess(readings: Rows[Reading], depth_km: float) -> Focus:
    """Under the three earliest picks, which are surely nearer the focus than most."""
    x_km = y_km = z_km = 0.0
    after_s = -math.inf
    for rank in range(3):
        first, first_s = -1, math.inf
        for index, reading in enumerate(readings):
            if reading.fate < EXCLUDED and after_s < reading.time_s < first_s:
                first, first_s = index, reading.time_s
        if first >= 0:
            # Unequal parts, so as not to start on a line of symmetry of the network.
            part = 0.7**rank
            x_km, y_km = x_km + part * readings[first].x_km, y_km + part * readings[first].y_km
            z_km, after_s = z_km + part * readings[first].z_km, first_s
    return focus_at(x_km, y_km, z_km, depth_km)


@kernel
def measure_network(readings: Rows[Reading], problem: Problem, centre: Focus) -> tuple[float, ...]:
    """Set the network's aperture and flatness (0 on a line, 1 on a disc).

    Returns its middle, east and north of `centre` in km, and the direction of its long axis.
    """
    east, north = east_north((centre.x, centre.y, centre.z))
    first = readings[0]
    e0, n0 = offset_km(centre, focus_at(first.x_km, first.y_km, first.z_km, 0.0))
    count = e1 = n1 = ee = en = nn = farthest_km2 = 0.0
    for reading in readings:
        if reading.fate < EXCLUDED:
            x, y, z = (
                reading.x_km - first.x_km,
                reading.y_km - first.y_km,
                reading.z_km - first.z_km,
            )
            e, n = x * east[0] + y * east[1], x * north[0] + y * north[1] + z * north[2]
            count, e1, n1, ee, en, nn = (
                count + 1,
                e1 + e,
                n1 + n,
                ee + e * e,
                en + e * n,
                nn + n * n,
            )
            farthest_km2 = max(farthest_km2, x * x + y * y + z * z)
    e1, n1 = e1 / count, n1 / count
    ee, en, nn = ee / count - e1 * e1, en / count - e1 * n1, nn / count - n1 * n1
    spread = math.sqrt((ee - nn) ** 2 + 4 * en * en)
    problem.aperture_km = max(math.sqrt(farthest_km2), 1e-3)
    problem.flatness = math.sqrt(max(ee + nn - spread, 0.0) / (ee + nn + spread + 1e-12))
    axis = (
        unit(ee - nn + spread + 1e-12, 2 * en, 0.0)
        if ee > nn
        else unit(2 * en, nn - ee + spread + 1e-12, 0.0)
    )
    return e0 + e1, n0 + n1, axis[0], axis[1]


@kernel
def coarse_search(
    model: Packed, readings: Rows[Reading], problem: Problem, centre: Focus, best: Rows[Node]
) -> None:
    """Fill the rows of `best` with the best nodes (focus, cost) on rings about `centre`.

    The rings widen in proportion, so one search serves a mine and the whole Earth.
    """
    for row in best:
        row.cost = math.inf
    flat = model.flat_km == math.inf
    reach_km = min(6 * problem.aperture_km, 5000.0) if flat else math.pi * MEAN_RADIUS_KM
    stride = (len(readings) - 1) // _SEARCH_PICKS + 1
    east, north = east_north((centre.x, centre.y, centre.z))
    radius_km, turn = min(problem.aperture_km / 8, 50.0), 0.0
    while radius_km < reach_km:
        cell_km = 0.8 * radius_km
        if problem.aperture_km > _WIDEST_CELL_KM:
            cell_km = min(cell_km, _WIDEST_CELL_KM)
        cos, sin = math.cos(radius_km / MEAN_RADIUS_KM), math.sin(radius_km / MEAN_RADIUS_KM)
        count = max(int(2 * math.pi * MEAN_RADIUS_KM * sin / cell_km + 0.5), 6)
        for node in range(count):
            azimuth = 2 * math.pi * (node + turn) / count
            e, n = sin * math.sin(azimuth), sin * math.cos(azimuth)
            focus = Focus(
                cos * centre.x + e * east[0] + n * north[0],
                cos * centre.y + e * east[1] + n * north[1],
                cos * centre.z + n * north[2],
                centre.depth_km,
                0.0,
            )
            predict(model, readings, focus, stride)
            _keep(best, focus, _cost(readings, stride, problem.aperture_km / 50))
        radius_km, turn = radius_km + cell_km, turn + 0.382


@inlined
def _cost(readings: Rows[Reading], stride: int, scale_s: float) -> float:
    """A misfit that grows slowly with the residual, so that blunders do not steer it."""
    origin_s = median_residual_s(readings, stride)
    scale_s = min(scale_s, 10.0)
    cost = 0.0
    for index in range(0, len(readings), stride):
        if readings[index].fate == USED:
            off_s = abs(readings[index].residual_s - origin_s)
            cost += 4.0 if math.isnan(off_s) else math.log1p(off_s / scale_s)
    return cost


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
