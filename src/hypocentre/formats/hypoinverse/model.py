"""HYPOINVERSE's model of constant layers, as its CRH command reads it (Klein 2014)."""

import re

import pandas as pd

from hypocentre.formats.parsing.fields import head_lines
from hypocentre.formats.parsing.layer_lists import Layer, layer_table, velocity_depth
from hypocentre.formats.sources.source import Source

_LAYER = re.compile(r"\s*[\d.]+(?:\s+[\d.]+)?(?:\s+[^\s\d.-].*)?")


def recognise(head: str) -> bool:
    """A title, then pairs of numbers, of which the first is a velocity at depth zero."""
    layers = head_lines(head)[1:]
    if not layers or not all(map(_LAYER.fullmatch, layers)):
        return False
    try:
        vp_km_s, depth_km = velocity_depth(layers[0], width=5, decimals=2)
    except ValueError:
        return False
    return depth_km == 0 and 0 < vp_km_s < 20


def read_model(source: Source) -> pd.DataFrame:
    layers = []
    for line, card in source.lines():
        if line > 1 and card.strip():
            with source.row(line):
                vp_km_s, depth_km = velocity_depth(card, width=5, decimals=2)
                layers.append(Layer(line, depth_km, vp_km_s))
    return layer_table(layers)
