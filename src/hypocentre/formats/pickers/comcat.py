"""The phase files of the USGS's libcomcat (`getphases`): a table under "#key = value" lines.

Its channels are NET.STA.CHA.LOC, and its distances are in degrees; the table reader knows both.
"""

import re

import numpy as np
import pandas as pd

from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular import reader as table

_ID = re.compile(r"^#id *=", re.MULTILINE)
_HEADER = re.compile(r"^(?!#).*Arrival.Time", re.MULTILINE | re.IGNORECASE)
_NOTE = re.compile(r"#(\w+) *= *(.*?)[,;\s]*")
_COLUMNS = {
    "id": "event",
    "time": "time",
    "latitude": "latitude",
    "longitude": "longitude",
    "depth": "depth_km",
    "magnitude": "given_magnitude",
    "magtype": "given_magnitude_type",
}


def recognise(head: str) -> bool:
    return "#id" in head and bool(_ID.search(head) and _HEADER.search(head))


def read_picks(source: Source) -> pd.DataFrame:
    events = _events(source)
    picks = table.read_picks(source)
    if picks.empty or events.empty:
        return picks
    own = events.iloc[np.maximum(np.searchsorted(events.index, picks.index) - 1, 0)]
    picks = picks.drop(columns="event", errors="ignore")
    picks.insert(0, "event", own["event"].array)
    given = events.columns.intersection(["given_magnitude", "given_magnitude_type"])
    return picks.assign(**{column: own[column].array for column in given})


def read_origins(source: Source) -> pd.DataFrame:
    events = _events(source)
    if "given_magnitude" in events:
        events["given_magnitude"] = pd.to_numeric(events["given_magnitude"], errors="coerce")
    return events if "latitude" in events else pd.DataFrame()


def _events(source: Source) -> pd.DataFrame:
    """A row for each id, by its line: files may have been joined."""
    events: dict[int, dict[str, str]] = {}
    event: dict[str, str] = {}
    for line, text in source.lines():
        if (note := _NOTE.fullmatch(text[:200])) and note[1] in _COLUMNS:
            if note[1] == "id":
                event = events[line] = {}
            event[_COLUMNS[note[1]]] = note[2]
    return pd.DataFrame(list(events.values()), pd.Index(list(events), name="line"))
