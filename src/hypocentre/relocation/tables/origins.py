"""The table of origins."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Mask
from hypocentre.joint import neighbours
from hypocentre.joint.pieces import Answer
from hypocentre.joint.problem import DEPTH, TIME
from hypocentre.location.batch import column_or, sensor_heights_m
from hypocentre.location.result import Locations
from hypocentre.relocation.errors import absolute_errors, relative_errors
from hypocentre.relocation.picks import Picks
from hypocentre.relocation.posing import Posed
from hypocentre.relocation.priors import flagged
from hypocentre.relocation.start import PLACE, Start
from hypocentre.relocation.tables.columns import set_rows
from hypocentre.tables import utc_times

SHIFTS = ["shift_east_km", "shift_north_km", "shift_down_km", "shift_time_s"]
_RELATIVE = ["semi_major_km", "semi_minor_km", "major_azimuth_deg", "depth_error_km"]
# What was said of the single-event solution alone.
_PAST_FLAGS = (
    r"(^|;)(depth_at_limit|depth_on_interface|above_ground|outside_grid|not_converged|poor_fit)"
)


def unmoved_origins(
    single: Locations, start: Start, joint: Mask, flag: str = "isolated"
) -> pd.DataFrame:
    """Every event at its start, with a relocation's columns; `flag` says why any stays there."""
    origins, placed = single.origins.copy(), start.placed
    origins[["time", *PLACE]] = start.table[["time", *PLACE]]
    unlocated = placed & np.asarray(origins["status"] == "failed")
    origins.loc[unlocated, ["status", "reason", "quality"]] = "located", "", "D"
    origins.loc[joint, "flags"] = (
        origins["flags"][joint].str.replace(_PAST_FLAGS, "", regex=True)
    ).str.lstrip(";")
    _flag(origins, placed & ~joint & ~start.is_known, flag)
    _flag(origins, start.from_origin, "from_origin")
    _flag(origins, start.is_known, "known")
    return origins.assign(
        cluster=0,
        n_links=0,
        n_differential=0,
        **dict.fromkeys(["shift_km", *SHIFTS], np.where(placed, 0.0, np.nan)),
        **{f"relative_{name}": np.nan for name in _RELATIVE},
    )


def _flag(origins: pd.DataFrame, rows: Mask, flag: str) -> None:
    origins.loc[rows, "flags"] = (origins["flags"][rows] + f";{flag}").str.lstrip(";")


