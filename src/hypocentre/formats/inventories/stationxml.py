"""FDSN StationXML 1.x (docs.fdsn.org/projects/stationxml)."""

import math

import pandas as pd

from hypocentre.errors import warn
from hypocentre.formats.parsing.fields import iso_time_us, number
from hypocentre.formats.parsing.station_lists import (
    Channel,
    Site,
    ground_m,
    is_unknown_height,
    site_table,
    sites_of,
    station_code,
    warn_of_datum,
)
from hypocentre.formats.parsing.xml_stream import (
    Element,
    children,
    elements,
    name_of,
    number_of,
    root_name,
    text_of,
)
from hypocentre.formats.sources.source import Source
from hypocentre.geodesy import distance_azimuth

_NOTABLE_KM = 0.02


def recognise(head: str) -> bool:
    return root_name(head) == "FDSNStationXML"


def read_stations(source: Source) -> pd.DataFrame:
    sites, datums = [], []
    for element in elements(source, depth=3, drop={"Response"}):
        if name_of(element) == "Station":
            with source.row(element.sourceline):
                sites += _station_sites(element, source)
            datums += [each.get("datum", "") for each in element.iterfind("{*}Latitude")]
    warn_of_datum(datums, source)
    return site_table(sites, source)


def _station_sites(element: Element, source: Source) -> list[Site]:
    code = station_code(element.getparent().get("code", ""), element.get("code", ""))
    name = text_of(children(children(element).get("Site")), "Name")
    station = _site(element, Site(0, code, math.nan, math.nan, name=name))
    channels = [
        Channel(_site(channel, station), channel.get("locationCode", ""), channel.get("code", ""))
        for channel in element.iterfind("{*}Channel")
    ]
    return station_sites(station, channels, source)


def station_sites(station: Site, channels: list[Channel], source: Source) -> list[Site]:
    """The rows for a station and its channels, which take its position for a placeholder."""
    sensors = sites_of(
        channel._replace(site=_placed(channel.site, station)) for channel in channels
    )
    if len({sensor.position for sensor in sensors}) == 1:
        if not sensors[0].burial_m:
            _warn_if_apart(station, sensors[0], source)
            return [station]
        return [sensors[0]._replace(start_us=station.start_us, end_us=station.end_us)]
    # Picks without a location code need a row under the station's own code.
    return sensors if sensors and sensors[0].station == station.station else [station, *sensors]


def _placed(sensor: Site, station: Site) -> Site:
    if sensor.position[:2] == (0, 0) or abs(sensor.latitude) > 90:
        sensor = sensor._replace(latitude=station.latitude, longitude=station.longitude)
    if is_unknown_height(sensor.elevation_m) and not is_unknown_height(station.elevation_m):
        sensor = sensor._replace(elevation_m=station.elevation_m)
    return sensor


def _warn_if_apart(station: Site, sensor: Site, source: Source) -> None:
    """Channels at the surface should all be at their station, unless copied from another's."""
    across_km, _ = distance_azimuth(*station.position[:2], *sensor.position[:2])
    apart_km = math.hypot(float(across_km), (station.elevation_m - sensor.elevation_m) / 1000)
    if apart_km > _NOTABLE_KM:
        warn(
            f"the channels of {station.station} are {apart_km:.2f} km from the station; "
            "the station's own coordinates are used",
            source.name,
            sensor.line,
        )


def _site(element: Element, parent: Site) -> Site:
    """A station or a channel. A channel's elevation is its sensor's, `Depth` below the ground."""
    found = children(element)
    start, end = element.get("startDate"), element.get("endDate")
    burial_m = 0.0 if math.isnan(depth_m := number_of(found, "Depth")) else depth_m
    elevation_m = ground_m(number_of(found, "Elevation"), burial_m)
    return parent._replace(
        line=element.sourceline,
        latitude=number(text_of(found, "Latitude") or str(parent.latitude), "Latitude"),
        longitude=number(text_of(found, "Longitude") or str(parent.longitude), "Longitude"),
        elevation_m=parent.elevation_m if math.isnan(elevation_m) else elevation_m,
        burial_m=burial_m,
        start_us=iso_time_us(start) if start else parent.start_us,
        end_us=iso_time_us(end) if end else parent.end_us,
    )
