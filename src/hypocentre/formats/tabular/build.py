"""From cells to the native tables of models, station terms and origins."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, warn
from hypocentre.formats.tabular.cells import Cells, blanked, cast_or_none
from hypocentre.formats.tabular.numbers import degrees, numbers, present_numbers
from hypocentre.formats.tabular.planes import origin_places
from hypocentre.formats.tabular.roles import TERM_NUMBERS
from hypocentre.formats.tabular.stations import station_codes
from hypocentre.formats.tabular.times import TimeReader
from hypocentre.tables import line_of
from hypocentre.tables.grids import QUANTITIES

_GRADIENTS = {"vp_km_s": "gradient", "vs_km_s": "vs_gradient"}
_ORIGIN_TEXTS = ("status", "method", "quality", "model", "flags", "reason")


def model(cells: Cells) -> pd.DataFrame:
    has = cells.header.has
    if has("c0", "c1", "phase", "min_deg", "max_deg"):
        terms = present_numbers(cells, "depth_km", "min_deg", "max_deg", "c0", "c1", "c2", "c3")
        covariances = _others(cells, [*terms, "phase"], prefix="cov_")
        return _of_kind("curves", cells.frame({"phase": cells.text("phase")} | terms | covariances))
    columns = present_numbers(cells, "depth_km", "vp_km_s", "vs_km_s")
    _check_speed_unit(cells, columns["vp_km_s"])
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
            others = _others(cells, list(columns), prefix=("vp_", "vs_", "checker_"))
            columns |= {name: each for name, each in others.items() if name in extras}
        return _of_kind("gridded", cells.frame(columns))
    table = cells.frame(columns | present_numbers(cells, *_GRADIENTS.values()))
    return _of_kind("layered", table)


def whole_model(parts: list[pd.DataFrame], name: str) -> pd.DataFrame:
    """The blocks of a model as one table. A grid of one place is a layered model."""
    table = pd.concat(parts)
    table.attrs = parts[0].attrs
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


def station_terms(cells: Cells, _: TimeReader) -> pd.DataFrame:
    names = {"station": station_codes(cells), "phase": cells.text("phase")}
    return cells.frame(names | present_numbers(cells, "term_s", *TERM_NUMBERS, "depth_km"))


def differential(cells: Cells) -> pd.DataFrame:
    texts = {name: cells.text(name) for name in ("event1", "event2", "station", "phase")}
    texts["station"] = station_codes(cells)
    return cells.frame(texts | present_numbers(cells, "dt_s", "weight", "uncertainty_s", "otc_s"))


def origins(cells: Cells, times: TimeReader) -> pd.DataFrame:
    """Origins, with their other columns too: they may carry errors that a method needs."""
    columns: dict[str, Any] = {}
    if named := cells.present("event", "row_id"):
        columns["event"] = cells.text(named[0])
    if any(cells.header.has(role) for role in ("origin_time", "date", "second")):
        columns["time"] = times.arrivals(cells, "origin_time")
    if cells.header.has("latitude", "longitude"):
        columns |= {role: degrees(cells, role) for role in ("latitude", "longitude")}
        columns |= present_numbers(cells, "depth_km")
        taken = ["latitude", "longitude", "depth_km"]
    else:
        places, taken = origin_places(cells)
        columns |= places
    others = _others(cells, [*named[:1], "origin_time", *taken])
    table = cells.frame(columns | {k: v for k, v in others.items() if k not in columns})
    return times.dated(table) if times.undated else table


def _others(cells: Cells, taken: list[str], prefix: str | tuple[str, ...] = "") -> dict[str, Any]:
    """The columns outside some roles, under their own labels: as numbers where they are."""
    positions = {cells.header.roles[role].position for role in cells.present(*taken)}
    others = {}
    for position, (label, text) in enumerate(zip(cells.header.labels, cells.columns, strict=True)):
        if label and label.startswith(prefix) and position not in positions:
            digits = pc.replace_substring(blanked(text), ",", ".")
            values = None if label in _ORIGIN_TEXTS else cast_or_none(digits, pa.float64())
            others[label] = cells.unescaped(text) if values is None else values.to_numpy(False)
    return others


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


def _check_speed_unit(cells: Cells, vp_km_s: Floats) -> None:
    if cells.header.roles["vp_km_s"].unit is None and (vp_km_s > 100).all():
        raise InputError(
            "the speeds look like m/s; name the columns with their units, in the file or as "
            "--columns depth_m,vp_m_s,vs_m_s (or depth_km)",
            cells.source.name,
        )


def _of_kind(kind: str, table: pd.DataFrame) -> pd.DataFrame:
    table.attrs["kind"] = kind
    return table
