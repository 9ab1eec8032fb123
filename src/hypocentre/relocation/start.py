"""Where the relocation starts: a model, and a first focus for each event."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.calibration.calibrate import calibrate
from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.geodesy import distance_azimuth
from hypocentre.location.batch import Job, make_batch, sensor_heights_m
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.locate import make_job
from hypocentre.location.result import Locations
from hypocentre.location.term_grid import Plane
from hypocentre.tables import UNASSOCIATED, as_origins, microseconds, refuse, source_of
from hypocentre.traveltime.model import Model, load_model

PLACE = ["latitude", "longitude", "depth_km"]

# Within this distance first arrivals stay in the crust, which a global model does not know.
_LOCAL_KM = 150.0
_LEARNING_EVENTS, _TRIAL_EVENTS, _FEWEST_EVENTS = 200, 40, 10
# From loose volcanic rock to shield, in km/s.
_TRIAL_SPEEDS = (2.0, 2.6, 3.3, 4.0, 4.7, 5.3, 5.8, 6.3)
# The layers' tops in typical paths, and their first speeds over the best half-space's.
_TOPS = np.array([0.0, 0.07, 0.15, 0.27, 0.42, 0.6, 0.85])
_RISE = np.array([0.88, 0.94, 0.99, 1.02, 1.05, 1.08, 1.12])
_MANTLE = {"depth_km": 35.0, "vp_km_s": 8.04}  # as in ak135


@dataclass(frozen=True)
class Start:
    """A row per event: its first focus, and whether that is a given origin for want of picks.

    `reference_us` is the time from which its arrivals are counted: its origin time if it has one.
    """

    table: pd.DataFrame
    reference_us: Integers
    from_origin: Mask

    @cached_property
    def placed(self) -> Mask:
        return np.asarray(self.table["latitude"].notna())

    @cached_property
    def plane(self) -> Plane:
        return Plane.amid(self.table["latitude"], self.table["longitude"])

    @cached_property
    def points_km(self) -> Floats:
        return self.plane.points_km(*self.table[PLACE].to_numpy().T)

    def sites_km(self, stations: pd.DataFrame) -> Floats:
        """The sensors in the plane of the foci."""
        depth_km = -sensor_heights_m(stations)[1] / 1000
        return self.plane.points_km(stations["latitude"], stations["longitude"], depth_km)


def checked_origins(origins: pd.DataFrame) -> pd.DataFrame:
    """Origins by event, with every column of a focus."""
    origins = as_origins(origins)
    if "event" not in origins:
        raise InputError(
            "the origins need an event column, with the ids of the picks and differential times",
            source_of(origins),
        )
    twice = origins["event"].duplicated()
    refuse(origins, twice, lambda row: f"a second origin of event {row['event']}; keep one")
    table = origins.set_index("event").reindex(columns=["time", *PLACE])
    return table.assign(time=pd.to_datetime(table["time"], utc=True))


def start_of(single: Locations, origins: pd.DataFrame | None, wanted: Mask) -> Start:
    """The single-event solutions; where there is none, the origin of a `wanted` event."""
    table = single.origins[["event", "time", *PLACE]].copy()
    from_origin = np.zeros(len(table), bool)
    if origins is not None:
        given = origins.reindex(table["event"]).reset_index(drop=True)
        from_origin = np.asarray(table["latitude"].isna() & given[PLACE].notna().all(axis=1))
        from_origin = from_origin & wanted
        for name in ("time", *PLACE):
            table[name] = table[name].mask(from_origin, given[name])
    return Start(table, np.where(table["time"].isna(), 0, microseconds(table["time"])), from_origin)


def unlocated(events: pd.Index, job: Job) -> Locations:
    """The tables of `locate` for events that have no picks."""
    blank = {"station": job.stations["station"].iloc[0], "phase": "P", "weight": 0.0}
    picks = pd.DataFrame({"event": events, **blank, "time": pd.Timestamp(0, tz="UTC")})
    found = locate_chunk(picks, job).locations
    origins = found.origins.assign(n_picks=0, reason="the event has no picks, and no full origin")
    return replace(found, origins=origins, residuals=found.residuals.iloc[:0])


def learnt_model(picks: pd.DataFrame, job: Job, jobs: int | None) -> Model | None:
    """Layers fitted to the best-recorded events, if the network is local and there are enough."""
    counts = picks["event"][picks["event"] != UNASSOCIATED].value_counts()
    if len(counts) < _FEWEST_EVENTS:
        return None
    sample = picks[picks["event"].isin(counts.index[:_LEARNING_EVENTS])]
    trial = sample[sample["event"].isin(counts.index[:_TRIAL_EVENTS])]
    sample.attrs = trial.attrs = {}
    with warnings.catch_warnings():
        # What is wrong with the picks is said once, when they are all located.
        warnings.simplefilter("ignore", HypocentreWarning)
        if not _is_local(trial, job):
            return None
        fits = [_misfit(trial, job, speed) for speed in _TRIAL_SPEEDS]
        best = int(np.argmin([misfit_s for misfit_s, _ in fits]))
        if not np.isfinite(path_km := fits[best][1]):
            return None
        tops_km = [float(f"{km:.2g}") for km in _TOPS * path_km]
        layers = pd.DataFrame({"depth_km": tops_km, "vp_km_s": _RISE * _TRIAL_SPEEDS[best]})
        layers = layers[layers["depth_km"] < 0.8 * _MANTLE["depth_km"]]
        layers = pd.concat([layers, pd.DataFrame([_MANTLE])], ignore_index=True)
        settings = job.settings
        fitted = calibrate(
            sample,
            job.stations,
            layers,
            fit_velocities=True,
            fix_depth_km=settings.fix_depth_km,
            min_depth_km=settings.min_depth_km,
            max_depth_km=settings.max_depth_km,
            selection=settings.selection,
            jobs=jobs,
        ).layers
    assert fitted is not None
    table = fitted[["depth_km", "vp_km_s", "vs_km_s"]].round(3).assign(depth_km=layers["depth_km"])
    table.attrs = {"source": "layers learnt from the picks"}
    return load_model(table)


def _is_local(picks: pd.DataFrame, job: Job) -> bool:
    """Judged by how far an event's stations are from the first to record it."""
    rows = make_batch(picks, job).station_rows
    seen = picks[["event", "time"]].assign(row=rows)[rows >= 0].sort_values("time")
    places = job.stations[["latitude", "longitude"]].to_numpy()
    first = seen.groupby("event")["row"].transform("first").to_numpy()
    away_km = distance_azimuth(*places[first].T, *places[seen["row"].to_numpy()].T)[0]
    return bool(len(away_km) and np.median(away_km) < _LOCAL_KM / 2)


def _misfit(picks: pd.DataFrame, job: Job, vp_km_s: float) -> tuple[float, float]:
    """The median residual and distance of the picks in a half-space."""
    trial = make_job(job.stations, load_model(vp_km_s=vp_km_s), job.settings, None)
    residuals = locate_chunk(picks, trial).locations.residuals
    usable = residuals[residuals["status"] != "unused"]
    if usable.empty:
        return np.inf, np.nan
    return float(usable["residual_s"].abs().median()), float(usable["distance_km"].median())
