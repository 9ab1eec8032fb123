"""One problem in several frames."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Proj

import hypocentre as hc

MODEL = hc.load_model(vp_km_s=6)
# At the edge of UTM zone 32, where the grid is turned by 2° and stretched by 0.03%.
LATITUDE, LONGITUDE = 45.0, 11.9
LOCAL = Proj(f"+proj=aeqd +ellps=WGS84 +lat_0={LATITUDE} +lon_0={LONGITUDE}")
UTM = Proj("EPSG:32632")


@pytest.fixture(scope="module")
def problem(straight):
    rng = np.random.default_rng(3)
    sensors_m = rng.uniform([-5000, -5000, 0], [5000, 5000, 600], (10, 3))
    foci_m = rng.uniform([-5000, -5000, -6000], [5000, 5000, -2000], (20, 3))
    names = [f"S{number}" for number in range(10)]
    longitude, latitude = LOCAL(*sensors_m.T[:2], inverse=True)
    stations = pd.DataFrame({"station": names, "elevation_m": sensors_m[:, 2]})
    degrees = stations.assign(latitude=latitude, longitude=longitude)
    picks = straight(names, sensors_m, foci_m, noise_s=0.01)
    return picks, degrees, hc.locate(picks, degrees, MODEL)


def on_map(degrees, projection):
    x, y = projection(degrees["longitude"], degrees["latitude"])
    return degrees.drop(columns=["latitude", "longitude"]).assign(x_m=x, y_m=y)


@pytest.mark.parametrize(
    ("projection", "crs", "most_m"),
    [
        (LOCAL, None, 0.1),
        (UTM, "EPSG:32632", 0.01),
        (UTM, None, 5),
        # Its lengths are 41% too long here.
        (Proj("EPSG:3857"), "EPSG:3857", 0.01),
    ],
)
def test_degrees_utm_and_local_metres_agree(problem, projection, crs, most_m):
    picks, degrees, expected = problem
    stations = on_map(degrees, projection).assign(**({"crs": crs} if crs else {}))
    found = hc.locate(picks, stations, MODEL).origins
    wanted = on_map(expected.origins, projection).assign(
        depth_m=1000 * expected.origins["depth_km"]
    )
    apart_m = np.linalg.norm(
        found[["x_m", "y_m", "depth_m"]] - wanted[["x_m", "y_m", "depth_m"]], axis=1
    )
    assert apart_m.max() < most_m
    assert found["semi_major_m"].to_numpy() == pytest.approx(1000 * wanted["semi_major_km"], 0.01)
    assert ("latitude" in found) == bool(crs)


@pytest.mark.parametrize("azimuths_deg", [(120, 30), (0, 90), (200, 290)])
def test_a_turned_or_mirrored_grid_is_the_same_with_and_without_its_place(problem, azimuths_deg):
    """Without a place nothing is turned, so that result checks every turned column."""
    picks, degrees, expected = problem
    stations, angles = on_map(degrees, LOCAL), np.radians(azimuths_deg)
    axes = np.array([np.sin(angles), np.cos(angles)])
    stations[["x_m", "y_m"]] = stations[["x_m", "y_m"]].to_numpy() @ axes
    picks = picks[picks["event"] == "1"]
    focus_m = on_map(expected.origins[:1], LOCAL)[["x_m", "y_m"]].to_numpy() @ axes
    towards_deg = np.degrees(np.arctan2(*(focus_m - stations[["x_m", "y_m"]].to_numpy()).T))
    picks = picks.assign(backazimuth_deg=(towards_deg.repeat(2) + 3) % 360)
    crs = "{},{},{},{}".format(LATITUDE, LONGITUDE, *azimuths_deg)
    plain, placed = (
        hc.locate(picks, each, MODEL, trace=True) for each in (stations, stations.assign(crs=crs))
    )
    for name in ("origins", "residuals", "conditions"):
        wanted = getattr(plain, name).select_dtypes("number").filter(regex="^(?!network_du)")
        pd.testing.assert_frame_equal(
            getattr(placed, name)[list(wanted)], wanted, rtol=0.01, atol=2e-3
        )
    assert placed.residuals["backazimuth_residual_deg"].to_numpy() == pytest.approx(3, abs=0.5)


def test_the_fields_formats_get_degrees_and_true_north(problem, tmp_path):
    picks, degrees, expected = problem
    found = hc.locate(picks, on_map(degrees, UTM).assign(crs="EPSG:32632"), MODEL)
    convergence_deg = UTM.get_factors(LONGITUDE, LATITUDE).meridian_convergence
    turn_deg = (expected.residuals["azimuth_deg"] - found.residuals["azimuth_deg"]) % 360
    assert turn_deg.to_numpy() == pytest.approx(convergence_deg, abs=0.06)
    hc.write_origins(found, tmp_path / "o.xml")
    written, wanted = hc.read_origins(tmp_path / "o.xml"), expected.origins
    places = [table[name] for table in (written, wanted) for name in ("longitude", "latitude")]
    assert max(Geod(ellps="WGS84").inv(*places)[2]) < 0.2
    text = (tmp_path / "o.xml").read_text()
    azimuth = text.partition("<azimuthMaxHorizontalUncertainty>")[2].partition("<")[0]
    assert float(azimuth) == pytest.approx(wanted["major_azimuth_deg"][0], abs=0.1)
