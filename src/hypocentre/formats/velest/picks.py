"""VELEST's picks and origins (cnv), packed or a pick a line."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.formats.parsing.event_blocks import END, HEADER, READING, Block, Grammar, Roles
from hypocentre.formats.parsing.fields import NUMBER, minute_us, optional, origin_us, signed
from hypocentre.formats.parsing.lines import Lines, Texts, among, flags
from hypocentre.formats.parsing.marks import Remarks, magnitude
from hypocentre.formats.parsing.phase_cards import grades
from hypocentre.formats.parsing.pick_lists import Event, Origin

EVENT_LINE = re.compile(
    r"((?:\d\d)?[ \d]\d[ \d]\d[ \d]\d) ([ \d]{3}\d) ?( *-?\d*\.\d+)"
    r" +(-?[\d.]+)([NS]) *(-?[\d.]+)([EW]) *(-?[\d.]*) *(-?[\d.]*)"
)
_ONE_PICK = rf"\s*\S+\s+[A-Za-z-]\s+\d\s+{NUMBER}$"
# Stations have four columns, and five or six in later versions.
_NAME_WIDTHS = 4, 5, 6
_MOST_PER_LINE = 40
# The weight 4^-code multiplies the squared residual.
_SCALE = [2.0**code for code in range(4)]
_INTERVAL = "-"


def _roles(lines: Lines) -> Roles:
    closing = lines.matching(r"\s*(?:9999)?\s*$")
    return np.select([closing, lines.matching(EVENT_LINE.pattern)], [END, HEADER], READING)


def _header(event: Event, line: int, card: str, _: Remarks) -> None:
    if match := EVENT_LINE.match(card):
        time_us = origin_us(minute_us(match[1] + match[2]), float(match[3]))
        place = (
            signed(optional(match[4]), match[5], "NS"),
            signed(optional(match[6]), match[7], "EW"),
        )
        event.origin = Origin(line, time_us, *place, optional(match[8]))
        event.id = "".join(re.findall(r"EVID: *(\S+)", card))
        event.given_magnitude = magnitude(match[9])


def _fields(lines: Lines) -> Iterator[tuple[Lines, list[Texts]]]:
    """Lines with the station, phase, weight code and travel time of one of their picks."""
    rest = Lines(lines.numbers, pc.ascii_rtrim_whitespace(lines.text), lines.faults)
    alone = rest.matching(_ONE_PICK)
    word = rest[alone].words("STATION PHASE WEIGHT TIME")
    yield rest[alone], [word(at) for at in range(4)]
    rest = rest[~alone]
    for n in _NAME_WIDTHS:
        pick = rf".{{{n}}}[PSMpsm-][ \d][ \d.-]"
        fits = rest.matching(rf"(?:{pick}{{6}}){{0,{_MOST_PER_LINE}}}{pick}{{4,6}}$")
        packed, rest, at = rest[fits], rest[~fits], 0
        while len(packed := packed[flags(pc.greater(pc.utf8_length(packed.text), at))]):
            spans = (1, n), (n + 1, n + 1), (n + 2, n + 2), (n + 3, n + 8)
            yield packed, [packed.columns(at + first, at + last) for first, last in spans]
            at += n + 8
    message = "expected P or S picks, each as station, phase, weight and travel time, or an event"
    rest.refuse(
        np.ones(len(rest), bool), f"{message} line, like 171008 0232 54.90 16.3850N 95.1750W"
    )


def _readings(block: Block) -> Iterator[pa.Table]:
    found = list(_fields(block.lines))
    lines = Lines.joined([lines for lines, _ in found])
    station, phase, code, seconds = (
        pc.ascii_trim_whitespace(pa.concat_arrays([fields[at] for _, fields in found]))
        for at in range(4)
    )
    owner = block.owner[np.searchsorted(block.lines.numbers, lines.numbers)]
    spread = block._replace(lines=lines, owner=owner)
    time_us, is_read = spread.after_origin(lines.floats(seconds, "travel time"))
    interval = among(phase, _INTERVAL)
    columns = {
        "line": lines.numbers,
        "station": station,
        "phase": lines.parsed(phase, _phase, ""),
        "time_us": time_us,
        **grades(lines, code, _SCALE),
        "sp_only": interval,
    }
    if interval.any():
        # An interval starts at the station's own P if it has one, else at the origin time.
        origins_us = spread.after_origin(np.zeros(len(lines)))[0]
        keys = list(zip(owner.tolist(), station.to_pylist(), strict=True))
        rows = np.flatnonzero(among(phase, "P", "p") & is_read)
        p_us = {keys[row]: time_us[row] for row in rows}
        start_us = origins_us.copy()
        for row in np.flatnonzero(interval):
            start_us[row] = p_us.get(keys[row], origins_us[row])
        starts = {"phase": pa.repeat("P", len(lines)), "time_us": start_us}
        yield pa.table(columns | starts).filter(interval & is_read)
        columns["time_us"] = time_us + start_us - origins_us
    yield pa.table(columns).filter(is_read)


def _phase(letter: str) -> str:
    return {"M": "PmP", _INTERVAL: "S"}.get(letter.upper(), letter.upper())


GRAMMAR = Grammar(_roles, _header, _readings)
