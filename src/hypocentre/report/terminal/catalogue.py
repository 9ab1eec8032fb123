"""Many events on the terminal: a line each as they are solved, then a summary."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from rich.console import Console

from hypocentre.errors import printable
from hypocentre.location.result import Locations
from hypocentre.report.origins import magnitudes_of
from hypocentre.report.picks import number_cells, text_cells
from hypocentre.report.scale import Columns, Scale
from hypocentre.report.summary import Summary
from hypocentre.report.terminal.console import FAINT, HEADING, WARNING, make_facts, show

# The least widths. Later chunks are not known when the heading is printed.
_WIDTHS = {
    "Latitude": 8,
    "Longitude": 9,
    "Depth": 5,
    "x": 7,
    "y": 7,
    "z": 6,
    "rms": 5,
    "Used": 4,
    "Major": 5,
    "Mag": 4,
}
# Left out in this order when long ids leave no room.
_SPARE = ("Major", "Used", "Gap")
_WIDEST_ID = 32


class CatalogueListing:
    """Prints chunks of events as they come. Lines bypass rich, which is too slow for 100,000."""

    def __init__(self, console: Console, given: Sequence[str] = ()) -> None:
        self._console = console
        self._summary = Summary(given)
        self._id_width = 0
        self._scale = Scale()
        self._widths: dict[tuple[str, str], int] = {}

    def add(self, locations: Locations) -> None:
        """Print a line for each event of a chunk."""
        self._summary.add(locations)
        origins = locations.origins
        events = text_cells(origins["event"])
        if events and not self._id_width:
            self._start(min(max(map(len, ["Event", *events])), _WIDEST_ID), origins)
        lines = zip(events, self._lines(origins), strict=True)
        self._console.file.write("".join(f"{e:{self._id_width}} {line}\n" for e, line in lines))
        self._console.file.flush()

    def finish(self) -> None:
        """Print the summary of everything added."""
        console = self._console
        console.print()
        show(console, make_facts(self._summary.facts()))
        if warnings := self._summary.warnings():
            console.print()
            show(console, make_facts(warnings), WARNING)
        console.print()
        hint = "Add --event ID for an event's full report"
        show(
            console,
            f"{hint}; * marks one with flags." if self._summary.flags else f"{hint}.",
            FAINT,
        )

    def _start(self, id_width: int, origins: pd.DataFrame) -> None:
        self._id_width, self._scale = id_width, self._summary.scale or Scale()
        located = origins[origins["status"] == "located"].head(1000)
        for key, cells in self._columns(located).items():
            # One wild error must not widen the column of them all.
            usual = sorted(map(len, cells))[:: 1 if key[0] == "Major" else -1][:1]
            self._widths[key] = max(_WIDTHS.get(key[0], 0), *map(len, key), *usual)
        self._widths["Origin time", "UTC"] = 26 if self._scale.finer else 23
        if np.isnan(magnitudes_of(origins)).all() and "magnitude" not in origins:
            del self._widths["Mag", ""]
        for spare in _SPARE:
            if len(self._heading("Event", 0) + " Q*") > self._console.width:
                self._widths = {key: n for key, n in self._widths.items() if key[0] != spare}
        for line in (self._heading("Event", 0) + " Q", self._heading("", 1).rstrip()):
            self._console.print(line, style=HEADING, soft_wrap=True)

    def _heading(self, first: str, part: int) -> str:
        cells = (key[part].rjust(width) for key, width in self._widths.items())
        return " ".join([f"{first:{self._id_width}}", *cells])

    def _columns(self, origins: pd.DataFrame) -> Columns:
        scale, length = self._scale, self._scale.length_unit.symbol
        return {
            ("Origin time", "UTC"): iso_times(origins["time"], fine=scale.finer > 0),
            **scale.position_columns(origins),
            **scale.levels(origins["depth_km"], 1),
            ("Mag", ""): number_cells(magnitudes_of(origins), 1),
            ("rms", scale.time_unit.symbol): scale.times(origins["rms_s"]),
            ("Used", ""): number_cells(origins["n_used"], 0),
            ("Gap", "deg"): number_cells(origins["gap_deg"], 0),
            ("Major", length): scale.lengths(origins["semi_major_km"], 1 + (scale.finer > 0)),
        }

    def _lines(self, origins: pd.DataFrame) -> Iterator[str]:
        template = " ".join(f"%{width}s" for width in self._widths.values())
        columns = self._columns(origins)
        rows = zip(
            zip(*(columns[key] for key in self._widths), strict=True),
            *(origins[name].tolist() for name in ("status", "quality", "flags", "reason")),
            strict=True,
        )
        for cells, status, quality, flags, reason in rows:
            if status == "located":
                yield f"{template % cells} {quality}{'*' if flags else ''}"
            else:
                yield f"failed: {printable(reason)}"


def iso_times(times: pd.Series, *, fine: bool = False) -> list[str]:
    """A time column as ISO 8601 text to the ms, or if `fine` the µs, without the zone."""
    step = "us" if fine else "ms"
    texts = np.datetime_as_string(times.dt.round(step).to_numpy(f"datetime64[{step}]"))
    return list(np.where(texts == "NaT", "unknown", texts).tolist())
