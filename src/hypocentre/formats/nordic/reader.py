"""SEISAN's Nordic and Nordic2 formats (Havskov, Voss and Ottemöller, SEISAN manual, appendix A)."""

import math
import re
from collections.abc import Collection, Iterator

import pandas as pd

from hypocentre.formats.hypo71.phases import warn_of_untimed
from hypocentre.formats.parsing.fields import DAY_US, after, columns, fixed, head_lines, minute_us
from hypocentre.formats.parsing.pick_lists import Event, Pick, graded, pick_tables
from hypocentre.formats.parsing.station_lists import station_code
from hypocentre.formats.sources.source import Source

_HEADER = re.compile(
    r" \d{4} [ 01]\d[ 0-3]\d[ F][ \d]{4} [ \d.]{4}.[LRD]|.{5} [ 01]\d[ 0-3]\d.{69}1$"
)
# The weights 1, 0.75, 0.5 and 0.25 multiply the residual.
_SCALE = [4 / (4 - code) for code in range(4)]
_DIFFERENCE_ONLY = "9"

# A pick and its weight code.
_Reading = tuple[Pick, str]


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.lstrip().startswith("#")]
    return any(map(_HEADER.match, lines[:1]))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    untimed: dict[str, None] = {}
    for (line, header), *cards in _blocks(source):
        origin_us = None
        with source.row(line):
            origin_us = minute_us(header[1:5] + header[6:10] + header[11:15].ljust(4))
        if origin_us is None:
            continue
        readings: list[_Reading] = []
        for line, card in cards:
            with source.row(line):
                readings += _reading(line, card, origin_us) if _is_reading(card) else ()
        stations = {pick.station: None for pick, code in readings if code == _DIFFERENCE_ONLY}
        untimed |= stations
        ids = [columns(card, 61, 74) for _, card in cards if card[57:60] + card[79] == "ID:I"]
        yield Event("".join(ids[:1]), _weighted(readings, stations))
    warn_of_untimed(untimed, source)


def _weighted(readings: list[_Reading], untimed: Collection[str]) -> list[Pick]:
    """Most analysts leave the codes blank; the default errors by distance then say more."""
    ranked = any(code in ("0", "1", "2", "3") for _, code in readings)
    picks = []
    for pick, code in readings:
        uncertainty_s, weight = graded(
            _DIFFERENCE_ONLY if pick.station in untimed else code, _SCALE
        )
        picks.append(
            pick._replace(uncertainty_s=uncertainty_s if ranked else math.nan, weight=weight)
        )
    return picks


def _blocks(source: Source) -> Iterator[list[tuple[int, str]]]:
    """Each event's lines, 80 columns wide. It ends at a blank line or the next one's header."""
    block: list[tuple[int, str]] = []
    for line, text in source.lines():
        card = text.ljust(80)
        is_next = len(block) > 1 and card[79] == "1" and _is_reading(block[-1][1])
        if block and (is_next or card.isspace()):
            yield block
            block = []
        if not card.isspace() and not card.lstrip().startswith("#"):
            block.append((line, card))
    if block:
        yield block


def _is_reading(card: str) -> bool:
    return card[79] in " 4" and not card.startswith((" STAT SP", " STAT COM"))


def _reading(line: int, card: str, origin_us: int) -> Iterator[_Reading]:
    """The reading on a line, if it is timed."""
    if card[33] == "." and "." not in card[22:28]:
        station = station_code(card[10:12], card[1:6], card[12:14])
        phase, code, channel = card[16:24], card[24], card[6:9]
        clock, seconds = card[26:30], (32, 37)
    else:
        # A name of more than four letters takes the weight's column and sends it to column 9.
        is_long = card[14] not in " 0123456789" or card[8].isdecimal()
        phase, code = (card[10:18], card[8]) if is_long else (card[10:14], card[14])
        station, channel = station_code("", card[1:6]), card[6:8]
        clock, seconds = card[18:22], (23, 29)
    # A BAZ-P line only adds a direction to the P on another line.
    if (clock.isspace() and not columns(card, *seconds)) or phase.startswith("BAZ-"):
        return
    # 1970-01-01 makes the clock a time of day, which may run past hour 24.
    time_us = origin_us - origin_us % DAY_US + minute_us(f"19700101{clock}")
    if time_us < origin_us - DAY_US // 2:
        time_us += DAY_US
    time_us = after(time_us, fixed(card, *seconds, "second"))
    pick = Pick(line, station, phase.strip(), time_us, channel=channel.strip())
    yield pick, code if code.isdecimal() else ""
