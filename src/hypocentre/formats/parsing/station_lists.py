"""Stations as readers find them, and how a list of channels becomes a list of sites."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.sources.source import Source

_NEVER, _FOREVER = -(2**63), 2**63 - 1


class Site(NamedTuple):
    """A station or sensor during one epoch, and the line it is on."""

    line: int
    station: str
    latitude: float
    longitude: float
    elevation_m: float = math.nan
    burial_m: float = 0.0
    start_us: int | None = None
    end_us: int | None = None
    name: str = ""
    p_term_s: float = 0.0
    s_term_s: float = 0.0
    p_weight: float = 1.0
    s_weight: float = 1.0

    @property
    def position(self) -> tuple[float, ...]:
        return self.latitude, self.longitude, self.elevation_m, self.burial_m

    @property
    def span_us(self) -> tuple[int, int]:
        return (
            _NEVER if self.start_us is None else self.start_us,
            _FOREVER if self.end_us is None else self.end_us,
        )


class Channel(NamedTuple):
    """A sensor's site, named NET.STA, with its location and channel codes."""

    site: Site
    location: str
    code: str


def station_code(network: str, station: str, location: str = "") -> str:
    """STA, NET.STA or NET.STA.LOC: as much as is known."""
    network, station, location = network.strip(), station.strip(), location.strip(" -")
    if not station:
        raise ValueError("the station code is missing")
    if not network:
        return station
    return f"{network}.{station}.{location}" if location else f"{network}.{station}"


def sites_of(channels: Iterable[Channel]) -> list[Site]:
    """As few rows as say where every sensor was, under the shortest codes that tell them apart."""
    stations = defaultdict(list)
    for channel in channels:
        stations[channel.site.station].append(channel)
    return [site for own in stations.values() for site in _station_sites(own)]


def _station_sites(channels: list[Channel]) -> list[Site]:
    for pattern in ("{0}", "{0}.{1}", "{0}.{1}.{2}"):
        sites = _joined_epochs(
            site._replace(station=pattern.format(site.station, location.strip(" -"), code))
            for site, location, code in channels
        )
        # Without a network, STA.LOC would be taken for NET.STA.
        if "." not in channels[0].site.station or not _in_two_places(sites):
            break
    return sites


def _joined_epochs(sites: Iterable[Site]) -> list[Site]:
    epochs: dict[object, list[Site]] = defaultdict(list)
    for site in sorted(sites, key=lambda site: site.span_us):
        same = epochs[site.station, site.position]
        if not same or site.span_us[0] > same[-1].span_us[1]:
            same.append(site)
        elif site.span_us[1] > same[-1].span_us[1]:
            same[-1] = same[-1]._replace(end_us=site.end_us)
    return sorted((site for same in epochs.values() for site in same), key=lambda site: site.line)


def _in_two_places(sites: list[Site]) -> bool:
    return any(
        a.station == b.station and a.span_us[0] < b.span_us[1] and b.span_us[0] < a.span_us[1]
        for a, b in combinations(sites, 2)
    )


def site_table(sites: Sequence[Site]) -> pd.DataFrame:
    """The native table, without the optional columns that no row fills."""
    table = pd.DataFrame(sites, columns=Site._fields).set_index("line")
    for column in ("start", "end"):
        times_us = pd.array([getattr(site, f"{column}_us") for site in sites], "Int64")
        table[f"{column}_us"] = pd.to_datetime(times_us, unit="us", utc=True)
    table = table.rename(columns={"start_us": "start", "end_us": "end"})
    unfilled = [column for column in ("elevation_m", "start", "end") if table[column].isna().all()]
    for column in ("burial_m", "name", "p_term_s", "s_term_s", "p_weight", "s_weight"):
        if (table[column] == Site._field_defaults[column]).all():
            unfilled.append(column)
    return table.drop(columns=unfilled)


def warn_of_delays(stations: Iterable[str], source: Source) -> None:
    """Say that the delays in a station file, if there are any, are left out."""
    if names := list(dict.fromkeys(stations)):
        warn(
            f"the time delays of {listed(names, 4)} are not applied; give them with "
            "--station-terms",
            source.name,
        )
