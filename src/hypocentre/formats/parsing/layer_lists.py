"""Layered models as readers find them."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from hypocentre.formats.parsing.fields import NUMBER, fixed


class Layer(NamedTuple):
    """A layer and the line it is on."""

    line: int
    depth_km: float
    vp_km_s: float
    vs_km_s: float = math.nan
    interpolation: str = "constant"
    branch: str = ""


def layer_table(layers: Sequence[Layer]) -> pd.DataFrame:
    """The native table, without layers of no thickness and the columns that no layer fills."""
    kept: list[Layer] = []
    for layer in layers:
        # The row that closes a gradient shares its depth with the next layer's top.
        closes = len(kept) > 1 and kept[-2].interpolation == "linear"
        closes = closes and kept[-2].depth_km < layer.depth_km
        if kept and kept[-1].depth_km == layer.depth_km and not closes:
            hidden = kept.pop()
            layer = layer._replace(branch=layer.branch or hidden.branch)
        kept.append(layer)
    table = pd.DataFrame(kept, columns=Layer._fields).set_index("line")
    unfilled = ["vs_km_s"] if table["vs_km_s"].isna().all() else []
    for column in ("interpolation", "branch"):
        if (table[column] == Layer._field_defaults[column]).all():
            unfilled.append(column)
    return table.drop(columns=unfilled)


def merged(p_layers: list[Layer], s_layers: list[Layer]) -> list[Layer]:
    """A layer for every top of either model; each model's first layer extends upward."""

    def velocity(layers: list[Layer], depth_km: float) -> float:
        above = [layer for layer in layers if layer.depth_km <= depth_km] or layers[:1]
        return above[-1].vp_km_s if above else float("nan")

    lines = {layer.depth_km: layer.line for layer in s_layers + p_layers}
    return [
        Layer(lines[depth_km], depth_km, velocity(p_layers, depth_km), velocity(s_layers, depth_km))
        for depth_km in sorted(lines)
    ]


def velocity_depth(card: str, width: int, decimals: int) -> tuple[float, float]:
    """The velocity and depth that open a card: apart, or in two fields of `width` columns."""
    if apart := re.match(rf"\s*(\d+\.\d*|\d(?=\s))[\s,]+({NUMBER})(?![\d.])", card):
        return float(apart[1]), float(apart[2])
    velocity = fixed(card, 1, width, "velocity", decimals)
    return velocity, fixed(card, width + 1, 2 * width, "depth", decimals)
