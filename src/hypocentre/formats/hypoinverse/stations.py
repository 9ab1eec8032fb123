"""HYPOINVERSE station files, with 12-letter and with 4-letter codes (Klein 2014)."""

import re
from collections import defaultdict

import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.parsing.fields import (
    card_position,
    columns,
    delay_s,
    fixed,
    head_lines,
    mostly,
)
from hypocentre.formats.parsing.station_lists import (
    Channel,
    Site,
    site_table,
    sites_of,
    station_code,
    station_rows,
)
from hypocentre.formats.sources.source import Source
from hypocentre.tables import DEFAULT_VP_VS

_FULL = re.compile(r"\S.{4} .{8}.[ \d]\d [ \d.]{7}[NnSs ][ \d]{2}\d [ \d.]{3}[ \d.]*(?:[EeWw ]|$)")
_SHORT = re.compile(r".{5}[ \d]\d [ \d]{2}\.\d\d[NnSs ][ \d]{2}\d [ \d]{2}\.\d\d(?:[EeWw ]|$)")


def recognise(head: str) -> bool:
    lines = [line for line in head_lines(head) if not line.startswith("#")]
    return mostly(_FULL, lines) or mostly(_SHORT, lines)


def read_stations(source: Source) -> pd.DataFrame:
    channels = station_rows(source.lines(), _channel, source)
    return site_table(sites_of(_agreed(channels, source)), source)


def _channel(line: int, card: str) -> Channel:
    if _SHORT.match(card):
        position = card_position(card, (6, 15), width=5, decimals=2, gap=1)
        site = Site(line, station_code("", card[:4]), *position, fixed(card, 25, 28, "elevation"))
        return Channel(_timed(site, card[4], delay_s(card, 36, 40)), "", "")
    position = card_position(card, (16, 27), width=7, decimals=4, gap=1)
    elevation_m = fixed(card, 39, 42, "elevation")
    # A minus in column 86 makes room for four digits below sea level.
    if columns(card, 86, 86) == "-":
        elevation_m = -abs(elevation_m)
    site = Site(line, station_code(card[6:8], card[:5]), *position, elevation_m)
    site = _timed(site, card[14], delay_s(card, 50, 54))
    return Channel(site, card[80:82], columns(card, 11, 13))


def _timed(site: Site, code: str, p_term_s: float) -> Site:
    """A digit is the residual's factor in tenths, and * is 0. S is delayed Vp/Vs times P."""
    weight = int(code) ** 2 / 100 if code.isdecimal() else float(code != "*")
    s_term_s = round(p_term_s * DEFAULT_VP_VS, 6)
    return site._replace(p_term_s=p_term_s, s_term_s=s_term_s, p_weight=weight, s_weight=weight)


def _agreed(channels: list[Channel], source: Source) -> list[Channel]:
    """A site's P takes the weight and delay of its best vertical, and S of its best horizontal."""
    sites = defaultdict(list)
    for channel in channels:
        sites[channel.site.station, channel.site.position].append(channel)
    agreed, differing = [], dict[str, None]()
    for (station, _), own in sites.items():
        verticals = [channel.site for channel in own if channel.code.endswith("Z")]
        others = [channel.site for channel in own if not channel.code.endswith("Z")]
        p, s = (
            max(group, key=lambda site: site.p_weight)
            for group in (verticals or others, others or verticals)
        )
        if any(len({(x.p_weight, x.p_term_s) for x in g}) > 1 for g in (verticals, others)):
            differing[station] = None
        for channel in own:
            site = channel.site._replace(
                p_term_s=p.p_term_s, p_weight=p.p_weight, s_term_s=s.s_term_s, s_weight=s.s_weight
            )
            agreed.append(channel._replace(site=site))
    if differing:
        message = "differ in weight or delay; those of the highest weight serve for all"
        warn(f"the channels of {listed(differing, 4)} {message}", source.name)
    return sorted(agreed, key=lambda channel: channel.site.line)
