"""Which row of the station table each pick was made at.

Codes are compared as NET.STA.LOC.CHA, with dots or underscores. A part that either side leaves
out matches anything; two different networks never match.
"""

import re
from collections import Counter, defaultdict
from difflib import get_close_matches

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.errors import listed, warn
from hypocentre.stations.codes import Code, split_code
from hypocentre.tables import as_stations, line_of, microseconds, utc_times
from hypocentre.tables.planes import sensor_points_km

NOT_MATCHED = -1
# Rows this close together are one site, whichever of them is taken.
SAME_SITE_KM = 0.05
_POSITION = ["latitude", "longitude", "elevation_m", "burial_m"]
_NEVER, _FOREVER = np.iinfo(np.int64).min, np.iinfo(np.int64).max

Rank = tuple[int, ...]


def match_stations(
    picks: pd.DataFrame, stations: pd.DataFrame
) -> tuple[NDArray[np.int64], dict[str, str]]:
    """Match checked picks to checked stations, using the epoch in force at each pick.

    Returns
    -------
    rows
        Each pick's position in `stations`, or -1.
    reasons
        For each station code with an unmatched pick, why.
    """
    directory = _Directory(stations)
    index, codes, channels = _asked(picks, directory.has_channels)
    reasons: dict[str, str] = {}
    row_of_code = np.full(len(codes), NOT_MATCHED)
    dated = {}
    for position, code in enumerate(codes):
        ranks = directory.candidates(code, channels[position])
        if directory.has_epochs(ranks):
            dated[position] = ranks
        else:
            row_of_code[position] = directory.choose(code, ranks, 0, reasons)
    rows = row_of_code[index]
    if dated:
        times_us = microseconds(picks["time"])
        order = np.argsort(index, kind="stable")
        edges = np.searchsorted(index[order], np.arange(len(codes) + 1))
        for position, ranks in dated.items():
            own = order[edges[position] : edges[position + 1]]
            rows[own] = directory.choose_by_time(codes[position], ranks, times_us[own], reasons)
    return rows, reasons


def _asked(picks: pd.DataFrame, by_channel: bool) -> tuple[NDArray[np.intp], list[str], list[str]]:
    """Each pick's position among the distinct sensors that are named; their codes and channels."""
    index, codes = pd.factorize(picks["station"])
    if not by_channel or "channel" not in picks:
        return index, codes.tolist(), [""] * len(codes)
    of_channel, channels = pd.factorize(picks["channel"].astype(object).fillna(""))
    index, pairs = pd.factorize(index * len(channels) + of_channel)
    own, theirs = np.divmod(pairs, max(len(channels), 1))
    return index, codes[own].tolist(), [str(name).upper() for name in channels[theirs]]


def stations_in_picks(picks: pd.DataFrame) -> pd.DataFrame | None:
    """The stations whose coordinates a pick table carries, or None if it carries none."""
    if "latitude" not in picks or "longitude" not in picks:
        return None
    placed = picks.dropna(subset=["latitude", "longitude"])
    per_event = placed.groupby("event")[["station", "latitude", "longitude"]].nunique()
    one_place = (per_event[["latitude", "longitude"]] == 1).all(axis=1)
    # One place for all the stations of an event is its epicentre.
    if placed.empty or (one_place.all() and (per_event["station"] > 1).any()):
        return None
    columns = ["station", *(column for column in _POSITION if column in picks)]
    stations = as_stations(placed[columns].drop_duplicates())
    stations.attrs = {"source": picks.attrs.get("source")}
    return stations


