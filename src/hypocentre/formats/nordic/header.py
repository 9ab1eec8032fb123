"""The lines of a Nordic event that are not readings (SEISAN manual, appendix A)."""

import contextlib
import math
from collections.abc import Sequence

from hypocentre.formats.catalogues.record import GivenMagnitude, GivenOrigin, Record, Summary
from hypocentre.formats.parsing.fields import after, columns, fixed, minute_us

# The agency of our own origins and magnitudes.
AGENCY = "HYC"
# Starts a comment that holds an event's id, for which the type I line has only 14 columns.
ID_COMMENT = " EVENT ID: "
MAGNITUDE_TYPES = {
    **{"L": "ML", "l": "Ml", "b": "mb", "B": "mB", "s": "Ms", "S": "MS"},
    **{"W": "MW", "w": "Mw", "C": "Mc", "G": "MbLg", "N": "MN", "n": "Mn"},
}
EVENT_TYPES = {
    **{"Q": "earthquake", "E": "explosion", "P": "explosion", "V": "volcanic event"},
    **{"L": "landslide", "X": "landslide", "I": "induced or triggered event"},
    **{"S": "acoustic noise", "C": "ice quake", "G": "ice quake", "O": "other event"},
}
_HEADINGS = (" STAT SP", " STAT COM")


class NordicRecord(Record):
    """An event's lines as UTF-8; `encoding` is the file's, in which columns are bytes."""

    label = "nordic"
    encoding: str

    def cards(self) -> list[str]:
        return self.text().decode().split("\n")

    def summary(self) -> Summary:
        cards = self.cards()
        headers = [card for at, card in enumerate(cards) if kind_of(card, at) != "4"]
        summary = summary_of(headers)
        summary.comments = [
            card[:79].strip() if kind == "3" else card.strip()
            for at, card in enumerate(headers)
            if (kind := kind_of(card, at)) not in "1H7I" and not card.startswith(ID_COMMENT)
        ]
        has_readings = len(headers) < len(cards)
        summary.others["Nordic events' earlier residuals, operators and modes"] = has_readings
        return summary


def kind_of(card: str, position: int = 1) -> str:
    """A line's type, which is in column 80. That of an event's first line may be left blank."""
    if position == 0:
        return "1"
    if card.startswith(_HEADINGS):
        return "7"
    if card.lstrip().startswith("#"):
        return "3"
    # SEISAN counts bytes, so a line of UTF-8 has fewer letters than columns.
    if len(card) < 80 and len(card.encode()) == 80:
        return card[-1].strip() or "4"
    return card[79:80].strip() or "4"


def minute_of(card: str) -> int:
    """The minute of a type 1 or H line, in microseconds since 1970."""
    year = columns(card, 2, 5)
    return minute_us(year.zfill(2) + card[6:10].ljust(4) + card[11:15].ljust(4))


def event_id(headers: Sequence[str]) -> str:
    if own := [card[len(ID_COMMENT) : 79] for card in headers if card.startswith(ID_COMMENT)]:
        return "".join(own).rstrip()
    stamps = (columns(card, 61, 74) for card in headers if card[57:60] + card[79:80] == "ID:I")
    return next(stamps, "")


def summary_of(headers: Sequence[str]) -> Summary:
    """The origins, magnitudes and type on an event's lines. The first origin is the main one."""
    code = columns(headers[0], 23, 23).upper()
    summary = Summary(event_type=EVENT_TYPES.get(code, ""), suspected=code == "P")
    for at, card in enumerate(headers):
        if kind_of(card, at) != "1":
            continue
        agency = columns(card, 46, 48)
        place = _number(card, 24, 30, 3), _number(card, 31, 38, 3), _number(card, 39, 43, 1)
        if not math.isnan(place[0] + place[1]):
            origin = GivenOrigin(_time_us(card, 20), *place, agency, _number(card, 52, 55))
            summary.origins.append(origin)
        # A line without a place only has room for more magnitudes.
        own = [n for n, origin in enumerate(summary.origins) if origin.agency == agency]
        for first in (56, 64, 72):
            if not math.isnan(value := _number(card, first, first + 3, 1)):
                kind = MAGNITUDE_TYPES.get(letter := columns(card, first + 4, first + 4), letter)
                by = columns(card, first + 5, first + 7)
                summary.magnitudes.append(GivenMagnitude(value, kind, by, own[-1] if own else None))
    summary.magnitudes.sort(key=lambda magnitude: magnitude.agency == AGENCY)
    refined: set[int] = set()
    for card in headers:
        if kind_of(card) == "H":
            _refine(summary.origins, card, refined)
    return summary


def _refine(origins: list[GivenOrigin], card: str, done: set[int]) -> None:
    """A type H line has more digits for its agency's origin; without an agency, the main one."""
    agency = columns(card, 61, 63)
    place = _number(card, 24, 32), _number(card, 34, 43), _number(card, 45, 52)
    for at, origin in enumerate(origins):
        is_same = abs(place[0] - origin.latitude) + abs(place[1] - origin.longitude) < 0.0021
        if is_same and agency in ("", origin.agency) and at not in done:
            depth_km = origin.depth_km if math.isnan(place[2]) else place[2]
            rms_s = origin.rms_s if math.isnan(_number(card, 54, 59)) else _number(card, 54, 59)
            time_us = origin.time_us and _time_us(card, 22)
            origins[at] = GivenOrigin(time_us, *place[:2], depth_km, origin.agency, rms_s)
            done.add(at)
            return


def _time_us(card: str, last: int) -> int | None:
    # We leave the seconds blank where no clock gave an origin time.
    if columns(card, 17, last) or columns(card, 46, 48) != AGENCY:
        with contextlib.suppress(ValueError):
            return after(minute_of(card), fixed(card, 17, last, "second"))
    return None


def _number(card: str, first: int, last: int, decimals: int = 0) -> float:
    try:
        return fixed(card, first, last, "", decimals) if columns(card, first, last) else math.nan
    except ValueError:
        return math.nan
