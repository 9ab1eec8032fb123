import io

import pytest

import hypocentre as hc


def read(text, **options):
    return hc.read_stations(io.StringIO(text), **options).drop(columns="station").iloc[0].to_dict()


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x_m,y_m,z\nA,1,2,30", {"z_direction": "up"}, (1, 2, 30, 0)),
        ("x,y,z\nA,1,2,30", {"z_direction": "down", "coordinate_unit": "m"}, (1, 2, 0, 30)),
        ("x (km),y (km),z\nA,1,2,-0.5", {"z_direction": "up"}, (1, 2, 0, 500)),
        ("x_km,y_km,elevation,depth_m\nA,1,2,300,20", {}, (1, 2, 300, 20)),
        ("x_mm,y_mm,depth\nA,1,2,30", {}, (1, 2, 0, 0.03)),
        ("Easting (ft),Northing (ft),Elevation,burial\nA,1,2,1000,10", {}, (1, 2, 304.8, 3.048)),
    ],
)
def test_heights_take_their_unit_and_sign(text, options, expected):
    numbers = [
        each for each in read(f"station,{text}", **options).values() if each not in ("up", "down")
    ]
    assert numbers == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "named"),
    [
        ("x,y\nA,100,200\nB,300,-50", {}, "--coordinate-unit"),
        ("x_m,y_m,z\nA,1,2,30", {}, "--z-direction"),
        ("x_m,y_km\nA,1,2", {}, "do not agree"),
        ("x_m,y_m\nA,1,2", {"coordinate_unit": "km"}, "do not agree"),
        ("x_m,y_m\nA,1,2", {"crs": "EPSG:4326"}, "not a map projection"),
        ("x_m,y_m\nA,1,2\nB,,3", {}, "x_m is missing"),
        ("x_m,y_m,z\nA,1,2,4000\nB,2,3,", {"z_direction": "up"}, "z_m is missing"),
        ("x_m,y_m,crs\nA,1,2,EPSG:32632\nB,1,2,EPSG:32633", {}, "differ in crs"),
    ],
)
def test_what_is_unclear_is_asked_for_by_name(text, options, named):
    with pytest.raises(hc.InputError, match=named):
        read(f"station,{text}", **options)


def test_a_projection_gives_its_unit_and_the_degrees():
    # The false origin of California's zone 3, in US survey feet.
    found = read("station,x,y\nA,6561666.667,1640416.667", crs="EPSG:2227")
    assert (found["latitude"], found["longitude"]) == pytest.approx((36.5, -120.5), abs=2e-5)
    assert found["x_ft"] == 6561666.667
    found = read("station,latitude,longitude\nA,0,9", crs="EPSG:32632")
    assert (found["x_m"], found["y_m"]) == pytest.approx((500_000, 0), abs=1e-3)


def test_utm_in_the_wrong_unit_is_noticed():
    with pytest.warns(hc.HypocentreWarning, match="not meant for"):
        read("station,easting,northing\nA,503,4981", crs="EPSG:32632")


def test_x_and_y_beside_degrees_are_ignored():
    assert read("station,lat,lon,x_km,y_km\nA,45,10,3,4") == {"latitude": 45, "longitude": 10}
