"""`relocate`: a catalogue's events located together, from picks and differential times."""

from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.differential.read import as_differential
from hypocentre.location.batch import Job
from hypocentre.location.chunks import completed
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.ground import GroundSource
from hypocentre.location.learnt_frame import COLUMNS as FRAME_COLUMNS
from hypocentre.location.locate import make_job
from hypocentre.location.settings import Settings
from hypocentre.magnitude.scale import MagnitudeScale
from hypocentre.relocation import checks
from hypocentre.relocation.catalogue_times import catalogue_picks
from hypocentre.relocation.event_ids import renamed
from hypocentre.relocation.first_model import learnt_model
from hypocentre.relocation.outcome import Catalogue, moved, unmoved
from hypocentre.relocation.picks import residuals_when_withheld
from hypocentre.relocation.result import Relocation
from hypocentre.relocation.start import checked_origins
from hypocentre.relocation.tables.summaries import withheld_table
from hypocentre.relocation.together import Running, catalogue_of, solved_together
from hypocentre.stations.faults import sound_stations
from hypocentre.stations.matching import stations_in_picks
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, source_of
from hypocentre.traveltime.model import ModelSource

# What an origin that was given says of its event, beyond where and when it was.
_CARRIED = ("given_magnitude", "given_magnitude_type", "event_type")


@across(boundary_with_model, Boundary.located)
def relocate(
    picks: pd.DataFrame | None,
    stations: pd.DataFrame | None = None,
    model: ModelSource | None = None,
    *,
    differential: pd.DataFrame | Sequence[pd.DataFrame] = (),
    origins: pd.DataFrame | None = None,
    known: pd.DataFrame | None = None,
    id_map: Mapping[str, str] | None = None,
    checkerboard_km: float | None = None,
    station_terms: pd.DataFrame | None = None,
    fix_depth_km: float | None = None,
    min_depth_km: float | None = None,
    max_depth_km: float | None = None,
    ground: GroundSource | None = None,
    backazimuth_180: bool = False,
    model_error_pct: float | None = None,
    confidence_pct: float = 90.0,
    sp_only: Collection[str] = (),
    selection: Selection | None = None,
    magnitudes: MagnitudeScale | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[], object] | None = None,
) -> Relocation:
    """Locate all the events together, and learn the Earth that their rays cross.

    Each pick gives the equation of condition

        r = ∇T · δfocus + δH + ∫ δu dl + term

    and each differential time the difference of two. The given model is only a start: the rays are
    traced again through what has been learnt, until nothing moves. The slowness error δu and the
    station terms are random fields whose sizes are estimated from the data, along with the noise,
    so there is no damping to choose.

    Parameters
    ----------
    picks
        As for `locate`; None to use differential times and origins alone.
    model
        As for `locate`. Without one, a profile is first fitted to a local network's picks.
    differential
        One table or several, as `read_differential` returns them. The noise of each is estimated.
    origins
        event, time, latitude, longitude, depth_km. Their times are those to which the differential
        times refer. Their foci are used only for events that the picks do not locate.
    known
        event, latitude, longitude, [depth_km], [time], [accuracy_km]: shots or well-located events,
        which hold the frame. Without an accuracy they do not move.
    id_map
        For the ids in the differential times, those of the catalogue.
    checkerboard_km
        Add to `model3d` a checkerboard test with cells of this width; 0 chooses one.
    model_error_pct
        The expected error of the model's speeds, which the data revise; 0 if it is exact.
    station_terms
        For the single-event solutions to start from; the terms are then learnt anew.
    stations, fix_depth_km, min_depth_km, max_depth_km, confidence_pct, sp_only, selection
        As for `locate`, like `ground`, `backazimuth_180`, `magnitudes` and `jobs`.
    executor
        For the single-event solutions, and the pieces of a very large catalogue.
    progress
        Called after each iteration.
    """
    running = Running(jobs, executor, progress)
    files = [differential] if isinstance(differential, pd.DataFrame) else differential
    files = [as_differential(each) for each in files]
    files = [renamed(each, id_map) for each in files] if id_map else files
    given, held = (None if each is None else checked_origins(each) for each in (origins, known))
    if checkerboard_km is not None and not checkerboard_km >= 0:
        raise InputError(
            f"the checkerboard's cells are {checkerboard_km:g} km wide; give 0 or more"
        )
    picks = _all_picks(picks, files, given)
    if stations is None and (picks is None or (stations := stations_in_picks(picks)) is None):
        raise InputError("no stations: give a station table, or coordinates with each pick")
    settings = Settings(
        fix_depth_km=fix_depth_km,
        min_depth_km=min_depth_km,
        max_depth_km=max_depth_km,
        ground=ground,
        backazimuth_180=backazimuth_180,
        model_error_pct=model_error_pct,
        confidence_pct=confidence_pct,
        sp_only=sp_only,
        selection=selection or Selection(),
        magnitudes=magnitudes or MagnitudeScale(),
    )
    if picks is not None:
        stations = sound_stations(stations, picks, settings.selection)
    # Terms from an earlier relocation only help to start: they set no error of the model.
    station_terms = (
        None
        if station_terms is None
        else station_terms.drop(columns=FRAME_COLUMNS, errors="ignore")
    )
    job = make_job(stations, model, settings, station_terms, jobs)
    learnt = (
        None if model is not None or picks is None else learnt_model(picks, job, running.workers)
    )
    if learnt is not None:
        job = make_job(stations, learnt, settings, station_terms, jobs)

    catalogue = catalogue_of(picks, files, given, held, job, running)
    result = _checked_result(catalogue, picks, job, running, checkerboard_km)
    _warn_of_changes(result.station_changes)
    for doubt in result.doubts:
        warn(doubt)
    if picks is not None:
        done = completed(result, picks)[0]
        result = replace(result, origins=done.origins, residuals=done.residuals)
    return replace(
        result, origins=_with_given(result.origins, given), learnt_model=learnt is not None
    )


