"""The list of built-in models of every kind."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hypocentre.traveltime.curves import models as curve_models
from hypocentre.traveltime.spherical import models as spherical_models


def built_in_models() -> pd.DataFrame:
    """A row per built-in model: name, kind, description, phases, ranges and citation."""
    kinds: dict[str, Mapping[str, Any]] = {
        "spherical": spherical_models.BUILT_IN,
        "curves": curve_models.BUILT_IN,
    }
    return pd.DataFrame(
        [
            (name, kind, model.description, model.phases, model.ranges, model.citation)
            for kind, models in kinds.items()
            for name, model in models.items()
        ],
        columns=["name", "kind", "description", "phases", "ranges", "citation"],
    )
