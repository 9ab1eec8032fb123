"""hypoDD's dt.cc and dt.ct (Waldhauser 2001), and GrowClust's file, which is laid out as dt.cc.

    # ID1 ID2 [OTC]
    STATION DT WEIGHT PHASE          in dt.cc
    STATION TT1 TT2 WEIGHT PHASE     in dt.ct

The files run to millions of lines, so they are split a block at a time, by Arrow.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import TEXT, as_mask
from hypocentre.formats.tabular.numbers import readable

_PAIR = re.compile(
    r"^[ \t]*#[ \t]*\S+([ \t]+\S+){1,2}[ \t]*\n\s*[^\s#]\S*([ \t]+[-+.\d]\S*){2,3}[ \t]+[A-Za-z]",
    re.MULTILINE,
)
_FORMS = "STATION DT WEIGHT PHASE, or STATION TT1 TT2 WEIGHT PHASE"

Rows = NDArray[np.intp]


def recognise(head: str) -> bool:
    return bool(_PAIR.search(head))


def stream_differential(source: Source) -> Iterator[pd.DataFrame]:
    """The rows, with the columns of the native table."""
    header, first_line = "", 0
    for block in source.blocks(last_pass=True):
        # The last header of the block before is put first, in the place of the line before.
        text = pa.array([header + "\n" + block.decode()[:-1]], TEXT)
        lines = pc.utf8_trim_whitespace(pc.split_pattern(text, "\n").flatten())
        is_header = as_mask(pc.starts_with(lines, "#"))
        is_row = ~is_header & ~as_mask(pc.or_(pc.equal(lines, ""), pc.starts_with(lines, "*")))
        headers = np.flatnonzero(is_header)
        if is_row.any():
            yield _rows(source, lines, headers, np.flatnonzero(is_row), first_line)
        header = lines[headers[-1]].as_py() if len(headers) else ""
        first_line += len(lines) - 1


class _Words:
    def __init__(self, lines: pa.Array) -> None:
        lists = pc.utf8_split_whitespace(lines)
        self._starts = lists.offsets.to_numpy()[:-1]
        self.counts = pc.list_value_length(lists).to_numpy()
        self._words = lists.flatten()

    def text(self, position: int | Rows) -> pa.Array:
        """Null on a line that is too short."""
        return self._words.take(pa.array(self._starts + position, mask=position >= self.counts))

    def number(self, position: int | Rows) -> NDArray[np.float64]:
        return np.asarray(readable(self.text(position)).to_numpy(zero_copy_only=False))


def _rows(
    source: Source, lines: pa.Array, headers: Rows, rows: Rows, first_line: int
) -> pd.DataFrame:
    # A row with no header above it gets an empty one.
    titles = pa.concat_arrays([pa.array([""], TEXT), lines.take(headers)])
    pairs, words = _Words(pc.utf8_ltrim(titles, "# \t")), _Words(lines.take(rows))
    pair = np.searchsorted(headers, rows)
    otc_s = np.where(pairs.counts > 2, pairs.number(2), 0.0)
    is_catalogue = (words.counts == 5).astype(np.intp)
    first_s = words.number(1)
    second_s = np.where(is_catalogue, words.number(2), 0.0)
    weight = words.number(2 + is_catalogue)

    headless = ((pairs.counts < 2) | (pairs.counts > 3) | np.isnan(otc_s))[pair]
    bad = headless | (words.counts != 4 + is_catalogue) | ~np.isfinite(first_s + second_s + weight)
    for row in np.flatnonzero(bad).tolist():
        wanted = "come after a line # ID1 ID2 [OTC]" if headless[row] else f"be {_FORMS}"
        found = lines[rows[row]].as_py()[:60]
        source.bad_row(f"the row {found!r} must {wanted}", first_line + int(rows[row]))

    columns = {
        "event1": _categories(pairs.text(0)).take(pair),
        "event2": _categories(pairs.text(1)).take(pair),
        "station": _categories(words.text(0)),
        "phase": _categories(words.text(3 + is_catalogue)),
        "dt_s": first_s - second_s,
        "weight": weight,
        "otc_s": otc_s[pair],
    }
    if is_catalogue.any():
        columns["travel_time1_s"] = np.where(is_catalogue, first_s, np.nan)
    table = pd.DataFrame(columns, index=pd.Index(first_line + rows, name="line"))
    return table.iloc[np.flatnonzero(~bad)]


def _categories(text: pa.Array) -> pd.Categorical:
    return pd.Categorical(text.dictionary_encode().to_pandas())
