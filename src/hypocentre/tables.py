"""The input tables and their checks: every table passes through here before it is used.

A table read from a file has its line numbers as an index named `line` and the file's name in
`attrs["source"]`, so that a message can point at the row.
"""

from collections.abc import Callable, Sequence
from typing import Final

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.geodesy import KM_PER_DEG

TIME_DTYPE: Final = "datetime64[us, UTC]"
DEFAULT_EVENT = "1"
DEFAULT_VP_VS = 1.73
# The event of picks that belong to none, as associators write it.
UNASSOCIATED = "-1"
FINER_TIMES = "times are kept to the microsecond; these are finer, and were rounded"
POLARITIES = ("up", "down")
ONSETS = ("impulsive", "emergent", "questionable")
# What a row has in an optional column that only other rows' files gave, if not NaN.
NEUTRAL = {"sp_only": False, "p_term_s": 0.0, "s_term_s": 0.0, "p_weight": 1.0, "s_weight": 1.0}
_SIDE_TEXTS = ("amplitude_type", "amplitude_unit", "given_magnitude_type", "event_type")
TEXTS = (*_SIDE_TEXTS, "polarity", "onset", "channel", "pick_id", "name")
# The latest phases of a distant earthquake come an hour after its first.
LONGEST_EVENT_S = 3900

_A_DELAY = (-86400, 86400, "a number of seconds")
_A_WEIGHT = (0, 1e6, "zero or more")
# The optional numbers of a pick: lowest, highest, and both in words.
_PICK_NUMBERS = {
    "uncertainty_s": (1e-9, 1e4, "a positive number of seconds (1e-9 to 10,000), or empty"),
    "weight": _A_WEIGHT,
    "distance_km": (0, 20040, "from 0 to 20,040"),
    "distance_deg": (0, 180, "from 0 to 180"),
    "term_s": _A_DELAY,
}
# Readings beside the time. A location does not depend on them, so a bad one only goes missing.
_SIDE_NUMBERS = {
    "amplitude_nm": (1e-30, 1e12),
    "amplitude": (-1e30, 1e30),
    "period_s": (1e-9, 1e4),
    "duration_s": (1e-9, 1e6),
    "backazimuth_deg": (-180, 360),
    "backazimuth_error_deg": (1e-6, 360),
    "slowness_s_deg": (1e-6, 1e4),
    "slowness_error_s_deg": (1e-6, 1e4),
    "given_magnitude": (-8.9, 9.8),
}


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


def microseconds(times: pd.Series) -> NDArray[np.int64]:
    """A checked time column as microseconds since 1970."""
    return np.asarray(times.to_numpy("datetime64[us]").view(np.int64))


def utc_times(since_1970_us: ArrayLike) -> pd.DatetimeIndex:
    """The inverse of `microseconds`."""
    return pd.DatetimeIndex(np.asarray(since_1970_us, np.int64).view("datetime64[us]"), tz="UTC")


def stated_distance_km(picks: pd.DataFrame) -> NDArray[np.float64]:
    """Each pick's distance as its own row gives it, in either unit; NaN where it does not."""
    stated = picks.reindex(columns=["distance_km", "distance_deg"]).astype(float)
    return stated["distance_km"].fillna(stated["distance_deg"] * KM_PER_DEG).to_numpy()


def event_ids(picks: pd.DataFrame) -> list[str]:
    """Every event of checked picks in input order, those that have no picks included."""
    ids: list[str] = [event for event in picks["event"].unique().tolist() if event != UNASSOCIATED]
    following: dict[str, list[str]] = {event: [] for event in ("", *ids)}
    for event, previous in picks.attrs.get("empty_events", {}).items():
        following.get(previous, following[""]).append(event)
    return [event for head, rest in following.items() for event in (head, *rest) if event]


def associated(picks: pd.DataFrame) -> pd.DataFrame:
    """Checked picks without those of no event, which are reported."""
    loose = (picks["event"] == UNASSOCIATED).to_numpy()
    report_unassociated(int(loose.sum()), len(picks), source_of(picks))
    return picks[~loose] if loose.any() else picks


def report_unassociated(count: int, n_picks: int, source: str | None) -> None:
    """Warn of picks that belong to no event, or raise if there are no others."""
    if count == n_picks:
        raise InputError(
            "the picks are unassociated: their event is -1, or they have no event column and "
            "cannot all be of one earthquake; add an event column, or run an associator such as "
            "GaMMA or PyOcto",
            source,
        )
    if count:
        warn(f"{counted(count, 'unassociated pick')} (event -1) not used", source)


def as_picks(table: pd.DataFrame) -> pd.DataFrame:
    """Check picks: [event], station, phase, time, and the optional columns of docs/tables.md.

    A table without an `event` column is one event or, if its times rule that out, `UNASSOCIATED`.
    Other columns are kept as they are.
    """
    table = with_columns(table, "picks", ("station", "phase", "time"))
    check_text(table, "station")
    check_text(table, "phase", required=False)
    check_time(table, "time")
    if "event" not in table:
        table.insert(0, "event", DEFAULT_EVENT if _is_one_event(table) else UNASSOCIATED)
    check_text(table, "event")
    for column, limits in _PICK_NUMBERS.items():
        check_number(table, column, *limits)
    _check_side_readings(table)
    return table


