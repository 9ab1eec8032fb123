"""HYPO71 input decks (Lee and Lahr 1975) and SEISAN's STATION0.HYP, which grew out of them.

After any RESET TEST lines come stations, a blank line, layers, a blank line and a control line
with Vp/Vs. In HYPO71 the phase cards follow. The two programs differ in what a blank hemisphere
means, in the decimals of minutes, and in the S delay.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.hypo71.phases import GRAMMAR, PHASE_CARD
from hypocentre.formats.parsing.event_blocks import END, SKIP, Roles
from hypocentre.formats.parsing.fields import (
    card_position,
    columns,
    delay_s,
    fixed,
    head_lines,
    mostly,
)
from hypocentre.formats.parsing.layer_lists import Layer, layer_table, velocity_depth
from hypocentre.formats.parsing.lines import Lines
from hypocentre.formats.parsing.station_lists import Site, site_table, station_code, station_rows
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source
from hypocentre.tables import DEFAULT_VP_VS

_STATION = re.compile(
    r".{6}[ \d]{2}[ \d]{2}[\d.]\d[ \d][NS ][ \d]{3}[ \d]{2}[\d.]\d[ \d](?:[EW ]|$)"
)
_RESET = re.compile(r"RESET TEST\(\s*(\d+)\)", re.I)
_LAYER = re.compile(r"\s*\d\d?(?:\.\d*)?[\s,]+-?[\d.]+(?![\d.]*[NS]\s*\d)|[ \d.]{7}[ \d.]{1,7}$")
_BOUNDARY = re.compile(r"[\d.\s]{8,}?([BN])(?![A-Za-z])")
_BRANCHES = {"B": "Pb", "N": "Pn"}
_HYPO71_TESTS = 20

_Cards = list[tuple[int, str]]


@dataclass
class _Deck:
    stations: _Cards = field(default_factory=list)
    layers: _Cards = field(default_factory=list)
    control: _Cards = field(default_factory=list)
    # The line of the first phase card, if there is one.
    picks_line: int = 0
    is_seisan: bool = False
    # HYPO71's selection card 1: a first layer whose thickness varies by station.
    has_variable_layer: bool = False


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith(("HEAD", "#"))]
    return any(map(_RESET.match, lines[:1])) or mostly(_STATION, lines)


def holds(source: Source) -> list[Kind]:
    deck = _deck(source)
    held: dict[Kind, object] = {
        "picks": deck.picks_line,
        "stations": deck.stations,
        "model": deck.layers,
    }
    return [kind for kind, cards in held.items() if cards] or ["stations"]


def read_stations(source: Source) -> pd.DataFrame:
    deck = _deck(source)
    vp_vs = _vp_vs(deck, source) or DEFAULT_VP_VS
    sites = station_rows(deck.stations, partial(_site, deck, vp_vs), source)
    if deck.has_variable_layer:
        warn("the delays that vary the first layer's thickness are not applied", source.name)
    elif not deck.is_seisan and not deck.control:
        cards = dict(deck.stations)
        if blank := [site.station for site in sites if not columns(cards[site.line], 23, 23)]:
            warn(
                f"the blank hemisphere of {listed(blank, 4)} is taken as west, as in HYPO71; "
                "SEISAN would take it as east, so write E or W",
                source.name,
            )
    return site_table(sites, source)


def _site(deck: _Deck, vp_vs: float, line: int, card: str) -> Site:
    if deck.has_variable_layer:
        position = card_position(card, (6, 15), width=5, decimals=2, gap=1)
        site = Site(line, station_code("", card[:4]), *position, fixed(card, 25, 28, "elevation"))
        return site._replace(p_weight=0.0, s_weight=0.0) if card[4] == "*" else site
    decimals, side = (3, "E") if deck.is_seisan else (2, "W")
    position = card_position(card, (7, 15), width=5, decimals=decimals, side=side)
    # A minus before the name makes room for four digits below sea level.
    sign = -1 if card.startswith("-") else 1
    # An elevation typed after a blank runs a column over.
    last = 28 if re.match(r".{23} [-\d]\d{3}(?: |$)", card) else 27
    elevation_m = sign * fixed(card, 24, last, "elevation")
    p_term_s = delay_s(card, 28, 33)
    s_term_s = delay_s(card, 34, 38) if deck.is_seisan else round(p_term_s * vp_vs, 6)
    weight = float(card[1] != "*")
    site = Site(line, station_code("", card[1:6].removeprefix("*")), *position, elevation_m)
    return site._replace(p_term_s=p_term_s, s_term_s=s_term_s, p_weight=weight, s_weight=weight)


def read_model(source: Source) -> pd.DataFrame:
    deck = _deck(source)
    vp_vs = _vp_vs(deck, source)
    layers = []
    for line, card in deck.layers:
        with source.row(line):
            vp_km_s, depth_km = velocity_depth(card, width=7, decimals=3)
            # A depth's last digit often strays into the Vs field, which has a point if it is used.
            given = re.search(r"\s(\d\.\d*)", card[14:21].rjust(8)) if deck.is_seisan else None
            by_ratio = round(vp_km_s / vp_vs, 6) if vp_vs else math.nan
            vs_km_s = (float(given[1]) if given else 0.0) or by_ratio
            branch = _BRANCHES[mark[1]] if (mark := _BOUNDARY.match(card)) else ""
            layers.append(Layer(line, depth_km, vp_km_s, vs_km_s, branch=branch))
    return layer_table(layers)


def _vp_vs(deck: _Deck, source: Source) -> float:
    for line, card in deck.control[:1]:
        with source.row(line):
            return fixed(card, 16, 20, "Vp/Vs ratio", decimals=2)
    return 0.0


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    first = _deck(source).picks_line
    if not first:
        return iter(())
    later: list[int] = []

    def roles(lines: Lines) -> Roles:
        """After a card of *** or $$$ come new stations or layers, which are no phase cards."""
        own = GRAMMAR.roles(lines)
        later.extend(lines.numbers[lines.matching(r"[ *]\*{3}|[ $]\${3}")].tolist())
        if later:
            others = np.array([not PHASE_CARD.match(card) for _, card in lines], bool)
            own[others & (lines.numbers > later[0])] = END
        return np.where(lines.numbers < first, SKIP, own)

    def parts() -> Iterator[pd.DataFrame]:
        yield from GRAMMAR._replace(roles=roles).picks(source)
        if later:
            message = "any stations, layers or control card that follow are not read"
            warn(f"{message}; the first ones serve for all events", source.name, later[0])

    return parts()


def _deck(source: Source) -> _Deck:
    deck = _Deck()
    waiting = [deck.stations, deck.layers, deck.control]
    asked = source.options.format_for("stations"), source.options.format_for("model")
    signs = [".hyp" in source.name.lower(), "station0" in asked]
    for line, text in source.lines():
        card = text.partition("!")[0].rstrip()
        if not deck.stations and (_RESET.match(card) or card.startswith("HEAD") or card == "1"):
            deck.has_variable_layer |= card == "1"
            signs += [int(test[:9]) > _HYPO71_TESTS for test in _RESET.findall(card)]
        elif deck.control and PHASE_CARD.match(card):
            deck.picks_line = line
            break
        elif card and not card.startswith("#"):
            # A list of stations may be in paragraphs.
            goes_on = waiting[0] is deck.layers and not deck.layers and not _LAYER.match(card)
            if goes_on and (_STATION.match(card) or not card.split()[0][0].isdigit()):
                waiting.insert(0, deck.stations)
            waiting[0].append((line, card))
        elif not card and waiting[0] and len(waiting) > 1:
            waiting.pop(0)
    # Only SEISAN has five-digit minutes, five-letter names, marked boundaries and an agency.
    signs += [bool(re.match(r".{8}[1-5]\d{4}|[- ]\w{5}[ \d]\d", card)) for _, card in deck.stations]
    signs += [bool(_BOUNDARY.match(card)) for _, card in deck.layers]
    signs += [bool(re.fullmatch(r"[A-Z]{2,5}", card.strip())) for _, card in deck.control[1:2]]
    deck.is_seisan = any(signs) and not deck.picks_line
    return deck
