"""The residual table as text, for the terminal and the page alike."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hypocentre import phases
from hypocentre.errors import printable
from hypocentre.report.origins import distance_unit
from hypocentre.report.values import format_number

# Cells by column; a column is keyed by its name and unit.
Columns = dict[tuple[str, str], list[str]]

TEXT_COLUMNS = ("Station", "Phase", "As", "Arrival", "Note")


def picks_of(residuals: pd.DataFrame, event: str) -> pd.DataFrame:
    """One event's picks, nearest station first."""
    return by_distance(residuals[residuals["event"] == event])


def by_distance(residuals: pd.DataFrame) -> pd.DataFrame:
    """Picks sorted by distance and then time; those with no distance come last."""
    return residuals.sort_values(["distance_km", "station", "time"], kind="stable")


def in_fit(picks: pd.DataFrame) -> pd.Series:
    """Which residuals were minimised. The P of an S−P pair is used, but keeps its clock error."""
    return (picks["status"] == "used") & (picks["weight"] > 0)


def farthest_km(picks: pd.DataFrame) -> float:
    """The distance of the farthest pick that the fit considered; NaN if there is none."""
    return float(picks["distance_km"][picks["status"] != "unused"].max())


def waves_of(picks: pd.DataFrame) -> pd.Series:
    """'P' or 'S' for each pick, as it reaches the station; empty for an unknown phase."""
    labels = picks["phase_used"].where(picks["phase_used"].fillna("") != "", picks["phase"])
    names = {label: phases.standard_name(label) for label in labels.unique()}
    return labels.map({k: phases.arriving_wave(name) if name else "" for k, name in names.items()})


def number_cells(values: Iterable[float], decimals: int, *, signed: bool = False) -> list[str]:
    """A column of numbers as text."""
    return [format_number(value, decimals, signed=signed) for value in values]


def text_cells(values: pd.Series) -> list[str]:
    """A column of users' text, made safe to print."""
    codes, distinct = pd.factorize(values.fillna(""))
    safe = [printable(text) for text in distinct]
    return [safe[code] for code in codes.tolist()]


def pick_columns(picks: pd.DataFrame, origin_time: pd.Timestamp | pd.Series) -> Columns:
    """The cells of the residual table, but for the notes. Times count from the origin time."""
    unit, unit_km = distance_unit(farthest_km(picks))
    renamed = picks["phase_used"].where(picks["phase_used"] != picks["phase"], "")
    observed_s = (picks["time"] - origin_time).dt.total_seconds()
    columns = {
        ("Station", ""): text_cells(picks["station"]),
        ("Phase", ""): text_cells(picks["phase"]),
        ("As", ""): text_cells(renamed),
        ("Dist", unit): number_cells(picks["distance_km"] / unit_km, 1 if unit == "km" else 2),
        ("Az", "deg"): number_cells(picks["azimuth_deg"].round() % 360, 0),
        ("Take-off", "deg"): number_cells(picks["takeoff_deg"], 0),
        ("Observed", "s"): number_cells(observed_s, 2),
        ("Predicted", "s"): number_cells(picks["travel_time_s"], 2),
        ("Term", "s"): number_cells(picks["station_term_s"], 2, signed=True),
        ("Residual", "s"): number_cells(picks["residual_s"], 2, signed=True),
        ("Sigma", "s"): number_cells(picks["uncertainty_s"], 2),
        ("Weight", ""): number_cells(picks["weight"], 2),
    }
    if not any(columns["As", ""]):
        del columns["As", ""]
    if picks["takeoff_deg"].isna().all():
        del columns["Take-off", "deg"]
    if not np.any(picks["station_term_s"].fillna(0)):
        del columns["Term", "s"]
    return columns


def station_means(residuals: pd.DataFrame) -> pd.DataFrame:
    """The `mean` and `count` of used picks' residuals, for each station (rows) and wave."""
    used = residuals[in_fit(residuals)]
    groups = used["residual_s"].groupby([used["station"], waves_of(used).rename("wave")])
    wanted = pd.MultiIndex.from_product([["mean", "count"], ["P", "S"]])
    return pd.DataFrame(groups.agg(["mean", "count"]).unstack("wave")).reindex(columns=wanted)
