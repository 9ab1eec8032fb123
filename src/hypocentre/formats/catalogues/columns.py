"""Whole columns of text and numbers, turned into each other by Arrow's kernels."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.parsing.fields import NUMBER
from hypocentre.formats.tabular.cells import as_mask

# An array of strings, in which null stands for nothing to write.
Text: TypeAlias = pa.Array


def as_text(values: Any) -> Text:
    """A column, array or list of strings, with "" for what is missing."""
    array = pa.array(values, from_pandas=True)
    array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return array.cast(pa.string()).fill_null("")


def as_column(text: Text) -> Any:
    return pd.Series(text.to_pandas(), dtype="str").array


def equals(text: Text, *words: str) -> Mask:
    return as_mask(pc.is_in(text, pa.array(words, pa.string())))


def matches(text: Text, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(text, pattern))


def mapped(text: Text, function: Callable[[str], str | None]) -> Text:
    """A function of each cell, called once for each distinct value."""
    encoded = text.dictionary_encode()
    distinct = [function(value) for value in encoded.dictionary.to_pylist()]
    return pa.array(distinct, pa.string()).take(encoded.indices)


def holds(text: Text, test: Callable[[str], bool]) -> Mask:
    """Which cells pass a test, made once for each distinct value."""
    return as_mask(mapped(text, lambda value: "" if test(value) else None).is_valid())


def where(mask: ArrayLike, text: Text | str, otherwise: Text | str | None = None) -> Text:
    nothing = pa.scalar(None, pa.string())
    return pc.if_else(np.asarray(mask, bool), text, nothing if otherwise is None else otherwise)


def glued(*pieces: Text | str) -> Text:
    """Pieces side by side; null wherever one of them is."""
    arrays = [piece for piece in pieces if not isinstance(piece, str)]
    if empty := [array for array in arrays if array.null_count == len(array)]:
        return empty[0]
    return pc.binary_join_element_wise(*pieces, "")


def gathered(*pieces: Text | str) -> Text:
    """Those of the pieces that are not null, side by side."""
    blank = [piece for piece in pieces if not isinstance(piece, str)][:1]
    present = [p for p in pieces if isinstance(p, str) or p.null_count < len(p)]
    present += blank * all(isinstance(piece, str) for piece in present)
    return pc.binary_join_element_wise(*present, "", null_handling="replace")


def by_event(text: Text, offsets: Integers) -> Text:
    """The rows from each offset to the next, as one text."""
    return pc.binary_join(pa.LargeListArray.from_arrays(offsets, text.fill_null("")), "")


def parsed(text: Text) -> tuple[Floats, Mask]:
    """The numbers in trimmed text, NaN where there is none, and which cells hold something else."""
    empty = equals(text, "") | as_mask(text.is_null())
    if empty.all():
        return np.full(len(text), np.nan), ~empty
    bad = ~empty & ~matches(text, f"^{NUMBER}$")
    values = where(~empty & ~bad, text).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan), bad | np.isinf(values)


def decimal(values: ArrayLike, decimals: int | None = None) -> Text:
    """Numbers in the fewest digits: to some decimals, or else to ten significant digits."""
    numbers = np.asarray(values, np.float64)
    unknown = ~np.isfinite(numbers)
    if unknown.all():
        return pa.nulls(len(numbers), pa.string())
    with np.errstate(all="ignore"):
        places = np.clip(9 - np.floor(np.log10(np.abs(numbers))), 0, 22)
        scale = 10.0 ** (places if decimals is None else decimals)
        return pa.array(np.rint(numbers * scale) / scale + 0.0, mask=unknown).cast(pa.string())


def whole(values: ArrayLike, width: int = 0, padding: str = " ") -> Text:
    """Numbers as integers, padded to a width."""
    numbers = np.asarray(values, np.float64)
    unknown = ~(np.abs(numbers) < 1e18)
    text = pa.array(np.rint(np.where(unknown, 0, numbers)).astype(np.int64), mask=unknown)
    return pc.ascii_lpad(text.cast(pa.string()), width, padding)


def station_codes(network: Text, station: Text, location: Text) -> Text:
    """`station_code` of each row."""
    location = pc.utf8_trim(location, " -")
    code = gathered(network, ".", station, where(~equals(location, ""), glued(".", location)))
    return where(equals(network, "") | equals(station, ""), station, code)
