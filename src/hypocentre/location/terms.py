"""The station term of each pick: a mean, and a part that varies with the source's position.

In a table of terms, a row without `spacing_km` is a mean. A row with it is a node of a grid; each
spacing is a grid of its own, and their trilinear interpolations add to the mean. A node that is
not listed is zero, so that a term fades to its mean away from the events that taught it.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers
from hypocentre.errors import InputError, listed
from hypocentre.location.term_grid import Plane, corners, node_keys
from hypocentre.phases import LG, NAMES, arriving_wave, phase_code
from hypocentre.stations.selection import short_codes
from hypocentre.tables import refuse, source_of

NODE_COLUMNS = ["east_km", "north_km", "depth_km", "frame_latitude", "frame_longitude"]


def mean_terms(station_terms: pd.DataFrame) -> pd.DataFrame:
    """The rows that are not nodes of a grid."""
    if "spacing_km" not in station_terms:
        return station_terms
    return station_terms[station_terms["spacing_km"].isna()]


def pick_terms_s(
    station_terms: pd.DataFrame | None,
    table: pd.DataFrame,
    stations: pd.DataFrame,
    rows: Integers,
    phases: Integers,
) -> Floats:
    """Each pick's mean term: that of its phase, or for a crustal branch that of P or S; else 0."""
    if station_terms is None:
        return np.zeros(len(table))
    means = mean_terms(station_terms)
    terms_s = np.append(means["term_s"].to_numpy(), 0.0)
    return np.asarray(terms_s[term_rows(means, table, stations, rows, phases)])


def term_rows(
    means: pd.DataFrame,
    table: pd.DataFrame,
    stations: pd.DataFrame,
    rows: Integers,
    phases: Integers,
) -> Integers:
    """The position of each pick's term among the mean terms, or -1."""
    terms: dict[str, dict[int, int]] = defaultdict(dict)
    for position, (station, phase) in enumerate(means[["station", "phase"]].to_numpy()):
        terms[station.upper()][phase_code(phase)] = position
    index, codes = pd.factorize(table["station"])
    matched = np.full(len(codes), -1)
    matched[index] = rows
    names = stations["station"].to_numpy()[matched]
    firsts = [phase_code(arriving_wave(name)) if p <= LG else p for p, name in enumerate(NAMES)]
    by_phase = np.full((len(codes), len(NAMES) + 1), -1)
    for position, (code, name) in enumerate(zip(codes.tolist(), names, strict=True)):
        aliases = sorted(short_codes(code) | short_codes(name), key=lambda a: (-len(a), a))
        own = next((terms[a] for a in (code.upper(), *aliases) if a in terms), {})
        by_phase[position, :-1] = [own.get(p, own.get(first, -1)) for p, first in enumerate(firsts)]
    return by_phase[index, phases]


@dataclass(frozen=True)
class _Grid:
    """`keys` are sorted, and each is a node's name × the number of terms + a term's position."""

    plane: Plane
    spacing_km: float
    keys: Integers
    terms_s: Floats


@dataclass(frozen=True)
class VaryingTerms:
    """The part of the terms that depends on where the source is."""

    means: pd.DataFrame
    grids: list[_Grid]

    @classmethod
    def of(cls, station_terms: pd.DataFrame | None) -> "VaryingTerms | None":
        """From checked terms; None if they are the same everywhere."""
        if station_terms is None or len(means := mean_terms(station_terms)) == len(station_terms):
            return None
        nodes = station_terms[station_terms["spacing_km"].notna()]
        if missing := [name for name in NODE_COLUMNS if name not in nodes]:
            message = f"terms that have a spacing_km need {listed(missing)} too"
            raise InputError(message, source_of(nodes))
        numbers = nodes[["spacing_km", *NODE_COLUMNS]].to_numpy(float)
        refuse(
            nodes,
            ~np.isfinite(numbers).all(axis=1) | (numbers[:, 0] <= 0),
            lambda _: f"a term's node needs a positive spacing_km, and {listed(NODE_COLUMNS)}",
        )
        names = ["station", "phase"]
        term = pd.MultiIndex.from_frame(means[names]).get_indexer(
            pd.MultiIndex.from_frame(nodes[names])
        )
        refuse(
            nodes,
            term < 0,
            lambda row: f"there is no mean {row['phase']} term of {row['station']} for this node",
        )
        indices = numbers[:, 1:4] / numbers[:, :1]
        off_grid = (np.abs(indices - np.rint(indices)) > 0.25).any(axis=1)
        refuse(nodes, off_grid, lambda _: "a node must lie at whole multiples of its spacing_km")
        keys = node_keys(np.rint(indices).astype(np.int64)) * len(means) + term
        terms_s, grids = nodes["term_s"].to_numpy(), []
        layouts = nodes.groupby(["spacing_km", *NODE_COLUMNS[3:]]).ngroup().to_numpy()
        for layout in range(layouts.max() + 1):
            own = np.flatnonzero(layouts == layout)
            own = own[np.argsort(keys[own], kind="stable")]
            twice = np.append(False, np.diff(keys[own]) == 0)
            if twice.any():
                refuse(nodes.iloc[own], twice, lambda _: "this node is listed twice; keep one")
            spacing_km, *_, latitude, longitude = numbers[own[0]]
            grids.append(_Grid(Plane(latitude, longitude), spacing_km, keys[own], terms_s[own]))
        return cls(means, grids)

    def at(
        self,
        table: pd.DataFrame,
        stations: pd.DataFrame,
        rows: Integers,
        phases: Integers,
        event: Integers,
        latitude: Floats,
        longitude: Floats,
        depth_km: Floats,
    ) -> Floats:
        """What to add to each pick's mean term. `event` is its place among the foci, or -1."""
        term = term_rows(self.means, table, stations, rows, phases)
        placed = np.append(np.isfinite(latitude), False)
        picks = np.flatnonzero(placed[event] & (term >= 0))
        term, event, extra_s = term[picks], event[picks], np.zeros(len(table))
        for grid in self.grids:
            points_km = grid.plane.points_km(latitude, longitude, depth_km)
            nodes, weights = corners(np.nan_to_num(points_km), grid.spacing_km)
            keys = nodes.T[:, event] * len(self.means) + term
            found = np.searchsorted(grid.keys[:-1], keys)
            values_s = np.where(grid.keys[found] == keys, grid.terms_s[found], 0.0)
            extra_s[picks] += (weights.T[:, event] * values_s).sum(axis=0)
        return extra_s
