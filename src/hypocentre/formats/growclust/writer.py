"""Writing out.growclust_cat (Trugman and Shearer 2017), in GrowClust's 25 columns.

yr mon day hr min sec evid latR lonR depR mag qID cID nbranch qnpair qndiffP qndiffS rmsP rmsS
eh ez et latC lonC depC
"""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.formats.saving import catalogue_rows as rows
from hypocentre.formats.saving.catalogue_rows import optional_column
from hypocentre.formats.saving.relative_errors import sigmas_km
from hypocentre.formats.saving.text_columns import decimals, filled, interleaved
from hypocentre.geodesy import displaced

_NO_ERROR = "-1.000"


class GrowClustWriter(rows.CatalogueRowWriter):
    """A line per event. As in GrowClust, one that was not relocated is a cluster of its own."""

    program = "GrowClust"
    _n_events = _n_clusters = 0

    def events(self, origins: pd.DataFrame, picks: pd.DataFrame) -> memoryview:
        cluster = optional_column(origins, "cluster", 0).astype(int)
        alone = cluster <= 0
        cluster = np.where(alone, max(cluster.max(), self._n_clusters) + np.cumsum(alone), cluster)
        serial = self._n_events + 1 + np.arange(len(origins))
        self._n_events, self._n_clusters = int(serial[-1]), int(cluster.max())
        east_km, north_km, down_km = sigmas_km(origins)
        place = [origins[name].to_numpy(float) for name in ("latitude", "longitude", "depth_km")]
        back_km = [
            -optional_column(origins, f"shift_{way}_km", 0) for way in ("east", "north", "down")
        ]
        start = *displaced(*place[:2], *back_km[:2]), place[2] + back_km[2]
        sizes = pd.Series(cluster).groupby(cluster).transform("size")
        fields = (
            *rows.time_fields(origins).values(),
            decimals(self.numbers.of(origins["event"]), 0, 9),
            *map(decimals, place, (5, 5, 3), (9, 10, 7)),
            decimals(self.one_magnitude(origins), 2, 5, "0.00"),
            *(decimals(count, 0, 7) for count in (serial, cluster, sizes)),
            *(
                decimals(optional_column(origins, name, 0), 0, 5)
                for name in (rows.PARTNERS, *rows.PAIR_COUNTS.values())
            ),
            *(decimals(optional_column(origins, name, 0), 2, 5) for name in rows.PAIR_RMS.values()),
            # We have no relative error of the origin time.
            *(
                decimals(errors, 3, 7, _NO_ERROR)
                for errors in (np.hypot(east_km, north_km), down_km, np.full(len(origins), np.nan))
            ),
            *map(decimals, start, (5, 5, 3), (11, 10, 7)),
        )
        lines = filled("{row}\n", row=pc.binary_join_element_wise(*fields, " "))
        return interleaved((lines, np.arange(len(origins))))
