"""One Gauss-Newton iteration: trace, weigh, solve, update.

Beside the real problem run simulations of it, each with an Earth drawn from the prior and with the
noise that the residuals show (randomise-then-optimise; Bardsley and others 2014). Their errors
are samples of the errors of the real solution.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hypocentre.arrays import Floats, Mask
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint.depth_limits import depth_limits_km
from hypocentre.joint.frame import Frame
from hypocentre.joint.problem import DEPTH, OFFSET, TIME, UNKNOWNS, Problem
from hypocentre.joint.state import Corrections, State
from hypocentre.joint.step.equations import Design, Equations, linearise
from hypocentre.joint.step.noise import INFLATION, Noise, weigh
from hypocentre.joint.step.sizes import learnt_offset_size_s, learnt_sizes
from hypocentre.joint.step.system import RightSide, System
from hypocentre.joint.times.tracing import Traced

# Beyond these the derivatives have changed too much to be trusted: a focus's move beside the
# others', in typical paths, and a relative change of slowness.
_LONGEST_MOVE, _LARGEST_CHANGE = 1 / 6, 0.3


class Fit(NamedTuple):
    """The equations at some state, and their weights."""

    equations: Equations
    noise: Noise


def fit_at(design: Design, state: State, traced: Traced, active: Mask) -> Fit:
    """The equations along some rays, and their weights."""
    equations = linearise(design, state, traced)
    return Fit(equations, weigh(design.problem, equations, state.leverage, active))


def iterate(design: Design, state: State, fit: Fit, frame: Frame, most_steps: int) -> State:
    """Solve and update: the state after a step of the foci, the fields and their sizes."""
    problem, (equations, noise) = design.problem, fit
    limits_km = depth_limits_km(problem, state.shifts) - problem.events.start[:, DEPTH, None]
    held = _held_depths(design, state, fit, limits_km)
    precision = prior_precision(problem, state)
    system = System(design, equations, state.corrections, noise.weights, precision, held, frame)
    moves, changes = system.solve(_right_side(system, state, fit), state.damping, most_steps)

    # Where the whole catalogue swings to and fro, shorter steps are taken.
    common_km = np.median(moves[:, :TIME, 0], axis=0)
    swings = (
        state.unrest < 1 and common_km @ state.common_km < -0.5 * state.common_km @ state.common_km
    )
    relaxation = max(state.relaxation / 2, 1 / 8) if swings else min(1.5 * state.relaxation, 1.0)
    trusted = min(_trusted_part(state.corrections, changes), relaxation)
    moves[..., 0] *= trusted
    changes[:, 0] *= trusted
    foci, move_km, damping = _moved(problem, state, moves, limits_km)
    coefficients = state.corrections.coefficients + changes
    sizes = learnt_sizes(state.corrections, coefficients)
    offset_size_s = _offset_size_s(design, state, foci, noise)
    return replace(
        state,
        foci=foci,
        corrections=state.corrections.with_estimate(coefficients, *sizes),
        offset_size_s=offset_size_s,
        leverage=_leverage(system, noise, state.corrections, coefficients),
        shapes=equations.traced.shapes,
        move_km=move_km,
        damping=damping,
        common_km=common_km,
        relaxation=relaxation,
        unrest=_unrest(system, state.foci, foci),
    )


def _unrest(system: System, before: Floats, foci: Floats) -> float:
    """The median move beside the others', in the foci's own errors; or, if that is more, the move
    that they share, in their whole errors.
    """
    events = np.unique(np.array(system.design.problem.ends)[:, system.weights > 0])
    if not len(events):
        return 0.0
    moves_km, own = (foci - before)[events, :TIME, 0], system.covariances[events, :TIME, :TIME]
    common_km = np.median(moves_km, axis=0)
    moves_km = (moves_km - common_km)[..., None]
    squares = (moves_km * np.linalg.solve(own, moves_km)).sum(axis=1)
    whole_km2 = own.diagonal(axis1=1, axis2=2) + (foci[events, :TIME, 1:] ** 2).mean(axis=2)
    shared = (common_km**2 / np.median(whole_km2, axis=0)).sum()
    return float(np.sqrt(max(np.median(squares), shared) / TIME))


def prior_precision(problem: Problem, state: State) -> Floats:
    """The inverse prior variances of the events' unknowns."""
    precision = problem.events.prior_precision.copy()
    precision[:, OFFSET] = state.offset_size_s**-2
    return precision


def simulated_errors(system: System, state: State, equations: Equations) -> Table:
    """What the simulations' errors, of the foci and of the fields, add to each datum."""
    foci = state.foci.reshape(-1, LANES).astype(np.float32)
    foci[:, 0] = 0
    readings = system.design.to_readings @ equations.time_errors_s
    return system.design.to_data @ system.by_foci.add_product(foci, readings)


