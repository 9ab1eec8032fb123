"""The one-file HTML report of `locate` and `relocate`."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import os
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cache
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
    origin_at,
    solution_facts,
)
from hypocentre.report.page.tables import event_table, pick_table, station_table
from hypocentre.report.page.view import view_of
from hypocentre.report.picks import (
    TEXT_COLUMNS,
    by_distance,
    station_means,
)
from hypocentre.report.relocation import relocation_facts
from hypocentre.report.scale import Scale
from hypocentre.report.sources import source_facts
from hypocentre.report.summary import Summary

# The events in the view and the table; and those, and their picks, that have residuals too.
MOST_SHOWN = 100_000
MOST_EVENTS = 10_000
MOST_PICKS = 1_000_000
# What an e-mail can carry. Fewer events have residuals if the page would be larger.
MOST_BYTES = 19_000_000

_SCRIPTS = ("scene.js", "plot.js", "explorer.js", "page.js")
_TEXT_COLUMNS = (*TEXT_COLUMNS, "Event", "Origin time", "Quality", "Status")


def write_html(
    locations: Locations,
    path: str | os.PathLike[str],
    *,
    command: str | Sequence[str] | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Write one self-contained page: a view to explore, the summary, figures and sortable tables.

    The summary and the figures cover every event, and the view and the table up to 100,000. The
    first 10,000 have their residuals too, or fewer if the page would pass 19 MB. The page says
    what it leaves out.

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
    script, style = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)]), _asset("page.css")
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    common = {
        "figure": _figure(locations),
        "advice": [printable(sentence) for sentence in locations.advice],
        "relocation": _relocation(locations),
        "run": _run_facts(locations, command, inputs),
        "text_columns": _TEXT_COLUMNS,
        "rows": lambda columns: zip(*columns.values(), strict=True),
        "script": script,
        "style": style,
    }
    for content in [_event(locations)] if len(locations.origins) == 1 else _catalogues(locations):
        library, packed = _plotly() if content["view"] else ("", "")
        policy = _policy(filter(None, (script, library)))
        template = environment.get_template("page.html")
        html = template.render(**common, **content, library=packed, policy=policy).encode()
        if len(html) <= MOST_BYTES:
            break
    with atomic_file(path) as file:
        file.write(html)


def _asset(name: str) -> str:
    return (files("hypocentre.report.page") / "templates" / name).read_text(encoding="utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _packed(text: str) -> str:
    return _base64(gzip.compress(text.encode(), 6, mtime=0))


@cache
def _plotly() -> tuple[str, str]:
    """The plotting library's script, as it is and compressed to a third."""
    from plotly.offline import get_plotlyjs

    script: str = get_plotlyjs()
    return script, _packed(script)


def _policy(scripts: Iterable[str]) -> str:
    """Allow the page's own scripts, and nothing from anywhere else.

    Plotly writes its styles, and compiles its WebGL calls, as it runs.
    """
    hashes = (f"'sha256-{_base64(hashlib.sha256(each.encode()).digest())}'" for each in scripts)
    return (
        f"default-src 'none'; img-src data: blob:; script-src {' '.join(hashes)} 'unsafe-eval'; "
        "style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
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
        "picks": pick_table(by_distance(locations.residuals), origin["time"], scale),
        "events": None,
        "view": None,
    }


def _catalogues(locations: Locations) -> Iterator[dict[str, Any]]:
    """The contents of a catalogue's page, again and again with the residuals of half as many."""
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
    columns = pick_table(picks, origins["time"].iloc[picks["row"]].reset_index(drop=True), scale)
    facts = [
        solution_facts(locations, origin, scale) + event_warnings(origin, scale)
        for origin in origins.to_dict("records")
    ]
    # The events with residuals, and then others that are spread evenly through the rest.
    count = max(min(total, MOST_SHOWN) - listed, 0)
    shown = np.r_[:listed, listed + np.arange(count) * (total - listed) // max(count, 1)]
    events = event_table(locations.origins.take(shown), scale)
    view = view_of(locations, shown, scale)
    common: dict[str, Any] = {
        "title": counted(total, "event"),
        "facts": summary.facts(),
        "warnings": summary.warnings(),
        "view": view,
        "sampled": len(shown) if len(shown) < total else None,
        "picks": {key: [] for key in columns},
        "stations": station_table(station_means(locations.residuals), scale),
    }
    while listed:
        details = {
            "facts": facts[:listed],
            "ends": ends[:listed].tolist(),
            "columns": [cells[: ends[:listed].max(initial=0)] for cells in columns.values()],
            "others": [cells[listed:] for cells in events.values()],
            "view": view,
        }
        yield common | {
            "events": {key: cells[:listed] for key, cells in events.items()},
            "listed": listed,
            "left_out": total - listed,
            "details": _packed(json.dumps(details, separators=(",", ":"), allow_nan=False)),
        }
        listed //= 2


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
