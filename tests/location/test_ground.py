"""A terrain model as the ceiling. The truth is simulated under surfaces that have closed forms."""

import numpy as np
import pandas as pd
import pytest
import trials
from pytest import approx
from scipy.optimize import least_squares

import hypocentre as hc
from hypocentre.geodesy import displaced
from hypocentre.location.ground import load_ground
from hypocentre.location.locate import make_job
from hypocentre.location.settings import Settings
from hypocentre.location.solving import ceiling_km

SPEED_KM_S = 4.0
MODEL = pd.DataFrame({"depth_km": [0.0], "vp_km_s": SPEED_KM_S})


def volcano_m(x_m, y_m):
    return 3000 * np.exp(-(x_m**2 + y_m**2) / 5000**2)


def slope_m(x_m, y_m):
    return -2500 - 0.15 * x_m + 0.05 * y_m


def nodes(surface, step_m=100):
    x_m, y_m = (each.ravel() for each in np.mgrid[-15e3:15001:step_m, -15e3:15001:step_m])
    return pd.DataFrame({"x_m": x_m, "y_m": y_m, "elevation_m": surface(x_m, y_m)})


def shallow_events(surface, count=60):
    """Stations on a surface, and events up to 200 m under it, picked to 0.03 s."""
    rng = np.random.default_rng(3)
    x_m, y_m = rng.uniform(-7000, 7000, (2, 9))
    stations = pd.DataFrame({"station": [*"ABCDEFGHI"], "x_m": x_m, "y_m": y_m})
    stations["elevation_m"] = surface(x_m, y_m)
    x_m, y_m = rng.uniform(-5000, 5000, (2, count))
    depth_m = rng.uniform(0, 200, count) - surface(x_m, y_m)
    origins = pd.DataFrame({"x_m": x_m, "y_m": y_m, "depth_m": depth_m})
    picks, truth = hc.simulate(stations, MODEL, origins=origins, noise_s=(0.03, 0.06), seed=1)
    return picks, stations, truth


def aloft_m(origins, surface):
    return -origins["depth_m"] - surface(origins["x_m"], origins["y_m"])


@pytest.mark.parametrize("surface", [volcano_m, slope_m])
@pytest.mark.parametrize("misfit", ["robust", "l2"])
def test_no_focus_lies_above_the_ground(surface, misfit):
    picks, stations, truth = shallow_events(surface)
    free = hc.locate(picks, stations, MODEL, misfit=misfit).origins
    held = hc.locate(picks, stations, MODEL, misfit=misfit, ground=nodes(surface)).origins
    assert aloft_m(free, surface).max() > 20
    # Between nodes 100 m apart, the grid is within half a metre of the volcano.
    assert aloft_m(held, surface).max() < 0.5
    on_it = aloft_m(held, surface) > -0.5
    assert on_it.sum() > 10 and held["flags"][on_it].str.contains("depth_at_limit").all()
    assert not held["flags"].str.contains("above_ground|not_converged").any()
    misses = [(each["depth_m"] - truth["depth_m"]).abs().mean() for each in (held, free)]
    assert misses[0] < misses[1]


def test_a_focus_on_a_slope_is_the_best_one_there():
    picks, stations, _ = shallow_events(volcano_m, 20)
    origins = hc.locate(picks, stations, MODEL, misfit="l2", ground=nodes(volcano_m)).origins
    on_it = origins[aloft_m(origins, volcano_m) > -0.5]
    assert len(on_it) > 3
    for origin in on_it.itertuples():
        own = picks[picks["event"] == origin.event].merge(stations)
        speeds_m_s = 1000 * SPEED_KM_S / np.where(own["phase"] == "S", 1.73, 1)
        times_s = (own["time"] - origin.time).dt.total_seconds()

        def misfits(unknowns, own=own, speeds_m_s=speeds_m_s, times_s=times_s):
            focus_m = [*unknowns[:2], volcano_m(*unknowns[:2])]
            rays_m = np.linalg.norm(own[["x_m", "y_m", "elevation_m"]] - focus_m, axis=1)
            return (times_s - unknowns[2] - rays_m / speeds_m_s) / own["uncertainty_s"]

        best = least_squares(misfits, [origin.x_m + 50, origin.y_m, 0.0], x_scale=[1, 1, 1e-3]).x
        assert [origin.x_m, origin.y_m] == approx(best[:2], abs=3)


def test_a_focus_may_lie_in_a_summit_above_every_station():
    _, stations, _ = shallow_events(volcano_m)
    origins = pd.DataFrame({"x_m": [0.0], "y_m": 0.0, "depth_m": -2950.0})
    assert stations["elevation_m"].max() < 2800
    picks, _ = hc.simulate(stations, MODEL, origins=origins, noise_s=(1e-4, 1e-4))
    found = hc.locate(picks, stations, MODEL, ground=nodes(volcano_m)).origins
    assert found["depth_m"][0] == approx(-2950, abs=5)


def test_posterior_samples_stay_under_the_ground():
    picks, stations, _ = shallow_events(slope_m, 2)
    result = hc.locate(picks, stations, MODEL, ground=nodes(slope_m, 1000), posterior_samples=100)
    assert aloft_m(result.posterior, slope_m).max() < 0.01


def test_a_fixed_depth_in_the_water_is_flagged():
    picks, stations, _ = shallow_events(slope_m, 3)
    found = hc.locate(picks, stations, MODEL, ground=nodes(slope_m, 1000), fix_depth_km=0.5)
    assert found.origins["flags"].str.contains("above_ground").all()


