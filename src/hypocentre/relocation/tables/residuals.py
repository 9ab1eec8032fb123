"""The tables of the picks' and the pairs' residuals."""

import numpy as np
import pandas as pd

from hypocentre import geodesy
from hypocentre.arrays import Floats
from hypocentre.formats.differential.read import NAMES
from hypocentre.joint.pieces import Answer
from hypocentre.joint.problem import TIME
from hypocentre.location.origins import labelled
from hypocentre.location.result import Locations
from hypocentre.relocation.pairs import Pairs
from hypocentre.relocation.picks import Picks
from hypocentre.relocation.posing import Posed
from hypocentre.relocation.start import PLACE
from hypocentre.relocation.tables.columns import STATUSES, patched, set_rows


def residuals_table(
    single: Locations,
    origins: pd.DataFrame,
    picks: Picks,
    posed: Posed,
    answer: Answer,
    arrivals: pd.DataFrame,
) -> pd.DataFrame:
    """The picks at the new foci. `arrivals` has the given model's arrival by each path."""
    table = single.residuals.copy(deep=False)
    if table.empty:
        return table
    moved = np.isin(picks.event, posed.events)
    untimed = np.flatnonzero(moved & ~picks.timed & (picks.site >= 0))
    away = geodesy.distance_azimuth(
        *origins[PLACE[:2]].to_numpy()[picks.event[untimed]].T,
        *single.stations[PLACE[:2]].to_numpy()[picks.site[untimed]].T,
    )
    set_rows(table, untimed, dict(zip(["distance_km", "azimuth_deg"], away, strict=True)))

    rows = np.flatnonzero(posed.pick_paths >= 0)
    path, given_s = posed.pick_paths[rows], picks.given_s[rows]
    times_s = answer.paths.times_s[path]
    arrivals_s = times_s + answer.events.shifts[posed.problem.paths.event[path], TIME]
    angles = ("distance_km", "azimuth_deg", "takeoff_deg")
    set_rows(table, rows, {name: arrivals[name].to_numpy()[path] for name in angles})
    terms_s = np.nan_to_num(times_s - arrivals["travel_time_s"].to_numpy()[path]) + given_s
    set_rows(table, rows, {"travel_time_s": times_s + given_s, "station_term_s": terms_s})
    set_rows(table, rows, {"residual_s": picks.observed_s[rows] - arrivals_s})
    table["phase_used"] = patched(table["phase_used"], rows, arrivals["phase_used"].array[path])

    rows, own = posed.pick_rows, slice(len(posed.pick_rows))
    data = answer.data
    fit = {"residual_s": data.residuals[own], "uncertainty_s": data.sigma[own]}
    set_rows(table, rows, fit | {"weight": data.trust[own]})
    references = picks.partner[rows]
    set_rows(table, references[references >= 0], {"residual_s": 0.0})
    was_outlier = np.asarray(table["status"] == "outlier")[rows]
    is_outlier = data.trust[own] <= 0.5
    table["status"] = patched(table["status"], rows, labelled(STATUSES, is_outlier))
    cleared = rows[was_outlier & ~is_outlier]
    table["reason"] = patched(table["reason"], cleared, labelled([""], 0 * cleared))

    own = slice(len(posed.pick_rows), posed.pair_data.start)
    turned = {"backazimuth_residual_deg": np.degrees(data.residuals[own])}
    set_rows(table, posed.bearing_rows, turned | {"backazimuth_weight": data.trust[own]})
    return table


def pairs_table(pairs: Pairs, fit: tuple[Posed, Answer] | None) -> pd.DataFrame:
    """A row per differential time."""
    numbers = ["separation_km", "residual_s", "uncertainty_s", "weight"]
    if not pairs.sources:
        return pd.DataFrame(columns=[*NAMES, "dt_s", *numbers, "status", "reason"])
    columns: dict[str, Floats] = {name: np.full(len(pairs.fate), np.nan) for name in numbers}
    columns["weight"][:] = 0.0
    status = np.full(len(pairs.fate), 2, np.int8)
    if fit is not None:
        (posed, answer), own = fit, fit[0].pair_data
        event, rows = posed.problem.paths.event, posed.pair_paths[0] >= 0
        first, second = posed.pair_paths[:, rows]
        foci_km = posed.problem.points_km(answer.events.shifts).astype(np.float32)
        apart_km = np.linalg.norm(foci_km[event[first]] - foci_km[event[second]], axis=1)
        arrivals_s = answer.paths.times_s + answer.events.shifts[event, TIME]
        columns["separation_km"][rows] = apart_km
        columns["residual_s"][rows] = (
            pairs.observed_s[rows] - arrivals_s[first] + arrivals_s[second]
        )
        columns["residual_s"][posed.pair_rows] = answer.data.residuals[own]
        columns["uncertainty_s"][posed.pair_rows] = answer.data.sigma[own]
        columns["weight"][posed.pair_rows] = answer.data.trust[own]
        status[posed.pair_rows] = answer.data.trust[own] <= 0.5
    reason, reasons = pd.factorize(pd.Series(pairs.reasons))
    return pd.DataFrame(
        {
            **{name: pairs.table[name].array for name in (*NAMES, "dt_s")},
            **columns,
            "status": pd.Categorical.from_codes(status, pd.Index(STATUSES)),
            "reason": pd.Categorical.from_codes(reason[pairs.fate], reasons),
        },
        copy=False,
    )
