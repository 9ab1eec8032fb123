"""hypoDD's dt.ct, turned back into the picks from which it was made."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hypocentre.errors import InputError
from hypocentre.location.batch import column_or
from hypocentre.phases import standard_name
from hypocentre.relocation.event_ids import places_of
from hypocentre.tables import microseconds, source_of, utc_times


def catalogue_picks(
    tables: Sequence[pd.DataFrame], origins: pd.DataFrame | None, picks: pd.DataFrame | None
) -> pd.DataFrame | None:
    """The picks from which any dt.ct was made, but for those at hand and those of other events.

    Its differences share their picks, and as data of their own would count each many times.
    """
    parts = []
    for table in tables:
        if "travel_time1_s" not in table:
            continue
        if origins is None:
            raise InputError(
                "the travel times in dt.ct need the origin times that they refer to; give --origin",
                source_of(table),
            )
        table = table[table["travel_time1_s"].notna()]
        weight = np.clip(column_or(table, "weight", 1.0), 0, None) ** 2
        for name, less_s in (("event1", 0.0), ("event2", table["dt_s"])):
            part = table[["station", "phase"]].assign(
                origin=places_of(table[name], origins.index),
                travel_s=table["travel_time1_s"] - less_s,
                weight=weight,
            )
            groups = part.groupby(["origin", "station", "phase"], observed=True, as_index=False)
            parts.append(groups.median().astype({"station": "str", "phase": "str"}))
    if not parts or origins is None:
        return None
    found = pd.concat(parts).groupby(["origin", "station", "phase"], as_index=False).median()
    found = found[np.append(origins["time"].notna(), False)[found["origin"]]]
    later_us = np.rint(found["travel_s"].to_numpy() * 1e6).astype(np.int64)
    made = found[["station", "phase", "weight"]].assign(
        event=origins.index[found["origin"]],
        time=utc_times(microseconds(origins["time"])[found["origin"]] + later_us),
    )[["event", "station", "phase", "time", "weight"]]
    if picks is not None:
        made = made[made["event"].isin(picks["event"]) & ~_keys(made).isin(_keys(picks))]
    return made.reset_index(drop=True) if len(made) else None


def _keys(picks: pd.DataFrame) -> pd.MultiIndex:
    """Event, station and wave, as hypoDD would name them."""
    stations = picks["station"].str.upper().str.replace(r"^\w*\.(\w+).*", r"\1", regex=True)
    index, labels = pd.factorize(picks["phase"])
    waves = np.array([(standard_name(label) or "?")[0] for label in labels])[index]
    return pd.MultiIndex.from_arrays([picks["event"], stations, waves])
