"""Samples of the non-linear posterior, by differential-evolution Metropolis (ter Braak 2006).

The likelihood is Gaussian with the solution's own weights and correlations, and the prior is flat
within the depth bounds. Chains step along differences between other chains, so they follow curved
and split distributions without tuning. Each sample is then moved by a draw of the model error that
the residuals do not show, by which the error bars are widened too.
"""

import math
import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.jit import Rows, entry, kernel
from hypocentre.jit.lanes import Stored, leading, striped
from hypocentre.location.batch import Batch, Job
from hypocentre.location.origins import COVARIANCES, focus_columns
from hypocentre.location.result import Locations
from hypocentre.location.solver import records
from hypocentre.location.solver.equations import evaluate, n_vanished
from hypocentre.location.solver.geometry import focus_in, moved, store
from hypocentre.location.solver.ground import terrain_km
from hypocentre.location.solver.noise.normal import misfit_at
from hypocentre.location.solver.records import DEPTH, EAST, NORTH, TIME, Focus, Origin, Place
from hypocentre.location.solver.state import Problem, Workspace
from hypocentre.location.solving import Solved, solve_batch
from hypocentre.traveltime.arrival import Packed

_CHAINS = 100
_BURN_IN = 150
_THINNING = 12
# The cost of a used pick whose phase does not exist at a point: that of a 5-sigma residual.
_NO_ARRIVAL = 25.0


def with_posterior(locations: Locations, batch: Batch, job: Job) -> Locations:
    """Add the samples, and to each origin their covariance as `posterior_cov_*`."""
    count = job.settings.posterior_samples
    located = np.flatnonzero(locations.origins["status"] == "located")
    samples = np.empty((len(located), count, 9))
    covariances = np.full((len(batch.events), 4, 4), np.nan)
    for own, event in zip(samples, located.tolist(), strict=True):
        # Seeded by the event's own picks, so that its samples do not depend on its neighbours.
        times = batch.picks["time_s"][batch.offsets[event] : batch.offsets[event + 1]]
        rng = np.random.default_rng([job.settings.seed, zlib.crc32(times.tobytes())])
        own[:] = _sample(solve_batch(batch, job, event), batch.packed, count, rng)
        covariances[event] = np.cov(own[:, 5:].T, bias=True)
    rows, events = samples.reshape(-1, 9), np.repeat(located, count)
    posterior = pd.DataFrame(
        {
            "event": batch.events[events],
            **focus_columns(rows[:, :5].copy().view(Place.dtype)[:, 0], batch, events),
            "east_km": rows[:, 5 + EAST],
            "north_km": rows[:, 5 + NORTH],
        }
    )
    summary = {f"posterior_{name}": covariances[:, i, j] for name, (i, j) in COVARIANCES.items()}
    return replace(locations, origins=locations.origins.assign(**summary), posterior=posterior)


def _sample(solved: Solved, model: Packed, count: int, rng: np.random.Generator) -> Floats:
    """Rows of a focus, then its offset from the solution in each unknown."""
    origin = solved.origins[0]
    level = solved.states[0].noise.pick
    scale = level.wanted / level.value

    def assess(offsets: Floats) -> tuple[Floats, Floats]:
        foci, misfits = Place.zeros(len(offsets)), np.empty(len(offsets))
        _misfits(model, solved.readings, solved.states, solved.origins, offsets, foci, misfits)
        return foci.view(np.float64).reshape(-1, 5), misfits / scale

    offsets = _dispersed(origin, rng)
    misfits = assess(offsets)[1]
    kept = []
    for step in range(_BURN_IN + _THINNING * -(-count // _CHAINS)):
        _advance(offsets, misfits, lambda each: assess(each)[1], rng)
        if step >= _BURN_IN and (step - _BURN_IN) % _THINNING == _THINNING - 1:
            kept.append(offsets.copy())
    chosen = np.concatenate(kept)[:count]
    unseen = solved.states[0].profile.unseen
    values, vectors = np.linalg.eigh(unseen)
    chosen += rng.standard_normal(chosen.shape) * np.sqrt(values.clip(0)) @ vectors.T
    chosen *= np.diag(origin.covariance) > 0
    top_km, bottom_km = (km - origin.focus.depth_km for km in (origin.top_km, origin.bottom_km))
    chosen[:, DEPTH] = np.minimum(top_km + np.abs(chosen[:, DEPTH] - top_km), bottom_km)
    return np.hstack([assess(chosen)[0], chosen])


def _dispersed(origin: Origin, rng: np.random.Generator) -> Floats:
    """Starting points from the error bars, half of them about any other solution."""
    offsets = rng.multivariate_normal(
        np.zeros(4), origin.covariance, _CHAINS, check_valid="ignore", method="eigh"
    )
    offsets *= np.diag(origin.covariance) > 0
    if origin.flag_bits & records.AMBIGUOUS:
        offsets[::2] += origin.to_alternative
    top_km, bottom_km = (km - origin.focus.depth_km for km in (origin.top_km, origin.bottom_km))
    outside = (offsets[:, DEPTH] < top_km) | (offsets[:, DEPTH] > bottom_km)
    offsets[outside] *= -1
    offsets[:, DEPTH] = offsets[:, DEPTH].clip(top_km, bottom_km)
    return offsets


def _advance(
    offsets: Floats, misfits: Floats, misfit: Callable[[Floats], Floats], rng: np.random.Generator
) -> None:
    """Move each half of the chains in turn, along differences within the other half."""
    half = _CHAINS // 2
    for moving, others in ((slice(half), slice(half, None)), (slice(half, None), slice(half))):
        first, second = offsets[others][rng.integers(half, size=(2, half))]
        # A whole difference can jump between modes; short steps serve narrow ones.
        size = rng.choice([1.0, 0.8, 0.6, 0.2], half) * (1 + 0.01 * rng.standard_normal(half))
        trial = offsets[moving] + size[:, None] * (first - second)
        trial_misfits = misfit(trial)
        accepted = trial_misfits - 2 * rng.standard_exponential(half) < misfits[moving]
        offsets[moving][accepted] = trial[accepted]
        misfits[moving][accepted] = trial_misfits[accepted]


@kernel
def _top_km(problem: Problem, origin: Origin, focus: Focus) -> float:
    """The solution's own ceiling, or the given ground where a sample lies."""
    height_km = terrain_km(problem.terrain, focus)
    if math.isnan(height_km):
        return origin.top_km
    return min(max(-height_km, problem.given_top_km), origin.bottom_km)


@entry
def _misfits(
    model: Packed,
    stored: Stored,
    states: Rows[Workspace],
    origins: Rows[Origin],
    offsets: Floats,
    foci: Rows[Place],
    misfits: Floats,
) -> None:
    """The focus and Σ w r² at each offset from the solution; infinite outside the depth bounds."""
    origin, readings = origins[0], leading(striped(stored), states[0].problem.n_readings)
    best = focus_in(origin.focus)
    for index, offset in enumerate(offsets):
        depth_km = best.depth_km + offset[DEPTH]
        focus = moved(best, offset[EAST], offset[NORTH], offset[TIME], depth_km)
        top_km = _top_km(states[0].problem, origin, focus)
        store(focus, foci[index])
        foci[index].depth_km = max(depth_km, top_km)
        evaluate(model, readings, states[0].problem, focus)
        within = top_km - 1e-9 <= depth_km <= origin.bottom_km + 1e-9
        misfits[index] = misfit_at(readings, states[0].noise) if within else math.inf
        misfits[index] += _NO_ARRIVAL * n_vanished(readings)
