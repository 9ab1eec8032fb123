"""What the reports of `wadati`, `depth` and `thickness` share."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from itertools import compress

import pandas as pd
from rich.console import Console

from hypocentre.errors import counted
from hypocentre.report.picks import text_cells
from hypocentre.report.scale import Scale
from hypocentre.report.terminal.console import (
    BAD,
    FAINT,
    HEADING,
    WARNING,
    make_facts,
    make_table,
    show,
)
from hypocentre.report.values import MISSING, format_number
from hypocentre.stations.selection import OUTSIDE_DISTANCES

Cells = Mapping[str, Sequence[str]]

_STYLES = {"outlier": BAD, "unused": FAINT}
_TEXT_HEADERS = ("Event", "Station", "Phase", "Phases", "Method", "Note")


def with_error(value: float, error: float, decimals: int, unit: str = "") -> str:
    """'26.4 ± 2.8 km', or the value alone where it has no error."""
    spread = "" if math.isnan(error) else f" ± {format_number(error, decimals)}"
    return f"{format_number(value, decimals)}{spread} {unit}".rstrip()


def length_with_error(length_km: float, error_km: float, scale: Scale) -> str:
    """The same for a length, in a report's unit."""
    symbol, factor = scale.length_unit
    return with_error(length_km * factor, error_km * factor, scale.length_decimals(1), symbol)


def print_heading(console: Console, method: str, outcome: pd.Series) -> bool:
    """Title an event's report, and say why if it failed. Returns whether it was solved."""
    show(console, f"Event {outcome['event']}: {method}", HEADING)
    console.print()
    if outcome["status"] == "failed":
        show(console, make_facts([("Failed", outcome["reason"])]), BAD)
    return bool(outcome["status"] != "failed")


def print_facts(console: Console, facts: list[tuple[str, str]], caution: str) -> None:
    """An event's results, and any caution about them."""
    show(console, make_facts(facts))
    if caution:
        show(console, make_facts([("Note".ljust(max(len(f[0]) for f in facts)), caution)]), WARNING)


def print_rows(console: Console, cells: Cells, statuses: Sequence[str] = ()) -> None:
    """A table from columns of text, without those that are empty."""
    cells = {header: column for header, column in cells.items() if set(column) - {"", MISSING}}
    left = [position for position, header in enumerate(cells) if header in _TEXT_HEADERS]
    table = make_table(*cells, left=left)
    for position, row in enumerate(zip(*cells.values(), strict=True)):
        table.add_row(*row, style=_STYLES.get(statuses[position]) if statuses else None)
    if table.row_count:
        console.print()
        show(console, table)


def deselected(picks: pd.DataFrame) -> "pd.Series[bool]":
    """The rows that the user's own selection leaves out."""
    return picks["reason"].str.endswith(("not selected", "station skipped", OUTSIDE_DISTANCES))


def print_picks(console: Console, picks: pd.DataFrame, cells: Cells) -> None:
    """An event's table of stations, with their notes. Deselected picks are only counted."""
    notes = text_cells(picks["reason"])
    columns = {"Station": text_cells(picks["station"]), **cells, "Note": notes}
    shown = ~deselected(picks)
    rows = {header: list(compress(column, shown)) for header, column in columns.items()}
    print_rows(console, rows, picks["status"][shown].tolist())
    if not shown.all():
        show(console, f"Outside the selection: {counted((~shown).sum(), 'pick')}.", FAINT)


def print_events(
    console: Console,
    outcomes: pd.DataFrame,
    print_one: Callable[[int], None],
    listing: Callable[[], Cells],
    *,
    detail: bool,
    summary: Sequence[tuple[str, str]] = (),
) -> None:
    """With `detail` a full report for each event, else a line each and a summary."""
    if detail:
        for row in range(len(outcomes)):
            print_one(row)
            console.print()
        show(console, "Errors are one sigma (68%).", FAINT)
        return
    _print_listing(console, outcomes, listing())
    n_events = outcomes["event"].nunique()
    solved = outcomes["event"][outcomes["status"] != "failed"].nunique()
    console.print()
    show(console, make_facts([("Solved", f"{solved:,} of {counted(n_events, 'event')}"), *summary]))
    console.print()
    show(console, "Errors are one sigma (68%). Add --event ID for an event's full report.", FAINT)


def _print_listing(console: Console, outcomes: pd.DataFrame, cells: Cells) -> None:
    """The lines bypass rich, which is too slow for 100,000 of them."""
    columns = {"Event": text_cells(outcomes["event"]), **cells}
    padded = []
    for header, column in columns.items():
        name, _, unit = header.partition("\n")
        widest = max(map(len, (name, unit, *column)))
        pad = str.ljust if header in _TEXT_HEADERS else str.rjust
        padded.append([pad(cell, widest) for cell in (name, unit, *column)])
    names, units, *rows = zip(*padded, strict=True)
    console.print(f"{' '.join(names)} Note\n{' '.join(units)}", style=HEADING, soft_wrap=True)
    width = console.width
    n_labels = sum(header in _TEXT_HEADERS for header in columns)
    failed = (outcomes["status"] == "failed").tolist()
    for row, has_failed, reason in zip(rows, failed, text_cells(outcomes["reason"]), strict=True):
        line = " ".join((*row[:n_labels], "failed:") if has_failed else row)
        if len(line) + len(reason) < width:
            console.file.write(f"{line} {reason}".rstrip() + "\n")
        else:
            note = textwrap.fill(reason, width, initial_indent="  ", subsequent_indent="  ")
            console.file.write(f"{line}\n{note}".rstrip() + "\n")
