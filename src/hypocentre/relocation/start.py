"""Where the relocation starts: a first focus for each event."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.errors import InputError
from hypocentre.location.batch import Job, sensor_heights_m
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.result import Locations
from hypocentre.location.term_grid import Plane
from hypocentre.tables import as_origins, check_number, microseconds, refuse, source_of

PLACE = ["latitude", "longitude", "depth_km"]


@dataclass(frozen=True)
class Start:
    """A row per event: its first focus, and whether that is a given origin for want of picks.

    `reference_us` is the time from which its arrivals are counted: its origin time if it has one.
    `known` has the rows of the known events as given, and empty rows for the others.
    """

    table: pd.DataFrame
    reference_us: Integers
    from_origin: Mask
    known: pd.DataFrame

    @cached_property
    def placed(self) -> Mask:
        return np.asarray(self.table["latitude"].notna())

    @cached_property
    def is_known(self) -> Mask:
        return np.asarray(self.known["latitude"].notna())

    @cached_property
    def plane(self) -> Plane:
        return Plane.amid(self.table["latitude"], self.table["longitude"])

    @cached_property
    def points_km(self) -> Floats:
        return self.plane.points_km(*self.table[PLACE].to_numpy().T)

    def sites_km(self, stations: pd.DataFrame) -> Floats:
        """The sensors in the plane of the foci."""
        depth_km = -sensor_heights_m(stations)[1] / 1000
        return self.plane.points_km(stations["latitude"], stations["longitude"], depth_km)


def checked_origins(origins: pd.DataFrame) -> pd.DataFrame:
    """Origins by event, with every column of a focus."""
    origins = as_origins(origins)
    if "event" not in origins:
        raise InputError(
            "the origins need an event column, with the ids of the picks and differential times",
            source_of(origins),
        )
    twice = origins["event"].duplicated()
    refuse(origins, twice, lambda row: f"a second origin of event {row['event']}; keep one")
    check_number(origins, "accuracy_km", 0, 1000, "km, from 0 to 1,000")
    table = origins.set_index("event")
    table = table.reindex(columns=list(dict.fromkeys(["time", *PLACE, *table.columns])))
    return table.assign(time=pd.to_datetime(table["time"], utc=True))


def start_of(
    single: Locations, origins: pd.DataFrame | None, known: pd.DataFrame | None, wanted: Mask
) -> Start:
    """Known origins; else the single-event solutions; else the origin of a `wanted` event."""
    table = single.origins[["event", "time", *PLACE]].copy()
    from_origin = np.zeros(len(table), bool)
    if origins is not None:
        given = origins.reindex(table["event"]).reset_index(drop=True)
        from_origin = np.asarray(table["latitude"].isna() & given[PLACE].notna().all(axis=1))
        from_origin = from_origin & wanted
        for name in ("time", *PLACE):
            table[name] = table[name].mask(from_origin, given[name])
    if known is None:
        known = table.set_index("event")[:0]
    known = known.dropna(subset=PLACE[:2]).reindex(table["event"]).reset_index(drop=True)
    known = known.where(known["depth_km"].fillna(table["depth_km"]).notna(), axis=0)
    for name in ("time", *PLACE):
        table[name] = table[name].mask(known[name].notna(), known[name])
    reference_us = np.where(table["time"].isna(), 0, microseconds(table["time"]))
    return Start(table, reference_us, from_origin & np.asarray(known["latitude"].isna()), known)


def with_unpicked(single: Locations | None, events: pd.Index, job: Job) -> Locations:
    """The tables of `locate`, with a row more for each of some events that have no picks."""
    if single is not None and not len(events):
        return single
    blank = {"station": job.stations["station"].iloc[0], "phase": "P", "weight": 0.0}
    picks = pd.DataFrame({"event": events, **blank, "time": pd.Timestamp(0, tz="UTC")})
    found = locate_chunk(picks, job).locations
    origins = found.origins.assign(n_picks=0, reason="the event has no picks, and no full origin")
    if single is None:
        return replace(found, origins=origins, residuals=found.residuals.iloc[:0])
    return replace(single, origins=pd.concat([single.origins, origins], ignore_index=True))
