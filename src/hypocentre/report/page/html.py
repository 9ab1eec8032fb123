"""The one-file HTML report of `locate` and `relocate`."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import os
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import fields
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

import hypocentre
from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import counted, printable
from hypocentre.formats.saving.atomic import atomic_file
from hypocentre.location.result import Locations
from hypocentre.relocation.result import Relocation
from hypocentre.report.cautions import event_warnings
from hypocentre.report.figures import render_figure
from hypocentre.report.figures.locations import plot_locations
from hypocentre.report.figures.relocation import plot_relocation
from hypocentre.report.origins import (
    Facts,
    magnitudes_of,
    origin_at,
    solution_facts,
)
from hypocentre.report.picks import (
    TEXT_COLUMNS,
    by_distance,
    direction_columns,
    number_cells,
    pick_columns,
    station_means,
    text_cells,
)
from hypocentre.report.relocation import relocation_facts
from hypocentre.report.scale import Columns, Scale
from hypocentre.report.sources import source_facts
from hypocentre.report.summary import Summary
from hypocentre.report.terminal.catalogue import iso_times

MOST_EVENTS = 10_000
MOST_PICKS = 1_000_000

_TEXT_COLUMNS = (*TEXT_COLUMNS, "Event", "Origin time", "Quality", "Status")


def write_html(
    locations: Locations,
    path: str | os.PathLike[str],
    *,
    command: str | Sequence[str] | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Write one self-contained page: summary, figure, sortable tables and how to repeat the run.

    The summary and the figure cover every event. The tables list the first 10,000 events (fewer
    if they hold over a million picks), and the page says so when that leaves some out.

    Parameters
    ----------
    locations
        What `locate` or `relocate` returned.
    path
        The file to write, whole or not at all.
    command
        The command line that made the result, as text or as its words.
    inputs
        The files that were read. Each is listed with its size and SHA-256 digest.
    """
    locations = in_km(locations)
    script, template = _asset("page.js"), _asset("page.html")
    style = _asset("page.css")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    html = environment.from_string(template).render(
        **(_event(locations) if len(locations.origins) == 1 else _catalogue(locations)),
        figure=_figure(locations),
        advice=[printable(sentence) for sentence in locations.advice],
        relocation=_relocation(locations),
        run=_run_facts(locations, command, inputs),
        text_columns=_TEXT_COLUMNS,
        rows=lambda columns: zip(*columns.values(), strict=True),
        script=script,
        style=style,
        policy=_policy(script, style),
    )
    with atomic_file(path) as file:
        file.write(html.encode())


def _asset(name: str) -> str:
    return (files("hypocentre.report.page") / "templates" / name).read_text(encoding="utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _policy(script: str, style: str) -> str:
    """Allow the page's own script, style and image, and nothing from anywhere else."""
    script_hash, style_hash = (
        _base64(hashlib.sha256(t.encode()).digest()) for t in (script, style)
    )
    return (
        f"default-src 'none'; img-src data:; script-src 'sha256-{script_hash}'; "
        f"style-src 'sha256-{style_hash}'; base-uri 'none'; form-action 'none'"
    )


def _figure(locations: Locations) -> str:
    return _base64(render_figure(plot_locations(locations), "png"))


def _relocation(locations: Locations) -> dict[str, Any] | None:
    if not isinstance(locations, Relocation):
        return None
    figure = _base64(render_figure(plot_relocation(locations), "png"))
    return {"facts": relocation_facts(locations), "figure": figure}


def _event(locations: Locations) -> dict[str, Any]:
    origin, scale = origin_at(locations, 0), Scale.of(locations)
    return {
        "title": f"Event {printable(origin['event'])}",
        "facts": solution_facts(locations, origin, scale) + source_facts(locations),
        "warnings": event_warnings(origin, scale),
        "picks": _pick_columns(by_distance(locations.residuals), origin["time"], scale),
        "events": None,
    }


def _catalogue(locations: Locations) -> dict[str, Any]:
    summary = Summary()
    summary.add(locations)
    total, scale = len(locations.origins), summary.scale or Scale()
    event_of_pick = pd.Index(locations.origins["event"]).get_indexer(locations.residuals["event"])
    # Unassociated picks belong to no event, and go past the last.
    event_of_pick[event_of_pick < 0] = total
    ends = np.cumsum(np.bincount(event_of_pick, minlength=total)[:total])
    listed = int(np.clip(np.searchsorted(ends, MOST_PICKS, side="right"), 1, MOST_EVENTS))
    origins = locations.origins.iloc[:listed]
    picks = by_distance(locations.residuals.assign(row=event_of_pick)[event_of_pick < listed])
    picks = picks.sort_values("row", kind="stable").reset_index(drop=True)
    columns = _pick_columns(picks, origins["time"].iloc[picks["row"]].reset_index(drop=True), scale)
    details = {
        "facts": [
            solution_facts(locations, origin, scale) + event_warnings(origin, scale)
            for origin in origins.to_dict("records")
        ],
        "ends": ends[:listed].tolist(),
        "columns": list(columns.values()),
    }
    return {
        "title": counted(total, "event"),
        "facts": summary.facts(),
        "warnings": summary.warnings(),
        "events": _event_columns(origins, scale),
        "listed": listed,
        "left_out": total - listed,
        "picks": {key: [] for key in columns},
        "stations": _station_columns(station_means(locations.residuals), scale),
        # Compressed, the residuals of 10,000 events still fit in an e-mail.
        "details": _base64(gzip.compress(json.dumps(details).encode(), 6, mtime=0)),
    }


def _pick_columns(
    picks: pd.DataFrame, origin_time: pd.Timestamp | pd.Series, scale: Scale
) -> Columns:
    return {
        **pick_columns(picks, origin_time, scale),
        **direction_columns(picks),
        ("Status", ""): text_cells(picks["status"]),
        ("Note", ""): text_cells(picks["reason"]),
    }


def _event_columns(origins: pd.DataFrame, scale: Scale) -> Columns:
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


def _station_columns(means: pd.DataFrame, scale: Scale) -> Columns:
    columns = {("Station", ""): text_cells(means.index.to_series())}
    for wave in "PS":
        columns[f"{wave} picks", "used"] = number_cells(means["count", wave].fillna(0), 0)
        columns[f"Mean {wave} residual", scale.time_unit.symbol] = scale.times(
            means["mean", wave], 3, signed=True
        )
    return columns


def _run_facts(
    locations: Locations,
    command: str | Sequence[str] | None,
    inputs: Iterable[str | os.PathLike[str]],
) -> Facts:
    facts = [("Version", f"hypocentre {hypocentre.__version__}")]
    if command is not None:
        facts.append(("Command", command if isinstance(command, str) else shlex.join(command)))
    facts += [("Input", _describe_file(os.fspath(name))) for name in inputs]
    settings = locations.settings
    options = (f"{field.name}={getattr(settings, field.name)!r}" for field in fields(settings))
    # In a frame they hold degrees that the user never gave; the Options above are as typed.
    if locations.coordinates is None:
        facts.append(("Options", ", ".join(options)))
    return [(label, printable(value)) for label, value in facts]


def _describe_file(name: str) -> str:
    if name == "-":
        return "standard input"
    path = Path(name)
    # A pipe cannot be read again, and a folder has no digest.
    if not path.is_file():
        return name
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return f"{name} ({counted(path.stat().st_size, 'byte')}, SHA-256 {digest})"
