"""A time that a table spreads over several columns, put together again."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.formats.tabular.cells import Cells, Text, blanked, glued
from hypocentre.formats.tabular.numbers import numbers

# A time that stops at the minute, with any date before it: 04:10, 04:10:00 or 0410.
_TO_THE_MINUTE = r"^((?:.*[T _])?\d\d?):(\d\d)(?::00(?:\.0*)?)?Z?$"
_HOUR_AND_MINUTE = r"^((?:.*[T _])?\d\d)(\d\d)$"
_PARTS_US = {"millisecond": 1000, "microsecond": 1}


def has_time(cells: Cells, role: str) -> bool:
    """Whether a table has a column for the role's time, or for a part of it."""
    return bool(cells.present(role, "date", "second")) or cells.header.has("year", "hour")


def joined_time(cells: Cells, role: str) -> tuple[Text, str]:
    """A time's text with its date and its seconds, and the role to name in a message."""
    has, date = cells.header.has, _date(cells)
    if has(role):
        clock = _with_seconds(cells, cells.raw(role))
    elif has("hour", "minute"):
        parts = cells.present("hour", "minute", "second")
        clock, role = glued(*map(cells.raw, parts), by=":"), parts[-1]
    elif has("date"):
        return _with_seconds(cells, cells.raw("date")), "date"
    else:
        role = cells.present("day", "day_of_year", "second", "year")[0]
        return cells.raw(role) if date is None else date, role
    if date is None:
        return clock, role
    # A workbook's date has midnight after it. A time that has its own date keeps it.
    date = pc.replace_substring_regex(date, r"[T ]0?0:00(:00)?$", "")
    alone = pc.match_substring_regex(clock, r"^(\d\d?:|\d{6}([.,]|$))")
    alone = pc.and_(alone, pc.not_equal(date, ""))
    return pc.if_else(alone, glued(date, clock, by=" "), clock), role


def fractions(cells: Cells) -> pd.TimedeltaIndex | None:
    """What a column of milliseconds or microseconds adds to whole seconds; None without one."""
    roles = cells.present(*_PARTS_US)
    if not roles or not cells.header.has("second"):
        return None
    if pc.any(pc.match_substring_regex(cells.raw("second"), r"[.,]\d*[1-9]")).as_py():
        return None
    parts_us = np.nan_to_num(sum(numbers(cells, role) * _PARTS_US[role] for role in roles))
    impossible = (parts_us < 0) | (parts_us > 1e6)
    cells.fault(impossible, roles[0], "is not a part of one second")
    return pd.TimedeltaIndex(np.where(impossible, 0, np.rint(parts_us)).astype("timedelta64[us]"))


def _date(cells: Cells) -> Text | None:
    has = cells.header.has
    if has("date"):
        return cells.raw("date")
    if has("year", "month", "day"):
        return glued(*map(cells.raw, ("year", "month", "day")), by="-")
    if has("year", "day_of_year"):
        return glued(cells.raw("year"), pc.utf8_lpad(cells.raw("day_of_year"), 3, "0"), by="-")
    return None


def _with_seconds(cells: Cells, clock: Text) -> Text:
    """Times that all stop at the minute take their seconds from a column for those."""
    if not cells.header.has("second"):
        return clock
    # HHMM, read as a number, has lost its leading zeros.
    padded = pc.if_else(pc.utf8_is_digit(clock), pc.utf8_lpad(clock, 4, "0"), clock)
    seconds = blanked(cells.raw("second"))
    for pattern in (_TO_THE_MINUTE, _HOUR_AND_MINUTE):
        if pc.all(pc.match_substring_regex(blanked(padded), pattern)).as_py():
            minutes = pc.replace_substring_regex(padded, pattern, r"\1:\2")
            return pc.coalesce(glued(blanked(minutes), seconds, by=":"), minutes)
    return clock
