"""Bulletins and station lists in GSE2.0 (Group of Scientific Experts, GSETT-3, 1995)."""

import math
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing.event_blocks import (
    END,
    HEADER,
    NOTE,
    READING,
    SKIP,
    Block,
    Grammar,
    Roles,
)
from hypocentre.formats.parsing.fields import NUMBER, calendar_us, columns, minute_us, optional
from hypocentre.formats.parsing.lines import Lines, among, joined_by_bars
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.parsing.station_lists import Site, site_table, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_BULLETIN = re.compile(
    r"^(?:DATA_TYPE +BULLETIN +GSE2\.0|Sta +Dist +EvAz +Phase +Date +Time)", re.M | re.I
)
_LIST = re.compile(r"^DATA_TYPE +STATION +GSE2\.0", re.M | re.I)
_TIME = r"(\d{4})/(\d\d)/(\d\d) (\d\d):(\d\d):([\d.]+)"
_STATION = re.compile(rf"(\w+) +(?:\w\S* +)??({NUMBER}) +({NUMBER}) +({NUMBER})(?: |$)")
_QUALITY = r".{90,}\s[amg] [ipgo] (\w\w)\s*$"
_EVENT_TYPES = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
    "s": "landslide",
}


def recognise(head: str) -> bool:
    return bool(_BULLETIN.search(head) or _LIST.search(head))


def holds(source: Source) -> list[Kind]:
    bulletin: list[Kind] = ["picks", "origins"] if _BULLETIN.search(source.head) else []
    return [*bulletin, "stations"] if _LIST.search(source.head) else bulletin or ["picks"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return _GRAMMAR.picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    return _GRAMMAR.origins(source)


def read_stations(source: Source) -> pd.DataFrame:
    def listing() -> Iterator[tuple[int, str]]:
        inside = False
        for line, text in source.lines():
            if text.upper().startswith(("DATA_TYPE", "STOP")):
                inside = bool(_LIST.match(text))
            elif inside and not text.startswith("Sta "):
                yield line, text

    return site_table(station_rows(listing(), _site, source), source)


def _site(line: int, text: str) -> Site:
    if not (match := _STATION.match(text)):
        raise ValueError("expected STATION TYPE LATITUDE LONGITUDE ELEVATION")
    days = re.findall(r"(\d{4})/(\d\d)/(\d\d)", text)
    start_us, end_us, *_ = [*(minute_us("".join(day) + "0000") for day in days), None, None]
    position = float(match[2]), float(match[3]), round(1000 * float(match[4]), 6)
    return Site(line, match[1], *position, start_us=start_us, end_us=end_us)


def _roles(lines: Lines) -> Roles:
    patterns = {
        HEADER: r"(?i)EVENT\s+\S",
        END: r"(?i)STOP\s*$",
        NOTE: rf"{_TIME}|{_QUALITY}",
        READING: r"\w.{20,40}\d{4}/\S+ +\d\S*:",
    }
    return np.select([lines.matching(each) for each in patterns.values()], list(patterns), SKIP)


def _describe(event: Event, line: int, card: str, _: marks.Remarks) -> None:
    """Of several origins the last is kept."""
    if card[:5].upper() == "EVENT":
        event.id = card.split()[1]
    elif time := re.match(_TIME, card):
        place = (optional(columns(card, *span)) for span in ((26, 33), (35, 43), (48, 52)))
        event.origin = Origin(line, calendar_us(time.groups()), *place)
        if not math.isnan(size := marks.magnitude(columns(card, 74, 77))):
            event.given_magnitude, event.given_magnitude_type = size, columns(card, 72, 73)
    elif quality := re.match(_QUALITY, card):
        event.event_type = _EVENT_TYPES.get(quality[1][1], "")


def _readings(block: Block) -> Iterator[pa.Table]:
    lines = block.lines
    lenient = Lines(lines.numbers, lines.text)

    def text(first: int, last: int) -> pa.Array:
        return pc.ascii_trim_whitespace(lines.columns(first, last))

    def side(first: int, last: int) -> Floats:
        values = lenient.floats(text(first, last), "", [""])
        return np.where(values >= 0, values, np.nan)

    start_us = lines.parsed(joined_by_bars(text(32, 41), text(43, 47)), _minute_us, 0)
    # T marks a time that the bulletin's own location used, if it says so of any in the event.
    defining = among(text(85, 85), "T")
    flagged = np.bincount(block.owner, defining, len(block.events)) > 0
    amplitude = marks.measured(side(95, 103))
    picks = {
        "line": lines.numbers,
        "station": text(1, 5),
        "phase": text(24, 30),
        "time_us": lines.later(start_us, lines.floats(text(49, 53), "second")),
        "weight": (defining | ~flagged[block.owner]).astype(float),
        "pick_id": text(125, 132),
        "polarity": lines.parsed(text(21, 21), marks.polarity, ""),
        "onset": lines.parsed(text(22, 22), marks.onset, ""),
        "amplitude": amplitude,
        "amplitude_unit": pc.if_else(np.isfinite(amplitude), "nm", ""),
        "period_s": marks.measured(side(105, 109)),
        "backazimuth_deg": side(60, 64),
        "slowness_s_deg": marks.measured(side(73, 77)),
    }
    yield pa.table(picks)


def _minute_us(day_and_clock: str) -> int:
    return minute_us(re.sub(r"[/|:]", "", day_and_clock))


_GRAMMAR = Grammar(_roles, _describe, _readings)
