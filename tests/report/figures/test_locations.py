from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.geodesy import displaced
from hypocentre.location.locate import locate
from hypocentre.report.figures import figure_format, save_figure
from hypocentre.report.figures.catalogue import plot_catalogue
from hypocentre.report.figures.event import plot_event
from hypocentre.report.figures.labels import Labels
from hypocentre.report.figures.locations import plot_locations
from hypocentre.report.figures.style import new_figure

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")


def panel(figure, title):
    (axes,) = [axes for axes in figure.axes if axes.get_title("left").startswith(title)]
    return axes


def points(axes, label):
    (line,) = [line for line in axes.lines if line.get_label().startswith(label)]
    return line.get_xydata()


def drawn_labels(axes):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    (labels,) = axes.findobj(Labels)
    return list(labels.placed(canvas.get_renderer()))


@pytest.fixture(scope="module")
def figure(event):
    return plot_event(event)


@pytest.mark.parametrize("centre", [(42, 13), (-17, 179.99), (89.9, 40)])
def test_maps_keep_true_positions_anywhere(ring, centre):
    network = ring(*centre)
    truth = np.column_stack([network.east_km, network.north_km])
    one = panel(plot_event(network.locate()), "Stations")
    many = panel(
        plot_catalogue(network.locate(network.picks("a"), network.picks("b"))), "Epicentres"
    )
    assert points(one, "station") == pytest.approx(truth, abs=0.02)
    assert many.lines[-1].get_xydata() == pytest.approx(truth, abs=0.02)
    assert one.get_aspect() == many.get_aspect() == 1


def test_the_graticule_names_both_sides_of_180(ring):
    axes = panel(plot_event(ring(-17, 179.99).locate()), "Stations")
    assert {"180°", "179.8°W", "17°S", "S0"} <= {text.get_text() for text in drawn_labels(axes)}


def test_the_gap_is_shaded_where_there_is_no_station(figure):
    (wedge,) = panel(figure, "Stations").patches
    assert [90 - wedge.theta2, 90 - wedge.theta1] == pytest.approx([170, 250], abs=0.1)


def test_the_ellipse_points_along_its_azimuth(event, with_origin):
    shaped = with_origin(event, semi_major_km=2.0, semi_minor_km=1.0, major_azimuth_deg=30.0)
    (ellipse,) = panel(plot_event(shaped), "Epicentre").patches
    assert ellipse.get_patch_transform().transform([1, 0]) == pytest.approx([1, np.sqrt(3)])


def test_picks_lie_on_the_closed_form_curve_whatever_the_station_term(ring):
    terms = pd.DataFrame({"station": ["S0"], "phase": "P", "term_s": 0.5})
    locations = ring().locate(ring().picks(late_s={0: 0.5}), station_terms=terms)
    axes = panel(plot_event(locations), "Reduced")
    for distance_km, reduced_s in (points(axes, "P").T, axes.lines[0].get_xydata().T):
        assert reduced_s == pytest.approx((np.hypot(distance_km, 8) - distance_km) / 6, abs=0.005)


def test_a_blunder_goes_off_the_scale_and_is_named(figure):
    axes = panel(figure, "Residuals by azimuth")
    assert axes.get_ylim()[1] < 1
    assert points(axes, "above the scale")[0, 0] == pytest.approx(90, abs=0.1)
    assert [text.get_text() for text in drawn_labels(axes)] == ["S3 P +60.0 s"]


def test_the_clock_error_of_an_s_minus_p_station_does_not_set_the_scale(ring):
    locations = ring().locate(ring().picks(late_s={2: 30, 10: 30}), sp_only=["S2"])
    assert panel(plot_event(locations), "Residuals by distance").get_ylim()[1] < 1
    assert panel(plot_catalogue(locations), "Mean residual").get_ylim()[1] < 1


def test_every_axis_has_a_unit_and_waves_differ_in_shape(figure):
    labels = [label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel())]
    assert all(label.endswith(("(km)", "(s)", "(deg)")) for label in labels)
    markers = {line.get_label(): line.get_marker() for line in panel(figure, "Reduced").lines}
    assert markers["P"] != markers["S"]


def test_the_section_shows_the_posterior_of_its_own_event(catalogue):
    samples = pd.DataFrame(
        {"event": ["e1", "e2"], "east_km": 0.0, "north_km": 0.0, "depth_km": [20.0, 1.0]}
    )
    axes = panel(plot_event(replace(catalogue, posterior=samples), "e1"), "Depth section")
    assert points(axes, "posterior") == pytest.approx(np.array([[0, 20]]), abs=0.01)
    assert axes.get_ylim()[0] > 20


def test_a_distant_event_gets_range_rings_and_the_crust_of_its_model(root):
    picks = pd.read_csv(root / "tests/papers/picks_1959_sicily.csv")
    figure = plot_event(locate(picks, pd.read_csv(root / "stations.csv"), "ak135"))
    assert "40°" in [text.get_text() for text in drawn_labels(panel(figure, "Stations"))]
    # Kennett, Engdahl and Buland (1995): interfaces at 20 and 35 km.
    tops_km = [band.get_y() for band in panel(figure, "Depth section").patches]
    assert tops_km[1:] == pytest.approx([20, 35], abs=0.2)


@pytest.mark.parametrize(
    "options", [{"fix_depth_km": 0}, {"fix_depth_km": 8, "fix_epicentre": (42, 13)}]
)
def test_a_held_depth_is_called_held(ring, options):
    axes = panel(plot_event(ring().locate(ring().picks().head(3), **options)), "Depth section")
    assert any(label.endswith("(held)") for label in axes.get_legend_handles_labels()[1])


