"""VELEST's stations and models, and which of its files one is."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.parsing.fields import (
    NUMBER,
    columns,
    delay_s,
    fixed,
    head_lines,
    number,
    signed,
    words,
)
from hypocentre.formats.parsing.layer_lists import Layer, layer_table, merged
from hypocentre.formats.parsing.station_lists import Site, site_table, station_code, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source
from hypocentre.formats.velest.picks import EVENT_LINE, GRAMMAR

_FORMAT = re.compile(r"\s*\(\s*a\d\s*,(?:\s*\dx\s*,)?\s*f\d", re.I)
_DESCRIPTOR = re.compile(r"(\d{0,2})([afix])(\d{0,2})(?:\.(\d))?")
_COUNT = re.compile(r"\s*(\d{1,3})(?:\s+[^\s\d.-].*|\s*)")
_LAYER = re.compile(rf"\s*\d+\.\d*\s+{NUMBER}(?:\s+{NUMBER}|\s*$)")


def recognise(head: str) -> bool:
    return bool(_kinds(head))


def holds(source: Source) -> list[Kind]:
    return _kinds(source.head) or ["picks", "stations", "model"]


def _kinds(head: str) -> list[Kind]:
    first, second, third, *_ = [*head_lines(head), "", "", ""]
    if EVENT_LINE.match(first):
        return ["picks", "origins"]
    if _FORMAT.match(first):
        return ["stations"]
    pairs = (first, second), (second, third)
    return ["model"] if any(_COUNT.fullmatch(a) and _LAYER.match(b) for a, b in pairs) else []


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return GRAMMAR.picks(source) if "picks" in holds(source) else iter(())


def read_origins(source: Source) -> pd.DataFrame:
    return GRAMMAR.origins(source) if "picks" in holds(source) else pd.DataFrame()


def read_stations(source: Source) -> pd.DataFrame:
    if "stations" not in holds(source):
        return pd.DataFrame()
    cards = ((line, card) for line, card in source.lines() if card.strip())
    line, statement = next(cards)
    spans = _spans(statement)
    if len(spans) < 6:
        message = "expected a Fortran format, like (a4,f7.4,a1,1x,f8.4,a1,1x,i4)"
        raise InputError(message, source.name, line)
    return site_table(station_rows(cards, partial(_site, spans), source), source)


def _spans(statement: str) -> list[tuple[int, int, int]]:
    """First column, last column and implied decimals of each field of a Fortran format."""
    spans, end = [], 0
    for repeat, letter, width, decimals in _DESCRIPTOR.findall(statement.lower()[:200]):
        for _ in range(int(repeat or 1)):
            start, end = end + 1, end + int(width or 1)
            if letter != "x":
                spans.append((start, end, int(decimals or 0)))
    return spans


def _site(spans: list[tuple[int, int, int]], line: int, card: str) -> Site:
    def text(field: int) -> str:
        return columns(card, *spans[field][:2])

    def value(field: int, what: str) -> float:
        first, last, decimals = spans[field]
        return fixed(card, first, last, what, decimals)

    latitude = signed(value(1, "latitude"), text(2), "NS")
    longitude = signed(value(3, "longitude"), text(4), "EW")
    site = Site(line, station_code("", text(0)), latitude, longitude, value(5, "elevation"))
    # Two numbers for VELEST's own use come before the delays.
    p_term_s, s_term_s = (
        delay_s(card, *spans[at][:2]) if at < len(spans) else 0.0 for at in (8, 9)
    )
    return site._replace(p_term_s=p_term_s, s_term_s=s_term_s)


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
    return layer_table(merged(*blocks) if len(blocks) == 2 else next(iter(blocks), []))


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
            if layers and layer.depth_km < layers[-1].depth_km:
                raise ValueError("the layer is above the one before it")
            layers.append(layer)
    return layers
