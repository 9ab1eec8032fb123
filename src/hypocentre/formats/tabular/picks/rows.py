"""Rows as picks: one a row, or one for each phase that has a column."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd
import pyarrow.compute as pc

from hypocentre.errors import InputError, counted, warn
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import Cells, Text, as_mask
from hypocentre.formats.tabular.numbers import present_numbers
from hypocentre.formats.tabular.picks import intervals
from hypocentre.formats.tabular.picks.side_readings import polarities, side_readings
from hypocentre.formats.tabular.picks.weights import quality
from hypocentre.formats.tabular.stations import channel_codes, position, station_codes
from hypocentre.formats.tabular.times import TimeReader
from hypocentre.tables import UNASSOCIATED, microseconds

_NONE = pd.DataFrame()


def picks(blocks: Iterable[Cells], source: Source) -> Iterator[pd.DataFrame]:
    """Picks, a block at a time unless the events or the dates depend on the whole table."""
    times = TimeReader(source)
    parts = (part for cells in blocks if len(part := _block(cells, times)))
    for index, part in enumerate(parts):
        if index == 0 and (times.undated or not _has_events(part)):
            part = pd.concat([part, *parts])
            part = part if _has_events(part) else part.drop(columns="event", errors="ignore")
            part = times.dated(part) if times.undated else part
        if index == 0:
            _check_seconds(part, source)
        yield part


def _block(cells: Cells, times: TimeReader) -> pd.DataFrame:
    if cells.header.has("row_kind", "event2"):
        # The residuals of a relocation go on with those of its differential times.
        if (is_pair := as_mask(pc.equal(cells.raw("row_kind"), "pair"))).any():
            warn("the rows of the kind pair are no picks, and are left out", cells.source.name)
        if not len((cells := cells.only(~is_pair)).lines):
            return _NONE
    cells, of_intervals = intervals.interval_rows(cells)
    parts = [_picks(some, times) for some in (cells, of_intervals) if some and len(some.lines)]
    table = parts[0] if len(parts) == 1 else pd.concat(parts).sort_index(kind="stable")
    derived = "sp_only" in table and (of_intervals or not cells.header.has("sp_only"))
    return intervals.settled(table) if derived and len(table) else table


def _picks(cells: Cells, times: TimeReader) -> pd.DataFrame:
    header = cells.header
    shared: dict[str, Any] = {"event": _event_ids(cells)} if header.has("event") else {}
    shared["station"] = station_codes(cells)
    extra = _distances(cells) | {role: cells.text(role) for role in cells.present("pick_id")}
    extra |= channel_codes(cells) | side_readings(cells)
    if header.has("latitude", "longitude"):
        extra |= position(cells)
    if not header.row_phases() and not header.has_intervals():
        reading = {"phase": cells.text("phase"), "time": times.arrivals(cells, "time")}
        if times.unpicked is not None:
            return _picks(cells.only(~times.unpicked), times) if not times.unpicked.all() else _NONE
        return cells.frame(shared | reading | quality(cells) | extra)
    readings = {phase: _reading(cells, times, phase) for phase in header.row_phases()}
    intervals.read_zeros(cells, readings, times)
    if header.has_intervals():
        intervals.add_intervals(cells, readings, quality(cells))
    every = {f"{p} {name}": v for p, reading in readings.items() for name, v in reading.items()}
    wide = cells.frame(shared | every | extra)
    return _one_pick_a_row(wide, readings, list(shared), list(extra), cells.source)


def _has_events(picks: pd.DataFrame) -> bool:
    return "event" in picks and bool((picks["event"] != "").any())


def _reading(cells: Cells, times: TimeReader, phase: str) -> dict[str, Any]:
    """The columns of one phase, in a table that has several on a row."""
    reading = {"time": times.arrivals(cells, f"{phase} time"), **quality(cells, phase)}
    if cells.header.has(f"{phase} polarity"):
        reading["polarity"] = polarities(cells, f"{phase} polarity")
    return reading


def _one_pick_a_row(
    wide: pd.DataFrame,
    readings: intervals.Readings,
    before: list[str],
    after: list[str],
    source: Source,
) -> pd.DataFrame:
    parts = []
    for phase, reading in sorted(readings.items(), key=lambda item: item[0][0]):
        own = {name: wide[f"{phase} {name}"] for name in sorted(reading, key="time".__ne__)}
        part = wide[before].assign(phase=phase, **own)
        part = part.assign(**{name: wide[name] for name in after if name not in own})
        # A row's first motion and onset are those of its P.
        blank = {name: "" for name in ("polarity", "onset") if name in after and name not in own}
        parts.append(part if phase[0] == "P" else part.assign(**blank))
    long = pd.concat(parts).dropna(subset="time").sort_index(kind="stable")
    if n_empty := len(wide) - long.index.nunique():
        warn(f"{counted(n_empty, 'row')} had no P or S time", source.name)
    return long


def _check_seconds(picks: pd.DataFrame, source: Source) -> None:
    seconds_us = microseconds(picks["time"].dropna()) % 60_000_000
    if len(seconds_us) > 2 and not seconds_us.any() and not source.options.whole_minutes:
        raise InputError(
            "no time has seconds, as when a spreadsheet has cut them to minutes; format the "
            "cells as yyyy-mm-dd hh:mm:ss.000 or give the .xlsx file, or accept them as they "
            "are with --whole-minutes",
            source.name,
        )


def _event_ids(cells: Cells) -> Text:
    ids = cells.text("event")
    if cells.header.roles["event"].label in ("event_index", "event_idx"):
        # pandas writes an associator's index as a float once some of it is missing.
        ids = pc.replace_substring_regex(ids, r"^(-?\d+)\.0$", r"\1")
        return pc.if_else(pc.equal(ids, ""), UNASSOCIATED, ids)
    as_float = pc.equal(ids, f"{UNASSOCIATED}.0")
    return pc.if_else(as_float, UNASSOCIATED, ids) if pc.any(as_float).as_py() else ids


def _distances(cells: Cells) -> dict[str, Any]:
    roles = cells.present("distance_km", "distance_deg")
    stated = [role for role in roles if cells.header.roles[role].unit]
    if roles and not stated:
        warn(
            f"the column {cells.header.roles[roles[0]].label!r} has no unit and is not used; "
            "name it distance_km or distance_deg",
            cells.source.name,
        )
    return present_numbers(cells, *stated)
