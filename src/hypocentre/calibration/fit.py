"""The one term a station, and the layers' speeds, that best give the times from the joint foci.

With the foci known this is weighted least squares. Each pick gives

    r = δH + δterm − Σ t δln v

where t is the time that its ray spends in a layer. The origin times H drop out with the events'
mean residuals.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.calibration import velocities
from hypocentre.joint.pieces import Answer, OfData, taken
from hypocentre.joint.problem import TIME, Paths
from hypocentre.location.batch import Job
from hypocentre.phases import LG
from hypocentre.relocation.picks import Picks
from hypocentre.relocation.posing import Posed

# A layer's speed needs this many times the picks that a term needs, each with 1% of its time there.
RAYS_PER_PICK = 10
_LEAST_SHARE = 0.01
_MOST_STEPS, _LONGEST_STEP, _SMALL_STEP = 12, 0.1, 1e-4  # the steps are in ln v
_MOST_EVENTS = 10_000
_MAD_TO_SIGMA = 1.4826
# A term so many times the typical one is a clock's error, and stays out of the mean.
_GROSS = 10.0


@dataclass(frozen=True)
class Times:
    """A row per pick that fits the joint solution, in order of event.

    `term` is 2 × its station + its wave, or -1 for a phase that takes no term. `foci` and their
    simulated `errors_km` have a row per event.
    """

    paths: Paths
    travel_s: Floats
    sigma_s: Floats
    term: Integers
    foci: Floats
    errors_km: Floats

    def of_events(self, events: Mask) -> "Times":
        own = events[self.paths.event]
        columns = self.travel_s[own], self.sigma_s[own], self.term[own]
        return Times(taken(self.paths, own), *columns, self.foci, self.errors_km)


@dataclass(frozen=True)
class Fitted:
    """The terms, in s, and then the changes of `velocities`.

    Each has an error, which is NaN if it was left alone, and a count of the picks that bear on it.
    """

    values: Floats
    errors: Floats
    counts: Integers


def times_of(picks: Picks, posed: Posed, answer: Answer) -> Times:
    """The travel times that the joint solution finds, for a bounded number of events."""
    problem, rows, shifts = posed.problem, posed.pick_rows, answer.events.shifts
    path = posed.pick_paths[rows]
    used = _fitting(answer.data, problem.paths.channel[path]) & (picks.partner[rows] < 0)
    used &= problem.paths.event[path] % (problem.n_events // _MOST_EVENTS + 1) == 0
    own = np.flatnonzero(used)[np.argsort(path[used], kind="stable")]
    paths, rows = taken(problem.paths, path[own]), rows[own]
    travel_s = picks.observed_s[rows] - shifts[paths.event, TIME] - answer.paths.clocks_s[path[own]]
    term = np.where(paths.phase <= LG, 2 * paths.station.astype(np.int64) + paths.wave, -1)
    errors_km = answer.events.shared_errors[:, :TIME].astype(float)
    return Times(
        paths,
        travel_s + picks.given_s[rows] * (term >= 0),
        answer.data.sigma[own].astype(float),
        term,
        problem.places(shifts),
        errors_km,
    )


def _fitting(data: OfData, channel: np.ndarray) -> Mask:
    """The picks that fit. Where most of a channel's miss by the same time, that is its delay."""
    own = slice(len(channel))
    fits, residuals_s = pd.Series(data.trust[own] > 0.5), pd.Series(data.residuals[own])
    apart_s = (residuals_s - residuals_s.groupby(channel).transform("median")).abs()
    agrees = apart_s < 3 * data.sigma[own]
    delayed = fits.groupby(channel).transform("mean") < 0.5
    delayed &= agrees.groupby(channel).transform("mean") > 0.5
    return np.asarray(np.where(delayed, agrees, fits))


