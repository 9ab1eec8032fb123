import numpy as np
import pytest
from pytest import approx

from hypocentre import InputError
from hypocentre.coordinates.frames import frame_of
from hypocentre.geodesy import distance_azimuth

HEADER = (
    "TRANSFORM  LAMBERT RefEllipsoid Clarke-1866  LatOrig 23.0  LongOrig -96.0  "
    "FirstStdParal 33.0  SecondStdParal 45.0  RotCW 0.000000"
)


@pytest.mark.parametrize(
    ("text", "place", "expected_km"),
    [
        # The worked examples of Snyder (1987), Map Projections: A Working Manual, appendix A.
        (HEADER, (35, -75), (1894.4109, 1564.6495)),
        (
            "TRANS TRANS_MERC Clarke-1866 0 -75 0 0 500000 0.9996",
            (40.5, -73.5),
            (127.1065, 4484.1244),
        ),
        ("TRANS_MERC Clarke-1866 0 -75 0 1 500000 0.9996", (40.5, -73.5), (627.1065, 4484.1244)),
        ("EPSG:32633", (0, 15), (500, 0)),
        # A degree of a sphere of 6371.009 km, and of one with the equator's radius.
        ("TRANS SIMPLE 59 179.5 0", (60, -179.5), (111.19508 / 2, 111.19508)),
        ("AZIMUTHAL_EQUIDIST WGS-84 45 10 0", (46, 10), (0, 111.31949)),
        # North is 90° clockwise from y, and so along x.
        ("SIMPLE 45 10 90", (46, 10), (111.19508, 0)),
    ],
)
def test_published_positions(text, place, expected_km):
    frame = frame_of(text)
    assert frame.from_geographic(*place) == approx(expected_km, abs=2e-4)
    assert frame.to_geographic(*expected_km) == approx(place, abs=2e-6)


@pytest.mark.parametrize(
    ("text", "azimuths_deg", "within"),
    [
        ("35.96,-120.5", (90, 0), 1e-6),
        ("35.96,-120.5,47.2,317.2", (47.2, 317.2), 1e-6),
        ("35.96,-120.5,270,0", (270, 0), 1e-6),
        ("SDC 35.96 -120.5 42.8", (47.2, 317.2), 1e-3),
    ],
)
def test_axes_point_where_they_are_said_to(text, azimuths_deg, within):
    ends = frame_of(text).to_geographic([10, 0], [0, 10])
    distance_km, azimuth_deg = distance_azimuth(35.96, -120.5, *ends)
    assert distance_km == approx(10, rel=within)
    assert np.sin(np.radians(azimuth_deg - azimuths_deg) / 2) == approx(0, abs=within)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "LAT,LON"),
        ("45,10,30", "X_AZIMUTH"),
        ("120,45", "latitude and then"),
        ("45,10,80,0", "90° apart"),
        ("EPSG:4326", "not a map projection"),
        ("EPSG:1", "cannot be used"),
        ("LAMBERT WGS-84 45 10", "cut short"),
        ("LAMBERT Mars 45 10 44 46 0", "ellipsoid MARS"),
        ("TRANS MERCATOR 45 10 0", "TRANS statement"),
    ],
)
def test_a_bad_frame_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        frame_of(text)