def as_stations(table: pd.DataFrame) -> pd.DataFrame:
    """Check stations: station, latitude, longitude, [elevation_m], [burial_m], [start], [end]."""
    if isinstance(table, pd.DataFrame) and "x_km" in table and "latitude" not in table:
        raise InputError(
            "the stations are in km in a local frame; give latitudes and longitudes, or a "
            "geographic TRANS line in a NonLinLoc file",
            source_of(table),
        )
    table = with_columns(table, "stations", ("station", "latitude", "longitude"))
    check_text(table, "station")
    _position(table, required=True)
    check_number(table, "elevation_m", -13000, 9000, "metres from -13,000 to 9,000")
    check_number(table, "burial_m", -1000, 13000, "metres below the ground, at most 13,000")
    check_time(table, "start", required=False)
    check_time(table, "end", required=False)
    for wave in "ps":
        check_number(table, f"{wave}_term_s", *_A_DELAY)
        check_number(table, f"{wave}_weight", *_A_WEIGHT)
    for column in ("ml_correction", "md_correction"):
        check_number(table, column, -9, 9, "in units of magnitude, from -9 to 9")
    return table


def as_station_terms(table: pd.DataFrame) -> pd.DataFrame:
    """Check station terms: station, phase, term_s. A row with `spacing_km` is a grid's node."""
    table = with_columns(table, "station terms", ("station", "phase", "term_s"))
    check_text(table, "station")
    check_text(table, "phase")
    check_number(table, "term_s", *_A_DELAY, required=True)
    is_mean = table.reindex(columns=["spacing_km"])["spacing_km"].isna()
    refuse(
        table,
        is_mean & table[["station", "phase"]].assign(is_mean=is_mean).duplicated(),
        lambda row: f"a second {row['phase']} term for {row['station']}; keep one",
    )
    return table


def as_origins(table: pd.DataFrame) -> pd.DataFrame:
    """Check origins: [event], [time], latitude, longitude, [depth_km]; failed rows are empty."""
    table = with_columns(table, "origins", ("latitude", "longitude"))
    if "event" in table:
        check_text(table, "event")
    check_time(table, "time", required=False)
    _position(table, required=False)
    check_number(table, "depth_km", -100, 6371, "km below sea level")
    return table


def _check_side_readings(table: pd.DataFrame) -> None:
    for column in table.columns.intersection(list(_SIDE_NUMBERS)):
        given, (low, high) = table[column], _SIDE_NUMBERS[column]
        values = pd.to_numeric(given, errors="coerce").astype(np.float64)
        table[column] = values.where(values.between(low, high))
        _warn_of_lost(table, column, given[table[column].isna()])
    for column in table.columns.intersection(list(_SIDE_TEXTS)):
        check_text(table, column, required=False)
    for column, words in (("polarity", POLARITIES), ("onset", ONSETS)):
        if column in table:
            check_text(table, column, required=False)
            given, known = table[column], table[column].isin(words)
            table[column] = given.where(known, "")
            _warn_of_lost(table, column, given[~known])
    if "sp_only" in table and table["sp_only"].dtype != bool:
        given = table["sp_only"]
        marks = given.isin([True, False]) | given.isna()
        refuse(table, ~marks, lambda row: f"sp_only is {row['sp_only']!r}, not True or False")
        table["sp_only"] = given.isin([True])


def _warn_of_lost(table: pd.DataFrame, column: str, given: pd.Series) -> None:
    lost = given.dropna()
    if len(lost := lost[lost != ""]):
        warn(f"{column} cannot be {listed(lost.unique(), 3)}; taken as unknown", source_of(table))


def _is_one_event(picks: pd.DataFrame) -> bool:
    """False if many picks are over an hour from the middle, or repeat a reading much later.

    A distant earthquake does last an hour, and a few wrong times do not make a second event.
    """
    picks = picks[~picks["sp_only"].isin([True])] if "sp_only" in picks else picks
    if picks.empty:
        return True
    readings = picks[["station", "phase"]].assign(seconds=microseconds(picks["time"]) / 1e6)
    seconds = readings["seconds"]
    far = (seconds - float(seconds.quantile(0.5, "lower"))).abs() > LONGEST_EVENT_S
    first = readings.groupby(["station", "phase"])["seconds"].transform("min")
    again = (seconds.to_numpy() - first.to_numpy() > 20) & (picks["phase"] != "").to_numpy()
    return all(odd.sum() <= max(1, len(picks) / 4) for odd in (far, again))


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
    """Make a column, if there is one, UTC times to the microsecond, in place."""
    if column not in table:
        return
    given = table[column]
    if given.dtype != TIME_DTYPE:
        if given.dtype.kind in "if":
            known = given.where(given.abs() < 1e11)
            times = pd.to_datetime((known * 1e6).round().astype("Int64"), unit="us", utc=True)
        else:
            times = pd.to_datetime(given, utc=True, format="ISO8601", errors="coerce")
        refuse(
            table,
            times.isna() & given.notna() & (given != ""),
            lambda row: f"{column} {row[column]!r} is not a time; write 2016-10-14T00:00:10.49Z",
        )
        table[column] = times.dt.round("us").astype(TIME_DTYPE)
        # Rounding shows only where picks are very close, as in a laboratory's sample.
        if required and _is_finer(given, times):
            warn(FINER_TIMES, source_of(table))
    if required:
        refuse(table, table[column].isna(), lambda _: f"the {column} is missing")


def _is_finer(given: pd.Series, times: pd.Series) -> bool:
    if not times.max() - times.min() < pd.Timedelta(1, "s"):
        return False
    if given.dtype.kind == "f":
        return bool(((given * 1e6 - (given * 1e6).round()).abs() > 1e-3).any())
    return bool(times.dt.nanosecond.any())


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


def _position(table: pd.DataFrame, required: bool) -> None:
    swapped = "from -90 to 90 (are latitude and longitude swapped?)"
    check_number(table, "latitude", -90, 90, swapped, required)
    check_number(table, "longitude", -360, 360, "from -180 to 360", required)
