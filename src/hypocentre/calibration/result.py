"""What `calibrate` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.location.result import Locations
    from hypocentre.traveltime.model import Model


@dataclass(frozen=True)
class Calibration:
    """Station terms and velocities fitted to all the events, and how far they can be trusted.

    Errors are one sigma. Use the result as
    `locate(picks, stations, calibration.model, station_terms=calibration.terms)`.

    Attributes
    ----------
    terms
        station, phase, term_s, error_s, n_picks. Empty if no station has enough picks.
    left_alone
        station, phase, n_picks, where too few picks fitted to give a term.
    layers
        With `fit_velocities`: depth_km, vp_km_s, vs_km_s, vp_error_km_s, vs_error_km_s,
        start_vp_km_s, start_vs_km_s, n_p_rays, n_s_rays. A speed left alone has no error.
    model
        The model that the terms belong to.
    withheld
        event, wave, before_s, after_s: the residuals of events kept out of a trial fit, located
        without and with its result.
    locations
        All the events, located with the terms and the model.
    cluster_km, path_km
        The radius that holds 90% of the epicentres, and the median distance of the picks.
    model3d, terms3d
        The 3-D model that was learnt on the way, and its own terms, as in `Relocation`.
    """

    terms: pd.DataFrame
    left_alone: pd.DataFrame
    layers: pd.DataFrame | None
    model: Model
    withheld: pd.DataFrame
    locations: Locations
    cluster_km: float
    path_km: float
    model3d: pd.DataFrame | None = None
    terms3d: pd.DataFrame | None = None

    @property
    def clustered(self) -> bool:
        """Whether each station sees all the events along much the same path."""
        return self.cluster_km < self.path_km / 4

    @property
    def gain(self) -> pd.DataFrame:
        """wave (all, P, S), n_picks, before_s, after_s: median absolute withheld residuals."""
        import pandas as pd

        rows = [
            (wave, len(own), own["before_s"].abs().median(), own["after_s"].abs().median())
            for wave, own in [("all", self.withheld), *self.withheld.groupby("wave")]
        ]
        return pd.DataFrame(rows, columns=["wave", "n_picks", "before_s", "after_s"])
