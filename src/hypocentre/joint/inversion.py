"""The order of work: the Earth from the picks, then finer terms, then the differential times."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hypocentre.arrays import Mask
from hypocentre.joint import beginning
from hypocentre.joint.clocks import changed_stations
from hypocentre.joint.frame import Frame, free_frame, held_frame
from hypocentre.joint.problem import Problem
from hypocentre.joint.solution import Solution, appraised, final_system
from hypocentre.joint.state import Corrections, State
from hypocentre.joint.step.equations import Design, make_design, trace_rays
from hypocentre.joint.step.iteration import Fit, fit_at, iterate
from hypocentre.joint.step.noise import weigh
from hypocentre.joint.times.station_terms import make_terms
from hypocentre.joint.times.tracing import Effort

# Nothing moves when the median step is this part of a focus's own error, and the residuals change
# by less than this part.
SETTLED, _STEADY = 0.25, 0.025
# The most iterations of a stage, and the most conjugate-gradient steps of each. A bounded effort
# keeps the time in proportion to the data, and what it leaves unsolved shows in the errors.
_MOST_ITERATIONS, _MOST_STEPS = 7, 24
_FIRST_PAIR_ITERATIONS = 2
_MOST_CLOCK_SEARCHES = 3

Progress = Callable[[], object]


@dataclass(frozen=True)
class Stage:
    """Some iterations: the data that they fit, the frame that they hold, and their ray tracing."""

    design: Design
    active: Mask
    frame: Frame
    effort: Effort
    progress: Progress

    def refitted(self, state: State, fit: Fit) -> Fit:
        """The fit after a change that leaves the rays as they are."""
        return fit_at(self.design, state, fit.equations.traced, self.active)

    def stepped(self, state: State, fit: Fit) -> tuple[State, Fit]:
        """One iteration."""
        state = iterate(self.design, state, fit, self.frame, _MOST_STEPS)
        # Only large steps bring other rays to be the first.
        calm = self.effort == Effort.SEARCH and state.unrest < 2 * SETTLED
        traced = trace_rays(self.design, state, Effort.BEND if calm else self.effort)
        self.progress()
        return state, fit_at(self.design, state, traced, self.active)

    def settled(self, state: State, fit: Fit, tolerance: float = SETTLED) -> tuple[State, Fit]:
        """Iterations until nothing moves."""
        for _ in range(_MOST_ITERATIONS):
            before = self._scatter(fit)
            state, fit = self.stepped(state, fit)
            if state.unrest < tolerance and abs(self._scatter(fit) / before - 1) < _STEADY:
                break
        return state, fit

    def settled_with_clocks(self, state: State, fit: Fit, kind: Mask) -> tuple[State, Fit]:
        """The same, and again after each station that one kind of data shows to change in time."""
        state, fit = self.settled(state, fit)
        for _ in range(0 if state.corrections.n_held else _MOST_CLOCK_SEARCHES):
            system = final_system(self.design, state, fit, fit.noise.precision)
            if not (clocks := changed_stations(system, fit, kind)):
                break
            state = beginning.with_clocks(state, clocks)
            state, fit = self.settled(state, self.refitted(state, fit), 2 * SETTLED)
        return state, fit

    def _scatter(self, fit: Fit) -> float:
        sizes = np.abs(fit.equations.residuals) + fit.noise.sigma
        return float(np.exp(np.log(sizes[self.active]).mean()))


def invert(
    problem: Problem, progress: Progress, learnt: Corrections | None = None, rough: bool = False
) -> Solution:
    """Solve for all the foci, and for the model's errors unless they are already `learnt`.

    A `rough` solution ends with the first stage: the speeds and the steady delays.
    """
    design, data = make_design(problem), problem.data
    learns = learnt is None and problem.model_error > 0
    stage = Stage(
        design, ~data.withheld & ~data.is_pair, free_frame(problem), Effort.SEARCH, progress
    )
    state = beginning.first_state(design, learnt)
    fit = fit_at(design, state, trace_rays(design, state, Effort.SEARCH), stage.active)
    state = replace(state, shapes=fit.equations.traced.shapes)
    if learnt is not None:
        # The Earth no longer changes, so neither does which ray is first.
        stage = replace(stage, effort=Effort.BEND)
    if learns and problem.keeps_frame:
        stage = replace(
            stage,
            frame=held_frame(problem, state.foci, beginning.frame_weights(design, state, fit)),
        )
    if learns:
        state = beginning.with_delays(problem, state, fit)
        fit = stage.refitted(state, fit)
    if stage.active.any():
        state, fit = stage.settled(state, fit, 2 * SETTLED)
    if rough:
        return appraised(design, state, fit, fit.equations.residuals[data.withheld], 1.0)

    # From here on the rays keep their shapes, so the times are linear in all that is left to learn.
    # With no picks, the foci have yet to be placed.
    stage = replace(stage, effort=Effort.KEEP if stage.active.any() else Effort.BEND)
    if learns or (problem.model_error > 0 and data.is_pair.any()):
        terms = make_terms(problem, fit.equations.points_km)
        state = replace(state, corrections=state.corrections.with_fields(terms), relaxation=1.0)
        fit = stage.refitted(state, fit)
    if stage.active.any() and learnt is None:
        state, fit = stage.settled_with_clocks(state, fit, data.is_pick)

    growth = 1.0
    if data.is_pair.any():
        before, frame = (
            _pick_misfit(problem, fit),
            held_frame(problem, state.foci, beginning.frame_weights(design, state, fit)),
        )
        stage = replace(stage, active=~data.withheld, frame=frame)
        state, fit = _with_pairs(stage, beginning.with_offsets(problem, state, fit), fit)
        growth = _pick_misfit(problem, fit) / before

    tested = fit.equations.residuals[data.withheld]
    if len(tested):
        stage = replace(stage, active=np.ones(len(data.first), bool))
        noise = weigh(problem, fit.equations, state.leverage, stage.active)
        state, fit = stage.stepped(state, Fit(fit.equations, noise))
    return appraised(design, state, fit, tested, growth)


def _with_pairs(stage: Stage, state: State, fit: Fit) -> tuple[State, Fit]:
    problem = stage.design.problem
    # The foci's errors would pass for the waveforms' own, until the pairs have removed them.
    for _ in range(_FIRST_PAIR_ITERATIONS):
        noise = weigh(problem, fit.equations, state.leverage, stage.active, waveform_errors=False)
        state, fit = stage.stepped(state, Fit(fit.equations, noise))
    return stage.settled_with_clocks(state, fit, problem.data.is_pair)


def _pick_misfit(problem: Problem, fit: Fit) -> float:
    """The picks' median residual, in their stated or assumed errors."""
    picks = problem.data.is_pick
    ratios = np.abs(fit.equations.residuals[picks]) / problem.data.sigma[picks]
    return float(np.median(ratios)) + 1e-9 if picks.any() else 1.0
