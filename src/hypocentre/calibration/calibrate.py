"""`calibrate`: station terms and layer speeds from a region's own earthquakes."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from hypocentre import geodesy
from hypocentre.calibration.fit import Fitted, Times, fit, times_of
from hypocentre.calibration.result import Calibration
from hypocentre.calibration.velocities import SPEEDS, changed_layers, changed_model
from hypocentre.calibration.weaknesses import warn_of_weaknesses
from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, warn
from hypocentre.location.batch import Job
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.ground import GroundSource
from hypocentre.location.locate import locate, make_job
from hypocentre.location.result import Locations
from hypocentre.location.settings import Settings
from hypocentre.phases import LG, arriving_wave
from hypocentre.relocation.outcome import Catalogue, learnt_earth
from hypocentre.relocation.picks import WAVES
from hypocentre.relocation.start import checked_origins
from hypocentre.relocation.together import Running, catalogue_of, solved_together
from hypocentre.stations.faults import sound_stations
from hypocentre.stations.matching import stations_in_picks
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, associated
from hypocentre.traveltime.model import ModelSource

WITHHELD_EVERY = 5
_MOST_WITHHELD = 2000


def _in_frame(boundary: Boundary, calibration: Calibration) -> Calibration:
    model3d = calibration.model3d
    return replace(
        calibration,
        locations=boundary.located(calibration.locations),
        model3d=None if model3d is None else boundary.model3d(model3d),
        terms3d=None if calibration.terms3d is None else boundary.terms(calibration.terms3d),
    )


@across(boundary_with_model, _in_frame)
def calibrate(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    model: ModelSource | None = None,
    *,
    fit_velocities: bool = False,
    min_picks: int = 5,
    known: pd.DataFrame | None = None,
    checkerboard_km: float | None = None,
    ground: GroundSource | None = None,
    backazimuth_180: bool = False,
    fix_depth_km: float | None = None,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
    model_error_pct: float | None = None,
    selection: Selection | None = None,
    jobs: int | None = None,
    progress: Callable[[], object] | None = None,
) -> Calibration:
    """Fit P and S station terms and, on request, the layers' Vp and Vs.

    The events are first located together, with the Earth in 3-D, as in `relocate`. The terms and
    layers are those that best give the travel times from those foci, and the P terms average zero.
    A trial fit without every fifth event measures the gain; the result is then fitted to all.

    Parameters
    ----------
    picks, stations, model, fix_depth_km, min_depth_km, max_depth_km, model_error_pct, selection
        As for `locate`; the model is the one to start from.
    known, checkerboard_km, ground, backazimuth_180
        As for `relocate`.
    jobs
        The number of threads.
    fit_velocities
        Also fit the speeds of a layered model. The layers' tops stay.
    min_picks
        The fewest fitting picks that earn a station a term. A layer's speed needs ten times as
        many rays.
    progress
        Called after each step of the inversion.
    """
    picks = associated(as_picks(picks))
    if stations is None and (stations := stations_in_picks(picks)) is None:
        raise InputError("no stations: give a station table, or coordinates with each pick")
    if not min_picks >= 2:
        raise InputError(f"a term needs 2 picks or more, not {min_picks}")
    settings = Settings(
        fix_depth_km=fix_depth_km,
        min_depth_km=min_depth_km,
        max_depth_km=max_depth_km,
        ground=ground,
        backazimuth_180=backazimuth_180,
        model_error_pct=model_error_pct,
        selection=selection or Selection(),
    )
    job = make_job(sound_stations(stations, picks, settings.selection), model, settings, None, jobs)
    if fit_velocities and job.model.kind != "layered":
        raise InputError(
            f"velocities can be fitted only in flat layers, and {job.model.name} is not layered; "
            "start from a layered model or a half-space, or fit station terms alone"
        )

    # A model that is to be calibrated is not exact, whatever the final locations are to assume.
    learning = make_job(
        job.stations,
        job.model,
        replace(settings, model_error_pct=model_error_pct or None),
        None,
        jobs,
    )
    running, start = Running(jobs, None, progress), job.model.table if fit_velocities else None
    catalogue = catalogue_of(
        picks, [], None, None if known is None else checked_origins(known), learning, running
    )
    solved = solved_together(catalogue, learning, running, for_terms=True)
    n_terms = 2 * len(job.stations)
    earth: tuple[pd.DataFrame | None, pd.DataFrame | None] = None, None
    size = n_terms + (0 if start is None else 2 * len(start))
    fitted = Fitted(np.zeros(size), np.full(size, np.nan), np.zeros(size, np.int64))
    withheld = pd.DataFrame(columns=["event", "wave", "before_s", "after_s"])
    if solved is not None:

        def fit_to(times: Times) -> Fitted:
            return fit(times, job, n_terms, start, min_picks, running.workers)

        times, events = times_of(catalogue.picks, solved.posed, solved.answer), solved.posed.events
        held = np.arange(len(events)) % WITHHELD_EVERY == WITHHELD_EVERY - 1
        if held.any():
            ids = catalogue.single.origins["event"].iloc[events[held][:_MOST_WITHHELD]]
            withheld = _tested(picks[picks["event"].isin(ids)], job, fit_to(times.of_events(~held)))
        fitted = fit_to(times)
        if np.isfinite(fitted.errors).any():
            earth = learnt_earth(catalogue, solved.posed, solved.answer, checkerboard_km)
        for doubt in solved.doubts:
            warn(doubt)

    terms, fitted_model = (
        _terms_table(fitted, job),
        changed_model(job.model, fitted.values[n_terms:]),
    )
    left_alone = terms.loc[
        terms["error_s"].isna() & _picked(catalogue, len(terms)), ["station", "phase", "n_picks"]
    ]
    terms = terms.dropna(ignore_index=True)
    options = {field.name: getattr(settings, field.name) for field in fields(settings)}
    locations = locate(
        picks,
        job.stations,
        fitted_model,
        station_terms=None if terms.empty else terms,
        jobs=jobs,
        **options,
    )
    calibration = Calibration(
        terms,
        left_alone.reset_index(drop=True),
        None if start is None else _layer_table(start, fitted),
        fitted_model,
        withheld,
        locations,
        *_extents_km(locations),
        *earth,
    )
    warn_of_weaknesses(calibration, min_picks)
    return calibration


def _tested(picks: pd.DataFrame, job: Job, trial: Fitted) -> pd.DataFrame:
    """The residuals of some events, located without and with a trial fit."""
    picks.attrs, terms = {}, _terms_table(trial, job).dropna()
    model = changed_model(job.model, trial.values[2 * len(job.stations) :])
    better = make_job(
        job.stations, model, job.settings, None if terms.empty else terms, job.threads
    )
    before, after = (locate_chunk(picks, each).locations.residuals for each in (job, better))
    timed = (before["status"] != "unused") & (after["status"] != "unused")
    table = {
        "event": before["event"][timed],
        "wave": before["phase_used"][timed].map(arriving_wave).astype("str"),
        "before_s": before["residual_s"][timed],
        "after_s": after["residual_s"][timed],
    }
    return pd.DataFrame(table).reset_index(drop=True)


def _terms_table(fitted: Fitted, job: Job) -> pd.DataFrame:
    """Two rows for each station code; a term that was left alone has no error."""
    names = job.stations["station"]
    names = names[~names.str.upper().duplicated()]
    return pd.DataFrame(
        {
            "station": names.array.repeat(2),
            "phase": np.tile(["P", "S"], len(names)),
            "term_s": fitted.values[: 2 * len(names)],
            "error_s": fitted.errors[: 2 * len(names)],
            "n_picks": fitted.counts[: 2 * len(names)],
        }
    )


def _picked(catalogue: Catalogue, count: int) -> np.ndarray:
    """The terms that have any pick at all."""
    picks, station = (
        catalogue.picks,
        pd.factorize(catalogue.single.stations["station"].str.upper())[0],
    )
    own = picks.usable & (picks.phase <= LG)
    return np.bincount(2 * station[picks.site[own]] + WAVES[picks.phase[own]], minlength=count) > 0


def _layer_table(start: pd.DataFrame, fitted: Fitted) -> pd.DataFrame:
    own = slice(-2 * len(start), None)
    layers = changed_layers(start, fitted.values[own])
    errors_km_s = layers[SPEEDS].to_numpy() * fitted.errors[own].reshape(-1, 2)
    layers[["vp_error_km_s", "vs_error_km_s"]] = errors_km_s
    layers[["start_vp_km_s", "start_vs_km_s"]] = start[SPEEDS].to_numpy()
    layers[["n_p_rays", "n_s_rays"]] = fitted.counts[own].reshape(-1, 2)
    layers.attrs = {}
    return layers.reset_index(drop=True)


def _extents_km(locations: Locations) -> tuple[float, float]:
    """The radius about the median epicentre that holds 90% of them, and the median path."""
    origins = locations.origins.dropna(subset="latitude")
    if origins.empty:
        return np.nan, np.nan
    epicentres = origins["latitude"].to_numpy(), origins["longitude"].to_numpy()
    middle = geodesy.latitude_longitude(np.median(geodesy.unit_vector(*epicentres), axis=0))
    away_km = geodesy.distance_azimuth(*middle, *epicentres)[0]
    path_km = locations.residuals["distance_km"][locations.residuals["status"] == "used"]
    return float(np.quantile(away_km, 0.9)), float(path_km.median())
