"""Pyrocko's marker and basic station files (pyrocko.org/docs/current/formats)."""

import math
import re
import shlex
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from hypocentre.formats.parsing.fields import (
    NUMBER,
    SECOND_US,
    head_lines,
    iso_time_us,
    number,
    optional,
    words,
)
from hypocentre.formats.parsing.marks import Remarks
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, Origin, Pick, pick_tables
from hypocentre.formats.parsing.station_lists import Site, site_table, station_code, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source
from hypocentre.tables import UNASSOCIATED

_MARKERS = re.compile(r"# Snuffler Markers File|(?:phase|event): +\d{4}-\d\d-\d\d ")
_STATION = re.compile(rf"\s*[\w-]*\.[\w-]+\.[\w-]*(?:\s+{NUMBER}){{4}}(?:\s|$)")
_CHANNEL = re.compile(rf"\s*\w+(?:\s+(?:{NUMBER}|(?i:nan|none))){{3}}\s*$")
_DATE = re.compile(r"\d{4}-\d\d-\d\d$")
_POLARITIES = {"1": "up", "+1": "up", "-1": "down"}


def recognise(head: str) -> bool:
    return bool(_kinds(head))


def holds(source: Source) -> list[Kind]:
    return _kinds(source.head) or ["picks", "origins"]


def _kinds(head: str) -> list[Kind]:
    lines = head_lines(head)
    if any(map(_MARKERS.match, lines[:1])):
        return ["picks", "origins"]
    lines = [line for line in lines if not line.startswith("#")]
    return ["stations"] if any(map(_STATION.match, lines[:1])) else []


def read_stations(source: Source) -> pd.DataFrame:
    lines = source.lines() if "stations" in holds(source) else ()
    rows = (row for row in lines if not _CHANNEL.match(row[1]))
    return site_table(station_rows(rows, _site, source), source)


def _site(line: int, text: str) -> Site:
    code, *found = words(text, "NET.STA.LOC LATITUDE LONGITUDE ELEVATION DEPTH")
    latitude, longitude, elevation_m, depth_m = (
        number(word, what)
        for word, what in zip(found, ("latitude", "longitude", "elevation", "depth"), strict=False)
    )
    name = " ".join(found[4:])
    return Site(line, _code(code)[0], latitude, longitude, elevation_m, depth_m, name=name)


def _code(dotted: str) -> tuple[str, str]:
    """The station's code and the channel."""
    if dotted.count(".") < 2:
        raise ValueError("the code must have the dots of NET.STA.LOC, even if parts are empty")
    network, station, location, channel, *_ = [*dotted.split("."), ""]
    return station_code(network, station, location), channel.strip("*")


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    events = _events(source)
    if [event.id for event in events] != [UNASSOCIATED]:
        return pick_tables(events, source)
    # As in a table without an event column, the times tell whether these are one event.
    (table,) = pick_tables(events, source)
    table.attrs = {}
    return iter([table.drop(columns="event")])


def read_origins(source: Source) -> pd.DataFrame:
    return origin_table(_events(source), source)


def _events(source: Source) -> list[Event]:
    """Markers name their event by a hash, in any order, so the file is held whole."""
    events: dict[str, Event] = {}
    remarks = Remarks()
    for line, text in source.lines() if "picks" in holds(source) else ():
        key, picks = UNASSOCIATED, []
        with source.row(line):
            if text.startswith("event:"):
                key, event = _event(line, text)
                event.picks = events[key].picks if key in events else []
                events[key] = event
            elif text.startswith("phase:"):
                key, pick = _pick(line, text)
                picks.append(pick)
            elif text.strip() and not text.startswith("#"):
                remarks.note("a marker that is no phase or event is left out", [line])
        if picks:
            events.setdefault(key, Event(key)).picks += picks
    remarks.warn(source)
    names = Counter(event.id for event in events.values())
    for key, event in events.items():
        event.id = event.id if names[event.id] == 1 else key
    return list(events.values())


def _event(line: int, text: str) -> tuple[str, Event]:
    words(text, "event: DATE TIME KIND HASH LATITUDE LONGITUDE DEPTH MAGNITUDE")
    _, day, clock, _, key, *found = text.split(maxsplit=9)
    latitude, longitude, depth_m, size = map(optional, found[:4])
    try:
        name = "".join(shlex.split("".join(found[4:]))[1:2])
    except ValueError:
        name = ""
    origin = Origin(line, iso_time_us(f"{day} {clock}"), latitude, longitude, depth_m / 1000)
    key = f"line {line}" if key == "None" else key
    name = key if name in ("", "None", "Event") else name
    return key, Event(name, given_magnitude=size, origin=origin)


def _pick(line: int, text: str) -> tuple[str, Pick]:
    _, day, clock, *found = words(text, "phase: DATE TIME KIND CODES HASH DATE TIME PHASE POLARITY")
    time_us, uncertainty_s = iso_time_us(f"{day} {clock}"), math.nan
    if _DATE.match(found[0]):
        # A span is its middle, give or take half its length.
        half_us = abs(iso_time_us(f"{found[0]} {found[1]}") - time_us) // 2
        time_us, uncertainty_s = time_us + half_us, half_us / SECOND_US or math.nan
        found = words(" ".join(found[3:]), "KIND CODES HASH DATE TIME PHASE POLARITY")
    _, codes, key, _, _, phase, motion, *_ = found
    station, channel = _code(codes.split(",")[0])
    name = "" if phase == "None" else phase.strip("'\"")
    pick = Pick(line, station, name, time_us, uncertainty_s, channel=channel)
    key = UNASSOCIATED if key == "None" else key
    return key, pick._replace(polarity=_POLARITIES.get(motion, ""))
