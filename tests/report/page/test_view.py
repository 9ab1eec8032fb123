"""The large view, in a real browser. Its events lie under the ring's centre, at known depths."""

from dataclasses import fields, make_dataclass

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import hypocentre as hc
from hypocentre.coordinates.boundary import in_km
from hypocentre.report.page import html as page
from hypocentre.report.page.view import view_of
from hypocentre.report.scale import Scale

pytestmark = pytest.mark.filterwarnings("ignore::hypocentre.errors.HypocentreWarning")


@pytest.fixture(scope="module")
def path(catalogue, tomography, tmp_path_factory):
    """e1 to e4 are a day apart, and started 2 km deeper and 0.1° to the east."""
    origins = catalogue.origins.assign(
        time=catalogue.origins["time"] + pd.to_timedelta([0, 1, 0, 2, 3], unit="D"),
        quality=["A", "B", "", "D", "C"],
        semi_major_km=[4.0, 3, None, 2, 1],
    )
    start = origins.assign(depth_km=origins["depth_km"] + 2, longitude=origins["longitude"] + 0.1)
    learnt = make_dataclass(
        "Learnt", ["start", "model3d"], bases=(hc.Locations,), frozen=True, kw_only=True
    )
    given = {each.name: getattr(catalogue, each.name) for each in fields(catalogue)}
    result = learnt(**given | {"origins": origins}, start=start, model3d=tomography)
    page.write_html(
        result, path := tmp_path_factory.mktemp("view") / "report.html", command="x" * 300
    )
    return path


def settled(tab, expression="0"):
    """A value from the plot, once it is drawn."""
    tab.wait_for_selector("#view[aria-busy=false]")
    return tab.evaluate(f"(view => {expression})(document.getElementById('view'))")


def drawn(tab, axis, name="events"):
    traces = f"view.data.filter(trace => trace.name === '{name}')"
    return settled(tab, f"{traces}.flatMap(trace => trace.{axis})")


def test_the_view_turns_and_zooms_and_keeps_its_direction(opened, path):
    camera = "view._fullLayout.scene._scene.getCamera().eye"
    with opened(path, webgl=True) as tab:
        assert sorted(drawn(tab, "z")) == approx([-12, -9, -6, -3], abs=0.05)
        first, width = settled(tab, camera), settled(tab, "view.layout.scene.aspectratio.x")
        tab.mouse.move(100, 200)
        tab.mouse.down()
        tab.mouse.move(200, 200, steps=2)
        tab.wait_for_function(f"() => {camera}.x < 0")
        tab.mouse.up()
        tab.mouse.wheel(0, -100)
        tab.wait_for_function(f"() => view.layout.scene.aspectratio.x > {width}")
        tab.check("[value=before]")
        assert sorted(drawn(tab, "z")) == approx([-14, -11, -8, -5], abs=0.05)
        assert settled(tab, "view._fullLayout.scene._scene.glplot.getAspectratio().x") > width
        tab.select_option("[name=layer]", label="Vs")
        assert drawn(tab, "i.length", "model")[0] > 1000
        assert settled(tab, camera)["x"] < 0 < first["x"]
        tab.click("#reset")
        assert settled(tab, camera) == approx(first)
        assert tab.is_hidden("#numbers")


def test_the_view_filters_switches_cuts_and_chooses(opened, path):
    with opened(path) as tab:
        assert drawn(tab, "x") == approx([0] * 4, abs=0.05)
        assert tab.is_visible("#no-webgl")
        assert sorted(drawn(tab, "y", "stations"))[-1] == approx(36 * 3**0.5 / 2, abs=0.05)
        tab.check("[value=section]")
        tab.fill("[name=azimuth]", "90")
        tab.fill("[name=width]", "1000")
        # The last drawn lies on top.
        assert drawn(tab, "y") == approx([12, 9, 6, 3], abs=0.05)
        tab.select_option("[name=colour]", "time")
        assert drawn(tab, "y") == approx([9, 3, 12, 6], abs=0.05)
        tab.select_option("[name=colour]", "error")
        for name, value, depths_km, end in (
            ("from", "600", [12, 6], "0"),
            ("to", "400", [9, 3], "1000"),
            ("error", "0", [6], "1000"),
            ("offset", "1000", [], "500"),
        ):
            tab.fill("[name=width]", "500")
            tab.fill(f"[name={name}]", value)
            assert drawn(tab, "y") == approx(depths_km, abs=0.05)
            tab.fill(f"[name={name}]", end)
        tab.select_option("[name=quality]", "B")
        assert drawn(tab, "y") == approx([9, 3], abs=0.05)
        assert tab.inner_text("#count") == "2 of 4 events"
        tab.check("[value=before]")
        assert drawn(tab, "y") == approx([11, 5], abs=0.05)
        assert drawn(tab, "x") == approx([8.285] * 2, abs=0.05)

        tab.check("[value=after]")
        settled(tab)
        tab.locator("#view .point").nth(1).click(force=True)
        tab.wait_for_selector("#numbers:has-text('3.00 km')")
        assert tab.inner_text("#chosen h2") == "Event e2"
        assert drawn(tab, "y", "chosen") == approx([3], abs=0.05)

        tab.select_option("[name=layer]", label="Vp")
        x, y, z = (pd.Series(drawn(tab, axis, "model")) for axis in "xyz")
        slowest = pd.DataFrame(z.tolist(), y, x).stack().idxmin()
        assert slowest == approx((6, 10), abs=0.5)

        for width in (400, 800, 1300, 1600):
            tab.set_viewport_size({"width": width, "height": 700})
            tab.wait_for_function("() => view.layout.width === view.clientWidth")
            assert settled(tab, "document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("crs", [None, "-26.4,27.4,102,12"])
def test_a_mine_is_shown_in_its_own_frame(root, crs):
    options = {"coordinate_unit": "m", "z_direction": "up", "crs": crs}
    stations = hc.read_stations(root / "examples/mine/sensors.csv", **options)
    truth = pd.DataFrame({"x_m": [10350.0, 10450], "y_m": [5280.0, 5360], "z_m": [4100.0, 4250]})
    model = hc.load_model(vp_km_s=5.8)
    picks, _ = hc.simulate(stations, model, origins=truth, noise_s=(1e-6, 1e-6))
    located = in_km(hc.locate(picks, stations, model))
    view = view_of(located, np.arange(2), Scale.of(located))

    def read(packed):
        x, y, depth = (each["base"] + each["step"] * np.array(each["steps"]) for each in packed)
        return np.column_stack([x + view["centre"][0], y + view["centre"][1], view["sign"] * depth])

    assert view["axes"] == ["x (m)", "y (m)", "z (m)"]
    assert read(view["clouds"]["after"]) == approx(truth.to_numpy(), abs=0.1)
    sensors = pd.read_csv(root / "examples/mine/sensors.csv")[["x", "y", "z"]]
    assert read(view["stations"]["places"]) == approx(sensors.to_numpy(), abs=0.1)
