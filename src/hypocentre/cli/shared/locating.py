"""One run of `locate`: chunks of picks go to the solver, and results to each output in turn."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

import click
import pandas as pd

from hypocentre.cli.shared import cluster, inputs, options, outputs, results
from hypocentre.cli.shared.locate_options import Locate
from hypocentre.cli.shared.pieces import pieces, rejoined
from hypocentre.cli.shared.read_ahead import in_context
from hypocentre.coordinates.boundary import Boundary
from hypocentre.errors import counted, listed, printable, shows_progress, warn
from hypocentre.formats.saving.table_writer import finer_digits
from hypocentre.formats.writers import TABLE_FORMATS
from hypocentre.location.advice.sentences import advice
from hypocentre.location.batch import Job
from hypocentre.location.chunks import Chunk, in_order, joined, locate_chunk
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.locate import make_job
from hypocentre.location.residuals import Tally
from hypocentre.location.result import Locations
from hypocentre.location.settings import Settings
from hypocentre.stations.selection import Selection
from hypocentre.traveltime.arrival import FLAT_RANGE_KM


class Run:
    """`stack` closes the files and the cluster."""

    def __init__(self, settings: Locate, chunks: Iterator[pd.DataFrame], stack: ExitStack) -> None:
        self._settings, self._chunks, self._stack = settings, chunks, stack
        self._format = outputs.chosen_format(settings.output_format, settings.output)
        self._drawn = bool(settings.plot or settings.html)
        self._kept: list[Locations] = []
        self._n_pieces: deque[int] = deque()
        self._tally = Tally()
        self._job: Job | None = None
        self._n_events = self._n_failed = self._n_beyond_flat = 0
        self._first_failure = ""
        self._boundary: Boundary | None = None

    def finish(self) -> bool:
        """Do the work; True if it succeeded."""
        settings = self._settings
        detail = bool(settings.event or settings.trace)
        results.write_origins(settings, self._results(), self._stack, detail=detail)
        remarks = advice(self._tally.patterns, self._job) if self._job else ()
        if self._drawn:
            results.draw(settings, replace(joined(self._kept), advice=remarks))
        self._warn()
        for remark in () if settings.quiet else remarks:
            sys.stdout.flush()
            click.echo(f"Advice: {printable(remark)}", err=True)
        if settings.strict and (self._n_failed or self._tally.n_unusable):
            return False
        return self._n_failed < self._n_events

    def _tasks(self, jobs: int) -> Iterator[Callable[[], Chunk]]:
        """Read the inputs. This goes on in another thread."""
        settings = self._settings
        detailed = self._format not in TABLE_FORMATS or self._drawn or bool(settings.residuals)
        clockless = Selection(settings.sp_only)
        unmatched = clockless.unmatched()
        job, n_read = None, 0
        for picks in self._chunks:
            if job is None:
                job = self._job = self._first_job(picks)
            elif "latitude" in picks and not settings.station_files and not self._boundary:
                job = replace(job, stations=_stations(picks))
            if self._boundary:
                picks = self._boundary.picks(picks, inward=True)
            unmatched = unmatched and unmatched & clockless.unmatched(picks)
            n_read += len(picks)
            n_later = round(n_read / (picks.attrs.get("progress") or 1.0)) - n_read
            parts = pieces(picks, n_later, jobs)
            self._n_pieces.append(len(parts))
            yield from (partial(locate_chunk, part, job, detailed) for part in parts)
        if unmatched:
            warn(f"no pick matches {listed(sorted(unmatched))}")

    def _first_job(self, picks: pd.DataFrame) -> Job:
        settings = self._settings
        given: dict[str, Any] = {"stations": _stations(picks), "model": inputs.load_model()}
        given |= inputs.in_km(settings.keywords(options.Solution, options.ErrorBars))
        terms_file = settings.station_terms
        given["station_terms"] = inputs.load_station_terms(terms_file) if terms_file else None
        if boundary := boundary_with_model(given):
            self._boundary, given = boundary, dict(boundary.keywords)
        stations, model, terms = map(given.pop, ("stations", "model", "station_terms"))
        solver = Settings(
            **given,
            selection=inputs.selection(),
            magnitudes=settings.magnitude_scale(),
            trace=settings.trace,
            posterior_samples=settings.samples if settings.posterior else 0,
            seed=settings.seed,
        )
        return make_job(stations, model, solver, terms, self._settings.jobs)

    def _results(self) -> Iterator[Locations]:
        """Each chunk's result, after its part in the side files and the totals."""
        settings = self._settings
        residuals = results.table_writer(settings.residuals, self._stack)
        posterior = results.table_writer(settings.posterior, self._stack)
        executor, jobs = self._stack.enter_context(cluster.workers(settings))
        advance, done = self._progress_bar(), 0.0
        solved = in_order(in_context(self._tasks(jobs)), jobs, executor)
        for chunk in rejoined(solved, iter(self._n_pieces.popleft, 0)):
            if self._boundary:
                chunk = replace(chunk, locations=self._boundary.located(chunk.locations))
            finer = finer_digits(chunk.locations.stations)
            if residuals:
                residuals.write(chunk.locations.residuals, finer)
            if posterior and chunk.locations.posterior is not None:
                posterior.write(chunk.locations.posterior, finer)
            self._count(chunk)
            if self._drawn:
                self._kept.append(chunk.locations)
            now = self._n_events if settings.grouped else chunk.progress or 1.0
            advance(now - done)
            done = now
            yield chunk.locations

    def _progress_bar(self) -> Callable[[float], None]:
        # Results that go to the same terminal show the progress themselves.
        if not shows_progress() or (self._settings.output is None and sys.stdout.isatty()):
            return lambda _: None
        from hypocentre.report.terminal.console import progress

        total = None if self._settings.grouped else 1.0
        return self._stack.enter_context(progress("Locating", total))

    def _count(self, chunk: Chunk) -> None:
        origins = chunk.locations.origins
        failed = (origins["status"] == "failed").to_numpy()
        if failed.any() and not self._n_failed:
            self._first_failure = "event {event}: {reason}".format(**origins.iloc[failed.argmax()])
        self._n_events += len(origins)
        self._n_failed += int(failed.sum())
        self._n_beyond_flat += int(origins["flags"].str.contains("beyond_flat", regex=False).sum())
        self._tally.add(chunk.tally)

    def _warn(self) -> None:
        self._tally.report()
        if self._n_beyond_flat:
            events = counted(self._n_beyond_flat, "event")
            warn(
                f"a flat model was used beyond {FLAT_RANGE_KM:g} km for {events}; "
                f"consider --beyond {FLAT_RANGE_KM:g}:ak135"
            )
        if self._n_failed and self._format != "text":
            events = counted(self._n_events, "event")
            warn(f"{self._n_failed:,} of {events} not located; {self._first_failure}")


def _stations(picks: pd.DataFrame) -> pd.DataFrame:
    stations = inputs.load_stations(picks)
    assert stations is not None
    return stations
