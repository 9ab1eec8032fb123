"""The text output of fdsnws-station 1.1, at station or channel level."""

import math
import re

import pandas as pd

from hypocentre.formats.parsing.fields import head_lines, iso_time_us, number, optional
from hypocentre.formats.parsing.station_lists import (
    Channel,
    Site,
    ground_m,
    site_table,
    sites_of,
    station_code,
    station_rows,
)
from hypocentre.formats.sources.source import Source

_STATION_FIELDS, _CHANNEL_FIELDS = 8, 17
_START = re.compile(r"#\s*network\s*\|\s*station\s*\||\w*\|\w+\|.*\|\d{4}-\d\d-\d\dT[^|]*\|", re.I)


def recognise(head: str) -> bool:
    return any(_START.match(line) for line in head_lines(head)[:1])


def read_stations(source: Source) -> pd.DataFrame:
    rows = station_rows(source.lines(), _row, source)
    stations = [row for row in rows if isinstance(row, Site)]
    return site_table(stations + sites_of(row for row in rows if isinstance(row, Channel)), source)


def _row(line: int, text: str) -> Site | Channel:
    cells = [cell.strip() for cell in text.split("|")]
    if len(cells) >= _CHANNEL_FIELDS:
        site = _site(line, cells, cells[4:7], number(cells[7] or "0", "depth"))
        return Channel(site, cells[2], cells[3])
    # A site's name may have bars of its own.
    if len(cells) == _STATION_FIELDS or (len(cells) > _STATION_FIELDS and optional(cells[3]) < 361):
        return _site(line, cells, cells[2:5], 0.0)._replace(name="|".join(cells[5:-2]))
    raise ValueError(
        f"there are {len(cells)} fields; a station has {_STATION_FIELDS} and a "
        f"channel {_CHANNEL_FIELDS}"
    )


def _site(line: int, cells: list[str], position: list[str], burial_m: float) -> Site:
    """As in StationXML, a channel's elevation is its sensor's."""
    latitude, longitude = map(number, position, ("latitude", "longitude"))
    sensor_m = number(position[2], "elevation") if position[2] else math.nan
    start_us, end_us = (iso_time_us(c) if c not in ("", "None") else None for c in cells[-2:])
    code, elevation_m = station_code(*cells[:2]), ground_m(sensor_m, burial_m)
    return Site(line, code, latitude, longitude, elevation_m, burial_m, start_us, end_us)
