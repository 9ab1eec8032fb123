"""The residual report of `locate`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

import pandas as pd
from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import printable
from hypocentre.location.result import Locations
from hypocentre.report.cautions import event_warnings
from hypocentre.report.origins import (
    Facts,
    Origin,
    flags_of,
    is_located,
    origin_at,
    solution_facts,
)
from hypocentre.report.picks import (
    TEXT_COLUMNS,
    direction_columns,
    has_direction,
    pick_columns,
    picks_of,
    text_cells,
)
from hypocentre.report.scale import Columns, Scale
from hypocentre.report.sources import source_facts
from hypocentre.report.terminal.catalogue import CatalogueListing
from hypocentre.report.terminal.console import BAD, FAINT, HEADING, WARNING, make_facts, show
from hypocentre.report.terminal.trace import print_trace
from hypocentre.report.values import format_time

MOST_FULL_REPORTS = 3

_SHORT_NAMES = {"Observed": "Obs", "Predicted": "Pred", "Residual": "Resid", "Weight": "Wt"}
_STATUS_STYLES = {"outlier": BAD, "unused": FAINT}


def print_locations(
    console: Console,
    chunks: Iterable[Locations],
    *,
    detail: bool = False,
    given: Sequence[str] = (),
) -> None:
    """Print full reports for a few events, or with `detail`; else a line an event and a summary.

    Chunks are printed as they arrive, once it is known that there are more than a few events.
    `given` is for `source_facts`.
    """
    rest = map(in_km, chunks)
    first: list[Locations] = []
    while not detail and (chunk := next(rest, None)) is not None:
        first.append(chunk)
        if sum(len(seen.origins) for seen in first) > MOST_FULL_REPORTS:
            listing = CatalogueListing(console, given)
            for locations in chain(first, rest):
                listing.add(locations)
            listing.finish()
            return
    events = ((chunk, row) for chunk in chain(first, rest) for row in range(len(chunk.origins)))
    for count, (locations, row) in enumerate(events):
        if count:
            console.print()
        print_event(console, locations, row, given)


def print_event(
    console: Console, locations: Locations, row: int = 0, given: Sequence[str] = ()
) -> None:
    """Print the full report of the event at a position in `locations.origins`."""
    origin = origin_at(locations, row)
    show(console, f"Event {printable(origin['event'])}", HEADING if is_located(origin) else BAD)
    picks = picks_of(locations.residuals, origin["event"])
    scale = Scale.of(locations, picks)
    facts = solution_facts(locations, origin, scale) + source_facts(locations, given)
    show(console, make_facts(facts))
    if len(timed := picks[(picks["phase"] != "BAZ") | (not is_located(origin))]):
        _print_picks(console, timed, origin, scale)
    if is_located(origin) and len(pointed := picks[has_direction(picks)]):
        _print_directions(console, pointed)
    print_trace(console, locations, origin["event"])
    if warnings := event_warnings(origin, scale):
        console.print()
        show(console, make_facts(warnings), WARNING)


def _print_picks(console: Console, picks: pd.DataFrame, origin: Origin, scale: Scale) -> None:
    columns = pick_columns(picks, origin["time"], scale) if is_located(origin) else _arrivals(picks)
    columns["Note", ""], footnotes = _notes(picks)
    # With the focus fixed, take-off angles are what the run is for.
    wants_angles = {"depth_fixed", "epicentre_fixed"} <= set(flags_of(origin))
    spares = ["Sigma"] if wants_angles or ("Pol", "") in columns else ["Sigma", "Take-off"]
    styles = [_STATUS_STYLES.get(each, "") for each in picks["status"]]
    _print_table(console, _fitted(columns, spares, console.width), styles)
    if footnotes:
        console.print()
        show(console, make_facts(footnotes))


def _print_directions(console: Console, picks: pd.DataFrame) -> None:
    """Apart, as they would make the table of times too wide."""
    names = {(name.title(), ""): text_cells(picks[name]) for name in ("station", "phase")}
    columns = direction_columns(picks)
    notes = columns.pop(("Direction", ""))
    styles = [BAD if "outlier" in note else "" for note in notes]
    _print_table(console, _lines(names | columns | {("Note", ""): notes}, 2), styles)


def _print_table(console: Console, table: list[str], styles: list[str]) -> None:
    names, units, *rows = table
    rule = ("-" if console.options.ascii_only else "─") * max(map(cell_len, [names, *rows]))
    # Laid out here, as a rich table takes a second for the 1,000 picks of a large earthquake.
    lines = map(Text, [names, units, rule, *rows], [HEADING, HEADING, "", *styles])
    console.print()
    console.print(Text("\n").join(lines), soft_wrap=True)


def _arrivals(picks: pd.DataFrame) -> Columns:
    return {
        ("Station", ""): text_cells(picks["station"]),
        ("Phase", ""): text_cells(picks["phase"]),
        ("Arrival", "UTC"): [format_time(time) for time in picks["time"]],
    }


def _notes(picks: pd.DataFrame) -> tuple[list[str], Facts]:
    """Each pick's status and the mark of its reason; the reasons are too long for a column."""
    marks: dict[str, str] = {}
    notes = []
    for status, reason in zip(picks["status"], text_cells(picks["reason"]), strict=True):
        mark = marks.setdefault(reason, f"[{len(marks) + 1}]") if reason else ""
        notes.append(mark if status == "used" else f"{status} {mark}".rstrip())
    return notes, [(mark, reason) for reason, mark in marks.items()]


def _fitted(columns: Columns, spares: list[str], width: int) -> list[str]:
    """The table's lines, in the first of ever tighter layouts that fits. No cell is ever cut."""
    lean = {key: cells for key, cells in columns.items() if key[0] not in spares}
    short = {(_SHORT_NAMES.get(name, name), unit): cells for (name, unit), cells in lean.items()}
    for layout, gap in (
        (columns, 2),
        (columns, 1),
        ({key: cells for key, cells in columns.items() if key[0] != spares[0]}, 1),
        (lean, 1),
        (short, 1),
    ):
        lines = _lines(layout, gap)
        if max(map(cell_len, lines)) <= width:
            break
    return lines


def _lines(columns: Columns, gap: int) -> list[str]:
    aligned = []
    for (name, unit), cells in columns.items():
        texts = [*(("Take-", "off") if name == "Take-off" else (name, unit)), *cells]
        width = max(map(cell_len, texts))
        if name in TEXT_COLUMNS:
            aligned.append([set_cell_size(text, width) for text in texts])
        else:
            aligned.append([text.rjust(width) for text in texts])
    return [(" " * gap).join(cells).rstrip() for cells in zip(*aligned, strict=True)]
