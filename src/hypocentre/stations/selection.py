"""Which picks the user wants used: the filters that every command shares."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Mask
from hypocentre.errors import InputError
from hypocentre.phases import standard_name
from hypocentre.stations.codes import split_code


@dataclass(frozen=True)
class Selection:
    """Filters on picks. A pick that fails one is listed as unused, with the reason.

    Parameters
    ----------
    use_stations, skip_stations
        Station codes. `STA` also stands for `NET.STA` and `NET.STA.LOC.CHA`.
    phases
        Phase names in any bulletin spelling; `P*` selects `Pb`.
    min_distance_km, max_distance_km
        Epicentral distances.
    """

    use_stations: Collection[str] = ()
    skip_stations: Collection[str] = ()
    phases: Collection[str] = ()
    min_distance_km: float = 0.0
    max_distance_km: float = np.inf

    def __post_init__(self) -> None:
        for name in ("use_stations", "skip_stations", "phases"):
            if isinstance(value := getattr(self, name), str):
                object.__setattr__(self, name, tuple(value.split(",")))
        if not 0 <= self.min_distance_km < self.max_distance_km:
            raise InputError("the minimum distance must be 0 or more, and below the maximum")

    def exclusions(self, picks: pd.DataFrame) -> dict[str, Mask]:
        """The picks left out whatever their distance, by reason; the first reason prevails."""
        masks: dict[str, Mask] = {}
        if self.use_stations:
            masks["station not selected"] = ~at_stations(picks, self.use_stations)
        if self.skip_stations:
            masks["station skipped"] = at_stations(picks, self.skip_stations)
        if self.phases:
            wanted = {standard_name(phase) or phase for phase in self.phases}
            index, labels = pd.factorize(picks["phase"])
            unwanted = [(standard_name(label) or label) not in wanted for label in labels]
            masks["phase not selected"] = np.array(unwanted, bool)[index]
        if "weight" in picks:
            masks["weight 0"] = picks["weight"].to_numpy() == 0
        return masks

    def unmatched(self, picks: pd.DataFrame | None = None) -> set[str]:
        """The stations and phases named here that none of the picks has."""
        stations, phases = {*self.use_stations, *self.skip_stations}, set(self.phases)
        if picks is not None and (stations or phases):
            codes = set().union(*map(short_codes, picks["station"].unique()))
            labels = {standard_name(label) or label for label in picks["phase"].unique()}
            stations = {code for code in stations if code.upper() not in codes}
            phases = {phase for phase in phases if (standard_name(phase) or phase) not in labels}
        return {f"station {code}" for code in stations} | {f"phase {phase}" for phase in phases}

    def reasons(
        self, picks: pd.DataFrame, distance_km: NDArray[np.float64] | None = None
    ) -> NDArray[np.object_]:
        """Why each pick is left out, or '' for a pick that is wanted."""
        masks = self.exclusions(picks)
        if distance_km is not None:
            near, far = distance_km < self.min_distance_km, distance_km > self.max_distance_km
            masks[OUTSIDE_DISTANCES] = near | far
        reasons = np.full(len(picks), "", object)
        for reason, mask in reversed(masks.items()):
            reasons[mask] = reason
        return reasons


OUTSIDE_DISTANCES = "outside the selected distances"


def at_stations(picks: pd.DataFrame, codes: Collection[str]) -> Mask:
    """The picks made at any of the stations, named in full or by `STA` or `NET.STA`."""
    index, labels = pd.factorize(picks["station"])
    wanted = {code.upper() for code in codes}
    return np.array([bool(wanted & short_codes(label)) for label in labels], bool)[index]


def short_codes(code: str) -> set[str]:
    """Every name by which a user may call a station, in capitals."""
    network, station, location, _ = split_code(code)
    with_network = [f"{network}.{station}", f"{network}.{station}.{location or ''}"]
    return {code.upper(), station, *(with_network if network else ())}
