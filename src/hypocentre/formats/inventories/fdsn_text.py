"""The text output of fdsnws-station 1.1, at station or channel level."""

import math
import re

import pandas as pd

from hypocentre.formats.parsing.fields import head_lines, iso_time_us, number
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
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_START = re.compile(r"#\s*network\s*\|\s*station\s*\||\w*\|\w+\|.*\|\d{4}-\d\d-\d\dT[^|]*\|", re.I)


def recognise(head: str) -> bool:
    return any(_START.match(line) for line in head_lines(head)[:1])


def read_stations(source: Source) -> pd.DataFrame:
    rows = station_rows(source.lines(), _row, source)
    stations = [row for row in rows if isinstance(row, Site)]
    return site_table(stations + sites_of(row for row in rows if isinstance(row, Channel)), source)


def _row(line: int, text: str) -> Site | Channel:
    cells = [cell.strip() for cell in text.split("|")]
    if len(cells) < _STATION_FIELDS:
        raise ValueError(
            f"there are {len(cells)} fields; a station has {_STATION_FIELDS} and a "
            f"channel {_CHANNEL_FIELDS}"
        )
    usual = (_CHANNEL_FIELDS if len(cells) >= _CHANNEL_FIELDS else _STATION_FIELDS) - 2
    # A description may have bars of its own, and people add columns after the times.
    at = next((at for at in range(usual, len(cells) - 1) if _DAY.match(cells[at])), usual)
    code, times = station_code(*cells[:2]), cells[at : at + 2]
    if len(cells) < _CHANNEL_FIELDS:
        return _site(line, code, cells[2:5], 0.0, times)._replace(name="|".join(cells[5:at]))
    site = _site(line, code, cells[4:7], number(cells[7] or "0", "depth"), times)
    return Channel(site, cells[2], cells[3])


def _site(line: int, code: str, position: list[str], burial_m: float, times: list[str]) -> Site:
    """As in StationXML, a channel's elevation is its sensor's."""
    latitude, longitude = map(number, position, ("latitude", "longitude"))
    sensor_m = number(position[2], "elevation") if position[2] else math.nan
    start_us, end_us = (iso_time_us(time) if time not in ("", "None") else None for time in times)
    return Site(
        line, code, latitude, longitude, ground_m(sensor_m, burial_m), burial_m, start_us, end_us
    )
