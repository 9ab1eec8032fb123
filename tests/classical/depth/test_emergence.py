import numpy as np
import pandas as pd
import pytest

from hypocentre import InputError, emergence_depth, emergence_table

FIRENZE = {"amplitudes": (4.09, 4.64, 6.72), "vp_km_s": 5.46, "vs_km_s": 3.01}


def angle_deg(distance_km, depth_km, **crust):
    return emergence_table([distance_km], [depth_km], **crust)["angle_deg"].item()


def test_published_angles(root):
    published = pd.read_csv(root / "tests/papers/difilippo_emergence_angles.csv")
    keys = ["distance_km", "depth_km"]
    both = published.query("usable == 1").merge(
        emergence_table().astype(dict.fromkeys(keys, int)), on=keys
    )
    assert len(both) == 47
    assert both["angle_deg_y"].tolist() == pytest.approx(both["angle_deg_x"].tolist(), abs=0.03)


def test_published_pg_limits(root):
    published = pd.read_csv(root / "tests/papers/difilippo_pg_limits.csv")
    limits_km = emergence_table([100], published["depth_km"].tolist())["pg_limit_km"]
    assert limits_km.tolist() == pytest.approx(published["limit_km"].tolist(), abs=0.3)


def test_firenze():
    result = emergence_depth(217.346, **FIRENZE)
    assert result.details["apparent_angle_deg"].item() == pytest.approx(26.6036, abs=0.001)
    assert result.details["angle_deg"].item() == pytest.approx(17.6110, abs=0.001)
    assert result.depths["depth_km"].item() == pytest.approx(5.78, abs=0.1)


def test_polarity_and_unit_do_not_matter():
    flipped = FIRENZE | {"amplitudes": (-4090, 4640, -6720)}
    assert emergence_depth(217.346, **flipped).depths["depth_km"].item() == pytest.approx(
        5.78, abs=0.1
    )


def test_an_error_in_vs_counts():
    exact = {"amplitude_error_pct": 0, "distance_error_km": 0}
    result = emergence_depth(217.346, **FIRENZE, **exact, vs_error_km_s=0.005)
    assert result.depths["depth_error_km"].item() == pytest.approx(1.1, abs=0.1)


def test_without_a_gradient_the_ray_is_a_chord():
    radius_km, theta = 6371 - 20, 100 / 6371
    chord_deg = np.degrees(np.arctan2(6371 - radius_km * np.cos(theta), radius_km * np.sin(theta)))
    result = emergence_depth(100, angle_deg=chord_deg, gradient=0)
    assert result.depths["depth_km"].item() == pytest.approx(20, abs=1e-4)


@pytest.mark.parametrize("distance_km", [1, 25, 150, 380])
@pytest.mark.parametrize("depth_km", [0, 0.5, 12])
def test_depth_inverts_the_angle(distance_km, depth_km):
    result = emergence_depth(distance_km, angle_deg=angle_deg(distance_km, depth_km))
    assert result.depths["depth_km"].item() == pytest.approx(depth_km, abs=1e-3)


@pytest.mark.parametrize("reading", ["angle", "amplitudes"])
def test_errors_cover_the_truth(reading):
    random, true_deg = np.random.default_rng(0), angle_deg(30, 18)
    apparent = np.arcsin(1 - 2 * (np.cos(np.radians(true_deg)) / 1.75) ** 2)
    motion = np.array([np.tan(apparent), 0.6, 0.8])
    covered = []
    for _ in range(300):
        if reading == "angle":
            given = {"angle_deg": random.normal(true_deg, 1)}
        else:
            given = {"amplitudes": random.normal(motion, 0.05 * motion), "vp_km_s": 7, "vs_km_s": 4}
        depth = emergence_depth(random.normal(30, 0.5), **given).depths.iloc[0]
        covered.append(abs(depth["depth_km"] - 18) < depth["depth_error_km"])
    assert np.mean(covered) == pytest.approx(0.683, abs=0.08)  # three standard errors


@pytest.mark.parametrize(
    ("distance_km", "reading", "status", "words"),
    [
        (300, {"angle_deg": 24.3}, "located", "beyond the Pg limit of 280 km"),
        (50, {"angle_deg": 45}, "located", "below the 30 km layer"),
        (200, {"angle_deg": 10}, "failed", "14.59 degrees"),
        (200, {"angle_deg": 90}, "failed", "steeper"),
        (600, {"angle_deg": 40}, "failed", "no direct ray"),
        (100, FIRENZE | {"amplitudes": (0, 1, 1)}, "failed", "so flatly"),
        (100, FIRENZE | {"amplitudes": (1, 0, 0)}, "failed", "steeper"),
    ],
)
def test_outside_the_valid_range(distance_km, reading, status, words):
    depth = emergence_depth(distance_km, **reading).depths.iloc[0]
    assert depth["status"] == status
    assert words in depth["reason"]


@pytest.mark.parametrize(
    ("distance_km", "reading", "words"),
    [
        (0, {"angle_deg": 20}, "above 0"),
        (50, {"angle_deg": 95}, "from the horizontal"),
        (50, {"angle_deg": 20, "gradient": -1}, "gradient"),
        (50, {}, "either"),
        (50, FIRENZE | {"angle_deg": 20}, "either"),
        (50, {"amplitudes": (1, 1, 1)}, "--vs"),
        (50, FIRENZE | {"vs_km_s": 6}, "less than Vp"),
        (50, FIRENZE | {"amplitudes": (0, 0, 0)}, "not all 0"),
    ],
)
def test_bad_input(distance_km, reading, words):
    with pytest.raises(InputError, match=words):
        emergence_depth(distance_km, **reading)