def _right_side(system: System, state: State, fit: Fit) -> RightSide:
    """Weight × (observed − predicted). A simulation observes its noise, since its truth is zero."""
    design, corrections, weights = system.design, state.corrections, fit.noise.weights
    data = design.noise_draws * np.sqrt(INFLATION * weights, dtype=np.float32)[:, None]
    data -= weights.astype(np.float32)[:, None] * simulated_errors(system, state, fit.equations)
    data[:, 0] = weights * fit.equations.residuals
    precision = system.precision[..., None]
    foci = precision * (design.start_errors - state.foci) + system.frame_pull(state.foci)
    foci += np.sqrt(precision) * design.prior_draws.reshape(foci.shape)
    scaled = corrections.draws - corrections.coefficients / corrections.deviations
    return RightSide(data, foci, np.asarray(scaled / corrections.deviations, np.float32))


def _held_depths(design: Design, state: State, fit: Fit, limits_km: Floats) -> Mask:
    """The depths that are fixed, or on a limit against which the weighted residuals pull."""
    pulls = design.to_data.transposed.matrix @ (fit.noise.weights * fit.equations.residuals)
    event, count = design.problem.readings.event, design.problem.n_events
    down = np.bincount(event, pulls * fit.equations.slopes[:, DEPTH], count)
    (top_km, bottom_km), depth_km = limits_km.T, state.shifts[:, DEPTH]
    above, below = depth_km < top_km + 1e-9, depth_km > bottom_km - 1e-9
    return np.asarray((above & (down <= 0)) | (below & (down >= 0)))


def _trusted_part(corrections: Corrections, changes: Table) -> float:
    if corrections.earth is None or corrections.n_held:
        return 1.0
    nodes = corrections.earth.prior.at_nodes(changes[: corrections.n_earth])[..., 0]
    largest = max(np.quantile(np.abs(part), 0.999) for part in corrections.earth.parts(nodes))
    return float(_LARGEST_CHANGE / max(largest, _LARGEST_CHANGE))


def _moved(
    problem: Problem, state: State, moves: Floats, limits_km: Floats
) -> tuple[Floats, Floats, Floats]:
    """The new foci, with long moves shortened; their moves beside the rest; and their damping."""
    common = np.median(moves[..., 0], axis=0) * ~problem.events.known[:, None]
    own = moves[..., 0] - common
    lengths = np.linalg.norm(own[:, :TIME], axis=1) / (_LONGEST_MOVE * problem.range_km)
    foci = state.foci + moves
    foci[..., 0] = state.shifts + common + own / np.maximum(lengths, 1.0)[:, None]
    foci[:, DEPTH, 0] = foci[:, DEPTH, 0].clip(*limits_km.T)
    # An event that swings to and fro is held back more and more.
    move_km = own[:, :TIME] / np.maximum(lengths, 1.0)[:, None]
    swings = (move_km * state.move_km).sum(axis=1) < -0.5 * (state.move_km**2).sum(axis=1)
    return foci, move_km, np.where(swings, 2 * state.damping + 1, state.damping / 2)


def _offset_size_s(design: Design, state: State, foci: Floats, noise: Noise) -> float:
    problem = design.problem
    pairs = np.flatnonzero(problem.data.is_pair & (noise.weights > 0))
    if not len(pairs):
        return state.offset_size_s
    linked = np.unique(np.array(problem.ends)[:, pairs])
    draws = design.prior_draws[UNKNOWNS * linked + OFFSET]
    size_s = learnt_offset_size_s(foci[linked, OFFSET], draws, state.offset_size_s)
    # A waveform's origin time is no better known than the waveforms are aligned.
    return max(size_s, float(np.median(noise.sigma[pairs])))


def _leverage(system: System, noise: Noise, before: Corrections, coefficients: Table) -> Floats:
    """That of each datum on its own events, and an even share of that on the fields."""
    design, slopes = system.design, system.slopes
    turned = np.einsum("rij,rj->ri", system.covariances[design.problem.readings.event], slopes)
    own = system.weights * (abs(design.to_data.matrix) @ np.einsum("ri,ri->r", turned, slopes))
    # Pairs that share a waveform's error were weighted as one, and are fitted as one.
    own = np.minimum(own / np.maximum(noise.precision * noise.sigma**2, 1e-30), 1.0)
    estimates = (coefficients / before.deviations - before.draws)[before.n_held :, 1:]
    measured = float(np.einsum("il,il->", estimates, estimates)) / (LANES - 1)
    spare = ((1 - own) * (system.weights > 0)).sum()
    return np.asarray(own + (1 - own) * min(measured / max(spare, 1.0), 0.9))
