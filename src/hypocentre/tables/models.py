"""The checks of the tables that hold models."""

import numpy as np
import pandas as pd

from hypocentre.errors import InputError
from hypocentre.tables import (
    check_choice,
    check_number,
    check_text,
    refuse,
    source_of,
    with_columns,
)

INTERPOLATIONS = ("constant", "linear")
DATUMS = ("sea-level", "stations")

_SPEED = (0.01, 20, "km/s, above 0 and at most 20")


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


def grid_axes(table: pd.DataFrame) -> tuple[str, str] | None:
    """The two horizontal columns of a 3-D model, or None for any other table."""
    pairs = (("longitude", "latitude"), ("x_km", "y_km"))
    found = [(x, y) for x, y in pairs if x in table and y in table]
    # Tomography often gives both, and then its nodes are on a grid in only one of them.
    if len(found) > 1:
        found.sort(key=lambda pair: table[pair[0]].nunique() * table[pair[1]].nunique())
    return found[0] if found else None


def as_grid(table: pd.DataFrame) -> pd.DataFrame:
    """Check a 3-D model: longitude and latitude, or x_km and y_km; depth_km, vp_km_s, [vs_km_s].

    A speed that is empty or next to zero marks a node without one, and becomes NaN.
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
    for column in ("vp_km_s", "vs_km_s"):
        check_number(table, column, 0, 20, "km/s, at most 20; or 0 or empty where there is none")
        if column in table:
            table[column] = table[column].where(table[column] >= _SPEED[0])
    _check_ratio(table)
    return table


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
