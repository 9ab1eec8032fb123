"""The height of the ground near a focus, from the whole station list."""

import math

from hypocentre.jit import Rows, inlined, kernel
from hypocentre.location.solver.geometry import Vector, surface_km
from hypocentre.location.solver.records import Focus, Site

# Stations tell of the ground out to this many times the distance of the third nearest, and never
# across more than the width of a mountain range or a continental margin.
_REACH = 3.0
_FARTHEST_KM = 150.0
# Slopes are no steeper than the angle of repose. Sensors that are lie in a mine, not on the ground.
_STEEPEST = 0.7


@kernel
def ground_km(sites: Rows[Site], focus: Focus) -> tuple[float, float]:
    """The likely height of the ground above a focus, and the highest nearby.

    Far from every station both are sea level, or the nearest station's if that is higher.
    """
    here = surface_km(focus)
    first_km2 = second_km2 = third_km2 = math.inf
    nearest = sites[0]
    for site in sites:
        away_km2 = _away_km2(site, here)
        # The sensors of one borehole, and the epochs of one station, are one place.
        if away_km2 < third_km2 and away_km2 != first_km2 and away_km2 != second_km2:
            if away_km2 < first_km2:
                nearest = site
            third_km2 = max(second_km2, away_km2)
            first_km2, second_km2 = (
                min(first_km2, away_km2),
                min(max(first_km2, away_km2), second_km2),
            )
    if first_km2 > _FARTHEST_KM**2:
        return max(nearest.ground_km, 0.0), max(nearest.ground_km, 0.0)
    reach_km2 = min(_REACH**2 * third_km2, _FARTHEST_KM**2)
    highest_km, sum_km, total, steep = -math.inf, 0.0, 0.0, False
    for site in sites:
        away_km2 = _away_km2(site, here)
        if away_km2 <= reach_km2:
            weight = 1 / (away_km2 + 1e-12) ** 2
            highest_km = max(highest_km, site.ground_km)
            sum_km, total = sum_km + weight * site.ground_km, total + weight
            run_km2 = _away_km2(site, (nearest.x_km, nearest.y_km, nearest.z_km))
            steep |= (site.ground_km - nearest.ground_km) ** 2 > _STEEPEST**2 * run_km2
    return highest_km if steep else sum_km / total, highest_km


@inlined
def _away_km2(site: Site, here: Vector) -> float:
    return (site.x_km - here[0]) ** 2 + (site.y_km - here[1]) ** 2 + (site.z_km - here[2]) ** 2
