"""The lists of events that hypoDD and tomoDD read (event.dat) and write (.loc and .reloc)."""

import re
from collections.abc import Iterator

from hypocentre.errors import warn
from hypocentre.formats.parsing.fields import (
    NUMBER,
    calendar_us,
    minute_us,
    number,
    origin_us,
    words,
)
from hypocentre.formats.parsing.marks import magnitude
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.sources.source import Source

_RESULT = re.compile(rf"\s*\d+(?:\s+{NUMBER}){{3}}(?:\s+\S+){{6}}\s+\d{{4}}(?:\s+\d\d?){{4}}\s")
# The date and the time are whole numbers, YYYYMMDD and HHMMSSSS, so they lose any leading zeros.
_START = re.compile(
    rf"\s*(?:(?:19|20)\d{{6}}|\d{{3,6}})\s+\d{{1,8}}(?:\s+-?\d*\.\d*){{2}}\s+{NUMBER}"
    r"(?:\s+\S+){4}\s+\d+(?:\s+\S+){0,3}\s*$"
)
_RESULT_WORDS = "ID LAT LON DEPTH X Y Z EX EY EZ YR MO DY HR MI SC MAG"
_SECONDS = _RESULT_WORDS.split().index("SC")


def is_row(text: str) -> bool:
    """Whether a line is an event of either list."""
    return bool(_RESULT.match(text) or _START.match(text))


def events(source: Source) -> Iterator[Event]:
    """The events of a list, each with its origin and magnitude."""
    rows = [row for row in source.lines() if row[1].strip() and not row[1].startswith(("#", "*"))]
    is_start = 2 * sum(bool(_START.match(text)) for _, text in rows[:20]) >= len(rows[:20])
    per_second = 1 if is_start else _counts_per_second(rows, source)
    for line, text in rows:
        with source.row(line):
            yield _starting(line, text) if is_start else _resulting(line, text, per_second)


def _starting(line: int, text: str) -> Event:
    day, clock, *place, size, _, _, _, name = words(
        text, "DATE TIME LAT LON DEPTH MAG EH EZ RMS ID"
    )[:10]
    clock = clock.zfill(8)
    time_us = origin_us(minute_us(day.zfill(6) + clock[:4]), number(clock[4:], "time") / 100)
    return _event(name, size, line, time_us, place)


def _resulting(line: int, text: str, per_second: int) -> Event:
    found = words(text, _RESULT_WORDS)
    seconds = number(found[_SECONDS], "second") / per_second
    time_us = calendar_us([*found[_SECONDS - 5 : _SECONDS], str(seconds)])
    return _event(found[0], found[_SECONDS + 1], line, time_us, found[1:4])


def _event(name: str, size: str, line: int, time_us: int, place: list[str]) -> Event:
    origin = Origin(line, time_us, *map(number, place, ("latitude", "longitude", "depth")))
    return Event(name, given_magnitude=magnitude(size), origin=origin)


def _counts_per_second(rows: list[tuple[int, str]], source: Source) -> int:
    """hypoDD writes its seconds with a decimal point, and tomoDD's .loc as whole hundredths."""
    cells = [cell for _, text in rows for cell in text.split()[_SECONDS : _SECONDS + 1]]
    if not all(cell.isdecimal() and len(cell) < 6 for cell in cells):
        return 1
    if 0 < max(map(int, cells), default=0) <= 60:
        warn("the seconds are taken as whole ones, not as tomoDD's hundredths", source.name)
        return 1
    return 100
