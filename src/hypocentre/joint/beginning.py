"""First values: of the whole state, and of each kind of unknown as it joins the inversion."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.joint.clocks import Clock
from hypocentre.joint.depth_limits import depth_limits_km
from hypocentre.joint.problem import DEPTH, OFFSET, TIME, Problem
from hypocentre.joint.solution import final_system
from hypocentre.joint.state import GROSS, Corrections, State, no_corrections
from hypocentre.joint.step.equations import Design
from hypocentre.joint.step.iteration import Fit
from hypocentre.joint.times.carried import carried_detail
from hypocentre.joint.times.station_terms import make_delays
from hypocentre.joint.times.tracing import make_earth


def first_state(design: Design, learnt: Corrections | None) -> State:
    """The foci at their starts, in the model as given or as already `learnt`."""
    problem, count = design.problem, design.problem.n_events
    if learnt is None:
        corrections = no_corrections(make_earth(problem, design.tracer))
    else:
        corrections = replace(learnt, n_held=len(learnt.coefficients))
    foci, known = design.start_errors.copy(), problem.events.known
    precision = problem.events.prior_precision[known, :, None]
    draws = design.prior_draws.reshape(foci.shape)[known]
    foci[known] += draws / np.sqrt(np.where(precision > 0, precision, np.inf))
    # Until it is known, an event's unknowns are taken to rest evenly on its data.
    event = problem.ends[0]
    leverage = np.minimum(OFFSET / np.bincount(event)[event], 0.8)
    return State(foci, corrections, 1.0, leverage, None, np.zeros((count, TIME)), np.zeros(count))


def frame_weights(design: Design, state: State, fit: Fit) -> Floats:
    """How much each event counts in its group's mean position, along each axis."""
    problem, events = design.problem, design.problem.events
    covariances = final_system(design, state, fit, fit.noise.precision).covariances
    weights = 1 / covariances.diagonal(axis1=1, axis2=2)[:, :TIME]
    # No one event decides it; and one that rests on a limit of depth says little of the depth.
    weights = np.minimum(weights, np.quantile(weights, 0.8, axis=0))
    gaps_km = depth_limits_km(problem, state.shifts) - problem.places(state.shifts)[:, DEPTH, None]
    weights[np.abs(gaps_km).min(axis=1) < 1e-9, DEPTH] *= 1e-3
    by_prior = events.known | ~problem.picked
    return np.where(by_prior[:, None], events.prior_precision[:, :TIME], weights)


def with_delays(problem: Problem, state: State, fit: Fit) -> State:
    """Add the stations' delays. One that makes blunders of its picks starts from their median."""
    equations, data = fit.equations, problem.data
    fields = make_delays(problem, equations.points_km, equations.times_s)
    corrections = state.corrections.with_fields([*fields])
    picks = np.flatnonzero(data.is_pick & (problem.readings.reference[data.first] < 0))
    channel = problem.paths.channel[problem.readings.path[data.first[picks]]]
    groups = pd.Series(equations.residuals[picks]).groupby(channel)
    left_s = groups.median()[groups.size() >= 3]
    # A clock's error shows in P; what is then left in S is its own.
    for wave, (delays, rows) in enumerate(
        zip(fields[:2], corrections.rows[-len(fields) :], strict=False)
    ):
        wanted = left_s.reindex(delays.channels).to_numpy() / delays.units_s
        gross = (delays.channels % 2 == wave) & (np.abs(wanted) > GROSS * delays.field.expected)
        values = corrections.coefficients[rows, 0]
        values[delays.keys[gross]] = wanted[gross]
        left_s = left_s.sub(
            pd.Series(values[delays.keys] * delays.units_s, delays.channels), fill_value=0.0
        )
    if problem.learns_speeds:
        corrections = corrections.with_fields([carried_detail(problem, equations.points_km)])
    return replace(state, corrections=replace(corrections))


def with_offsets(problem: Problem, state: State, fit: Fit) -> State:
    """Expect the offsets to be as large as the pairs' residuals now are."""
    size_s = float(np.median(np.abs(fit.equations.residuals[problem.data.is_pair])))
    size_s = max(size_s, float(np.median(problem.data.sigma[problem.data.is_pair])))
    foci = state.foci.copy()
    foci[:, OFFSET] *= size_s / state.offset_size_s
    return replace(
        state,
        foci=foci,
        offset_size_s=size_s,
        damping=0 * state.damping,
        relaxation=1.0,
        common_km=np.zeros(TIME),
    )


def with_clocks(state: State, clocks: list[Clock]) -> State:
    """Add some stations' changes in time, each from the first estimate of its step."""
    corrections = state.corrections.with_fields([*clocks])
    for clock, rows in zip(clocks, corrections.rows[-len(clocks) :], strict=True):
        corrections.coefficients[rows.start, 0] = clock.first_s
    return replace(state, corrections=corrections, relaxation=1.0)
