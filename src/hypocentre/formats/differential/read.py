"""Differential times from any of their files."""

from collections.abc import Sequence
from typing import Unpack

import pandas as pd
from pandas.api.types import union_categoricals

from hypocentre.formats.loading.checked_tables import read_parts
from hypocentre.formats.sources.read_options import ReadKeywords, ReadOptions
from hypocentre.formats.sources.source import Source, SourceLike
from hypocentre.tables.differential import NAMES as NAMES
from hypocentre.tables.differential import as_differential as as_differential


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
        table = joined(list(read_parts(opened, "differential")))
    table.attrs["source"] = opened.name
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
