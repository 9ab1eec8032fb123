"""Stations as readers find them, and how a list of channels becomes a list of sites."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from hypocentre.errors import listed, warn
from hypocentre.formats.parsing.marks import Remarks, is_placeholder
from hypocentre.formats.sources.source import Source

_NEVER, _FOREVER = -(2**63), 2**63 - 1
# Beyond the deepest trench or borehole, and the highest summit.
_LOWEST_M, _HIGHEST_M = -13_000, 9_000
_COORDINATE = re.compile(r"\d*\.\d+|\d{4,}")
_LIKE_WGS84 = re.compile(
    r"(?i)(?:WGS|CRS|NAD|ETRS|GRS)\W?_?(?:19)?8\d|ITRF|GDA|NZGD\W?2000|(?:JGD|CGCS)\W?20|4326|4979"
)

Row = TypeVar("Row")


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
    channel: str = ""

    @property
    def position(self) -> tuple[float, ...]:
        # One NaN object, so that unknown elevations compare equal inside tuples.
        elevation_m = math.nan if math.isnan(self.elevation_m) else self.elevation_m
        return self.latitude, self.longitude, elevation_m, self.burial_m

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
    if not _in_two_places([site._replace(station="") for site in sites]) or "{2}" in pattern:
        return sites
    # A pick that has a channel but no location code finds its sensor by these.
    codes = defaultdict(set)
    for channel in channels:
        codes[channel.site.position].add(channel.code)
    return [site._replace(channel=" ".join(sorted(codes[site.position])).strip()) for site in sites]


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
    ordered = sorted(sites, key=lambda site: (site.station, site.span_us))
    return any(a.station == b.station and b.span_us[0] < a.span_us[1] for a, b in pairwise(ordered))


def station_rows(
    lines: Iterable[tuple[int, str]], parse: Callable[[int, str], Row], source: Source
) -> list[Row]:
    """Parse a list's lines. Blank lines, # comments, headings and unfinished rows are passed."""
    rows, remarks = [], Remarks()
    for line, text in lines:
        if text.strip() and not text.lstrip().startswith("#"):
            try:
                rows.append(parse(line, text))
            except (ValueError, OverflowError) as error:
                if len(_COORDINATE.findall(text)) < 2:
                    remarks.note("a heading or a station without a position is left out", [line])
                    source.n_passed_over += 1
                else:
                    source.bad_row(str(error), line)
    remarks.warn(source)
    return rows


def warn_of_datum(datums: Iterable[str], source: Source) -> None:
    """Say so if a file states its degrees in a datum that is not within metres of WGS 84."""
    if others := [name for name in dict.fromkeys(datums) if name and not _LIKE_WGS84.search(name)]:
        warn(
            f"the coordinates are in {listed(others, 3)} and are taken as WGS 84 without a shift, "
            "which may be 100 m or more; convert them first",
            source.name,
        )


def is_unknown_height(metres: float) -> bool:
    """Whether an elevation is a placeholder. Many a station is 999 m high, and few 999 m deep."""
    return metres == -999 or abs(metres) == 9999 or not _LOWEST_M < metres < _HIGHEST_M


def is_unknown_depth(metres: float) -> bool:
    """Whether a sensor's depth below the ground is a placeholder."""
    return metres == -1 or not -999 < metres < -_LOWEST_M or bool(is_placeholder(metres))


def site_table(sites: Sequence[Site], source: Source) -> pd.DataFrame:
    """The native table, without placeholders and the optional columns that no row fills."""
    table = pd.DataFrame(sites, columns=Site._fields).set_index("line")
    for column in ("start", "end"):
        times_us = pd.array([getattr(site, f"{column}_us") for site in sites], "Int64")
        table[f"{column}_us"] = pd.to_datetime(times_us, unit="us", utc=True)
    table = table.rename(columns={"start_us": "start", "end_us": "end"})
    table = _without_placeholders(table, source) if sites else table
    unfilled = [column for column in ("elevation_m", "start", "end") if table[column].isna().all()]
    for column in ("burial_m", "name", "p_term_s", "s_term_s", "p_weight", "s_weight", "channel"):
        if (table[column] == Site._field_defaults[column]).all():
            unfilled.append(column)
    return table.drop(columns=unfilled)


def _without_placeholders(table: pd.DataFrame, source: Source) -> pd.DataFrame:
    nowhere = is_placeholder(table[["latitude", "longitude"]]).any(axis=1)
    high = table["elevation_m"].map(is_unknown_height) & table["elevation_m"].notna() & ~nowhere
    deep = table["burial_m"].map(is_unknown_depth)
    late = is_placeholder(table[["p_term_s", "s_term_s"]])
    found = {
        "position": (nowhere, "left out"),
        "elevation": (high, "taken as unknown"),
        "sensor depth": (deep, "taken as 0"),
        "delay": (late.any(axis=1), "taken as 0"),
    }
    remarks = [
        f"the {what} of {listed(table['station'][rows].unique(), 4)} is a placeholder ({outcome})"
        for what, (rows, outcome) in found.items()
        if rows.any()
    ]
    if remarks:
        warn("; ".join(remarks), source.name)
    table = table.assign(
        elevation_m=table["elevation_m"].mask(high),
        burial_m=table["burial_m"].mask(deep, 0.0),
        p_term_s=table["p_term_s"].mask(late[:, 0], 0.0),
        s_term_s=table["s_term_s"].mask(late[:, 1], 0.0),
    )
    return table.iloc[~np.asarray(nowhere)]


def ground_m(sensor_m: float, depth_m: float) -> float:
    """The elevation of the ground above a sensor; placeholders stay recognisable."""
    unknown = is_unknown_height(sensor_m) or is_unknown_depth(depth_m)
    return sensor_m if unknown else round(sensor_m + depth_m, 6)
