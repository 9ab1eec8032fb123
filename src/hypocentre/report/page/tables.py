"""The cells of the page's tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from hypocentre.report.origins import (
    magnitudes_of,
)
from hypocentre.report.picks import (
    direction_columns,
    number_cells,
    pick_columns,
    text_cells,
)
from hypocentre.report.scale import Columns, Scale
from hypocentre.report.terminal.catalogue import iso_times


def pick_table(picks: pd.DataFrame, origin_time: pd.Timestamp | pd.Series, scale: Scale) -> Columns:
    return {
        **pick_columns(picks, origin_time, scale),
        **direction_columns(picks),
        ("Status", ""): text_cells(picks["status"]),
        ("Note", ""): text_cells(picks["reason"]),
    }


def event_table(origins: pd.DataFrame, scale: Scale) -> Columns:
    length, sizes = scale.length_unit.symbol, magnitudes_of(origins)
    located = origins["status"] == "located"
    notes = origins["flags"].str.replace(";", ", ").where(located, "failed: " + origins["reason"])
    times = pd.Series(iso_times(origins["time"], fine=scale.finer > 0), origins.index)
    return {
        ("Event", ""): text_cells(origins["event"]),
        ("Origin time", "UTC"): times.where(located, "-").tolist(),
        **scale.position_columns(origins),
        **scale.levels(origins["depth_km"]),
        **({("Mag", ""): number_cells(sizes, 1)} if np.isfinite(sizes).any() else {}),
        ("rms", scale.time_unit.symbol): scale.times(origins["rms_s"], 2 if scale.finer else 3),
        ("Used", ""): number_cells(origins["n_used"], 0),
        ("Outliers", ""): number_cells(origins["n_outliers"], 0),
        ("Gap", "deg"): number_cells(origins["gap_deg"], 0),
        ("Semi-major", length): scale.lengths(origins["semi_major_km"]),
        **(_relocated_columns(origins, scale) if "cluster" in origins else {}),
        ("Quality", ""): text_cells(origins["quality"]),
        ("Note", ""): text_cells(notes),
    }


def _relocated_columns(origins: pd.DataFrame, scale: Scale) -> Columns:
    length = scale.length_unit.symbol
    return {
        ("Relative", length): scale.lengths(origins["relative_semi_major_km"], 3),
        ("Shift", length): scale.lengths(origins["shift_km"]),
        ("Cluster", ""): number_cells(origins["cluster"], 0),
        ("Links", ""): number_cells(origins["n_links"], 0),
    }


def station_table(means: pd.DataFrame, scale: Scale) -> Columns:
    columns = {("Station", ""): text_cells(means.index.to_series())}
    for wave in "PS":
        columns[f"{wave} picks", "used"] = number_cells(means["count", wave].fillna(0), 0)
        columns[f"Mean {wave} residual", scale.time_unit.symbol] = scale.times(
            means["mean", wave], 3, signed=True
        )
    return columns
