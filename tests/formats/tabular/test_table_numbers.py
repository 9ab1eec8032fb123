import io

import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_model, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("error")


def first(text, **options):
    return read_stations(io.StringIO(text), **options).iloc[0].tolist()[1:]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat;lon", "-0,51;−13,26"),
        ("lat;lon", "0.51S;13.26 W"),
        ("lat;lon", "0°30.6'S;13°15′36″W"),
        ("lat;lon", "S 0 30.6;13W15.6"),
        ("lat;lon", "-0:30:36;-13 15 36"),
        ("lat;lon", "0030.6S;01315.6W"),
        ("lat;Longitude (°W)", "-0.51;13.26"),
        ("lat_deg;lat_min;NS;lon_deg;lon_min;EW", "0;30.6;S;13;15.6;W"),
    ],
)
def test_coordinates(header, cells):
    assert first(f"station;{header}\nA;{cells}\n") == pytest.approx([-0.51, -13.26])


@pytest.mark.parametrize("cell", ["95", "NaN", "42 61.0 N", "13.2E", "-42.5S", "inf"])
def test_bad_latitudes(cell):
    with pytest.raises(InputError, match=r"line 2: lat"):
        first(f"station,lat,lon\nA,{cell},13\n")


@pytest.mark.parametrize(
    "text",
    [
        "station,lat,lon,elevation(m)\nA,42.5,13.5,1283",
        "station,lat,lon,elev_km\nA,42.5,13.5,1.283",
        "station,lat,lon,elevation\nA,42.5,13.5,1283 m",
        'station,lat,lon,elevation\nA,42.5,13.5,"1,283"',
        "station;lat;lon;elevation\nA;42,5;13,5;1.283",
        "station;lat;lon;elevation\nA;42,5;13,5;1.283,0",
        "station;lat;lon;elevation\nA;42,5;13,5;1 283",
        "station;lat;lon;elevation (km)\nA;42,5;13,5;1,283",
    ],
)
def test_elevations(text):
    assert first(text) == [42.5, 13.5, 1283]


@pytest.mark.parametrize("row", ["42,612;13,284;1.310", "42.612;13.284;1,310"])
def test_coordinates_with_three_decimals_show_the_decimal_mark(row):
    assert first(f"station;lat;lon;elevation\nA;{row}\n") == [42.612, 13.284, 1310]


def test_elevations_that_look_like_km():
    text = "station,lat,lon,elevation\nA,42,13,1.283\nB,42,14,0.5\n"
    with pytest.raises(InputError, match="--elevation-unit km"):
        first(text)
    assert first(text, elevation_unit="km")[2] == 1283
    assert first(text, elevation_unit="m")[2] == 1.283
    with pytest.warns(HypocentreWarning, match="looks like km"):
        assert first(text.replace("elevation", "elevation_m"))[2] == 1.283


def test_a_comma_that_may_mark_thousands_is_refused():
    with pytest.raises(InputError, match="thousands"):
        first("station\tlat\tlon\televation\nA\t42\t13\t1,283\n")


@pytest.mark.parametrize("cell", ["12.345", "12,345"])
def test_three_decimals_between_semicolons_are_not_thousands(cell):
    text = f"station;phase;time;distance_km;note\nA;P;2020-01-01T00:00:01Z;{cell};3,5\n"
    assert read_picks(io.StringIO(text))["distance_km"].tolist() == [12.345]


def test_a_model_in_metres():
    model = read_model(io.StringIO("Depth (m) Vp (m/s) Vp/Vs\n1500 5250 1.75\n"))
    assert model.iloc[0].tolist() == [1.5, 5.25, 3.0]


def test_layers_with_gradients_become_nodes():
    model = read_model(io.StringIO("depth,vp,vs,vp_gradient\n0,4,2,0.5\n2,6,3.5,0\n"))
    assert model.to_numpy().tolist() == [
        [0, 4, 2, "linear"],
        [2, 5, 2.5, "linear"],
        [2, 6, 3.5, "linear"],
    ]


@pytest.mark.parametrize(("places", "east"), [("lon,lat", 3), ("x,y", 3), ("x (m),y (m)", 0.003)])
def test_a_model_with_places_is_a_grid(places, east):
    rows = [f"{x},{y},{z},6\n" for x in (3, 4) for y in (1, 2) for z in (0, 5)]
    grid = read_model(io.StringIO(f"{places},depth,vp\n" + "".join(rows)))
    assert (grid.attrs["kind"], grid.iloc[0].tolist()) == ("gridded", [0, 6, east, east / 3])
    column = read_model(io.StringIO(f"{places},depth,vp\n" + "".join(rows[:2])))
    assert (column.attrs["kind"], column.shape) == ("layered", (2, 2))
