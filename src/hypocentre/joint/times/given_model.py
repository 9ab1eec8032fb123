"""The times along the paths in the model as it was given, which are those that `locate` has."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers
from hypocentre.joint.algebra.operators import on_threads
from hypocentre.joint.problem import DEPTH, Paths
from hypocentre.location.batch import Job, sensor_heights_m
from hypocentre.location.paths import Traced, trace
from hypocentre.phases import P, S
from hypocentre.traveltime.model import branch_names, takeoff_deg

_PATHS_AT_ONCE = 16_384
_TIME_AND_SLOPES = ("travel_time_s", "by_east", "by_north", "by_depth")


class GivenModel:
    """Foci are rows of latitude, longitude and depth_km, one for each event of the paths."""

    def __init__(self, job: Job, paths: Paths, workers: int) -> None:
        self._job, self._paths, self._workers = job, paths, workers
        self._packed = job.model.serve(job.stations, paths.site, paths.phase, workers).packed
        # A model that hangs from the nearest stations would jump as an event moves.
        self.datum_km = float(np.median(sensor_heights_m(job.stations)[0][paths.site])) / 1000

    def times(self, foci: Floats, rows: Integers | None = None, first: bool = False) -> Floats:
        """For some paths: the time, and its slopes by east, north and depth; NaN for no arrival.

        With `first`, those of the first arrival of the path's wave, whatever its phase.
        """

        def columns(part: Integers) -> Floats:
            rays = self._trace(foci, part, self.datum_km, first).paths
            return np.column_stack([rays[name] for name in _TIME_AND_SLOPES])

        parts = on_threads(columns, self._parts(rows), self._workers)
        return np.vstack([np.zeros((0, 4)), *parts])

    def arrivals(self, foci: Floats) -> pd.DataFrame:
        """Each path's arrival, in the columns of the residuals of `locate`."""

        def columns(part: Integers) -> pd.DataFrame:
            rays, outside_km = self._trace(foci, part, None, False)
            event, slopes = self._paths.event[part], (rays["along_s_km"], rays["by_depth"])
            where = rays["distance_km"], foci[event, DEPTH]
            table = {
                "phase_used": branch_names(rays["branch"], np.isfinite(rays["travel_time_s"])),
                "distance_km": rays["distance_km"],
                "azimuth_deg": np.degrees(np.arctan2(rays["east"], rays["north"])) % 360,
                "takeoff_deg": takeoff_deg(self._job.model, *where, *slopes),
                "travel_time_s": rays["travel_time_s"],
                "outside": outside_km[event - event[0]] > -1e-6,
            }
            return pd.DataFrame(table)

        return pd.concat(on_threads(columns, self._parts(None), self._workers), ignore_index=True)

    def _parts(self, rows: Integers | None) -> list[Integers]:
        rows = np.arange(len(self._paths.event)) if rows is None else rows
        return [rows[at : at + _PATHS_AT_ONCE] for at in range(0, len(rows), _PATHS_AT_ONCE)]

    def _trace(self, foci: Floats, part: Integers, datum_km: float | None, first: bool) -> Traced:
        paths, event = self._paths, self._paths.event[part]
        latitude, longitude, depth_km = foci[event[0] : event[-1] + 1].T
        phase = np.array([P, S])[paths.wave[part]] if first else paths.phase[part]
        rays = event - event[0], paths.site[part], phase, datum_km
        return trace(self._packed, self._job.stations, (latitude, longitude, depth_km), *rays)