def move_origins(
    origins: pd.DataFrame, start: Start, posed: Posed, answer: Answer, arrivals: pd.DataFrame
) -> None:
    """Put in the new foci, their links, errors and flags. `arrivals` has a row for each path."""
    problem, events, shifts = posed.problem, posed.events, answer.events.shifts
    confidence_pct, paths = problem.job.settings.confidence_pct, problem.paths
    place, points_km = problem.places(shifts), problem.points_km(shifts)
    near = neighbours.neighbours(points_km, problem.range_km)
    around = neighbours.surroundings(points_km, problem.range_km, near)
    used = problem.data.is_pair & (answer.data.trust > 0.5)
    ends = np.array([end[used] for end in problem.ends])
    cluster, n_links = neighbours.clusters(near, ends)
    nearest = paths.site[arrivals["distance_km"].fillna(np.inf).groupby(paths.event).idxmin()]

    errors = absolute_errors(
        answer, place[:, DEPTH], problem.sites_km[nearest, DEPTH], confidence_pct
    )
    # Differences do not say how well the given origins were placed.
    anchored = np.isin(cluster, cluster[~start.from_origin[events]])
    errors = {name: np.where(anchored, each, np.nan) for name, each in errors.items()}
    errors["confidence_pct"] = confidence_pct
    unresolved = (flagged(origins, "depth_unresolved") & start.known["depth_km"].isna().to_numpy())[
        events
    ]
    # Where the frame is that of `locate`, the depth is known no better than it was.
    as_single = problem.keeps_frame & ~np.isin(cluster, cluster[start.is_known[events]])
    for name, wider in (("depth_min_km", np.fmin), ("depth_max_km", np.fmax)):
        single_km = wider(origins[name].to_numpy()[events], place[:, DEPTH])
        errors[name] = np.where(as_single & anchored, wider(single_km, errors[name]), errors[name])
        errors[name] = np.where(unresolved, single_km, errors[name])
    untimed = np.asarray(origins["time"].isna())
    errors["time_error_s"][untimed[events]] = np.nan
    shifts = shifts.copy()
    shifts[:, DEPTH] = place[:, DEPTH] - start.table["depth_km"].to_numpy()[events]
    fine = answer.learning.finest_structure
    set_rows(
        origins,
        events,
        {
            **dict(zip(PLACE, place.T, strict=True)),
            **dict(zip(SHIFTS, shifts.T, strict=False)),
            "shift_km": np.linalg.norm(shifts[:, :TIME], axis=1),
            "model_depth_km": place[:, DEPTH] + column_or(origins, "datum_m", 0.0)[events] / 1000,
            "cluster": cluster,
            "n_links": n_links,
            "n_differential": np.bincount(ends.ravel(), minlength=len(events)),
            **errors,
            **relative_errors(answer.events, points_km, around, fine, confidence_pct),
        },
    )
    origins["shift_time_s"] = origins["shift_time_s"].mask(untimed)
    later_us = np.rint(origins["shift_time_s"].fillna(0).to_numpy() * 1e6).astype(np.int64)
    origins["time"] = pd.Series(utc_times(start.reference_us + later_us)).mask(untimed)

    on_limits = np.abs(place[:, DEPTH, None] - answer.events.depth_limits_km) < 1e-9
    ground_m = sensor_heights_m(problem.job.stations)[0][nearest]
    for flag, own in (
        ("depth_at_limit", on_limits[:, 0] != on_limits[:, 1]),
        ("outside_grid", paths.event[arrivals["outside"]]),
        ("above_ground", -1000 * place[:, DEPTH] > ground_m + 1e-3),
    ):
        rows = np.zeros(len(origins), bool)
        rows[events[own]] = True
        _flag(origins, rows, flag)


def recount(origins: pd.DataFrame, residuals: pd.DataFrame, picks: Picks, joint: Mask) -> None:
    """Bring the counts, misfits and gaps of the moved events in line with their residuals."""
    moved = np.append(joint, False)[picks.event]
    used = moved & np.asarray(residuals["status"] == "used")
    outliers = moved & np.asarray(residuals["status"] == "outlier")
    count, event = len(origins), picks.event[used]
    weights = (
        residuals["weight"].to_numpy()[used] / residuals["uncertainty_s"].to_numpy()[used] ** 2
    )
    weights = np.nan_to_num(weights)
    squares = np.bincount(event, weights * residuals["residual_s"].to_numpy()[used] ** 2, count)
    first = ~pd.Series(event.astype(np.int64) << 32 | picks.site[used]).duplicated().to_numpy()
    seen = residuals.loc[used, ["azimuth_deg", "distance_km"]].assign(event=event)[first]
    seen = seen.sort_values(["event", "azimuth_deg"])
    event, azimuth_deg = seen["event"].to_numpy(), seen["azimuth_deg"].to_numpy()
    sizes = np.bincount(event, minlength=count)
    begins = (np.cumsum(sizes) - sizes)[event]
    for name, skip in (("gap_deg", 1), ("secondary_gap_deg", 2)):
        turns, later = np.divmod(np.arange(len(event)) - begins + skip, sizes[event])
        seen[name] = np.minimum(azimuth_deg[begins + later] + 360 * turns - azimuth_deg, 360)
    groups, rows = seen.groupby("event"), np.flatnonzero(sizes)
    columns = {
        "rms_s": np.sqrt(squares[rows] / np.bincount(picks.event[used], weights, count)[rows]),
        "n_used": np.bincount(picks.event[used], minlength=count)[rows],
        "n_outliers": np.bincount(picks.event[outliers], minlength=count)[rows],
        "n_stations": sizes[rows],
        "nearest_km": groups["distance_km"].min().to_numpy(),
        **{name: groups[name].max().to_numpy() for name in ("gap_deg", "secondary_gap_deg")},
    }
    set_rows(origins, rows, columns)
