"""Stations, layers and delays in NonLinLoc's control files (alomax.net/nlloc)."""

import math
import re
from typing import NamedTuple

import pandas as pd

from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.nonlinloc import stations
from hypocentre.formats.nonlinloc.statements import Statements
from hypocentre.formats.parsing.fields import number, words
from hypocentre.formats.parsing.layer_lists import Layer, layer_table
from hypocentre.formats.parsing.projects import Project, itself, named
from hypocentre.formats.readers import Kind
from hypocentre.formats.sources.source import Source

_STATEMENT = re.compile(
    r"^[ \t]*(?:(?:GT|LOC)SRCE\s+\S+\s+(?:LATLON|XYZ)|LAYER\s+[-.\d]|CONTROL\s+-?\d+\s+\d"
    r"|LOCFILES\s+\S+\s+\S+\s+\S|LOCDELAY\s+\S+\s+\S+\s+\d)",
    re.M,
)
_SHAPES = "DIPPINGLAYER", "POLYGON2", "POLYGON3", "SOLID", "ROUGH", "DISK", "SPHERE", "SURFACE"
_NOT_NEEDED = (
    *("LOCSEARCH", "LOCGRID", "LOCMETH", "LOCGAU", "LOCGAU2", "LOCPHASEID", "LOCQUAL2ERR"),
    *(
        "LOCSTAWT",
        "LOCELEVCORR",
        "LOCTOPO_SURFACE",
        "LOCMAG",
        "LOCANGLES",
        "LOCPHSTAT",
        "LOCHYPOUT",
    ),
)


class _Gradient(NamedTuple):
    line: int
    depth_km: float
    vp_km_s: float
    vp_per_km: float
    vs_km_s: float
    vs_per_km: float

    def at(self, depth_km: float, interpolation: str = "constant") -> Layer:
        below_km = depth_km - self.depth_km
        vp_km_s = round(self.vp_km_s + self.vp_per_km * below_km, 9)
        vs_km_s = round(self.vs_km_s + self.vs_per_km * below_km, 9)
        return Layer(self.line, depth_km, vp_km_s, vs_km_s, interpolation)


def recognise(head: str) -> bool:
    return bool(_STATEMENT.search(head))


def holds(source: Source) -> list[Kind]:
    statements = Statements(source)
    keywords: dict[Kind, tuple[str, ...]] = {
        "model": ("LAYER",),
        "stations": stations.SOURCES,
        "station_terms": ("LOCDELAY",),
    }
    return [kind for kind, own in keywords.items() if statements.among(*own)] or ["stations"]


def project(source: Source) -> Project:
    """The picks of LOCFILES, with the file's own stations and layers, or else its 3-D grid."""
    statements = Statements(source)

    def first_words(*keywords: str) -> list[str]:
        return statements.parsed(lambda _, text: words(text, "KEYWORD FILE")[1], *keywords)

    grids = [named(f"{root}.P.mod.hdr", source) for root in first_words("GTFILES", "VGOUT")]
    has_layers = statements.among("LAYER") and not statements.among(*_SHAPES)
    grids = [] if has_layers else [grid for grid in grids if grid.paths][:1]
    return Project(
        picks=[named(name, source, wildcards=True) for name in first_words("LOCFILES")],
        stations=[itself(source)],
        model=grids or [itself(source)],
        also_read=statements.included,
        not_needed=[
            f"{keyword} (but for its Vp/Vs)" if keyword == "LOCMETH" else keyword
            for keyword in statements.among(*_NOT_NEEDED)
        ],
    )


def read_stations(source: Source) -> pd.DataFrame:
    return stations.stations(Statements(source))


def read_station_terms(source: Source) -> pd.DataFrame:
    delays = stations.delays(Statements(source))
    return pd.DataFrame(delays, columns=stations.Delay._fields).set_index("line")


def read_model(source: Source) -> pd.DataFrame:
    statements = Statements(source)
    if not statements.among("LAYER"):
        statements.check_included("LAYER")
    given = _with_ratio(statements.parsed(_gradient, "LAYER"), statements)
    layers = []
    for layer, below in zip(given, [*given[1:], None], strict=False):
        if below and below.depth_km == layer.depth_km:
            continue
        if layer.vp_per_km or layer.vs_per_km:
            bottom_km = below.depth_km if below else _grid_bottom_km(layer, statements)
            layers += [layer.at(layer.depth_km, "linear"), layer.at(bottom_km)]
        else:
            layers.append(layer.at(layer.depth_km))
    if shapes := statements.among(*_SHAPES):
        warn(f"only the LAYER lines are read, not {listed(shapes)}; give the 3-D grid", source.name)
    table = layer_table(layers)
    if adjustments := statements.among(*stations.ADJUSTMENTS):
        table.attrs["for_stations"] = listed(adjustments)
    return table


def _gradient(line: int, statement: str) -> _Gradient:
    found = words(statement, "LAYER DEPTH VP VP_GRADIENT VS VS_GRADIENT")[1:6]
    names = ("depth", "Vp", "Vp gradient", "Vs", "Vs gradient")
    layer = _Gradient(line, *map(number, found, names))
    return layer if layer.vs_km_s > 0 else layer._replace(vs_km_s=math.nan, vs_per_km=0.0)


def _with_ratio(layers: list[_Gradient], statements: Statements) -> list[_Gradient]:
    """With a positive ratio in LOCMETH, NonLinLoc makes S times of P times, whatever LAYER says."""

    def ratio(_: int, statement: str) -> float:
        return number(words(statement, "LOCMETH METHOD DISTANCE MIN MAX MIN_S VP/VS")[6], "Vp/Vs")

    vp_vs = next(iter(statements.parsed(ratio, "LOCMETH")), 0.0)
    if vp_vs <= 1:
        return layers
    # Speeds given to two decimals differ from the ratio by less.
    if any(abs(layer.vs_km_s - layer.vp_km_s / vp_vs) > 0.01 for layer in layers):
        message = f"Vs is Vp/{vp_vs:g}, as LOCMETH asks; set its ratio to -1 to use the layers' own"
        warn(message, statements.source.name)
    return [
        layer._replace(vs_km_s=layer.vp_km_s / vp_vs, vs_per_km=layer.vp_per_km / vp_vs)
        for layer in layers
    ]


def _grid_bottom_km(layer: _Gradient, statements: Statements) -> float:
    def bottom_km(_: int, statement: str) -> float:
        found = words(statement, "VGGRID NX NY NZ X Y Z DX DY DZ")
        count, top_km, step_km = (number(found[at], "grid size") for at in (3, 6, 9))
        return top_km + (count - 1) * step_km

    bottoms = statements.parsed(bottom_km, "VGGRID")
    if not bottoms or bottoms[0] <= layer.depth_km:
        raise InputError(
            "the last layer has a velocity gradient and no bottom; add a constant LAYER below it",
            statements.source.name,
            layer.line,
        )
    return bottoms[0]
