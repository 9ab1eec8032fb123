"""What the joint inversion gives, and the errors of its foci."""

from dataclasses import dataclass

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import LANES
from hypocentre.joint.clocks import Clock
from hypocentre.joint.depth_limits import depth_limits_km
from hypocentre.joint.frame import free_frame
from hypocentre.joint.problem import DEPTH
from hypocentre.joint.state import State
from hypocentre.joint.step.equations import Design
from hypocentre.joint.step.iteration import Fit, prior_precision, simulated_errors
from hypocentre.joint.step.noise import INFLATION
from hypocentre.joint.step.system import System
from hypocentre.location.solver.noise.sizes import PATH_PART


@dataclass(frozen=True)
class Solution:
    """The last state and its fit.

    Attributes
    ----------
    own_covariances, shared_errors
        The error of an event's unknowns has two parts: that from its own data's noise, and the
        rest, of which each simulation gives a sample.
    tested
        The residuals of the withheld data, before they joined the fit.
    pick_misfit_growth
        The factor by which the pairs raised the picks' median residual.
    """

    design: Design
    state: State
    fit: Fit
    depth_limits_km: Floats
    own_covariances: Floats
    shared_errors: Floats
    tested: Floats
    pick_misfit_growth: float

    @property
    def finest_structure(self) -> float:
        """The relative error of the speeds on the smallest scale that is learnt."""
        corrections = self.state.corrections
        sizes = dict(
            zip((field.name for field in corrections.fields), corrections.sizes, strict=True)
        )
        return float(sizes.get("fine structure", PATH_PART * self.design.problem.model_error))

    @property
    def clocks(self) -> list[tuple[Clock, Floats]]:
        """The stations that were found to change, each with its coefficients."""
        corrections = self.state.corrections
        rows = corrections.rows[len(corrections.rows) - len(corrections.at_stations) :]
        return [
            (each, corrections.coefficients[own, 0].astype(float))
            for each, own in zip(corrections.at_stations, rows, strict=True)
            if isinstance(each, Clock)
        ]


def final_system(design: Design, state: State, fit: Fit, weights: Floats) -> System:
    """The equations at the end, with every depth free that was not fixed."""
    problem = design.problem
    top_km, bottom_km = depth_limits_km(problem, state.shifts).T
    precision, fixed = prior_precision(problem, state), top_km == bottom_km
    return System(
        design, fit.equations, state.corrections, weights, precision, fixed, free_frame(problem)
    )


def appraised(design: Design, state: State, fit: Fit, tested: Floats, growth: float) -> Solution:
    """The solution, with its errors.

    What an event's own noise does to it is known exactly. So each simulated focus is put where it
    would be without that noise, given the errors of all else.
    """
    system = final_system(design, state, fit, fit.noise.weights)
    misfits = fit.noise.weights[:, None] * simulated_errors(system, state, fit.equations)
    on_foci = system.by_foci.transposed @ (design.to_data.transposed @ misfits.astype(np.float32))
    pulls = on_foci.reshape(state.foci.shape) + system.precision[..., None] * (
        state.foci - design.start_errors
    )
    shared = (state.foci - system.covariances @ pulls)[..., 1:LANES]
    own, limits_km = INFLATION * system.covariances, depth_limits_km(design.problem, state.shifts)
    fixed = limits_km[:, 0] == limits_km[:, 1]
    own[fixed, DEPTH], own[fixed, :, DEPTH], shared[fixed, DEPTH] = 0, 0, 0
    return Solution(design, state, fit, limits_km, own, shared, tested, growth)
