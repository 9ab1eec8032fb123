"""Grids that are large, too large, or wrong at a few nodes."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hypocentre import HypocentreWarning, InputError, load_model, write_model3d

SIMPLE = "TRANSFORM SIMPLE LatOrig 42.6 LongOrig 13.2 RotCW 0"


@pytest.fixture
def nodes():
    axes = {"longitude": [13.0, 13.2, 13.4], "latitude": [42.4, 42.6, 42.8], "depth_km": [0, 5, 10]}
    table = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    return table.assign(vp_km_s=5 + table["depth_km"] / 10, vs_km_s=3.0)


def test_a_nonlinloc_grid_loads_in_a_few_times_its_size(tmp_path):
    (header := tmp_path / "m.P.mod.hdr").write_text(
        f"161 161 121 -40 -40 -3 .5 .5 .5 VELOCITY FLOAT\n{SIMPLE}\n"
    )
    speeds = np.broadcast_to(np.linspace(5, 7, 121, dtype="f4"), (161, 161, 121))
    header.with_suffix(".buf").write_bytes(speeds.tobytes())
    load_model(header)
    tracemalloc.start()
    try:
        model = load_model(header)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5 * speeds.size * 4
    assert model.under(42.6, 13.2).table.set_index("depth_km")["vp_km_s"][27.25] == approx(6)


@pytest.mark.parametrize("counts", [(100, 1000, 1000), (2000, 2000, 2000)])
def test_a_grid_past_the_limit_is_refused_from_its_header(tmp_path, counts):
    header = tmp_path / "big.P.mod.hdr"
    header.write_text("{} {} {} 0 0 0 1 1 1 VELOCITY FLOAT\n".format(*counts) + SIMPLE)
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "big.nc", "w") as file:
        for name, count in zip(names := ("depth", "latitude", "longitude"), counts, strict=True):
            file.createDimension(name, count)
            file.createVariable(name, "f4", name)[:] = np.linspace(0, 40, count)
        file.createVariable("vp", "f4", names, zlib=True)
    for path in (header, tmp_path / "big.nc"):
        with pytest.raises(InputError, match=rf"{path.name}: .* × {counts[2]:,} nodes.* cut out"):
            load_model(path)


@pytest.mark.parametrize("spacing_km", [500, 1e9])
def test_a_spacing_wider_than_the_model_is_refused(nodes, spacing_km):
    # 0.4° of longitude at 42.6°.
    with pytest.raises(InputError, match=r"only 32\.\d km across"):
        load_model(nodes, spacing_km=spacing_km)


@pytest.mark.parametrize("name", ["m.csv", "m.nc"])
@pytest.mark.parametrize(
    ("column", "value"), [("vs_km_s", 6.5), ("vp_km_s", -999), ("vp_km_s", 99)]
)
def test_a_few_impossible_nodes_are_holes_and_many_are_refused(
    tmp_path, nodes, name, column, value
):
    if name == "m.nc":
        pytest.importorskip("netCDF4")
    nodes.loc[26, column] = value
    write_model3d(nodes, tmp_path / name)
    with pytest.warns(HypocentreWarning) as caught:
        grid = load_model(tmp_path / name).volume.grid
    assert sum("impossible at 1 node " in str(each.message) for each in caught) == 1
    assert np.argwhere(grid.holes).tolist() == [[2, 2, 2]]
    assert grid.speeds_km_s[:, 2, 2, 2] == approx([6, 3])
    write_model3d(nodes.assign(**{column: value}), tmp_path / name)
    with pytest.raises(InputError, match=r"less than Vp|at most 20"):
        load_model(tmp_path / name)
