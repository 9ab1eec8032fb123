"""3-D models as readers find them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def grid_table(axes: Mapping[str, ArrayLike], speeds: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The native table, from speeds whose dimensions are the three axes, in their order."""
    places = np.meshgrid(*(np.asarray(axis, float) for axis in axes.values()), indexing="ij")
    columns = dict(zip(axes, places, strict=True)) | dict(speeds)
    table = pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}, copy=False)
    table.attrs["kind"] = "gridded"
    return table
