"""The lines of a text format, made a column at a time."""

from collections.abc import Callable
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

# An Arrow array of strings.
Texts = Any

_LARGEST = 1e17


def texts(column: pd.Series, change: Callable[[str], str] = str) -> Texts:
    """A column of text, with each distinct value changed once; a missing one counts as empty."""
    index, distinct = pd.factorize(column)
    changed = [change(str(value)) for value in distinct] + [change("")]
    return pa.array(changed, pa.string()).take(np.where(index < 0, len(distinct), index))


def decimals(values: ArrayLike, places: int, width: int = 0, missing: str = "") -> Texts:
    """Numbers as "%{width}.{places}f" gives them."""
    scaled = np.asarray(values, float) * 10.0**places
    known = np.abs(scaled) < _LARGEST
    whole = np.rint(np.where(known, scaled, 0)).astype(np.int64)
    digits = pc.ascii_lpad(pa.array(np.abs(whole)).cast(pa.string()), places + 1, "0")
    if places:
        digits = pc.binary_replace_slice(digits, -places, -places, ".")
    if (whole < 0).any():
        digits = pc.if_else(whole < 0, pc.binary_replace_slice(digits, 0, 0, "-"), digits)
    return pc.ascii_lpad(digits if known.all() else pc.if_else(known, digits, missing), width)


def significant(values: ArrayLike, missing: str = "-1") -> Texts:
    """Numbers of any size, to about seven digits."""
    numbers = np.asarray(values, np.float32) + np.float32(0)
    return pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.string()).fill_null(missing)


def clock(times_us: ArrayLike) -> Callable[[str], Texts]:
    """Give parts of times by name: year, yy, month, day, hour, minute and second."""
    iso = pa.array(np.asarray(times_us).view("datetime64[us]")).cast(pa.string()).view(pa.binary())
    spans = {"year": 0, "yy": 2, "month": 5, "day": 8, "hour": 11, "minute": 14, "second": 17}
    widths = {"year": 4, "second": 9}
    return lambda part: pc.binary_slice(iso, spans[part], spans[part] + widths.get(part, 2)).view(
        pa.string()
    )


def filled(template: str, **columns: Texts | str) -> Texts:
    """`str.format` for every row. The only format is a width, which pads on the right."""
    pieces: list[Any] = []
    for literal, name, width, _ in Formatter().parse(template):
        pieces += [literal] if literal else []
        if name:
            pieces.append(pc.utf8_rpad(columns[name], int(width)) if width else columns[name])
    return pc.binary_join_element_wise(*pieces, "")


def interleaved(*groups: tuple[Texts, ArrayLike]) -> memoryview:
    """Texts in the order of the positions beside them; an earlier group comes first at each."""
    order = np.argsort(np.concatenate([positions for _, positions in groups]), kind="stable")
    every = pa.concat_arrays([each for each, _ in groups]).take(order)
    _, offsets, data = every.buffers()
    return memoryview(data or b"")[: np.frombuffer(offsets, np.int32)[len(every)]]
