"""What `relocate` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hypocentre.location.result import Locations

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Relocation(Locations):
    """Events located together. It serves wherever the result of `locate` does.

    Locate later events in the same frame with
    `locate(picks, stations, relocation.model, station_terms=relocation.terms)`, or better
    with `relocation.model3d` and `relocation.terms3d`.

    Attributes
    ----------
    origins
        Those of `locate`, with cluster, n_links, n_differential, the shifts from `start`, and the
        errors relative to each event's neighbours.
    start
        event, time, latitude, longitude, depth_km: where each event was before.
    pairs
        A row per differential time, in input order, with its residual and status.
    terms
        The station terms, which vary with the source's position.
    withheld
        kind (pick or pair), wave, before_s, after_s: residuals of data left out of the fit.
    noise
        source, wave, n_used, n_outliers, sigma_s: the scatter found in the picks and in each file
        of differential times.
    sizes
        field, size_pct: how large each part of the model's error was found to be.
    learnt_model
        Whether `model` was fitted to the picks, for want of one.
    model3d
        The speeds that were learnt, a row per node: longitude, latitude, depth_km, vp_km_s,
        vs_km_s, their errors, and resolutions from 0 to 1. None for a global or exact model.
    terms3d
        The station terms that go with `model3d`.
    station_changes
        station, kind (step or drift), start, end, change_s: the stations whose times were found
        to change, and by how much. The changes are allowed for.
    doubts
        Why the result failed its own checks, if it did. Each is a warning too.
    """

    start: pd.DataFrame
    pairs: pd.DataFrame
    terms: pd.DataFrame
    withheld: pd.DataFrame
    noise: pd.DataFrame
    sizes: pd.DataFrame
    learnt_model: bool = False
    model3d: pd.DataFrame | None = None
    terms3d: pd.DataFrame | None = None
    station_changes: pd.DataFrame | None = None
    doubts: tuple[str, ...] = ()

    @property
    def gain(self) -> pd.DataFrame:
        """kind, n, before_s, after_s: the median absolute residuals of the withheld data."""
        import pandas as pd

        rows = [
            (kind, len(own), own["before_s"].abs().median(), own["after_s"].abs().median())
            for kind, own in self.withheld.groupby("kind", sort=False)
        ]
        return pd.DataFrame(rows, columns=["kind", "n", "before_s", "after_s"])
