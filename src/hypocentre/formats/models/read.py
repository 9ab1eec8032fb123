"""A model file in the form that takes least memory: a binary grid stays a set of arrays."""

from typing import Unpack

import pandas as pd

from hypocentre.formats.loading.checked_tables import read_table
from hypocentre.formats.models import netcdf, nonlinloc_grid
from hypocentre.formats.sources.read_options import ReadKeywords, ReadOptions
from hypocentre.formats.sources.source import Source, SourceLike
from hypocentre.tables.grids import NodeArrays


def read_speeds(given: SourceLike, **options: Unpack[ReadKeywords]) -> pd.DataFrame | NodeArrays:
    """What `read_model` reads, but without making a row for each node of a binary grid."""
    with Source(given, ReadOptions(**options)) as source:
        for reader in (netcdf, nonlinloc_grid):
            if reader.recognise(source.head):
                model: pd.DataFrame | NodeArrays = reader.read_arrays(source)
                model.attrs["source"] = source.name
                return model
        return read_table(source, "model")