def _checked_result(
    catalogue: Catalogue,
    picks: pd.DataFrame | None,
    job: Job,
    running: Running,
    checker_km: float | None,
) -> Relocation:
    """The joint solution; or the single-event ones, if picks that were left out prefer those."""
    if (solved := solved_together(catalogue, job, running)) is None:
        warn("no two events are near each other or linked, so none was moved")
        return replace(
            unmoved(catalogue, "isolated"), doubts=tuple(checks.unused_pairs(catalogue.pairs))
        )
    posed, answer, doubts = solved
    withheld = withheld_table(posed, answer, residuals_when_withheld(picks, catalogue.picks, job))
    if worse := checks.worse_than_single(withheld):
        result = unmoved(catalogue, "not_improved")
    else:
        result = moved(catalogue, posed, answer, checker_km)
    return replace(result, withheld=withheld, doubts=(*doubts, *worse))


def _warn_of_changes(changes: pd.DataFrame | None) -> None:
    if changes is None or changes.empty:
        return
    largest = changes.iloc[np.argsort(-changes["change_s"].abs().to_numpy())]
    each = (
        f"{station} ({kind} of {change_s:+.2g} s "
        f"between {start:%Y-%m-%d %H:%M} and {end:%Y-%m-%d %H:%M})"
        for station, kind, start, end, change_s in largest.to_numpy()
    )
    warn(
        f"the times change at {listed(each, 3)}. That was solved for; "
        "check the clock and the sensor's position"
    )


def _with_given(origins: pd.DataFrame, given: pd.DataFrame | None) -> pd.DataFrame:
    """With the magnitudes and types of the given origins, where the picks brought none."""
    for name in () if given is None else given.columns.intersection(list(_CARRIED)):
        assert given is not None
        values = given[name].reindex(origins["event"]).set_axis(origins.index)
        if name in origins:
            values = origins[name].mask(origins[name].isna() | (origins[name] == ""), values)
        origins = origins.assign(
            **{name: values if name == "given_magnitude" else values.fillna("")}
        )
    return origins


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
