"""The origins that the field's formats hold, as a table."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from hypocentre.formats.parsing.marks import is_placeholder
from hypocentre.formats.parsing.pick_lists import Event, EventNames, Origin
from hypocentre.formats.sources.source import Source

_GIVEN = ("given_magnitude", "given_magnitude_type", "event_type")


def origin_table(events: Iterable[Event], source: Source) -> pd.DataFrame:
    """A row for each event with an origin, named as `pick_tables` names it.

    Placeholders become empty cells. The table is empty if no event has a position.
    """
    names = EventNames(source)
    rows: list[tuple[Any, ...]] = [
        (name, *event.origin, *(getattr(event, column) for column in _GIVEN))
        for event in events
        if (name := names.name(event.id)) and event.origin
    ]
    names.warn()
    table = pd.DataFrame(rows, columns=["event", *Origin._fields, *_GIVEN]).set_index("line")
    if table.empty:
        return table
    times_us = pd.array([row[2] for row in rows], "Int64")
    table["time_us"] = pd.to_datetime(times_us, unit="us", utc=True)
    place = ["latitude", "longitude", "depth_km"]
    unknown = (table[place] == 0).all(axis=1) | is_placeholder(table[place[:2]]).any(axis=1)
    table.loc[unknown, place] = math.nan
    table.loc[is_placeholder(table["depth_km"]), "depth_km"] = math.nan
    empty = [column for column in _GIVEN if (table[column].isna() | (table[column] == "")).all()]
    table = table.drop(columns=empty).rename(columns={"time_us": "time"})
    return table if table["latitude"].notna().any() else table[:0]
