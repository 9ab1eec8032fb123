"""Numbers, dates and angles as the field's text formats write them.

Columns count from 1 and include both ends, as in the formats' manuals. A field that cannot be
read raises `ValueError`, which `Source.row` turns into a message with the line number.
"""

import datetime
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice

from hypocentre.errors import printable

SECOND_US = 1_000_000
DAY_US = 86_400 * SECOND_US
# A two-digit year is one of the hundred years from this one.
FIRST_SHORT_YEAR = 1950
# Month, day, hour and minute in two columns each, padded with blanks or zeros.
MONTH_TO_MINUTE = r"[ 01]\d[ 0-3]\d[ 0-2][ \d][ 0-6][ \d]"
# A run of digits must match in only one way, or a line of long numbers takes seconds to reject.
NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"

LONGEST_OFFSET_S = 1e6

_EPOCH = datetime.date(1970, 1, 1)
_TIME = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d(?:\.\d*)?))?(?:Z|([-+])(\d\d):?(\d\d))?"
)


def head_lines(head: str) -> list[str]:
    """The first few lines that are not blank, cut short: enough to recognise a format by."""
    lines = head.split("\n")
    # The last line may be cut, and is used only in a file too short to have been.
    whole = lines[:-1] if len(head) > 10_000 else lines
    return list(islice((line[:200].rstrip() for line in whole if line.strip()), 60))


def columns(line: str, first: int, last: int) -> str:
    """The text in some columns, without the blanks around it."""
    return line[first - 1 : last].strip()


def number(text: str, what: str) -> float:
    """A finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        found = f"'{printable(text[:40])}', not a number" if text.strip() else "missing"
        raise ValueError(f"the {what} is {found}")
    return value


def optional(text: str) -> float:
    """A number that nothing depends on: NaN if it is missing or unreadable."""
    try:
        return number(text, "")
    except ValueError:
        return math.nan


def fixed(line: str, first: int, last: int, what: str, decimals: int = 0) -> float:
    """A number as Fortran reads it: blank is zero, and without a point `decimals` are implied."""
    text = line[first - 1 : last].strip()
    if text.isdecimal() and len(text) < 20:
        return int(text) / 10.0**decimals
    value = number(text or "0", f"{what} (columns {first}-{last})")
    return value if "." in text else value / 10.0**decimals


def delay_s(line: str, first: int, last: int) -> float:
    """A station's delay, in columns that hand-made lists fill with names and stray digits too."""
    text = line[first - 1 : last]
    if found := re.search(r"[-+]?\d+\.\d*|[-+]?\.\d+", text):
        has_sign = not found.start() and line[first - 2] == "-" and text[0] not in "-+"
        return -float(found[0]) if has_sign else float(found[0])
    # Without a point two decimals are implied, if the digits end with the field.
    return int(text) / 100 if re.fullmatch(r" +-?\d+", text.ljust(last - first + 1)) else 0.0


def words(line: str, layout: str) -> list[str]:
    """The words of a line, of which there must be at least as many as in `layout`."""
    found = line.split()
    if len(found) <= layout.count(" "):
        raise ValueError(f"expected {layout}")
    return found


@lru_cache(maxsize=256)
def minute_us(digits: str) -> int:
    """Microseconds since 1970 at YYYYMMDDhhmm or YYMMDDhhmm, padded with blanks or zeros.

    Hours and minutes may overflow into the next day or hour.
    """
    filled = digits.replace(" ", "0")
    try:
        if len(filled) not in (10, 12) or not filled.isdecimal():
            raise ValueError
        year = int(filled[:-8])
        month, day, hour, minute = (int(filled[-8:][at : at + 2]) for at in (0, 2, 4, 6))
        if len(filled) == 10:
            year = FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
        days = (datetime.date(year, month, day) - _EPOCH).days
        if hour > 48 or minute > 60 or year < 1000:
            raise ValueError
    except ValueError:
        raise ValueError(f"'{printable(digits[:40])}' is not a date, hour and minute") from None
    return days * DAY_US + (hour * 60 + minute) * 60 * SECOND_US


