"""Builds the tables of a spherical model. Needs ObsPy."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from obspy.taup.helper_classes import SlownessModelError, TauModelError

from hypocentre.arrays import Floats
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.phases import CODES, LG_KM_S, NAMES, RG_KM_S, arriving_wave, branches_of
from hypocentre.traveltime.spherical import ellipticity as spherical_ellipticity
from hypocentre.traveltime.spherical.curve import Curve
from hypocentre.traveltime.spherical.rays import RayModel, Sheet
from hypocentre.traveltime.spherical.tables import (
    DISTANCE_CELLS,
    MAX_DEPTH_KM,
    MAX_DISTANCE_DEG,
    SQUARE,
    STRIP,
    SphericalTables,
    graded,
)

UNTRACEABLE = (SlownessModelError, TauModelError, ValueError, LookupError)

LG_REACH_DEG = 30.0
RG_REACH_DEG = 10.0  # it keeps to the top few km, which absorb it within some hundreds of km

_DISTANCES_DEG = graded(MAX_DISTANCE_DEG, DISTANCE_CELLS)
_INSET_KM = 1e-5  # puts a source on one side of a discontinuity
# A sheet this far behind another at sea level is not first at any sensor.
_CLEARLY_LATER_S = 1.5

Progress = Callable[[Floats, str], Iterable[float]]
# By sheet, the parabolas of its start and its end between two rows; see `STRIP`.
Edges = dict[Sheet, Floats]


class _Row(NamedTuple):
    """A sheet at one depth: its nodes at every distance, and the range in which they hold."""

    nodes: Floats
    start_deg: float
    end_deg: float


def build_tables(
    nodes: pd.DataFrame, progress: Progress = lambda depths_km, _: depths_km
) -> SphericalTables:
    """Tabulate the rays of a `whole_earth`. `progress` wraps each stage's source depths."""
    model = RayModel(nodes)
    depths_km, sources_km = _depths_km(model)
    rows = [_rows(model, depth_km) for depth_km in progress(sources_km, "travel times")]
    middles_km = progress((sources_km[:-1] + sources_km[1:]) / 2, "ends of branches")
    # No source lies between the two rows of a discontinuity.
    edges = [
        _edges(top, model.curves(middle_km), bottom) if height_km else {}
        for middle_km, height_km, (top, bottom) in zip(
            middles_km, np.diff(depths_km), pairwise(rows), strict=True
        )
    ]
    ellipticity_s = [
        spherical_ellipticity.coefficients_s(model, depth_km)
        for depth_km in progress(spherical_ellipticity.DEPTHS_KM, "ellipticity")
    ]
    first_strip, strips, packed = _pack(model, rows, edges)
    return SphericalTables(depths_km, first_strip, strips, packed, np.stack(ellipticity_s, axis=1))


def _depths_km(model: RayModel) -> tuple[Floats, Floats]:
    """The depths of the rows, and of the sources that stand for them."""
    tops_km = {shell.top_km for shells in model.shells.values() for shell in shells}
    edges_km = [*sorted(top for top in tops_km if top < MAX_DEPTH_KM), MAX_DEPTH_KM]
    # Rows are 1 km apart at the surface, and 25 km from a depth of 200 km down.
    fine_km = np.linspace(0, MAX_DEPTH_KM, 7001)
    count = np.cumsum(0.1 / np.minimum(1 + 0.12 * fine_km, 25))
    depths_km, sources_km = [], []
    for top_km, bottom_km in pairwise(edges_km):
        first, last = np.interp([top_km, bottom_km], fine_km, count)
        counts = np.linspace(first, last, int(np.ceil(last - first)) + 1)
        # The ends of branches move fastest as the source nears a shell's edge.
        near_edges = np.interp([0.2, len(counts) - 1.2], range(len(counts)), counts)
        inner_km = np.interp(np.union1d(counts[1:-1], near_edges[top_km == 0 :]), count, fine_km)
        depths_km += [top_km, *inner_km, bottom_km]
        sources_km += [top_km + _INSET_KM, *inner_km, bottom_km - _INSET_KM]
    return np.array(depths_km), np.array(sources_km)


def _rows(model: RayModel, depth_km: float) -> dict[Sheet, _Row]:
    rows = {
        sheet: _Row(_nodes(model, sheet.branch, curve, depth_km), curve.start_deg, curve.end_deg)
        for sheet, curve in model.curves(depth_km).items()
    }
    if depth_km < model.moho_km:
        rows[Sheet("Lg")] = _Row(_lg_nodes(depth_km), 0.0, LG_REACH_DEG)
        rows[Sheet("Rg")] = _Row(_rg_nodes(), 0.0, RG_REACH_DEG)
    return rows


def _edges(top: dict[Sheet, _Row], middle: dict[Sheet, Curve], bottom: dict[Sheet, _Row]) -> Edges:
    edges = {}
    for sheet in (sheet for sheet in top if sheet in bottom):
        first, last = np.array([top[sheet][1:], bottom[sheet][1:]])
        curve = middle.get(sheet)
        bulge = [curve.start_deg, curve.end_deg] - (first + last) / 2 if curve else np.zeros(2)
        edges[sheet] = np.array([first, last - first + 4 * bulge, -4 * bulge]).T.round(6)
    return edges


