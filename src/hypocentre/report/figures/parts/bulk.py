"""The bulk of a catalogue, from which figures take their axes, and the trend of its events."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats

# Up to one event in forty on each side may be a stray; so a catalogue of fewer has none.
_STRAYS = 0.025
_TREND_EVENTS = 4000


def in_bulk(*coordinates: ArrayLike) -> NDArray[np.bool_]:
    """Whether each event is, in every coordinate, within half the middle 95%'s range of it."""
    values = np.array(coordinates, float)
    low = np.nanquantile(values, _STRAYS, axis=1, method="lower", keepdims=True)
    high = np.nanquantile(values, 1 - _STRAYS, axis=1, method="higher", keepdims=True)
    # Where most events share one value, such as a fixed depth, the others are no strays.
    reach = np.where(high > low, (high - low) / 2, np.inf)
    return np.asarray(((values >= low - reach) & (values <= high + reach)).all(axis=0))


def main_trend_deg(points_km: Floats) -> float:
    """The azimuth along which the most events line up, seen from the side."""
    points_km = points_km[:: len(points_km) // _TREND_EVENTS + 1]
    spread_km = np.median(np.linalg.norm(points_km - np.median(points_km, axis=0), axis=1))
    cell_km = max(spread_km, 1e-6) * np.clip(2 / np.sqrt(len(points_km)), 0.05, 0.5)
    sharpness = np.zeros(180)
    # The coarser cells see the whole zone, and the finer its planes.
    for size_km in (cell_km, 4 * cell_km):
        down = np.floor(points_km[:, 2] / size_km)
        for azimuth_deg in range(180):
            across = np.floor(along_and_across(points_km, azimuth_deg)[:, 1] / size_km)
            counts = np.unique(across + 1j * down, return_counts=True)[1]
            sharpness[azimuth_deg] += np.log(counts @ counts)
    smoothed = np.roll(sharpness, 1) + sharpness + np.roll(sharpness, -1)
    return float(np.argmax(smoothed))


def along_and_across(points_km: Floats, azimuth_deg: float) -> Floats:
    """Distances towards an azimuth, and to the right of it, from those east and north."""
    sin, cos = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return np.asarray(points_km[:, :2] @ np.array([[sin, cos], [cos, -sin]]))
