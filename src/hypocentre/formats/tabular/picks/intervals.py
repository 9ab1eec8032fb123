"""S−P intervals as picks: a P and an S whose clock, where there is none, is marked `sp_only`."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Mask
from hypocentre.errors import warn
from hypocentre.formats.tabular.cells import TEXT, Cells, as_mask
from hypocentre.formats.tabular.header import Header
from hypocentre.formats.tabular.numbers import numbers
from hypocentre.formats.tabular.times import NO_TIME, TimeReader
from hypocentre.tables import microseconds, spare_nanoseconds, split_microseconds, utc_times

Readings = dict[str, dict[str, Any]]

_LABELS = pa.array(["S-P", "s-p", "S−P", "S–P", "S - P", "Sg-Pg"], TEXT)
_LONGEST_S = 3600


def interval_rows(cells: Cells) -> tuple[Cells, Cells | None]:
    """The rows with times, and those whose phase is S-P, under a header that says so."""
    if not cells.header.has("phase", "time"):
        return cells, None
    is_interval = as_mask(pc.is_in(cells.raw("phase"), _LABELS))
    if not is_interval.any():
        return cells, None
    intervals, roles = cells.only(is_interval), dict(cells.header.roles)
    roles["s_minus_p"] = roles.pop("time")
    del roles["phase"]
    intervals.header = Header(cells.header.labels)
    intervals.header.roles = roles
    return cells.only(~is_interval), intervals


def add_intervals(cells: Cells, readings: Readings, quality: dict[str, Any]) -> None:
    """Give each row that has an interval but lacks its P or S the missing times."""
    interval_s = numbers(cells, "s_minus_p")
    sound = (interval_s > 0) & (interval_s < _LONGEST_S)
    cells.fault(~sound & ~np.isnan(interval_s), "s_minus_p", "is not an S−P time in seconds")
    interval_us, interval_ns = split_microseconds(np.where(sound, interval_s, 0) * 1e6, np.inf)
    if cells.header.has("s_minus_p_error"):
        quality = quality | {"uncertainty_s": numbers(cells, "s_minus_p_error")}
    if not readings and "uncertainty_s" in quality:
        # The interval's error is shared between its two ends.
        quality = quality | {"uncertainty_s": quality["uncertainty_s"] / np.sqrt(2)}
    never = utc_times(np.full(len(sound), NO_TIME))
    p, s = (
        readings.setdefault(next((k for k in readings if k[0] == wave), wave), dict(quality))
        for wave in "PS"
    )
    p_us, s_us = (microseconds(reading.get("time", never)) for reading in (p, s))
    p_ns, s_ns = (spare_nanoseconds(reading.get("time", never)) for reading in (p, s))
    p_ns = np.where((p_us == NO_TIME) & (s_us != NO_TIME), s_ns - interval_ns, p_ns)
    s_ns = np.where(s_us == NO_TIME, p_ns + interval_ns, s_ns)
    clockless = sound & (p_us == NO_TIME) & (s_us == NO_TIME)
    p_us = np.where(sound & (p_us == NO_TIME), np.where(clockless, 0, s_us - interval_us), p_us)
    s_us = np.where(sound & (s_us == NO_TIME), p_us + interval_us, s_us)
    p["time"], s["time"] = utc_times(p_us, p_ns), utc_times(s_us, s_ns)
    _mark(readings, clockless)


def read_zeros(cells: Cells, readings: Readings, times: TimeReader) -> None:
    """Among plain seconds, a P of 0 everywhere makes each S an interval; an S of 0 is no pick."""
    if not times.undated or list(readings) != ["P", "S"]:
        return
    p_us, s_us = (microseconds(reading["time"]) for reading in readings.values())
    if len(p_us) > 1 and not p_us.any():
        warn("every P is 0, so each S is taken for an S−P interval", cells.source.name)
        times.undated = None
        _mark(readings, np.ones(len(p_us), bool))
    elif (unpicked := (s_us == 0) & (p_us > 0)).any():
        warn("an S of 0 is taken to mean that there is none", cells.source.name)
        readings["S"]["time"] = readings["S"]["time"].where(~unpicked)


def settled(picks: pd.DataFrame) -> pd.DataFrame:
    """Move intervals, which start at 0, to their event, and mark both picks of a bad clock."""
    marked = picks["sp_only"].isin([True])
    events = picks["event"].to_numpy() if "event" in picks else np.zeros(len(picks))
    start = picks["time"].where(~marked).groupby(events).transform("min")
    by_station = [events, picks["station"].to_numpy()]
    at_zero = picks["time"].groupby(by_station).transform("min") == utc_times([0])[0]
    shift_us = np.where(marked & at_zero & start.notna(), microseconds(start), 0)
    return picks.assign(
        time=utc_times(
            microseconds(picks["time"]) + shift_us, spare_nanoseconds(picks["time"])
        ).array,
        sp_only=marked.groupby(by_station).transform("any").to_numpy(),
    )


def _mark(readings: Readings, clockless: Mask) -> None:
    if clockless.any():
        for reading in readings.values():
            reading["sp_only"] = clockless | reading.get("sp_only", False)
