"""Stations (GTSRCE) and layers (LAYER) in NonLinLoc's control files (alomax.net/nlloc)."""

import math
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar

import pandas as pd

from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.parsing.fields import number, sexagesimal, signed, words
from hypocentre.formats.parsing.layer_lists import Layer, layer_table
from hypocentre.formats.parsing.station_lists import Site, site_table
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_STATEMENT = re.compile(
    r"^[ \t]*(?:(?:GT|LOC)SRCE\s+\S+\s+(?:LATLON|XYZ)|LAYER\s+[-.\d]|CONTROL\s+-?\d+\s+\d)", re.M
)
_ANGLE_PARTS = {"LATLON": "", "LATLONDM": "DEG MIN {} ", "LATLONDS": "DEG MIN SEC {} "}
# A gradient is cut into layers that differ by about this much, but into no more than so many.
_STEP_KM_S, _MOST_STEPS = 0.05, 40

Row = TypeVar("Row")


class _Gradient(NamedTuple):
    line: int
    depth_km: float
    vp_km_s: float
    vp_per_km: float
    vs_km_s: float
    vs_per_km: float


def recognise(head: str) -> bool:
    return bool(_STATEMENT.search(head))


def holds(source: Source) -> list[Kind]:
    has_layers = any(_statements(source, ("LAYER",)))
    return ["model", "stations"] if has_layers else ["stations", "model"]


def read_stations(source: Source) -> pd.DataFrame:
    return site_table(_gathered(source, ("GTSRCE", "LOCSRCE"), _site, always_include=True))


def read_model(source: Source) -> pd.DataFrame:
    given = _gathered(source, ("LAYER",), _gradient, always_include=False)
    layers = []
    for layer, below in zip(given, [*given[1:], None], strict=False):
        if layer.vp_per_km or layer.vs_per_km:
            layers += _steps(layer, below.depth_km if below else _grid_bottom_km(layer, source))
        else:
            layers.append(Layer(layer.line, layer.depth_km, layer.vp_km_s, layer.vs_km_s))
    if graded := [f"{layer.depth_km:g}" for layer in given if layer.vp_per_km or layer.vs_per_km]:
        warn(
            f"the velocity gradient below {listed(graded)} km is approximated by thin constant "
            f"layers, {len(layers)} in all",
            source.name,
        )
    return layer_table(layers)


def _statements(source: Source, keywords: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    for line, text in source.lines():
        statement = re.split(r"(?:^|\s)#", text)[0].strip()
        if statement and statement.split(maxsplit=1)[0] in keywords:
            yield line, statement


def _parsed(
    source: Source, keywords: tuple[str, ...], parse: Callable[[int, str], Row]
) -> list[Row]:
    rows = []
    for line, statement in _statements(source, keywords):
        with source.row(line):
            rows.append(parse(line, statement))
    return rows


def _gathered(
    source: Source,
    keywords: tuple[str, ...],
    parse: Callable[[int, str], Row],
    always_include: bool,
) -> list[Row]:
    """Statements of the file and of those it includes, which may not include others."""
    rows = _parsed(source, keywords, parse)
    if rows and not always_include:
        return rows
    missing = []
    for name in _parsed(source, ("INCLUDE",), lambda _, text: words(text, "INCLUDE FILE")[1]):
        if path := _included(name, source):
            with Source(path, source.options) as included:
                rows += _parsed(included, keywords, parse)
        else:
            missing.append(name)
    if missing:
        message = f"the included {listed(missing)} is not beside this file"
        if not rows:
            raise InputError(
                f"there is no {keywords[0]} line, and {message}; name that file itself", source.name
            )
        warn(message, source.name)
    return rows


def _included(name: str, source: Source) -> Path | None:
    """NonLinLoc resolves names from where it runs: usually the file's folder or the one above."""
    folder = source.path.resolve().parent if source.path else Path()
    places = folder / name, folder.parent / name, folder / Path(name).name
    # Unlike Path.is_file, this does not raise for a name that is too long.
    return next((path for path in places if os.path.isfile(path)), None)  # noqa: PTH113


def _site(line: int, statement: str) -> Site:
    _, code, kind, *_ = words(statement, "GTSRCE LABEL LATLON")
    if kind not in _ANGLE_PARTS:
        raise ValueError(f"{code} is given as {kind}; give its latitude and longitude with LATLON")
    angles = _ANGLE_PARTS[kind].format("N/S") + _ANGLE_PARTS[kind].format("E/W") or "LAT LON "
    found = words(statement, f"GTSRCE LABEL {kind} {angles}DEPTH ELEVATION")[3:]
    n = angles.count(" ") // 2
    latitude = _angle(found[:n], "latitude", "NS")
    longitude = _angle(found[n : 2 * n], "longitude", "EW")
    depth_m, elevation_m = (1000 * number(text, "height") for text in found[2 * n : 2 * n + 2])
    # The sensor is at elevation - depth, and many files give the elevation as a negative depth.
    ground_m, burial_m = elevation_m - min(depth_m, 0), max(0.0, depth_m)
    return Site(line, code, latitude, longitude, round(ground_m, 6), round(burial_m, 6))


def _angle(parts: list[str], what: str, hemispheres: str) -> float:
    if len(parts) == 1:
        return number(parts[0], what)
    return signed(sexagesimal(*(number(text, what) for text in parts[:-1])), parts[-1], hemispheres)


def _gradient(line: int, statement: str) -> _Gradient:
    found = words(statement, "LAYER DEPTH VP VP_GRADIENT VS VS_GRADIENT")[1:6]
    names = ("depth", "Vp", "Vp gradient", "Vs", "Vs gradient")
    layer = _Gradient(line, *map(number, found, names))
    return layer if layer.vs_km_s > 0 else layer._replace(vs_km_s=math.nan, vs_per_km=0.0)


def _grid_bottom_km(layer: _Gradient, source: Source) -> float:
    def bottom_km(_: int, statement: str) -> float:
        found = words(statement, "VGGRID NX NY NZ X Y Z DX DY DZ")
        count, top_km, step_km = (number(found[at], "grid size") for at in (3, 6, 9))
        return top_km + (count - 1) * step_km

    bottoms = _parsed(source, ("VGGRID",), bottom_km)
    if not bottoms or bottoms[0] <= layer.depth_km:
        raise InputError(
            "the last layer has a velocity gradient and no bottom; add a constant LAYER below it",
            source.name,
            layer.line,
        )
    return bottoms[0]


def _steps(layer: _Gradient, bottom_km: float) -> list[Layer]:
    """Thin layers, each with the gradient's velocity at its middle."""
    thickness_km = bottom_km - layer.depth_km
    change_km_s = max(abs(layer.vp_per_km), abs(layer.vs_per_km)) * thickness_km
    count = math.ceil(min(max(change_km_s / _STEP_KM_S, 1), _MOST_STEPS))
    middles_km = [(step + 0.5) * thickness_km / count for step in range(count)]
    return [
        Layer(
            layer.line,
            round(layer.depth_km + middle_km - middles_km[0], 6),
            round(layer.vp_km_s + layer.vp_per_km * middle_km, 6),
            round(layer.vs_km_s + layer.vs_per_km * middle_km, 6),
        )
        for middle_km in middles_km
    ]
