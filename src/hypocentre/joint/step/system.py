"""The normal equations of one iteration, for all the foci and fields, in every lane.

The normal matrix is never formed. A change of the fields that a move of the foci can mimic is
nearly invisible, and would stall the solution. So each focus is made to follow the fields, and its
own unknown is only its move beyond that, as in the separation of Pavlis and Booker (1980).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hypocentre.arrays import Floats, Mask
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint.algebra import conjugate_gradients
from hypocentre.joint.algebra.operators import Operator, compressed_rows, new_table
from hypocentre.joint.frame import Frame
from hypocentre.joint.problem import DEPTH, OFFSET, TIME, UNKNOWNS, Problem
from hypocentre.joint.state import Corrections
from hypocentre.joint.step.equations import Design, Equations

# A group's mean is held so many times as firmly as all its events' own data could hold it.
_FRAME_FIRMNESS = 10.0
# The solution ends when a few steps lower χ² by less than this for each datum, or by less than 1.
_SMALL_GAIN = 3e-4


class RightSide(NamedTuple):
    """Weighted misfits: of the data, of the events' unknowns, and of the coefficients."""

    data: Table
    foci: Floats
    coefficients: Table


class System:
    """The equations with their weights.

    Parameters
    ----------
    precision
        The inverse prior variances of the events' unknowns.
    held
        The events whose depth is not to change.

    Attributes
    ----------
    by_foci
        The derivatives of the readings by the events' unknowns.
    blocks, covariances
        Each event's own normal matrix, with the other events and the fields held; its inverse.
    """

    def __init__(
        self,
        design: Design,
        equations: Equations,
        corrections: Corrections,
        weights: Floats,
        precision: Floats,
        held: Mask,
        frame: Frame,
    ) -> None:
        problem = design.problem
        self.design, self._equations, self._corrections = design, equations, corrections
        self.weights, self.precision, self.frame = weights, precision, frame
        event, count = problem.readings.event, problem.n_events
        self.slopes = slopes = equations.slopes.copy()
        slopes[held[event], DEPTH] = 0.0
        weighted = slopes * (abs(design.to_data.transposed.matrix) @ weights)[:, None]
        self._floor = _floor(problem, slopes)
        by_event = compressed_rows(np.ones(len(event)), event, np.arange(len(event) + 1), count).T
        squares = (weighted[:, :, None] * slopes[:, None]).reshape(len(event), -1)
        self.blocks = (by_event @ squares).reshape(count, UNKNOWNS, UNKNOWNS) + self._floor
        self.blocks[:, range(UNKNOWNS), range(UNKNOWNS)] += precision
        self.covariances = np.linalg.inv(self.blocks)

        self.by_foci = _by_unknowns(problem, slopes)
        inverse = np.linalg.inv(self.blocks[:, :OFFSET, :OFFSET])[event]
        self._follow = _by_unknowns(
            problem, -np.einsum("rij,rj->ri", inverse, weighted[:, :OFFSET])
        )
        self._weighted_back = Operator(design.to_data.transposed.matrix * weights, problem.workers)
        moving = np.ones((count, UNKNOWNS))
        moving[held, DEPTH] = 0.0
        self._means = sparse.csr_array(frame.means * moving.ravel())
        variances = self.covariances.diagonal(axis1=1, axis2=2).ravel()
        self._frame_weights = _FRAME_FIRMNESS / (self._means.power(2) @ variances + 1e-20)[:, None]
        self._n_foci, self._free = UNKNOWNS * count, slice(corrections.n_held, None)
        self._coefficient_weights = corrections.deviations[self._free] ** -2

    def frame_pull(self, foci: Floats) -> Floats:
        """The weighted misfit of the frame, on the events' unknowns."""
        misfit = self.frame.targets - self.frame.means @ foci.reshape(-1, LANES)
        return np.asarray(self._means.T @ (self._frame_weights * misfit)).reshape(foci.shape)

    def solve(self, right: RightSide, damping: Floats, most_steps: int) -> tuple[Floats, Table]:
        """The changes of the events' unknowns, and of the coefficients.

        `damping` holds each event's own move back, as a multiple of what its data know.
        """
        brakes = np.zeros_like(self.blocks) + self._floor
        brakes[:, :TIME, :TIME] += (
            np.linalg.inv(self.covariances[:, :TIME, :TIME]) * damping[:, None, None]
        )
        inverses = np.linalg.inv(self.blocks + brakes - self._floor).astype(np.float32)
        brakes, n_foci = brakes.astype(np.float32), self._n_foci
        precision, scales = self.precision.astype(np.float32).reshape(-1, 1), self._scales()

        def product(x: Table) -> Table:
            foci, readings = self._forward(x)
            on_foci = precision * foci
            if len(self._frame_weights):
                on_foci += self._means.T @ (self._frame_weights * (self._means @ foci))
            out = self._backward(self._weighted_back @ (self.design.to_data @ readings), on_foci)
            out[:n_foci] += _by_event(brakes, x[:n_foci])
            out[n_foci:] += self._coefficient_weights * x[n_foci:]
            return out

        def precondition(residual: Table) -> Table:
            out = np.empty_like(residual)
            out[:n_foci] = _by_event(inverses, residual[:n_foci])
            np.multiply(scales, residual[n_foci:], out=out[n_foci:])
            return out

        on_foci = right.foci.reshape(-1, LANES).astype(np.float32)
        right_side = self._backward(self.design.to_data.transposed @ right.data, on_foci)
        right_side[n_foci:] += right.coefficients[self._free]
        small_gain = max(_SMALL_GAIN * np.count_nonzero(self.weights), 1.0)
        x = conjugate_gradients.solve(product, precondition, right_side, most_steps, small_gain)
        changes = np.zeros_like(right.coefficients)
        changes[self._free] = x[n_foci:]
        return self._forward(x)[0].reshape(right.foci.shape).astype(float), changes

    def times_of(self, coefficients: Table) -> Table:
        """What changes of the free coefficients add to the paths' times."""
        corrections, equations = self._corrections, self._equations
        times = new_table(len(equations.times_s))
        if corrections.n_held:
            held = new_table(corrections.n_held - corrections.n_earth)
            return equations.by_terms.add_product(np.vstack([held, coefficients]), times)
        if earth := corrections.earth:
            nodes = earth.prior.at_nodes(coefficients[: earth.prior.count], self._workers)
            equations.by_nodes.add_product(nodes.reshape(-1, LANES), times)
        return equations.by_terms.add_product(coefficients[corrections.n_earth :], times)

    @property
    def _workers(self) -> int:
        return self.design.problem.workers

    def _forward(self, x: Table) -> tuple[Table, Table]:
        """The whole moves of the foci, and the changes of the readings."""
        readings = self.design.to_readings @ self.times_of(x[self._n_foci :])
        foci = self._follow.transposed.add_product(readings, x[: self._n_foci].copy())
        return foci, self.by_foci.add_product(foci, readings)

    def _backward(self, readings: Table, foci: Table) -> Table:
        """The transpose of `_forward`. It spoils its arguments."""
        corrections, equations = self._corrections, self._equations
        out = new_table(self._n_foci + len(self._coefficient_weights))
        out[: self._n_foci] = self.by_foci.transposed.add_product(readings, foci)
        times = self.design.to_readings.transposed @ self._follow.add_product(foci, readings)
        coefficients, terms = out[self._n_foci :], equations.by_terms.transposed @ times
        if corrections.n_held:
            coefficients[:] = terms[corrections.n_held - corrections.n_earth :]
            return out
        coefficients[corrections.n_earth :] = terms
        if earth := corrections.earth:
            nodes = equations.by_nodes.transposed @ times
            earth.prior.from_nodes(nodes, coefficients[: earth.prior.count], self._workers)
        return out

    def _scales(self) -> Table:
        """The inverse diagonal of the coefficients' matrix, from the response to random data."""
        noise = self.design.noise_draws * np.sqrt(self.weights, dtype=np.float32)[:, None]
        response = self._backward(self.design.to_data.transposed @ noise, new_table(self._n_foci))
        diagonal = (response[self._n_foci :] ** 2).sum(axis=1, keepdims=True) / (LANES - 1)
        return np.asarray(1 / (diagonal + self._coefficient_weights))


def _floor(problem: Problem, slopes: Floats) -> Floats:
    """A normal matrix which keeps a step within about half a path, however little the data say."""
    timed = slopes[problem.readings.path >= 0, :TIME]
    slowness_s_km = np.median(np.linalg.norm(timed[:: len(timed) // 1000 + 1], axis=1))
    loose = 1e-3 / slowness_s_km**2
    return np.diag(np.array([1, 1, 1, loose, loose]) * (2 / problem.range_km) ** 2)


def _by_unknowns(problem: Problem, values: Floats) -> Operator:
    """The matrix with a row for each reading, and these values at its event's first unknowns."""
    count, width = values.shape
    columns = UNKNOWNS * problem.readings.event[:, None] + np.arange(width, dtype=np.int32)
    starts, n_columns = width * np.arange(count + 1), UNKNOWNS * problem.n_events
    return Operator(
        compressed_rows(values.ravel(), columns.ravel(), starts, n_columns), problem.workers
    )


def _by_event(matrices: Table, x: Table) -> Table:
    return np.asarray((matrices @ x.reshape(-1, UNKNOWNS, LANES)).reshape(-1, LANES))
