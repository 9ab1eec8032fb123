"""The model has a slow body at a known place, and is unresolved in the west."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hypocentre import InputError, plot_catalogue, plot_event, plot_model3d
from hypocentre.report.figures import render_figure

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")


def panel(figure, title):
    return next(axes for axes in figure.axes if axes.get_title("left").startswith(title))


def colour_at(axes, x, y):
    image = axes.images[0]
    pixels, (left, right, bottom, top) = image.get_array(), image.get_extent()
    rows, columns = pixels.shape[:2]
    row, column = (y - bottom) / (top - bottom) * rows, (x - left) / (right - left) * columns
    return np.asarray(pixels[int(row), int(column), :3])


def is_red(colour):
    return colour[0] - colour[2] > 0.3


def test_a_slow_body_is_red_where_it_is_and_the_unresolved_is_grey(catalogue, tomography):
    result = SimpleNamespace(locations=catalogue, model3d=tomography)
    figure = plot_model3d(result, depths_km=[6, 15], azimuth_deg=90)
    shallow, deep = panel(figure, "Vp at 6 km"), panel(figure, "Vp at 15 km; mean 6.50 km/s")
    assert is_red(colour_at(shallow, 10, 0))
    assert not any(map(is_red, (colour_at(shallow, 0, 10), colour_at(deep, 10, 0))))
    assert is_red(colour_at(panel(figure, "A to A′"), 10, 6))
    assert not is_red(colour_at(panel(figure, "B to B′"), 10, 6))
    assert colour_at(shallow, shallow.get_xlim()[0] + 0.1, 0) == approx([0.81] * 3, abs=0.02)
    # All four events are on the section, and none is within 2 km of 15 km.
    depths_km = panel(figure, "A to A′").collections[-1].get_offsets()[:, 1].tolist()
    assert sorted(depths_km) == approx([3, 6, 9, 12], abs=0.05)
    assert not len(deep.collections[-1].get_offsets())
    assert not any("checkerboard" in axes.get_title("left") for axes in figure.axes)


def test_checkerboard_slices_go_through_the_middles_of_checkers(tomography):
    pattern = 5 * np.sin(np.pi * tomography["depth_km"] / 6) * np.sign(tomography["latitude"] - 42)
    table = tomography.assign(checker_pct=pattern, vp_checker_pct=pattern, vs_checker_pct=0.0)
    figure = plot_model3d(table)
    assert is_red(colour_at(panel(figure, "Vp checkerboard at 3 km"), 0, -10))
    assert is_red(colour_at(panel(figure, "Vp checkerboard at 9 km"), 0, 10))
    assert not is_red(colour_at(panel(figure, "Vs checkerboard at 9 km"), 0, 10))


def test_a_mines_model_is_numbered_in_its_own_frame():
    axes = {"x_m": [10200, 10400, 10600], "y_m": [5100, 5300, 5500], "depth_m": [-4400, -4000]}
    table = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    table = table.assign(z_m=-table["depth_m"], vp_km_s=6 - table["x_m"] / 1e4)
    figure = plot_model3d(table, depths_km=[-4.2])
    render_figure(figure, "png")
    axes = panel(figure, "Vp at z = 4200 m")
    assert "10400" in [label.get_text() for label in axes.get_xticklabels()]
    assert is_red(colour_at(axes, 0.19, 0))


def test_what_cannot_be_drawn_says_why(catalogue, tomography):
    with pytest.raises(InputError, match="no 3-D model"):
        plot_model3d(catalogue)
    with pytest.raises(InputError, match="give depths from 0 to 18 km"):
        plot_model3d(tomography, depths_km=[40])


def test_strays_do_not_stretch_a_catalogues_axes(catalogue):
    origins = pd.concat([catalogue.origins.dropna(subset="depth_km")] * 25, ignore_index=True)
    origins.loc[0, "depth_km"] = 70
    figure = plot_catalogue(replace(catalogue, origins=origins))
    assert "1 stray" in figure.get_suptitle()
    assert 12 < panel(figure, "Depths").get_ylim()[0] < 14


def test_sections_draw_the_ground(ring, tomography):
    grid = pd.MultiIndex.from_product([[12.0, 14.0], [41.0, 43.0]], names=["longitude", "latitude"])
    # It rises by 1 km for each degree east, which is 82.85 km here.
    ground = grid.to_frame(index=False).assign(elevation_m=lambda t: 1000 * (t["longitude"] - 12))
    network = ring()
    located = network.locate(network.picks("1", 5), network.picks("2", 9), ground=ground)
    model = SimpleNamespace(locations=located, model3d=tomography)
    for axes in (
        panel(plot_event(located, "1"), "Depth section"),
        panel(plot_catalogue(located), "West-east"),
        panel(plot_model3d(model, depths_km=[6], azimuth_deg=90), "A to A′"),
    ):
        east_km, depth_km = next(x for x in axes.lines if x.get_label() == "ground").get_data()
        assert depth_km == approx(-1 - east_km / 82.85, abs=0.002)
        assert axes.get_ylim()[1] < depth_km.min()
