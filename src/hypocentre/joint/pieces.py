"""A catalogue of any size: the Earth is learnt from a sample, and the events solved in pieces."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.joint.inversion import invert
from hypocentre.joint.problem import NONE, OFFSET, UNKNOWNS, Problem
from hypocentre.joint.solution import Solution
from hypocentre.joint.state import Corrections
from hypocentre.location.chunks import in_order
from hypocentre.location.term_grid import corners

# With more rays than this, what limits the Earth is its nodes and not its data. Differential times
# need less memory each. Pieces are of the same size.
MOST_PATHS, _PAIRS_TO_A_PATH = 100_000, 8
_CELL = 1 / 10  # in typical paths; the sample takes its events from all such cells in turn

Rows = TypeVar("Rows")
Singles = NDArray[np.float32]


@dataclass(frozen=True)
class OfEvents:
    """As in `Solution`, but for the events' offsets."""

    shifts: Floats
    depth_limits_km: Floats
    own_covariances: Singles
    shared_errors: Singles


@dataclass(frozen=True)
class OfPaths:
    """The travel times; the parts that are station terms, and clocks; and their errors."""

    times_s: Floats
    terms_s: Singles
    clocks_s: Singles
    errors_s: Singles


@dataclass(frozen=True)
class OfData:
    """`tested` is the residual before the datum joined the fit; NaN if it was not withheld."""

    residuals: Floats
    sigma: Singles
    trust: Singles
    tested: Singles


class Answer(NamedTuple):
    """The solution of a whole problem; and the one from which the model's errors were learnt."""

    events: OfEvents
    paths: OfPaths
    data: OfData
    learning: Solution
    unrest: float
    pick_misfit_growth: float


class Part(NamedTuple):
    """A smaller problem, and the rows of the whole one that its events, paths and data are."""

    problem: Problem
    rows: tuple[Integers, Integers, Integers]


def solve(
    problem: Problem, progress: Callable[[], object], executor: Executor | None = None
) -> Answer:
    """Solve a problem at once if it is small enough, and else piece by piece."""
    count, pairs = problem.n_events, np.flatnonzero(problem.data.is_pair)
    ends = np.array([end[pairs] for end in problem.ends])
    loads = np.bincount(problem.paths.event, minlength=count).astype(np.float64)
    loads += np.bincount(ends.ravel(), minlength=count) / (2 * _PAIRS_TO_A_PATH)
    if loads.sum() <= MOST_PATHS:
        solution = invert(problem, progress)
        return Answer(
            *_results(solution), solution, solution.state.unrest, solution.pick_misfit_growth
        )

    points_km = problem.points_km(np.zeros((count, UNKNOWNS)))
    sample = well_spread(problem, points_km, loads, MOST_PATHS)
    learning = invert(part_of(problem, sample).problem, progress)
    learnt = replace(learning.state.corrections)
    pieces = _pieces(np.arange(count), points_km, loads)
    totals = count, len(problem.paths.event), len(problem.data.first)
    whole = [_room(each, total) for each, total in zip(_results(learning), totals, strict=True)]

    def task(events: Integers) -> Callable[[], _Solved]:
        own = np.zeros(count, bool)
        own[events] = True
        # Partners in other pieces are solved here too, so that no pair is lost at a boundary.
        needed = own.copy()
        needed[ends[:, own[ends].any(axis=0)]] = True
        part = part_of(problem, needed)
        owners: tuple[np.ndarray, ...] = np.arange(count), problem.paths.event, problem.ends[0]
        kept = [own[owner[rows]] for owner, rows in zip(owners, part.rows, strict=True)]
        return partial(_solve_piece, part, kept, learnt)

    unrest, growth = [learning.state.unrest], [learning.pick_misfit_growth]
    for solved in in_order(map(task, pieces), problem.workers, executor):
        for table, rows, results in zip(whole, solved.rows, solved.results, strict=True):
            for field in fields(table):
                getattr(table, field.name)[rows] = getattr(results, field.name)
        unrest.append(solved.unrest)
        growth.append(solved.growth)
        progress()
    return Answer(whole[0], whole[1], whole[2], learning, float(np.median(unrest)), max(growth))


class _Solved(NamedTuple):
    rows: list[Integers]
    results: list[Any]
    unrest: float
    growth: float


