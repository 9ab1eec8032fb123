"""The phase_sel.txt and catalog_sel.txt of the associator REAL (Zhang, Ellsworth, Beroza 2019)."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.formats.parsing.event_blocks import HEADER, READING, SKIP, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import DAY_US, SECOND_US, calendar_us, head_lines, optional
from hypocentre.formats.parsing.lines import Lines
from hypocentre.formats.parsing.marks import Remarks, magnitude, measured
from hypocentre.formats.parsing.phase_cards import station_codes
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_EVENT = re.compile(
    r"\s*(\d+)\s+(\d{4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?):(\d\d?): ?(-?[\d.]+)\s+(\S+)\s+\S+"
    r"\s+(\S+)\s+(\S+)\s+(\S+)\s*(\S*)"
)


def recognise(head: str) -> bool:
    return any(map(_EVENT.match, head_lines(head)[:1]))


def holds(source: Source) -> list[Kind]:
    return ["origins"] if all(map(_EVENT.match, head_lines(source.head))) else ["picks", "origins"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return _GRAMMAR.picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    return _GRAMMAR.origins(source)


def _roles(lines: Lines) -> Roles:
    starts = lines.matching(r"\s*\d+\s+\d{4}\s+\d\d?\s")
    return np.select([lines.matching(r"\s*(?:#|$)"), starts], [SKIP, HEADER], READING)


def _header(event: Event, line: int, text: str, _: Remarks) -> None:
    if not (match := _EVENT.match(text)):
        raise ValueError("expected NUMBER YEAR MONTH DAY HH:MM:SS SECONDS RMS LAT LON DEPTH")
    name, *found = match.groups()
    # After midnight REAL counts the day on, even past the month's end, as it does the seconds.
    days_on = int(int(found[2]) > 1 and optional(found[6]) >= DAY_US / SECOND_US)
    found[2] = str(int(found[2]) - days_on)
    time_us = calendar_us(found) + days_on * DAY_US
    event.origin = Origin(line, time_us, *map(optional, found[7:10]))
    event.id, event.given_magnitude = name, magnitude(found[10])
    event.given_magnitude_type = "ML" if event.given_magnitude > -9 else ""


def _readings(block: Block) -> Iterator[pa.Table]:
    """The weight is the picker's score and the azimuth is computed, so neither is a reading."""
    lines = block.lines
    word = lines.words("NETWORK STATION PHASE SECONDS TRAVEL_TIME")
    travel_time_s = lines.floats(word(4), "travel time")
    time_us, is_read = block.after_origin(travel_time_s)
    columns = {
        "line": lines.numbers,
        "station": station_codes(lines, word(0), word(1), pa.repeat("", len(lines))),
        "phase": word(2),
        "time_us": time_us,
        # Whatever the picks came with: REAL assumes Wood-Anderson mm, but many give counts.
        "amplitude": measured(Lines(lines.numbers, lines.text).floats(word(5), "amplitude")),
    }
    yield pa.table(columns).filter(is_read)


_GRAMMAR = Grammar(_roles, _header, _readings)
