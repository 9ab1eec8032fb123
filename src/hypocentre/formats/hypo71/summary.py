"""HYPO71's summary lines, also with the four-digit years and the ids that HYPOINVERSE adds."""

import re
from collections.abc import Iterator

import pandas as pd

from hypocentre.formats.parsing.fields import (
    columns,
    fixed,
    head_lines,
    minute_us,
    origin_us,
    sexagesimal,
)
from hypocentre.formats.parsing.marks import Remarks, magnitude, magnitude_type
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.sources.source import Source

_SUMMARY = re.compile(
    r"(\d\d)?([ \d]{5}\d [ \d]{3}\d[ \d-]{3}\.\d\d[ \d]{2}\d[-NnSs ][ \d]{2}\.\d\d"
    r"[ \d]{3}\d[-EeWw ][ \d]{2}\.\d\d.*)"
)
_HEADING = re.compile(r"\s*DATE\s+ORIGIN\s+LAT\s*([NS]?)\s+LONG?\s*([EW]?)", re.I)
# SEISAN's hypsum.out leaves east blank. It is known by the covariances that end its lines.
_SEISAN = re.compile(r"\b(?:Erx|Cvxy)\b|(?:\.\d+E[-+]\d\d.*){3}")
_BLANK_SIDE = "a blank hemisphere is taken as west, as in HYPO71; if it is east, write E"


def recognise(head: str) -> bool:
    return any(map(_SUMMARY.match, head_lines(head)[:2]))


def read_origins(source: Source) -> pd.DataFrame:
    return origin_table(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    # HYPO71 itself writes a dash in each angle, and the hemispheres in its heading.
    sides, remarks = ("N", ""), Remarks()
    for line, text in source.lines():
        if heading := _HEADING.match(text):
            seisan_side = "E" if _SEISAN.search(text) else ""
            sides = heading[1].upper() or "N", heading[2].upper() or seisan_side
        elif text.strip() and not text.startswith("#"):
            side = sides[1] or ("E" if _SEISAN.search(text) else "")
            # HYPOINVERSE, which has years of four digits, means west by a blank.
            if not side and (card := _SUMMARY.match(text)) and not card[1] and card[2][30] == " ":
                remarks.note(_BLANK_SIDE, [line])
            with source.row(line):
                yield _event(line, text, (sides[0], side or "W"))
    remarks.warn(source)


def _event(line: int, text: str, sides: tuple[str, str]) -> Event:
    if not (match := _SUMMARY.match(text)):
        raise ValueError("expected a summary line, like 691005 1112 58.41 38-28.55 122-41.94  3.85")
    century, card = match[1] or "", match[2]
    time_us = origin_us(minute_us(century + card[:6] + card[7:11]), fixed(card, 12, 17, "second"))
    latitude = sexagesimal(fixed(card, 18, 20, "latitude"), fixed(card, 22, 26, "latitude"))
    longitude = sexagesimal(fixed(card, 27, 30, "longitude"), fixed(card, 32, 36, "longitude"))
    south = (card[20].strip(" -").upper() or sides[0]) == "S"
    west = (card[30].strip(" -").upper() or sides[1]) == "W"
    place = -latitude if south else latitude, -longitude if west else longitude
    size = magnitude(columns(card, 46, 50))
    # A fixed depth has * where HYPOINVERSE names the magnitude.
    letter = card[44:45] if card[44:45].isalpha() and size == size else ""
    number = columns(card, 82, 91)
    return Event(
        number.lstrip("0") if number.isdecimal() else "",
        given_magnitude=size,
        given_magnitude_type=magnitude_type(letter),
        origin=Origin(line, time_us, *place, fixed(card, 37, 43, "depth", decimals=2)),
    )
