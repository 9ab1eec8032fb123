"""The origins table, and the trace, from the solver's arrays."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.arrays import Floats, Integers
from hypocentre.errors import counted
from hypocentre.geodesy import latitude_longitude
from hypocentre.jit import Rows
from hypocentre.location.batch import Batch, Job
from hypocentre.location.flags import FLAGS, GT5_DU, GT5_NEAREST_KM, GT5_SECONDARY_GAP_DEG
from hypocentre.location.solver import records
from hypocentre.location.solver.records import (
    DEPTH,
    EAST,
    NORTH,
    TIME,
    Origin,
)
from hypocentre.location.solving import NOWHERE, Solved
from hypocentre.tables import split_microseconds, utc_times

COVARIANCES = {
    "cov_ee": (EAST, EAST),
    "cov_en": (EAST, NORTH),
    "cov_ez": (EAST, DEPTH),
    "cov_nn": (NORTH, NORTH),
    "cov_nz": (NORTH, DEPTH),
    "cov_zz": (DEPTH, DEPTH),
}
_NO_TIME = np.iinfo(np.int64).min


def origins_table(batch: Batch, solved: Solved, job: Job) -> pd.DataFrame:
    """A row per event."""
    origins = solved.origins
    located = origins["status"] == records.LOCATED

    def known(values: Floats) -> Floats:
        return np.where(located, values, np.nan)

    focus = np.where(located, origins["focus"], NOWHERE)
    focus["time_s"][origins["flag_bits"] & records.TIME_UNKNOWN > 0] = np.nan
    ambiguous = located & (origins["flag_bits"] & records.AMBIGUOUS > 0)
    alternative = np.where(ambiguous, origins["alternative"], NOWHERE)
    covariance = {
        name: known(origins["covariance"][:, i, j]) for name, (i, j) in COVARIANCES.items()
    }
    time_variance_s2 = np.where(
        np.isnan(focus["time_s"]), np.nan, origins["covariance"][:, TIME, TIME]
    )
    confidence_pct = job.settings.confidence_pct
    columns = {
        "event": batch.events,
        "status": labelled(["failed", "located"], located),
        **focus_columns(focus, batch),
        "rms_s": known(origins["rms_s"]),
        "n_picks": np.diff(batch.offsets),
        **{name: origins[name] * located for name in ("n_used", "n_stations")},
        **{name: known(origins[name]) for name in ("gap_deg", "secondary_gap_deg", "nearest_km")},
        "confidence_pct": known(np.array(confidence_pct)),
        **ellipse_columns(covariance, known(origins["freedom"]), confidence_pct),
        **{name: known(origins[name] + 0.0) for name in ("depth_min_km", "depth_max_km")},
        "time_error_s": origins["student"] * np.sqrt(time_variance_s2),
        **covariance,
        "quality": labelled([*"ABCD", ""], np.where(located, _quality(origins), 4)),
        "model": labelled([job.model.name], np.zeros(len(origins), int)),
        "flags": flag_lists(origins["flag_bits"] * located),
        "reason": _reasons(origins, np.diff(batch.offsets)),
        "n_outliers": origins["n_outliers"] * located,
        "error_scale": np.sqrt(known(origins["pick_level"])),
        "prior_weight": known(origins["prior_weight"]),
        "degrees_of_freedom": known(origins["freedom"]),
        "model_error_s": known(origins["model_error_s"]),
        "network_du": known(origins["network_du"]),
        "gt5_geometry": located & _meets_gt5(origins),
        **{f"alternative_{k}": v for k, v in _position(alternative).items()},
        **_from_picks_alone(origins, located, confidence_pct),
        "model_share": known(origins["model_share"]),
        **{f"second_{k}": v for k, v in focus_columns(solved.seconds, batch).items()},
    }
    if batch.packed.hung:
        columns["datum_m"] = known(1000 * origins["datum_km"])
        columns["model_depth_km"] = focus["depth_km"] + origins["datum_km"]
    return pd.DataFrame(columns, copy=False)


def trace_table(batch: Batch, solved: Solved) -> pd.DataFrame:
    """A row per iteration of the descent that gave each event's solution."""
    counts = solved.traces["count"]
    event, iteration = np.nonzero(np.arange(records.MOST_ITERATIONS) < counts[:, None])
    rows = solved.traces["steps"][event, iteration]
    return pd.DataFrame(
        {
            "event": batch.events[event],
            "iteration": iteration,
            **focus_columns(rows, batch, event),
            **{name: rows[name] for name in ("rms_s", "step_km", "damping")},
        }
    )


def focus_columns(
    focus: NDArray[Any], batch: Batch, events: Integers | slice = slice(None)
) -> dict[str, Any]:
    """time, latitude, longitude and depth_km of an array of `Place`, for some of the events."""
    later_us, spare_ns = split_microseconds(np.nan_to_num(focus["time_s"]) * 1e6, np.inf)
    time_us = np.where(np.isnan(focus["time_s"]), _NO_TIME, batch.reference_us[events] + later_us)
    spare_ns = spare_ns * batch.fine_events()[events]
    return {"time": utc_times(time_us, spare_ns), **_position(focus)}


def labelled(labels: list[str], index: ArrayLike) -> pd.api.extensions.ExtensionArray:
    """A text column of a few distinct values."""
    return pd.array(labels, "str").take(np.asarray(index, np.intp))


def _position(focus: NDArray[Any]) -> dict[str, Floats]:
    latitude, longitude = latitude_longitude(np.column_stack([focus[axis] for axis in "xyz"]))
    return {"latitude": latitude, "longitude": longitude, "depth_km": focus["depth_km"] + 0.0}


