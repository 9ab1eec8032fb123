"""`locate`: hypocentres and origin times from a table of picks."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np
import pandas as pd

from hypocentre.arrays import Integers
from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.read import CHUNK_PICKS
from hypocentre.location.advice.sentences import advice
from hypocentre.location.batch import Job
from hypocentre.location.chunks import in_order, joined, locate_chunk, worker_count
from hypocentre.location.framed import NO_GROUND, boundary_with_model
from hypocentre.location.ground import warn_of_stations_aloft
from hypocentre.location.learnt_frame import LearntFrame
from hypocentre.location.residuals import Tally
from hypocentre.location.result import Locations
from hypocentre.location.settings import Keywords, Settings, pack_options
from hypocentre.location.terms import VaryingTerms
from hypocentre.phases import UNKNOWN, phase_code
from hypocentre.stations.faults import sound_stations
from hypocentre.stations.matching import stations_in_picks
from hypocentre.tables import (
    UNASSOCIATED,
    as_picks,
    as_station_terms,
    as_stations,
    event_ids,
    refuse,
    report_unassociated,
    source_of,
)
from hypocentre.traveltime.model import ModelSource, load_model


@across(boundary_with_model, Boundary.located)
def locate(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    model: ModelSource | None = None,
    *,
    station_terms: pd.DataFrame | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    **options: Unpack[Keywords],
) -> Locations:
    """Locate every event of a pick table, by Geiger's (1912) iterated least squares.

    Each event's result depends only on its own picks and the options.

    Parameters
    ----------
    picks
        [event], station, phase, time, [uncertainty_s], [weight], [backazimuth_deg],
        [slowness_s_deg], [sp_only], [amplitude_nm].
    stations
        station, latitude, longitude, [elevation_m], [burial_m], [start], [end]. By default, the
        coordinates that the picks carry. With x_m and y_m in place of degrees, the results,
        `start` and `fix_epicentre` are in that frame and unit; see docs/coordinates.md.
    model
        A built-in name, a file, a table, or the result of `load_model`. The default is ak135.
    station_terms
        station, phase, term_s: delays added to the predicted times.
    jobs, executor
        The number of threads (default: all cores), or an executor to run chunks of events on,
        such as `distributed.Client.get_executor()`, with `jobs` chunks at a time.
    misfit
        "robust" (the default) sets blunders aside and estimates the noise; "l2" is plain.
    fix_depth_km, fix_epicentre
        Hold the depth, or (latitude, longitude), or both.
    min_depth_km, max_depth_km
        By default, the highest ground among the stations near the focus, and 700 km.
    ground
        A terrain model, above which no focus may lie: a table of longitude, latitude and
        elevation_m (or of the stations' x and y), or a file of that, of netCDF or of GeoTIFF.
    backazimuth_180
        The back-azimuths may each point the opposite way, as those from a borehole do.
    default_depth_km
        Where a depth that the picks do not resolve is held: 10 km, less under a small network, or
        the median depth of curves.
    start
        (latitude, longitude[, depth_km]) to try as well. None is needed.
    confidence_pct
        The level of the ellipse, the depth interval and the time error; 90.
    prior_weight
        Jordan and Sverdrup's K: how many picks' worth the pick errors are believed. The default
        is 30 for stated errors and 1 for others, and yields to the residuals; for "l2", 8 or 0.
    model_error_pct
        The one-sigma error of the model's speeds; 2, or 0 for "l2". Residuals can raise it but not
        lower it. 0 says that the model is exact.
    sp_only
        Stations with bad clocks, to be used through S−P alone.
    selection
        A `Selection` of stations, phases and distances.
    trace
        Keep the iterations and the last equations of condition.
    posterior_samples, seed
        Draw so many samples of each event's non-linear posterior.
    magnitudes
        A `MagnitudeScale`: the kind of magnitude, its coefficients and station corrections.
    """
    picks = as_picks(picks)
    loose = int((picks["event"] == UNASSOCIATED).sum())
    report_unassociated(loose, len(picks), source_of(picks))
    if stations is None and (stations := stations_in_picks(picks)) is None:
        raise InputError("no stations: give a station table, or coordinates with each pick")
    settings = Settings(**options)
    job = make_job(
        sound_stations(stations, picks, settings.selection), model, settings, station_terms, jobs
    )
    if unmatched := job.settings.unmatched(picks):
        warn(f"no pick matches {listed(sorted(unmatched))}")

    workers = worker_count(jobs)
    parts = _split(picks, workers)
    tasks = [partial(locate_chunk, picks.iloc[rows], job) for rows in parts]
    tally, results = Tally(), []
    for chunk in in_order(tasks, workers, executor):
        tally.add(chunk.tally)
        results.append(chunk.locations)
    tally.report()
    locations = replace(joined(results), advice=advice(tally.patterns, job))
    if len(parts) == 1:
        return locations
    origins = locations.origins.drop_duplicates("event").set_index("event").loc[event_ids(picks)]
    residuals = locations.residuals.iloc[np.argsort(np.concatenate(parts))]
    return replace(
        locations, origins=origins.reset_index(), residuals=residuals.reset_index(drop=True)
    )


def make_job(
    stations: pd.DataFrame,
    model: ModelSource | None,
    settings: Settings,
    station_terms: pd.DataFrame | None,
    threads: int | None = None,
) -> Job:
    """Check everything but the picks."""
    loaded = load_model(model)
    if station_terms is not None:
        station_terms = as_station_terms(station_terms)
        refuse(
            station_terms,
            station_terms["phase"].map(phase_code) == UNKNOWN,
            lambda row: f"the phase {row['phase']!r} of this station term is not known",
        )
    frame = LearntFrame.of(station_terms, loaded)
    if frame and settings.model_error_pct is None and settings.misfit == "robust":
        settings = replace(settings, model_error_pct=frame.model_error_pct)
    options, stations = pack_options(settings, loaded), as_stations(stations)
    if ground := settings.loaded_ground:
        warn_of_stations_aloft(ground, stations)
    elif np.isnan(options[0].min_depth_km) and not loaded.packed.hung:
        options["open_above"] = stations.attrs.get(NO_GROUND, False)
    return Job(
        stations,
        loaded,
        settings,
        options,
        station_terms,
        VaryingTerms.of(station_terms),
        threads,
        frame,
    )


def _split(picks: pd.DataFrame, workers: int) -> list[Integers]:
    """The rows of each chunk: whole events, and enough chunks to keep the workers busy."""
    index, _ = pd.factorize(picks["event"])
    size = min(CHUNK_PICKS, max(len(picks) // (2 * workers), 2000))
    counts = np.bincount(index)
    chunk = ((np.cumsum(counts) - counts) // size)[index]
    order = np.argsort(chunk, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(chunk[order])) + 1)
