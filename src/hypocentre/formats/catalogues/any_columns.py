"""Tables whose optional columns need no test before they are used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.catalogues.columns import Text, as_text
from hypocentre.tables import microseconds


@dataclass
class Columns:
    """A table in which any column may be asked for: an absent one is empty."""

    table: pd.DataFrame

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, name: str) -> Floats:
        if name not in self.table:
            return np.full(len(self), np.nan)
        return self.table[name].to_numpy(np.float64, na_value=np.nan)

    def text(self, name: str) -> Text:
        return as_text(self.table[name]) if name in self.table else pa.repeat("", len(self))

    def time_us(self) -> tuple[Integers, Mask]:
        """The times, 0 where there is none, and which are known."""
        if "time" not in self.table:
            return np.zeros(len(self), np.int64), np.zeros(len(self), bool)
        known = self.table["time"].notna().to_numpy()
        return np.where(known, microseconds(pd.to_datetime(self.table["time"], utc=True)), 0), known
