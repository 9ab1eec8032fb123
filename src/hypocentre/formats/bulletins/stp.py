"""The phase files of the SCEDC's Seismogram Transfer Program, which also place their stations."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing.event_blocks import HEADER, READING, SKIP, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import calendar_us, head_lines, number, optional, words
from hypocentre.formats.parsing.lines import Lines, joined_by_bars, line_blocks
from hypocentre.formats.parsing.phase_cards import station_codes
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S, Event, Origin
from hypocentre.formats.parsing.station_lists import Site, site_table, station_code, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_START = r"\s*(\d+)\s+([a-z]\w)\s+(?:[a-z]\s+)?(\d{4})/(\d\d)/(\d\d),(\d\d):(\d\d):([\d.]+)\s"
_EVENT = re.compile(rf"{_START}\s*(\S+)\s+(\S+)\s+(\S+)\s*(\S*)\s*(\S*)")
_LAYOUT = "NET STA CHANNEL LOC LAT LON ELEVATION PHASE MOTION ONSET QUALITY DISTANCE TRAVEL_TIME"
_EVENT_TYPES = dict.fromkeys(("eq", "le", "re", "ts"), "earthquake") | {
    "qb": "quarry blast",
    "ex": "chemical explosion",
    "nt": "nuclear explosion",
    "sn": "sonic boom",
}


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith("#")]
    return any(map(_EVENT.match, lines[:1]))


def holds(source: Source) -> list[Kind]:
    lines = [line for line in head_lines(source.head) if not line.startswith("#")]
    return ["origins"] if all(map(_EVENT.match, lines)) else ["picks", "stations", "origins"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return _GRAMMAR.picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    return _GRAMMAR.origins(source)


def read_stations(source: Source) -> pd.DataFrame:
    first_lines: dict[str, int] = {}
    for block in line_blocks(source):
        lines = block[_roles(block) == READING]
        word = lines.words(_LAYOUT)
        places = joined_by_bars(*map(word, (0, 1, 3, 4, 5, 6))).dictionary_encode()
        rows = np.unique(places.indices.to_numpy(), return_index=True)[1]
        for place, line in zip(places.dictionary.to_pylist(), lines.numbers[rows], strict=True):
            first_lines.setdefault(place.replace("|", " "), int(line))
    listing = ((line, text) for text, line in first_lines.items())
    return site_table(station_rows(listing, _site, source), source)


def _site(line: int, text: str) -> Site:
    found = words(text, "NET STA LOC LAT LON ELEVATION")
    latitude, longitude, elevation_m = map(
        number, found[3:], ("latitude", "longitude", "elevation")
    )
    return Site(line, station_code(*found[:3]), latitude, longitude, elevation_m)


def _roles(lines: Lines) -> Roles:
    return np.select(
        [lines.matching(r"\s*(?:#|$)"), lines.matching(_START)], [SKIP, HEADER], READING
    )


def _header(event: Event, line: int, text: str, _: marks.Remarks) -> None:
    if not (match := _EVENT.match(text)):
        raise ValueError("expected ID TYPE YYYY/MM/DD,HH:MM:SS LATITUDE LONGITUDE DEPTH")
    event.id, kind, *found = match.groups()
    event.origin = Origin(line, calendar_us(found), *map(optional, found[6:9]))
    event.event_type = _EVENT_TYPES.get(kind, "")
    # The type n means that there is no magnitude.
    if found[10] != "n":
        event.given_magnitude = marks.magnitude(found[9])
        event.given_magnitude_type = marks.magnitude_type(found[10])


def _readings(block: Block) -> Iterator[pa.Table]:
    lines = block.lines
    word = lines.words(_LAYOUT)
    time_us, is_read = block.after_origin(lines.floats(word(12), "travel time"))
    # Qualities 1.0, 0.8, 0.5, 0.3 and 0 are HYPOINVERSE's weights of the codes 0 to 4, rounded.
    quality = lines.floats(word(10), "quality")
    columns = {
        "line": lines.numbers,
        "station": station_codes(lines, word(0), word(1), word(3)),
        "phase": word(7),
        "time_us": time_us,
        "uncertainty_s": (BEST_UNCERTAINTY_S / marks.measured(quality)).round(4),
        "weight": (quality > 0).astype(float),
        "channel": word(2),
        "polarity": lines.parsed(word(8), marks.polarity, ""),
        "onset": lines.parsed(word(9), marks.onset, ""),
    }
    yield pa.table(columns).filter(is_read)


_GRAMMAR = Grammar(_roles, _header, _readings)
