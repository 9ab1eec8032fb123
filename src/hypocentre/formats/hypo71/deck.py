"""HYPO71 input decks (Lee and Lahr 1975) and SEISAN's STATION0.HYP, which grew out of them.

After any RESET TEST lines come stations, a blank line, layers, a blank line and a control line
with Vp/Vs. In HYPO71 the phase cards follow.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import dropwhile

import pandas as pd

from hypocentre.formats.hypo71.phases import PHASE_CARD, card_events
from hypocentre.formats.parsing.fields import card_position, columns, fixed, head_lines
from hypocentre.formats.parsing.layer_lists import Layer, layer_table, velocity_depth
from hypocentre.formats.parsing.pick_lists import pick_tables
from hypocentre.formats.parsing.station_lists import Site, site_table, station_code, warn_of_delays
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_STATION = re.compile(
    r".{6}[ \d]{2}[ \d]{2}[\d.]\d[ \d][NS ][ \d]{3}[ \d]{2}[\d.]\d[ \d](?:[EW ]|$)"
)
_RESET = re.compile(r"RESET TEST\(\s*(\d+)\)", re.I)
_HYPO71_TESTS = 20

_Cards = list[tuple[int, str]]


@dataclass
class _Deck:
    stations: _Cards = field(default_factory=list)
    layers: _Cards = field(default_factory=list)
    rest: _Cards = field(default_factory=list)
    is_seisan: bool = False


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith("HEAD")]
    return any(_RESET.match(line) or _STATION.match(line) for line in lines[:1])


def holds(source: Source) -> list[Kind]:
    has_picks = any(PHASE_CARD.match(card) for _, card in _deck(source).rest)
    return ["picks", "stations", "model"] if has_picks else ["stations", "model"]


def read_stations(source: Source) -> pd.DataFrame:
    deck = _deck(source)
    sites, delayed = [], []
    for line, card in deck.stations:
        with source.row(line):
            # A minus before the name makes room for four digits below sea level.
            sign = -1 if card.startswith("-") else 1
            code = station_code("", card[1:6].removeprefix("*"))
            position = card_position(card, (7, 15), width=5, decimals=3 if deck.is_seisan else 2)
            site = Site(line, code, *position, sign * fixed(card, 24, 27, "elevation"))
            if re.search("[1-9]", columns(card, 28, 33)):
                delayed.append(code)
            sites.append(site)
    warn_of_delays(delayed, source)
    return site_table(sites)


def read_model(source: Source) -> pd.DataFrame:
    deck = _deck(source)
    vp_vs = 0.0
    for line, card in deck.rest[:1]:
        with source.row(line):
            vp_vs = fixed(card, 16, 20, "Vp/Vs ratio", decimals=2)
    layers = []
    for line, card in deck.layers:
        with source.row(line):
            vp_km_s, depth_km = velocity_depth(card, width=7, decimals=3)
            # A depth's last digit often strays into the Vs field, which has a point if it is used.
            given = re.search(r"\s(\d\.\d*)", card[14:21].rjust(8)) if deck.is_seisan else None
            vs_km_s = float(given[1]) if given else 0.0
            by_ratio = round(vp_km_s / vp_vs, 6) if vp_vs else float("nan")
            layers.append(Layer(line, depth_km, vp_km_s, vs_km_s or by_ratio))
    return layer_table(layers)


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    cards = dropwhile(lambda card: not PHASE_CARD.match(card[1]), _deck(source).rest)
    return pick_tables(card_events(cards, source), source)


def _deck(source: Source) -> _Deck:
    deck = _Deck(is_seisan=".hyp" in source.name.lower())
    waiting = [deck.stations, deck.layers, deck.rest]
    for line, text in source.lines():
        card = text.partition("!")[0].rstrip()
        if not deck.stations and ((reset := _RESET.match(card)) or card.startswith("HEAD")):
            deck.is_seisan |= reset is not None and int(reset[1][:9]) > _HYPO71_TESTS
        elif card or (deck.rest and len(waiting) == 1):
            waiting[0].append((line, card))
        elif waiting[0]:
            waiting.pop(0)
    # Only SEISAN has minutes of five digits, with three decimals implied.
    deck.is_seisan |= any(re.match(r".{8}[1-5]\d{4}", card) for _, card in deck.stations)
    # An agency's code closes its file.
    deck.is_seisan |= any(re.fullmatch(r"[A-Z]{2,5}", card) for _, card in deck.rest[1:2])
    return deck
