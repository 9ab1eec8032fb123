"""Bent rays against closed forms, and their derivatives against finite differences."""

import numpy as np
import pytest

from hypocentre.joint.earth.bending import Ray
from hypocentre.joint.earth.medium import Axes, axis_of, medium_of
from hypocentre.joint.earth.rays import bend_rays, straight

ACROSS = axis_of(-60.0, 4.0, np.arange(31))
AXES = Axes(ACROSS, ACROSS, axis_of(0.0, 2.0, np.arange(16)), axis_of(0.0, 0.25, np.arange(121)))
X_KM, Y_KM, Z_KM = np.meshgrid(*(axis.nodes_km for axis in AXES[:3]), indexing="ij")
DEPTHS_KM = AXES.profile.nodes_km
FOCI_KM = np.array([[0, 0, 8.0], [5, -3, 3.0], [-20, 10, 12.0], [10, 10, 6.0]])
SENSORS_KM = np.array([[30, 5, 0.0], [-25, 20, 0.0], [15, -10, 0.0], [10, 10, 0.0]])


def medium(speeds_km_s, factor=1.0):
    profile, factor = 1 / (speeds_km_s + 0 * DEPTHS_KM), factor + 0 * X_KM
    return medium_of(AXES, np.array([profile] * 2), np.array([factor] * 2))


def bent(earth, foci_km=FOCI_KM, sensors_km=SENSORS_KM):
    rays = Ray.zeros(len(foci_km))
    rays["focus_km"], rays["sensor_km"], rays["bends"] = foci_km, sensors_km, True
    return bend_rays(earth, earth, AXES, rays, straight(len(rays)), True, 1)


def in_gradient_s(gradient, foci_km):
    """T = arccosh(1 + g² r² / 2 v v′) / g, for v = 5 + g · x."""
    ends_km_s = (5 + foci_km @ gradient) * (5 + SENSORS_KM @ gradient)
    squares = gradient @ gradient * ((foci_km - SENSORS_KM) ** 2).sum(axis=1)
    return np.arccosh(1 + squares / (2 * ends_km_s)) / np.linalg.norm(gradient)


@pytest.mark.parametrize(
    ("gradient", "earth"),
    [
        ([0, 0, 0.1], medium(5 + 0.1 * DEPTHS_KM)),
        ([0.02, -0.03, 0.06], medium(5.0, 1 + (0.02 * X_KM - 0.03 * Y_KM + 0.06 * Z_KM) / 5)),
    ],
)
def test_times_and_slopes_in_a_linear_gradient(gradient, earth):
    gradient, found = np.array(gradient), bent(earth)
    np.testing.assert_allclose(found.times_s, in_gradient_s(gradient, FOCI_KM), rtol=2e-4)
    for axis, step_km in enumerate(1e-4 * np.eye(3)):
        change_s = in_gradient_s(gradient, FOCI_KM + step_km) - in_gradient_s(gradient, FOCI_KM)
        np.testing.assert_allclose(found.slopes_s_km[:, axis], change_s / 1e-4, atol=1e-3)


def test_a_head_wave_is_found_though_the_direct_ray_is_a_minimum_too():
    earth = medium(np.interp(DEPTHS_KM, [11.75, 12.25], [5.0, 8.0]))
    (time_s,) = bent(earth, [[-45, 0, 4.0]], [[45, 0, 0.0]]).times_s
    assert time_s == pytest.approx(90 / 8 + (24 - 4) * np.sqrt(1 / 5**2 - 1 / 8**2), rel=0.005)


def test_derivatives_by_the_nodes_foretell_a_small_change():
    speeds_km_s = 5 + 0.1 * DEPTHS_KM
    volume, profile = 0.001 * np.sin(X_KM / 9 + Z_KM / 5), 0.001 * np.cos(DEPTHS_KM / 4)
    before = bent(medium(speeds_km_s))
    after = bent(medium(speeds_km_s / (1 + profile), 1 / (1 + volume)))
    changes = np.tile(np.append(volume, profile), 2)
    np.testing.assert_allclose(
        before.derivatives_s @ changes, after.times_s - before.times_s, atol=1.5e-4
    )
