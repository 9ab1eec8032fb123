"""The flat files of a CSS3.0 database (Anderson et al. 1990): arrival, assoc, origin and site.

Naming arrival or assoc reads both, and origin and event too where they lie beside them. Nulls are
-, -1 or -999 and never blank, so rows are split at blanks, which also serves wider variants.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import InputError, counted, warn
from hypocentre.formats.parsing import marks
from hypocentre.formats.parsing.fields import (
    DAY_US,
    SECOND_US,
    head_lines,
    minute_us,
    number,
    optional,
    words,
)
from hypocentre.formats.parsing.lines import Lines, among, line_blocks
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, Origin, Part, named_tables
from hypocentre.formats.parsing.station_lists import Site, site_table, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source
from hypocentre.tables import UNASSOCIATED

_ID, _REAL, _EPOCH = r"\s+-?\d+", r"\s+-?\d*\.\d+", r"\s+-?\d+\.\d{3,5}"
_DAY = r"\s+(?:-1|\d{7})"
_TABLES = {
    "arrival": re.compile(rf"\S+{_EPOCH}(?:{_ID}){{4}}(?:\s+\S+){{3}}(?:{_REAL}){{5}}"),
    "assoc": re.compile(rf"\s*\d+{_ID}(?:\s+\S+){{2}}(?:{_REAL}){{5}}\s+[dnDN-]\s"),
    "origin": re.compile(rf"\s*-?\d*\.\d+(?:{_REAL}){{2}}{_EPOCH}(?:{_ID}){{8}}\s"),
    "site": re.compile(rf"\S+(?:{_DAY}){{2}}(?:{_REAL}){{3}}(?:\s|$)"),
}
_ARRIVAL = "sta time arid jdate stassid chanid chan iphase stype deltim azimuth delaz slow delslo"
_NULL_TIME_S = 9_999_999_999
_EVENT_TYPES = {"eq": "earthquake", "qb": "quarry blast", "ex": "explosion", "me": "explosion"}


def recognise(head: str) -> bool:
    return bool(_table(head))


def _table(head: str) -> str:
    first = head_lines(head)[:1]
    return next((name for name, row in _TABLES.items() if any(map(row.match, first))), "")


def holds(source: Source) -> list[Kind]:
    held: dict[str, list[Kind]] = {"site": ["stations"], "origin": ["origins"]}
    return held.get(_table(source.head), ["picks", "origins"])


def _blocks(source: Source, table: str) -> Iterator[tuple[Lines, Source]]:
    """The rows of a table: the source's own, or those of its sibling, if there is one."""
    if _table(source.head) == table:
        for lines in line_blocks(source):
            yield lines[~lines.matching(r"\s*(?:#|$)")], source
    elif source.path:
        name = source.path.name.removesuffix(".gz")
        stem = name[: name.rfind(".") + 1]
        paths = (source.path.with_name(stem + table + end) for end in ("", ".gz"))
        if path := next((path for path in paths if path.is_file()), None):
            with Source(path, source.options) as sibling:
                if sibling.head.strip() and _table(sibling.head) != table:
                    raise InputError(f"this is no CSS3.0 {table} table", sibling.name)
                yield from _blocks(sibling, table) if sibling.head.strip() else ()


def _gathered(source: Source, table: str, parse: Callable[[Lines], pa.Table]) -> pa.Table | None:
    parts = []
    for lines, owner in _blocks(source, table):
        part = parse(lines)
        parts.append(part.filter(~np.isin(lines.numbers, lines.report(owner))))
    return pa.concat_tables(parts).combine_chunks() if parts else None


def read_stations(source: Source) -> pd.DataFrame:
    lines = source.lines() if _table(source.head) == "site" else ()
    return site_table(station_rows(lines, _site, source), source)


def _site(line: int, text: str) -> Site:
    code, on, off, *place = words(text, "sta ondate offdate lat lon elev")[:6]
    latitude, longitude, km = map(number, place, ("latitude", "longitude", "elevation"))
    elevation_m = km if marks.is_placeholder(km) else round(1000 * km, 6)
    name = text[55:105].strip(" -") if text[54:55] == " " else ""
    # The station was still running on its last day.
    span = _day_us(on, 0), _day_us(off, 1)
    return Site(line, code, latitude, longitude, elevation_m, 0.0, *span, name)


def _day_us(year_and_day: str, later: int) -> int | None:
    year, day = divmod(int(number(year_and_day, "date")), 1000)
    return minute_us(f"{year}01010000") + (day - 1 + later) * DAY_US if 1000 < year < 2200 else None


def read_origins(source: Source) -> pd.DataFrame:
    return origin_table(_preferred(source).values(), source)


def _preferred(source: Source) -> dict[str, Event]:
    """Events by the orid of the origin that the event table prefers, else of their last."""
    prefors = set()
    if source.path and (path := source.path.with_suffix(".event")).is_file():
        with Source(path, source.options) as events:
            rows = (re.match(r"\s*\d+ .{15} +(\d+) ", text) for _, text in events.lines())
            prefors = {row[1] for row in rows if row}
    chosen: dict[str, tuple[str, Event]] = {}
    for lines, owner in _blocks(source, "origin"):
        for line, text in lines:
            with owner.row(line):
                orid, event = _origin(line, text)
                if chosen.get(event.id, ("",))[0] not in prefors:
                    chosen[event.id] = orid, event
    return dict(chosen.values())


