"""HYPOINVERSE station files, with 12-letter and with 4-letter codes (Klein 2014)."""

import re

import pandas as pd

from hypocentre.formats.parsing.fields import card_position, columns, fixed, head_lines
from hypocentre.formats.parsing.station_lists import (
    Channel,
    Site,
    site_table,
    sites_of,
    station_code,
    warn_of_delays,
)
from hypocentre.formats.sources.source import Source

_FULL = re.compile(r"\S.{4} .{8}.[ \d]\d [ \d.]{7}[NnSs ][ \d]{2}\d [ \d.]{3}[ \d.]*(?:[EeWw ]|$)")
_SHORT = re.compile(r".{5}[ \d]\d [ \d]{2}\.\d\d[NnSs ][ \d]{2}\d [ \d]{2}\.\d\d(?:[EeWw ]|$)")


def recognise(head: str) -> bool:
    return any(_FULL.match(line) or _SHORT.match(line) for line in head_lines(head)[:1])


def read_stations(source: Source) -> pd.DataFrame:
    channels, delayed = [], []
    for line, card in source.lines():
        if card.strip():
            with source.row(line):
                short = _SHORT.match(card)
                channels.append(_short(line, card) if short else _full(line, card))
                if re.search("[1-9]", columns(card, 37, 41) if short else columns(card, 50, 54)):
                    delayed.append(channels[-1].site.station)
    warn_of_delays(delayed, source)
    return site_table(sites_of(channels))


def _full(line: int, card: str) -> Channel:
    position = card_position(card, (16, 27), width=7, decimals=4, gap=1)
    elevation_m = fixed(card, 39, 42, "elevation")
    # A minus in column 86 makes room for four digits below sea level.
    if columns(card, 86, 86) == "-":
        elevation_m = -abs(elevation_m)
    site = Site(line, station_code(card[6:8], card[:5]), *position, elevation_m)
    return Channel(site, card[80:82], columns(card, 11, 13))


def _short(line: int, card: str) -> Channel:
    position = card_position(card, (6, 15), width=5, decimals=2, gap=1)
    site = Site(line, station_code("", card[:4]), *position, fixed(card, 25, 28, "elevation"))
    return Channel(site, "", "")