def test_a_catalogue_shows_depths_station_means_and_failures(catalogue):
    figure = plot_locations(catalogue)
    assert figure.get_suptitle().startswith("4 of 5 events located")
    depths_km = panel(figure, "West-east").collections[0].get_offsets()[:, 1]
    assert depths_km.tolist() == pytest.approx([9, 3, 12, 6], abs=0.01)
    assert panel(figure, "West-east").get_aspect() == 1
    # The 4 s outlier at S3 is no part of its mean.
    assert points(panel(figure, "Mean residual"), "P")[:, 1] == pytest.approx(0, abs=0.002)


def test_equal_depths_have_one_colour_and_a_visible_bar(catalogue, with_origin):
    figure = plot_catalogue(with_origin(catalogue, depth_km=8.0))
    for title in ("Epicentres", "West-east"):
        assert panel(figure, title).collections[0].get_clim() == (7, 9)
    assert panel(figure, "Depths").patches[0].get_height() > 0.1


def test_dots_grow_with_our_magnitude_or_else_the_given_one(catalogue, with_origin):
    sized = with_origin(
        catalogue, magnitude=[3, np.nan, 9, 1, np.nan], given_magnitude=[0, 2, 9, 4, np.nan]
    )
    axes = panel(plot_catalogue(sized), "Epicentres")
    dots = axes.collections[0]
    assert dots.get_array().tolist() == pytest.approx([6, 12, 3, 9], abs=0.01)
    assert (np.diff(dots.get_sizes()) > 0).all()
    key = {line.get_label(): line.get_ms() ** 2 for line in axes.get_legend().legend_handles}
    assert [key[name] for name in ("none", "1", "2", "3")] == pytest.approx(dots.get_sizes())


def test_a_mines_catalogue_fills_its_panels_and_reads_in_metres(catalogue, with_origin):
    east_km = np.array([-0.02, 0, 0, 0.01, 0.02])
    latitudes, longitudes = displaced(42, 13, east_km, 0)
    mine = with_origin(
        catalogue, latitude=latitudes, longitude=longitudes, depth_km=1.1 + east_km, rms_s=2e-4
    )
    station = dict(
        zip(("station_latitude", "station_longitude"), displaced(42, 13, 0, 0.03), strict=True)
    )
    figure = plot_catalogue(replace(mine, residuals=mine.residuals.assign(**station)))
    axes, section = panel(figure, "Epicentres"), panel(figure, "West-east")
    assert np.ptp(axes.get_xlim()) < 0.06
    assert np.ptp(panel(figure, "Depths").get_ylim()) < 0.06
    assert (axes.get_xlabel(), section.get_ylabel()) == ("East (m)", "Depth below sea level (m)")
    assert section.yaxis.get_major_formatter()(1.11) == "1110"
    assert panel(figure, "Fit").get_title("left") == "Fit, median 0.200 ms"


def test_a_worldwide_catalogue_is_cut_where_there_is_no_event(catalogue, with_origin):
    spread = with_origin(catalogue, longitude=[100, 170, np.nan, -170, -100], latitude=0.0)
    axes = panel(plot_catalogue(spread), "Epicentres")
    assert np.diff(axes.collections[0].get_offsets()[:, 0]).tolist() == [70, 20, 70]


def test_failed_events_say_why_there_is_nothing_to_draw(ring):
    failed = ring().locate(ring().picks().head(2))
    assert "too few picks" in plot_event(failed).axes[0].texts[0].get_text()
    assert "No event was located" in plot_catalogue(failed).axes[0].texts[0].get_text()


@pytest.mark.parametrize(("name", "message"), [(None, "say which"), ("e9", "no event 'e9'")])
def test_the_event_must_be_named_and_present(catalogue, name, message):
    with pytest.raises(InputError, match=message):
        plot_event(catalogue, name)


def test_names_are_not_mathtext_and_global_settings_are_untouched(ring, tmp_path):
    before = matplotlib.rcParams.copy()
    network = ring(names=[r"$\nonsense$", *"BCDEFGH"])
    locations = network.locate(network.picks("$^$"))
    for plot in (plot_event, plot_catalogue):
        save_figure(plot(locations), tmp_path / "figure.svg")
        assert "nonsense" in (tmp_path / "figure.svg").read_text()
    assert matplotlib.rcParams.copy() == before


def test_crowded_labels_stay_apart_and_inside():
    axes = new_figure(3, 3).subplots()
    labels = Labels(axes)
    for number, (x, y) in enumerate(np.random.default_rng(1).random((100, 2))):
        labels.add(x, y, f"STA{number}")
    boxes = [text.get_window_extent() for text in drawn_labels(axes)]
    assert 10 < len(boxes) < 100
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(axes.bbox.count_contains(box.corners()) == 4 for box in boxes)


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_extension_chooses_the_format(tmp_path, name, start):
    save_figure(new_figure(1, 1), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_another_extension_is_refused():
    with pytest.raises(InputError, match=r"map\.jpg: .*\.png, \.svg or \.pdf"):
        figure_format("map.jpg")


def test_characters_that_the_font_lacks_get_one_warning(tmp_path):
    with pytest.warns(HypocentreWarning, match="font lacks") as caught:
        save_figure(new_figure(title="東京"), tmp_path / "a.png")
    assert len(caught) == 1