def ellipse_columns(
    cov: dict[str, Floats], freedom: Floats, confidence_pct: float
) -> dict[str, Floats]:
    """Semi-axes sqrt(2 F λ), where 2 F(p; 2, ν) = ν ((1 − p)^(−2/ν) − 1)."""
    factor = freedom * np.expm1(-2 / freedom * np.log1p(-confidence_pct / 100))
    middle, half = (cov["cov_nn"] + cov["cov_ee"]) / 2, (cov["cov_nn"] - cov["cov_ee"]) / 2
    spread = np.hypot(half, cov["cov_en"])
    return {
        "semi_major_km": np.sqrt(factor * (middle + spread)),
        "semi_minor_km": np.sqrt(factor * np.maximum(middle - spread, 0)),
        "major_azimuth_deg": np.degrees(np.arctan2(cov["cov_en"], half) / 2) % 180,
    }


def _from_picks_alone(
    origins: Rows[Origin], located: NDArray[np.bool_], confidence_pct: float
) -> dict[str, Floats]:
    """The scatter that pick errors give the solution, which is all that neighbours do not share."""
    own = np.where(located[:, None, None], origins["pick_covariance"], np.nan)
    whole = origins["covariance"]
    # Where the bars are not the linear ones, the picks' part of them is.
    across = [each[:, EAST, EAST] + each[:, NORTH, NORTH] for each in (own, whole)]
    factor = np.divide(
        (1 - origins["model_share"]) * across[1], across[0], out=across[0] * 0, where=across[0] > 0
    )
    covariance = {name: factor * own[:, i, j] for name, (i, j) in COVARIANCES.items()}
    freedom = np.where(located, np.maximum(origins["pick_freedom"], origins["freedom"]), np.nan)
    half_km = np.where(located, origins["depth_max_km"] - origins["depth_min_km"], np.nan) / 2
    tails = np.minimum(origins["pick_student"] / np.where(located, origins["student"], 1.0), 1.0)
    return {
        **{f"pick_{k}": v for k, v in ellipse_columns(covariance, freedom, confidence_pct).items()},
        "pick_depth_error_km": half_km * tails * np.sqrt(origins["pick_depth_share"]),
    }


def _quality(origins: Rows[Origin]) -> Integers:
    """HYPO71's letter (Lee and Lahr 1975), from 0 for A to 3 for D."""
    rms_s, gap_deg, nearest_km = origins["rms_s"], origins["gap_deg"], origins["nearest_km"]
    variances, depth_km = origins["covariance"], origins["focus"]["depth_km"]
    erh_km = np.sqrt(variances[:, EAST, EAST] + variances[:, NORTH, NORTH])
    erz_km = np.sqrt(variances[:, DEPTH, DEPTH])
    fit = [
        (rms_s < most_s) & (erh_km <= wide_km) & (erz_km <= deep_km)
        for most_s, wide_km, deep_km in ((0.15, 1, 2), (0.3, 2.5, 5), (0.5, 5, np.inf))
    ]
    limits = ((90, np.maximum(depth_km, 5)), (135, np.maximum(2 * depth_km, 10)), (180, 50))
    geometry = [
        (origins["n_used"] >= 6) & (gap_deg <= widest_deg) & (nearest_km <= farthest_km)
        for widest_deg, farthest_km in limits
    ]
    classes = np.select(fit, [0, 1, 2], 3) + np.select(geometry, [0, 1, 2], 3)
    return np.asarray((classes + 1) // 2)


def _meets_gt5(origins: Rows[Origin]) -> Any:
    surrounded = origins["local_secondary_gap_deg"] <= GT5_SECONDARY_GAP_DEG
    near, even = origins["nearest_km"] <= GT5_NEAREST_KM, origins["network_du"] <= GT5_DU
    return surrounded & near & even


def flag_lists(flags: Integers) -> pd.api.extensions.ExtensionArray:
    """The names of the flags whose bits are set, joined by semicolons."""
    index, distinct = pd.factorize(flags)
    lists = [";".join(n for bit, n in enumerate(FLAGS) if each >> bit & 1) for each in distinct]
    return labelled(lists, index)


def _reasons(origins: Rows[Origin], n_picks: Integers) -> pd.api.extensions.ExtensionArray:
    failed = np.flatnonzero(origins["status"] != records.LOCATED)
    cases = np.column_stack([*(origins[k] for k in ("status", "n_usable", "unknowns")), n_picks])
    distinct, inverse = np.unique(cases[failed], axis=0, return_inverse=True)
    index = np.zeros(len(origins), int)
    index[failed] = inverse + 1
    return labelled(["", *(_reason(*case) for case in distinct.tolist())], index)


def _reason(status: int, usable: int, unknowns: int, n_picks: int) -> str:
    if n_picks == 0:
        return "the event has no picks"
    if status == records.TOO_FEW_STATIONS:
        return "too few stations: one station cannot give an epicentre"
    if status == records.RAN_AWAY:
        return (
            f"the best fit is over {records.FARTHEST_SIZES:,.0f} times the network's size away: "
            "the picks give a direction, but no distance"
        )
    have = f"{usable} of {counted(n_picks, 'pick')} usable"
    if status == records.TOO_FEW_ARRIVALS:
        have = f"only {usable} of {counted(n_picks, 'pick')} fit an arrival of the model"
    remedy = "; with a fixed depth 3 would do" if (usable, unknowns) == (3, 4) else ""
    return f"too few picks: {have}, and {unknowns} are needed{remedy}"
