"""Many events on the terminal: a line each as they are solved, then a summary."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from rich.console import Console

from hypocentre.errors import printable
from hypocentre.location.result import Locations
from hypocentre.report.picks import text_cells
from hypocentre.report.summary import Summary
from hypocentre.report.terminal.console import FAINT, HEADING, WARNING, make_facts, show

# Heading, unit, width and number format of each column between the id and the quality letter.
_COLUMNS = {
    "time": ("Origin time", "UTC", 23, "s"),
    "latitude": ("Latitude", "deg", 8, ".4f"),
    "longitude": ("Longitude", "deg", 9, ".4f"),
    "depth_km": ("Depth", "km", 5, ".1f"),
    "rms_s": ("rms", "s", 5, ".2f"),
    "n_used": ("Used", "", 4, "d"),
    "gap_deg": ("Gap", "deg", 3, ".0f"),
    "semi_major_km": ("Major", "km", 5, ".1f"),
}
# Left out in this order when long ids leave no room.
_SPARE = ("semi_major_km", "n_used", "gap_deg")
_WIDEST_ID = 32


class CatalogueListing:
    """Prints chunks of events as they come. Lines bypass rich, which is too slow for 100,000."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._summary = Summary()
        self._id_width = 0
        self._columns = dict(_COLUMNS)

    def add(self, locations: Locations) -> None:
        """Print a line for each event of a chunk."""
        events = text_cells(locations.origins["event"])
        if events and not self._id_width:
            self._start(min(max(map(len, ["Event", *events])), _WIDEST_ID))
        lines = zip(events, self._lines(locations.origins), strict=True)
        self._console.file.write("".join(f"{e:{self._id_width}} {line}\n" for e, line in lines))
        self._console.file.flush()
        self._summary.add(locations)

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

    def _start(self, id_width: int) -> None:
        self._id_width = id_width
        for spare in _SPARE:
            if len(self._heading("Event", 0) + " Q*") > self._console.width:
                del self._columns[spare]
        for line in (self._heading("Event", 0) + " Q", self._heading("", 1).rstrip()):
            self._console.print(line, style=HEADING, soft_wrap=True)

    def _heading(self, first: str, part: int) -> str:
        cells = (f"{column[part]:>{column[2]}}" for column in self._columns.values())
        return " ".join([f"{first:{self._id_width}}", *cells])

    def _lines(self, origins: pd.DataFrame) -> Iterator[str]:
        template = " ".join(f"%{width}{form}" for *_, width, form in self._columns.values())
        numbers = (origins[name].tolist() for name in self._columns if name != "time")
        rows = zip(
            zip(iso_times(origins["time"]), *numbers, strict=True),
            *(origins[name].tolist() for name in ("status", "quality", "flags", "reason")),
            strict=True,
        )
        for values, status, quality, flags, reason in rows:
            if status == "located":
                yield f"{template % values} {quality}{'*' if flags else ''}"
            else:
                yield f"failed: {printable(reason)}"


def iso_times(times: pd.Series) -> list[str]:
    """A time column as ISO 8601 text to the nearest millisecond, without the zone."""
    rounded = times.dt.round("ms").to_numpy("datetime64[ms]")
    return list(np.datetime_as_string(rounded).tolist())
