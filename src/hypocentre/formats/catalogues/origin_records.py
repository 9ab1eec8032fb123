"""An origin from a format that has no text of its own to hand back, kept as a bulletin's is."""

import json

import numpy as np
import pandas as pd

from hypocentre.formats.catalogues.any_columns import Columns
from hypocentre.formats.catalogues.record import (
    RECORD,
    GivenMagnitude,
    GivenOrigin,
    Record,
    Summary,
)


class OriginRecord(Record):
    """One origin with its magnitude and its event's type, as JSON."""

    label = "origin"

    def summary(self) -> Summary:
        time_us, latitude, longitude, depth_km, size, kind, event_type = json.loads(self.text())
        origin = GivenOrigin(time_us, latitude, longitude, depth_km)
        magnitudes = [GivenMagnitude(size, kind, origin=0)] if size == size else []
        return Summary([origin], magnitudes, event_type)


def origin_records(origins: pd.DataFrame) -> dict[str, Record]:
    """By event, a record of each of some checked origins that has a place."""
    table = Columns(origins[origins["latitude"].notna()])
    time_us, known = table.time_us()
    columns = (
        np.where(known, time_us, None),  # type: ignore[call-overload]
        *(table[name] for name in ("latitude", "longitude", "depth_km", "given_magnitude")),
    )
    texts = (table.text(name).to_pylist() for name in ("given_magnitude_type", "event_type"))
    rows = zip(*(column.tolist() for column in columns), *texts, strict=True)
    records = (OriginRecord.of(json.dumps(row).encode()) for row in rows)
    return dict(zip(table.text("event").to_pylist(), records, strict=True))


def with_records(picks: pd.DataFrame, records: dict[str, Record]) -> pd.DataFrame:
    """Picks with the record of each row's event. One without picks goes with its neighbour's."""
    index, events = pd.factorize(picks["event"])
    own = [records.get(event) for event in events]
    present = set(events)
    last = next(filter(None, own), None)
    for event in picks.attrs.get("events", ()):
        if event in present:
            last = records.get(event, last)
        elif last and event in records:
            last.neighbours[event] = records[event]
    cells = np.fromiter(own, object, len(own))[index]
    return picks.assign(**{RECORD: pd.Series(cells, picks.index, dtype=object)})
