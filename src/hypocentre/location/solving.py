"""A batch through the solver."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hypocentre.arrays import Floats
from hypocentre.geodesy import unit_vector
from hypocentre.jit import Rows, mode
from hypocentre.jit.lanes import Stored, as_stripes, new_stripes
from hypocentre.location.batch import Batch, Job, site_rows
from hypocentre.location.solver.ground import fill_ceilings
from hypocentre.location.solver.records import (
    Direction,
    Fit,
    Origin,
    Place,
    Reading,
    Trace,
)
from hypocentre.location.solver.solve import solve_events
from hypocentre.location.solver.state import Problem, Workspace
from hypocentre.traveltime.arrival import only_needed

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
    if ground := job.settings.loaded_ground:
        solved.states["problem"]["terrain"] = ground.terrain()
    # Numba's stock path is so slow that it had better compile everything, once.
    quick = mode.takes_shortcuts(mode.numba_version())
    model = only_needed(batch.packed, batch.phases) if quick else batch.packed
    solve_events(
        model,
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


def ceiling_km(job: Job, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """The least depth that `locate` allows at each of some epicentres; NaN for one that is NaN.

    It is the fixed depth, if there is one. Else it is the deeper of the minimum depth and the
    given ground; and where neither is given, the highest station nearby. A hung model's own
    ceiling depends on an event's picks, so the stations' stands in for it.
    """
    up = unit_vector(latitude, longitude)
    known = np.isfinite(up).all(axis=-1)
    places, problem, sites = Place.zeros(known.sum()), Problem.zeros(1), site_rows(job.stations)
    places["x"], places["y"], places["z"] = up[known].T
    problem["free_depth"] = np.isnan(job.options["fix_depth_km"])
    if ground := job.settings.loaded_ground:
        problem["terrain"] = ground.terrain()
    level_ground_km = np.nan if job.model.packed.flat_km >= 0 else 0.0
    fill_ceilings(job.options, as_stripes(sites), len(sites), problem, places, level_ground_km)
    depths_km = np.full(known.shape, np.nan)
    depths_km[known] = places["depth_km"]
    return depths_km
