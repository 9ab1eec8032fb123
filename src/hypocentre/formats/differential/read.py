"""Differential times from any of their files, and the check of their table."""

from collections.abc import Iterator, Sequence
from typing import Unpack

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from hypocentre.errors import InputError, listed
from hypocentre.formats.differential import pair_lists
from hypocentre.formats.sources.read_options import ReadKeywords, ReadOptions
from hypocentre.formats.sources.source import Source, SourceLike
from hypocentre.formats.tabular.numbers import numbers
from hypocentre.formats.tabular.reader import sheets
from hypocentre.formats.tabular.stations import station_codes
from hypocentre.tables import RowError, check_number, check_text, line_of, with_columns

NAMES = ("event1", "event2", "station", "phase")
_NEEDED = (*NAMES, "dt_s")


def read_differential(source: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame:
    """Read differential times: hypoDD's dt.cc or dt.ct, GrowClust's file, or a table.

    The options are those of `read_picks`.

    Returns
    -------
    DataFrame
        event1, event2, station, phase, dt_s, [weight], [uncertainty_s], [otc_s]. `dt_s − otc_s` is
        the travel time of event 1 less that of event 2, and an `otc_s` of −999 is unknown. The rows
        of dt.ct have `travel_time1_s` too. The names are categorical, to save memory.
    """
    with Source(source, ReadOptions(**options)) as opened:
        reader = pair_lists.blocks if pair_lists.recognise(opened.head) else _table_blocks
        parts = [part for block in reader(opened) if len(part := _checked(block, opened))]
    if not parts:
        raise InputError("the file holds no differential times", opened.name)
    table = joined(parts)
    table.attrs["source"] = opened.name
    return table


def as_differential(table: pd.DataFrame) -> pd.DataFrame:
    """Check differential times: event1, event2, station, phase, dt_s, and the optional numbers."""
    table = with_columns(table, "differential times", _NEEDED)
    for name in NAMES:
        column = table[name]
        is_category = isinstance(column.dtype, pd.CategoricalDtype)
        if not (is_category and column.cat.categories.inferred_type == "string") or column.hasnans:
            table[name] = column.astype(object) if is_category else column
            check_text(table, name)
            table[name] = table[name].astype("category")
    check_number(table, "dt_s", -1e4, 1e4, "a difference of travel times, in s", required=True)
    check_number(table, "otc_s", -1e4, 1e4, "a number of seconds")
    check_number(table, "travel_time1_s", -1e4, 1e4, "a number of seconds")
    check_number(table, "weight", -1e6, 1e6, "a number")
    check_number(table, "uncertainty_s", 1e-9, 1e4, "a positive number of seconds, or empty")
    return table


def joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Checked tables as one, whose names are still categorical."""
    if len(parts) == 1:
        return parts[0]
    table = pd.concat([part.drop(columns=list(NAMES)) for part in parts])
    for position, name in enumerate(NAMES):
        names = [
            pd.Categorical.from_codes(each.codes, each.categories.astype("str"))
            for each in (pd.Categorical(part[name]) for part in parts)
        ]
        table.insert(position, name, pd.CategoricalIndex(union_categoricals(names)))
    return table


def _checked(block: pd.DataFrame, source: Source) -> pd.DataFrame:
    block.attrs["source"] = source.name
    while len(block):
        try:
            return as_differential(block)
        except RowError as error:
            for row in error.rows:
                source.bad_row(error.message, line_of(block, row))
            block = block[~np.isin(np.arange(len(block)), error.rows)]
    return block


def _table_blocks(source: Source) -> Iterator[pd.DataFrame]:
    found = [(header, blocks) for _, header, blocks in sheets(source)]
    fitting = [blocks for header, blocks in found if header.has(*_NEEDED)]
    if not fitting:
        missing = [name for header, _ in found[:1] for name in _NEEDED if not header.has(name)]
        lacks = f" (this one has no {listed(missing)})" if 0 < len(missing) < len(NAMES) else ""
        raise InputError(
            "the file holds no differential times; give hypoDD's dt.cc or dt.ct, GrowClust's "
            f"file, or a table with the header {','.join(_NEEDED)}{lacks}",
            source.name,
        )
    for cells in fitting[0]:
        texts = {name: cells.text(name) for name in NAMES} | {"station": station_codes(cells)}
        roles = cells.present("dt_s", "weight", "uncertainty_s", "otc_s")
        yield cells.frame(texts | {role: numbers(cells, role) for role in roles})
