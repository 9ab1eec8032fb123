"""A sample of a catalogue's local events, of bounded size, that does not depend on the chunks.

Events are ranked by a hash of their ids, and the first are kept until there are enough picks.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Integers, Mask
from hypocentre.jit import Rows
from hypocentre.location.solver import records
from hypocentre.location.solver.records import Fit, Origin, Pick, Site
from hypocentre.phases import LG, S

# About ten picks for each unknown of the Earth, which are then solved for in a tenth of a second.
_MOST_PICKS = 3000
# Of one event: so that the sample has some 40 events at least, and twice a focus's unknowns.
_MOST_OF_ONE, _FEWEST_OF_ONE = 80, 8
# Of an event's used picks. The rest (distant, later or S−P) hold its focus in ways not seen here.
_LEAST_PART = 0.8
# With these the bars are no ellipsoid about a free epicentre, or the picks are not one event's.
_UNFIT = records.EPICENTRE_FIXED | records.EPICENTRE_UNRESOLVED | records.SECOND_EVENT

_OF_FIT = (
    *("distance_km", "travel_time_s", "along_s_km", "down_s_km", "by_east", "by_north"),
    *("residual_s", "sigma_s", "pick_sigma_s"),
)
_OF_SITE = ("x_km", "y_km", "z_km", "elevation_km")
_RAY = np.dtype([*((name, "f8") for name in _OF_FIT + _OF_SITE), ("is_s", "?"), ("used", "?")])


@dataclass(frozen=True)
class Sample:
    """Events in order of their `ranks`, with `counts` rows of `rays` each: one for a pick."""

    ranks: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(0, np.uint64))
    counts: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    origins: NDArray[Any] = field(default_factory=lambda: np.zeros(0, Origin.dtype))
    rays: NDArray[Any] = field(default_factory=lambda: np.zeros(0, _RAY))

    @classmethod
    def of(
        cls,
        events: pd.Index,
        offsets: Integers,
        picks: Rows[Pick],
        fits: Rows[Fit],
        origins: Rows[Origin],
        sites: Rows[Site],
        local_km: float,
    ) -> "Sample":
        """The sample of one chunk, with its direct P and S within `local_km`, outliers too."""
        rows = np.flatnonzero(_is_direct(picks, fits, local_km))
        starts = np.searchsorted(rows, offsets)
        n_used = np.diff(np.searchsorted(rows[fits["fate"][rows] < records.OUTLIER], offsets))
        fit = (origins["status"] == records.LOCATED) & (origins["flag_bits"] & _UNFIT == 0)
        fit &= n_used >= np.maximum(_FEWEST_OF_ONE, _LEAST_PART * origins["n_used"])
        ranks = pd.util.hash_array(events.to_numpy(object), categorize=False)
        n_rows = np.diff(starts)
        counts = np.minimum(n_rows, _MOST_OF_ONE)
        kept = np.flatnonzero(fit)[_first(ranks[fit], counts[fit])]

        event, place = _spread(kept, counts)
        rows = rows[starts[event] + place * n_rows[event] // counts[event]]
        rays = np.zeros(len(rows), _RAY)
        for name in _OF_FIT:
            rays[name] = fits[name][rows]
        for name in _OF_SITE:
            rays[name] = sites[name][picks["site"][rows]]
        rays["is_s"], rays["used"] = picks["phase"][rows] >= S, fits["fate"][rows] < records.OUTLIER
        return cls(ranks[kept], counts[kept], np.asarray(origins)[kept], rays)

    def joined(self, other: "Sample") -> "Sample":
        """The sample of both one's events and the other's."""
        ranks, counts, origins, rays = (
            np.concatenate([getattr(self, name), getattr(other, name)])
            for name in ("ranks", "counts", "origins", "rays")
        )
        kept = _first(ranks, counts)
        event, place = _spread(kept, counts)
        rows = (np.cumsum(counts) - counts)[event] + place
        return Sample(ranks[kept], counts[kept], origins[kept], rays[rows])


def _is_direct(picks: Rows[Pick], fits: Rows[Fit], local_km: float) -> Mask:
    """Which picks are a local P or S of their event, timed by their own clock."""
    fate = fits["fate"]
    own = (fate < records.DIFFERENCED) | (fate == records.OUTLIER)
    own &= (picks["fate"] == records.USED) & (picks["clockless"] == 0) & (picks["phase"] < LG)
    own &= np.isfinite(fits["residual_s"]) & (fits["pick_sigma_s"] > 0)
    return np.asarray(own & (fits["distance_km"] <= local_km))


def _first(ranks: NDArray[np.uint64], counts: Integers) -> Integers:
    """The events, in order of rank, that have fewer than `_MOST_PICKS` picks before them."""
    order = np.argsort(ranks, kind="stable")
    return order[np.cumsum(counts[order]) - counts[order] < _MOST_PICKS]


def _spread(events: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """For each pick of some events: its event, and its place among that event's picks."""
    own = counts[events]
    return np.repeat(events, own), np.arange(own.sum()) - np.repeat(np.cumsum(own) - own, own)