def after(time_us: int, seconds: float) -> int:
    """A time some seconds later."""
    if abs(seconds) > LONGEST_OFFSET_S:
        raise ValueError(f"{seconds:g} s is too long for a travel time or the seconds of a minute")
    return time_us + round(seconds * SECOND_US)


def origin_us(start_us: int, seconds: float) -> int:
    """An origin time from its minute and its seconds.

    Programs add a correction to the seconds without carrying it into the minute, so they may run a
    minute over or under. After 00:00 they may count through the day. Any others are misread.
    """
    if not -60 <= seconds < (120 if start_us % DAY_US else DAY_US / SECOND_US + 120):
        raise ValueError(f"the origin time cannot have {seconds:g} seconds")
    return after(start_us, seconds)


def calendar_us(parts: Sequence[str]) -> int:
    """An origin time from its year, month, day, hour, minute and second."""
    start_us = minute_us("".join(part.zfill(2) for part in parts[:5]))
    return origin_us(start_us, number(parts[5], "second"))


def iso_time_us(text: str) -> int:
    """Microseconds since 1970 at an ISO 8601 time, which is UTC unless it says otherwise."""
    if not (match := _TIME.fullmatch(text.strip())):
        raise ValueError(f"the time '{printable(text[:40])}' is not like 2016-10-14T00:00:10.49Z")
    *minute, seconds, sign, hours, minutes = match.groups("00")
    zone_s = (int(hours) * 60 + int(minutes)) * (-60 if sign == "-" else 60)
    return after(minute_us("".join(minute)), float(seconds) - zone_s)


def signed(degrees: float, letter: str, hemispheres: str) -> float:
    """An angle with its hemisphere's sign; `hemispheres` is "NS" or "EW"."""
    if len(letter) != 1 or letter.upper() not in hemispheres:
        raise ValueError(f"the hemisphere is '{printable(letter)}', not {' or '.join(hemispheres)}")
    return degrees if letter.upper() == hemispheres[0] else -degrees


def sexagesimal(degrees: float, minutes: float, seconds: float = 0) -> float:
    """Decimal degrees, without the noise of division; the sign is that of `degrees`."""
    if not (0 <= minutes <= 60 and 0 <= seconds <= 60):
        raise ValueError("minutes and seconds of arc must be from 0 to 60; check the columns")
    return math.copysign(round(abs(degrees) + minutes / 60 + seconds / 3600, 8), degrees)


def card_position(
    line: str, starts: tuple[int, int], width: int, decimals: int, gap: int = 0, side: str = "W"
) -> tuple[float, float]:
    """Latitude and longitude on a station card, where blank hemispheres are north and `side`.

    Each has degrees (2 and 3 columns, from `starts`), `gap` blanks, minutes (`width` columns,
    with `decimals` implied) and a hemisphere letter.
    """

    def angle(what: str, start: int, digits: int, hemispheres: str, blank: str) -> float:
        first = start + digits + gap
        if not columns(line, start, first + width - 1):
            raise ValueError(f"the {what} (columns {start}-{first + width - 1}) is missing")
        degrees = fixed(line, start, start + digits - 1, what)
        minutes = fixed(line, first, first + width - 1, what, decimals)
        letter = columns(line, first + width, first + width) or blank
        return signed(sexagesimal(degrees, minutes), letter, hemispheres)

    return angle("latitude", starts[0], 2, "NS", "N"), angle("longitude", starts[1], 3, "EW", side)


def mostly(pattern: re.Pattern[str], lines: Sequence[str]) -> bool:
    """Whether a list starts with a matching line, or with a heading or two and then such lines."""
    hits = [bool(pattern.match(line)) for line in lines[:12]]
    return any(hits[:1]) or 2 * sum(hits) >= len(hits) > 0
