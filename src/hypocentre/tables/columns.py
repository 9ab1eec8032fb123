"""Checking a column, and pointing at the row that fails."""

from collections.abc import Callable, Sequence
from typing import Final

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.errors import InputError, listed, warn

TIME_DTYPE: Final = "datetime64[us, UTC]"
_NO_TIME = np.iinfo(np.int64).min
_NANOSECONDS_REACH_US = np.iinfo(np.int64).max // 1000 - 1
A_DELAY = (-86400, 86400, "a number of seconds")
A_WEIGHT = (0, 1e6, "zero or more")


class RowError(InputError):
    """An error about the first of some rows; `rows` has the positions of them all."""

    rows: Sequence[int] = ()
    message_about: Callable[[int], str]


def source_of(table: pd.DataFrame) -> str | None:
    """The name of the file that a table was read from."""
    source: str | None = table.attrs.get("source")
    return source


def line_of(table: pd.DataFrame, row: int) -> int | None:
    """The line of the file that holds the row at a position."""
    return int(table.index[row]) if table.index.name == "line" else None


def refuse(table: pd.DataFrame, bad: ArrayLike, message: Callable[[pd.Series], str]) -> None:
    """Raise an `InputError` about the first bad row, if there is one."""
    rows = np.flatnonzero(bad)
    if len(rows):
        row = int(rows[0])
        line = line_of(table, row)
        text = message(table.iloc[row])
        error = RowError(text if line else f"row {row + 1}: {text}", source_of(table), line)
        error.rows, error.message_about = rows.tolist(), lambda row: message(table.iloc[row])
        raise error


def microseconds(times: pd.Series | pd.DatetimeIndex) -> NDArray[np.int64]:
    """A checked time column as the nearest microseconds since 1970."""
    if not in_nanoseconds(times):
        return np.asarray(times.to_numpy("datetime64[us]").view(np.int64))
    since_ns = times.to_numpy("datetime64[ns]").view(np.int64)
    return np.where(since_ns == _NO_TIME, _NO_TIME, (since_ns + 500) // 1000)


def spare_nanoseconds(times: pd.Series | pd.DatetimeIndex) -> NDArray[np.int64]:
    """What `microseconds` leaves over, from −500 to 499."""
    if not in_nanoseconds(times):
        return np.zeros(len(times), np.int64)
    since_ns = times.to_numpy("datetime64[ns]").view(np.int64)
    return np.where(since_ns == _NO_TIME, 0, (since_ns + 500) % 1000 - 500)


def in_nanoseconds(times: pd.Series | pd.DatetimeIndex) -> bool:
    """Whether a time column has that unit."""
    return getattr(times.array, "unit", None) == "ns"


def split_microseconds(
    since_us: NDArray[np.float64], most_us: float
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The arguments of `utc_times` from floats; no time for NaN, or beyond `most_us` from 1970."""
    sound = np.abs(since_us) < most_us
    since_us = np.where(sound, since_us, 0)
    whole_us = np.rint(since_us)
    # A float's last digits are noise.
    shown = np.abs(since_us - whole_us) > 2 * np.spacing(np.abs(since_us))
    spare_ns = np.rint(1000 * (since_us - whole_us)).astype(np.int64) * shown
    return np.where(sound, whole_us, _NO_TIME).astype(np.int64), spare_ns


def utc_times(since_1970_us: ArrayLike, spare_ns: ArrayLike = 0) -> pd.DatetimeIndex:
    """The inverse of `microseconds` and `spare_nanoseconds`; in nanoseconds only if it must be."""
    since_us = np.asarray(since_1970_us, np.int64)
    if np.any(spare_ns):
        known = since_us != _NO_TIME
        if (np.abs(since_us[known]) < _NANOSECONDS_REACH_US).all():
            since_ns = np.where(known, np.where(known, since_us, 0) * 1000 + spare_ns, _NO_TIME)
            return pd.DatetimeIndex(since_ns.view("datetime64[ns]"), tz="UTC")
        warn("times before 1678 or after 2261 are rounded to the microsecond")
    return pd.DatetimeIndex(since_us.view("datetime64[us]"), tz="UTC")


def with_columns(table: pd.DataFrame, what: str, required: Sequence[str]) -> pd.DataFrame:
    """A shallow copy of a table that has rows and the required columns."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"the {what} must be a pandas DataFrame, not {type(table).__name__}")
    if missing := [column for column in required if column not in table]:
        raise InputError(
            f"the {what} have no {listed(missing)} column (found: {listed(table.columns, 12)})",
            source_of(table),
        )
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()]
        raise InputError(f"the {what} have two columns named {listed(twice)}", source_of(table))
    if table.empty:
        raise InputError(f"there are no {what}: the table is empty", source_of(table))
    return table.copy(deep=False)


def check_text(table: pd.DataFrame, column: str, required: bool = True) -> None:
    """Make a column text, in place."""
    values = table[column]
    if values.dtype.kind == "f" and (values.dropna() % 1 == 0).all():
        values = values.astype("Int64")
    if values.hasnans:
        values = values.astype(object).where(values.notna(), "")
    table[column] = values.astype("str")
    if required:
        refuse(table, table[column] == "", lambda _: f"the {column} is missing")


def check_choice(table: pd.DataFrame, column: str, words: Sequence[str]) -> None:
    """Make an optional column text, of which each cell is one of some words or empty."""
    if column in table:
        check_text(table, column, required=False)
        refuse(
            table,
            ~table[column].isin([*words, ""]),
            lambda row: f"{column} is {row[column]!r}; it must be {' or '.join(words)}, or empty",
        )


def check_time(table: pd.DataFrame, column: str, required: bool = True) -> None:
    """Make a column, if there is one, UTC times, in place.

    They are to the microsecond; or to the nanosecond, if some have such digits.
    """
    if column not in table:
        return
    given = table[column]
    if given.dtype != TIME_DTYPE:
        if given.dtype.kind in "if":
            counts = split_microseconds(given.to_numpy(float, na_value=np.nan) * 1e6, 1e17)
            times = pd.Series(utc_times(*counts), given.index)
        else:
            times = pd.to_datetime(given, utc=True, format="ISO8601", errors="coerce")
        refuse(
            table,
            times.isna() & given.notna() & (given != ""),
            lambda row: f"{column} {row[column]!r} is not a time; write 2016-10-14T00:00:10.49Z",
        )
        table[column] = utc_times(microseconds(times), spare_nanoseconds(times))
    if required:
        refuse(table, table[column].isna(), lambda _: f"the {column} is missing")


def check_number(
    table: pd.DataFrame, column: str, low: float, high: float, wanted: str, required: bool = False
) -> None:
    """Make a column, if there is one, floats from `low` to `high`, which `wanted` puts in words."""
    if column not in table:
        return
    given = table[column]
    if given.dtype != np.float64:
        numbers = pd.to_numeric(given, errors="coerce").astype(np.float64)
        refuse(
            table,
            numbers.isna() & given.notna() & (given != ""),
            lambda row: f"{column} {row[column]!r} is not a number",
        )
        table[column] = numbers
    values = table[column].to_numpy()
    if required:
        refuse(table, np.isnan(values), lambda _: f"{column} is missing or NaN")
    refuse(
        table,
        (values < low) | (values > high),
        lambda row: f"{column} is {row[column]:g}; it must be {wanted}",
    )
