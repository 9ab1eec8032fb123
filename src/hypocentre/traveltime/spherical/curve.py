"""A sheet's travel-time curve at one source depth, drawn through its rays."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.traveltime.spherical.paths import Fan

DIFFRACTION_DEG = 60.0  # as in TauP


class Arrivals(NamedTuple):
    """A sheet's earliest ray at each of some distances."""

    time_s: Floats
    slowness_s_deg: Floats
    upgoing: NDArray[np.bool_]


@dataclass(frozen=True)
class Curve:
    """A sheet at one source depth, as pairs of neighbouring rays (arrays of shape (n, 2))."""

    distance_deg: Floats
    time_s: Floats
    slowness_s_deg: Floats
    upgoing: NDArray[np.bool_]
    paths: dict[bool, Any]  # TauP's phase for the rays that leave upward, and for the others
    start_deg: float
    end_deg: float

    def at(self, distance_deg: Floats) -> Arrivals:
        """Interpolate T² between rays. Past its ends, the curve goes on along its tangent."""
        inside_deg = np.clip(distance_deg, self.distance_deg.min(), self.distance_deg.max())
        first_deg, last_deg = self.distance_deg.T
        share = (inside_deg[:, None] - first_deg) / (last_deg - first_deg)
        first, last = self.time_s.T**2
        first_slope, last_slope = (2 * self.time_s * self.slowness_s_deg).T * (last_deg - first_deg)
        cubic = first_slope + last_slope - 2 * (last - first)
        quadratic = last - first - first_slope - cubic
        squares = first + share * (first_slope + share * (quadratic + share * cubic))
        slopes = (first_slope + share * (2 * quadratic + 3 * share * cubic)) / (
            last_deg - first_deg
        )

        pair = np.where((share >= 0) & (share <= 1), squares, np.inf).argmin(axis=1)
        chosen = np.arange(len(pair)), pair
        time_s = np.sqrt(squares[chosen])
        bounds = np.sort(self.slowness_s_deg[pair]).T
        slowness_s_deg = np.clip(slopes[chosen] / (2 * time_s), *bounds)
        time_s += slowness_s_deg * (distance_deg - inside_deg)
        return Arrivals(time_s, slowness_s_deg, self.upgoing[pair])


def curve_through(fans: list[Fan], reach_deg: float = 0.0) -> Curve | None:
    """The curve of some rays, if there are any, continued at least to `reach_deg`."""
    paths = {fan.phase.name.islower(): fan.phase for fan in fans}
    upgoing = np.repeat(list(paths), [len(fan.time_s) for fan in fans])
    if not len(upgoing):
        return None
    distance_deg, time_s, slowness_s_deg = np.concatenate([fan[1:] for fan in fans], axis=1)
    end_deg = max(distance_deg.max(), reach_deg)
    return Curve(distance_deg, time_s, slowness_s_deg, upgoing, paths, distance_deg.min(), end_deg)


def diffracted(deepest: Curve) -> Curve:
    """The wave that goes on along the core from the ray that grazes it."""
    grazing = np.where(deepest.upgoing[:, None], np.inf, deepest.slowness_s_deg).argmin()
    start_deg, slowness_s_deg = (
        deepest.distance_deg.flat[grazing],
        deepest.slowness_s_deg.flat[grazing],
    )
    arc_deg = np.array([[0.0, DIFFRACTION_DEG]])
    return Curve(
        start_deg + arc_deg,
        deepest.time_s.flat[grazing] + slowness_s_deg * arc_deg,
        np.full((1, 2), slowness_s_deg),
        np.array([False]),
        deepest.paths,
        start_deg,
        start_deg + DIFFRACTION_DEG,
    )
