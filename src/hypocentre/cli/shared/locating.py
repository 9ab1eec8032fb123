"""One run of `locate`: chunks of picks go to the solver, and results to each output in turn."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import fields, replace
from functools import partial
from itertools import chain
from typing import Any

import click
import pandas as pd

from hypocentre import jit
from hypocentre.cli.shared import inputs, runtime
from hypocentre.cli.shared.files import files
from hypocentre.errors import InputError, counted, listed, shows_progress, warn
from hypocentre.formats.saving.table_writer import TableWriter
from hypocentre.formats.writers import TABLE_FORMATS
from hypocentre.location.chunks import Chunk, in_order, joined, locate_chunk, worker_count
from hypocentre.location.locate import make_job
from hypocentre.location.residuals import Tally
from hypocentre.location.result import Locations
from hypocentre.location.settings import Settings
from hypocentre.selection import Selection
from hypocentre.traveltime.arrival import FLAT_RANGE_KM


class Run:
    """`given` holds the command's parameters; `stack` closes the files and the cluster."""

    def __init__(
        self, given: dict[str, Any], chunks: Iterator[pd.DataFrame], stack: ExitStack
    ) -> None:
        self._given, self._chunks, self._stack = given, chunks, stack
        self._format = runtime.chosen_format(given["output_format"], given["output"])
        self._drawn = bool(given["plot"] or given["html"])
        self._kept: list[Locations] = []
        self._tally = Tally()
        self._n_events = self._n_failed = self._n_beyond_flat = 0
        self._first_failure = ""
        if given["plot"]:
            from hypocentre.report.figures import figure_format

            figure_format(given["plot"])

    def finish(self) -> bool:
        """Do the work; True if it succeeded."""
        jit.prepare()
        results = self._results()
        if self._format == "text":
            from hypocentre.report.terminal.console import make_console
            from hypocentre.report.terminal.locations import print_locations

            console = make_console(
                self._stack.enter_context(runtime.open_text(self._given["output"]))
            )
            print_locations(
                console, results, detail=bool(self._given["event"] or self._given["trace"])
            )
        else:
            self._write(results)
        self._draw()
        self._warn()
        if self._given["strict"] and (self._n_failed or self._tally.n_unusable):
            return False
        return self._n_failed < self._n_events

    def _tasks(self, context: click.Context) -> Iterator[Callable[[], Chunk]]:
        """Read the inputs. This goes on in another thread, to which click's context is lent."""
        given = self._given
        with context.scope(cleanup=False):
            chosen = {
                each.name: given[each.name] for each in fields(Settings) if each.name in given
            }
            samples = given["samples"] if given["posterior"] else 0
            settings = Settings(**chosen, selection=inputs.selection(), posterior_samples=samples)
            terms = given["station_terms"] and inputs.load_station_terms(given["station_terms"])
            detailed = self._format not in TABLE_FORMATS or self._drawn or bool(given["residuals"])
            unmatched = Selection(settings.sp_only).unmatched()
            job = None
            for picks in self._chunks:
                if job is None:
                    job = make_job(_stations(picks), inputs.load_model(), settings, terms)
                elif "latitude" in picks and not given["station_files"]:
                    job = replace(job, stations=_stations(picks))
                unmatched = unmatched and unmatched & Selection(settings.sp_only).unmatched(picks)
                yield partial(locate_chunk, picks, job, detailed)
            if unmatched:
                warn(f"no pick matches {listed(sorted(unmatched))}")

    def _results(self) -> Iterator[Locations]:
        """Each chunk's result, after its part in the side files and the totals."""
        writers = {name: self._table_writer(name) for name in ("residuals", "posterior")}
        executor, jobs = self._executor()
        advance, done = self._progress_bar(), 0.0
        for chunk in in_order(self._tasks(click.get_current_context()), jobs, executor):
            for name, writer in writers.items():
                if writer:
                    writer.write(getattr(chunk.locations, name))
            self._count(chunk)
            if self._drawn:
                self._kept.append(chunk.locations)
            now = self._n_events if self._given["grouped"] else chunk.progress or 1.0
            advance(now - done)
            done = now
            yield chunk.locations

    def _table_writer(self, name: str) -> TableWriter | None:
        if not (path := self._given[name]):
            return None
        chosen = runtime.chosen_format(None, path, "csv")
        stream = self._stack.enter_context(runtime.open_output(path))
        return self._stack.enter_context(TableWriter(stream, "csv" if chosen == "text" else chosen))

    def _executor(self) -> tuple[Executor | None, int]:
        jobs, address = self._given["jobs"], self._given["scheduler"]
        if address is None:
            return None, worker_count(jobs)
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: install hypocentre with its dask extra"
            ) from None
        try:
            client = self._stack.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        threads = sum(client.nthreads().values())
        if not threads:
            warn(f"the cluster at {address} has no workers yet; waiting for them")
        return client.get_executor(pure=False, retries=2), jobs or max(2 * threads, 4)

    def _progress_bar(self) -> Callable[[float], None]:
        # Results that go to the same terminal show the progress themselves.
        if not shows_progress() or (self._given["output"] is None and sys.stdout.isatty()):
            return lambda _: None
        from hypocentre.report.terminal.console import progress

        total = None if self._given["grouped"] else 1.0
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

    def _write(self, results: Iterator[Locations]) -> None:
        from hypocentre.formats.write import origin_writer

        # Nothing is written until the inputs have proved readable.
        first = next(results)
        stream = self._stack.enter_context(runtime.open_output(self._given["output"]))
        write = self._stack.enter_context(origin_writer(stream, self._format))
        for locations in chain([first], results):
            write(locations.origins, locations.residuals)
            if locations.trace is not None:
                _trace_to_stderr(locations)

    def _draw(self) -> None:
        if not self._drawn:
            return
        locations = joined(self._kept)
        if self._given["plot"] and self._n_failed == self._n_events:
            warn("no figure was drawn, since no event was located")
        elif self._given["plot"]:
            from hypocentre.report.figures import save_figure
            from hypocentre.report.figures.locations import plot_locations

            save_figure(plot_locations(locations), self._given["plot"])
        if self._given["html"]:
            from hypocentre.report.page.html import write_html

            write_html(
                locations,
                self._given["html"],
                command=["hypocentre", "locate", *_arguments()],
                inputs=files().inputs(),
            )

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


def _arguments() -> list[str]:
    """What followed the command's name, whether it ran alone or under `hypocentre`."""
    return sys.argv[2 if click.get_current_context().parent else 1 :]


def _stations(picks: pd.DataFrame) -> pd.DataFrame:
    stations = inputs.load_stations(picks)
    assert stations is not None
    return stations


def _trace_to_stderr(locations: Locations) -> None:
    """Standard output is a table, which the trace must not break."""
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.trace import print_trace

    for event in locations.origins["event"]:
        print_trace(make_console(sys.stderr), locations, event)
