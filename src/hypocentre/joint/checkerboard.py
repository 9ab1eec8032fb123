"""The checkerboard test: what the inversion would make of a pattern, on the real rays."""

import numpy as np

from hypocentre.arrays import Floats
from hypocentre.jit.wide_rows import LANES
from hypocentre.joint.algebra.operators import new_table
from hypocentre.joint.solution import Solution, final_system
from hypocentre.joint.step.noise import INFLATION
from hypocentre.joint.step.system import RightSide

AMPLITUDE = 0.05
# Where no size is given, in typical paths and in nodes: twice what the nodes can just draw.
_USUAL_SIZE, _FEWEST_NODES = 0.45, 5
_STEPS = 60


def checkerboard_test(solution: Solution, size_km: float) -> Floats | None:
    """Relative changes of slowness by wave and node: the pattern, and what is recovered of it.

    The cells are `size_km` wide, or of the usual size if that is 0, and half as high. The times
    get the noise that the real ones have, and the foci are solved for again with the speeds.
    """
    design, state, fit = solution.design, solution.state, solution.fit
    if (earth := state.corrections.earth) is None:
        return None
    size_km = size_km or max(
        _USUAL_SIZE * design.problem.range_km, _FEWEST_NODES / earth.axes.x.steps_per_km
    )
    x, y, z = (np.pi * (axis.nodes_km - axis.nodes_km[0]) / size_km for axis in earth.axes[:3])
    cells = np.sin(x)[:, None, None] * np.sin(y)[:, None] * np.sin(2 * z)
    pattern = np.tile(np.append(AMPLITUDE * cells, np.zeros(earth.prior.n_profile)), (2, 1))

    weights = fit.noise.weights
    delays_s = design.to_readings.matrix @ (fit.equations.by_nodes.matrix @ pattern.ravel())
    data = design.noise_draws * np.sqrt(INFLATION * weights)[:, None]
    data += (weights * (design.to_data.matrix @ delays_s))[:, None]
    right = RightSide(
        data.astype(np.float32), np.zeros_like(state.foci), new_table(len(state.corrections.draws))
    )
    changes = final_system(design, state, fit, weights).solve(right, 0 * state.damping, _STEPS)[1]
    return np.array([pattern, earth.prior.at_nodes(changes[: earth.prior.count])[..., LANES - 1]])
