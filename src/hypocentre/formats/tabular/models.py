"""From cells to the native tables of models."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, warn
from hypocentre.formats.tabular.build import other_columns, z_direction
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.numbers import degrees, elevations_m, numbers, present_numbers
from hypocentre.tables import line_of
from hypocentre.tables.grids import QUANTITIES
from hypocentre.tables.models import is_upside_down

_GRADIENTS = {"vp_km_s": "gradient", "vs_km_s": "vs_gradient"}


def model(blocks: Iterable[Cells], name: str) -> pd.DataFrame:
    """The rows of a model as one table; empty if there are none."""
    parts = []
    for cells in blocks:
        parts.append(_block(cells))
    if not parts:
        return pd.DataFrame()
    table = pd.concat(parts)
    table.attrs = parts[0].attrs
    if table.attrs["kind"] != "curves":
        table = _downwards(table, cells)
        if not cells.present("vp_km_s", "vp_vs"):
            table.attrs["wave"] = "S"
    return _simplest(table, name)


def _block(cells: Cells) -> pd.DataFrame:
    has = cells.header.has
    if has("c0", "c1", "phase", "min_deg", "max_deg"):
        terms = present_numbers(cells, "depth_km", "min_deg", "max_deg", "c0", "c1", "c2", "c3")
        covariances = other_columns(cells, [*terms, "phase"], prefix="cov_")
        return _of_kind("curves", cells.frame({"phase": cells.text("phase")} | terms | covariances))
    columns = {"depth_km": _depths_km(cells)} | present_numbers(cells, "vp_km_s", "vs_km_s")
    _check_speed_unit(cells, columns)
    if not has("vp_km_s"):
        # Readers hand on the speeds of one wave under one name, with `attrs["wave"]` to say which.
        factor = numbers(cells, "vp_vs") if has("vp_vs") else 1
        columns["vp_km_s"] = factor * (
            columns["vs_km_s"] if has("vp_vs") else columns.pop("vs_km_s")
        )
    if has("boundary", "density_g_cm3"):
        columns |= present_numbers(cells, "density_g_cm3") | {"boundary": cells.text("boundary")}
        return _of_kind("spherical", cells.frame(columns))
    columns |= {
        role: cells.text(role) for role in cells.present("interpolation", "branch", "datum")
    }
    if not (cells.header.given or has("longitude") or has("x_km")):
        _read_as_nodes(cells, columns)
    if has("vp_vs") and not has("vs_km_s"):
        with np.errstate(all="ignore"):
            columns["vs_km_s"] = columns["vp_km_s"] / numbers(cells, "vp_vs")
    places = [pair for pair in (("longitude", "latitude"), ("x_km", "y_km")) if has(*pair)]
    if places:
        read = {"longitude": degrees, "latitude": degrees}
        columns |= {role: read.get(role, numbers)(cells, role) for role in sum(places, ())}
        if set(cells.header.labels) & (extras := QUANTITIES.keys() - columns.keys()):
            others = other_columns(cells, list(columns), prefix=("vp_", "vs_", "checker_"))
            columns |= {name: each for name, each in others.items() if name in extras}
        return _of_kind("gridded", cells.frame(columns))
    table = cells.frame(columns | present_numbers(cells, *_GRADIENTS.values()))
    return _of_kind("layered", table)


def _depths_km(cells: Cells) -> Floats:
    """Depths, from a column of depths, of elevations, or of a z that points either way."""
    if not cells.header.has("depth_km"):
        column = cells.header.roles["elevation_m"]
        if column.unit is None and not cells.source.options.elevation_unit:
            message = f"{column.label} has no unit; name it elevation_m or elevation_km"
            raise InputError(message, cells.source.name)
        return 0.0 - elevations_m(cells) / 1000
    depths_km = numbers(cells, "depth_km")
    return 0.0 - depths_km if z_direction(cells) == "up" else depths_km


def _downwards(table: pd.DataFrame, cells: Cells) -> pd.DataFrame:
    """Heights that were listed from the bottom up, turned round; a doubtful z is refused."""
    if (direction := z_direction(cells)) == "" and is_upside_down(table):
        raise InputError(
            "z may point up or down, and as a depth it would make the speeds fall downwards; give "
            "--z-direction, or name the column depth_m or elevation_m (or _km)",
            cells.source.name,
        )
    has_heights = direction == "up" or not cells.header.has("depth_km")
    is_layered = table.attrs["kind"] != "gridded"
    return (
        table[::-1]
        if has_heights and is_layered and table["depth_km"].is_monotonic_decreasing
        else table
    )


def _simplest(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """A grid of one place is a layered model, and gradients become nodes."""
    places = table.columns.intersection(["longitude", "latitude", "x_km", "y_km"])
    if len(places) and (table[places].max() == table[places].min()).all():
        return _of_kind("layered", table.drop(columns=places))
    return _of_kind("layered", _as_nodes(table, name)) if _has_gradients(table) else table


def _has_gradients(table: pd.DataFrame) -> bool:
    return any(column in table for column in _GRADIENTS.values())


def _as_nodes(layers: pd.DataFrame, name: str) -> pd.DataFrame:
    """Layers with gradients, as a node at the top and the bottom of each."""
    slopes = layers.reindex(columns=list(_GRADIENTS.values())).fillna(0.0)
    tops = layers.drop(columns=slopes.columns, errors="ignore")
    if not slopes.to_numpy().any():
        return tops
    if slopes.iloc[-1].any():
        message = "the last layer has a gradient and no bottom; add a constant layer below it"
        raise InputError(message, name, line_of(layers, -1))
    thickness_km = np.diff(tops["depth_km"].to_numpy())
    bottoms = tops.iloc[:-1].assign(depth_km=tops["depth_km"].to_numpy()[1:])
    for speed in tops.columns.intersection(list(_GRADIENTS)):
        slope = slopes[_GRADIENTS[speed]]
        if _GRADIENTS[speed] not in layers:
            # Vp/Vs stays as it is at the layer's top.
            slope = slopes["gradient"] * tops[speed] / tops["vp_km_s"]
        bottoms[speed] += slope.to_numpy()[:-1] * thickness_km
    if "branch" in bottoms:
        bottoms["branch"] = ""
    order = np.argsort([*range(len(tops)), *range(len(bottoms))], kind="stable")
    return pd.concat([tops, bottoms]).iloc[order].assign(interpolation="linear")


def _read_as_nodes(cells: Cells, columns: dict[str, Any]) -> None:
    """GrowClust's bare lists are of nodes, with a depth twice at a jump, and 0 for no Vs."""
    unstated = columns.get("vs_km_s", np.ones(1)) == 0
    asked = cells.source.options.format_for("model") == "growclust"
    if asked or unstated.all() or (np.diff(columns["depth_km"]) == 0).any():
        columns.setdefault("interpolation", "linear")
        warn("the rows are taken for nodes, with gradients between them", cells.source.name)
    if unstated.all():
        del columns["vs_km_s"]
    elif unstated.any():
        columns["vs_km_s"] = np.where(unstated, np.nan, columns["vs_km_s"])


def _check_speed_unit(cells: Cells, columns: dict[str, Floats]) -> None:
    role = cells.present("vp_km_s", "vs_km_s")[0]
    if cells.header.roles[role].unit is None and (columns[role] > 100).all():
        raise InputError(
            "the speeds look like m/s; name the columns with their units, in the file or as "
            "--columns depth_m,vp_m_s,vs_m_s (or depth_km)",
            cells.source.name,
        )


def _of_kind(kind: str, table: pd.DataFrame) -> pd.DataFrame:
    table.attrs["kind"] = kind
    return table
