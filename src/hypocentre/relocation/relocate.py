"""`relocate`: a catalogue's events located together, from picks and differential times."""

import ctypes
import sys
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, warn
from hypocentre.formats.differential.read import as_differential
from hypocentre.joint.inversion import STEPS, invert
from hypocentre.location.chunks import completed, worker_count
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.locate import locate, make_job
from hypocentre.location.settings import Settings
from hypocentre.magnitude.scale import MagnitudeScale
from hypocentre.relocation.outcome import moved, unmoved, withheld_table
from hypocentre.relocation.pairs import catalogue_picks, match_pairs, places_of
from hypocentre.relocation.posing import pose
from hypocentre.relocation.readings import readings_of
from hypocentre.relocation.result import Relocation
from hypocentre.relocation.start import (
    checked_origins,
    learnt_model,
    start_of,
    unlocated,
)
from hypocentre.stations.faults import sound_stations
from hypocentre.stations.matching import stations_in_picks
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, source_of
from hypocentre.traveltime.model import ModelSource

# How often `progress` is called.
STAGES = len(STEPS) + 2


@across(boundary_with_model, Boundary.located)
def relocate(
    picks: pd.DataFrame | None,
    stations: pd.DataFrame | None = None,
    model: ModelSource | None = None,
    *,
    differential: pd.DataFrame | Sequence[pd.DataFrame] = (),
    origins: pd.DataFrame | None = None,
    station_terms: pd.DataFrame | None = None,
    fix_depth_km: float | None = None,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
    model_error_pct: float | None = None,
    confidence_pct: float = 90.0,
    sp_only: Collection[str] = (),
    selection: Selection | None = None,
    magnitudes: MagnitudeScale | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[], object] | None = None,
) -> Relocation:
    """Locate all the events together, with the errors of the model that their rays share.

    Each pick gives the equation of condition

        r = ∇T · δfocus + δH + ∫ δu dl + term

    and each differential time the difference of two. The slowness error δu and the station terms
    are random fields, whose sizes are estimated from the data along with the noise. So there is
    no damping to choose, and the absolute position is solved for with the relative ones.

    Parameters
    ----------
    picks
        As for `locate`; None to use differential times and origins alone.
    model
        As for `locate`. Without one, layers are first fitted to a local network's picks.
    differential
        One table or several, as `read_differential` returns them. The noise of each is estimated.
    origins
        event, time, latitude, longitude, depth_km. Their times are those to which the differential
        times refer. Their foci are used only for events that the picks do not locate.
    model_error_pct
        The expected error of the model's speeds, which the data revise; 0 if it is exact.
    station_terms
        For the single-event solutions to start from; the terms are then learnt anew.
    stations, fix_depth_km, min_depth_km, max_depth_km, confidence_pct, sp_only, selection
        As for `locate`, like `magnitudes` and `jobs`.
    executor
        For the single-event solutions; the joint one is found in this process.
    progress
        Called after each of its stages.
    """

    def advance() -> None:
        _release_memory()
        if progress is not None:
            progress()

    workers = worker_count(None if executor else jobs)
    files = [differential] if isinstance(differential, pd.DataFrame) else differential
    files = [as_differential(each) for each in files]
    given = None if origins is None else checked_origins(origins)
    picks = _all_picks(picks, files, given)
    if stations is None and (picks is None or (stations := stations_in_picks(picks)) is None):
        raise InputError("no stations: give a station table, or coordinates with each pick")
    if picks is not None:
        stations = sound_stations(stations, picks, selection or Selection())
    options: dict[str, Any] = {
        "fix_depth_km": fix_depth_km,
        "min_depth_km": min_depth_km,
        "max_depth_km": max_depth_km,
        "model_error_pct": model_error_pct,
        "confidence_pct": confidence_pct,
        "sp_only": sp_only,
        "selection": selection or Selection(),
        **({} if magnitudes is None else {"magnitudes": magnitudes}),
    }
    job = make_job(stations, model, Settings(**options), station_terms, jobs)
    learnt = None if model is not None or picks is None else learnt_model(picks, job, workers)
    if learnt is not None:
        job = make_job(stations, learnt, job.settings, station_terms)
    if picks is None:
        assert given is not None
        single = unlocated(given.index, job)
    else:
        running: dict[str, Any] = {
            "station_terms": station_terms,
            "jobs": jobs,
            "executor": executor,
        }
        single = locate(picks, job.stations, job.model, **running, **options)
    advance()

    ids, wanted = pd.Index(single.origins["event"]), np.full(len(single.origins) + 1, picks is None)
    for table in files:
        wanted[places_of(table["event1"], ids)] = wanted[places_of(table["event2"], ids)] = True
    start = start_of(single, given, wanted[:-1])
    pairs = match_pairs(files, start, given, job) if files else None
    readings = readings_of(picks, single, start, job)
    posed = pose(single, start, readings, pairs, job, workers)
    if posed is None:
        warn("no two events are near each other or linked, so none was moved")
        result = unmoved(single, start, pairs, np.zeros(len(ids), bool))
    else:
        solution = invert(posed.problem, advance)
        result = moved(single, start, readings, pairs, posed, solution)
        result = replace(result, withheld=withheld_table(picks, readings, job, posed, solution))
    if picks is not None:
        done = completed(result, picks)[0]
        result = replace(result, origins=done.origins, residuals=done.residuals)
    advance()
    return replace(result, learnt_model=learnt is not None)


def _release_memory() -> None:
    """Allocators keep what the chunks of a stage have freed: half a gigabyte for 100,000 events."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _all_picks(
    picks: pd.DataFrame | None, files: list[pd.DataFrame], origins: pd.DataFrame | None
) -> pd.DataFrame | None:
    """The picks given, and after them any more that a dt.ct holds."""
    if picks is None and (origins is None or not files):
        raise InputError("give picks, or differential times with the origins to start from")
    picks = None if picks is None else as_picks(picks)
    more = catalogue_picks(files, origins, picks)
    if files and (origins is None or origins["time"].isna().all()):
        warn(
            "the origin times to which the differential times refer are not given (--origin), "
            "so they are estimated too",
            source_of(files[0]),
        )
    if more is None or origins is None:
        return picks
    if picks is None:
        # An event without picks is listed after the last one before it that has some.
        ids = origins.index.to_series()
        present = ids.isin(more["event"])
        more.attrs["empty_events"] = ids.where(present).ffill().fillna("")[~present].to_dict()
        return as_picks(more)
    both = pd.concat([picks, more], ignore_index=True)
    both.attrs = picks.attrs
    return as_picks(both)
