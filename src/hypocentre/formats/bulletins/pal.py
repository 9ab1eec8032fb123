"""The phase files of the PAL picker and associator (Zhou and others 2022) and its relatives.

ORIGIN_TIME,LATITUDE,LONGITUDE,DEPTH,MAGNITUDE[,ID]
NET.STA,P_TIME,S_TIME[,AMPLITUDE,...]          with -1 for a time that was not picked
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Integers
from hypocentre.formats.parsing.event_blocks import HEADER, READING, SKIP, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import NUMBER, head_lines, iso_time_us, optional
from hypocentre.formats.parsing.lines import Lines, Texts, among
from hypocentre.formats.parsing.marks import Remarks, magnitude, measured
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.sources.source import Source

_TIME = r"(?:\d{14}(?:\.\d*)?|\d{4}-\d\d-\d\dT[\d:.]+Z?)"
_EVENT = re.compile(rf"{_TIME}(?:, *{NUMBER}){{3}},")
_READING = re.compile(rf"[^,]+(?:,(?:{_TIME}|-1)){{2}}(?:,|$)")
_COMPACT = r"^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)", r"\1-\2-\3T\4:\5:"


def recognise(head: str) -> bool:
    lines = head_lines(head)
    return any(map(_EVENT.match, lines[:1])) and any(map(_READING.match, lines))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return _GRAMMAR.picks(source)


def read_origins(source: Source) -> pd.DataFrame:
    return _GRAMMAR.origins(source)


def _roles(lines: Lines) -> Roles:
    starts = lines.matching(f"{_TIME},")
    return np.select([lines.matching(r"[\s,]*(?:#|$)"), starts], [SKIP, HEADER], READING)


def _header(event: Event, line: int, text: str, _: Remarks) -> None:
    if not _EVENT.match(text):
        raise ValueError("expected ORIGIN_TIME,LATITUDE,LONGITUDE,DEPTH,MAGNITUDE")
    time, *cells = (cell.strip() for cell in text.split(","))
    event.origin = Origin(line, _time_us(time), *map(optional, cells[:3]))
    event.given_magnitude, event.id = magnitude(cells[3]), "".join(cells[4:5])


def _time_us(text: str) -> int:
    return iso_time_us(re.sub(*_COMPACT, text))


def _readings(block: Block) -> Iterator[pa.Table]:
    lines = block.lines
    cell = lines.words("STATION P_TIME S_TIME", ",")
    # The amplitude is measured around the S, in whatever unit the user's gains gave.
    amplitude = measured(Lines(lines.numbers, lines.text).floats(cell(3), "amplitude", [""]))
    is_picked = {wave: ~among(cell(at), "-1", "") for at, wave in enumerate("PS", 1)}
    for at, wave in enumerate("PS", 1):
        columns = {
            "line": lines.numbers,
            "station": cell(0),
            "phase": pa.repeat(wave, len(lines)),
            "time_us": _times_us(
                lines, pc.if_else(is_picked[wave], cell(at), "1970-01-01T00:00:00Z")
            ),
            "amplitude": np.where(is_picked["S"] == (wave == "S"), amplitude, np.nan),
        }
        yield pa.table(columns).filter(is_picked[wave])


def _times_us(lines: Lines, texts: Texts) -> Integers:
    try:
        return np.asarray(texts.cast(pa.timestamp("us", "UTC")).cast(pa.int64()))
    except pa.ArrowInvalid:
        return np.asarray(lines.parsed(texts, _time_us, 0))


_GRAMMAR = Grammar(_roles, _header, _readings)
