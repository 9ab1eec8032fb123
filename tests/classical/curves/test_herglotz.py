import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hypocentre import Crust, HypocentreWarning, NotInvertibleError, fit_curves, herglotz_wiechert

ORIGIN = pd.Timestamp("2000-01-01T00:00Z")
NO_CRUST = Crust(thickness_km=0)


def true_km_s(depth_km):
    return 7.75 * ((6371 - depth_km) / 6338) ** -2.25


def true_curve(focus_km):
    """Rays under the default crust in a power-law mantle, in closed form (Bullen 1963)."""
    eta, crust_top, crust_base = 6338 / 7.75, 6371 / 6.34, 6338 / 6.34
    mantle_km = max(focus_km, 33)
    focus_eta = (6371 - mantle_km) / true_km_s(mantle_km)
    p = focus_eta * np.cos(np.linspace(0.01, 0.5, 80))
    distance_rad = (np.arccos(p / eta) + np.arccos(p / focus_eta)) / 3.25
    time_s = (np.sqrt(eta**2 - p**2) + np.sqrt(focus_eta**2 - p**2)) / 3.25
    for top in (crust_top, (6371 - min(focus_km, 33)) / 6.34):
        distance_rad += np.arcsin(p / crust_base) - np.arcsin(p / top)
        time_s += np.sqrt(top**2 - p**2) - np.sqrt(crust_base**2 - p**2)
    return np.degrees(distance_rad), time_s


def inverted(distance_deg, time_s, focus_km):
    picks = pd.DataFrame({"event": "e", "station": "A", "phase": "P", "distance_deg": distance_deg})
    picks["time"] = ORIGIN + pd.to_timedelta(time_s, "s")
    model = fit_curves(picks, origin_time=ORIGIN, degree=3).model()
    return herglotz_wiechert(model, depth_km=focus_km).profile


def one_curve(min_deg, max_deg, *coefficients):
    named = {f"c{power}": [value] for power, value in enumerate(coefficients)}
    return pd.DataFrame(
        {"phase": "P", "depth_km": 0, "min_deg": min_deg, "max_deg": max_deg, **named}
    )


@pytest.mark.parametrize("focus_km", [0, 15, 33, 80])
def test_exact_times_give_back_the_mantle(focus_km):
    profile = inverted(*true_curve(focus_km), focus_km)
    assert profile["depth_km"].iloc[0] == approx(max(focus_km, 33))
    assert profile["depth_km"].iloc[-1] > 250
    assert list(profile["velocity_km_s"]) == approx(list(true_km_s(profile["depth_km"])), abs=0.005)


@pytest.mark.filterwarnings("ignore:the inversion stops")
def test_errors_cover_the_truth():
    rng, (distance_deg, time_s) = np.random.default_rng(5), true_curve(10)
    profiles = pd.concat(
        inverted(distance_deg, time_s + rng.normal(0, 0.1, 80), 10) for _ in range(40)
    )
    misses = (profiles["velocity_km_s"] - true_km_s(profiles["depth_km"])) / profiles[
        "velocity_error_km_s"
    ]
    assert np.sqrt(np.mean(misses**2)) == approx(1, abs=0.3)
    assert np.mean(abs(misses) < 2) > 0.9


@pytest.mark.parametrize("focus_km", [0, 5])
def test_the_gradient_of_central_italy_comes_back_from_its_pg_curve(focus_km):
    def law_km_s(depth_km):
        return 5.46 / np.sqrt(1 - 14.6531 * (1 - (1 - depth_km / 6371) ** 2))

    above = pd.DataFrame({"depth_km": [0, 5], "vp_km_s": [law_km_s(0), law_km_s(5)]})
    profile = herglotz_wiechert(
        "central-italy", phase="Pg", depth_km=focus_km, crust=NO_CRUST, law=above
    ).profile
    assert list(profile["velocity_km_s"]) == approx(list(law_km_s(profile["depth_km"])), abs=0.002)
    assert profile["depth_km"].iloc[-1] == approx(30, abs=0.5)


def test_it_stops_at_a_crossover():
    with pytest.warns(HypocentreWarning) as warned:
        profile = herglotz_wiechert("sicily-1959").profile
    assert any("stops at 20.07°: the slope jumps" in str(each.message) for each in warned)
    assert profile["distance_deg"].iloc[-1] == approx(20.07, abs=0.01)


def test_it_stops_where_the_slope_starts_to_rise():
    with pytest.warns(HypocentreWarning, match="starts to rise"):
        profile = herglotz_wiechert(one_curve(0, 20, 0, 14, -0.09, 0.003), crust=NO_CRUST).profile
    assert profile["distance_deg"].iloc[-1] == approx(10, abs=0.01)


@pytest.mark.parametrize(
    ("curve", "crust", "message"),
    [
        (one_curve(0, 10, 0, 14), NO_CRUST, "must fall with distance"),
        (one_curve(0, 10, 0, 14, 0.05), NO_CRUST, "must fall with distance"),
        (one_curve(20, 30, 0, 14, -0.05), NO_CRUST, "starts at 20°"),
        (one_curve(0, 5, 9, 14, -0.05), NO_CRUST, "too little is stripped"),
        (one_curve(0, 5, 0, 14, -0.05), Crust(), "too much is stripped"),
        (one_curve(0, 2, 0, 20, -0.05), Crust(), "--crust 0"),
    ],
)
def test_refusals(curve, crust, message):
    with pytest.raises(NotInvertibleError, match=message):
        herglotz_wiechert(curve, crust=crust)
