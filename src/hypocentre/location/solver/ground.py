"""The height of the ground near a focus, from the whole station list."""

import math

from hypocentre.jit import inlined, kernel
from hypocentre.jit.lanes import any_of, blocks, highest, live, lowest, total, where
from hypocentre.location.solver.geometry import Vector, surface_km
from hypocentre.location.solver.records import Focus, Site, Sites

# Stations tell of the ground out to this many times the distance of the third nearest, and never
# across more than the width of a mountain range or a continental margin.
_REACH = 3.0
_FARTHEST_KM = 150.0
# Slopes are no steeper than the angle of repose. Sensors that are lie in a mine, not on the ground.
_STEEPEST = 0.7


@kernel
def ground_km(sites: Sites, focus: Focus) -> tuple[float, float]:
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
