"""To and from ObsPy's `Catalog` and `Inventory`, by way of the formats that both sides know."""

import io
import math
from types import ModuleType
from typing import Any

import pandas as pd

from hypocentre.errors import HypocentreError, InputError
from hypocentre.formats.parsing.identifiers import code_parts
from hypocentre.formats.read import read_picks, read_stations
from hypocentre.formats.saving.event_writer import Row, or_else
from hypocentre.formats.write import Located, origin_writer, pick_writer, tables_for
from hypocentre.tables import as_picks, as_stations


def to_obspy(result: Located | pd.DataFrame) -> Any:
    """Turn what `locate` returned, or picks, into a `Catalog`; or stations into an `Inventory`.

    The catalogue holds what the QuakeML output does: all that the events came with, and ours.
    """
    obspy = _obspy()
    document = io.BytesIO()
    if isinstance(result, pd.DataFrame):
        if "phase" not in result:
            return _inventory(as_stations(result), obspy)
        with pick_writer(document, "quakeml") as write_picks:
            write_picks(as_picks(result))
    elif hasattr(result, "origins"):
        with origin_writer(document, "quakeml") as write:
            write(*tables_for(result, "quakeml"))
    else:
        raise InputError(f"expected locations, picks or stations, not {type(result).__name__}")
    document.seek(0)
    return obspy.read_events(document, format="QUAKEML")


def from_obspy(collection: Any) -> pd.DataFrame:
    """Turn a `Catalog` or an `Event` into picks, or an `Inventory` into stations."""
    obspy = _obspy()
    document = io.BytesIO()
    document.name = f"the {type(collection).__name__}"
    if isinstance(collection, obspy.Inventory):
        collection.write(document, format="STATIONXML", level="channel")
        read = read_stations
    elif isinstance(collection, obspy.Catalog | obspy.core.event.Event):
        collection.write(document, format="QUAKEML")
        read = read_picks
    else:
        raise InputError(f"expected a Catalog, Event or Inventory, not {type(collection).__name__}")
    document.seek(0)
    return read(document).reset_index(drop=True)


def _obspy() -> ModuleType:
    try:
        import obspy
    except ImportError:
        raise HypocentreError("this needs ObsPy: pip install 'hypocentre[obspy]'") from None
    return obspy  # type: ignore[no-any-return]


def _inventory(stations: pd.DataFrame, obspy: ModuleType) -> Any:
    optional = ["elevation_m", "burial_m", "start", "end", "name"]
    table = stations.reindex(columns=["station", "latitude", "longitude", *optional])
    networks: dict[str, list[Any]] = {}
    for row in table.itertuples(index=False):
        networks.setdefault(code_parts(str(row.station))[0], []).append(_station(row, obspy))
    listing = [obspy.core.inventory.Network(code, own) for code, own in networks.items()]
    return obspy.Inventory(listing, source="hypocentre")


def _station(row: Row, obspy: ModuleType) -> Any:
    """A station, with a channel where only that can hold the row's burial or location code."""
    classes = obspy.core.inventory
    _, code, location, channel = code_parts(row.station)
    ground_m, burial_m = or_else(row.elevation_m, 0.0), or_else(row.burial_m, 0.0)
    place = row.latitude, math.remainder(row.longitude, 360)
    epoch = {
        name: None if pd.isna(time) else obspy.UTCDateTime(time.to_pydatetime())
        for name, time in (("start_date", row.start), ("end_date", row.end))
    }
    site = classes.Site("" if pd.isna(row.name) else str(row.name))
    station = classes.Station(code, *place, ground_m, site=site, **epoch)
    if burial_m or location or channel:
        sensor_m = ground_m - burial_m
        station.channels = [classes.Channel(channel, location, *place, sensor_m, burial_m, **epoch)]
    return station
