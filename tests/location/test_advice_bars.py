"""The warning that the error bars are too small, against simulated truths."""

import re

import numpy as np
import pandas as pd
import pytest
import trials
from scores import misses, read_set

import hypocentre as hc
from hypocentre.geodesy import displaced
from hypocentre.location.advice.coverage import expected_coverage
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.locate import make_job
from hypocentre.location.residuals import Tally
from hypocentre.location.settings import Settings
from hypocentre.tables import as_picks

ROCK = hc.load_model(vp_km_s=6.0, vp_vs=1.75)


def across_a_fault(contrast, size=1.0, n_events=60, n_stations=16, noise=1.0):
    """Events on a fault that runs north, with speeds that differ by `contrast` across it.

    `size` scales the network, 60 km wide, and the picks' errors.
    """
    rng = np.random.default_rng(3)
    stations = trials.network(count=n_stations, radius_km=30 * size, elevations_m=(0, 0))
    north_km, depth_km = size * rng.uniform([-15, 4], [15, 14], (n_events, 2)).T
    latitude, longitude = displaced(*trials.CENTRE, 0 * north_km, north_km)
    foci = pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": depth_km})
    noise_s = (0.03 * size * noise, 0.06 * size * noise)
    picks, truth = hc.simulate(stations, ROCK, origins=foci, noise_s=noise_s)
    east = picks["station"].map(stations.set_index("station")["longitude"]) > trials.CENTRE[1]
    travel = picks["time"] - picks["event"].map(truth.set_index("event")["time"])
    late = (travel * np.where(east, contrast / 2, -contrast / 2)).dt.round("us")
    return picks.assign(time=picks["time"] + late), stations, truth


def warning(locations):
    return "".join(each for each in locations.advice if each.startswith("The error bars"))


def sample_of(picks, stations):
    job = make_job(stations, ROCK, Settings(), None)
    return locate_chunk(as_picks(picks), job, with_residuals=False).tally.patterns.sample


@pytest.mark.parametrize("size", [0.01, 1.0, 4.0])
@pytest.mark.parametrize("misfit", ["robust", "l2"])
def test_the_shift_and_the_coverage_are_told_at_any_scale(size, misfit):
    picks, stations, truth = across_a_fault(0.12, size)
    found = hc.locate(picks, stations, ROCK, misfit=misfit)
    said, off = warning(found), misses(found.origins, truth)
    shift, unit = re.search(r"([\d.]+) (k?m) across", said).groups()
    shift_km = float(shift) / (1000 if unit == "m" else 1)
    assert shift_km == pytest.approx(off["epicentre_km"].median(), rel=0.35)
    held = int(re.search(r"(\d+)% of the ellipses", said)[1]) / 100
    assert held == pytest.approx(off["in_ellipse"].mean(), abs=0.25)
    assert "`hypocentre relocate PICKS -o sharp.csv`" in said


def test_bars_that_are_wider_by_the_factor_hold_the_truth():
    picks, stations, truth = across_a_fault(0.12)
    found = hc.locate(picks, stations, ROCK)
    factor = float(re.search(r"about ([\d.]+) times", warning(found))[1])

    def held(by):
        axes = {name: by * found.origins[name] for name in ("semi_major_km", "semi_minor_km")}
        return misses(found.origins.assign(**axes), truth)["in_ellipse"].mean()

    assert held(factor / 1.4) < 0.9 < held(factor * 1.4)


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({}, {"model_error_pct": 0}),
        ({"noise": 0}, {}),
        ({"noise": 0}, {"model_error_pct": 0}),
        ({"n_events": 20, "n_stations": 5}, {"model_error_pct": 0}),
        ({}, {"confidence_pct": 50}),
        ({"contrast": 0.02}, {}),
        ({"contrast": 0.12, "n_events": 19}, {}),
        ({"contrast": 0.12, "n_stations": 3}, {}),
    ],
)
def test_it_is_silent_where_the_bars_hold_or_it_cannot_know(changes, options):
    picks, stations, _ = across_a_fault(**{"contrast": 0.0} | changes)
    assert not warning(hc.locate(picks, stations, ROCK, **options))


def test_nothing_is_said_of_a_fixed_depth():
    picks, stations, _ = across_a_fault(0.12)
    said = warning(hc.locate(picks, stations, ROCK, fix_depth_km=9))
    assert "ellipses" in said
    assert "depth" not in said


def test_the_sample_is_bounded_and_the_same_whatever_the_chunks():
    picks, stations, _ = across_a_fault(0.12, n_events=300)
    whole, tally = sample_of(picks, stations), Tally()
    job = make_job(stations[::-1], ROCK, Settings(), None)
    for _, part in as_picks(picks).groupby(picks["event"].astype(int).to_numpy() % 7):
        tally.add(locate_chunk(part, job, with_residuals=False).tally)
    assert len(whole.rays) < len(picks) / 3
    assert list(tally.patterns.sample.ranks) == list(whole.ranks)
    expected = np.array(expected_coverage(whole))
    assert np.array(expected_coverage(tally.patterns.sample)) == pytest.approx(expected, rel=1e-3)


def test_a_dense_array_is_thinned():
    picks, stations, truth = across_a_fault(0.12, n_events=40, n_stations=150)
    found = hc.locate(picks, stations, ROCK)
    assert misses(found.origins, truth)["in_ellipse"].mean() < 0.5
    assert warning(found)


@pytest.mark.parametrize(
    ("name", "warned"),
    [
        *((f"terrains/{name}", True) for name in ("basin", "contrast", "seafloor", "volcano")),
        ("faults_3d", True),
        ("synthetic_clean", False),
        ("synthetic_outliers", False),
    ],
)
def test_the_public_sets(shared, name, warned):
    assert bool(warning(hc.locate(*read_set(name)))) == warned
