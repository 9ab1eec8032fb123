"""HYPOINVERSE's model of constant layers, as its CRH command reads it (Klein 2014)."""

import re

import pandas as pd

from hypocentre.formats.parsing.fields import head_lines
from hypocentre.formats.parsing.layer_lists import Layer, layer_table, velocity_depth
from hypocentre.formats.sources.source import Source

_LAYER = re.compile(r"\s*[\d.]+(?:\s+[\d.]+)?(?:\s+[^\s\d.-].*)?")
# A model says nothing of its wave, but people name an S model so: "MODEL Vs", vel_S.crh.
_WAVE = re.compile(r"(?<![a-z\d./])v?([ps])(?![a-z\d]|\.(?!cr))", re.I)
# No S wave above the transition zone is faster, so "S CALIF" is not taken for an S model.
_FASTEST_S_KM_S = 5.2


def recognise(head: str) -> bool:
    """A title, then pairs of numbers, of which the first is a velocity at depth zero."""
    layers = head_lines(head)[bool(head.partition("\n")[0].strip()) :]
    if not layers or not all(map(_LAYER.fullmatch, layers)):
        return False
    try:
        vp_km_s, depth_km = velocity_depth(layers[0], width=5, decimals=2)
    except ValueError:
        return False
    return depth_km == 0 and 0 < vp_km_s < 20


def read_model(source: Source) -> pd.DataFrame:
    layers, title = [], ""
    for line, card in source.lines():
        # The first line is a title, blank or not, unless it is plainly the first layer.
        if line == 1 and not re.fullmatch(r"\s*\d\.\d+\s+-?\d+\.\d*\s*", card):
            title = card
        elif card.strip():
            with source.row(line):
                vp_km_s, depth_km = velocity_depth(card, width=5, decimals=2)
                layers.append(Layer(line, depth_km, vp_km_s))
    table = layer_table(layers)
    # A CRE model, laid out alike, has station elevations; CRH has its stations at depth 0.
    if layers and layers[0].depth_km == 0 and not source.name.lower().endswith(".cre"):
        table.attrs["datum"] = "stations"
    for name in (title, source.path.name if source.path else ""):
        waves = {letter.upper() for letter in _WAVE.findall(name)}
        if waves == {"P"} or (waves == {"S"} and not (table["vp_km_s"] > _FASTEST_S_KM_S).any()):
            table.attrs["wave"] = waves.pop()
            break
    return table
