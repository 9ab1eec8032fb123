"""The steps of a relocation, from checked tables to a checked joint solution."""

import ctypes
import sys
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hypocentre.errors import counted, listed, warn
from hypocentre.joint.pieces import Answer, solve
from hypocentre.location.batch import Job
from hypocentre.location.chunks import worker_count
from hypocentre.location.locate import locate
from hypocentre.relocation import checks
from hypocentre.relocation.event_ids import places_of
from hypocentre.relocation.outcome import Catalogue
from hypocentre.relocation.pairs import match_pairs, no_pairs
from hypocentre.relocation.picks import picks_of
from hypocentre.relocation.posing import Posed, pose
from hypocentre.relocation.start import PLACE, start_of, with_unpicked


@dataclass(frozen=True)
class Running:
    """Where the work is done, and whom to tell of each step."""

    jobs: int | None = None
    executor: Executor | None = None
    progress: Callable[[], object] | None = None

    @property
    def workers(self) -> int:
        return worker_count(None if self.executor else self.jobs)

    def advance(self) -> None:
        if self.progress is not None:
            self.progress()


class Solved(NamedTuple):
    """The joint problem, its solution, and what is doubted of it."""

    posed: Posed
    answer: Answer
    doubts: list[str]


def catalogue_of(
    picks: pd.DataFrame | None,
    differential: list[pd.DataFrame],
    origins: pd.DataFrame | None,
    known: pd.DataFrame | None,
    job: Job,
    running: Running,
) -> Catalogue:
    """Locate each event alone, and match the differential times to events and sensors."""
    single = None
    if picks is not None:
        options = {field.name: getattr(job.settings, field.name) for field in fields(job.settings)}
        options |= {
            "station_terms": job.station_terms,
            "jobs": running.jobs,
            "executor": running.executor,
        }
        single = locate(picks, job.stations, job.model, **options)
    ids = pd.Index([] if single is None else single.origins["event"], dtype="str")
    # An event without picks joins in if pairs name it; with no picks at all, every origin does.
    for table in (each for each in (origins, known) if each is not None):
        wanted = _paired(differential, table.index) | (picks is None and table is origins)
        ids = ids.append(table.index[wanted].difference(ids, sort=False))
    single = with_unpicked(single, ids[0 if single is None else len(single.origins) :], job)
    release_memory()
    running.advance()

    start = start_of(single, origins, known, _paired(differential, ids) | (picks is None))
    if known is not None:
        _warn_of_known(known, ids[start.is_known])
    pairs = match_pairs(differential, start, origins, job) if differential else no_pairs()
    return Catalogue(single, start, picks_of(picks, single, start, job), pairs)


def solved_together(
    catalogue: Catalogue, job: Job, running: Running, for_terms: bool = False
) -> Solved | None:
    """The joint solution, without pairs that contradict the picks; None if no event is linked."""
    single, start, picks, pairs = (getattr(catalogue, field.name) for field in fields(catalogue))
    if (posed := pose(single, start, picks, pairs, job, running.workers, for_terms)) is None:
        return None
    answer = solve(posed.problem, running.advance, running.executor)
    release_memory()
    if not (doubts := checks.contradicting_pairs(pairs, posed, answer)):
        return Solved(
            posed,
            answer,
            checks.unused_pairs(pairs) + checks.surface_starts(posed) + checks.unsettled(answer),
        )
    pairs.leave_out(pairs.fate == 0, checks.CONTRADICTED)
    if (posed := pose(single, start, picks, pairs, job, running.workers, for_terms)) is None:
        return None
    answer = solve(posed.problem, running.advance, running.executor)
    return Solved(posed, answer, doubts + checks.unsettled(answer))


def release_memory() -> None:
    """Allocators keep what the chunks of a stage have freed: half a gigabyte for 100,000 events."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _paired(differential: list[pd.DataFrame], ids: pd.Index) -> np.ndarray:
    named = np.zeros(len(ids) + 1, bool)
    for table in differential:
        named[places_of(table["event1"], ids)] = named[places_of(table["event2"], ids)] = True
    return named[:-1]


def _warn_of_known(known: pd.DataFrame, used: pd.Index) -> None:
    placed = known.index[known[PLACE[:2]].notna().all(axis=1)]
    if not len(used):
        warn(f"none of the known events ({listed(placed, 3)}) is in the catalogue")
    elif len(unused := placed.difference(used, sort=False)):
        warn(f"{counted(len(unused), 'known event')} not used, for want of data: {listed(unused)}")
