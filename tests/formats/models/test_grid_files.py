import gzip
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hypocentre import HypocentreWarning, InputError, load_model, read_model

X, Y, Z = np.meshgrid([0.0, 2, 4], [10.0, 12, 14, 16], [-1.0, 1], indexing="ij")
SIMPLE = "TRANSFORM  SIMPLE LatOrig 45.000000  LongOrig 10.000000  RotCW 0.000000"


def vp_km_s(x, y, z):
    return 5 + 0.1 * x + 0.01 * y + 0.2 * z


def assert_nodes(table, x="x_km", y="y_km"):
    assert len(table) >= X.size
    assert table["vp_km_s"].to_numpy() == approx(vp_km_s(table[x], table[y], table["depth_km"]))


def nonlinloc(folder, wave, values, kind="SLOW_LEN FLOAT", dtype="<f4", transform=SIMPLE):
    header = folder / f"m.{wave}.mod.hdr"
    header.write_text("{} {} {}  -1 9 -2  2 2 2 ".format(*values.shape) + f"{kind}\n{transform}\n")
    values.astype(dtype).tofile(header.with_suffix(".buf"))
    return header


@pytest.mark.parametrize(
    ("kind", "dtype", "stored"),
    [
        ("SLOW_LEN FLOAT", "<f4", lambda v: 2 / v),
        ("SLOW_LEN", ">f4", lambda v: 2 / v),
        ("VELOCITY DOUBLE", "<f8", lambda v: v),
        ("VELOCITY_METERS FLOAT", "<f4", lambda v: 1000 * v),
        ("SLOW2_METERS FLOAT", ">f4", lambda v: (1000 * v) ** -2.0),
    ],
)
def test_nonlinloc_values_belong_to_the_middles_of_cells(tmp_path, kind, dtype, stored):
    header = nonlinloc(tmp_path, "P", stored(vp_km_s(X, Y, Z)), kind, dtype)
    nonlinloc(tmp_path, "S", stored(vp_km_s(X, Y, Z) / 2), kind, dtype)
    table = read_model(header)
    assert_nodes(table.query("x_km > -1 and y_km > 9 and depth_km > -2"))
    assert table["vs_km_s"].to_numpy() == approx(table["vp_km_s"] / 2)


def test_a_nonlinloc_grid_goes_by_any_of_its_names(tmp_path):
    p, s = (nonlinloc(tmp_path, w, 2 * r / vp_km_s(X, Y, Z)) for w, r in (("P", 1), ("S", 1.5)))
    for name in (p, p.with_suffix(".buf"), p.with_suffix(""), tmp_path / "m", [s, p]):
        volume = load_model(name, spacing_km=1).volume
        assert (volume.vp_vs, volume.grid.frame.origin) == (approx(1.5), (45, 10))
    with pytest.raises(InputError, match="S speeds only"):
        load_model(s)


def test_nonlinlocs_plane_for_a_1d_model_is_its_layers(tmp_path):
    speeds = np.broadcast_to([4.0, 4, 5, 5, 8], (2, 9, 5))
    table = read_model(nonlinloc(tmp_path, "P", 2 / speeds))
    assert table.to_numpy().tolist() == [[-2, 4], [2, 5], [6, 8]]


def test_bad_nonlinloc_grids_say_why(tmp_path):
    with pytest.raises(InputError, match="holds TIME, not speeds"):
        read_model(nonlinloc(tmp_path, "P", X, "TIME FLOAT"))
    with pytest.raises(InputError, match="--model-frame"):
        load_model(nonlinloc(tmp_path, "P", 1 / (X + 1), transform="TRANSFORM  NONE"))
    with pytest.raises(InputError, match="has 48 bytes where the header needs 96"):
        read_model(header := nonlinloc(tmp_path, "P", X, dtype="<f2"))
    header.with_suffix(".buf").unlink()
    with pytest.raises(InputError, match=r"m\.P\.mod\.buf must be beside it"):
        read_model(header)


def simulps(path, *blocks, lists=("  0  0  0", "  0  0  0")):
    rows = ["".join(f"{v:5.2f}" for v in row) for b in blocks for row in b.T.reshape(-1, 3)]
    axes = ["   0.0   2.0   4.0", "  10.0  12.0", "  14.0  16.0", "  -1.0   1.0"]
    path.write_text("\n".join([" 1.0  3  4  2", *axes, *lists, *rows, ""]))
    return path


