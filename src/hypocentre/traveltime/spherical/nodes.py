"""Checks that a table of depth nodes is a whole Earth through which rays can be traced."""

import numpy as np
import pandas as pd

from hypocentre.errors import InputError, listed
from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.tables import refuse, source_of

_NUMBERS = ["depth_km", "vp_km_s", "vs_km_s"]
_RADIUS_TOLERANCE_KM = 10.0
_SHALLOWEST_CORE_KM = 1000.0
_MANTLE_VP_KM_S = 7.6
# Density only shapes the flattening with depth, for which these means are enough.
_MANTLE_G_CM3, _CORE_G_CM3 = 4.5, 11.0


def whole_earth(table: pd.DataFrame) -> pd.DataFrame:
    """The checked nodes, with a density at each and with the three boundaries named.

    The outer core is the liquid layer. The Moho, unless named, is where Vp reaches 7.6 km/s.
    """
    source = source_of(table)
    if missing := [column for column in _NUMBERS if column not in table]:
        raise InputError(f"a spherical model needs the column {listed(missing)}", source)
    nodes = table.reindex(columns=[*_NUMBERS, "density_g_cm3"])
    for column in nodes:
        nodes[column] = pd.to_numeric(nodes[column], errors="coerce").astype(float)
    _check_numbers(nodes)
    depth_km = nodes["depth_km"]
    if depth_km.min() != 0 or abs(depth_km.max() - MEAN_RADIUS_KM) > _RADIUS_TOLERANCE_KM:
        raise InputError(
            f"a spherical model must run from 0 km to the centre at {MEAN_RADIUS_KM:g} km, not "
            f"from {depth_km.min():g} to {depth_km.max():g} km; continue it with a global model",
            source,
        )
    core, inner_core = _liquid_rows(nodes)
    named = np.flatnonzero(table.get("boundary", pd.Series()) == "mantle")
    moho = named[0] if len(named) else np.argmax(nodes["vp_km_s"] >= _MANTLE_VP_KM_S)

    nodes = nodes.reset_index(drop=True)
    nodes["depth_km"] = nodes["depth_km"].clip(upper=MEAN_RADIUS_KM)
    nodes.loc[nodes.index[-1], "depth_km"] = MEAN_RADIUS_KM
    if not (nodes["density_g_cm3"] > 0).all():
        nodes["density_g_cm3"] = np.where(nodes.index < core, _MANTLE_G_CM3, _CORE_G_CM3)
    nodes["boundary"] = ""
    nodes.loc[[int(moho), core, inner_core], "boundary"] = ["mantle", "outer-core", "inner-core"]
    return nodes


def _check_numbers(nodes: pd.DataFrame) -> None:
    refuse(
        nodes,
        ~np.isfinite(nodes[_NUMBERS]).all(axis=1),
        lambda _: "each node of a spherical model needs numbers for its depth, Vp and Vs",
    )
    refuse(
        nodes,
        nodes["depth_km"].diff() < 0,
        lambda row: f"the node at {row['depth_km']:g} km is out of order; sort by increasing depth",
    )
    refuse(
        nodes,
        (nodes["vs_km_s"] < 0) | (nodes["vs_km_s"] >= nodes["vp_km_s"]) | (nodes["vp_km_s"] > 20),
        lambda row: (
            f"Vp is {row['vp_km_s']:g} and Vs {row['vs_km_s']:g}; "
            "give km/s, with Vs less than Vp and Vp at most 20"
        ),
    )


def _liquid_rows(nodes: pd.DataFrame) -> tuple[int, int]:
    """The positions of the outer core's first node and of the inner core's."""
    liquid = nodes["vs_km_s"] == 0
    refuse(
        nodes,
        liquid & (nodes["depth_km"] < _SHALLOWEST_CORE_KM),
        lambda row: (
            f"Vs is 0 at {row['depth_km']:g} km, so no S wave reaches a station; "
            "replace an ocean with the rock beneath it"
        ),
    )
    changes = np.flatnonzero(np.diff(liquid)) + 1
    if len(changes) != 2 or nodes["depth_km"].diff().iloc[changes].any():
        raise InputError(
            "a spherical model needs a liquid outer core (Vs 0) over a solid inner core, with the "
            "depth of each boundary listed twice; take the core from a global model",
            source_of(nodes),
        )
    return int(changes[0]), int(changes[1])
