"""Travel-time curves fitted to picks, and the curve model that they make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.classical.curves.branches import (
    Branches,
    Sample,
    TooFewReadingsError,
    fit_two_branches,
)
from hypocentre.classical.curves.polynomial import COVARIANCES, MAX_DEGREE, Branch
from hypocentre.classical.curves.readings import curve_readings
from hypocentre.classical.fitting import ratio
from hypocentre.coordinates.boundary import takes_planes
from hypocentre.errors import InputError, listed, warn
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.phases import standard_name
from hypocentre.stations.selection import Selection
from hypocentre.traveltime.curves.published import COEFFICIENTS
from hypocentre.traveltime.curves.published import COLUMNS as MODEL_COLUMNS

Subset = Literal["all", "early", "late"]

RESIDUAL_CLASSES = ("pct_0_1", "pct_1_2", "pct_2_3", "pct_3_4", "pct_over_4")
CURVE_COLUMNS = (
    *("phase", "velocity_km_s", "velocity_error_km_s", "intercept_s", "intercept_error_s"),
    *("rms_s", "n_readings", "n_events", "degree", "branch", "n_branches", "subset"),
    *("depth_class_km", "depth_km", "min_deg", "max_deg", *COEFFICIENTS),
    *(f"{name}_error" for name in COEFFICIENTS),
    *("crossover_km", "crossover_deg", "crossover_error_deg", "f_statistic", "p_value"),
    *RESIDUAL_CLASSES,
    *COVARIANCES,
)
# Relocation moves the epicentres, so a model must reach a little beyond its outermost readings.
MODEL_MARGIN = 0.1
_MOST_REJECTION_PASSES = 100


@dataclass(frozen=True)
class FittedCurves:
    """What `fit_curves` returns.

    Attributes
    ----------
    curves
        A row per phase, depth class, subset and branch; docs/curves.md lists the columns.
    readings
        A row per pick, in input order, with its distance, travel time, residual (observed −
        calculated), branch and subset; `status` is `used`, `outlier` or `unused`, with `reason`.
    """

    curves: pd.DataFrame
    readings: pd.DataFrame

    def model(self, *, subset: Subset = "all") -> pd.DataFrame:
        """The curves as a model for `locate`, `travel_times` and `turning_depth`.

        Each reaches a tenth of its span beyond its readings. Two branches meet at their
        crossover if that leaves each reading on its own branch, else midway between them.
        """
        curves = self.curves[self.curves["subset"] == subset]
        names = curves["phase"].map(standard_name)
        if names.isna().all():
            raise InputError(f"there is no curve of a standard phase in the subset {subset!r}")
        if names.isna().any():
            unknown = listed(curves["phase"][names.isna()].unique())
            warn(f"the model leaves out {unknown}: not a standard phase name")
        groups = curves.assign(phase=names)[names.notna()].groupby(
            ["phase", "depth_class_km"], dropna=False, sort=False
        )
        model = pd.concat([_widened(group) for _, group in groups], ignore_index=True)
        model = model[[*MODEL_COLUMNS, *COVARIANCES]]
        model.attrs["kind"] = "curves"
        return model


@dataclass(frozen=True)
class _Method:
    degree: int
    two_branches: bool
    split_deg: float | None
    max_residual_s: float

    def fit(self, sample: Sample) -> Branches:
        if self.two_branches:
            return fit_two_branches(sample, self.degree, self.split_deg)
        return Branches((sample.fit(self.degree),))

    def fit_rejecting(self, sample: Sample) -> tuple[Branches, NDArray[np.bool_]]:
        """The fit and the readings it keeps. The worst go first, since they skew the others."""
        kept = np.ones(len(sample.time_s), bool)
        limit_s = np.inf
        for _ in range(_MOST_REJECTION_PASSES):
            fit = self.fit(sample[kept])
            size_s = abs(fit.residuals_s(sample))
            limit_s = max(self.max_residual_s, min(limit_s, size_s[kept].max()) / 1.5)
            if np.array_equal(kept, size_s <= limit_s):
                return fit, kept
            kept = size_s <= limit_s
        return self.fit(sample[kept]), kept


@takes_planes
def fit_curves(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    origins: pd.DataFrame | None = None,
    origin_time: str | datetime | None = None,
    epicentre: tuple[float, float] | None = None,
    degree: int = 1,
    branches: int = 1,
    crossover_deg: float | None = None,
    depth_classes_km: Sequence[float] = (),
    early_late: bool = False,
    max_residual_s: float | None = None,
    selection: Selection | None = None,
) -> FittedCurves:
    """Fit a travel-time curve to each phase, from one event or many.

    t = c0 + c1 Δ + c2 Δ² + c3 Δ³ (s, degrees) is fitted by least squares, with time as the
    dependent variable (Valle 1948; Federico and Girlanda 1965). The velocity is the mean over
    the first degree, 111.195 / (c1 + c2 + c3) km/s: a line's own, and for a curve Marcelli and
    Pannocchia's (1974) "velocity at the origin". For a curve that ends sooner, it is the mean up
    to its end. Errors are one sigma, scaled by the residuals.

    Parameters
    ----------
    picks, stations
        With epicentres and station positions, distances are geocentric angles, as `locate` uses
        with a curve model. Otherwise they are those that the picks state.
    origins, origin_time, epicentre
        The origins of the events, such as `locate` returns; or the UTC origin time of one event,
        and if wanted its latitude and longitude.
    degree
        1, 2 or 3.
    branches, crossover_deg
        Two branches are parted at `crossover_deg`, or with `branches=2` where they fit best.
    depth_classes_km
        Depths; each event is pooled with the nearest. By default all events are pooled.
    early_late
        Also fit the readings that are early and late against each curve (Pn1 and Pn2).
    max_residual_s
        Reject readings further than this from their curve.
    selection
        Stations, phases and distances to use.

    Returns
    -------
    FittedCurves
        A phase with too few readings has no curve; a warning and its readings say why.
    """
    method = _method(degree, branches, crossover_deg, max_residual_s)
    readings = curve_readings(
        picks, stations, origins, origin_time, epicentre, depth_classes_km, selection or Selection()
    ).assign(residual_s=np.nan, branch=np.nan, subset="", status="unused")
    readings = readings.astype({"branch": "Int64"})
    usable = readings[readings["reason"] == ""].sort_values("depth_class_km", kind="stable")
    rows: list[dict[str, Any]] = []
    for class_km, pooled in usable.groupby("depth_class_km", dropna=False, sort=False):
        # One depth for all the phases of a class: the mean, which the curves describe best.
        depths = {"depth_class_km": class_km, "depth_km": pooled["depth_km"].mean()}
        for _, group in pooled.groupby("phase", sort=False):
            rows += [row | depths for row in _fit_group(readings, group, method, early_late)]
    readings["reason"] = readings.pop("reason")
    return FittedCurves(pd.DataFrame(rows, columns=CURVE_COLUMNS), readings)


def _method(
    degree: int, branches: int, crossover_deg: float | None, max_residual_s: float | None
) -> _Method:
    if degree not in range(1, MAX_DEGREE + 1):
        raise InputError(f"the degree must be 1, 2 or 3, not {degree}")
    if branches not in (1, 2):
        raise InputError(f"a curve has 1 or 2 branches, not {branches}")
    if crossover_deg is not None and not 0 < crossover_deg < 180:
        raise InputError("the crossover must lie between 0 and 180° (20,015 km)")
    if max_residual_s is not None and not max_residual_s > 0:
        raise InputError("the largest residual must be a positive number of seconds")
    two_branches = branches == 2 or crossover_deg is not None
    return _Method(int(degree), two_branches, crossover_deg, max_residual_s or np.inf)


def _fit_group(
    readings: pd.DataFrame, group: pd.DataFrame, method: _Method, early_late: bool
) -> Iterator[dict[str, Any]]:
    """The curves of one phase and depth class; notes the outcome for each pick in `readings`."""
    sample = _sample(group)
    try:
        fit, kept = method.fit_rejecting(sample)
    except TooFewReadingsError as error:
        readings.loc[group.index, "reason"] = f"too few readings: {error}"
        warn(f"no curve for {_title(group)}: {error}")
        return
    residual_s = fit.residuals_s(sample)
    subsets = np.where(residual_s < 0, "early", "late")
    readings.loc[group.index, "residual_s"] = residual_s
    readings.loc[group.index, "branch"] = fit.numbers(sample.distance_deg)
    readings.loc[group.index[kept], "subset"] = subsets[kept]
    readings.loc[group.index, "status"] = np.where(kept, "used", "outlier")
    readings.loc[group.index[~kept], "reason"] = f"residual over {method.max_residual_s:g} s"
    yield from _curve_rows(group[kept], fit, method.degree, "all")
    for subset in ("early", "late") if early_late else ():
        part = group[kept & (subsets == subset)]
        try:
            yield from _curve_rows(part, method.fit(_sample(part)), method.degree, subset)
        except TooFewReadingsError as error:
            warn(f"no {subset} curve for {_title(group)}: {error}")


def _sample(group: pd.DataFrame) -> Sample:
    return Sample(*group[["distance_deg", "travel_time_s", "weight"]].to_numpy(float).T)


def _title(group: pd.DataFrame) -> str:
    phase, class_km = group[["phase", "depth_class_km"]].iloc[0]
    return str(phase) if np.isnan(class_km) else f"{phase} at {class_km:g} km"


def _curve_rows(
    group: pd.DataFrame, fit: Branches, degree: int, subset: str
) -> Iterator[dict[str, Any]]:
    numbers = fit.numbers(group["distance_deg"].to_numpy())
    for number, branch in enumerate(fit.branches, 1):
        own = group[numbers == number]
        sample = _sample(own)
        yield {
            "phase": own["phase"].iloc[0],
            "n_readings": len(own),
            "n_events": own["event"].nunique(),
            "degree": degree,
            "branch": number,
            "n_branches": len(fit.branches),
            "subset": subset,
            "crossover_km": fit.crossover.distance_deg * KM_PER_DEG,
            "crossover_deg": fit.crossover.distance_deg,
            "crossover_error_deg": fit.crossover.error_deg,
            "f_statistic": fit.crossover.f_statistic,
            "p_value": fit.crossover.p_value,
            **_estimates(branch),
            **_scatter(sample.residuals_s(branch), sample.weights),
        }


def _estimates(branch: Branch) -> dict[str, float]:
    # The mean slope over the first degree; a local curve means nothing that far out.
    reach_deg = min(branch.max_deg, 1.0)
    mean_slope = np.array([0.0, 1.0, reach_deg, reach_deg**2])
    velocity_km_s = float(ratio(KM_PER_DEG, mean_slope @ branch.coefficients))
    errors = branch.error_of(np.eye(len(COEFFICIENTS)))
    return {
        "velocity_km_s": velocity_km_s,
        "velocity_error_km_s": velocity_km_s**2 * float(branch.error_of(mean_slope)) / KM_PER_DEG,
        "intercept_s": branch.coefficients[0],
        "intercept_error_s": errors[0],
        **{f"{name}_error": error for name, error in zip(COEFFICIENTS, errors, strict=True)},
        **branch.columns(),
    }


def _scatter(residual_s: Floats, weights: Floats) -> dict[str, float]:
    size_s = abs(residual_s)
    limits_s = [*range(len(RESIDUAL_CLASSES)), np.inf]
    shares = [100 * np.mean((low <= size_s) & (size_s < high)) for low, high in pairwise(limits_s)]
    rms_s = np.sqrt(np.average(residual_s**2, weights=weights))
    return {"rms_s": rms_s, **dict(zip(RESIDUAL_CLASSES, shares, strict=True))}


def _widened(branches: pd.DataFrame) -> pd.DataFrame:
    first, last = branches.iloc[0], branches.iloc[-1]
    limits_deg = [
        max(first["min_deg"] - MODEL_MARGIN * (first["max_deg"] - first["min_deg"]), 0),
        min(last["max_deg"] + MODEL_MARGIN * (last["max_deg"] - last["min_deg"]), 180),
    ]
    if len(branches) == 2:
        near_deg, crossover_deg, far_deg = first["max_deg"], first["crossover_deg"], last["min_deg"]
        between = near_deg < crossover_deg < far_deg
        limits_deg.insert(1, crossover_deg if between else (near_deg + far_deg) / 2)
    return branches.assign(min_deg=limits_deg[:-1], max_deg=limits_deg[1:])
