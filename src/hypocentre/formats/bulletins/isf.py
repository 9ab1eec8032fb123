"""Bulletins in IMS1.0 and in the IASPEI Seismic Format, which extends it (isc.ac.uk/standards)."""

import re
from collections.abc import Iterator

import pandas as pd

from hypocentre.errors import printable
from hypocentre.formats.parsing.fields import DAY_US, after, columns, minute_us
from hypocentre.formats.parsing.pick_lists import Event, Pick, pick_tables
from hypocentre.formats.sources.source import Source

_SIGN = re.compile(
    r"^(?:DATA_TYPE +BULLETIN +(?:IMS|ISF)|Sta +Dist +EvAz +Phase +Time)", re.M | re.I
)
_EVENT = re.compile(r"EVENT +(\S+)", re.I)
_PHASE_HEADER = re.compile(r"Sta +Dist ", re.I)
_ORIGIN = re.compile(r"(\d{4})[/-](\d\d)[/-](\d\d) (\d\d):(\d\d)")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d*)?))?")
# The ISC's pages link event ids and station codes.
_MARKUP = re.compile(r"</?(?:a|b|pre)\b[^<>]*>")


def recognise(head: str) -> bool:
    return bool(_SIGN.search(head))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    event, origin_us, in_phases = None, None, False
    for line, text in source.lines():
        card, picks = _MARKUP.sub("", text), []
        if title := _EVENT.match(card):
            if event and origin_us is not None:
                yield event
            event, origin_us, in_phases = Event(title[1]), None, False
        elif _PHASE_HEADER.match(card):
            event, in_phases = event or Event(), True
        elif card.strip() == "STOP" or card.startswith(("Net ", "Magnitude ", "DATA_TYPE")):
            in_phases = False
        elif origin := _ORIGIN.match(card):
            with source.row(line):
                origin_us = minute_us("".join(origin.groups()))
        elif in_phases and columns(card, 29, 40) and not card.lstrip().startswith("("):
            with source.row(line):
                picks.append(_pick(line, card, origin_us))
        if event:
            event.add(source, *picks)
    if event and origin_us is not None:
        yield event


def _pick(line: int, card: str, origin_us: int | None) -> Pick:
    if origin_us is None:
        raise ValueError("the reading has no origin line before it to give its date")
    if not (clock := _CLOCK.fullmatch(columns(card, 29, 40))):
        raise ValueError(f"the time (columns 29-40) is '{printable(card[28:40])}', not hh:mm:ss")
    hour, minute, seconds = clock.groups("0")
    of_day_us = after(minute_us(f"19700101{hour:0>2}{minute}"), float(seconds))
    # Readings carry no date: take the day that puts them nearest to the origin.
    time_us = of_day_us + round((origin_us - of_day_us) / DAY_US) * DAY_US
    return Pick(line, columns(card, 1, 5), columns(card, 20, 27), time_us)
