"""One linearised step of all the foci and fields, by preconditioned conjugate gradients.

The normal matrix is never formed. A change of the fields that a move of the foci can mimic is
nearly invisible, and would stall the iteration; so each focus is made to follow the fields, and
its own unknown is only its move beyond that.
"""

from dataclasses import dataclass

import numpy as np

from hypocentre.arrays import Floats, Indices
from hypocentre.jit import Rows
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint import products
from hypocentre.joint.fields import Fields
from hypocentre.joint.lanes import new_table
from hypocentre.joint.problem import Problem
from hypocentre.joint.products import OFFSET, UNKNOWNS, Equation
from hypocentre.location.solver.noise.correlation import WAVE_CORRELATION

_PAIR_PRECISION = np.linalg.inv([[1, WAVE_CORRELATION], [WAVE_CORRELATION, 1]]).astype(np.float32)
_PROBES = 3
# The iteration ends when ten steps lower χ² by less than this for each datum, or than this part
# of what all its steps have gained.
_SMALL_GAIN, _SMALL_PART = 1e-3, 0.01


@dataclass
class Forces:
    """A right-hand side, or a product: on the paths' times and on the events' unknowns."""

    times: Table
    foci: Table


class System:
    """The equations at the present foci.

    Parameters
    ----------
    slopes
        Of each path's time, by east, north, depth and origin time.
    ties
        The inverse prior variances of the events' unknowns.
    sizes
        The prior standard deviation of each pair of coefficients.

    Attributes
    ----------
    blocks
        Each event's own normal matrix, with the other events and the fields held.
    """

    def __init__(
        self,
        problem: Problem,
        fields: Fields,
        slopes: Floats,
        weights: Floats,
        ties: Floats,
        sizes: Floats,
    ) -> None:
        data, self._event, self._fields = problem.data, problem.paths.event, fields
        self._equations: Rows[Equation] = Equation.zeros(len(weights))
        self._equations["first"], self._equations["second"] = data.first, data.second
        self._equations["weight"] = weights
        self._ties = ties.astype(np.float32).reshape(-1, 1)
        self._pair_weights = (sizes**-2).astype(np.float32)[:, None, None]
        self._n_own = ties.size

        self.blocks, path_weights = _blocks(problem, slopes, weights)
        self.blocks[:, range(UNKNOWNS), range(UNKNOWNS)] += ties
        # No step goes much farther than half a path, however little the data say.
        reach = np.array([1, 1, 1, 1e-3, 1e-3]) * (2 / problem.range_km) ** 2
        self._floor = np.diag(reach)
        self.blocks += self._floor
        self.covariances = np.linalg.inv(self.blocks)
        inverse = np.linalg.inv(self.blocks[:, :OFFSET, :OFFSET])
        self._slopes, self._shares = slopes.astype(np.float32), np.empty(slopes.shape, np.float32)
        for axis in range(OFFSET):
            shares = np.einsum("pj,pj->p", inverse[self._event, axis], slopes)
            self._shares[:, axis] = -shares * path_weights

    def new_forces(self) -> Forces:
        return Forces(new_table(len(self._event)), new_table(self._n_own))

    def spread(self, amounts: np.ndarray, draws: Indices, patterns: Table, out: Forces) -> None:
        """Add the forces of data, each of which is an amount times a pattern of lanes."""
        arguments = amounts.astype(np.float32), draws, patterns, out.times, out.foci
        products.spread(self._equations, self._event, *arguments)

    def weigh(self, times: Table, foci: Table, out: Forces) -> None:
        """Add the forces of the data and the ties that some times and foci would make."""
        products.weigh(self._equations, self._event, times, foci, out.times, out.foci)
        out.foci += self._ties * foci

    def gathered(self, forces: Forces) -> Table:
        """The forces on the unknowns: the events', then the coefficients. Spoils its argument."""
        out = new_table(self._n_own + 2 * len(self._pair_weights))
        products.to_foci(self._event, self._slopes, forces.times, forces.foci)
        products.to_times(self._event, self._shares, forces.foci, forces.times)
        out[: self._n_own] = forces.foci
        self._fields.times_back(forces.times, out[self._n_own :])
        return out

    def restoring(self, coefficients: Table) -> Table:
        """The prior's inverse covariance times some coefficients."""
        pairs = _PAIR_PRECISION @ coefficients.reshape(-1, 2, LANES)
        return np.asarray((self._pair_weights * pairs).reshape(-1, LANES))

    def solve(
        self, forces: Table, damping: Floats, patterns: Table, steps: int
    ) -> tuple[Table, Table]:
        """The changes of the events' unknowns and of the coefficients.

        `damping` holds each event's own move back, as a multiple of what its data know.
        """
        brakes = np.zeros_like(self.blocks) + self._floor
        brakes[:, :3, :3] += np.linalg.inv(self.covariances[:, :3, :3]) * damping[:, None, None]
        inverses = np.linalg.inv(self.blocks + brakes).astype(np.float32)
        brakes, scales, own = brakes.astype(np.float32), self._scales(patterns), slice(self._n_own)
        work, moved = self.new_forces(), self.new_forces()

        def product(x: Table) -> Table:
            self._move(x, moved)
            work.times[:], work.foci[:] = 0, 0
            self.weigh(moved.times, moved.foci, work)
            out = self.gathered(work)
            out[own] += _by_event(brakes, x[own])
            out[self._n_own :] += self.restoring(x[self._n_own :])
            return out

        def preconditioned(r: Table) -> Table:
            return np.concatenate([_by_event(inverses, r[own]), scales * r[self._n_own :]])

        x, direction, gains = new_table(len(forces)), new_table(len(forces)), []
        before = np.ones(LANES, np.float32)
        for _ in range(steps):
            descent = preconditioned(forces)
            now = _dot(forces, descent)
            direction *= now / before
            direction += descent
            turned = product(direction)
            length, before = now / _dot(direction, turned), now
            x += length * direction
            forces -= length * turned
            gains.append(np.mean(length * now))
            if len(gains) >= 10 and sum(gains[-10:]) < max(
                _SMALL_GAIN * len(self._equations), _SMALL_PART * sum(gains)
            ):
                break
        self._move(x, moved)
        return moved.foci, x[self._n_own :]

    def _move(self, x: Table, out: Forces) -> None:
        out.times[:], out.foci[:] = 0, 0
        self._fields.times(x[self._n_own :], out.times)
        products.to_foci(self._event, self._shares, out.times, out.foci)
        out.foci += x[: self._n_own]
        products.to_times(self._event, self._slopes, out.foci, out.times)

    def _scales(self, patterns: Table) -> Table:
        """The inverse diagonal of the coefficients' matrix: the variance of noise's forces."""
        diagonal = np.repeat(self._pair_weights.ravel(), 2) * _PAIR_PRECISION[0, 0]
        roots, random = np.sqrt(self._equations["weight"]), np.random.default_rng(0)
        for _ in range(_PROBES):
            forces = self.new_forces()
            draws = random.integers(len(patterns), size=len(roots), dtype=np.int32)
            self.spread(roots, draws, patterns, forces)
            probe = self.gathered(forces)[self._n_own :]
            diagonal += np.einsum("il,il->i", probe, probe) / (_PROBES * (LANES - 1))
        return np.asarray(1 / diagonal[:, None])


