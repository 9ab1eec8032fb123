"""From cells to the native tables."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import InputError, counted, warn
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import Cells, Text, blanked, cast_or_none, glued
from hypocentre.formats.tabular.header import TERM_NUMBERS
from hypocentre.formats.tabular.numbers import degrees, elevations_m, numbers
from hypocentre.formats.tabular.side_readings import polarities, side_readings
from hypocentre.formats.tabular.times import TimeReader
from hypocentre.tables import UNASSOCIATED, microseconds

_WAVE_WEIGHTS = ("P weight", "S weight")
_ORIGIN_TEXTS = ("status", "method", "quality", "model", "flags", "reason")


def picks(blocks: Iterable[Cells], source: Source) -> Iterator[pd.DataFrame]:
    """Picks, a block at a time unless the events or the dates depend on the whole table."""
    times = TimeReader(source)
    parts = (part for cells in blocks if len(part := _picks(cells, times)))
    for position, part in enumerate(parts):
        if position == 0 and (times.undated or not _has_events(part)):
            part = pd.concat([part, *parts])
            part = part if _has_events(part) else part.drop(columns="event", errors="ignore")
            part = times.dated(part) if times.undated else part
        if position == 0:
            _check_seconds(part, source)
        yield part


def stations(cells: Cells, times: TimeReader) -> pd.DataFrame:
    columns = {"station": _station_codes(cells), **_position(cells), **_numbers(cells, "burial_m")}
    columns |= {role: times.moments(cells, role) for role in cells.present("start", "end")}
    columns |= _numbers(cells, "p_term_s", "s_term_s", "ml_correction", "md_correction")
    columns |= {f"{r[0].lower()}_weight": numbers(cells, r) for r in cells.present(*_WAVE_WEIGHTS)}
    roles = cells.header.roles
    if "name" in roles and roles["name"].position != roles["station"].position:
        columns["name"] = cells.text("name")
    return cells.frame(columns)


def model(cells: Cells, _: TimeReader) -> pd.DataFrame:
    has = cells.header.has
    if has("c0", "c1", "phase", "min_deg", "max_deg"):
        terms = _numbers(cells, "depth_km", "min_deg", "max_deg", "c0", "c1", "c2", "c3")
        covariances = _others(cells, [*terms, "phase"], prefix="cov_")
        return _of_kind("curves", cells.frame({"phase": cells.text("phase")} | terms | covariances))
    columns = _numbers(cells, "depth_km", "vp_km_s", "vs_km_s")
    if has("boundary", "density_g_cm3"):
        columns |= _numbers(cells, "density_g_cm3") | {"boundary": cells.text("boundary")}
        return _of_kind("spherical", cells.frame(columns))
    columns |= {role: cells.text(role) for role in cells.present("interpolation", "branch")}
    if has("vp_vs") and not has("vs_km_s"):
        with np.errstate(all="ignore"):
            columns["vs_km_s"] = columns["vp_km_s"] / numbers(cells, "vp_vs")
    if has("gradient") and np.nan_to_num(numbers(cells, "gradient")).any():
        raise InputError(
            "the layers have gradients, and a layered model has none; "
            "split them into thin layers, or give a TauP .nd model",
            cells.source.name,
        )
    return _of_kind("layered", cells.frame(columns))


def station_terms(cells: Cells, _: TimeReader) -> pd.DataFrame:
    names = {"station": _station_codes(cells), "phase": cells.text("phase")}
    return cells.frame(names | _numbers(cells, "term_s", *TERM_NUMBERS, "depth_km"))


def origins(cells: Cells, times: TimeReader) -> pd.DataFrame:
    """Origins, with their other columns too: they may carry errors that a method needs."""
    columns: dict[str, Any] = {}
    if named := cells.present("event", "row_id"):
        columns["event"] = cells.text(named[0])
    if any(cells.header.has(role) for role in ("origin_time", "date", "second")):
        columns["time"] = times.arrivals(cells, "origin_time")
    columns |= {role: degrees(cells, role) for role in ("latitude", "longitude")}
    columns |= _numbers(cells, "depth_km")
    others = _others(cells, [*named[:1], "origin_time", "latitude", "longitude", "depth_km"])
    table = cells.frame(columns | {k: v for k, v in others.items() if k not in columns})
    return times.dated(table) if times.undated else table


def _picks(cells: Cells, times: TimeReader) -> pd.DataFrame:
    shared: dict[str, Any] = {"event": _event_ids(cells)} if cells.header.has("event") else {}
    shared["station"] = _station_codes(cells)
    extra = _distances(cells) | {r: cells.text(r) for r in cells.present("pick_id", "channel")}
    extra |= side_readings(cells)
    if cells.header.has("latitude", "longitude"):
        extra |= _position(cells) | _numbers(cells, "burial_m")
    if not (phases := cells.header.row_phases()):
        reading = {"phase": cells.text("phase"), "time": times.arrivals(cells, "time")}
        return cells.frame(shared | reading | _numbers(cells, "uncertainty_s", "weight") | extra)
    readings = {phase: _reading(cells, times, phase) for phase in phases}
    every = {f"{p} {name}": v for p, reading in readings.items() for name, v in reading.items()}
    wide = cells.frame(shared | every | extra)
    return _one_pick_a_row(wide, readings, list(shared), list(extra), cells.source)


def _has_events(picks: pd.DataFrame) -> bool:
    return "event" in picks and bool((picks["event"] != "").any())


def _reading(cells: Cells, times: TimeReader, phase: str) -> dict[str, Any]:
    """The columns of one phase, in a table that has several on a row."""
    reading: dict[str, Any] = {"time": times.arrivals(cells, f"{phase} time")}
    for name in ("uncertainty_s", "weight"):
        if roles := cells.present(f"{phase} {name}", name):
            reading[name] = numbers(cells, roles[0])
    if cells.header.has(f"{phase} polarity"):
        reading["polarity"] = polarities(cells, f"{phase} polarity")
    return reading


def _one_pick_a_row(
    wide: pd.DataFrame,
    readings: dict[str, dict[str, Any]],
    before: list[str],
    after: list[str],
    source: Source,
) -> pd.DataFrame:
    parts = [
        wide[before].assign(phase=phase, **{name: wide[f"{phase} {name}"] for name in reading})
        for phase, reading in readings.items()
    ]
    long = pd.concat(parts).dropna(subset="time").sort_index(kind="stable")
    if n_empty := len(wide) - long.index.nunique():
        warn(f"{counted(n_empty, 'row')} had no P or S time", source.name)
    long = long.join(wide[[column for column in after if column not in long]])
    # A row's first motion is that of its P.
    for column in long.columns.intersection(["polarity", "onset"]):
        if column in after:
            long[column] = long[column].where(long["phase"].str.startswith("P"), "")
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


def _station_codes(cells: Cells) -> Text:
    """The fullest code that the columns give."""
    has = cells.header.has
    if has("station_id") and pc.all(pc.match_substring(cells.raw("station_id"), ".")).as_py():
        return cells.text("station_id")
    codes = cells.text("station")
    if not has("network"):
        return codes
    full = glued(cells.text("network"), codes, by=".")
    if has("location"):
        # A longer location is the name of a place.
        is_code = pc.match_substring_regex(cells.raw("location"), r"^\w\w?$")
        full = pc.if_else(is_code, glued(full, cells.raw("location"), by="."), full)
    bare = pc.match_substring_regex(codes, r"^[^.]+$")
    coded = pc.match_substring_regex(cells.raw("network"), r"^[[:alnum:]]{1,8}$")
    return pc.if_else(pc.and_(bare, coded), full, codes)


def _distances(cells: Cells) -> dict[str, Any]:
    roles = cells.present("distance_km", "distance_deg")
    stated = [role for role in roles if cells.header.roles[role].unit]
    if roles and not stated:
        warn(
            f"the column {cells.header.roles[roles[0]].label!r} has no unit and is not used; "
            "name it distance_km or distance_deg",
            cells.source.name,
        )
    return _numbers(cells, *stated)


def _position(cells: Cells) -> dict[str, Any]:
    position = {role: degrees(cells, role) for role in ("latitude", "longitude")}
    if cells.header.has("elevation_m"):
        position["elevation_m"] = elevations_m(cells)
    return position


def _others(cells: Cells, taken: list[str], prefix: str = "") -> dict[str, Any]:
    """The columns outside some roles, under their own labels: as numbers where they are."""
    positions = {cells.header.roles[role].position for role in cells.present(*taken)}
    others = {}
    for position, (label, text) in enumerate(zip(cells.header.labels, cells.columns, strict=True)):
        if label and label.startswith(prefix) and position not in positions:
            digits = pc.replace_substring(blanked(text), ",", ".")
            values = None if label in _ORIGIN_TEXTS else cast_or_none(digits, pa.float64())
            others[label] = cells.unescaped(text) if values is None else values.to_numpy(False)
    return others


def _numbers(cells: Cells, *roles: str) -> dict[str, Any]:
    return {role: numbers(cells, role) for role in cells.present(*roles)}


def _of_kind(kind: str, table: pd.DataFrame) -> pd.DataFrame:
    table.attrs["kind"] = kind
    return table
