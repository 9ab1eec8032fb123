"""The errors of a relocation, absolute and relative, and how often its bars hold the truth."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hypocentre.location.term_grid import Plane

PLACE = ["latitude", "longitude", "depth_km"]
NEAR_KM = 2.0


def compared(origins, truth, near_km=NEAR_KM):
    """The events that both have, their errors in km, and the pairs that are truly neighbours."""
    origins, truth = (t.astype({"event": str}).set_index("event") for t in (origins, truth))
    origins = origins.reindex(truth.index).dropna(subset="latitude")
    plane = Plane.amid(truth["latitude"], truth["longitude"])
    found, true = (plane.points_km(*t.loc[origins.index, PLACE].T.values) for t in (origins, truth))
    pairs = KDTree(true[:, :2]).query_pairs(near_km, output_type="ndarray")
    pairs = pairs[np.abs(np.subtract(*true[pairs.T, 2])) <= near_km]
    return origins, found - true, pairs.T


def medians_km(errors_km):
    """Across, and in depth."""
    if not len(errors_km):
        return np.nan, np.nan
    return np.median(np.hypot(*errors_km[:, :2].T)), np.median(np.abs(errors_km[:, 2]))


def errors_km(origins, truth, near_km=NEAR_KM):
    """The median absolute errors, and those of the neighbours' separations."""
    _, errors, pairs = compared(origins, truth, near_km)
    return *medians_km(errors), *medians_km(np.subtract(*errors[pairs]))


def ellipse_matrices(origins: pd.DataFrame, prefix: str = ""):
    azimuth = np.radians(origins[f"{prefix}major_azimuth_deg"].to_numpy())
    sin, cos = np.sin(azimuth), np.cos(azimuth)
    major = origins[[f"{prefix}semi_major_km"]].to_numpy() * np.c_[sin, cos]
    minor = origins[[f"{prefix}semi_minor_km"]].to_numpy() * np.c_[cos, -sin]
    return sum(axis[:, :, None] * axis[:, None] for axis in (major, minor))


def inside(matrices, errors_km):
    across = errors_km[:, :2, None]
    return (across * np.linalg.solve(matrices, across)).sum(axis=(1, 2)) <= 1


def held_absolute(origins, truth):
    """For each event, whether its ellipse and its depth interval hold the truth."""
    origins, errors, _ = compared(origins, truth)
    true_km = origins["depth_km"] - errors[:, 2]
    deep = true_km.between(origins["depth_min_km"], origins["depth_max_km"]).to_numpy()
    return np.c_[inside(ellipse_matrices(origins, ""), errors), deep]


def held_relative(origins, truth, near_km=NEAR_KM):
    """For each pair of neighbours, whether the sum of their relative errors holds the truth."""
    origins, errors, pairs = compared(
        origins.dropna(subset="relative_semi_major_km"), truth, near_km
    )
    misses = np.subtract(*errors[pairs])
    half_km = np.hypot(*origins["relative_depth_error_km"].to_numpy()[pairs])
    across = inside(ellipse_matrices(origins, "relative_")[pairs].sum(axis=0), misses)
    return np.c_[across, np.abs(misses[:, 2]) <= half_km]
