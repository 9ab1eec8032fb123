"""The phase and station files of hypoDD (Waldhauser 2001, USGS Open-File Report 01-113)."""

import math
import re
from collections.abc import Iterator
from urllib.parse import unquote

import pandas as pd

from hypocentre.formats.parsing.fields import NUMBER, after, head_lines, minute_us, number, words
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S, Event, Pick, pick_tables
from hypocentre.formats.parsing.station_lists import Site, site_table
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_HEADER = re.compile(rf"\s*#\s*\d{{2,4}}(?:\s+\d\d?){{4}}(?:\s+{NUMBER}){{4}}")
_STATION = re.compile(rf"\s*(?![-+]?\d*\.\d*\s)\S+(?:\s+-?\d+\.\d*){{2}}(?:\s+{NUMBER})?")


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith(("#", "*"))][:3]
    return _has_events(head) or (bool(lines) and all(map(_STATION.fullmatch, lines)))


def holds(source: Source) -> list[Kind]:
    return ["picks" if _has_events(source.head) else "stations"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source) if _has_events(source.head) else (), source)


def read_stations(source: Source) -> pd.DataFrame:
    sites = []
    for line, text in () if _has_events(source.head) else source.lines():
        if text.strip() and not text.startswith(("#", "*")):
            with source.row(line):
                code, *position = words(text, "STATION LATITUDE LONGITUDE")
                numbers = map(number, position, ("latitude", "longitude", "elevation"))
                sites.append(Site(line, code, *numbers))  # type: ignore[arg-type]
    table = site_table(sites)
    if source.options.elevation_unit == "km" and "elevation_m" in table:
        table["elevation_m"] *= 1000
    return table


def _has_events(head: str) -> bool:
    return any(map(_HEADER.match, head_lines(head)[:3]))


def _events(source: Source) -> Iterator[Event]:
    event, origin_us = None, 0
    for line, text in source.lines():
        picks = []
        if text.lstrip().startswith("#"):
            if event:
                yield event
            event = None
            with source.row(line):
                event, origin_us = _header(text.lstrip()[1:])
        elif text.strip():
            with source.row(line):
                if not event:
                    raise ValueError("the pick has no event line before it")
                picks.append(_pick(line, text, origin_us))
        if event:
            event.add(source, *picks)
    if event:
        yield event


def _header(text: str) -> tuple[Event, int]:
    found = words(text, "YEAR MONTH DAY HOUR MINUTE SECOND LATITUDE LONGITUDE DEPTH")
    start_us = minute_us("".join(part.zfill(2) for part in found[:5]))
    return Event("".join(found[13:14])), after(start_us, number(found[5], "origin second"))


def _pick(line: int, text: str, origin_us: int) -> Pick:
    station, travel_time, weight, phase, *_ = words(text, "STATION TRAVEL_TIME WEIGHT PHASE")
    time_us = after(origin_us, number(travel_time, "travel time"))
    # The weight multiplies the residual. Its sign only tells ph2dt to keep the pick.
    factor = abs(number(weight, "weight"))
    uncertainty_s = round(BEST_UNCERTAINTY_S / factor, 4) if factor else math.nan
    return Pick(line, unquote(station), phase, time_us, uncertainty_s, float(factor > 0))
