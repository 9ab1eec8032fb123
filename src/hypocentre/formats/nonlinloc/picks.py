"""Reading NonLinLoc's picks and origins: NLLOC_OBS files and .hyp files."""

import math
import re
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Mask
from hypocentre.errors import InputError
from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing.event_blocks import (
    END,
    GAP,
    HEADER,
    NOTE,
    READING,
    SKIP,
    Block,
    Grammar,
    Roles,
)
from hypocentre.formats.parsing.fields import calendar_us, head_lines, minute_us, optional, words
from hypocentre.formats.parsing.lines import Lines, among, flags, joined_by_bars
from hypocentre.formats.parsing.phase_cards import grades
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_READING = r"\s*(?:\S+\s+){6}\d{8}\s+\d{1,4}\s+\S+\s+[A-Z]{3,4}\b"
_START = re.compile(rf'NLLOC +"|{_READING}')
_HEADING = r"[ \t]*(?:PHASE ID|Station_name)\s"
_SPECIAL = rf"\s*(?:$|[#!]|(?:PUBLIC_ID|NLLOC|END_NLLOC|END_PHASE)\b)|{_HEADING}"
_LAYOUT = "STATION INSTRUMENT COMPONENT ONSET PHASE MOTION YYYYMMDD HHMM SECONDS GAU ERROR"
# LOCQUAL2ERR marks a reading as unused with an error such as 99999.9.
_UNUSED_ERROR_S = 999.0
# The errors of QUAL codes are in the control file; its usual ones about double from code to code.
_QUALITY_SCALE = [2.0**code for code in range(4)]
_NOTHING = ("", "?", "nan", "NaN")


def recognise(head: str) -> bool:
    lines = head_lines(re.sub(rf"(?m)^(?:[#!]|PUBLIC_ID|{_HEADING}).*", "", head))
    return any(map(_START.match, lines[:1]))


def holds(source: Source) -> list[Kind]:
    return ["picks", "origins"] if re.search(r'(?m)^NLLOC +"', source.head) else ["picks"]


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return Grammar(_Roles(), _describe, _readings).picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    if re.search(r"(?m)^TRANSFORM +NONE", source.head):
        message = "the origins are in km in a local frame (TRANSFORM NONE), and have no latitudes"
        raise InputError(message, source.name)
    return Grammar(_Roles(), _describe, _readings).origins(source)


class _Roles:
    """What lines are, which depends on the block of a .hyp file and on instructions before them."""

    def __init__(self) -> None:
        self._in_hyp = self._in_phases = self._skip_next = self._ended = False

    def __call__(self, lines: Lines) -> Roles:
        roles = np.full(len(lines), READING)
        special = lines.matching(_SPECIAL)
        words = pc.extract_regex(lines[special].text, r"^\s*(?P<word>#|\S*)").field(0)

        def where(*keywords: str) -> Mask:
            found = special.copy()
            found[special] = among(words, *keywords)
            return found

        roles[special] = SKIP
        in_hyp = _between(where("NLLOC"), where("END_NLLOC"), self._in_hyp)
        in_phases = _between(
            where("PHASE"), where("END_PHASE", "END_NLLOC", "NLLOC"), self._in_phases
        )
        others = in_hyp & ~in_phases & ~special
        roles[others] = np.where(lines[others].matching(r"GEOGRAPHIC\s|QUALITY\s"), NOTE, SKIP)
        # Any line but a reading ends an event. A reading behind a # is still one to NonLinLoc.
        comments = where("#")
        comments[comments] = ~lines[comments].matching(rf"\s*#+{_READING}")
        roles[(where("", "!END_EVENT") | comments) & ~in_hyp] = GAP
        roles[where("PUBLIC_ID")] = np.where(in_hyp, NOTE, HEADER)[where("PUBLIC_ID")]
        roles[where("NLLOC")], roles[where("END_NLLOC")] = HEADER, END
        skips = np.concatenate([[self._skip_next], where("!SKIP_NEXT_LINE")])
        ended = _between(where("!END_FILE") & ~skips[:-1], np.zeros_like(special), self._ended)
        roles[skips[:-1] | ended] = SKIP
        if len(lines):
            self._in_hyp, self._in_phases = in_hyp[-1], in_phases[-1]
            self._skip_next, self._ended = skips[-1], ended[-1]
        return roles


def _between(opens: Mask, closes: Mask, is_open: bool) -> Mask:
    """Which lines are at or after an opening line, and before the next closing one."""
    last = np.maximum.accumulate(np.where(opens | closes, np.arange(len(opens)), -1))
    return np.asarray(np.append(opens, is_open)[last])


