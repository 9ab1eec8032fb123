"""The rays of a travel-time curve, and what is left of them when the crust is taken away."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats
from hypocentre.classical.curves.polynomial import COVARIANCES, Branch
from hypocentre.classical.curves.velocity_laws import CORE_DEPTH_KM, CRUST_KM, CRUST_VELOCITY_KM_S
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.phases import arriving_wave, standard_name
from hypocentre.tables import source_of
from hypocentre.tables.models import as_curves
from hypocentre.traveltime.curves.models import built_in_curves
from hypocentre.traveltime.curves.published import COLUMNS

DEG_PER_RAD = 180 / np.pi


@dataclass(frozen=True, kw_only=True)
class Crust:
    """A uniform crust on a sphere; the defaults are Federico and Girlanda's, but for the radius."""

    thickness_km: float = CRUST_KM
    velocity_km_s: float = CRUST_VELOCITY_KM_S
    radius_km: float = MEAN_RADIUS_KM

    def __post_init__(self) -> None:
        if not CORE_DEPTH_KM < self.radius_km <= 10000:
            raise InputError(f"the radius must be in km, near 6371, not {self.radius_km:g}")
        if not (0 <= self.thickness_km <= 1000 and 0 < self.velocity_km_s <= 20):
            raise InputError("the crust must be 0 to 1,000 km thick, at a speed up to 20 km/s")

    @property
    def shell(self) -> "Shell":
        return self.radius_km, self.radius_km - self.thickness_km, self.velocity_km_s


# The outer and inner radius (km) and the velocity (km/s) of a uniform shell.
Shell = tuple[float, float, float]


def legs(ray_parameter_s_rad: Floats, shells: Sequence[Shell]) -> tuple[Floats, Floats]:
    """The distance (degrees) and time (s) of one pass through shells; NaN if a ray turns in them.

    With η = r/V at a shell's top and η* at its base, δΔ = asin(p/η*) − asin(p/η) and
    δt = sqrt(η² − p²) − sqrt(η*² − p²).
    """
    outer_km, inner_km, velocity_km_s = np.reshape([s for s in shells if s[0] > s[1]], (-1, 3)).T
    top, base = outer_km / velocity_km_s, inner_km / velocity_km_s
    p = ray_parameter_s_rad[:, None]
    p = np.where(abs(p) <= base, p, np.nan)
    distance_rad = np.arcsin(p / base) - np.arcsin(p / top)
    time_s = np.sqrt(top**2 - p**2) - np.sqrt(base**2 - p**2)
    return distance_rad.sum(axis=1) * DEG_PER_RAD, time_s.sum(axis=1)


@dataclass(frozen=True)
class Curve:
    """The branches of one phase for one focal depth (NaN if unstated), nearest first."""

    phase: str
    depth_km: float
    branches: tuple[Branch, ...]

    @property
    def wave(self) -> str:
        return arriving_wave(standard_name(self.phase) or "P")

    @property
    def min_deg(self) -> float:
        return self.branches[0].min_deg

    @property
    def max_deg(self) -> float:
        return max(branch.max_deg for branch in self.branches)

    def earliest(self, distance_deg: Floats, only: int | None = None) -> NDArray[np.intp]:
        """The position of the earliest branch that covers each distance, or −1."""
        times_s = np.full((len(self.branches), len(distance_deg)), np.inf)
        for at, branch in enumerate(self.branches):
            inside = (branch.min_deg <= distance_deg) & (distance_deg <= branch.max_deg)
            if only in (None, at):
                times_s[at, inside] = branch.time_s(distance_deg[inside])
        return np.where(np.isfinite(times_s).any(axis=0), times_s.argmin(axis=0), -1)

    def rays(self, distance_deg: Floats, on: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """Time (s), ray parameter and its error (s/rad) on given branches; NaN on branch −1."""
        values = np.full((3, len(distance_deg)), np.nan)
        for at, branch in enumerate(self.branches):
            own_deg = distance_deg[on == at]
            values[:, on == at] = [
                branch.time_s(own_deg),
                branch.slope_s_deg(own_deg) * DEG_PER_RAD,
                branch.slope_error_s_deg(own_deg) * DEG_PER_RAD,
            ]
        return values[0], values[1], values[2]

    def table(self) -> pd.DataFrame:
        """The curve as a curve model, with the number of each branch."""
        rows = pd.DataFrame([branch.columns() for branch in self.branches])
        rows = rows.assign(phase=self.phase, depth_km=self.depth_km, branch=rows.index + 1)
        return rows[[*COLUMNS, "branch"]]


def choose_curve(model: str | pd.DataFrame, phase: str | None, depth_km: float | None) -> Curve:
    """One curve of a built-in model or a curve table."""
    table = as_curves(built_in_curves(model) if isinstance(model, str) else model)
    source = model if isinstance(model, str) else source_of(model)
    names = table["phase"].map(lambda label: standard_name(label) or label)
    if phase is None and names.nunique() == 1:
        phase = names.iloc[0]
    if phase is None or not (wanted := names == (standard_name(phase) or phase)).any():
        raise InputError(
            f"choose one of the curves' phases with --phase: {listed(names.unique())}", source
        )
    table = table[wanted].reindex(columns=table.columns.union(["depth_km"], sort=False))
    chosen_km = _chosen_depth_km(table["depth_km"].dropna().unique(), depth_km, source)
    table = table[table["depth_km"].isna() | (table["depth_km"] == chosen_km)]
    stated = [name for name in COVARIANCES if name in table]
    table[stated] = table[stated].apply(pd.to_numeric, errors="coerce")
    rows = table.sort_values("min_deg").to_dict("records")
    return Curve(phase, chosen_km, tuple(map(Branch.from_columns, rows)))


def _chosen_depth_km(stated_km: ArrayLike, depth_km: float | None, source: str | None) -> float:
    depths_km = np.sort(np.asarray(stated_km, float))
    if depth_km is None:
        if len(depths_km) > 1:
            choices = listed((f"{depth:.4g}" for depth in depths_km), 15)
            raise InputError(
                f"there are curves for {counted(len(depths_km), 'depth')}; choose one with "
                f"--depth: {choices} km",
                source,
            )
        return float(depths_km[0]) if len(depths_km) else np.nan
    if not 0 <= depth_km <= 800:
        raise InputError(f"the focal depth must be from 0 to 800 km, not {depth_km:g}")
    if not len(depths_km):
        return depth_km
    nearest_km = float(depths_km[np.argmin(abs(depths_km - depth_km))])
    if abs(nearest_km - depth_km) > 0.05:
        warn(f"no curve is for {depth_km:g} km; using the one for {nearest_km:.4g} km", source)
    return nearest_km
