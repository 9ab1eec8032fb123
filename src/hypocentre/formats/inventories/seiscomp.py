"""SeisComP's inventory XML."""

import math
import re
from collections.abc import Iterator

import pandas as pd

from hypocentre.formats.inventories.stationxml import station_sites
from hypocentre.formats.parsing.fields import iso_time_us, number
from hypocentre.formats.parsing.station_lists import Channel, Site, site_table, station_code
from hypocentre.formats.parsing.xml_stream import (
    Element,
    children,
    elements,
    name_of,
    number_of,
    root_name,
    text_of,
)
from hypocentre.formats.readers import Kind, reader_named
from hypocentre.formats.sources.source import Source

# Elevations are rounded to the metre.
_SAME_M = 1.0


def recognise(head: str) -> bool:
    return root_name(head) == "seiscomp" and bool(re.search(r"<(?:\w+:)?Inventory\b", head))


def holds(source: Source) -> list[Kind]:
    """One file may have events too, before or after its inventory."""
    events: list[Kind] = ["picks", "origins"]
    return [*events, "stations"] if "<EventParameters" in source.head else ["stations", *events]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    yield from reader_named("quakeml").stream_picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    origins: pd.DataFrame = reader_named("quakeml").read_origins(source)
    return origins


def read_stations(source: Source) -> pd.DataFrame:
    sites = []
    for element in elements(source, depth=4):
        if name_of(element) == "station" and name_of(element.getparent()) == "network":
            with source.row(element.sourceline):
                code = station_code(element.getparent().get("code", ""), element.get("code", ""))
                name = text_of(children(element), "description")
                station = _site(element, Site(0, code, math.nan, math.nan, name=name))
                sites += station_sites(station, list(_channels(element, station)), source)
    return site_table(sites, source)


def _channels(element: Element, station: Site) -> Iterator[Channel]:
    for location in element.iterfind("{*}sensorLocation"):
        place = _site(location, station)
        for stream in location.iterfind("{*}stream"):
            site, depth_m = _site(stream, place), number_of(children(stream), "depth")
            if not math.isnan(depth_m):
                # One imported from StationXML has the sensor's elevation, not the ground's.
                imported = abs(place.elevation_m + depth_m - station.elevation_m) < _SAME_M
                elevation_m = station.elevation_m if imported else place.elevation_m
                site = site._replace(elevation_m=elevation_m, burial_m=depth_m)
            yield Channel(site, location.get("code", ""), stream.get("code", ""))


def _site(element: Element, parent: Site) -> Site:
    found = children(element)
    start, end, elevation_m = (
        text_of(found, "start"),
        text_of(found, "end"),
        number_of(found, "elevation"),
    )
    latitude, longitude = (
        number(text_of(found, name) or str(getattr(parent, name)).replace("nan", ""), name)
        for name in ("latitude", "longitude")
    )
    return parent._replace(
        line=element.sourceline,
        latitude=latitude,
        longitude=longitude,
        elevation_m=parent.elevation_m if math.isnan(elevation_m) else elevation_m,
        start_us=iso_time_us(start) if start else parent.start_us,
        end_us=iso_time_us(end) if end else parent.end_us,
    )
