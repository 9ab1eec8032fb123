"""Reading NonLinLoc's picks: NLLOC_OBS files and the phase lists of its .hyp files."""

import math
import re
from collections.abc import Iterator
from urllib.parse import unquote

import pandas as pd

from hypocentre.formats.parsing.fields import after, head_lines, minute_us, number, words
from hypocentre.formats.parsing.pick_lists import Event, Pick, pick_tables
from hypocentre.formats.sources.source import Source

_START = re.compile(r'NLLOC +"|\s*(?:\S+\s+){6}\d{8}\s+\d{1,4}\s+\S+\s+(?:GAU|BOX|FIX|NON)\b')
_LAYOUT = "STATION INSTRUMENT COMPONENT ONSET PHASE MOTION YYYYMMDD HHMM SECONDS GAU ERROR"
# LOCQUAL2ERR marks a reading as unused with an error such as 99999.9.
_UNUSED_ERROR_S = 999.0


def recognise(head: str) -> bool:
    lines = head_lines(re.sub(r"(?m)^(?:#|PUBLIC_ID|PHASE ID).*", "", head))
    return any(map(_START.match, lines[:1]))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    event, in_hyp, in_phases = Event(), False, False
    for line, text in source.lines():
        keyword, rest = [*text.split(maxsplit=1), "", ""][:2]
        ends = keyword in ("", "!END_EVENT", "PUBLIC_ID", "NLLOC") and event.picks and not in_hyp
        if ends or keyword == "END_NLLOC" or (keyword == "NLLOC" and in_hyp):
            yield event
            event, in_hyp = Event(), False
        if keyword == "NLLOC":
            in_hyp, in_phases = True, False
        elif keyword == "PUBLIC_ID":
            if event.id:
                yield event
            event = Event("" if rest.strip() == "None" else unquote(rest.strip()))
        elif keyword in ("PHASE", "END_PHASE", "END_NLLOC"):
            in_phases = keyword == "PHASE"
        elif keyword and keyword[0] not in "#!" and (in_phases or not in_hyp):
            picks = []
            with source.row(line):
                picks.append(_pick(line, text))
            event.add(source, *picks)
    if event.picks or event.id:
        yield event


def _pick(line: int, text: str) -> Pick:
    found = words(re.split(r"\s>(?:\s|$)", text)[0], _LAYOUT)
    station, _, channel, _, phase, _, day, clock, seconds, _, error = found[:11]
    time_us = after(minute_us(day.zfill(8) + clock.zfill(4)), number(seconds, "second"))
    error_s = math.nan if error == "?" else number(error, "error")
    weight = 1.0 if found[14:15] in ([], ["?"]) else number(found[14], "prior weight")
    return Pick(
        line,
        unquote(station),
        "" if phase == "?" else unquote(phase),
        time_us,
        error_s if 0 < error_s < _UNUSED_ERROR_S else math.nan,
        0.0 if error_s >= _UNUSED_ERROR_S else weight,
        "" if channel == "?" else unquote(channel),
    )
