"""The ground or the sea floor, as a line along a section."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.location.ground import Ground
from hypocentre.report.figures.maps import Projection, east_north

BROWN = "#7a4a1f"
_POINTS = 300


def ground_depth_km(
    ground: Ground, projection: Projection, east_km: ArrayLike, north_km: ArrayLike
) -> Floats:
    """The ground's depth at some points of a map, negative above sea level; NaN if unknown."""
    return -ground.elevation_m(*projection.to_geographic(east_km, north_km)) / 1000


def draw_ground(
    axes: Axes,
    ground: Ground | None,
    projection: Projection,
    azimuth_deg: float,
    through_km: ArrayLike = (0.0, 0.0),
    *,
    clears_air: bool = False,
) -> None:
    """Along a section whose limits are set, and whose 0 is at a point of the map.

    With `clears_air`, the colours above the ground are painted out.
    """
    if ground is None:
        return
    along_km = np.linspace(*axes.get_xlim(), _POINTS)
    east_km, north_km = np.add(np.transpose(east_north(along_km, azimuth_deg)), through_km).T
    depth_km = ground_depth_km(ground, projection, east_km, north_km)
    if np.isnan(depth_km).all():
        return
    floor_km, ceiling_km = axes.get_ylim()
    # Make room for it, unless it is far above, as over a level of a mine.
    height_km, top_km = floor_km - ceiling_km, np.nanmin(depth_km)
    if ceiling_km - height_km < top_km < ceiling_km + 0.03 * height_km:
        ceiling_km = top_km - 0.03 * height_km
    if clears_air:
        axes.fill_between(along_km, depth_km, ceiling_km - height_km, fc="white", lw=0, zorder=2.2)
    axes.plot(along_km, depth_km, color=BROWN, lw=1.1, zorder=2.3, label="ground", scalex=False)
    axes.set_ylim(floor_km, ceiling_km, auto=None)
