"""The sums of a catalogue's residuals, over any number of chunks."""

from dataclasses import dataclass, field
from typing import cast

import numpy as np

from hypocentre.geodesy import Floats
from hypocentre.jit import Rows
from hypocentre.location.batch import Batch, Job
from hypocentre.location.solver.pattern_sums import N_BANDS, Band, Sums
from hypocentre.location.solver.patterns import Latest, Scratch, sum_patterns
from hypocentre.location.solving import Solved
from hypocentre.traveltime.arrival import FLAT_RANGE_KM

_STATION = np.dtype([("waves", Sums.dtype, 2), ("bands", Band.dtype, N_BANDS)])


@dataclass
class Patterns:
    """For each station's code, its sums as one row of numbers. They do not grow with the events."""

    n_events: int = 0
    stations: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, batch: Batch, solved: Solved, job: Job) -> "Patterns":
        count, model = len(batch.sites), job.model
        # Farther rays see the mantle, and other regions, rather than the crust under the network.
        local_km = model.beyond_km if model.far else FLAT_RANGE_KM
        events = (batch.offsets, batch.picks, solved.fits, solved.origins, float(local_km))
        sums = (Sums.zeros(2 * count), Band.zeros(N_BANDS * count))
        patterns = cls(sum_patterns(*events, Scratch.zeros(1), Latest.zeros(2 * count), *sums))
        waves, bands = (np.asarray(each).view(np.float64).reshape(count, -1) for each in sums)
        rows = np.flatnonzero(waves.any(axis=1))
        codes = job.stations["station"].array[rows].tolist()
        for code, own in zip(codes, np.hstack([waves[rows], bands[rows]]), strict=True):
            patterns._add_station(code, own)
        return patterns

    def add(self, other: "Patterns") -> None:
        self.n_events += other.n_events
        for code, own in other.stations.items():
            self._add_station(code, own)

    def _add_station(self, code: str, own: Floats) -> None:
        self.stations[code] = own + self.stations.get(code, 0.0)

    def tables(self) -> tuple[list[str], Rows[Sums], Rows[Band]]:
        """The stations in order of code, and a row of each one's sums by wave and by distance."""
        codes = sorted(self.stations)
        table = np.concatenate([self.stations[code] for code in codes]).view(_STATION)
        return codes, cast("Rows[Sums]", table["waves"]), cast("Rows[Band]", table["bands"])
