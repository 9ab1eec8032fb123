"""Writing hypoDD.reloc (Waldhauser 2001), in the columns of hypoDD 2.

ID LAT LON DEPTH X Y Z EX EY EZ YR MO DY HR MI SC MAG NCCP NCCS NCTP NCTS RCC RCT CID
"""

from typing import IO

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.formats.saving import catalogue_rows as rows
from hypocentre.formats.saving.catalogue_rows import optional_column
from hypocentre.formats.saving.relative_errors import sigmas_km
from hypocentre.formats.saving.text_columns import decimals, filled, interleaved
from hypocentre.geodesy import distance_azimuth

_NO_RMS = "-9.000"


class RelocWriter(rows.CatalogueRowWriter):
    """A line per event. Picks stand for hypoDD's catalogue data, and pairs for its correlations."""

    program = "hypoDD"

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self._centroids: dict[float, Floats] = {}

    @np.errstate(invalid="ignore")
    def events(self, origins: pd.DataFrame, picks: pd.DataFrame) -> memoryview:
        cluster = optional_column(origins, "cluster", 1)
        of_picks = rows.by_wave(picks, picks["owner"].to_numpy(), len(origins))
        n_pairs = [optional_column(origins, rows.PAIR_COUNTS[wave], 0) for wave in "PS"]
        rms_s = [optional_column(origins, rows.PAIR_RMS[wave], 0) for wave in "PS"]
        pair_rms_s = np.sqrt((np.array(n_pairs) * np.square(rms_s)).sum(0) / np.sum(n_pairs, 0))
        n_picks, squares = np.add(of_picks["P"], of_picks["S"])
        fields = (
            decimals(self.numbers.of(origins["event"]), 0, 9),
            decimals(origins["latitude"], 6, 10),
            decimals(origins["longitude"], 6, 11),
            decimals(origins["depth_km"], 3, 9),
            *(decimals(1000 * km, 1, 10) for km in self._offsets_km(origins, cluster)),
            *(decimals(1000 * km, 1, 8, "0.0") for km in sigmas_km(origins)),
            *rows.time_fields(origins).values(),
            decimals(self.one_magnitude(origins), 2, 5, "0.00"),
            *(decimals(count, 0, 5) for count in (*n_pairs, of_picks["P"][0], of_picks["S"][0])),
            *(decimals(rms, 3, 6, _NO_RMS) for rms in (pair_rms_s, np.sqrt(squares / n_picks))),
            decimals(cluster, 0, 3),
        )
        lines = filled("{row}\n", row=pc.binary_join_element_wise(*fields, " "))
        return interleaved((lines, np.arange(len(origins))))

    def _offsets_km(self, origins: pd.DataFrame, cluster: Floats) -> list[Floats]:
        """East, north and down from the centroid of each event's cluster, as first seen."""
        places = origins[["latitude", "longitude", "depth_km"]].astype(float)
        # Counted from one of them, longitudes have a mean across the date line too.
        first = places["longitude"].groupby(cluster).transform("first")
        places["longitude"] = first + (places["longitude"] - first + 180) % 360 - 180
        means = places.groupby(cluster).mean()
        self._centroids = dict(zip(means.index, means.to_numpy(), strict=True)) | self._centroids
        centroids, own = (
            np.array([self._centroids[each] for each in cluster]).T,
            places.to_numpy().T,
        )
        distance_km, azimuth_deg = distance_azimuth(*centroids[:2], *own[:2])
        angle = np.radians(azimuth_deg)
        return [distance_km * np.sin(angle), distance_km * np.cos(angle), own[2] - centroids[2]]
