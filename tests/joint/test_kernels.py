import numpy as np
import pytest
from scipy import sparse

from hypocentre.jit.wide_rows import LANES
from hypocentre.joint import products
from hypocentre.joint.integrals import MOST_NODES, MOST_STEPS, Ray, integrate
from hypocentre.joint.lanes import new_table


def table(count, seed=0):
    return np.random.default_rng(seed).standard_normal((count, LANES), np.float32)


def test_products_are_those_of_the_matrix():
    dense = np.random.default_rng(1).standard_normal((9, 7), np.float32).clip(0)
    matrix, out, back = sparse.csr_array(dense), new_table(9), new_table(7)
    products.multiply(matrix.indptr, matrix.indices, matrix.data, table(7), out)
    products.multiply_back(matrix.indptr, matrix.indices, matrix.data, table(9), back)
    assert np.allclose(out, dense @ table(7), atol=1e-5)
    assert np.allclose(back, dense.T @ table(9), atol=1e-5)


def test_a_pick_and_a_pair_weigh_as_their_normal_equations():
    equations = products.Equation.zeros(2)
    equations[:] = [(0, products.NO_PATH, 2.0), (0, 1, 3.0)]
    design = np.zeros((2, 12))
    design[0, 0], design[1, [0, 1, 2 + 4, 2 + 9]] = 1, [1, -1, 1, -1]
    x, out = table(12), new_table(12)
    products.weigh(equations, np.int32([0, 1]), x[:2], x[2:], out[:2], out[2:])
    assert np.allclose(out, design.T @ np.diag([2, 3]) @ design @ x, atol=1e-5)


def integrated(step_km):
    """The times at the depths of a grid's nodes, of a ray that sags 2 km below its chord."""
    rays, starts = Ray.zeros(1), np.zeros(2, np.int32)
    rays[0] = ((0.3, 0.1, 6.0), (12.0, 0.0, 0.0), (0.0, 0.0, 8.0), 12.0, 3.0)
    nodes, times_s = np.zeros(MOST_NODES, np.int64), np.zeros(MOST_NODES, np.float32)
    integrate(rays, 2.0, 2.0, step_km, starts, nodes, times_s)
    return 2.0 * (nodes[: starts[1]] % 2**20), times_s[: starts[1]]


def test_a_ray_integrates_a_linear_field():
    depths_km, times_s = integrated(0.7)
    assert times_s.sum() == pytest.approx(3.0)
    assert depths_km @ times_s == pytest.approx(3.0 * (6 + 8 / 6), rel=1e-3)


def test_a_ray_is_followed_only_so_far():
    assert integrated(0.1)[1].sum() == pytest.approx(3.0 * MOST_STEPS * 0.1 / 12)
