"""The International Registry of Seismograph Stations, as the ISC lists it and as iLoc keeps it.

The ISC's list has the code, name and region, then from column 59 latitude, longitude, elevation
and depth. iLoc's has the code, the primary code, latitude, longitude and elevation, with commas.
"""

import math
import re

import pandas as pd

from hypocentre.formats.parsing.fields import NUMBER, head_lines, number
from hypocentre.formats.parsing.station_lists import Site, site_table, station_rows
from hypocentre.formats.sources.source import Source

_COMMAS = re.compile(rf"([\w*-]+), *([\w*-]+), *({NUMBER}), *({NUMBER}), *({NUMBER})? *$")
_ANGLE = r"-?\d{1,3}\.\d{3,5}"
_LISTED = re.compile(
    rf"([A-Z\d][A-Z\d*-]{{1,4}}) +(.*?) *(?<![\d.-])({_ANGLE}) *({_ANGLE})"
    r"(?: +(-?\d+\.?\d*))?(?: +(\d+\.\d*)(?!\S))?"
)
_LATITUDE_POINT = 61
_MARKUP = re.compile(r"</?\w[^<>]{0,200}>")


def recognise(head: str) -> bool:
    lines = head_lines(_MARKUP.sub("", head))
    pairs = [match for line in lines if (match := _COMMAS.match(line))]
    # A network and a station would differ on every line.
    if 2 * sum(match[1] == match[2] for match in pairs) > len(lines):
        return True
    aligned = [line for line in lines if line[_LATITUDE_POINT : _LATITUDE_POINT + 1] == "."]
    named = [match for line in aligned if (match := _LISTED.match(line)) and match.start(3) > 56]
    return 4 * sum(not re.search(r"\d\.\d|[,;|\t]\s*\d", m[2]) for m in named) > len(lines)


def read_stations(source: Source) -> pd.DataFrame:
    lines = ((line, _MARKUP.sub("", text[:1000])) for line, text in source.lines())
    return site_table(station_rows(lines, _site, source), source)


def _site(line: int, text: str) -> Site:
    if match := _COMMAS.match(text):
        name, depth_m = "", 0.0
    elif match := _LISTED.match(text):
        name, depth_m = " ".join(match[2].split()), float(match[6] or 0)
    else:
        raise ValueError("expected a code, a name, latitude, longitude and elevation")
    latitude, longitude = number(match[3], "latitude"), number(match[4], "longitude")
    if latitude == longitude == 0:
        # The registry puts a station whose position is unknown at 0, 0.
        latitude = longitude = -999
    elevation_m = number(match[5], "elevation") if match[5] else math.nan
    return Site(line, match[1], latitude, longitude, elevation_m, depth_m, name=name)
