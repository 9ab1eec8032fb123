"""The ceiling of a focus: the ground of a terrain model, or that which the stations suggest."""

import math

from hypocentre.jit import Rows, entry, inlined, kernel
from hypocentre.jit.lanes import (
    Stored,
    any_of,
    blocks,
    highest,
    leading,
    live,
    lowest,
    striped,
    total,
    where,
)
from hypocentre.jit.memory import floats_at
from hypocentre.location.solver.geometry import Vector, focus_in, surface_km
from hypocentre.location.solver.records import (
    TERRAIN_POWERS,
    Focus,
    Options,
    Place,
    Site,
    Sites,
    Terrain,
)
from hypocentre.location.solver.state import Problem

# Stations tell of the ground out to this many times the distance of the third nearest, and never
# across more than the width of a mountain range or a continental margin.
_REACH = 3.0
_FARTHEST_KM = 150.0
# Slopes are no steeper than the angle of repose. Sensors that are lie in a mine, not on the ground.
_STEEPEST = 0.7


@kernel
def bound_depth(
    options: Options, sites: Sites, problem: Problem, focus: Focus, level_ground_km: float
) -> None:
    """Set the limits of depth. By default a focus may rise to the highest ground near it.

    `level_ground_km` is the height of the ground in a model that has no relief, and else NaN.
    """
    problem.max_depth_km, problem.usual_top_km = options.max_depth_km, options.min_depth_km
    problem.ground_km, problem.given_top_km = math.inf, options.min_depth_km
    if not problem.free_depth:
        problem.usual_top_km = problem.max_depth_km = options.fix_depth_km
    elif math.isnan(options.min_depth_km):
        problem.ground_km = highest_km = level_ground_km
        if math.isnan(level_ground_km):
            problem.ground_km, highest_km = _by_stations_km(sites, focus)
        problem.usual_top_km = min(-highest_km, problem.max_depth_km)
        problem.given_top_km = -math.inf
    problem.min_depth_km = problem.usual_top_km
    problem.min_depth_km = ceiling_km(problem, focus)


@entry
def fill_ceilings(
    options: Rows[Options],
    stations: Stored,
    n_stations: int,
    problems: Rows[Problem],
    places: Rows[Place],
    level_ground_km: float,
) -> None:
    """Set the depth of each place to the least that is allowed there."""
    sites = leading(striped(stations), n_stations)
    for place in places:
        bound_depth(options[0], sites, problems[0], focus_in(place), level_ground_km)
        place.depth_km = problems[0].min_depth_km


@kernel
def ceiling_km(problem: Problem, focus: Focus) -> float:
    """The least depth that is allowed at an epicentre."""
    if not (problem.terrain.address and problem.free_depth):
        return problem.min_depth_km
    height_km = terrain_km(problem.terrain, focus)
    if math.isnan(height_km):
        return problem.usual_top_km
    return min(max(-height_km, problem.given_top_km), problem.max_depth_km)


@kernel
def within_bounds(problem: Problem, focus: Focus) -> Focus:
    """The nearest allowed focus at the same epicentre, whose ceiling becomes the problem's."""
    problem.min_depth_km = ceiling_km(problem, focus)
    depth_km = min(max(focus.depth_km, problem.min_depth_km), problem.max_depth_km)
    return Focus(focus.x, focus.y, focus.z, depth_km, focus.time_s)


@kernel
def above_ground_km(problem: Problem, focus: Focus) -> float:
    """How far a focus is above the ground, as far as that is known."""
    height_km = terrain_km(problem.terrain, focus)
    return -focus.depth_km - (problem.ground_km if math.isnan(height_km) else height_km)


@kernel
def terrain_km(terrain: Terrain, focus: Focus) -> float:
    """The height of a terrain model at an epicentre; NaN where it has none."""
    if not terrain.address:
        return math.nan
    middle, u, v = _part(terrain, 0, focus), _part(terrain, 1, focus), _part(terrain, 2, focus)
    if terrain.in_degrees:
        middle, u, v = 1.0, math.atan2(u, middle), math.asin(v)
    u, v, column, row = u / terrain.reach, v / terrain.reach, 0.0, 0.0
    for power in range(TERRAIN_POWERS**2):
        of_u, of_v = power // TERRAIN_POWERS, power % TERRAIN_POWERS
        term = u**of_u * v**of_v
        column += terrain.to_column[of_u, of_v] * term
        row += terrain.to_row[of_u, of_v] * term
    inside = (middle > 0) & (max(abs(u), abs(v)) <= 1) & (min(column, row) >= 0)
    if not inside & (column <= terrain.n_columns - 1) & (row <= terrain.n_rows - 1):
        return math.nan
    i, j = min(int(row), terrain.n_rows - 2), min(int(column), terrain.n_columns - 2)
    heights, height_km = floats_at(terrain.address), 0.0
    for corner in range(4):
        at_row, at_column = i + corner // 2, j + corner % 2
        weight = (1 - abs(row - at_row)) * (1 - abs(column - at_column))
        height_km += weight * heights[at_row * terrain.n_columns + at_column]
    return height_km


@inlined
def _part(terrain: Terrain, axis: int, focus: Focus) -> float:
    axes = terrain.axes
    return float(axes[axis, 0] * focus.x + axes[axis, 1] * focus.y + axes[axis, 2] * focus.z)


@kernel
def _by_stations_km(sites: Sites, focus: Focus) -> tuple[float, float]:
    """The likely height of the ground above a focus, and the highest nearby.

    Far from every station both are sea level, or the nearest station's if that is higher.
    """
    here, nearest = surface_km(focus), 0
    for some in blocks(sites):
        some.away_km2 = where(live(some), _away_km2(some, here), math.inf)
    # The sensors of one borehole, and the epochs of one station, are one place.
    first_km2 = _next_km2(sites, -1.0)
    third_km2 = _next_km2(sites, _next_km2(sites, first_km2))
    while sites[nearest].away_km2 > first_km2:
        nearest += 1
    site = sites[nearest]
    if first_km2 > _FARTHEST_KM**2:
        return max(site.ground_km, 0.0), max(site.ground_km, 0.0)
    reach_km2 = min(_REACH**2 * third_km2, _FARTHEST_KM**2)
    highest_km, sum_km, weights, steep = -math.inf, 0.0, 0.0, False
    for some in blocks(sites):
        near = some.away_km2 <= reach_km2
        weight = where(near, 1 / (some.away_km2 + 1e-12) ** 2, 0.0)
        highest_km = max(highest_km, where(near, some.ground_km, -math.inf))
        sum_km, weights = sum_km + weight * some.ground_km, weights + weight
        run_km2 = _away_km2(some, (site.x_km, site.y_km, site.z_km))
        steep |= any_of(near & ((some.ground_km - site.ground_km) ** 2 > _STEEPEST**2 * run_km2))
    top_km = highest(highest_km)
    return top_km if steep else total(sum_km) / total(weights), top_km


@kernel
def _next_km2(sites: Sites, above_km2: float) -> float:
    least_km2 = math.inf
    for some in blocks(sites):
        least_km2 = min(least_km2, where(some.away_km2 > above_km2, some.away_km2, math.inf))
    return lowest(least_km2)


@inlined
def _away_km2(site: Site, here: Vector) -> float:
    return (site.x_km - here[0]) ** 2 + (site.y_km - here[1]) ** 2 + (site.z_km - here[2]) ** 2
