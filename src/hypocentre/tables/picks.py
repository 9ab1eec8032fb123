"""The table of picks, and its events."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.tables.columns import (
    A_DELAY,
    A_WEIGHT,
    check_number,
    check_text,
    check_time,
    microseconds,
    refuse,
    source_of,
    with_columns,
)

DEFAULT_EVENT = "1"
# The event of picks that belong to none, as associators write it.
UNASSOCIATED = "-1"
POLARITIES = ("up", "down")
ONSETS = ("impulsive", "emergent", "questionable")
# What a row has in an optional column that only other rows' files gave, if not NaN.
NEUTRAL = {"sp_only": False, "p_term_s": 0.0, "s_term_s": 0.0, "p_weight": 1.0, "s_weight": 1.0}
_SIDE_TEXTS = ("amplitude_type", "amplitude_unit", "given_magnitude_type", "event_type")
TEXTS = (*_SIDE_TEXTS, "polarity", "onset", "channel", "pick_id", "name")
# The latest phases of a distant earthquake come an hour after its first.
LONGEST_EVENT_S = 3900
# The optional numbers of a pick: lowest, highest, and both in words.
_PICK_NUMBERS = {
    "uncertainty_s": (1e-9, 1e4, "a positive number of seconds (1e-9 to 10,000), or empty"),
    "weight": A_WEIGHT,
    "distance_km": (0, 20040, "from 0 to 20,040"),
    "distance_deg": (0, 180, "from 0 to 180"),
    "term_s": A_DELAY,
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


def check_side_numbers(table: pd.DataFrame, *columns: str) -> None:
    """Make the impossible values of some readings unknown, in place and with a warning."""
    for column in filter(table.__contains__, columns):
        given, (low, high) = table[column], _SIDE_NUMBERS[column]
        values = pd.to_numeric(given, errors="coerce").astype(np.float64)
        table[column] = values.where(values.between(low, high))
        _warn_of_lost(table, column, given[table[column].isna()])


def _check_side_readings(table: pd.DataFrame) -> None:
    check_side_numbers(table, *_SIDE_NUMBERS)
    for column in filter(table.__contains__, _SIDE_TEXTS):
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
