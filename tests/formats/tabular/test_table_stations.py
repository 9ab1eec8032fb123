"""Station lists: signs, depths, units, placeholders and codes under other names."""

import io

import numpy as np
import openpyxl
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import read_model, read_picks, read_stations

pytestmark = pytest.mark.filterwarnings("error")


def read(text, **options):
    return read_stations(io.StringIO(text), **options)


def heights(header, *cells):
    rows = "".join(f"S{i},45,10,{cell}\n" for i, cell in enumerate(cells))
    stations = read(f"station,lat,lon,{header}\n{rows}")
    return stations.reindex(columns=["elevation_m", "burial_m"]).fillna(0).to_numpy().tolist()


def test_a_minus_behind_the_number():
    stations = read("station,lat,lon\nA,45.10,10.05-\nB,45-13.2-,10-18.6-W\n")
    assert stations.iloc[:, 1:].to_numpy() == pytest.approx(
        np.array([[45.1, -10.05], [-45.22, -10.31]])
    )


def test_a_hemisphere_in_both_header_and_cell():
    stations = read("station,lat (°S),lon (W)\nA,45.1,10.05W\nB,45.2S,10.3\n")
    assert stations.iloc[:, 1:].to_numpy().tolist() == [[-45.1, -10.05], [-45.2, -10.3]]


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("elevation_m,depth_m", "0,100", [0, 100]),
        ("elevation,Depth", "500,100", [500, 100]),
        ("elev_km,depth", "0.5,0.1", [500, 100]),
        ("elevation_m,depth_km", "500,0.1", [500, 100]),
        ("elevation_m,depth_km", "500,-0.5", [500, 0]),
        ("elevation_m,depth_m", "-2000,2000", [-2000, 0]),
        ("elevation(m),x(km),y(km),z(km)", "500,3,4,-0.5", [500, 0]),
        ("elevation,z", "500,-0.5", [500, 0]),
        ("water depth (m)", "2000", [-2000, 0]),
    ],
)
def test_depths(header, cell, expected):
    assert heights(header, cell) == [expected]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("elevation_m,z", ["0,100", "0,900"], [[0, 100], [0, 900]]),
        ("elevation_m,z(km)", ["0,-0.1"], [[0, 100]]),
        ("depth_km", ["0.1", "-0.5"], [[0, 100], [500, 0]]),
        ("elevation", ["-999", "300"], [[0, 0], [300, 0]]),
        ("elevation,burial", ["99999.9,0", "300,123456"], [[0, 0], [300, 0]]),
    ],
)
def test_what_is_assumed_of_heights_is_said(header, cells, expected):
    with pytest.warns(HypocentreWarning, match="is taken"):
        assert heights(header, *cells) == expected


def test_999_m_down_is_a_depth_among_others_on_the_sea_floor():
    assert heights("elevation", "-999", "-1200") == [[-999, 0], [-1200, 0]]


@pytest.mark.parametrize(("header", "cell"), [("z", "100"), ("elevation,z", "500,400")])
def test_z_of_unknown_sign_is_refused(header, cell):
    with pytest.raises(InputError, match="name it elevation_m or depth_m"):
        heights(header, cell)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (",longitude,latitude,elevation(m)\nXX.ALFA..HH,10.05,45.1,120.0\n", "XX.ALFA..HH"),
        ("Unnamed: 0,lon,lat,channel\nALFA,10.05,45.1,HHZ\n", "ALFA"),
        (",station,lon,lat\n0,ALFA,10.05,45.1\n", "ALFA"),
        ("channel_index,lon,lat\n400.0,10.05,45.1\n", "400"),
        (",channel,lon,lat\n0,400,10.05,45.1\n", "400"),
    ],
)
def test_codes_under_other_names(text, code):
    assert read(text).iloc[0].tolist()[:3] == [code, 45.1, 10.05]


def test_coordinates_on_a_plane_need_their_unit():
    with pytest.raises(InputError, match="--coordinate-unit"):
        read("station,x,y,z\nA,3.5,1.5,0\n")


def test_a_fibre_s_channels_by_row_number():
    with pytest.warns(HypocentreWarning, match="rows' numbers"):
        assert read("index,latitude,longitude\n1,35.695,-117.494\n")["station"].tolist() == ["1"]


def test_headings_and_unfinished_rows():
    with pytest.warns(HypocentreWarning, match="left out: Temporary, NEW1"):
        stations = read("sta,lat,lon,end\nA,1,2,-1\nTemporary,,,\nNEW1,-,-,\nB,3,4,2020-01-01\n")
    assert stations["end"].isna().to_dict() == {2: True, 5: False}


@pytest.mark.parametrize(
    "text",
    [
        "station,latitude,longitude,elevation\n,deg,deg,km\nA,45.1,-10.05,0.464\n",
        "station;lat;lon;elev\n-;[°N];[°W];[km]\n\nA;45,1;10,05;0,464\n",
        "station,latitude,longitude,elevation_m\ncode,degrees_north,degrees_east,m\nA,45.1,-10.05,464",
        "station lat lon elev\n(deg) (deg) (km)\nA 45.1 -10.05 0.464\n",
        "station  lat   lon     elev\n                       km\nA        45.1  -10.05  0.464\n",
        "#station,lat,lon,elev\n#,deg,deg,km\nA,45.1,-10.05,0.464\n",
    ],
)
def test_a_row_of_units(text):
    assert read(text).iloc[0].tolist() == ["A", 45.1, -10.05, 464]


def test_a_row_of_units_in_picks_models_and_workbooks(tmp_path):
    text = "sta,phase,time,error,distance\n,,yyyy-mm-dd hh:mm:ss,ms,deg\nA,S,1600000001,50,2\n"
    assert read_picks(io.StringIO(text)).iloc[0, 4:].to_dict() == {
        "uncertainty_s": 0.05,
        "distance_deg": 2,
    }
    book = openpyxl.Workbook()
    for row in (["depth", "vp", "vs"], ["m", "m/s", "km/s"], [1500, 5250, 3]):
        book.active.append(row)
    book.save(path := tmp_path / "model.xlsx")
    assert read_model(path).iloc[0].tolist() == [1.5, 5.25, 3]


@pytest.mark.parametrize("units", ["-,,,s", ",,-,-", ",,UTC,sec"])
def test_a_row_of_units_that_says_nothing_new(units):
    picks = read_picks(io.StringIO(f"sta,phase,time,uncertainty_s\n{units}\nA,P,1600000001,0.1\n"))
    assert picks["uncertainty_s"].tolist() == [0.1]


@pytest.mark.parametrize(("label", "unit"), [("elevation", "cm"), ("elevation_m", "km")])
def test_a_unit_that_is_unknown_or_contradicts_the_name(label, unit):
    with pytest.raises(InputError, match=f"{label} cannot be in '{unit}'"):
        read(f"station,lat,lon,{label}\n,deg,deg,{unit}\nA,1,2,300\n")


def test_speeds_in_metres_without_a_unit_name_the_remedy():
    text = "Depth,Vp,Vs\n-300,3630,1833\n"
    with pytest.raises(InputError, match="--columns depth_m,vp_m_s,vs_m_s"):
        read_model(io.StringIO(text))
    model = read_model(io.StringIO(text), columns="depth_m,vp_m_s,vs_m_s")
    assert model.iloc[0].tolist() == [-0.3, 3.63, 1.833]
