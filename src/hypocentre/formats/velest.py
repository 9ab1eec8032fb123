"""VELEST's picks (cnv), stations and models (Kissling 1995, VELEST user's guide 3.1)."""

import re
from collections.abc import Iterator
from itertools import islice

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.parsing.fields import (
    NUMBER,
    after,
    columns,
    fixed,
    head_lines,
    minute_us,
    number,
    signed,
    words,
)
from hypocentre.formats.parsing.layer_lists import Layer, layer_table
from hypocentre.formats.parsing.pick_lists import Event, Pick, graded, pick_tables
from hypocentre.formats.parsing.station_lists import Site, site_table, station_code, warn_of_delays
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_HEADER = re.compile(
    r"((?:\d\d)?[ \d]\d[ \d]\d[ \d]\d) ([ \d]{3}\d) ?( *-?\d*\.\d+) +-?[\d.]+[NS] *-?[\d.]+[EW]"
)
_ONE_PICK = re.compile(rf"\s*(\S+)\s+([A-Za-z])\s+(\d)\s+({NUMBER})\s*")
# Stations have four columns, and five or six in later versions.
_PACKED_PICKS = {
    n + 8: re.compile(rf"(.{{{n}}})([PSMpsm])([ \d])([ \d.-]{{4,6}})") for n in (4, 5, 6)
}
_FORMAT = re.compile(r"\s*\(\s*a\d\s*,(?:\s*\dx\s*,)?\s*f\d", re.I)
_DESCRIPTOR = re.compile(r"(\d{0,2})([afix])(\d{0,2})(?:\.(\d))?")
_COUNT = re.compile(r"\s*(\d{1,3})(?:\s+[^\s\d.-].*|\s*)")
_LAYER = re.compile(rf"\s*\d+\.\d*\s+{NUMBER}(?:\s+{NUMBER}|\s*$)")
# The weight 4^-code multiplies the squared residual.
_SCALE = [2.0**code for code in range(4)]


def recognise(head: str) -> bool:
    return bool(_kinds(head))


def holds(source: Source) -> list[Kind]:
    return _kinds(source.head) or ["picks", "stations", "model"]


def _kinds(head: str) -> list[Kind]:
    first, second, third, *_ = [*head_lines(head), "", "", ""]
    if _HEADER.match(first):
        return ["picks"]
    if _FORMAT.match(first):
        return ["stations"]
    pairs = (first, second), (second, third)
    return ["model"] if any(_COUNT.fullmatch(a) and _LAYER.match(b) for a, b in pairs) else []


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_tables(_events(source) if "picks" in holds(source) else (), source)


def _events(source: Source) -> Iterator[Event]:
    event, origin_us = None, 0
    for line, card in source.lines():
        header, picks = _HEADER.match(card), []
        if header or card.strip() in ("", "9999"):
            if event:
                yield event
            event = None
        with source.row(line):
            if header:
                origin_us = after(minute_us(header[1] + header[2]), float(header[3]))
                event = Event("".join(re.findall(r"EVID: *(\S+)", card)))
            elif event:
                picks = [_pick(line, *fields, origin_us) for fields in _readings(card.rstrip())]
            elif card.strip() not in ("", "9999"):
                raise ValueError("expected an event line, like 171008 0232 54.90 16.3850N 95.1750W")
        if event:
            event.add(source, *picks)
    if event:
        yield event


def _readings(card: str) -> list[tuple[str, str, str, str]]:
    matches = [_ONE_PICK.fullmatch(card)]
    for width, pattern in _PACKED_PICKS.items():
        if not all(matches):
            matches = [
                pattern.fullmatch(card[at : at + width]) for at in range(0, len(card), width)
            ]
    if not all(matches):
        raise ValueError("expected P or S picks, each as station, phase, weight and travel time")
    return [(match[1], match[2], match[3], match[4]) for match in matches if match]


def _pick(line: int, station: str, phase: str, code: str, seconds: str, origin_us: int) -> Pick:
    time_us = after(origin_us, number(seconds, "travel time"))
    name = "PmP" if phase.upper() == "M" else phase.upper()
    return Pick(line, station.strip(), name, time_us, *graded(code, _SCALE))


