import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hypocentre import (
    Crust,
    HypocentreWarning,
    InputError,
    LinearLaw,
    PowerLaw,
    fit_curves,
    turning_depth,
    turning_points,
)


def velocities(*nodes):
    return pd.DataFrame(nodes, columns=["depth_km", "vp_km_s"])


def test_in_a_uniform_sphere_the_ray_is_a_chord():
    p = 6371 / 8 * np.cos(np.radians(20 / 2))
    law = PowerLaw(velocity_km_s=8, exponent=0, top_km=0)
    ray = turning_depth(p, law=law, ray_parameter_error_s_rad=2).rays.iloc[0]
    assert ray["depth_km"] == approx(6371 * (1 - np.cos(np.radians(10))))
    assert ray["depth_error_km"] == approx(2 * 8)


def test_a_table_is_linear_between_its_rows():
    line = LinearLaw(velocity_km_s=7, gradient_per_s=0.005)
    expected_km = (6371 - 7 * 700) / (1 + 0.005 * 700)
    for law in (line, velocities((0, 7), (600, 10))):
        ray = turning_depth(700, law=law).rays.iloc[0]
        assert ray["depth_km"] == approx(expected_km)
        assert np.isnan(ray["depth_error_km"])


def test_no_ray_turns_in_a_low_velocity_zone_and_some_reflect_at_a_jump():
    law = velocities((0, 8), (100, 8), (100, 7), (200, 7), (200, 9), (900, 9))
    rays = turning_depth([6321 / 8, 6270 / 8, 5871 / 9], law=law).rays
    assert list(rays["depth_km"]) == approx([50, 200, 500])


def test_a_whole_earth_table_ends_at_the_core():
    law = velocities((0, 8), (2891, 13.7), (2891, 8), (6371, 11))
    assert "goes below 2891 km" in turning_depth(100, law=law).rays["reason"][0]


def test_rays_outside_the_law_or_the_curve_fail_with_a_reason():
    rays = turning_depth([900, 709, 12.4]).rays
    assert list(rays["status"]) == ["failed", "located", "failed"]
    assert "turns above 33 km" in rays["reason"][0]
    assert "s/deg" in rays["reason"][2]
    assert turning_points("sicily-1959", 45).rays["reason"][0] == "the curve covers only 0.5-30.5°"
    assert (
        "cannot reach the focus"
        in turning_points("sicily-1959", 1, crust=Crust(thickness_km=10)).rays["reason"][0]
    )


def test_errors_of_a_fitted_curve_cover_the_true_depth():
    rng, origin = np.random.default_rng(4), pd.Timestamp("2000-01-01T00:00Z")
    distance_deg, misses = np.linspace(1, 20, 60), []
    chord_s = 2 * 6371 / 8 * np.sin(np.radians(distance_deg / 2))
    for _ in range(30):
        time = origin + pd.to_timedelta(chord_s + rng.normal(0, 0.1, 60), "s")
        picks = pd.DataFrame(
            {"event": "e", "station": "A", "phase": "P", "time": time, "distance_deg": distance_deg}
        )
        model = fit_curves(picks, origin_time=origin, degree=3).model()
        ray = turning_points(model, 14, law=velocities((0, 8), (900, 8))).rays.iloc[0]
        true_km = 6371 * (1 - np.cos(np.radians(7)))
        misses.append((ray["depth_km"] - true_km) / ray["depth_error_km"])
    assert np.sqrt(np.mean(np.square(misses))) == approx(1, abs=0.35)


def test_warnings():
    with pytest.warns(HypocentreWarning, match="slope rises at 28°"):
        turning_points("sicily-1959", [10, 28])
    with pytest.warns(HypocentreWarning, match="using the one for 45 km"):
        assert turning_points("sicily-1974", 10, depth_km=44).curve.depth_km == 45


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: turning_depth(-1), "positive"),
        (lambda: turning_depth(700, law="cubic"), "'power', 'linear'"),
        (lambda: turning_depth(700, law=velocities((0, 8))), "two depths"),
        (lambda: turning_depth(700, law=velocities((9, 8), (0, 8))), "downwards"),
        (lambda: turning_depth(700, law=velocities((0, 8000), (9, 9000))), "at most 20"),
        (lambda: turning_points("calabria-1947"), "--phase: Pn, Sn, Pb, Sb"),
        (lambda: turning_points("calabria-1947", phase="Sn"), "for P waves"),
        (lambda: turning_points("sicily-1974"), "--depth: 5, 17.5, 30"),
        (lambda: turning_points("sicily-1959", branch=3), "from 1 to 2"),
        (lambda: PowerLaw(exponent=1), "exponent"),
        (lambda: Crust(radius_km=6371000), "radius"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