def _blocks(problem: Problem, slopes: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The events' normal matrices, and the weight on each path."""
    data, event, n_events = problem.data, problem.paths.event, len(problem.start_km)
    # The two paths of an S−P time belong to one event, whose offset cancels.
    within = data.paired & (event[data.first] == event[data.second])
    across = data.paired & ~within
    picked = np.bincount(data.first[~data.paired], weights[~data.paired], len(event))
    linked = np.zeros(len(event))
    for path in (data.first, data.second):
        linked += np.bincount(path[across], weights[across], len(event))
    first, second = data.first[within], data.second[within]
    intervals = slopes[first] - slopes[second]
    blocks = np.zeros((n_events, UNKNOWNS, UNKNOWNS))
    for i in range(OFFSET):
        weighted = (picked + linked) * slopes[:, i]
        for j in range(i + 1):
            blocks[:, i, j] = blocks[:, j, i] = np.bincount(
                event, weighted * slopes[:, j], n_events
            ) + np.bincount(
                event[first], weights[within] * intervals[:, i] * intervals[:, j], n_events
            )
        cross = np.bincount(event, linked * slopes[:, i], n_events)
        blocks[:, i, OFFSET] = blocks[:, OFFSET, i] = cross
    blocks[:, OFFSET, OFFSET] = np.bincount(event, linked, n_events)
    return blocks, picked + linked


def _by_event(matrices: Table, x: Table) -> Table:
    return np.asarray((matrices @ x.reshape(-1, UNKNOWNS, LANES)).reshape(-1, LANES))


def _dot(a: Table, b: Table) -> Table:
    # Never zero, so that a lane which is solved exactly stays as it is.
    return np.asarray(np.einsum("il,il->l", a, b) + np.float32(1e-20))
