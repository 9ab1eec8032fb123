"""The lines of an ISF event that are not readings: title, origins, magnitudes and comments."""

import contextlib
import math
import re
from collections.abc import Sequence

from hypocentre.formats.catalogues.record import GivenMagnitude, GivenOrigin, Record, Summary
from hypocentre.formats.parsing.fields import after, columns, minute_us, number

_TITLE = re.compile(r"EVENT +(\S+) *(.*)", re.I)
_ORIGIN = re.compile(r"(\d{4})[/-](\d\d)[/-](\d\d) (\d\d):(\d\d)")
# By the code's second letter; the first says known, suspected, felt or damaging.
_EVENT_TYPES = {
    **{"e": "earthquake", "r": "rock burst", "i": "induced or triggered event"},
    **{"m": "mining explosion", "h": "chemical explosion", "x": "experimental explosion"},
    **{"n": "nuclear explosion", "s": "landslide"},
}


class IsfRecord(Record):
    """An event's lines, but for its readings."""

    label = "isf"

    def summary(self) -> Summary:
        headers = self.text().decode().split("\n")
        summary = summary_of(headers)
        region = [title[2].strip() for title in map(_TITLE.match, headers[:1]) if title]
        remarks = [card.strip()[1:].removesuffix(")") for card in headers if card[:2] == " ("]
        summary.comments = [text for text in region + remarks if text not in ("", "#PRIME")]
        summary.others["ISF events' earlier residuals, errors and station magnitudes"] = 1
        return summary


def event_id(headers: Sequence[str]) -> str:
    return title[1] if (title := _TITLE.match(headers[0])) else ""


def minute_of(headers: Sequence[str]) -> float:
    """The prime origin's minute, in microseconds since 1970; NaN if no origin has a real date."""
    for card in _origin_lines(headers):
        with contextlib.suppress(ValueError):
            return minute_us(re.sub(r"\D", "", card[:16]))
    return math.nan


def summary_of(headers: Sequence[str]) -> Summary:
    """An event's origins, magnitudes and type."""
    summary, position = Summary(), dict[str, int]()
    for card in _origin_lines(headers):
        code = columns(card, 116, 117).lower()
        if not summary.event_type:
            summary.event_type, summary.suspected = _EVENT_TYPES.get(code[1:], ""), code[:1] == "s"
        place = _number(card, 37, 44), _number(card, 46, 54), _number(card, 72, 76)
        if not math.isnan(place[0] + place[1]):
            position["".join(card[128:].split()[:1])] = len(summary.origins)
            by, rms_s = columns(card, 119, 127), _number(card, 31, 35)
            summary.origins.append(GivenOrigin(_time_us(card), *place, by, rms_s))
    inside = False
    for card in headers:
        if inside and card[:2] != " (" and not math.isnan(value := _number(card, 7, 10)):
            origin = position.get("".join(card[30:].split()[:1]))
            by = columns(card, 21, 29)
            summary.magnitudes.append(GivenMagnitude(value, columns(card, 1, 5), by, origin))
        inside = card.startswith("Magnitude ") or (inside and card[:4].strip() != "Sta")
        inside = inside and bool(card.strip())
    summary.magnitudes.sort(key=lambda magnitude: magnitude.origin != 0)
    return summary


def _origin_lines(headers: Sequence[str]) -> list[str]:
    """The prime one first: that which is marked so, or else the last."""
    cards: list[str] = []
    prime = -1
    for card in headers:
        if _ORIGIN.match(card):
            cards.append(card)
        elif cards and card.lstrip().upper().startswith("(#PRIME"):
            prime = len(cards) - 1
    return [cards.pop(prime), *cards] if cards else []


def _time_us(card: str) -> int | None:
    try:
        seconds = number(columns(card, 18, 22) or "0", "second")
        return after(minute_us(re.sub(r"\D", "", card[:16])), seconds)
    except ValueError:
        return None


def _number(card: str, first: int, last: int) -> float:
    try:
        return number(columns(card, first, last), "")
    except ValueError:
        return math.nan
