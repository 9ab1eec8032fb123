"""What every depth method returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Mask
from hypocentre.classical.pairing import outcomes


@dataclass(frozen=True)
class Depths:
    """Focal depths by one method. Errors are one sigma.

    Attributes
    ----------
    depths
        A row per event: event, status, method, depth_km, depth_error_km, reason (why it failed,
        or else any caution).
    details
        A row per event, with the method's inputs and intermediate results.
    residuals
        A row per pick: event, station, phase, time, distance_km, elevation_m, depth_km and
        depth_error_km (what that station gives), residual_s, status, reason. None for a method
        that takes no picks.
    """

    depths: pd.DataFrame
    details: pd.DataFrame
    residuals: pd.DataFrame | None = None

    @property
    def method(self) -> str:
        """caloi, inglada or emergence."""
        return str(self.depths["method"].iloc[0])


def depth_table(
    names: "pd.Index[str]",
    method: str,
    depth_km: Floats,
    error_km: Floats,
    failures: Mapping[str, Mask],
    caution: str = "",
) -> pd.DataFrame:
    """The `depths` table. A depth that its error swamps is noted, unless there is a caution."""
    swamped = error_km >= np.maximum(depth_km, 2)
    note = caution or np.where(swamped, "the error is as large as the depth", "").astype(object)
    return outcomes(
        names, failures, note, method=method, depth_km=depth_km, depth_error_km=error_km
    )


def side_by_side(results: Sequence[Depths]) -> pd.DataFrame:
    """The `depths` of several methods for the same events, with each event's rows together."""
    stacked = pd.concat([result.depths for result in results])
    return stacked.sort_index(kind="stable").reset_index(drop=True)
