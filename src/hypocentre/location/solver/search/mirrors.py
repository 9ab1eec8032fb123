"""Twin solutions. Sensors near a plane cannot tell one side of it from the other."""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.location.solver.geometry import apart_km
from hypocentre.location.solver.ground import ceiling_km
from hypocentre.location.solver.records import Focus, Readings
from hypocentre.location.solver.search.candidates import best_focus, resume
from hypocentre.location.solver.search.starts import half_turn, mirror_image
from hypocentre.location.solver.state import Descent, Noise, Problem, Search
from hypocentre.traveltime.arrival import Packed

# Sensors whose extent along an axis is less than this part of their widest lie near a plane.
_THIN = 0.3
# A focus stands for a mirror image if it is within this part of the way back to the original.
_NEARLY = 0.25


@inlined
def _is_thin(search: Search, axis: int) -> bool:
    scatter = search.scatter_km2
    return bool(scatter[axis, axis] <= _THIN**2 * max(scatter[0, 0], scatter[1, 1], scatter[2, 2]))


@kernel
def try_mirrors(
    model: Packed,
    readings: Readings,
    problem: Problem,
    noise: Noise,
    descent: Descent,
    search: Search,
    aloft: bool,
) -> None:
    """Add the solutions that are reached from the mirror images of the best.

    With `aloft`, add those above the ceiling instead. They are only ever given as alternatives.
    """
    state = (model, readings, problem, noise, descent, search)
    for axis in range(3):
        if not _is_thin(search, axis):
            continue
        best = best_focus(search)
        twin = mirror_image(search, axis, best)
        where = twin if problem.free_epicentre else best
        depth_km = min(max(twin.depth_km, ceiling_km(problem, twin)), problem.max_depth_km)
        allowed = abs(depth_km - twin.depth_km) < _NEARLY * apart_km(best, twin)
        if allowed and not aloft:
            resume(*state, Focus(where.x, where.y, where.z, depth_km, best.time_s), True)
        elif aloft and not allowed and twin.depth_km < depth_km:
            top_km, ground_km = problem.min_depth_km, problem.ground_km
            problem.min_depth_km, problem.ground_km = -math.inf, math.inf
            resume(*state, Focus(where.x, where.y, where.z, twin.depth_km, best.time_s), False)
            problem.min_depth_km, problem.ground_km = top_km, ground_km
    # Nor can back-azimuths that may be reversed tell one side of a borehole from the other.
    reversible = problem.flip_odds > -math.inf and problem.n_directions > 0
    if reversible and problem.free_epicentre and not aloft:
        resume(*state, half_turn(search, best_focus(search)), True)


@kernel
def are_mirrored(search: Search, focus: Focus, other: Focus) -> bool:
    """Whether two foci lie about opposite each other across a plane of the sensors."""
    for axis in range(3):
        if _is_thin(search, axis):
            twin = mirror_image(search, axis, focus)
            if apart_km(other, twin) < 2 * _NEARLY * apart_km(focus, twin):
                return True
    return False
