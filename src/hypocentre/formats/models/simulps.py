"""The 3-D models of SIMULPS (Evans, Eberhart-Phillips and Thurber 1994), tomoDD and hypoDD.

A line with a resolution and three counts; the nodes' x, y and depth; perhaps lists of fixed and
linked nodes; Vp with x fastest and depth slowest; perhaps Vp/Vs, and then Q, likewise.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import InputError, warn
from hypocentre.formats.parsing.fields import NUMBER, number
from hypocentre.formats.sources.source import Source
from hypocentre.tables.grids import NodeArrays

# Counts of three digits run together.
_FIRST_LINE = re.compile(r"\s*(?:[01]?\.\d+|1\.?)\s+(\d+)\s+(\d+)\s+(\d+)(?:\s.*)?")
_FIRST_CARD = re.compile(r"[ \d]{2}\.\d([ \d]{2}\d)([ \d]{2}\d)([ \d]{2}\d).*")
_NODE_LIST = re.compile(r"[\s\d]{0,16}")
_NUMBER = re.compile(NUMBER)
# Only water-logged sediment has a higher Vp/Vs, and never through most of a model.
_HIGHEST_RATIO = 2.6


def recognise(head: str) -> bool:
    lines = enumerate(head.lstrip("\n").split("\n")[:-1], 1)
    try:
        counts = _counts(lines)
        return all((np.diff(_axis(lines, count)) > 0).all() for count in counts)
    except ValueError:
        return False


def read_model(source: Source) -> pd.DataFrame:
    lines = source.lines()
    try:
        counts = _counts(lines)
        x_km, y_km, depth_km = (_axis(lines, count) for count in counts)
    except ValueError as error:
        raise InputError(f"the header cannot be read: {error}", source.name) from None
    values: list[float] = []
    for line, text in lines:
        if values or not _NODE_LIST.fullmatch(text.rstrip()):
            try:
                values += _numbers(text, 5, "speed")
            except ValueError as error:
                raise InputError(str(error), source.name, line) from None
    size = counts[0] * counts[1] * counts[2]
    if not values or len(values) % size:
        raise InputError(
            f"there are {len(values):,} values for {size:,} nodes; Vp, and Vp/Vs if it is given, "
            "must each have one at every node",
            source.name,
        )
    blocks = np.reshape(values, (-1, *counts[::-1]))
    speeds = {"vp_km_s": blocks[0]}
    if len(blocks) > 1 and np.median(blocks[1]) > _HIGHEST_RATIO:
        warn("the second block is too large for Vp/Vs, and is taken for Vs", source.name)
        speeds["vs_km_s"] = blocks[1]
    elif len(blocks) > 1:
        speeds["vs_km_s"] = blocks[0] / np.where(blocks[1] > 0, blocks[1], np.nan)
    axes = {"depth_km": depth_km, "y_km": y_km, "x_km": x_km}
    table = NodeArrays(axes, speeds, {"either_handed": True}).table()
    return table[["x_km", "y_km", "depth_km", *speeds]]


def _counts(lines: Iterator[tuple[int, str]]) -> list[int]:
    text = next((text for _, text in lines if text.strip()), "")[:200]
    found = _FIRST_LINE.fullmatch(text) or _FIRST_CARD.fullmatch(text)
    if not found or min(counts := [int(each) for each in found.groups()]) < 2:
        raise ValueError("the first line must be BLD NX NY NZ")
    return counts


def _axis(lines: Iterator[tuple[int, str]], count: int) -> Floats:
    """It starts on a new line, and may run over several."""
    nodes: list[float] = []
    while len(nodes) < count and (line := next(lines, None)):
        nodes += _numbers(line[1], 6, "coordinate")
    if len(nodes) != count:
        raise ValueError(f"an axis has {len(nodes)} nodes, not {count}")
    return np.array(nodes)


def _numbers(text: str, width: int, what: str) -> list[float]:
    """Apart, or else in fields of `width` columns, which large numbers fill."""
    found, text = text.replace(",", " ").split(), text.rstrip()
    if not all(map(_NUMBER.fullmatch, found)):
        cut = [text[at : at + width].strip() for at in range(0, len(text), width)]
        found = cut if all(map(_NUMBER.fullmatch, cut)) else found
    return [number(each, what) for each in found]
