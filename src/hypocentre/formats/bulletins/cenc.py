"""The observation reports of the China Earthquake Networks Center.

An event's line has its network, time, latitude, longitude, depth, magnitude and type. Under it each
reading has a line of fixed columns, in which only a station's first names the station:

    1-2 network   4-8 station   10-12 channel   14 onset   16 first motion   18-24 phase
    26-28 weight  33-43 time of day   64-73 amplitude   74-80 period
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Integers
from hypocentre.errors import warn
from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing.event_blocks import HEADER, READING, SKIP, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import (
    DAY_US,
    calendar_us,
    columns,
    head_lines,
    optional,
    words,
)
from hypocentre.formats.parsing.lines import Lines, Texts, is_blank
from hypocentre.formats.parsing.phase_cards import side_reading, station_codes
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_EVENT = re.compile(r"[\w ]{2} (\d{4})/(\d\d)/(\d\d) (\d\d):(\d\d):(\d\d\.\d)[ \d-]{4}\.\d{3}")
_CLOCK = r"\d\d:\d\d:\d\d\.\d"
_READING = re.compile(rf".{{32}}{_CLOCK}")
_BEIJING = (
    "these reports usually give Beijing time, 8 hours ahead of UTC, and do not say so; "
    "the times are kept as they stand"
)


def recognise(head: str) -> bool:
    return any(map(_EVENT.match, head_lines(head)[:3]))


def holds(source: Source) -> list[Kind]:
    has_readings = any(map(_READING.match, source.head.split("\n")))
    return ["picks", "origins"] if has_readings else ["origins"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    yield from _GRAMMAR.picks(source)
    warn(_BEIJING, source.name)


def read_origins(source: Source) -> pd.DataFrame:
    origins = _GRAMMAR.origins(source)
    warn(_BEIJING, source.name)
    return origins


def _roles(lines: Lines) -> Roles:
    starts = lines.matching(r"[\w ]{2} \d{4}/\d\d/\d\d ")
    return np.select([lines.matching(r"\s*(?:#|$)"), starts], [SKIP, HEADER], READING)


def _header(event: Event, line: int, card: str, _: marks.Remarks) -> None:
    time_us = calendar_us(words(re.sub("[/:]", " ", card[3:24]), "YEAR MONTH DAY HOUR MIN SECOND"))
    spans = (25, 32), (33, 41), (42, 45)
    event.origin = Origin(line, time_us, *(optional(columns(card, *span)) for span in spans))
    event.given_magnitude = marks.magnitude(columns(card, 46, 50))
    kind = columns(card, 62, 63)
    event.event_type = "earthquake" if kind == "eq" else kind


def _readings(block: Block) -> Iterator[pa.Table]:
    lines = block.lines

    def field(first: int, last: int) -> Texts:
        return pc.ascii_trim_whitespace(lines.columns(first, last))

    named = np.maximum.accumulate(np.where(is_blank(field(4, 8)), 0, np.arange(len(lines))))
    lines.refuse(block.owner[named] != block.owner, "no line of this event has named the station")
    nothing = pa.repeat("", len(lines))
    yield pa.table(
        {
            "line": lines.numbers,
            "station": station_codes(
                lines, field(1, 2).take(named), field(4, 8).take(named), nothing
            ),
            "phase": field(18, 24),
            "time_us": _times_us(block),
            "weight": np.nan_to_num(lines.floats(field(26, 28), "weight", [""]), nan=1.0),
            "channel": field(10, 12),
            "polarity": lines.parsed(field(16, 16), marks.polarity, ""),
            "onset": lines.parsed(field(14, 14), marks.onset, ""),
            "amplitude": side_reading(lines, 64, 73),
            "period_s": side_reading(lines, 74, 80),
        }
    )


def _times_us(block: Block) -> Integers:
    """A reading has only a time of day, which is put on the day nearest to its origin."""
    lines = block.lines
    lines.refuse(~lines.matching(_READING.pattern), "expected HH:MM:SS.SS in columns 33-43")
    hour, minute, second = (lines.fixed(a, b, "time") for a, b in ((33, 34), (36, 37), (39, 43)))
    lines.refuse((hour > 24) | (minute > 59) | (second > 60), "the time of day is impossible")
    origins_us, _ = block.after_origin(np.zeros(len(lines)))
    times_us = lines.later(origins_us // DAY_US * DAY_US, 3600 * hour + 60 * minute + second)
    return np.asarray(times_us + (origins_us - times_us + DAY_US // 2) // DAY_US * DAY_US)


_GRAMMAR = Grammar(_roles, _header, _readings)
