"""The paths' travel times at the present foci, in the Earth as it is known so far."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hypocentre.arrays import Floats, Mask
from hypocentre.jit.wide_rows import Table
from hypocentre.joint.earth.bending import Ray, Shapes
from hypocentre.joint.earth.nodes import axes_for
from hypocentre.joint.earth.prior import EarthPrior
from hypocentre.joint.earth.rays import bend_rays, straight
from hypocentre.joint.earth.speeds import Earth
from hypocentre.joint.earth.start import start_of
from hypocentre.joint.problem import DEPTH, TIME, UNKNOWNS, Problem
from hypocentre.joint.times.given_model import GivenModel
from hypocentre.phases import LG, PMP, RG, P, S

# A named branch is taken for the first arrival if it is no later by this part of its time.
_AS_FIRST = 0.01


class Effort(Enum):
    """What is done with the rays' shapes: kept, bent further, or tried at other depths too."""

    KEEP, BEND, SEARCH = range(3)


class Traced(NamedTuple):
    """For each path: the time, and its slopes by east, north and depth.

    Where speeds are learnt, the shape of its ray and its derivatives by their nodes too.
    """

    times_s: Floats
    slopes_s_km: Floats
    shapes: Shapes
    derivatives_s: sparse.csr_array


@dataclass(frozen=True)
class Tracer:
    """How each path is timed.

    A `local` path runs in the speeds that are learnt. If it is a first arrival its ray is `bent`
    through them. A later phase has the given model's time, changed in the same proportion as a
    straight ray's. Any other path has the given model's time alone. `at_start` has those times and
    their slopes at the first foci.
    """

    given: GivenModel
    at_start: Floats
    local: Mask
    bent: Mask


def make_tracer(problem: Problem) -> Tracer:
    """The tracer of a problem's paths."""
    paths, start = problem.paths, problem.events.start
    given = GivenModel(problem.job, paths, problem.workers)
    at_start = given.times(start)
    foci_km = problem.plane.points_km(*start.T)
    away_km = np.hypot(*(foci_km[paths.event, :DEPTH] - problem.sites_km[paths.site, :DEPTH]).T)
    crustal = (paths.phase <= LG) | ((paths.phase >= PMP) & (paths.phase <= RG))
    local = problem.learns_speeds & crustal & (away_km <= problem.job.model.beyond_km)
    bent = local.copy()
    named = np.flatnonzero(local & (paths.phase != P) & (paths.phase != S))
    bent[named] = at_start[named, 0] <= (1 + _AS_FIRST) * given.times(start, named, True)[:, 0]
    return Tracer(given, at_start, local, bent)


def make_earth(problem: Problem, tracer: Tracer) -> Earth | None:
    """The Earth to be learnt from a problem's local paths; None if it has none."""
    if not tracer.local.any():
        return None
    paths, range_km = problem.paths, problem.range_km
    foci_km = problem.points_km(np.zeros((problem.n_events, UNKNOWNS)))[paths.event[tracer.local]]
    sensors_km = problem.sites_km[paths.site[tracer.local]]
    axes = axes_for(foci_km, sensors_km, range_km)
    ground_km = -tracer.given.datum_km
    start = start_of(problem.job.model, axes, problem.plane, range_km, -ground_km, ground_km)
    prior = EarthPrior(axes, start.steps, ground_km, range_km, problem.model_error)
    return Earth(axes, start, prior)


def trace_paths(
    problem: Problem,
    tracer: Tracer,
    earth: Earth | None,
    nodes: Table,
    shifts: Floats,
    shapes: Shapes | None,
    effort: Effort,
) -> Traced:
    """The paths after some shifts of the foci, and relative changes of slowness by wave and node.

    Rays start from their last `shapes`, if any.
    """
    paths, places = problem.paths, problem.places(shifts)
    times = np.zeros((len(paths.event), 4))
    rows = np.flatnonzero(~tracer.bent)
    times[rows] = tracer.given.times(places, rows)
    # Where a focus has left a branch or a grid, the time goes on as it began.
    lost = rows[np.isnan(times[rows]).any(axis=1)]
    times[lost] = np.nan_to_num(tracer.at_start[lost])
    times[lost, 0] += (times[lost, 1:] * shifts[paths.event[lost], :TIME]).sum(axis=1)
    if earth is None:
        return Traced(times[:, 0], times[:, 1:], straight(0), sparse.csr_array((len(times), 0)))

    rays = Ray.zeros(len(times))
    rays["focus_km"] = problem.plane.points_km(*places.T)[paths.event]
    rays["sensor_km"] = problem.sites_km[paths.site]
    rays["wave"], rays["bends"] = (
        np.where(tracer.local, paths.wave, -1),
        tracer.bent & (effort != Effort.KEEP),
    )
    shapes = straight(len(rays)) if shapes is None else shapes
    start = earth.medium(0 * nodes)
    search = effort == Effort.SEARCH
    bent = bend_rays(earth.medium(nodes), start, earth.axes, rays, shapes, search, problem.workers)
    times_s = np.where(tracer.bent, bent.times_s, times[:, 0])
    slopes_s_km = np.where(tracer.bent[:, None], bent.slopes_s_km, times[:, 1:])
    if (later := tracer.local & ~tracer.bent).any():
        unchanged = bend_rays(
            start, start, earth.axes, rays[later], shapes[later], False, problem.workers
        )
        change = bent.times_s[later] / unchanged.times_s
        times_s[later] *= change
        slopes_s_km[later] *= change[:, None]
        longer = np.where(later, times_s / (bent.times_s + 1e-30), 1.0).astype(np.float32)
        bent.derivatives_s.data *= np.repeat(longer, np.diff(bent.derivatives_s.indptr))
    return Traced(times_s, slopes_s_km, bent.shapes, bent.derivatives_s)