def _nodes(model: RayModel, branch: str, curve: Curve, depth_km: float) -> Floats:
    time_s, slowness_s_deg, upgoing = curve.at(_DISTANCES_DEG)

    def vertical_s_km(wave: str, depth_km: float) -> Floats:
        horizontal_s_km = np.degrees(slowness_s_deg) / (MEAN_RADIUS_KM - depth_km)
        return np.sqrt(np.maximum(model.slowness_s_km(wave, depth_km) ** 2 - horizontal_s_km**2, 0))

    sign = np.where(upgoing | branch[0].islower(), 1, -1)
    by_depth = 2 * sign * vertical_s_km(branch[0].upper(), depth_km)
    by_elevation = vertical_s_km(arriving_wave(branch), 0.0)
    return np.asarray((time_s * [time_s, 2 * slowness_s_deg, by_depth, by_elevation]).T)


def _lg_nodes(depth_km: float) -> Floats:
    """T² = (x² + h²) / v², for the distance x along the surface."""
    x_km, h_km = np.broadcast_arrays(_DISTANCES_DEG * KM_PER_DEG, depth_km)
    nodes = np.column_stack([x_km**2 + h_km**2, 2 * x_km * KM_PER_DEG, 2 * h_km, h_km])
    return np.asarray(nodes / LG_KM_S**2)


def _rg_nodes() -> Floats:
    """T = x / v, whatever the depths of source and sensor."""
    x_km = _DISTANCES_DEG * KM_PER_DEG
    return np.column_stack([x_km**2, 2 * x_km * KM_PER_DEG, 0 * x_km, 0 * x_km]) / RG_KM_S**2


def _surface_slowness_s_km(model: RayModel, name: str) -> float:
    return {"Lg": 1 / LG_KM_S, "Rg": 0.0}.get(name, model.slowness_s_km(arriving_wave(name), 0.0))


def _pack(
    model: RayModel, rows: list[dict[Sheet, _Row]], edges: list[Edges]
) -> tuple[Any, Any, Any]:
    """The `first_strip`, `strips` and `nodes` of the tables. Only nodes that are read are kept."""
    spans = [
        [_spans(name, *each) for each in zip(rows, rows[1:], edges, strict=False)] for name in NAMES
    ]
    wanted: dict[tuple[int, Sheet], list[int]] = defaultdict(list)
    for of_phase in spans:
        for index, sheets in enumerate(of_phase):
            for (sheet, (first, last)), side in product(sheets.items(), (0, 1)):
                wanted[index + side, sheet] += [first, last + 1]
    nodes, offsets, count = [], {}, 0
    for (index, sheet), columns in wanted.items():
        nodes.append(rows[index][sheet].nodes[min(columns) : max(columns) + 1])
        offsets[index, sheet] = count - min(columns)
        count += len(nodes[-1])

    strips = [
        (
            *(CODES[sheet.branch], *columns, offsets[index, sheet], offsets[index + 1, sheet]),
            *edges[index][sheet],
            _surface_slowness_s_km(model, name),
        )
        for name, of_phase in zip(NAMES, spans, strict=True)
        for index, sheets in enumerate(of_phase)
        for sheet, columns in sorted(sheets.items(), key=lambda item: item[1])
    ]
    first_strip = np.cumsum([[0, *map(len, of_phase)] for of_phase in spans], dtype=np.int32)
    packed = np.ascontiguousarray(np.concatenate(nodes), np.float32)
    return first_strip.reshape(len(NAMES), -1), np.array(strips, STRIP), packed


def _spans(
    name: str, top: dict[Sheet, _Row], bottom: dict[Sheet, _Row], edges: Edges
) -> dict[Sheet, tuple[int, int]]:
    """The first and last columns in which each of a phase's sheets may be the earliest."""
    sheets = [sheet for sheet in edges if sheet.branch in branches_of(name)]
    if not sheets:
        return {}
    pairs = [(top[sheet], bottom[sheet]) for sheet in sheets]
    time_s = np.sqrt([[row.nodes[:, SQUARE] for row in pair] for pair in pairs])
    corners_s = np.concatenate([time_s[..., :-1], time_s[..., 1:]], axis=1)
    powers = np.vander(np.linspace(0, 1, 21), 3, increasing=True)
    start_deg, end_deg = (np.array([edges[each] for each in sheets]) @ powers.T).transpose(1, 2, 0)[
        ..., None
    ]
    left_deg, right_deg = _DISTANCES_DEG[:-1], _DISTANCES_DEG[1:]
    touches = (start_deg.min(axis=0) <= right_deg) & (end_deg.max(axis=0) >= left_deg)
    covers = (start_deg.max(axis=0) <= left_deg) & (end_deg.min(axis=0) >= right_deg)
    later = (corners_s[:, None] > corners_s + _CLEARLY_LATER_S).all(axis=2)
    columns = map(np.flatnonzero, touches & ~(later & covers).any(axis=1))
    return {
        sheet: (int(each[0]), int(each[-1]))
        for sheet, each in zip(sheets, columns, strict=True)
        if len(each)
    }
