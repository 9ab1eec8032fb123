"""`calibrate`: station terms and layer speeds from a region's own earthquakes."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hypocentre import geodesy
from hypocentre.calibration.events import WAVES, Events, station_names
from hypocentre.calibration.inversion import Problem, Solution, invert
from hypocentre.calibration.result import Calibration
from hypocentre.calibration.velocities import SPEEDS, changed_layers
from hypocentre.calibration.weaknesses import warn_of_weaknesses
from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, warn
from hypocentre.location.batch import Job
from hypocentre.location.chunks import worker_count
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.locate import locate, make_job
from hypocentre.location.result import Locations
from hypocentre.location.settings import Keywords, Settings, pack_options
from hypocentre.stations.faults import sound_stations
from hypocentre.stations.matching import stations_in_picks
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, associated
from hypocentre.traveltime.model import ModelSource

WITHHELD_EVERY = 5
# Terms are expected to be about three times the picks' scatter before calibration, or this.
_LEAST_TERM_SIZE_S = 0.3


def _in_frame(boundary: Boundary, calibration: Calibration) -> Calibration:
    return replace(calibration, locations=boundary.located(calibration.locations))


@across(boundary_with_model, _in_frame)
def calibrate(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    model: ModelSource | None = None,
    *,
    fit_velocities: bool = False,
    min_picks: int = 5,
    fix_depth_km: float | None = None,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
    model_error_pct: float | None = None,
    selection: Selection | None = None,
    jobs: int | None = None,
    progress: Callable[[], object] | None = None,
) -> Calibration:
    """Fit hypocentres, P and S station terms and, on request, the layers' Vp and Vs together.

    Each pick gives the equation of condition

        r = ∇T · δhypocentre + δH + δterm − Σ t_layer δln v_layer

    where t_layer is the time that its ray spends in a layer. The hypocentres are separated out
    event by event (Pavlis and Booker 1980), and the P terms average zero. A trial fit without
    every fifth event measures the gain; the result is then fitted to all the events.

    Parameters
    ----------
    picks, stations, model, fix_depth_km, min_depth_km, max_depth_km, model_error_pct, selection
        As for `locate`; the model is the one to start from.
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
    options = Keywords(
        fix_depth_km=fix_depth_km,
        min_depth_km=min_depth_km,
        max_depth_km=max_depth_km,
        model_error_pct=model_error_pct,
        selection=selection or Selection(),
    )
    settings = Settings(**options)
    job = make_job(sound_stations(stations, picks, settings.selection), model, settings, None, jobs)
    if fit_velocities and job.model.kind != "layered":
        raise InputError(
            f"velocities can be fitted only in flat layers, and {job.model.name} is not layered; "
            "start from a layered model or a half-space, or fit station terms alone"
        )

    problem, solution, withheld = _fit(
        picks, job, fit_velocities, min_picks, worker_count(jobs), progress or (lambda: None)
    )
    terms, left_alone = _term_tables(problem, solution, job)
    fitted_model = problem.model(solution.values)
    locations = locate(
        picks,
        job.stations,
        fitted_model,
        station_terms=None if terms.empty else terms,
        jobs=jobs,
        **options,
    )
    layers = None if problem.layers is None else _layer_table(problem.layers, solution)
    calibration = Calibration(
        terms, left_alone, layers, fitted_model, withheld, locations, *_extents_km(locations)
    )
    if not solution.converged:
        warn("the inversion had not settled after its last step; start again from its model")
    warn_of_weaknesses(calibration, min_picks)
    return calibration


def _fit(
    picks: pd.DataFrame,
    job: Job,
    fit_velocities: bool,
    min_picks: int,
    workers: int,
    on_step: Callable[[], object],
) -> tuple[Problem, Solution, pd.DataFrame]:
    """The trial fit, its test on the withheld events, and from there the fit to all."""
    # The inversion takes the picks' errors as independent, so its foci must minimise that misfit.
    exact = replace(job.settings, model_error_pct=0.0)
    inner = replace(job, settings=exact, options=pack_options(exact, job.model))
    events_of = partial(Events, job=inner, workers=workers)
    events, n_terms = Events(picks, job, workers), 2 * len(station_names(job.stations)[1])
    before = events.locate(job.model, np.zeros(n_terms))
    # Without a model error, the picks' errors grow to hold the delays that are sought.
    every = events_of(picks)
    plain = every.locate(job.model, np.zeros(n_terms))
    scatter_s = float(np.median(plain.sigma_s[plain.used])) if plain.used.any() else 0.0
    layers = job.model.table if fit_velocities else None
    problem = Problem(job.model, layers, n_terms, max(3 * scatter_s, _LEAST_TERM_SIZE_S), min_picks)

    located = np.unique(events.event[before.timed])
    held = located[WITHHELD_EVERY - 1 :: WITHHELD_EVERY]
    values, after = np.zeros(problem.size), before
    if len(held):
        learning = events_of(picks[~picks["event"].isin(events.ids[held])])
        values = invert(problem, learning, values, on_step).values
        after = problem.locate(events, values)
    compared = np.isin(events.event, held) & before.timed & after.timed
    withheld = {
        "event": events.ids[events.event[compared]],
        "wave": pd.array(WAVES, "str").take(events.wave[compared]),
        "before_s": before.residual_s[compared],
        "after_s": after.residual_s[compared],
    }
    solution = invert(problem, every, values, on_step)
    return problem, solution, pd.DataFrame(withheld)


def _term_tables(
    problem: Problem, solution: Solution, job: Job
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The terms that were fitted, and those that have picks but were left alone."""
    names, count = station_names(job.stations)[1]["station"], problem.n_terms
    table = pd.DataFrame(
        {
            "station": names.array.repeat(2),
            "phase": np.tile(WAVES, len(names)),
            "term_s": solution.values[:count],
            "error_s": solution.errors[:count],
            "n_picks": solution.counts[:count],
        }
    )
    fitted = table["error_s"].notna()
    left_alone = table.loc[~fitted & solution.picked, ["station", "phase", "n_picks"]]
    return table[fitted].reset_index(drop=True), left_alone.reset_index(drop=True)


def _layer_table(start: pd.DataFrame, solution: Solution) -> pd.DataFrame:
    own = slice(-2 * len(start), None)
    layers = changed_layers(start, solution.values[own])
    errors_km_s = layers[SPEEDS].to_numpy() * solution.errors[own].reshape(-1, 2)
    layers[["vp_error_km_s", "vs_error_km_s"]] = errors_km_s
    layers[["start_vp_km_s", "start_vs_km_s"]] = start[SPEEDS].to_numpy()
    layers[["n_p_rays", "n_s_rays"]] = solution.counts[own].reshape(-1, 2)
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