def _describe(event: Event, line: int, text: str, remarks: marks.Remarks) -> None:
    keyword, rest = [*text.split(maxsplit=1), "", ""][:2]
    if keyword == "PUBLIC_ID":
        event.id = "" if rest.strip() == "None" else unquote(rest.strip())
    elif keyword == "NLLOC" and '"LOCATED"' not in rest:
        remarks.note("NonLinLoc rejected or gave up its location of this event", [line])
    elif keyword == "GEOGRAPHIC":
        found = words(rest, "OT YEAR MONTH DAY HOUR MINUTE SECOND Lat LAT Long LON Depth DEPTH")
        try:
            time_us = calendar_us(found[1:])
        except ValueError:
            # A location that was given up has no sensible time.
            return
        event.origin = Origin(line, time_us, *map(optional, found[8:13:2]))
    elif keyword == "QUALITY":
        for kind, size in re.findall(r"M(amp|dur)\s+(\S+)", rest)[::-1]:
            if not math.isnan(value := marks.magnitude(size)):
                event.given_magnitude = value
                event.given_magnitude_type = "ML" if kind == "amp" else "Md"


def _readings(block: Block) -> Iterator[pa.Table]:
    whole, remarks = block.lines, block.remarks
    halves = pc.split_pattern(pc.replace_substring(whole.text, "\t", " "), " > ", max_splits=1)
    lines = Lines(whole.numbers, pc.list_element(halves, 0), whole.faults)
    word = lines.words(_LAYOUT)
    start_us = lines.parsed(joined_by_bars(word(6), word(7)), _minute_us, 0)
    seconds = lines.floats(word(8), "second")
    coded = among(word(9), "QUAL")
    error_s = lines.floats(word(10), "error", _NOTHING)
    ranked = grades(lines, pc.if_else(coded, _whole_numbers(word(10)), ""), _QUALITY_SCALE)
    weight = np.nan_to_num(lines.floats(word(14), "prior weight", (*_NOTHING, ">")), nan=1.0)
    # -1 stands for none, as in the fields before it.
    weight = np.where(weight < 0, 1.0, weight) * ranked["weight"]
    stated = (error_s > 0) & (error_s < _UNUSED_ERROR_S)
    is_read = ~marks.is_placeholder(seconds)
    solved = flags(pc.greater(pc.list_value_length(halves), 1))
    solved[solved] = whole[solved].matching(r".*\s>(?:\s+\S+){11}\s+-?[0.]*[1-9]")
    for message, rows in (
        ("QUAL codes 0 to 3 are taken as 0.05, 0.1, 0.2 and 0.4 s, and 4 as unused", coded),
        ("seconds such as 999 are taken for no reading", ~is_read),
        ("the delays of the file's own location are not applied; give its control file", solved),
    ):
        remarks.note(message, lines.numbers[rows])
    lenient = Lines(lines.numbers, lines.text)
    columns = {
        "line": lines.numbers,
        "station": lines.parsed(word(0), unquote, ""),
        "phase": lines.parsed(word(4), _text, ""),
        "time_us": lines.later(start_us, seconds),
        "uncertainty_s": np.where(
            coded, ranked["uncertainty_s"], np.where(stated, error_s, np.nan)
        ),
        "weight": np.where(error_s >= _UNUSED_ERROR_S, 0.0, weight),
        "channel": lines.parsed(word(2), _text, ""),
        "polarity": lines.parsed(word(5), marks.polarity, ""),
        "onset": lines.parsed(word(3), marks.onset, ""),
        # An instrument that starts with * has no absolute time.
        "sp_only": flags(pc.starts_with(word(1), "*")),
        **{
            name: marks.measured(lenient.floats(word(at), name, _NOTHING))
            for at, name in enumerate(("duration_s", "amplitude", "period_s"), 11)
        },
    }
    yield pa.table(columns).filter(is_read)


def _minute_us(day_and_clock: str) -> int:
    day, _, clock = day_and_clock.partition("|")
    return minute_us(day.zfill(8) + clock.zfill(4))


def _whole_numbers(values: pa.Array) -> pa.Array:
    """Codes without the zero decimals that programs give them, as in 1.00e+00."""
    return pc.replace_substring_regex(values, r"\.0*(?:[eE]\+0+)?$", "")


def _text(word: str) -> str:
    return "" if word == "?" else unquote(word)
