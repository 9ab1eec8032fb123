"""The tables of origins, picks and pairs, from the joint solution."""

from typing import Any

import numpy as np
import pandas as pd

from hypocentre import geodesy
from hypocentre.arrays import Floats, Mask
from hypocentre.formats.differential.read import NAMES
from hypocentre.joint.products import DEPTH, TIME
from hypocentre.joint.solution import Solution
from hypocentre.location.batch import column_or, sensor_heights_m
from hypocentre.location.origins import labelled
from hypocentre.location.result import Locations
from hypocentre.relocation import links
from hypocentre.relocation.errors import absolute_errors, relative_errors
from hypocentre.relocation.pairs import Pairs
from hypocentre.relocation.posing import Posed
from hypocentre.relocation.readings import Readings
from hypocentre.relocation.start import PLACE, Start
from hypocentre.tables import utc_times

SHIFTS = ["shift_east_km", "shift_north_km", "shift_down_km", "shift_time_s"]
_RELATIVE = ["semi_major_km", "semi_minor_km", "major_azimuth_deg", "depth_error_km"]
_STATUSES = ["used", "outlier", "unused"]
# What was said of the single-event solution alone.
_PAST_FLAGS = (
    r"(^|;)(depth_at_limit|depth_on_interface|above_ground|outside_grid|not_converged|poor_fit)"
)


def unmoved_origins(single: Locations, start: Start, joint: Mask) -> pd.DataFrame:
    """Every event at its start, with the columns of a relocation."""
    origins, placed = single.origins.copy(), start.placed
    origins[["time", *PLACE]] = start.table[["time", *PLACE]]
    origins.loc[start.from_origin, ["status", "reason", "quality"]] = "located", "", "D"
    origins.loc[joint, "flags"] = (
        origins["flags"][joint].str.replace(_PAST_FLAGS, "", regex=True)
    ).str.lstrip(";")
    _flag(origins, placed & ~joint, "isolated")
    _flag(origins, start.from_origin, "from_origin")
    return origins.assign(
        cluster=0,
        n_links=0,
        n_differential=0,
        **dict.fromkeys(["shift_km", *SHIFTS], np.where(placed, 0.0, np.nan)),
        **{f"relative_{name}": np.nan for name in _RELATIVE},
    )


def _flag(origins: pd.DataFrame, rows: Mask, flag: str) -> None:
    origins.loc[rows, "flags"] = (origins["flags"][rows] + f";{flag}").str.lstrip(";")


def _set(table: pd.DataFrame, rows: Any, columns: dict[str, Any]) -> None:
    """Change some rows of those numeric columns that the table has."""
    for name in table.columns.intersection(list(columns)):
        values = table[name].to_numpy(copy=True)
        values[rows] = columns[name]
        table[name] = values


def move_origins(
    origins: pd.DataFrame, start: Start, posed: Posed, solution: Solution, confidence_pct: float
) -> None:
    """Put in the new foci, their links and their errors."""
    problem, events, shifts = posed.problem, posed.events, solution.shifts
    data, event = problem.data, problem.paths.event
    place = posed.tracer.foci(shifts)
    points_km = problem.start_km + shifts[:, :TIME]
    near = links.neighbours(points_km, problem.range_km)
    around = links.surroundings(points_km, problem.range_km, near)
    used = (data.group >= 2) & (solution.noise.trust > 0.5)
    ends = np.stack([event[data.first[used]], event[data.second[used]]])
    cluster, n_links = links.clusters(near, ends)

    errors = absolute_errors(solution, place[:, DEPTH], problem, confidence_pct)
    # Differences do not say how well the given origins were placed.
    anchored = np.isin(cluster, cluster[~start.from_origin[events]])
    errors = {name: np.where(anchored, each, np.nan) for name, each in errors.items()}
    errors["confidence_pct"] = confidence_pct
    unresolved = np.asarray(origins["flags"].str.contains("depth_unresolved"))[events]
    for name in ("depth_min_km", "depth_max_km"):
        errors[name] = np.where(unresolved, origins[name].to_numpy()[events], errors[name])
    untimed = np.asarray(origins["time"].isna())
    errors["time_error_s"][untimed[events]] = np.nan
    _set(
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
            **relative_errors(solution, points_km, around, confidence_pct),
        },
    )
    origins["shift_time_s"] = origins["shift_time_s"].mask(untimed)
    later_us = np.rint(origins["shift_time_s"].fillna(0).to_numpy() * 1e6).astype(np.int64)
    origins["time"] = pd.Series(utc_times(start.reference_us + later_us)).mask(untimed)
    _flag(origins, np.isin(np.arange(len(origins)), events[solution.at_limit]), "depth_at_limit")


def flag_places(
    origins: pd.DataFrame, stations: pd.DataFrame, posed: Posed, geometry: pd.DataFrame
) -> None:
    """Flag the foci that have come to lie off the model's grid, or above their nearest station."""
    paths, rows = posed.problem.paths, np.zeros((2, len(origins)), bool)
    rows[0, posed.events[paths.event[geometry["outside"]]]] = True
    nearest = paths.site[geometry["distance_km"].groupby(paths.event).idxmin()]
    height_m = -1000 * origins["depth_km"].to_numpy()[posed.events]
    rows[1, posed.events] = height_m > sensor_heights_m(stations)[0][nearest] + 1e-3
    _flag(origins, rows[0], "outside_grid")
    _flag(origins, rows[1], "above_ground")


