"""The delays that an imperfect Earth could give a sample's picks, as the columns of a matrix.

Each column is one pattern, at about the size that the error model expects by default. So a wave's
delays are A m, where the unknowns m are independent and of about unit variance. Lengths are in
parts of the median ray's, so that a mine is treated as a region is.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Integers
from hypocentre.geodesy import latitude_longitude, surface_point_km
from hypocentre.location.advice.sample import Sample
from hypocentre.location.solver.noise.sizes import DEFAULT_MODEL_ERROR

_N_POINTS = 8  # along a ray: two or three to the shortest wavelength
_N_COSINES, _N_WAVES = 6, 48
# Radians along the median ray: from structure that is wider than the network, to the finest that
# its rays do not average away. Rock changes faster with depth than sideways.
_WAVENUMBERS, _FLATTENING = (2.0, 16.0), 2.0
# The site delay over the median travel time, as 0.05 s is under a local network.
_SITE_PART = 0.01
# These have a delay of their own. The rest have few picks each, and theirs counts as noise.
_MOST_SITES = 64
# A head wave leaves steeply but then runs level, at no more than about this part of its length.
_DEEPEST_SAG = 0.15
# Multiples of the golden and the plastic ratio's inverses fill a square evenly.
_GOLDEN, _PLASTIC = 0.6180339887, 0.7548776662


def delay_patterns(sample: Sample) -> tuple[Floats, Integers]:
    """A in seconds, a row for each pick; and each column's kind: profile 0, structure 1, site 2."""
    rays, points = sample.rays, _ray_points(sample)
    delay_s = (DEFAULT_MODEL_ERROR * rays["travel_time_s"]).astype(np.float32)[:, None]
    kinds = [delay_s * _profile(points[..., 2]), delay_s * _structure(points), _sites_s(rays)]
    return np.hstack(kinds), np.repeat(np.arange(3), [each.shape[1] for each in kinds])


def _ray_points(sample: Sample) -> NDArray[np.float32]:
    """Two level coordinates and the depth, by point and ray, on parabolas that leave as rays do."""
    rays, focus = sample.rays, sample.origins["focus"]
    up = np.column_stack([focus[axis] for axis in "xyz"])
    foci_km = surface_point_km(*latitude_longitude(up))
    # Any two axes will do that are at right angles to the vertical.
    middle_km, level = foci_km.mean(axis=0), np.linalg.svd(up[:1])[2][1:].T
    start_km = np.c_[(foci_km - middle_km) @ level, focus["depth_km"]].repeat(sample.counts, axis=0)
    sensors_km = np.column_stack([rays[f"{axis}_km"] for axis in "xyz"])
    chord_km = np.c_[(sensors_km - middle_km) @ level, -rays["elevation_km"]] - start_km

    distance_km, slope = rays["distance_km"], -rays["down_s_km"] / (rays["along_s_km"] + 1e-9)
    sag_km = np.clip((slope * distance_km - chord_km[:, 2]) / 4, 0, _DEEPEST_SAG * distance_km)
    part = (np.arange(_N_POINTS)[:, None] + 0.5) / _N_POINTS
    points_km = start_km + part[..., None] * chord_km
    points_km[..., 2] += 4 * sag_km * part * (1 - part)
    length_km = np.median(np.linalg.norm(chord_km, axis=1)) + 1e-12
    return np.asarray(points_km / length_km, np.float32)


def _profile(depths: NDArray[np.float32]) -> Floats:
    """The mean along each ray of cosines in depth, whose sizes fall as a random walk's do."""
    top, bottom = np.quantile(depths, [0, 0.99])
    angles = (np.pi * np.minimum((depths - top) / (bottom - top + 1e-3), 1)).astype(np.float32)
    means = [np.cos(order * angles).mean(axis=0) for order in range(_N_COSINES)]
    return np.asarray(np.column_stack(means) / np.hypot(1, np.arange(_N_COSINES)))


def _structure(points: NDArray[np.float32]) -> NDArray[np.float32]:
    """The mean along each ray of plane waves in all directions, which sum to a smooth field."""
    index = np.arange(_N_WAVES) + 0.5
    # Their number in an octave grows with the wavenumber, as there are more ways to be fine.
    least, most = _WAVENUMBERS
    wavenumber = least * (most / least) ** np.sqrt(index / _N_WAVES)
    turn, down = 2 * np.pi * _GOLDEN * index, 2 * (_PLASTIC * index % 1) - 1
    level = np.sqrt(1 - down**2)
    vectors = wavenumber * [level * np.cos(turn), level * np.sin(turn), _FLATTENING * down]
    sums = np.zeros((2, points.shape[1], _N_WAVES), np.float32)
    for point in points:
        phases = point @ vectors.astype(np.float32)
        sums[0] += np.cos(phases)
        sums[1] += np.sin(phases)
    return np.hstack(list(sums)) / np.float32(_N_POINTS * np.sqrt(_N_WAVES))


def _sites_s(rays: NDArray[Any]) -> Floats:
    """A delay at each of the busiest sensors, which is longer for S as its travel time is."""
    # A sensor is known by its place, since each chunk may have its own table of stations.
    place = rays["x_km"] + np.pi * rays["y_km"] + 1j * (rays["z_km"] + np.pi * rays["elevation_km"])
    _, site, counts = np.unique(place, return_inverse=True, return_counts=True)
    busiest = np.argsort(-counts, kind="stable")[:_MOST_SITES]
    factor = np.where(rays["is_s"], np.sqrt(3), 1.0)
    delay_s = _SITE_PART * np.median(rays["travel_time_s"] / factor) * factor
    return np.asarray((site[:, None] == busiest) * delay_s[:, None])