@pytest.mark.parametrize("lists", [(), ("  2  2  2", "  0  0  0", "", "  0  0  0  0")])
def test_simulps_has_x_fastest_and_then_the_ratio(tmp_path, lists):
    table = read_model(simulps(tmp_path / "MOD", vp_km_s(X, Y, Z), 1.6 + X / 10, lists=lists))
    assert_nodes(table)
    assert (table["vp_km_s"] / table["vs_km_s"]).to_numpy() == approx(1.6 + table["x_km"] / 10)


def test_simulps_fields_may_run_together_and_may_hold_vs(tmp_path):
    with pytest.warns(HypocentreWarning, match="taken for Vs"):
        table = read_model(simulps(tmp_path / "MOD", 10.5 + 0 * X, 6 + 0 * X))
    assert table[["vp_km_s", "vs_km_s"]].drop_duplicates().to_numpy().tolist() == [[10.5, 6]]


def test_simulps_must_be_whole_and_be_told_where_x_points(tmp_path):
    path = simulps(tmp_path / "MOD", vp_km_s(X, Y, Z))
    with pytest.raises(InputError, match="45,10,270,0"):
        load_model(path, frame="45,10")
    assert load_model(path, frame="degrees").under(12, 2).table["vp_km_s"][0] == approx(5.12)
    path.write_text(path.read_text()[:-16])
    with pytest.raises(InputError, match="21 values for 24 nodes"):
        read_model(path)


def test_parkfield_reads_as_its_table_of_nodes(shared):
    ours = read_model(shared / "data/parkfield_3d/model3d.vel")
    theirs = pd.read_csv(shared / "data/parkfield_3d/model3d.csv")
    assert ours[theirs.columns].to_numpy() == approx(theirs.to_numpy(), abs=1e-4)


def netcdf(path, form="NETCDF3_CLASSIC", unit="km.s-1", **speeds):
    with pytest.importorskip("netCDF4").Dataset(path, "w", format=form) as file:
        for name, axis in (
            ("depth", Z[0, 0]),
            ("latitude", Y[0, ::-1, 0]),
            ("longitude", X[:, 0, 0]),
        ):
            file.createDimension(name, len(axis))
            file.createVariable(name, "f4", name)[:] = axis
        for name, values in speeds.items():
            variable = file.createVariable(name, "f4", ("depth", "latitude", "longitude"))
            variable.units, variable.missing_value = unit, np.float32(99999)
            variable[:] = values[:, ::-1].T
    return path


@pytest.mark.parametrize(
    ("form", "unit", "factor"), [("NETCDF3_CLASSIC", "km.s-1", 1), ("NETCDF4", "m/s", 1000)]
)
def test_earthscopes_layout_is_read_with_its_units_and_gaps(tmp_path, form, unit, factor):
    vp = factor * vp_km_s(X, Y, Z)
    path = netcdf(tmp_path / "m.nc", form, unit, vp=vp, Vs=np.where(Z < 0, 99999, vp / 2))
    (packed := tmp_path / "m.nc.gz").write_bytes(gzip.compress(path.read_bytes()))
    for table in map(read_model, (path, packed)):
        assert_nodes(table, "longitude", "latitude")
        assert (table["vs_km_s"].isna() == (table["depth_km"] < 0)).all()


def test_polarised_s_speeds_alone_need_a_ratio(tmp_path):
    path = netcdf(tmp_path / "m.nc", vsv=3 + 0 * X, vsh=3.3 + 0 * X)
    with pytest.raises(InputError, match="S speeds only"):
        load_model(path)
    column = load_model(path, vp_vs=2).under(12, 2).table
    voigt = np.sqrt((2 * 3**2 + 3.3**2) / 3)
    assert column.loc[0, ["vp_km_s", "vs_km_s"]].tolist() == approx([2 * voigt, voigt])


def test_bad_netcdf_says_why(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="not their perturbations"):
        read_model(netcdf(tmp_path / "m.nc", dvs=X))
    with pytest.raises(InputError, match="unit of vp is '%'"):
        read_model(path := netcdf(tmp_path / "m.nc", unit="%", vp=X))
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_model(path)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"hypocentre\[netcdf\]"):
        read_model(path)
