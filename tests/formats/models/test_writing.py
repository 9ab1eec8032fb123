"""Each written file is taken apart by the rules of the program that it is for."""

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Proj
from pytest import approx

from hypocentre import InputError, load_model, read_model, read_stations, write_model3d
from hypocentre.coordinates.boundary import boundary_of
from hypocentre.formats.models.write import model3d_files

AXES = {
    "longitude": [12.9, 13.0, 13.05, 13.1, 13.3],
    "latitude": [42.4, 42.5, 42.55, 42.7],
    "depth_km": [-1.0, 1.0, 3.0, 9.0],
}


def vp_km_s(longitude, latitude, depth_km):
    """Linear, so that it is the same however the nodes are spaced."""
    return 5 + 2 * (longitude - 13) - (latitude - 42.5) + 0.1 * depth_km


def nodes_on(axes, law):
    nodes = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    vp = law(*(nodes[name] for name in axes))
    return nodes.assign(
        vp_km_s=vp,
        vs_km_s=vp / 1.8,
        vp_error_km_s=vp / 50,
        vs_error_km_s=vp / 70,
        vp_resolution=vp / 10,
        vs_resolution=vp / 20,
    ).sample(frac=1, random_state=0)


@pytest.fixture
def nodes():
    return nodes_on(AXES, vp_km_s)


@pytest.mark.filterwarnings("error::hypocentre.HypocentreWarning")
@pytest.mark.parametrize("name", ["m.csv", "m.csv.gz", "m.parquet", "m.NC"])
def test_a_file_loads_as_the_table_does(tmp_path, nodes, name):
    if name.endswith("NC"):
        pytest.importorskip("netCDF4")
    write_model3d(nodes, tmp_path / name)
    assert load_model(tmp_path / name).volume.key == load_model(nodes).volume.key
    back = read_model(tmp_path / name)
    assert back["vs_error_km_s"].to_numpy() == approx(back["vp_km_s"] / 70)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_netcdf_follows_earthscopes_conventions(tmp_path, nodes):
    dataset = pytest.importorskip("netCDF4").Dataset
    write_model3d(nodes, tmp_path / "m.nc")
    with dataset(tmp_path / "m.nc") as file:
        assert (file.file_format, file.Conventions) == ("NETCDF4_CLASSIC", "CF-1.0")
        assert (file.grid_ref, file.data_layout) == ("latitude_longitude", "vertex")
        assert (file.geospatial_lon_min, file.geospatial_lat_max) == (12.9, 42.7)
        assert (file["depth"].positive, file["latitude"].units) == ("down", "degrees_north")
        depth, latitude, longitude = np.ix_(*(file[name][:] for name in file["vp"].dimensions))
        for name, divisor in {"vp": 1, "vs": 1.8, "vp_error": 50, "vs_resolution": 20}.items():
            assert {"long_name", "display_name", "units", "source"} <= set(file[name].ncattrs())
            assert file[name][:].data == approx(vp_km_s(longitude, latitude, depth) / divisor)


def test_nonlinloc_gets_cubes_of_slowness_times_length(tmp_path, nodes):
    write_model3d(nodes, tmp_path / "m.hdr")
    assert sorted(map(str, tmp_path.iterdir())) == sorted(model3d_files(tmp_path / "m.P.mod.hdr"))
    grid, transform = map(str.split, (tmp_path / "m.S.mod.hdr").read_text().splitlines())
    counts, corner, steps = np.reshape(grid[:9], (3, 3)).astype(float)
    assert (grid[9:], len(set(steps))) == (["SLOW_LEN", "FLOAT"], 1)
    assert transform[:4] == ["TRANSFORM", "TRANS_MERC", "RefEllipsoid", "WGS-84"]
    plane = Proj(proj="tmerc", ellps="WGS84", lat_0=transform[5], lon_0=transform[7], units="km")
    x, y, depth = np.indices(counts.astype(int)).reshape(3, -1) * steps[0] + corner[:, None]
    for given, axis in zip(plane(nodes["longitude"], nodes["latitude"]), (x, y), strict=True):
        assert axis.min() <= min(given) and max(given) <= axis.max()
    longitude, latitude = plane(x + steps[0] / 2, y + steps[0] / 2, inverse=True)
    inside = (abs(longitude - 13.1) < 0.2) & (abs(latitude - 42.55) < 0.15) & (depth < 8.5)
    vs = steps[0] / np.fromfile(tmp_path / "m.S.mod.buf", "<f4")
    truth = vp_km_s(longitude, latitude, depth + steps[0] / 2) / 1.8
    assert vs[inside] == approx(truth[inside], rel=1e-4)
    column = load_model(tmp_path / "m.hdr").under(42.6, 13.2).table.iloc[1:-1]
    assert column["vp_km_s"].to_numpy() == approx(vp_km_s(13.2, 42.6, column["depth_km"]), 1e-4)


