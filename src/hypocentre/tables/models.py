"""The checks of the tables that hold models."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.errors import InputError, counted, warn
from hypocentre.tables import (
    check_choice,
    check_number,
    check_text,
    line_of,
    refuse,
    source_of,
    with_columns,
)
from hypocentre.tables.grids import DEGREES, SPEEDS, NodeArrays, check_shape, horizontal_axes

INTERPOLATIONS = ("constant", "linear")
DATUMS = ("sea-level", "stations")

_SPEED = (0.01, 20, "km/s, above 0 and at most 20")
# A tomography goes astray in its unsampled corners. Swapped columns or a wrong unit spoil far more
# than this part of the nodes.
_FEW_NODES = 0.1


def as_layers(table: pd.DataFrame) -> pd.DataFrame:
    """Check a 1-D model: depth_km, vp_km_s, [vs_km_s], [interpolation], [branch], [datum]."""
    table = with_columns(table, "layers", ("depth_km", "vp_km_s"))
    check_number(table, "depth_km", -100, 6371, "km below sea level, at most 6,371", required=True)
    check_number(table, "vp_km_s", *_SPEED, required=True)
    check_number(table, "vs_km_s", *_SPEED[:2], f"{_SPEED[2]}, or empty")
    check_choice(table, "interpolation", INTERPOLATIONS)
    check_choice(table, "branch", ("Pb", "Pn"))
    check_choice(table, "datum", DATUMS)
    refuse(
        table,
        table["depth_km"].diff() < 0,
        lambda row: (
            f"the layer top at {row['depth_km']:g} km is above the one before it; "
            "sort the layers by increasing depth"
        ),
    )
    _check_ratio(table)
    return table


def is_upside_down(table: pd.DataFrame) -> bool:
    """Whether a model is clearly slower at its bottom than at its top, as no Earth is.

    A slow zone lowers the speed by a few percent, and then it rises again.
    """
    by_depth = (
        table["vp_km_s"].where(table["vp_km_s"] > 0).groupby(table["depth_km"]).mean().dropna()
    )
    if len(by_depth) < 2:
        return False
    upper, lower = by_depth.iloc[: len(by_depth) // 2], by_depth.iloc[-(len(by_depth) // 2) :]
    return bool(max(lower.mean() / upper.mean(), lower.iloc[-1] / upper.iloc[0]) < 0.97)


def grid_axes(table: pd.DataFrame) -> tuple[str, str] | None:
    """The two horizontal columns of a 3-D model, or None for any other table."""
    return horizontal_axes(table, (DEGREES, ("x_km", "y_km")))


def as_grid(table: pd.DataFrame) -> pd.DataFrame:
    """Check a 3-D model: longitude and latitude, or x_km and y_km; depth_km, vp_km_s, [vs_km_s].

    A speed that is empty or next to zero marks a node without one, and becomes NaN. So
    do impossible speeds, with a warning, if they are few.
    """
    if (axes := grid_axes(table)) is None:
        raise InputError(
            "a 3-D model needs the columns longitude and latitude, or x_km and y_km",
            source_of(table),
        )
    table = with_columns(table, "nodes", (*axes, "depth_km", "vp_km_s"))
    swapped = "from -90 to 90 (are latitude and longitude swapped?)"
    check_number(table, "latitude", -90, 90, swapped, required="latitude" in axes)
    check_number(table, "longitude", -360, 360, "from -360 to 360", required="longitude" in axes)
    for column in ("x_km", "y_km"):
        check_number(table, column, -5e4, 5e4, "km (is it metres?)", required=column in axes)
    check_number(table, "depth_km", -1000, 6371, "km below sea level", required=True)
    speeds = [column for column in SPEEDS if column in table]
    if all(table[column].dtype.kind in "fiu" for column in speeds):
        wrong = _impossible([table[column].to_numpy(float, na_value=np.nan) for column in speeds])
        if 0 < wrong.sum() <= _FEW_NODES * len(table):
            first = int(wrong.argmax())
            words = _about_impossible(wrong.sum(), table[speeds].iloc[first].tolist())
            warn(f"{words}; they are taken as holes", source_of(table), line_of(table, first))
            table = table.assign(**{column: table[column].mask(wrong) for column in speeds})
    for column in speeds:
        check_number(table, column, 0, 20, "km/s, at most 20; or 0 or empty where there is none")
        table[column] = table[column].where(table[column] >= _SPEED[0])
    _check_ratio(table)
    return table


def check_arrays(nodes: NodeArrays) -> None:
    """As `as_grid`, for a model held as arrays, which are changed in place."""
    check_shape(nodes.shape, nodes.source)
    ends = NodeArrays({name: axis[[0, -1]] for name, axis in nodes.axes.items()}, {}, nodes.attrs)
    as_grid(ends.table().assign(vp_km_s=np.nan))
    speeds = [nodes.values[name] for name in SPEEDS if name in nodes.values]
    count, first = 0, []
    # A plane at a time, since the arrays may fill much of the memory.
    for planes in zip(*speeds, strict=True):
        wrong = _impossible(planes)
        if wrong.any() and not count:
            first = [plane[wrong][0] for plane in planes]
        count += int(wrong.sum())
        for plane in planes:
            plane[wrong | (plane < _SPEED[0])] = np.nan
    if count > _FEW_NODES * speeds[0].size:
        remedy = "speeds must be in km/s, at most 20, and Vs must be less than Vp"
        raise InputError(f"{_about_impossible(count, first)}; {remedy}", nodes.source)
    if count:
        warn(f"{_about_impossible(count, first)}; they are taken as holes", nodes.source)


def _impossible(speeds: Sequence[NDArray[np.floating]]) -> NDArray[np.bool_]:
    """Where Vp, or the Vs after it, is one that no rock has."""
    wrong: NDArray[np.bool_] = np.any([(each < 0) | (each > _SPEED[1]) for each in speeds], axis=0)
    if len(speeds) == 2:
        wrong |= (speeds[1] >= speeds[0]) & (speeds[0] >= _SPEED[0])
    return wrong


def _about_impossible(count: int, first: Sequence[float]) -> str:
    speeds = " and ".join(f"{name} {v:g}" for name, v in zip(("Vp", "Vs"), first, strict=False))
    return f"the speeds are impossible at {counted(count, 'node')} (the first has {speeds} km/s)"


def _check_ratio(table: pd.DataFrame) -> None:
    if "vs_km_s" in table:
        refuse(
            table,
            np.asarray(table["vs_km_s"] >= table["vp_km_s"]),
            lambda row: (
                f"Vs ({row['vs_km_s']:g} km/s) must be less than Vp ({row['vp_km_s']:g} km/s); "
                "are the columns swapped?"
            ),
        )


def as_nodes(table: pd.DataFrame) -> pd.DataFrame:
    """Check a spherical model: depth_km, vp_km_s, vs_km_s, density_g_cm3, boundary."""
    table = with_columns(table, "depth nodes", ("depth_km", "vp_km_s", "vs_km_s"))
    check_number(table, "depth_km", -100, 7000, "km, at most 7,000", required=True)
    check_number(table, "vp_km_s", 0.01, 20, "km/s, above 0 and at most 20", required=True)
    check_number(table, "vs_km_s", 0, 20, "km/s, from 0 to 20", required=True)
    refuse(table, table["depth_km"].diff() < 0, lambda _: "the depths must not decrease")
    return table


def as_curves(table: pd.DataFrame) -> pd.DataFrame:
    """Check a curve model: phase, [depth_km], min_deg, max_deg, c0, c1, [c2], [c3]."""
    table = with_columns(table, "curves", ("phase", "min_deg", "max_deg", "c0", "c1"))
    check_text(table, "phase")
    check_number(table, "depth_km", -10, 800, "km from -10 to 800")
    for column in ("min_deg", "max_deg"):
        check_number(table, column, 0, 180, "from 0 to 180", required=True)
    for column in ("c0", "c1", "c2", "c3"):
        check_number(table, column, -1e9, 1e9, "a finite number", required=column in ("c0", "c1"))
    refuse(table, table["min_deg"] >= table["max_deg"], lambda _: "min_deg must be below max_deg")
    return table