def fit(
    times: Times, job: Job, n_terms: int, layers: pd.DataFrame | None, min_picks: int, workers: int
) -> Fitted:
    """The terms, whose mean for P is zero; and the changes of the speeds, if `layers` are given."""
    n_speeds = 0 if layers is None else 2 * len(layers)
    values, is_term = np.zeros(n_terms + n_speeds), np.arange(n_terms + n_speeds) < n_terms
    errors, counts = np.full(len(values), np.nan), np.zeros(len(values), np.int64)
    for _ in range(_MOST_STEPS if len(times.term) else 0):
        predicted, spent_s = velocities.times_in_layers_s(
            job, values[n_terms:], times.paths, times.foci, workers
        )
        timed, predicted = np.isfinite(predicted[:, 0]), np.nan_to_num(predicted)
        design = _design(times, spent_s, n_terms)
        counts = _counts(design, predicted[:, 0], is_term, timed)
        free = counts >= min_picks * np.where(is_term, 1, RAYS_PER_PICK)
        if not free[:n_terms].any():
            return Fitted(0 * values, errors, counts)
        residuals_s = times.travel_s - predicted[:, 0] - design @ (values * is_term)
        weights = timed * _weights(times, residuals_s)
        # Without a term of its own, a station would bend the others'.
        weights *= np.append(free[:n_terms], True)[times.term]

        precision = linalg.block_diag(
            np.eye(free[:n_terms].sum()) * 1e-8 * weights.max(),
            np.zeros((0, 0))
            if layers is None
            else np.linalg.inv(
                velocities.prior_covariance(layers)[free[n_terms:]][:, free[n_terms:]]
            ),
        )
        from_foci_s = np.einsum("pi,pil->pl", predicted[:, 1:], times.errors_km[times.paths.event])
        normal, pulls = _normal_equations(
            design[:, free], weights, times.paths.event, np.c_[residuals_s, from_foci_s]
        )
        covariance = np.linalg.inv(normal + precision)
        step = np.zeros(len(values))
        step[free] = covariance @ (pulls[:, 0] - precision @ values[free])
        longest = np.abs(step[n_terms:]).max(initial=0.0)
        values = (values + step * _LONGEST_STEP / max(longest, _LONGEST_STEP)) * free
        if layers is not None:
            values[n_terms:] = velocities.kept_physical(layers, values[n_terms:])

        centring = np.eye(free.sum()) - np.outer(is_term[free], _mean(values, free & is_term)[free])
        values[free], covariance = centring @ values[free], centring @ covariance
        errors = np.full(len(values), np.nan)
        variances = np.einsum("ij,ij->i", covariance, centring) + (
            (covariance @ pulls[:, 1:]) ** 2
        ).mean(axis=1)
        errors[free] = np.sqrt(np.maximum(variances, 0.0))
        if longest < _SMALL_STEP and np.abs(step[:n_terms]).std() < 0.01 * np.median(times.sigma_s):
            break
    return Fitted(values, errors, counts)


def _design(times: Times, spent_s: Floats, n_terms: int) -> sparse.csr_array:
    """The derivatives of the predicted times by the unknowns."""
    termed, (rows, layer) = np.flatnonzero(times.term >= 0), np.nonzero(spent_s)
    slopes = np.append(np.ones(len(termed)), -spent_s[rows, layer])
    columns = np.append(times.term[termed], n_terms + 2 * layer + times.paths.wave[rows])
    shape = len(times.term), n_terms + 2 * spent_s.shape[1]
    return sparse.csr_array((slopes, (np.append(termed, rows), columns)), shape)


def _counts(design: sparse.csr_array, times_s: Floats, is_term: Mask, timed: Mask) -> Integers:
    entries = design.tocoo()
    long_enough = -entries.data >= _LEAST_SHARE * times_s[entries.row]
    counted = timed[entries.row] & (is_term[entries.col] | long_enough)
    return np.bincount(entries.col[counted], minlength=len(is_term))


def _weights(times: Times, residuals_s: Floats) -> Floats:
    """From the picks' noise, and the scatter of all that layers and terms cannot draw."""
    left_s = pd.Series(residuals_s)
    for groups in (times.term, times.paths.event):
        left_s -= left_s.groupby(groups).transform("median")
    scatter_s = (
        _MAD_TO_SIGMA * left_s.abs().groupby(times.paths.wave).transform("median").to_numpy()
    )
    usual_s = pd.Series(times.sigma_s).groupby(times.paths.wave).transform("median").to_numpy()
    return np.asarray(1 / (times.sigma_s**2 + np.maximum(scatter_s**2 - usual_s**2, 0.0)))


def _normal_equations(
    design: sparse.csr_array, weights: Floats, event: np.ndarray, right: Floats
) -> tuple[Floats, Floats]:
    """Gᵀ W G and Gᵀ W r, with each event's weighted mean taken out of G."""
    by_event = sparse.csr_array((weights, (event, np.arange(len(event)))))
    sums = by_event @ design
    means = sparse.diags_array(1 / (by_event.sum(axis=1) + 1e-300)) @ sums
    weighted = design.T * weights
    return (weighted @ design - sums.T @ means).toarray(), weighted @ right - means.T @ (
        by_event @ right
    )


def _mean(values: Floats, terms: Mask) -> Floats:
    """The coefficients of the mean that is held at zero: of P terms, or else of S terms."""
    p_terms = terms & (np.arange(len(terms)) % 2 == 0)
    chosen = p_terms if p_terms.any() else terms
    off_s = np.abs(values - np.quantile(values[chosen], 0.5, method="lower"))
    chosen = chosen & (off_s <= _GROSS * np.median(off_s[chosen]))
    return np.asarray(chosen / chosen.sum())