def residuals_table(
    single: Locations,
    origins: pd.DataFrame,
    picks: Readings,
    posed: Posed,
    solution: Solution,
    geometry: pd.DataFrame,
) -> pd.DataFrame:
    """The picks at the new foci. `geometry` has the given model's arrival by each path."""
    table = single.residuals.copy(deep=False)
    if table.empty:
        return table
    moved = np.isin(picks.event, posed.events)
    untimed = np.flatnonzero(moved & ~picks.timed & (picks.site >= 0))
    away = geodesy.distance_azimuth(
        *origins[PLACE[:2]].to_numpy()[picks.event[untimed]].T,
        *single.stations[PLACE[:2]].to_numpy()[picks.site[untimed]].T,
    )
    _set(table, untimed, dict(zip(["distance_km", "azimuth_deg"], away, strict=True)))

    rows = np.flatnonzero(posed.pick_paths >= 0)
    path, given_s = posed.pick_paths[rows], picks.given_s[rows]
    times_s = solution.times_s[path]
    arrivals_s = times_s + solution.shifts[posed.problem.paths.event[path], TIME]
    angles = ("distance_km", "azimuth_deg", "takeoff_deg")
    _set(table, rows, {name: geometry[name].to_numpy()[path] for name in angles})
    terms_s = np.nan_to_num(times_s - geometry["travel_time_s"].to_numpy()[path]) + given_s
    _set(table, rows, {"travel_time_s": times_s + given_s, "station_term_s": terms_s})
    _set(table, rows, {"residual_s": picks.observed_s[rows] - arrivals_s})
    table["phase_used"] = _patched(table["phase_used"], rows, geometry["phase_used"].array[path])

    rows, own = posed.pick_rows, slice(len(posed.pick_rows))
    noise = solution.noise
    fit = {"residual_s": solution.residuals_s[own], "uncertainty_s": noise.sigma_s[own]}
    _set(table, rows, fit | {"weight": noise.trust[own]})
    references = picks.partner[rows]
    _set(table, references[references >= 0], {"residual_s": 0.0})
    was_outlier = np.asarray(table["status"] == "outlier")[rows]
    is_outlier = noise.trust[own] <= 0.5
    table["status"] = _patched(table["status"], rows, labelled(_STATUSES, is_outlier))
    cleared = rows[was_outlier & ~is_outlier]
    table["reason"] = _patched(table["reason"], cleared, labelled([""], 0 * cleared))
    return table


def _patched(column: pd.Series, rows: np.ndarray, values: Any) -> Any:
    index = np.arange(len(column))
    index[rows] = len(column) + np.arange(len(rows))
    return pd.concat([column, pd.Series(values)], ignore_index=True).array.take(index)


def recount(origins: pd.DataFrame, residuals: pd.DataFrame, picks: Readings, joint: Mask) -> None:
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
    _set(origins, rows, columns)


def pairs_table(pairs: Pairs | None, fit: tuple[Posed, Solution] | None) -> pd.DataFrame:
    """A row per differential time."""
    numbers = ["separation_km", "residual_s", "uncertainty_s", "weight"]
    if pairs is None:
        return pd.DataFrame(columns=[*NAMES, "dt_s", *numbers, "status", "reason"])
    columns: dict[str, Floats] = {name: np.full(len(pairs.fate), np.nan) for name in numbers}
    columns["weight"][:] = 0.0
    status = np.full(len(pairs.fate), 2, np.int8)
    if fit is not None:
        (posed, solution), own = fit, slice(len(fit[0].pick_rows), None)
        event, rows = posed.problem.paths.event, posed.pair_paths[0] >= 0
        first, second = posed.pair_paths[:, rows]
        foci_km = (posed.problem.start_km + solution.shifts[:, :TIME]).astype(np.float32)
        apart_km = np.linalg.norm(foci_km[event[first]] - foci_km[event[second]], axis=1)
        arrivals_s = solution.times_s + solution.shifts[event, TIME]
        columns["separation_km"][rows] = apart_km
        columns["residual_s"][rows] = (
            pairs.observed_s[rows] - arrivals_s[first] + arrivals_s[second]
        )
        columns["residual_s"][posed.pair_rows] = solution.residuals_s[own]
        columns["uncertainty_s"][posed.pair_rows] = solution.noise.sigma_s[own]
        columns["weight"][posed.pair_rows] = solution.noise.trust[own]
        status[posed.pair_rows] = solution.noise.trust[own] <= 0.5
    reason, reasons = pd.factorize(pd.Series(pairs.reasons))
    return pd.DataFrame(
        {
            **{name: pairs.table[name].array for name in (*NAMES, "dt_s")},
            **columns,
            "status": pd.Categorical.from_codes(status, pd.Index(_STATUSES)),
            "reason": pd.Categorical.from_codes(reason[pairs.fate], reasons),
        },
        copy=False,
    )
