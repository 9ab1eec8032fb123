"""hypoDD's phase, station and event files (Waldhauser 2001, USGS Open-File Report 01-113)."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.errors import warn
from hypocentre.formats.hypodd import event_lists
from hypocentre.formats.parsing.event_blocks import HEADER, READING, SKIP, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import (
    NUMBER,
    calendar_us,
    head_lines,
    number,
    optional,
    words,
)
from hypocentre.formats.parsing.lines import Lines
from hypocentre.formats.parsing.marks import Remarks, is_placeholder, magnitude
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S, Event, Origin
from hypocentre.formats.parsing.station_lists import Site, site_table, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_HEADER = re.compile(rf"\s*#\s*\d{{2,4}}(?:\s+\d\d?){{4}}\s+{NUMBER}(?:\s+\S+){{3}}")
_STATION = re.compile(rf"\s*(?![-+]?\d*\.\d*\s)\S+(?:\s+-?\d+\.\d*){{2}}(?:\s+{NUMBER})?$")
# Nearly every network has a station more than this far from sea level.
_LOW_M = 9


def recognise(head: str) -> bool:
    return bool(_kinds(head))


def holds(source: Source) -> list[Kind]:
    return _kinds(source.head) or ["stations"]


def _kinds(head: str) -> list[Kind]:
    if any(map(_HEADER.match, head_lines(head)[:3])):
        return ["picks", "origins"]
    lines = [line for line in head_lines(head) if not line.startswith(("#", "*"))][:12]
    if any(map(event_lists.is_row, lines[:2])):
        return ["origins"]
    hits = [bool(_STATION.match(line)) for line in lines]
    return ["stations"] if hits and (all(hits[:3]) or 3 * sum(hits) >= 2 * len(hits)) else []


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return _PHASES.picks(source) if "picks" in holds(source) else iter(())


def read_origins(source: Source) -> pd.DataFrame:
    if "picks" in holds(source):
        return _PHASES.origins(source)
    return origin_table(event_lists.events(source) if "origins" in holds(source) else (), source)


def read_stations(source: Source) -> pd.DataFrame:
    lines = source.lines() if "stations" in holds(source) else ()
    sites = station_rows((row for row in lines if not row[1].startswith("*")), _site, source)
    heights = np.abs([site.elevation_m for site in sites])
    if source.options.elevation_unit == "km":
        sites = [site._replace(elevation_m=1000 * site.elevation_m) for site in sites]
    elif not source.options.elevation_unit and (heights < _LOW_M).all() and (heights % 1).any():
        warn(
            "the elevations are read as metres; if they are km, give --elevation-unit km",
            source.name,
        )
    return site_table(sites, source)


def _site(line: int, text: str) -> Site:
    code, *position = words(text, "STATION LATITUDE LONGITUDE")
    numbers = map(number, position, ("latitude", "longitude", "elevation"))
    return Site(line, unquote(code), *numbers)  # type: ignore[arg-type]


def roles(lines: Lines) -> Roles:
    """A # starts an event, unless a word follows it; * starts a comment."""
    skipped = lines.matching(r"\s*(?:\*|$|#\s*[A-Za-z])")
    return np.select([skipped, lines.matching(r"\s*#")], [SKIP, HEADER], READING)


def _header(event: Event, line: int, text: str, _: Remarks) -> None:
    found = words(text.lstrip()[1:], "YEAR MONTH DAY HOUR MINUTE SECOND LATITUDE LONGITUDE DEPTH")
    event.origin = Origin(line, calendar_us(found), *map(optional, found[6:9]))
    event.id, event.given_magnitude = "".join(found[13:14]), magnitude("".join(found[9:10]))


def readings(block: Block) -> Iterator[pa.Table]:
    """The picks on lines of station, travel time, weight and phase."""
    lines = block.lines
    word = lines.words("STATION TRAVEL_TIME WEIGHT PHASE")
    time_us, is_read = block.after_origin(lines.floats(word(1), "travel time"))
    # The weight multiplies the residual. Its sign only tells ph2dt to keep the pick.
    factor = np.abs(lines.floats(word(2), "weight"))
    unknown = is_placeholder(factor)
    block.remarks.note("a weight such as 999 is taken as unstated", lines.numbers[unknown])
    uncertainty_s = BEST_UNCERTAINTY_S / np.where((factor > 0) & ~unknown, factor, np.nan)
    columns = {
        "line": lines.numbers,
        "station": lines.parsed(word(0), unquote, ""),
        "phase": word(3),
        "time_us": time_us,
        "uncertainty_s": uncertainty_s.round(6),
        "weight": (factor > 0).astype(float),
    }
    yield pa.table(columns).filter(is_read)


_PHASES = Grammar(roles, _header, readings)