def test_a_ground_that_cannot_serve_is_reported():
    picks, stations, _ = shallow_events(slope_m, 3)
    grid = nodes(slope_m, 1000)
    with pytest.warns(hc.HypocentreWarning, match=r"no height at some epicentres \(3\)"):
        hc.locate(picks, stations, MODEL, ground=grid[grid["x_m"] > 9000])
    with pytest.warns(hc.HypocentreWarning, match="stations are typically 1000 m above"):
        hc.locate(picks, stations, MODEL, ground=grid.eval("elevation_m = elevation_m - 1000"))


def test_the_ceiling_is_the_ground_or_else_the_highest_station_nearby(placed):
    stations = placed((0, 0), (5, 0), (0, 5)).assign(elevation_m=[100.0, 700.0, 300.0])
    corners = displaced(*trials.CENTRE, [-2, 2, 2, -2], [-2, -2, 2, 2])
    ground = pd.DataFrame({"latitude": corners[0], "longitude": corners[1], "elevation_m": 150.0})
    places = displaced(*trials.CENTRE, [1, 4, np.nan], [1, 4, 0])
    for settings, expected_km in (
        (Settings(), [-0.7, -0.7]),
        (Settings(ground=ground), [-0.15, -0.7]),
        (Settings(ground=ground, min_depth_km=-0.4), [-0.15, -0.4]),
        (Settings(ground=ground, min_depth_km=2), [2, 2]),
    ):
        found_km = ceiling_km(make_job(stations, MODEL, settings, None), *places)
        assert found_km == approx([*expected_km, np.nan], nan_ok=True)


# A plane in longitude and latitude, which every interpolation keeps.
def plane_m(longitude, latitude):
    return 800 * ((longitude - 179) % 360) - 2000 * (latitude + 17)


LONGITUDES, LATITUDES = np.linspace(179.5, 180.5, 11), np.linspace(-16.5, -17.5, 21)
PROBES = np.array([179.63, 179.99, -179.71]), np.array([-17.21, -16.77, -17.02])


def check_plane(source, tolerance_m=0.01):
    ground = load_ground(source)
    assert ground.elevation_m(*PROBES[::-1]) == approx(plane_m(*PROBES), abs=tolerance_m)
    assert np.isnan(ground.elevation_m([-17, 17, 17], [177, 180, 0])).all()


@pytest.mark.parametrize(
    "header, row",
    [
        ("longitude,latitude,elevation_m\n", "{x},{y},{z}\n"),
        ("\ufeffLat;Lon;Depth (km)\r\n", "{y};{x};{down_km}\r\n"),
        ("# from a grid\n", "{x}\t{y}\t{z}\n"),
        ("x y z\n", "{x} {y} {z}\n"),
    ],
)
@pytest.mark.parametrize("scattered", [False, True])
def test_tables_of_nodes_across_180_degrees(tmp_path, header, row, scattered):
    x, y = (each.ravel() for each in np.meshgrid(LONGITUDES, LATITUDES))
    x = (x + scattered * np.random.default_rng(0).uniform(-0.03, 0.03, len(x)) + 180) % 360 - 180
    nodes = zip(x, y, plane_m(x, y), strict=True)
    text = "".join(row.format(x=x, y=y, z=z, down_km=-z / 1000) for x, y, z in nodes)
    text = text.replace(".", ",") if ";" in row else text
    (tmp_path / "ground.txt").write_text(header + text, "utf-8")
    check_plane(tmp_path / "ground.txt")


def test_netcdf(tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset(tmp_path / "ground.nc", "w") as file:
        for name, values in (("lon", LONGITUDES), ("lat", LATITUDES)):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
        heights = file.createVariable("elevation", "i2", ("lat", "lon"), fill_value=-32767)
        heights[:] = np.rint(plane_m(*np.meshgrid(LONGITUDES, LATITUDES)))
        heights[0, 0] = np.ma.masked
    check_plane(tmp_path / "ground.nc")
    assert np.isnan(load_ground(tmp_path / "ground.nc").elevation_m(-16.51, 179.51))


def test_a_projected_geotiff(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    from pyproj import Transformer

    x_m, y_m = np.meshgrid(760_500 + 1000 * np.arange(120), 8_179_500 - 1000 * np.arange(120))
    heights = plane_m(*Transformer.from_crs(32760, 4326, always_xy=True).transform(x_m, y_m))
    corner = rasterio.Affine(1000, 0, 760_000, 0, -1000, 8_180_000)
    layout = {"width": 120, "height": 120, "count": 1, "dtype": "float32", "compress": "lzw"}
    with rasterio.open(
        tmp_path / "ground.tif", "w", crs="EPSG:32760", transform=corner, **layout
    ) as file:
        file.write(heights, 1)
    check_plane(tmp_path / "ground.tif")
    (tmp_path / "cut.tif").write_bytes((tmp_path / "ground.tif").read_bytes()[:3000])
    with pytest.raises(hc.InputError, match="cut short"):
        load_ground(tmp_path / "cut.tif")


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no nodes"),
        ("lon,lat\n1,2\n", "table with the columns"),
        ("lon,lat,elevation\n1,2,3\n2,3,high\n", "'high' is not a number"),
        ("1 1 5\n2 2 5\n3 3 6\n", "not all on one line"),
        ("1 1 5\n1 2 5\n2 1 5\n2 2 5\n2 2 9\n", "two heights"),
        ("1 1 5\n1 2 5\n2 1 5\n2 2 1e6\n", "check the unit"),
        ("500 1000 5\n500 2000 5\n600 1000 5\n600 2000 5\n", "not degrees"),
        ("x_m,y_m,z_m\n1,1,5\n1,2,5\n2,1,5\n2,2,5\n", "--crs"),
    ],
)
def test_faulty_tables(tmp_path, text, message):
    (tmp_path / "ground.csv").write_text(text)
    with pytest.raises(hc.InputError, match=message):
        load_ground(tmp_path / "ground.csv")
