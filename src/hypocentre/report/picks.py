"""The residual table as text, for the terminal and the page alike."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hypocentre import phases
from hypocentre.errors import printable
from hypocentre.report.scale import Columns, Scale
from hypocentre.report.values import MISSING, format_numbers

TEXT_COLUMNS = ("Station", "Phase", "As", "Arrival", "Pol", "Direction", "Note")
_POLARITIES = {"up": "U", "down": "D"}
# Name, unit in the residuals' columns, unit as printed, and decimals.
_DIRECTIONS = (("backazimuth", "deg", "deg", 1), ("slowness", "s_deg", "s/deg", 2))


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
    return float(picks["distance_km"][(picks["status"] != "unused") | points(picks)].max())


def points(picks: pd.DataFrame) -> pd.Series:
    """Which picks' back-azimuths were used, whatever became of their times."""
    return picks.reindex(columns=["backazimuth_weight"])["backazimuth_weight"] >= 0.5


def waves_of(picks: pd.DataFrame) -> pd.Series:
    """'P' or 'S' for each pick, as it reaches the station; empty for an unknown phase."""
    labels = picks["phase_used"].where(picks["phase_used"].fillna("") != "", picks["phase"])
    names = {label: phases.standard_name(label) for label in labels.unique()}
    return labels.map({k: phases.arriving_wave(name) if name else "" for k, name in names.items()})


def number_cells(values: Iterable[float], decimals: int, *, signed: bool = False) -> list[str]:
    """A column of numbers as text."""
    return format_numbers(list(values), decimals, signed=signed)


def text_cells(values: pd.Series) -> list[str]:
    """A column of users' text, made safe to print."""
    codes, distinct = pd.factorize(values.fillna(""))
    safe = [printable(text) for text in distinct]
    return [safe[code] for code in codes.tolist()]


def pick_columns(
    picks: pd.DataFrame, origin_time: pd.Timestamp | pd.Series, scale: Scale
) -> Columns:
    """The cells of the residual table, but for the notes. Times count from the origin time."""
    unit, seconds = scale.distance_unit(farthest_km(picks)), scale.time_unit.symbol
    distances = scale.lengths(picks["distance_km"], 1)
    if unit.symbol == "deg":
        distances = number_cells(picks["distance_km"] * unit.factor, 2)
    shown = _with_intervals(picks, origin_time)
    renamed = shown["phase_used"].where(shown["phase_used"] != picks["phase"], "")
    columns = {
        ("Station", ""): text_cells(picks["station"]),
        ("Phase", ""): text_cells(picks["phase"]),
        ("As", ""): text_cells(renamed),
        ("Dist", unit.symbol): distances,
        ("Az", "deg"): number_cells(picks["azimuth_deg"].round() % 360, 0),
        ("Take-off", "deg"): number_cells(picks["takeoff_deg"], 0),
        ("Observed", seconds): scale.times(shown["observed_s"]),
        ("Predicted", seconds): scale.times(shown["travel_time_s"]),
        ("Term", seconds): scale.times(picks["station_term_s"], signed=True),
        ("Residual", seconds): scale.times(shown["residual_s"], signed=True),
        ("Sigma", seconds): scale.times(picks["uncertainty_s"]),
        ("Weight", ""): number_cells(picks["weight"], 2),
    }
    if not any(columns["As", ""]):
        del columns["As", ""]
    if picks["takeoff_deg"].isna().all():
        del columns["Take-off", "deg"]
    if not np.any(picks["station_term_s"].fillna(0)):
        del columns["Term", seconds]
    if "polarity" in picks and picks["polarity"].isin(_POLARITIES).any():
        columns["Pol", ""] = [_POLARITIES.get(each, "") for each in picks["polarity"].tolist()]
    if "station_magnitude" in picks and picks["station_magnitude"].notna().any():
        columns["Mag", ""] = _sparse_cells(picks["station_magnitude"], 1)
    return columns


def _with_intervals(picks: pd.DataFrame, origin_time: pd.Timestamp | pd.Series) -> pd.DataFrame:
    """Without a clock a time means nothing, so an S is shown from its station's P."""
    observed_s = (picks["time"] - origin_time).to_numpy() / np.timedelta64(1, "s")
    clockless = np.isnan(observed_s)
    if "sp_only" in picks:
        clockless |= picks["sp_only"].isin([True]).to_numpy()
    if not clockless.any():
        return picks.assign(observed_s=observed_s)
    timed = clockless & picks["travel_time_s"].notna()
    is_p = timed & (waves_of(picks) == "P")
    p_s = picks["travel_time_s"].where(is_p).groupby([picks["event"], picks["station"]])
    interval_s = (picks["travel_time_s"] - p_s.transform("min")).where(timed & ~is_p)
    residual_s = picks["residual_s"].where(~clockless | (interval_s.notna() & in_fit(picks)))
    residual_s = residual_s.fillna(picks["residual_s"].where(picks["status"] == "outlier"))
    return picks.assign(
        phase_used=picks["phase_used"].mask(interval_s.notna(), "S-P"),
        observed_s=np.where(clockless, interval_s + residual_s, observed_s),
        travel_time_s=interval_s.fillna(picks["travel_time_s"]),
        residual_s=residual_s,
    )


def has_direction(picks: pd.DataFrame) -> pd.Series:
    """Which picks come with a back-azimuth or a slowness."""
    return picks.reindex(columns=["backazimuth_deg", "slowness_s_deg"]).notna().any(axis=1)


def direction_columns(picks: pd.DataFrame) -> Columns:
    """Back-azimuths and slownesses with their residuals, and which are outliers; or nothing."""
    columns: Columns = {}
    verdicts = []
    for name, ending, unit, decimals in _DIRECTIONS:
        own = [f"{name}_{ending}", f"{name}_residual_{ending}", f"{name}_weight"]
        observed, residual, weight = (each for _, each in picks.reindex(columns=own).items())
        if observed.notna().any():
            title = "Baz" if name == "backazimuth" else "Slowness"
            columns[title, unit] = _sparse_cells(observed, decimals)
            columns[f"{title} residual", unit] = _sparse_cells(residual, decimals, signed=True)
            cases = [weight < 0.5, observed.notna() & weight.isna()]
            verdicts.append(np.select(cases, [f"{title} outlier", f"{title} unused"], "").tolist())
    if columns:
        notes = (", ".join(filter(None, each)).lower() for each in zip(*verdicts, strict=True))
        columns["Direction", ""] = list(notes)
    return columns


def _sparse_cells(values: pd.Series, decimals: int, *, signed: bool = False) -> list[str]:
    """Readings that only some picks have: the others are blank."""
    return [
        "" if cell == MISSING else cell for cell in number_cells(values, decimals, signed=signed)
    ]


def station_means(residuals: pd.DataFrame) -> pd.DataFrame:
    """The `mean` and `count` of used picks' residuals, for each station (rows) and wave."""
    used = residuals[in_fit(residuals)]
    groups = used["residual_s"].groupby([used["station"], waves_of(used).rename("wave")])
    wanted = pd.MultiIndex.from_product([["mean", "count"], ["P", "S"]])
    return pd.DataFrame(groups.agg(["mean", "count"]).unstack("wave")).reindex(columns=wanted)
