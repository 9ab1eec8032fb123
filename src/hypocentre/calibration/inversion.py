"""The joint inversion: damped Gauss-Newton steps in terms and speeds, relocating after each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.calibration import velocities
from hypocentre.calibration.events import NO_TERM, Events, Located
from hypocentre.calibration.separation import Separation
from hypocentre.traveltime.model import Model

# A layer's speed needs this many times the picks that a term needs, each with 1% of its time there.
RAYS_PER_PICK = 10
_LEAST_SHARE = 0.01

_ROUNDS, _STEPS, _HALVINGS = 3, 12, 3
_LONGEST_STEP = 0.1  # in ln v
_SMALL_STEP = 0.1  # in standard errors
# Degrees of freedom of the Student distributions of residuals and of terms.
_FREEDOM = 3.0
_MAD_TO_SIGMA = 1.4826
# A term so many times the expected size is a clock's error, and stays out of the mean.
_GROSS = 5.0


@dataclass(frozen=True)
class Problem:
    """The unknowns are `n_terms` terms, in s, and then the changes of `velocities`, if any."""

    start: Model
    layers: pd.DataFrame | None
    n_terms: int
    term_size_s: float
    min_picks: int

    @property
    def size(self) -> int:
        return self.n_terms + (0 if self.layers is None else 2 * len(self.layers))

    def model(self, values: Floats) -> Model:
        return velocities.changed_model(self.start, values[self.n_terms :])

    def locate(self, events: Events, values: Floats) -> Located:
        return events.locate(self.model(values), values[: self.n_terms])


@dataclass(frozen=True)
class Solution:
    """Each unknown's value, its error (NaN if left alone) and the used picks that bear on it.

    `picked` marks the terms that have any pick at all.
    """

    values: Floats
    errors: Floats
    counts: Integers
    picked: Mask
    converged: bool


def invert(
    problem: Problem, events: Events, values: Floats, on_step: Callable[[], object]
) -> Solution:
    """Fit the unknowns that the events sample well enough, starting from `values`."""
    return _Inversion(problem, events, values, on_step).run()


class _Inversion:
    def __init__(
        self, problem: Problem, events: Events, values: Floats, on_step: Callable[[], object]
    ) -> None:
        self._problem, self._events, self._on_step = problem, events, on_step
        self._is_term = np.arange(problem.size) < problem.n_terms
        self._free = np.zeros(problem.size, bool)
        self._errors = np.full(problem.size, np.nan)
        self._move(values, problem.locate(events, values))

    def run(self) -> Solution:
        """What is well sampled changes as outliers return and events move, hence the rounds."""
        converged = True
        for _ in range(_ROUNDS):
            values = self._with_outlying_terms_centred()
            if (values != self._values).any():
                self._move(values, self._problem.locate(self._events, values))
            free = self._sampled(self._counts())
            if (free == self._free).all():
                break
            self._free = free
            converged = not free.any() or self._descend()
        counts = self._counts()
        fitted = self._free & self._sampled(counts)
        errors = np.where(fitted, self._errors, np.nan)
        picked = np.isin(np.arange(self._problem.n_terms), self._events.term)
        return Solution(self._admissible(self._values, fitted), errors, counts, picked, converged)

    def _move(self, values: Floats, located: Located) -> None:
        self._values, self._located = values, located
        self._design = _design(self._problem, self._events, values, located)
        self._on_step()

    def _counts(self) -> Integers:
        entries, located = self._design.tocoo(), self._located
        long_enough = -entries.data >= _LEAST_SHARE * located.fits["travel_time_s"][entries.row]
        counted = located.used[entries.row] & (self._is_term[entries.col] | long_enough)
        return np.bincount(entries.col[counted], minlength=self._problem.size)

    def _sampled(self, counts: Integers) -> Mask:
        return counts >= self._problem.min_picks * np.where(self._is_term, 1, RAYS_PER_PICK)

    def _with_outlying_terms_centred(self) -> Floats:
        """A delay that makes outliers of a station's picks gives no slope: use their median."""
        located, term = self._located, self._events.term
        picks = pd.DataFrame({"term": term, "residual_s": located.residual_s, "used": located.used})
        terms = picks[located.timed & (term != NO_TERM)].groupby("term")
        outlying = (terms["used"].mean() < 0.75) & (terms.size() >= self._problem.min_picks)
        values = self._values.copy()
        shift_s = terms["residual_s"].median()[outlying]
        values[shift_s.index] += shift_s.to_numpy()
        return values

    def _admissible(self, values: Floats, free: Mask) -> Floats:
        """The values with only the free ones changed, the mean term zero and the speeds sound."""
        problem, values = self._problem, np.where(free, values, 0.0)
        values[free & self._is_term] -= self._mean(values, free) @ values
        if problem.layers is not None:
            speeds = ~self._is_term
            values[speeds] = velocities.kept_physical(problem.layers, values[speeds])
        return values

    def _mean(self, values: Floats, free: Mask) -> Floats:
        """The coefficients of the mean that is held at zero: of P terms, or else of S terms."""
        terms = free & self._is_term
        p_terms = terms & (np.arange(len(terms)) % 2 == 0)
        chosen = p_terms if p_terms.any() else terms
        if chosen.any():
            middle_s = np.quantile(values[chosen], 0.5, method="lower")
            chosen &= np.abs(values - middle_s) <= _GROSS * self._problem.term_size_s
        return np.asarray(chosen / max(chosen.sum(), 1))

    def _descend(self) -> bool:
        """Step until the steps are small beside the errors, or gain nothing; False if neither."""
        values = self._admissible(self._values, self._free)
        if (values != self._values).any():
            self._move(values, self._problem.locate(self._events, values))
        for _ in range(_STEPS):
            weight, damping = _weights(self._located), self._damping()
            step, length = self._step(weight, damping)
            if length < _SMALL_STEP or not self._take(step, weight, damping):
                return True
        return length < 1

    def _damping(self) -> Floats:
        """The inverse prior covariance of the free unknowns; it yields to a very large term."""
        problem = self._problem
        terms_s = self._values[self._free & self._is_term]
        blocks: list[np.ndarray] = [np.diag(1 / (problem.term_size_s**2 + terms_s**2 / _FREEDOM))]
        if problem.layers is not None:
            free = self._free[~self._is_term]
            blocks.append(np.linalg.inv(velocities.prior_covariance(problem.layers)[free][:, free]))
        return np.asarray(linalg.block_diag(*blocks))

    def _step(self, weight: Floats, damping: Floats) -> tuple[Floats, float]:
        """The Gauss-Newton step and its longest part in standard errors. Sets the errors too."""
        free, located = self._free, self._located
        separation = Separation(self._events.event, located.slopes, weight)
        matrix, gradient = separation.normal_equations(self._design[:, free], located.residual_s)
        gradient -= damping @ self._values[free]
        covariance = np.linalg.inv(matrix + damping)
        mean = self._mean(self._values, free)[free]
        if mean.any():
            with_mean = covariance @ mean
            covariance -= np.outer(with_mean, with_mean) / (mean @ with_mean)
        self._errors[free] = np.sqrt(np.maximum(np.diag(covariance), 0.0))
        step = np.zeros(len(free))
        step[free] = covariance @ gradient
        return step, float(np.max(np.abs(step[free]) / (self._errors[free] + 1e-9)))

    def _take(self, step: Floats, weight: Floats, damping: Floats) -> bool:
        """Go as much of the step as lowers the misfit, judged with the present weights."""
        before = self._located

        def misfit(values: Floats, located: Located) -> float:
            # A pick that has become an outlier, or lost its arrival, must not veto the step.
            limit_s = np.abs(before.residual_s) + 2 * before.sigma_s
            both = located.timed & before.timed
            residual_s = np.where(both, located.residual_s, before.residual_s)
            separation = Separation(self._events.event, located.slopes, weight)
            left = separation.remainder(np.clip(residual_s, -limit_s, limit_s))
            return float(left @ left + values[self._free] @ damping @ values[self._free])

        least = misfit(self._values, before)
        longest = np.abs(step[~self._is_term]).max(initial=_LONGEST_STEP)
        for halving in range(_HALVINGS):
            fraction = _LONGEST_STEP / longest / 2**halving
            values = self._admissible(self._values + fraction * step, self._free)
            located = self._problem.locate(self._events, values)
            if misfit(values, located) < least:
                self._move(values, located)
                return True
        return False


def _design(problem: Problem, events: Events, values: Floats, located: Located) -> sparse.csr_array:
    """The derivatives of the predicted times by the unknowns."""
    rows = np.flatnonzero(events.term != NO_TERM)
    entries = [(np.ones(len(rows)), rows, events.term[rows])]
    if problem.layers is not None:
        spent_s = velocities.times_in_layers_s(problem.model(values), events, located)
        rows, layer = np.nonzero(spent_s)
        entries.append(
            (-spent_s[rows, layer], rows, problem.n_terms + 2 * layer + events.wave[rows])
        )
    slopes, *places = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csr_array((slopes, places), shape=(len(events.term), problem.size))


def _weights(located: Located) -> Floats:
    """The locator's weights, scaled to the actual scatter and tapered as Student's t."""
    ratio = np.abs(located.residual_s) / located.sigma_s
    # Locating an event shrinks its residuals.
    shrinkage = located.used.sum() / max(located.used.sum() - located.n_unknowns, 1)
    scale = max(_MAD_TO_SIGMA * np.median(ratio[located.used]) * np.sqrt(shrinkage), 0.01)
    trust = located.trust * located.used
    return np.asarray(trust / (located.sigma_s**2 * (scale**2 + ratio**2 / _FREEDOM)))
