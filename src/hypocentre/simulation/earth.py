"""An Earth that differs from its model: random structure, wrong mean speeds, and site delays."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.geodesy import surface_point_km, unit_vector

_WAVES = 96
# Wavelengths of the structure, from a pluton to a basin's flank, or as parts of a small network.
_WAVELENGTHS_KM = (20.0, 200.0)
_LOCAL_SIZE_KM = 50.0
# For each percent of error: the rms of the structure and of the mean speeds, and of a P site delay.
_STRUCTURE, _MEAN_SPEED, _SITE_S = 0.01, 0.007, 0.025
_WAVE_CORRELATION, _VP_VS = 0.7, 1.73
# The deep mantle is so well known that no ray gathers more error than in a minute of crust.
_LONGEST_S = 60.0


def points_km(table: pd.DataFrame, depth_km: Floats) -> Floats:
    """Earth-centred positions of a table's latitudes and longitudes, at some depths."""
    where = table["latitude"].to_numpy(), table["longitude"].to_numpy()
    return surface_point_km(*where) - depth_km[:, None] * unit_vector(*where)


def delays_s(
    rng: np.random.Generator,
    error_pct: float,
    foci_km: Floats,
    sensors_km: Floats,
    station: NDArray[np.intp],
    wave: NDArray[np.intp],
    time_s: Floats,
) -> Floats:
    """What one random Earth adds to each ray, from `foci_km[ray]` to `sensors_km[station[ray]]`.

    The structure is a sum of plane waves, whose mean along a straight ray has a closed form.
    """
    scale = min(float(np.linalg.norm(np.ptp(sensors_km, axis=0))) / _LOCAL_SIZE_KM, 1.0) or 1.0
    low, high = np.log(_WAVELENGTHS_KM)
    wavelengths_km = scale * np.exp(rng.uniform(low, high, _WAVES))
    directions = rng.standard_normal((_WAVES, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    amplitudes = _for_both_waves(rng, _WAVES) * np.sqrt(2 / _WAVES)
    middle_km, chord_km = (foci_km + sensors_km[station]) / 2, sensors_km[station] - foci_km
    structure = np.zeros(len(wave))
    for cycles_km, shift, amplitude in zip(
        directions / wavelengths_km[:, None], rng.random(_WAVES), amplitudes, strict=True
    ):
        at_middle = np.cos(2 * np.pi * (middle_km @ cycles_km + shift))
        structure += amplitude[wave] * at_middle * np.sinc(chord_km @ cycles_km)
    slower = _STRUCTURE * structure + _MEAN_SPEED * _for_both_waves(rng, 1)[0, wave]
    sites_s = _SITE_S * scale * _for_both_waves(rng, len(sensors_km)) * [1, _VP_VS]
    exposed_s = np.minimum(time_s, _LONGEST_S * np.where(wave, _VP_VS, 1))
    return np.asarray(error_pct * (slower * exposed_s + sites_s[station, wave]))


def _for_both_waves(rng: np.random.Generator, count: int) -> Floats:
    """Standard normal pairs, in which S partly follows P."""
    p, other = rng.standard_normal((2, count))
    return np.column_stack([p, _WAVE_CORRELATION * p + np.sqrt(1 - _WAVE_CORRELATION**2) * other])