def _origin(line: int, text: str) -> tuple[str, Event]:
    found = [*words(text, "lat lon depth time orid evid"), *["-"] * 17]
    time_s = number(found[3], "time")
    time_us = round(time_s * SECOND_US) if abs(time_s) < _NULL_TIME_S else None
    event = Event(found[4] if found[5] == "-1" else found[5])
    event.origin = Origin(line, time_us, *map(optional, found[:3]))
    event.event_type = _EVENT_TYPES.get(found[12], "")
    # Antelope has a field `review` after the type, so the rest is counted from depdp, a decimal.
    depdp = next((at for at in range(13, 16) if re.fullmatch(r"-?\d*\.\d+", found[at])), 13)
    for kind, at in (("Ms", depdp + 4), ("mb", depdp + 2), ("ML", depdp + 6)):
        if "." in found[at] and (size := marks.magnitude(found[at])) > -9:
            event.given_magnitude, event.given_magnitude_type = size, kind
    return found[4], event


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    if "picks" not in holds(source):
        return
    picks = _gathered(source, "arrival", _arrivals)
    if picks is None:
        raise InputError("the times are in the arrival table, which is not beside it", source.name)
    timed = pc.not_equal(picks["time_us"], _NULL_TIME_S)
    if untimed := len(picks) - len(picks := picks.filter(timed)):
        warn(f"left out {counted(untimed, 'arrival')} without a time", source.name)
    links = _gathered(source, "assoc", _links)
    if links is not None:
        yield from named_tables([_associated(picks, links, source)], source)
        return
    warn("there is no assoc table beside the arrivals to group them into events", source.name)
    for table in named_tables([Part([Event()], np.zeros(len(picks), int), picks)], source):
        table.attrs = {}
        yield table.drop(columns="event")


def _arrivals(lines: Lines) -> pa.Table:
    word = lines.words(_ARRIVAL)
    time_s = np.nan_to_num(lines.floats(word(1), "time"))
    time_s = np.where(np.abs(time_s) < _NULL_TIME_S, time_s, _NULL_TIME_S / SECOND_US)
    sizes = {
        name: marks.measured(lines.floats(word(at), name, ["", "-"]))
        for at, name in (
            (9, "uncertainty_s"),
            (11, "backazimuth_error_deg"),
            (12, "slowness_s_deg"),
            (13, "slowness_error_s_deg"),
            (16, "amplitude"),
            (17, "period_s"),
        )
    }
    azimuth_deg = lines.floats(word(10), "azimuth")
    columns = {
        "line": lines.numbers,
        "station": word(0),
        "phase": lines.parsed(word(7), _text, ""),
        "time_us": np.rint(time_s * SECOND_US).astype(np.int64),
        "pick_id": word(2),
        "channel": lines.parsed(word(6), _text, ""),
        "polarity": lines.parsed(word(20), lambda mark: marks.polarity(_text(mark)), ""),
        "onset": lines.parsed(word(22), marks.onset, ""),
        "amplitude_unit": pc.if_else(np.isfinite(sizes["amplitude"]), "nm", ""),
        "backazimuth_deg": np.where(azimuth_deg >= 0, azimuth_deg, np.nan),
    }
    return pa.table(columns | sizes)


def _links(lines: Lines) -> pa.Table:
    word = lines.words("arid orid sta phase belief delta seaz esaz timeres timedef")
    weight = (~among(word(9), "n", "N")).astype(float)
    phase = lines.parsed(word(3), _text, "")
    return pa.table({"arid": word(0), "orid": word(1), "phase": phase, "weight": weight})


def _associated(picks: pa.Table, links: pa.Table, source: Source) -> Part:
    """The arrivals of each event's preferred origin, as it names them; then all the others."""
    events = _preferred(source) or {
        orid: Event(orid) for orid in links["orid"].unique().to_pylist()
    }
    owner = pc.index_in(links["orid"], pa.array(list(events), pa.string())).fill_null(-1).to_numpy()
    rows = pc.index_in(links["arid"], picks["pick_id"].combine_chunks()).fill_null(-1).to_numpy()
    if missing := int(((owner >= 0) & (rows < 0)).sum()):
        warn(f"{counted(missing, 'row')} of the assoc table have no arrival", source.name)
    kept = np.flatnonzero((owner >= 0) & (rows >= 0))
    kept = kept[np.lexsort((rows[kept], owner[kept]))]
    own, links = picks.take(rows[kept]), links.take(kept)
    phase = pc.if_else(pc.equal(links["phase"], ""), own["phase"], links["phase"])
    own = own.drop_columns("phase").append_column("phase", phase)
    loose = picks.filter(~np.isin(np.arange(len(picks)), rows[kept]))
    return Part(
        [*events.values(), *[Event(UNASSOCIATED)] * bool(len(loose))],
        np.concatenate([owner[kept], np.full(len(loose), len(events))]),
        pa.concat_tables(
            [own.append_column("weight", links["weight"]), loose], promote_options="default"
        ),
    )


def _text(word: str) -> str:
    return "" if word == "-" else word
