"""The model's times along the paths, as the foci move."""

from functools import partial

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.geodesy import displaced
from hypocentre.joint.problem import Paths, Traced
from hypocentre.joint.products import DEPTH, EAST, NORTH, TIME
from hypocentre.location.batch import Job, sensor_heights_m
from hypocentre.location.chunks import in_order
from hypocentre.location.paths import Traced as Rays
from hypocentre.location.paths import trace
from hypocentre.phases import PG, SG, P, S
from hypocentre.traveltime.arrival import Packed
from hypocentre.traveltime.layered.profiles import SPEEDS, strata_of
from hypocentre.traveltime.model import Model, branch_names, load_model, takeoff_deg

# A step in speed is spread over no more than this part of a typical path, on each side.
_WIDEST_RAMP = 1 / 8
# A time that changes by more has gone over to another branch.
_MOST_CHANGE = 0.05
_PATHS_AT_ONCE = 16_384


def ramped(model: Model, widest_km: float) -> Model | None:
    """Layers of constant speed, with ramps in place of the steps; None for any other model.

    Layers mostly stand for a gradient, and their steps put kinks in the travel times that
    differential times are precise enough to feel.
    """
    if model.kind != "layered" or model.table is None:
        return None
    strata = strata_of(model.table)
    if len(strata.top_km) < 2 or strata.is_graded().any():
        return None
    halves_km = np.minimum(np.diff(strata.top_km) / 2, widest_km)
    steps_km, speeds = strata.top_km[1:], strata.top_km_s
    ends_km = np.column_stack(
        [steps_km - halves_km, steps_km + np.append(halves_km[1:], halves_km[-1])]
    )
    nodes = pd.DataFrame(np.repeat(speeds, 2, axis=0)[:-1], columns=SPEEDS)
    nodes["depth_km"] = np.append(strata.top_km[0], ends_km).round(9)
    nodes = nodes.drop_duplicates("depth_km").assign(interpolation="linear")
    beyond = None if model.far is None else (model.beyond_km, model.far)
    return load_model(nodes, beyond=beyond, datum="stations" if model.packed.hung else None)


class Tracer:
    """`start` has the latitude, longitude and depth of each event before any shift.

    Attributes
    ----------
    first_times_s
        In the model as given, from there; NaN where it has no arrival.
    """

    def __init__(
        self, job: Job, paths: Paths, start: Floats, range_km: float, workers: int
    ) -> None:
        self._job, self._paths, self._start, self._workers = job, paths, start, workers
        self._given = job.model.serve(job.stations, paths.site, paths.phase, workers).packed
        exact = job.settings.model_error_in_force_pct == 0
        self._smooth = None if exact else ramped(job.model, _WIDEST_RAMP * range_km)
        self._direct = np.isin(paths.phase, (P, PG, S, SG))
        # A model that hangs from the nearest stations would jump as an event moves.
        self._datum_km = float(sensor_heights_m(job.stations)[0][paths.site].mean()) / 1000
        first = self._times(self._given, start)
        self.first_times_s = first[:, 0].copy()
        self._first_slopes = np.nan_to_num(first[:, 1:]).astype(np.float32)

    def foci(self, shifts: Floats) -> Floats:
        """Latitude, longitude and depth after some shifts."""
        latitude, longitude, depth_km = self._start.T
        epicentres = displaced(latitude, longitude, shifts[:, EAST], shifts[:, NORTH])
        return np.column_stack([*epicentres, depth_km + shifts[:, DEPTH]])

    def trace(self, shifts: Floats, steps_share: Floats) -> Traced:
        """As `Problem.trace`."""
        foci = self.foci(shifts)
        given = self._times(self._given, foci)
        # Where a focus has left a branch or a grid, the time goes on as it began.
        lost = np.flatnonzero(np.isnan(given).any(axis=1))
        moved_s = (self._first_slopes[lost] * shifts[self._paths.event[lost], :TIME]).sum(axis=1)
        given[lost, 0] = np.nan_to_num(self.first_times_s[lost]) + moved_s
        given[lost, 1:] = self._first_slopes[lost]
        if self._smooth is None:
            return Traced(given[:, 0], given[:, 1:], np.zeros(len(given)))
        steps = given - self._times(self._smooth.packed, foci)
        steps[~(self._direct & (np.abs(steps[:, 0]) < _MOST_CHANGE * given[:, 0]))] = 0.0
        slopes_s_km = given[:, 1:] - (1 - steps_share)[self._paths.wave, None] * steps[:, 1:]
        return Traced(given[:, 0] - steps[:, 0], slopes_s_km, steps[:, 0].copy())

    def arrivals(self, shifts: Floats) -> pd.DataFrame:
        """Each path's arrival as `locate` would predict it, in the columns of its residuals."""
        foci = self.foci(shifts)

        def columns(part: slice) -> pd.DataFrame:
            rays, outside_km = self._rays(self._given, foci, None, part)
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

        return pd.concat(map(columns, self._parts()), ignore_index=True)

    def _parts(self) -> list[slice]:
        edges = range(0, len(self._paths.event), _PATHS_AT_ONCE)
        return [slice(first, first + _PATHS_AT_ONCE) for first in edges]

    def _times(self, model: Packed, foci: Floats) -> Floats:
        """A row per path: the time, and its slopes by east, north and depth."""
        out = np.empty((len(self._paths.event), 4))

        def fill(part: slice) -> None:
            rays = self._rays(model, foci, self._datum_km, part).paths
            for column, name in enumerate(("travel_time_s", "by_east", "by_north", "by_depth")):
                out[part, column] = rays[name]

        tasks = (partial(fill, part) for part in self._parts())
        for _ in in_order(tasks, self._workers):
            pass
        return out

    def _rays(self, model: Packed, foci: Floats, datum_km: float | None, part: slice) -> Rays:
        event = self._paths.event[part]
        latitude, longitude, depth_km = foci[event[0] : event[-1] + 1].T
        rays = event - event[0], self._paths.site[part], self._paths.phase[part]
        return trace(model, self._job.stations, (latitude, longitude, depth_km), *rays, datum_km)
