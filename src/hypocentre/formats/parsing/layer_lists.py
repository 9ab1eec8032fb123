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


def layer_table(layers: Sequence[Layer]) -> pd.DataFrame:
    """The native table; without `vs_km_s` if no layer has one."""
    table = pd.DataFrame(layers, columns=Layer._fields).set_index("line")
    return table.drop(columns="vs_km_s") if table["vs_km_s"].isna().all() else table


def velocity_depth(card: str, width: int, decimals: int) -> tuple[float, float]:
    """The velocity and depth that open a card: apart, or in two fields of `width` columns."""
    if apart := re.match(rf"\s*(\d+\.\d*|\d(?=\s))[\s,]+({NUMBER})(?![\d.])", card):
        return float(apart[1]), float(apart[2])
    velocity = fixed(card, 1, width, "velocity", decimals)
    return velocity, fixed(card, width + 1, 2 * width, "depth", decimals)