def read_stations(source: Source) -> pd.DataFrame:
    if "stations" not in holds(source):
        return pd.DataFrame()
    cards = ((line, card) for line, card in source.lines() if card.strip())
    line, statement = next(cards)
    spans = _spans(statement)
    if len(spans) < 6:
        message = "expected a Fortran format, like (a4,f7.4,a1,1x,f8.4,a1,1x,i4)"
        raise InputError(message, source.name, line)
    sites, delayed = [], []
    for line, card in cards:
        with source.row(line):
            sites.append(_site(line, card, spans))
            if any(re.search("[1-9]", columns(card, *span[:2])) for span in spans[8:10]):
                delayed.append(sites[-1].station)
    warn_of_delays(delayed, source)
    return site_table(sites)


def _spans(statement: str) -> list[tuple[int, int, int]]:
    """First column, last column and implied decimals of each field of a Fortran format."""
    spans, end = [], 0
    for repeat, letter, width, decimals in _DESCRIPTOR.findall(statement.lower()[:200]):
        for _ in range(int(repeat or 1)):
            start, end = end + 1, end + int(width or 1)
            if letter != "x":
                spans.append((start, end, int(decimals or 0)))
    return spans


def _site(line: int, card: str, spans: list[tuple[int, int, int]]) -> Site:
    def text(field: int) -> str:
        return columns(card, *spans[field][:2])

    def value(field: int, what: str) -> float:
        first, last, decimals = spans[field]
        return fixed(card, first, last, what, decimals)

    latitude = signed(value(1, "latitude"), text(2), "NS")
    longitude = signed(value(3, "longitude"), text(4), "EW")
    return Site(line, station_code("", text(0)), latitude, longitude, value(5, "elevation"))


def read_model(source: Source) -> pd.DataFrame:
    if "model" not in holds(source):
        return pd.DataFrame()
    cards = ((line, card) for line, card in source.lines() if card.strip())
    # A block is a count and that many layers. Other lines are titles.
    blocks = [
        _block(list(islice(cards, int(count[1]))), int(count[1]), line, source)
        for line, card in cards
        if (count := _count(line, card, source))
    ]
    if len(blocks) > 2:
        message = f"there are {len(blocks)} models; keep one for P and one for S"
        raise InputError(message, source.name)
    return layer_table(_merged(*blocks) if len(blocks) == 2 else next(iter(blocks), []))


def _count(line: int, card: str, source: Source) -> re.Match[str] | None:
    if _LAYER.match(card[:200]):
        raise InputError("there are more layers than the count above them", source.name, line)
    return _COUNT.fullmatch(card)


def _block(cards: list[tuple[int, str]], count: int, start: int, source: Source) -> list[Layer]:
    if len(cards) < count or not count:
        message = f"{count} layers are announced but {len(cards)} follow; correct the count"
        raise InputError(message, source.name, start)
    layers: list[Layer] = []
    for line, card in cards:
        with source.row(line):
            velocity, depth, *_ = words(card, "VELOCITY DEPTH")
            layer = Layer(line, number(depth, "depth"), number(velocity, "velocity"))
            if layers and layer.depth_km <= layers[-1].depth_km:
                raise ValueError("the layer is not deeper than the one before it")
            layers.append(layer)
    return layers


def _merged(p_layers: list[Layer], s_layers: list[Layer]) -> list[Layer]:
    """A layer for every top of either model; each model's first layer extends upward."""

    def velocity(layers: list[Layer], depth_km: float) -> float:
        above = [layer for layer in layers if layer.depth_km <= depth_km] or layers[:1]
        return above[-1].vp_km_s if above else float("nan")

    lines = {layer.depth_km: layer.line for layer in s_layers + p_layers}
    return [
        Layer(lines[depth_km], depth_km, velocity(p_layers, depth_km), velocity(s_layers, depth_km))
        for depth_km in sorted(lines)
    ]
