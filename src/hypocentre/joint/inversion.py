"""The rounds of the joint inversion: trace, weigh, step, and learn the sizes of the fields.

Beside the real problem run simulations of it, each with fields drawn from the prior and with the
noise that the residuals show. A field that comes out larger in the real problem than in them was
expected too small, which tunes all damping and smoothing; their misses are the errors.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats, Mask
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint import fields as levels
from hypocentre.joint.fields import LEVELS, Fields, make_fields
from hypocentre.joint.foci import Foci
from hypocentre.joint.lanes import new_table
from hypocentre.joint.noise import INFLATION, Noise, Sample, assess, sampled
from hypocentre.joint.problem import Problem, Traced
from hypocentre.joint.products import DEPTH, OFFSET, TIME, UNKNOWNS, to_times
from hypocentre.joint.solution import Solution
from hypocentre.joint.system import Forces, System
from hypocentre.location.solver.noise.correlation import WAVE_CORRELATION

# The most conjugate-gradient steps of each round. A bounded effort keeps the time in proportion to
# the data, and what it leaves unsolved shows in the simulations, and so in the errors.
STEPS = (20, 25, 40, 50, 50, 60, 80, 60, 20)
_RETRACED = (1, 4)
_LEARNING = range(1, 7)
_TESTED = 7  # the round at which the withheld data are scored, and then join in
# The expected size of a field is believed as much as this many well-measured coefficients.
_PRIOR_COEFFICIENTS = 6.0
# A delay of so many sizes is a clock's error, of which the prior knows nothing.
_GROSS = 3.0
# More events than this along the same rays are believed no more about the fields, whose errors are
# by then those of the rays. That also keeps the iteration from slowing as a catalogue grows.
_LARGEST_CROWD = 2000
_PATTERNS = 4096
_PAIR_ROOT = np.linalg.cholesky([[1, WAVE_CORRELATION], [WAVE_CORRELATION, 1]])


def invert(problem: Problem, on_round: Callable[[], object]) -> Solution:
    """Solve for all foci and fields."""
    inversion = _Inversion(problem)
    inversion.evaluate(retrace=True)
    inversion.centre_delays()
    for count, steps in enumerate(STEPS):
        inversion.evaluate(retrace=count in _RETRACED)
        if count == _TESTED:
            tested_s = inversion.residuals_s[problem.data.withheld]
        inversion.step(steps, with_withheld=count >= _TESTED, learning=count in _LEARNING)
        on_round()
    inversion.evaluate(retrace=False)
    return inversion.solution(tested_s)


class _Inversion:
    """Lane 0 of `_coefficients` is the estimate, and lane 0 of `_misses` is unused."""

    _fields: Fields
    _traced: Traced

    def __init__(self, problem: Problem) -> None:
        self._problem, self._random = problem, np.random.default_rng(0)
        n_events, data = len(problem.start_km), problem.data
        self._foci, self._misses = Foci(problem), new_table(n_events * UNKNOWNS)
        self._coefficients = self._unit_truth = new_table(0)
        self._expected = problem.model_error * np.array([level.size for level in LEVELS])
        self._sizes, self._offset_s = self._expected.copy(), np.nan
        self._patterns = self._normal(_PATTERNS // 2)
        self._patterns = np.concatenate([self._patterns, -self._patterns])
        self._draws = self._random.integers(_PATTERNS, size=len(data.first), dtype=np.int32)
        self._stiffness = max(problem.crowd / _LARGEST_CROWD, 1.0)
        self._tie_noise = self._normal(n_events * UNKNOWNS)
        groups = range(data.group.max() + 1)
        rows = (sampled(np.flatnonzero((data.group == each) & ~data.withheld)) for each in groups)
        self._samples = [Sample(each, np.ones(len(each))) for each in rows]

    def evaluate(self, retrace: bool) -> None:
        """The times and residuals at the present foci."""
        problem = self._problem
        data, event = problem.data, problem.paths.event
        self._traced = problem.trace(self._foci.shifts, self._steps_share())
        if retrace:
            self._renew_fields()
        self._fields.set_steps(self._traced.steps_s)
        self._errors = new_table(len(event))
        self._fields.times(self._coefficients - self._truth(), self._errors)
        self._times_s = self._traced.times_s + self._errors[:, 0]
        arrivals_s = self._times_s + self._foci.shifts[event, TIME]
        self.residuals_s = data.observed_s - problem.as_data(
            arrivals_s, self._foci.shifts[:, OFFSET]
        )

    def centre_delays(self) -> None:
        """A delay that makes blunders of a station's picks has no pull: start from their median."""
        data, fields = self._problem.data, self._fields
        picks = np.flatnonzero(~data.paired)
        if not len(picks):
            return
        delays = np.repeat(fields.levels == levels.DELAYS, 2)
        unit_s = (fields.blend @ (fields.rays @ delays.astype(np.float32)))[data.first[picks]]
        channels = pd.Series(self.residuals_s[picks] / unit_s).groupby(
            self._problem.paths.channel[data.first[picks]]
        )
        medians = channels.median()[channels.size() >= 3]
        gross = medians[medians.abs() > _GROSS * self._sizes[levels.DELAYS]]
        named = (2 * np.repeat(fields.names, 2) + np.arange(len(delays)) % 2)[delays]
        truth = self._truth()
        self._coefficients[delays, 0] = gross.reindex(named, fill_value=0.0)
        self._coefficients += self._truth() - truth

    def step(self, steps: int, with_withheld: bool, learning: bool) -> None:
        """Move the foci and the fields, in every lane."""
        problem = self._problem
        noise = self._noise(~problem.data.withheld | with_withheld)
        slopes = np.column_stack([self._traced.slopes_s_km, np.ones(len(self._times_s))])
        held = self._foci.held(slopes, noise.weights * self.residuals_s)
        slopes[held[problem.paths.event], DEPTH] = 0.0
        ties = self._ties()
        system = self._system(slopes, noise, ties)

        forces, lane_0 = system.new_forces(), np.eye(1, LANES, dtype=np.float32)
        self._errors[:, 0] = 0
        to_times(problem.paths.event, slopes.astype(np.float32), self._misses, self._errors)
        self._measure_slack(noise.weights)
        system.weigh(self._errors, self._misses, forces)
        del self._errors
        forces.times *= -1
        forces.foci *= -1
        self._spread_noise(system, noise, ties, forces)
        system.spread(noise.weights * self.residuals_s, 0 * self._draws, lane_0, forces)
        forces.foci[:, 0] -= (ties * self._foci.shifts).ravel()
        gathered = system.gathered(forces)
        del forces, noise, slopes, self._traced, self._times_s, self.residuals_s
        gathered[ties.size :] -= system.restoring(self._coefficients)
        moves, changes = system.solve(gathered, self._foci.damping, self._patterns, steps)
        truth = self._truth()
        self._coefficients += changes
        self._misses[:, 1:] += moves[:, 1:]
        self._foci.move(moves[:, 0].reshape(-1, UNKNOWNS).astype(float))
        if learning:
            self._learn_sizes()
        # The simulated Earths change with their sizes, and their estimates along with them.
        self._coefficients += self._truth() - truth

    def _learn_sizes(self) -> None:
        """Scale each size by how much larger the real estimate is than the simulated ones."""
        pairs = np.linalg.inv(_PAIR_ROOT) @ self._coefficients.reshape(-1, 2, LANES)
        squares = (pairs**2).sum(axis=1) / self._pair_sizes()[:, None] ** 2
        real = np.bincount(self._fields.levels, squares[:, 0])[: len(LEVELS)]
        simulated = np.bincount(self._fields.levels, squares[:, 1:].mean(axis=1))[: len(LEVELS)]
        variances = real * self._sizes**2 + _PRIOR_COEFFICIENTS * self._expected**2
        self._sizes = np.sqrt(variances / (simulated + _PRIOR_COEFFICIENTS))

        data = self._problem.data
        linked = np.unique(self._problem.paths.event[data.first[data.group >= 2]])
        if len(linked):
            rows = UNKNOWNS * linked + OFFSET
            simulated = self._misses[rows] - self._offset_s * self._tie_noise[rows]
            real_s = np.abs(self._foci.shifts[linked, OFFSET]).mean()
            self._offset_s *= np.clip(real_s / np.abs(simulated[:, 1:]).mean(), 0.5, 3.0)
            self._offset_s = max(self._offset_s, self._pair_noise_s)

    def solution(self, tested_s: Floats) -> Solution:
        problem = self._problem
        noise, ties = self._noise(np.ones(len(self.residuals_s), bool)), self._ties()
        top_km, bottom_km = problem.depth_limits_km.T
        slopes = np.column_stack([self._traced.slopes_s_km, np.ones(len(self._times_s))])
        slopes[(top_km == bottom_km)[problem.paths.event], DEPTH] = 0.0
        system = self._system(slopes, noise, ties)
        # The part of a miss that an event's own noise makes is known exactly, so need not be drawn.
        forces = system.new_forces()
        self._spread_noise(system, noise, ties, forces)
        own = system.gathered(forces)[: ties.size].reshape(-1, UNKNOWNS, LANES)
        misses = self._misses.reshape(own.shape) - system.covariances @ own
        covariances = INFLATION * system.covariances
        fixed = top_km == bottom_km
        covariances[fixed, DEPTH], covariances[fixed, :, DEPTH], misses[fixed, DEPTH] = 0, 0, 0
        at_limit = ~fixed & (self._foci.at_limit() != 0)
        misses[at_limit] = self._misses.reshape(own.shape)[at_limit]
        return Solution(
            self._foci.shifts,
            at_limit,
            covariances,
            misses[:, :, 1:].astype(float),
            self._times_s,
            self._errors[:, 1:],
            self.residuals_s,
            noise,
            tested_s,
            self._sizes,
        )

    def _normal(self, count: int) -> Table:
        table = self._random.standard_normal((count, LANES), np.float32)
        table[:, 0] = 0
        return table

    def _steps_share(self) -> Floats:
        known = len(self._coefficients)
        return self._coefficients[-2:, 0].astype(float).clip(0, 1) if known else np.zeros(2)

    def _renew_fields(self) -> None:
        """Trace the rays again, keeping the coefficients of the nodes that they still pass."""
        fields = make_fields(self._problem, self._foci.points_km, self._traced)
        count = len(fields.levels)
        coefficients = new_table(2 * count).reshape(count, 2, LANES)
        truth = (_PAIR_ROOT @ self._normal(2 * count).reshape(count, 2, LANES)).astype(np.float32)
        if len(self._coefficients):
            places = fields.places_in(self._fields)
            for new, old in ((coefficients, self._coefficients), (truth, self._unit_truth)):
                new[places >= 0] = old.reshape(-1, 2, LANES)[places[places >= 0]]
        self._fields = fields
        self._coefficients = coefficients.reshape(-1, LANES)
        self._unit_truth = truth.reshape(-1, LANES)

    def _truth(self) -> Table:
        return np.asarray(self._unit_truth * np.repeat(self._pair_sizes(), 2)[:, None], np.float32)

    def _pair_sizes(self) -> Floats:
        sizes = np.append(self._sizes, levels.STEPS_SIZE)[self._fields.levels]
        delays = np.abs(self._coefficients[:, 0]).reshape(-1, 2).max(axis=1)
        least = delays / _GROSS * (self._fields.levels == levels.DELAYS)
        return np.asarray(np.maximum(sizes, least))

    def _noise(self, known: Mask) -> Noise:
        problem = self._problem
        data, event = problem.data, problem.paths.event
        lengths_s = self._traced.times_s[data.first]
        pairs = np.flatnonzero(data.group >= 2)
        first, second = data.first[pairs], data.second[pairs]
        foci_km = self._foci.points_km.astype(np.float32)
        gaps_km = np.linalg.norm(foci_km[event[first]] - foci_km[event[second]], axis=1)
        lengths_s[pairs] = gaps_km * np.linalg.norm(self._traced.slopes_s_km, axis=1)[first]
        noise = assess(problem, self.residuals_s, lengths_s, known, self._samples)
        self._pair_noise_s = np.median(noise.sigma_s[sampled(pairs)]) if len(pairs) else 1.0
        if np.isnan(self._offset_s):
            self._offset_s = self._pair_noise_s
        return noise

    def _system(self, slopes: Floats, noise: Noise, ties: Floats) -> System:
        sizes = self._pair_sizes() / np.sqrt(self._stiffness)
        return System(self._problem, self._fields, slopes, noise.weights, ties, sizes)

    def _ties(self) -> Floats:
        ties = self._problem.ties.copy()
        ties[:, OFFSET] = self._offset_s**-2
        return ties

    def _spread_noise(self, system: System, noise: Noise, ties: Floats, forces: Forces) -> None:
        system.spread(np.sqrt(INFLATION * noise.weights), self._draws, self._patterns, forces)
        forces.foci += np.sqrt(ties).reshape(-1, 1).astype(np.float32) * self._tie_noise

    def _measure_slack(self, weights: Floats) -> None:
        """How much of the simulated noise the fit has left in each sampled residual."""
        for rows, slack in self._samples:
            fitted = self._problem.as_data(self._errors, self._misses[OFFSET::UNKNOWNS], rows)
            roots = np.sqrt(weights[rows] / INFLATION)[:, None]
            left = (self._patterns[self._draws[rows]] - roots * fitted)[:, 1:]
            slack[:] = np.mean(left**2, axis=1)
