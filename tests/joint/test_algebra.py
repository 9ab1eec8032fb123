import numpy as np
import pytest
from scipy import sparse

from hypocentre.jit.wide_rows import LANES
from hypocentre.joint.algebra import conjugate_gradients
from hypocentre.joint.algebra.operators import Operator, new_table
from hypocentre.joint.earth.nodes import axes_for
from hypocentre.joint.earth.prior import EarthPrior


def table(count, seed=0):
    return np.random.default_rng(seed).standard_normal((count, LANES), np.float32)


@pytest.mark.parametrize("workers", [1, 3])
def test_products_are_those_of_the_matrix(workers):
    dense = np.random.default_rng(1).standard_normal((900, 400), np.float32).clip(0)
    operator = Operator(sparse.csr_array(dense), workers)
    np.testing.assert_allclose(operator @ table(400), dense @ table(400), atol=1e-3)
    np.testing.assert_allclose(operator.transposed @ table(900), dense.T @ table(900), atol=1e-3)


def test_sixteen_problems_that_share_a_search_need_a_sixteenth_of_the_steps():
    rotation = np.linalg.qr(np.random.default_rng(2).standard_normal((96, 96)))[0]
    matrix = (rotation * np.geomspace(1, 300, 96) @ rotation.T).astype(np.float32)
    found = conjugate_gradients.solve(matrix.__matmul__, np.copy, table(96), 8, 0.0)
    np.testing.assert_allclose(found, np.linalg.solve(matrix, table(96)), atol=2e-3)


def test_the_priors_two_maps_are_transposes():
    ends_km = np.random.default_rng(3).uniform([-20, -20, 0], [20, 20, 10], (2, 3000, 3))
    axes = axes_for(*ends_km, 20.0)
    prior = EarthPrior(axes, np.sin(axes.profile.nodes_km), 0.0, 20.0, 0.02)
    coefficients, nodes = table(prior.count), table(2 * (prior.n_volume + prior.n_profile), 1)
    forth = (prior.at_nodes(coefficients).reshape(nodes.shape) * nodes).sum(axis=0)
    prior.from_nodes(nodes, back := new_table(prior.count))
    np.testing.assert_allclose((back * coefficients).sum(axis=0), forth, rtol=1e-3, atol=0.1)
