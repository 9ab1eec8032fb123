"""A batch through the solver."""

from dataclasses import dataclass

import numpy as np

from hypocentre.jit import Rows
from hypocentre.jit.lanes import Stored, as_stripes, new_stripes
from hypocentre.location.batch import Batch, Job
from hypocentre.location.solver.records import (
    Direction,
    Fit,
    Origin,
    Place,
    Reading,
    Trace,
)
from hypocentre.location.solver.solve import solve_events
from hypocentre.location.solver.state import Workspace

NOWHERE = np.full((), np.nan, Place.dtype)


@dataclass(frozen=True)
class Solved:
    """The solver's arrays for a batch; `readings` are as its last event left them."""

    origins: Rows[Origin]
    fits: Rows[Fit]
    states: Rows[Workspace]
    traces: Rows[Trace]
    readings: Stored
    directions: Rows[Direction]
    # Of the events whose outliers make a second earthquake; NaN elsewhere.
    seconds: Rows[Place]


def solve_batch(
    batch: Batch, job: Job, only: int | None = None, starts: Rows[Place] | None = None
) -> Solved:
    """Run the solver on every event, or on one; it releases the interpreter's lock.

    `starts` has for each of those events a focus to descend from, or NaN to search.
    """
    offsets = batch.offsets if only is None else batch.offsets[only : only + 2]
    rows, count = slice(offsets[0], offsets[-1]), len(offsets) - 1
    picks, directions = batch.picks[rows], batch.directions[rows].copy()
    most_picks = int(np.diff(offsets).max(initial=0))
    solved = Solved(
        origins=Origin.zeros(count),
        fits=Fit.zeros(len(picks)),
        states=Workspace.aligned(),
        traces=Trace.zeros(count * job.settings.trace),
        readings=new_stripes(Reading, most_picks * (3 if len(directions) else 1)),
        directions=directions,
        seconds=Place.zeros(count),
    )
    solved.seconds[:] = NOWHERE
    solve_events(
        batch.packed,
        job.options,
        offsets - offsets[0],
        picks,
        directions,
        as_stripes(batch.sites),
        len(batch.sites),
        Place.zeros(0) if starts is None else starts,
        solved.readings,
        solved.states,
        solved.origins,
        solved.fits,
        solved.traces,
    )
    return solved
