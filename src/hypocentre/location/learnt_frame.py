"""What the station terms of a relocation say of the model and of the frame that they belong to.

Their mean rows have the `COLUMNS`, each with one value throughout, and the place of the middle of
the catalogue in `frame_latitude`, `frame_longitude` and `depth_km`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import warn
from hypocentre.location.term_grid import Plane
from hypocentre.location.terms import mean_terms
from hypocentre.tables import source_of
from hypocentre.traveltime.model import Model, travel_times

COLUMNS = [
    "radius_km",
    "model_kind",
    "model_time_s",
    "model_error_pct",
    "frame_error_km",
    "frame_depth_error_km",
]
_MIDDLE = ["frame_latitude", "frame_longitude", "depth_km"]
# Saving a model in another program's format changes its times by less than this part.
_SAME_TIME = 0.003
# Beyond the catalogue, rays cross structure of a few percent that no earlier ray has shown.
_UNLEARNT = 0.05


def model_time_s(
    model: Model, latitude: float, longitude: float, depth_km: float, radius_km: float
) -> float:
    """A number by which to know a model again: its P and S times near a catalogue, added up."""
    if model.kind == "curves":
        return np.nan
    ends = (
        np.array([0.0, 1.0, 1.0]) * min(radius_km, 100.0),
        depth_km + np.array([0.0, 0.0, 0.25]) * min(radius_km, 100.0),
    )
    times = travel_times(
        model.under(latitude, longitude), np.minimum(ends[1], 700.0), ends[0], ["P", "S"]
    )
    return float(times["travel_time_s"].sum())


@dataclass(frozen=True)
class LearntFrame:
    """The errors are one sigma, and common to all the events within `radius_km` of the middle."""

    plane: Plane
    depth_km: float
    radius_km: float
    model_error_pct: float
    error_km: float
    depth_error_km: float

    @classmethod
    def of(cls, station_terms: pd.DataFrame | None, model: Model) -> "LearntFrame | None":
        """That of checked terms; None if they have none, or belong to another model."""
        if station_terms is None or not {*COLUMNS, *_MIDDLE} <= set(station_terms.columns):
            return None
        rows = mean_terms(station_terms).dropna(subset=[*_MIDDLE, "radius_km"])
        if rows.empty:
            return None
        row = rows.iloc[0]
        middle = [float(row[name]) for name in (*_MIDDLE, "radius_km")]
        if (
            row["model_kind"] != model.kind
            or abs(model_time_s(model, *middle) / row["model_time_s"] - 1) > _SAME_TIME
        ):
            wanted = (
                "3-D model of --model3d-out"
                if row["model_kind"] == "gridded"
                else f"{row['model_kind']} model"
            )
            warn(
                f"these terms were learnt with another model than {model.name}; use them with the "
                f"{wanted} that they belong to",
                source_of(station_terms),
            )
            return None
        errors = np.nan_to_num(row[COLUMNS[3:]].to_numpy(float)).tolist()
        return cls(Plane(*middle[:2]), *middle[2:], *errors)

    def added_to(self, origins: pd.DataFrame, limits_km: tuple[Floats, Floats]) -> pd.DataFrame:
        """The origins, with the frame's error added to their own, within some limits of depth."""
        from scipy.special import ndtri

        points_km = self.plane.points_km(
            origins["latitude"], origins["longitude"], origins["depth_km"] - self.depth_km
        )
        beyond_km = _UNLEARNT * np.maximum(np.linalg.norm(points_km, axis=1) - self.radius_km, 0.0)
        free = [
            ~origins["flags"].str.contains(flag).to_numpy(bool)
            for flag in ("epicentre_fixed", "depth_fixed")
        ]
        across_km2 = (self.error_km**2 + beyond_km**2) * free[0]
        down_km2 = (self.depth_error_km**2 + beyond_km**2) * free[1]
        confidence, depth_km = origins["confidence_pct"] / 100, origins["depth_km"]
        wider_km2, deeper_km = (
            -2 * np.log1p(-confidence) * across_km2,
            ndtri(0.5 + confidence / 2) * np.sqrt(down_km2),
        )
        before_km2 = origins["cov_ee"] + origins["cov_nn"]
        top_km = depth_km - np.hypot(depth_km - origins["depth_min_km"], deeper_km)
        bottom_km = depth_km + np.hypot(origins["depth_max_km"] - depth_km, deeper_km)
        return origins.assign(
            semi_major_km=np.sqrt(origins["semi_major_km"] ** 2 + wider_km2),
            semi_minor_km=np.sqrt(origins["semi_minor_km"] ** 2 + wider_km2),
            depth_min_km=np.maximum(top_km, np.minimum(limits_km[0], origins["depth_min_km"])),
            depth_max_km=np.minimum(bottom_km, np.maximum(limits_km[1], origins["depth_max_km"])),
            cov_ee=origins["cov_ee"] + across_km2,
            cov_nn=origins["cov_nn"] + across_km2,
            cov_zz=origins["cov_zz"] + down_km2,
            model_share=(origins["model_share"] * before_km2 + 2 * across_km2)
            / (before_km2 + 2 * across_km2 + 1e-300),
        )