def vtk_arrays(path):
    """By "Simple Legacy Formats" in VTK's manual."""
    with path.open("rb") as file:
        lines = [file.readline().decode().split() for _ in range(6)]
        assert lines[2:4] == [["BINARY"], ["DATASET", "STRUCTURED_GRID"]]
        shape, size = [int(count) for count in lines[4][:0:-1]], int(lines[5][1])
        arrays = {"points": np.frombuffer(file.read(24 * size), ">f8").reshape(*shape, 3)}
        assert file.readline() + file.readline() == f"\nPOINT_DATA {size}\n".encode()
        for _ in range(int(file.readline().split()[2])):
            name, _, _, kind = file.readline().decode().split()
            dtype = np.dtype({"float": ">f4", "double": ">f8"}[kind])
            arrays[name] = np.frombuffer(file.read(dtype.itemsize * size), dtype).reshape(shape)
            file.readline()
        assert not file.read()
    return arrays


def test_vtk_has_the_true_shape_with_z_up(tmp_path, nodes):
    write_model3d(nodes, tmp_path / "m.vtk")
    found = vtk_arrays(tmp_path / "m.vtk")
    points = found["points"]
    assert found["vp_km_s"] == approx(vp_km_s(*(found[name] for name in AXES)))
    assert found["vp_vs"] == approx(1.8)
    assert points[:, 0, 0, 2].tolist() == [-9, -3, -1, 1]
    assert (points[..., 2] == -found["depth_km"]).all()
    diagonal = points[0, -1, -1] - points[0, 0, 0]
    assert min(diagonal[:2]) > 0
    length_km = Geod(ellps="WGS84").inv(12.9, 42.4, 13.3, 42.7)[2] / 1000
    assert np.linalg.norm(diagonal) == approx(length_km, rel=1e-5)


def test_a_model_may_cross_180_degrees(tmp_path, nodes):
    nodes["longitude"] = (nodes["longitude"] + 167 + 180) % 360 - 180
    write_model3d(nodes, tmp_path / "m.hdr")
    column = load_model(tmp_path / "m.hdr").under(42.6, -179.8).table.iloc[1:-1]
    assert column["vp_km_s"].to_numpy() == approx(vp_km_s(13.2, 42.6, column["depth_km"]), 1e-4)


@pytest.mark.filterwarnings("error::hypocentre.HypocentreWarning")
@pytest.mark.parametrize("crs", [None, "-26.4,27.4,102,12"])
@pytest.mark.parametrize("name", ["m.csv", "m.nc", "m.hdr", "m.vtk"])
def test_a_mine_gets_its_model_in_its_own_frame(root, tmp_path, name, crs):
    if name == "m.nc":
        pytest.importorskip("netCDF4")
    options = {"coordinate_unit": "m", "z_direction": "up", "crs": crs}
    boundary = boundary_of(
        {"stations": read_stations(root / "examples/mine/sensors.csv", **options)}
    )
    frame = boundary.coordinates.frame

    def law(longitude, latitude, depth_km):
        x_km, y_km = frame.from_geographic(latitude, longitude)
        return 5.8 + (x_km - 10.4) - 0.5 * (y_km - 5.3) + 0.3 * (depth_km + 4.2)

    latitude, longitude = frame.to_geographic(10.4, 5.3)
    steps = np.linspace(-1, 1, 5)
    axes = [longitude + 0.004 * steps, latitude + 0.004 * steps, -4.2 + 0.4 * steps]
    table = boundary.model3d(nodes_on(dict(zip(AXES, axes, strict=True)), law))
    assert ("latitude" in table) == bool(crs)
    truth = (
        5.8
        + (table["x_m"] - 10400 - 0.5 * (table["y_m"] - 5300) - 0.3 * (table["z_m"] - 4200)) / 1e3
    )
    assert table["vp_km_s"].to_numpy() == approx(truth)

    write_model3d(table, tmp_path / name)
    if name == "m.vtk":
        found = vtk_arrays(tmp_path / name)
        along_m = (found["points"] - [10400, 5300, 4200]) @ [1, -0.5, -0.3]
        assert found["vp_km_s"] == approx(5.8 + along_m / 1000)
        return
    model = load_model(tmp_path / name, frame=frame)
    place = (model.volume.grid.frame or frame).to_geographic(10.5, 5.2)
    column = model.under(*place).table.query("-4.5 < depth_km < -3.9")
    assert column["vp_km_s"].to_numpy() == approx(5.95 + 0.3 * (column["depth_km"] + 4.2), 1e-4)


def test_what_cannot_be_written_says_why_and_leaves_nothing(tmp_path, nodes, monkeypatch):
    with pytest.raises(InputError, match=r"use \.csv"):
        model3d_files("m.xyz")
    with pytest.raises(InputError, match="needs the columns"):
        write_model3d(nodes.drop(columns="latitude"), tmp_path / "m.csv")
    with pytest.raises(InputError, match="a speed at every node"):
        write_model3d(nodes[1:], tmp_path / "m.hdr")
    monkeypatch.setattr("hypocentre.formats.models.write.find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"hypocentre\[netcdf\]"):
        model3d_files("m.nc")
    assert not list(tmp_path.iterdir())