def _solve_piece(part: Part, kept: list[Mask], learnt: Corrections) -> _Solved:
    solution = invert(replace(part.problem, workers=1), lambda: None, learnt)
    return _Solved(
        [rows[own] for rows, own in zip(part.rows, kept, strict=True)],
        [taken(each, own) for each, own in zip(_results(solution), kept, strict=True)],
        solution.state.unrest,
        solution.pick_misfit_growth,
    )


def _results(solution: Solution) -> tuple[OfEvents, OfPaths, OfData]:
    problem, (equations, noise) = solution.design.problem, solution.fit
    clocks_s = np.zeros(len(equations.times_s))
    for clock, coefficients in solution.clocks:
        clocks_s += clock.since_last_s(problem, coefficients)
    tested = np.full(len(noise.sigma), np.nan)
    tested[problem.data.withheld] = solution.tested
    errors_s = np.sqrt((equations.time_errors_s[:, 1:] ** 2).mean(axis=1))
    single = partial(np.asarray, dtype=np.float32)
    return (
        OfEvents(
            solution.state.shifts.copy(),
            solution.depth_limits_km,
            single(solution.own_covariances[:, :OFFSET, :OFFSET]),
            single(solution.shared_errors[:, :OFFSET]),
        ),
        OfPaths(
            equations.times_s,
            single(equations.times_s - equations.traced.times_s),
            single(clocks_s),
            errors_s,
        ),
        OfData(equations.residuals, single(noise.sigma), single(noise.trust), single(tested)),
    )


def well_spread(problem: Problem, points_km: Floats, loads: Floats, most: float) -> Mask:
    """The known events, then the best-recorded of each cell in turn, up to a total load."""
    cells = corners(points_km, _CELL * problem.range_km)[0][:, 0]
    order = np.argsort(-loads, kind="stable")
    turn = pd.Series(cells[order]).groupby(cells[order]).cumcount().to_numpy()
    order = order[np.lexsort([turn, ~problem.picked[order], ~problem.events.known[order]])]
    chosen = np.zeros(problem.n_events, bool)
    chosen[order[: max(np.searchsorted(loads[order].cumsum(), most), 2)]] = True
    return chosen


def _pieces(events: Integers, points_km: Floats, loads: Floats) -> list[Integers]:
    """The events, cut across their longest axis until every piece is small enough."""
    count = int(np.ceil(loads[events].sum() / MOST_PATHS))
    if count < 2 or len(events) < 2:
        return [events]
    events = events[np.argsort(points_km[events, points_km[events].std(axis=0).argmax()])]
    totals = loads[events].cumsum()
    cut = max(int(np.searchsorted(totals, totals[-1] * (count // 2) / count)), 1)
    return [piece for half in np.split(events, [cut]) for piece in _pieces(half, points_km, loads)]


def part_of(problem: Problem, events: Mask) -> Part:
    """The problem of some of the events."""
    paths, readings = events[problem.paths.event], events[problem.readings.event]
    data = events[problem.ends[0]] & events[problem.ends[1]]
    rows = event_rows, path_rows, data_rows = tuple(map(np.flatnonzero, (events, paths, data)))
    reading_rows = np.flatnonzero(readings)

    def renumbered(table: Rows, own: Integers, **indexes: Integers) -> Rows:
        part: Rows = taken(table, own)
        for name, kept in indexes.items():
            column = getattr(part, name)
            column[column != NONE] = np.searchsorted(kept, column[column != NONE])
        return part

    part = replace(
        problem,
        events=taken(problem.events, event_rows),
        paths=renumbered(problem.paths, path_rows, event=event_rows),
        readings=renumbered(
            problem.readings, reading_rows, event=event_rows, path=path_rows, reference=path_rows
        ),
        data=renumbered(problem.data, data_rows, first=reading_rows, second=reading_rows),
    )
    return Part(part, (rows[0], rows[1], rows[2]))


def taken(table: Any, rows: np.ndarray) -> Any:
    """Some rows of a dataclass whose fields are all columns."""
    return type(table)(*(getattr(table, field.name)[rows] for field in fields(table)))


def _room(like: Any, count: int) -> Any:
    columns = (getattr(like, field.name) for field in fields(like))
    return type(like)(*(np.zeros((count, *each.shape[1:]), each.dtype) for each in columns))
