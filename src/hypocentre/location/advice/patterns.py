"""The sums of a catalogue's residuals and a sample of its events, over any number of chunks."""

from dataclasses import dataclass, field
from typing import cast

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers
from hypocentre.jit import Rows
from hypocentre.location.advice.sample import Sample
from hypocentre.location.batch import Batch, Job
from hypocentre.location.solver.pattern_sums import N_BANDS, Band, Sums
from hypocentre.location.solver.patterns import Latest, Scratch, sum_patterns
from hypocentre.location.solver.records import Fit, Origin, Pick
from hypocentre.location.solving import Solved
from hypocentre.traveltime.arrival import FLAT_RANGE_KM

# With fewer, a pattern may be that of some odd events, and `relocate` has too little to go on.
FEWEST_EVENTS = 20
_STATION = np.dtype([("waves", Sums.dtype, 2), ("bands", Band.dtype, N_BANDS)])


@dataclass(frozen=True)
class _Chunk:
    """What the sums need of some located events."""

    offsets: Integers
    picks: Rows[Pick]
    fits: Rows[Fit]
    origins: Rows[Origin]
    local_km: float
    stations: pd.DataFrame


@dataclass
class Patterns:
    """For each station's code, its sums as one row of numbers. Nothing grows with the events."""

    n_events: int = 0
    stations: dict[str, Floats] = field(default_factory=dict)
    sample: Sample = field(default_factory=Sample)
    # Too few events for any advice wait here, so that a small run never compiles the sums.
    waiting: list[_Chunk] = field(default_factory=list)

    @classmethod
    def of(cls, batch: Batch, solved: Solved, job: Job) -> "Patterns":
        # Farther rays see the mantle, and other regions, rather than the crust under the network.
        local_km = float(job.model.beyond_km if job.model.far else FLAT_RANGE_KM)
        events = (batch.offsets, batch.picks, solved.fits, solved.origins)
        sample = Sample.of(batch.events, *events, batch.sites, local_km)
        patterns = cls(sample=sample, waiting=[_Chunk(*events, local_km, job.stations)])
        patterns._sum_if_enough()
        return patterns

    def add(self, other: "Patterns") -> None:
        self.n_events += other.n_events
        for code, own in other.stations.items():
            self._add_station(code, own)
        self.sample = self.sample.joined(other.sample)
        self.waiting += other.waiting
        self._sum_if_enough()

    def _sum_if_enough(self) -> None:
        if self.n_events + sum(len(chunk.origins) for chunk in self.waiting) >= FEWEST_EVENTS:
            for chunk in self.waiting:
                self._sum(chunk)
            self.waiting = []

    def _sum(self, chunk: _Chunk) -> None:
        count = len(chunk.stations)
        events = (chunk.offsets, chunk.picks, chunk.fits, chunk.origins, chunk.local_km)
        sums = (Sums.zeros(2 * count), Band.zeros(N_BANDS * count))
        self.n_events += sum_patterns(*events, Scratch.zeros(1), Latest.zeros(2 * count), *sums)
        waves, bands = (np.asarray(each).view(np.float64).reshape(count, -1) for each in sums)
        rows = np.flatnonzero(waves.any(axis=1))
        codes = chunk.stations["station"].array[rows].tolist()
        for code, own in zip(codes, np.hstack([waves[rows], bands[rows]]), strict=True):
            self._add_station(code, own)

    def _add_station(self, code: str, own: Floats) -> None:
        self.stations[code] = own + self.stations.get(code, 0.0)

    def tables(self) -> tuple[list[str], Rows[Sums], Rows[Band]]:
        """The stations in order of code, and a row of each one's sums by wave and by distance."""
        codes = sorted(self.stations)
        table = np.concatenate([self.stations[code] for code in codes]).view(_STATION)
        return codes, cast("Rows[Sums]", table["waves"]), cast("Rows[Band]", table["bands"])
