"""The equations of condition at the present foci and speeds.

A pick gives  r = ∇T · δfocus + δH + Σ t δln u + δterm,  where t is the time that its ray spends
near a node of slowness u. A differential time gives the difference of two such equations.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hypocentre import geodesy
from hypocentre.arrays import Floats, Indices
from hypocentre.jit.wide_rows import LANES, Table
from hypocentre.joint.algebra.operators import Operator, compressed_rows, new_table, normal_draws
from hypocentre.joint.problem import (
    BEARINGS,
    DEPTH,
    EAST,
    NONE,
    NORTH,
    OFFSET,
    TIME,
    UNKNOWNS,
    Problem,
)
from hypocentre.joint.state import State
from hypocentre.joint.times.tracing import Effort, Traced, Tracer, make_tracer, trace_paths


@dataclass(frozen=True)
class Design:
    """What stays the same through all the iterations of a problem.

    Attributes
    ----------
    to_readings, to_data
        The readings from the paths' times, and the data from the readings.
    noise_draws, prior_draws
        The simulations' noise in the data, and in the starts, in standard deviations.
    """

    problem: Problem
    tracer: Tracer
    to_readings: Operator
    to_data: Operator
    noise_draws: Table
    prior_draws: Table

    @cached_property
    def start_errors(self) -> Floats:
        """The simulated errors that the starts share, by event, unknown and lane."""
        errors = np.zeros((self.problem.n_events, UNKNOWNS, LANES))
        draws = normal_draws(TIME, [2])
        # So few draws are made to have exactly the covariance that is meant.
        draws = np.linalg.solve(np.linalg.cholesky(draws @ draws.T / (LANES - 1)), draws)
        errors[:, :TIME] = self.problem.events.start_error_km @ draws
        return errors


def make_design(problem: Problem) -> Design:
    """The design of a problem."""
    readings, data, workers = problem.readings, problem.data, problem.workers
    return Design(
        problem,
        make_tracer(problem),
        Operator(
            _differences(readings.path, readings.reference, len(problem.paths.event)), workers
        ),
        Operator(_differences(data.first, data.second, len(readings.event)), workers),
        normal_draws(len(data.first), [3]),
        normal_draws(problem.n_events * UNKNOWNS, [4]),
    )


def _differences(first: Indices, second: Indices, width: int) -> sparse.csr_array:
    columns = np.column_stack([first, second])
    there = columns != NONE
    signs = np.broadcast_to(np.array([1, -1], np.float32), columns.shape)
    return compressed_rows(signs[there], columns[there], np.append(0, there.sum(1).cumsum()), width)


@dataclass(frozen=True)
class Equations:
    """The residuals, and their derivatives.

    Attributes
    ----------
    times_s
        Of each path, with its station's terms.
    slopes
        Of each reading, by its event's unknowns.
    by_nodes, by_terms
        Of each path, by the relative slowness at the nodes and by the stations' coefficients.
    time_errors_s
        The simulated errors of the paths' times, at given foci.
    """

    traced: Traced
    points_km: Floats
    times_s: Floats
    residuals: Floats
    slopes: Floats
    by_nodes: Operator
    by_terms: Operator
    time_errors_s: Table


def trace_rays(design: Design, state: State, effort: Effort) -> Traced:
    """The paths at the present foci and speeds."""
    corrections = state.corrections
    nodes = corrections.nodes[..., 0]
    return trace_paths(
        design.problem, design.tracer, corrections.earth, nodes, state.shifts, state.shapes, effort
    )


def linearise(design: Design, state: State, traced: Traced) -> Equations:
    """Compare what the rays and the stations' terms predict with the data."""
    problem, corrections, shifts = design.problem, state.corrections, state.shifts
    points_km = problem.points_km(shifts)
    columns = [each.columns(problem, points_km, traced) for each in corrections.at_stations]
    terms = sparse.hstack([sparse.csr_array((len(traced.times_s), 0)), *columns], format="csr")
    by_nodes, by_terms = (Operator(each, problem.workers) for each in (traced.derivatives_s, terms))

    of_stations = corrections.coefficients[corrections.n_earth :]
    times_s = traced.times_s + terms @ of_stations[:, 0].astype(float)
    errors_s = by_nodes.add_product(corrections.nodes.reshape(-1, LANES), new_table(len(times_s)))
    by_terms.add_product(of_stations, errors_s)[:, 0] = 0

    values, slopes = _readings(design, shifts, times_s, traced.slopes_s_km)
    residuals = problem.data.observed - design.to_data.matrix @ values
    turned, period = problem.data.group == BEARINGS, problem.bearing_period
    residuals[turned] = (residuals[turned] + period / 2) % period - period / 2
    return Equations(traced, points_km, times_s, residuals, slopes, by_nodes, by_terms, errors_s)


def _readings(
    design: Design, shifts: Floats, times_s: Floats, slopes_s_km: Floats
) -> tuple[Floats, Floats]:
    """The predicted value of each reading, and its slopes by its event's unknowns."""
    problem, to_readings = design.problem, design.to_readings.matrix
    readings = problem.readings
    slopes = np.zeros((len(readings.event), UNKNOWNS))
    slopes[:, :TIME] = to_readings @ slopes_s_km
    slopes[:, TIME] = (readings.path != NONE) & (readings.reference == NONE)
    slopes[:, OFFSET] = readings.correlated
    values = to_readings @ times_s + (slopes[:, TIME:] * shifts[readings.event, TIME:]).sum(axis=1)
    if len(bearings := np.flatnonzero(readings.path == NONE)):
        sensors = problem.job.stations[["latitude", "longitude"]].to_numpy()[
            readings.site[bearings]
        ]
        epicentres = problem.places(shifts)[readings.event[bearings], :DEPTH]
        away_km, back_deg = geodesy.distance_azimuth(*sensors.T, *epicentres.T)
        forth = np.radians(geodesy.distance_azimuth(*epicentres.T, *sensors.T)[1])
        radius_km = geodesy.MEAN_RADIUS_KM * np.sin(away_km / geodesy.MEAN_RADIUS_KM)
        per_km = 1 / np.maximum(radius_km, 1e-2 * problem.range_km)
        values[bearings] = np.radians(back_deg)
        slopes[bearings, EAST], slopes[bearings, NORTH] = (
            -np.cos(forth) * per_km,
            np.sin(forth) * per_km,
        )
    return values, slopes
