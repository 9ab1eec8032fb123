"""The text output of fdsnws-station 1.1, at station or channel level."""

import re

import pandas as pd

from hypocentre.formats.parsing.fields import head_lines, iso_time_us, number
from hypocentre.formats.parsing.station_lists import (
    Channel,
    Site,
    site_table,
    sites_of,
    station_code,
)
from hypocentre.formats.sources.source import Source

_STATION_FIELDS, _CHANNEL_FIELDS = 8, 17
_START = re.compile(r"#\s*network\s*\|\s*station\s*\||\w*\|\w+\|.*\|\d{4}-\d\d-\d\dT[^|]*\|", re.I)


def recognise(head: str) -> bool:
    return any(_START.match(line) for line in head_lines(head)[:1])


def read_stations(source: Source) -> pd.DataFrame:
    stations, channels = [], []
    for line, text in source.lines():
        if not text.strip() or text.startswith("#"):
            continue
        with source.row(line):
            cells = [cell.strip() for cell in text.split("|")]
            if len(cells) >= _CHANNEL_FIELDS:
                site = _site(line, cells, cells[4:7], number(cells[7] or "0", "depth"))
                channels.append(Channel(site, cells[2], cells[3]))
            elif len(cells) == _STATION_FIELDS:
                stations.append(_site(line, cells, cells[2:5], 0.0)._replace(name=cells[5]))
            else:
                raise ValueError(
                    f"there are {len(cells)} fields; a station has {_STATION_FIELDS} and a "
                    f"channel {_CHANNEL_FIELDS}"
                )
    return site_table(stations + sites_of(channels))


def _site(line: int, cells: list[str], position: list[str], burial_m: float) -> Site:
    """As in StationXML, a channel's elevation is its sensor's."""
    latitude, longitude, sensor_m = map(number, position, ("latitude", "longitude", "elevation"))
    start_us, end_us = (iso_time_us(cell) if cell else None for cell in cells[-2:])
    code, elevation_m = station_code(*cells[:2]), round(sensor_m + burial_m, 6)
    return Site(line, code, latitude, longitude, elevation_m, burial_m, start_us, end_us)