class _Directory:
    """A station table, arranged for looking codes up."""

    def __init__(self, stations: pd.DataFrame) -> None:
        self.table = stations
        self.names: list[str] = stations["station"].tolist()
        self.codes = [split_code(name) for name in self.names]
        listed_channels = stations.reindex(columns=["channel"])["channel"].astype(object).fillna("")
        self.channels = [
            [code.channel] if code.channel else str(text).upper().replace(",", " ").split()
            for code, text in zip(self.codes, listed_channels, strict=True)
        ]
        self.has_channels = any(self.channels)
        self.start_us = self._epoch("start", _NEVER)
        self.end_us = self._epoch("end", _FOREVER)
        self.by_station: dict[str, list[int]] = defaultdict(list)
        self.by_joined: dict[str, list[int]] = defaultdict(list)
        self.by_name: dict[str, list[int]] = defaultdict(list)
        for row, code in enumerate(self.codes):
            self.by_name[self.names[row].upper()].append(row)
            self.by_station[code.station].append(row)
            if code.network:
                self.by_joined[code.network + code.station].append(row)
        self.joined_network = self._joined_network()

    def _epoch(self, column: str, default: int) -> NDArray[np.int64]:
        if column not in self.table:
            return np.full(len(self.table), default)
        return np.where(self.table[column].isna(), default, microseconds(self.table[column]))

    def _joined_network(self) -> str | None:
        """NC, for a list that is mostly NCCSP, NCJNA and so on."""
        heads = Counter(name[:2] for name in self.names if re.fullmatch(r"[A-Z]{5}\w{0,2}", name))
        return next((k for k, n in heads.items() if n >= max(10, len(self.names) / 2)), None)

    def candidates(self, name: str, channel: str) -> dict[int, Rank]:
        """The rows that a code may mean, each with a rank that is higher for a closer match."""
        code = split_code(name)
        code = code._replace(channel=code.channel or channel or None)
        rows = [
            row
            for row in self.by_station.get(code.station, ())
            if None in (code.network, self.codes[row].network)
            or code.network == self.codes[row].network
        ]
        # N.AAAH alone splits like a network and a station, but is the station of XX.N.AAAH.
        rows = rows or self.by_station.get(name.upper(), []) + self.by_name.get(code.station, [])
        ranks = {row: self._rank(name, code, row) for row in rows}
        if ranks:
            return ranks
        if code.network:
            joined = self.by_station.get(code.network + code.station, [])
            return {row: () for row in joined if not self.codes[row].network}
        rows = self.by_joined.get(code.station, [])
        if not rows and self.joined_network:
            rows = self.by_station.get(self.joined_network + code.station, [])
            if rows:
                warn(f"station codes were matched by putting {self.joined_network} before them")
        return dict.fromkeys(rows, ())

    def _rank(self, name: str, code: Code, row: int) -> Rank:
        other = self.codes[row]
        network = code.network is not None and code.network == other.network
        # The first two letters name the instrument, and the third one of its components.
        asked = code.channel and code.channel[:2]
        channel = max((_agreement(asked, each[:2]) for each in self.channels[row]), default=0)
        if code.network is None:
            return (self.names[row] == name, name in self.names[row], channel)
        location = _agreement(code.location, other.location)
        # A pick's channel may say more of its sensor than a code that stops at the station.
        is_whole = self.names[row] == name and (code.location is not None or channel != 0)
        return (is_whole and channel >= 0, network, location, channel, self.names[row] == name)

    def has_epochs(self, ranks: dict[int, Rank]) -> bool:
        return any(self.start_us[row] != _NEVER or self.end_us[row] != _FOREVER for row in ranks)

    def choose_by_time(
        self,
        name: str,
        ranks: dict[int, Rank],
        times_us: NDArray[np.int64],
        reasons: dict[str, str],
    ) -> NDArray[np.int64]:
        """Choose once for each stretch of time in which no epoch starts or ends."""
        edges = np.unique([self.start_us[list(ranks)], self.end_us[list(ranks)]])
        stretches = np.searchsorted(edges, times_us, "right")
        _, first, index = np.unique(stretches, return_index=True, return_inverse=True)
        return np.array([self.choose(name, ranks, t, reasons) for t in times_us[first]])[index]

    def choose(self, name: str, ranks: dict[int, Rank], at_us: int, reasons: dict[str, str]) -> int:
        """The best row in force at a time; if there is no single one, note why."""
        active = [row for row in ranks if self.start_us[row] <= at_us < self.end_us[row]]
        if not active:
            reasons[name] = self._why_none(name, bool(ranks), at_us)
            return NOT_MATCHED
        best = max(ranks[row] for row in active)
        rows = [row for row in active if ranks[row] == best]
        if len(rows) > 1:
            rows = self._preferred(rows)
        if len(rows) > 1 and self._spread_km(rows) > SAME_SITE_KM:
            # Where a channel fits several sensors, the row under the pick's own code serves.
            own = {row: ranks[row] for row in active if self.names[row] == name}
            if own and not own.keys() & rows:
                return self.choose(name, own, at_us, reasons)
            reasons[name] = self._why_several(rows)
            return NOT_MATCHED
        return rows[0]

    def _preferred(self, rows: list[int]) -> list[int]:
        """Of each network's rows, the station's own before its sensors', and the newest epoch."""

        def merit(row: int) -> tuple[bool, bool, int]:
            location = self.codes[row].location
            return location is None, not location, int(self.start_us[row])

        networks = defaultdict(list)
        for row in rows:
            networks[self.codes[row].network].append(merit(row))
        return [row for row in rows if merit(row) == max(networks[self.codes[row].network])]

    def _spread_km(self, rows: list[int]) -> float:
        points_km = sensor_points_km(self.table.iloc[rows])
        return float(np.linalg.norm(points_km - points_km[0], axis=1).max())

    def _why_none(self, name: str, is_listed: bool, at_us: int) -> str:
        if is_listed:
            return f"station has no epoch that covers {utc_times([at_us])[0]:%Y-%m-%d}"
        station = split_code(name).station
        similar = [self.names[row] for row in self.by_station.get(station, ())]
        if not similar and len(self.names) <= 500:
            similar = get_close_matches(name, self.names, 1, 0.8)
        hint = f" (it has {listed(dict.fromkeys(similar), 2)})" if similar else ""
        return f"unknown station: not in the station list{hint}"

    def _why_several(self, rows: list[int]) -> str:
        names = list(dict.fromkeys(self.names[row] for row in rows))
        if len(names) > 1:
            return f"ambiguous station: it could be {' or '.join(names)}; give the full code"
        lines = [line for row in rows if (line := line_of(self.table, row))]
        where = f" (lines {listed(lines)})" if lines else ""
        return f"station listed twice with different coordinates{where}; keep one, or date them"


def _agreement(asked: str | None, offered: str | None) -> int:
    """1 for the same part of a code, -1 for different ones, 0 if either is not given."""
    if asked is None or offered is None:
        return 0
    return 1 if asked == offered else -1
