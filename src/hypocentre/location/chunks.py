"""Locating a stream of chunks on threads or any executor, with results in input order."""

import os
import queue
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.catalogues.record import RECORD
from hypocentre.location.advice.patterns import Patterns
from hypocentre.location.batch import Job, make_batch
from hypocentre.location.origins import origins_table, trace_table
from hypocentre.location.passes import solve_fully
from hypocentre.location.remote import guarded
from hypocentre.location.residuals import Outcomes, Tally, conditions_table, residuals_table
from hypocentre.location.result import Locations
from hypocentre.location.solving import ceiling_km
from hypocentre.magnitude.estimate import COLUMNS, estimate_magnitudes

Result = TypeVar("Result")
_OF_EVENTS = ("given_magnitude", "given_magnitude_type", "event_type")
_NO_GROUND = "the given ground has no height at some epicentres ({n}), so it did not limit them"


@dataclass(frozen=True)
class Chunk:
    """The result of one chunk; `progress` is the fraction of the input done, if known."""

    locations: Locations
    tally: Tally
    progress: float | None


def locate_chunk(picks: pd.DataFrame, job: Job, with_residuals: bool = True) -> Chunk:
    """Locate whole events. Without `with_residuals` that table is left empty, to save time."""
    batch = make_batch(picks, job)
    solved = solve_fully(batch, job)
    outcomes = Outcomes(batch, solved, job)
    residuals = pd.DataFrame()
    if with_residuals or job.settings.trace:
        residuals = residuals_table(batch, solved, job, outcomes)
    origins = origins_table(batch, solved, job)
    if job.learnt_frame:
        top_km = ceiling_km(job, origins["latitude"], origins["longitude"])
        origins = job.learnt_frame.added_to(origins, (top_km, job.options["max_depth_km"]))
    locations = Locations(origins, residuals, job.stations, job.model, job.settings)
    if job.settings.trace:
        conditions = conditions_table(solved, outcomes, residuals)
        locations = replace(locations, trace=trace_table(batch, solved), conditions=conditions)
    if job.settings.posterior_samples:
        from hypocentre.location.posterior import with_posterior

        locations = with_posterior(locations, batch, job)
    locations, notes = completed(locations, picks)
    tally = Tally.of(batch, outcomes)
    tally.notes += notes
    if ground := job.settings.loaded_ground:
        heights_m = ground.elevation_m(origins["latitude"], origins["longitude"])
        beyond = origins["latitude"].notna() & np.isnan(heights_m)
        tally.notes += Counter({_NO_GROUND: int(beyond.sum())})
    tally.patterns = Patterns.of(batch, solved, job)
    return Chunk(locations, tally, picks.attrs.get("progress"))


def completed(locations: Locations, picks: pd.DataFrame) -> tuple[Locations, Counter[str]]:
    """Add magnitudes, and what the events came with; and give warnings for a `Tally`.

    The residuals are empty, or have a row for each of the picks in their order.
    """
    origins, settings = locations.origins, locations.settings
    of_events: dict[str, Any] = {}
    of_picks: dict[str, Any] = {}
    sizes = estimate_magnitudes(
        picks, origins, locations.stations, settings.magnitudes, settings.selection
    )
    if sizes:
        of_events |= {name: sizes.events[name].array for name in COLUMNS}
        of_picks["station_magnitude"] = sizes.of_picks
    for name in (name for name in _OF_EVENTS if name in picks):
        given = picks[["event", name]].dropna()
        given = given[given[name] != ""].drop_duplicates("event")
        values = given.set_index("event")[name].reindex(origins["event"])
        of_events[name] = (values if name == "given_magnitude" else values.fillna("")).array
    residuals = locations.residuals
    if len(residuals):
        if RECORD in picks:
            of_picks[RECORD] = pd.Series(picks[RECORD].to_numpy(), residuals.index, dtype=object)
        residuals = residuals.assign(**of_picks)
    locations = replace(locations, origins=origins.assign(**of_events), residuals=residuals)
    return locations, sizes.notes if sizes else Counter()


def worker_count(jobs: int | None) -> int:
    """`jobs`, or the number of cores that this process may use."""
    if jobs is None:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if jobs < 1:
        raise InputError(f"the number of jobs must be 1 or more, not {jobs}")
    return jobs


def in_order(
    tasks: Iterable[Callable[[], Result]], jobs: int, executor: Executor | None = None
) -> Iterator[Result]:
    """Run tasks, a few ahead of the one awaited, and yield each result as soon as it is due.

    Tasks are drawn on a thread of their own: drawing one may wait on a pipe, and finished results
    must not wait with it.
    """
    pending: queue.Queue[Future[Result] | BaseException | None] = queue.Queue()
    room, stop = threading.Semaphore(jobs + 2), threading.Event()

    def feed(pool: Executor) -> None:
        try:
            for task in tasks:
                pending.put(pool.submit(task))
                room.acquire()
                if stop.is_set():
                    return
            pending.put(None)
        except BaseException as error:
            pending.put(error)

    pool = guarded(executor) if executor else _Threads(jobs)
    threading.Thread(target=feed, args=[pool], daemon=True).start()
    try:
        while (due := pending.get()) is not None:
            if isinstance(due, BaseException):
                raise due
            yield due.result()
            room.release()
    finally:
        stop.set()
        room.release()
        while not pending.empty():
            if isinstance(due := pending.get(), Future):
                due.cancel()


class _Threads(Executor):
    """Unlike the standard pool's threads, these do not hold up the exit after Ctrl-C."""

    def __init__(self, jobs: int) -> None:
        self._free = threading.Semaphore(jobs)

    def submit(self, task: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()

        def run() -> None:
            try:
                if future.set_running_or_notify_cancel():
                    future.set_result(task(*args, **kwargs))
            except BaseException as error:
                future.set_exception(error)
            finally:
                self._free.release()

        self._free.acquire()
        threading.Thread(target=run, daemon=True).start()
        return future


def joined(parts: list[Locations]) -> Locations:
    """The results of several chunks as one."""
    tables = {
        name: pd.concat([getattr(part, name) for part in parts], ignore_index=True)
        for name in ("origins", "residuals", "trace", "conditions", "posterior")
        if getattr(parts[0], name) is not None
    }
    return replace(parts[0], **tables)
