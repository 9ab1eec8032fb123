"""What we write from tables, as the schema, ObsPy and our own readers see it."""

import io
import math
from types import SimpleNamespace

import pandas as pd
import pytest

from hypocentre import from_obspy, read_origins, read_picks, to_obspy
from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.write import origin_writer
from hypocentre.tables import as_stations

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TIME = pd.Timestamp("2020-03-04T05:06:07.25Z")
ORIGIN = {
    "event": "0012", "status": "located", "time": TIME, "latitude": 60.0, "longitude": -20.5,
    "depth_km": 10.0, "rms_s": 0.12, "n_picks": 3, "n_used": 2, "n_stations": 1, "gap_deg": 100.0,
    "secondary_gap_deg": 190.0, "nearest_km": 11.1195, "confidence_pct": 90.0,
    "semi_major_km": 4.292, "semi_minor_km": 2.146, "major_azimuth_deg": 0.0, "depth_min_km": 8.0,
    "depth_max_km": 14.0, "time_error_s": 0.329, "cov_ee": 1.0, "cov_en": 0.0, "cov_ez": 0.0,
    "cov_nn": 4.0, "cov_nz": 0.0, "cov_zz": 9.0, "quality": "C", "model": "my model.csv",
    "flags": "", "reason": "", "magnitude": 2.34, "magnitude_type": "ML", "magnitude_count": 1,
    "given_magnitude": 2.7, "given_magnitude_type": "Mw", "event_type": "explosion",
}  # fmt: skip
PICK = {
    "event": "0012", "station": "XX.AA.00", "phase": "P", "time": TIME + pd.Timedelta("2.5s"),
    "phase_used": "Pg", "distance_km": 11.1195, "azimuth_deg": 90.0, "takeoff_deg": 130.0,
    "travel_time_s": 2.4, "residual_s": 0.1, "weight": 1.0, "status": "used", "reason": "",
    "station_term_s": 0.05, "channel": "HHZ", "stated_weight": 1.0, "stated_uncertainty_s": 0.05,
}  # fmt: skip
P = PICK | {
    "pick_id": "smi:agency.org/pick?id=1&b=2", "polarity": "down", "onset": "impulsive",
    "backazimuth_deg": 268.0, "slowness_s_deg": 18.5, "backazimuth_residual_deg": -2.0,
    "slowness_residual_s_deg": 0.5, "duration_s": 40.0,
}  # fmt: skip
S = PICK | {
    "phase": "S", "phase_used": "Sg", "time": TIME + pd.Timedelta("4.5s"), "amplitude_nm": 1234.5,
    "period_s": 0.25, "station_magnitude": 2.34, "stated_uncertainty_s": 0.1,
}  # fmt: skip
UNUSED = {
    "event": "0012", "station": "BB", "phase": "P", "time": TIME, "weight": 0.0,
    "stated_weight": 0.0, "status": "unused", "reason": "unknown station",
}  # fmt: skip
FAILED = {"event": "bad <one>", "status": "failed", "reason": "too few picks"}


def solution(*more_origins, picks=(P, S, UNUSED), **changes):
    origins = pd.DataFrame([ORIGIN | changes, *more_origins])
    return SimpleNamespace(origins=origins, residuals=pd.DataFrame(picks))


def written(result, format):
    stream = io.BytesIO()
    with origin_writer(stream, format) as write:
        write(result.origins, result.residuals)
    return stream.getvalue()


def test_obspy_reads_quakeml_in_the_right_units(obspy, validate):
    validate(written(solution(FAILED), "quakeml"))
    event, failed = to_obspy(solution(FAILED))
    origin = event.preferred_origin()
    assert (origin.latitude, origin.longitude, origin.depth) == (60, -20.5, 10_000)
    assert origin.time == obspy.UTCDateTime("2020-03-04T05:06:07.25")
    assert origin.longitude_errors.uncertainty == pytest.approx(0.018, abs=2e-5)
    assert origin.latitude_errors.uncertainty == pytest.approx(0.018, abs=2e-5)
    assert origin.depth_errors.lower_uncertainty == 2000
    assert origin.depth_errors.upper_uncertainty == 4000
    assert origin.origin_uncertainty.max_horizontal_uncertainty == 4292
    assert origin.origin_uncertainty.confidence_level == 90
    assert origin.quality.minimum_distance == pytest.approx(0.1, abs=1e-6)
    assert (origin.quality.used_phase_count, origin.quality.standard_error) == (2, 0.12)
    arrival, _, unused = origin.arrivals
    assert (arrival.phase, arrival.time_residual, arrival.time_correction) == ("Pg", 0.1, 0.05)
    assert (arrival.distance, arrival.takeoff_angle) == pytest.approx((0.1, 130), abs=1e-6)
    assert (arrival.backazimuth_residual, arrival.horizontal_slowness_residual) == (-2, 0.5)
    assert arrival.pick_id == P["pick_id"] == event.picks[0].resource_id
    assert (unused.time_weight, unused.time_residual) == (0, None)
    assert not failed.origins
    assert "too few picks" in failed.comments[0].text

    assert event.preferred_magnitude().mag == 2.7
    ours = event.magnitudes[1]
    assert (ours.mag, ours.magnitude_type, ours.origin_id) == (2.34, "ML", origin.resource_id)
    assert event.station_magnitudes[0].amplitude_id == event.amplitudes[1].resource_id


@pytest.mark.parametrize("format", ["quakeml", "nordic"])
def test_obspy_reads_the_readings_of_either_format(obspy, format):
    (event,) = obspy.read_events(io.BytesIO(written(solution(), format)))
    pick, origin = event.picks[0], event.preferred_origin()
    assert (pick.waveform_id.id, pick.polarity, pick.onset) == (
        "XX.AA.00.HHZ",
        "negative",
        "impulsive",
    )
    assert (pick.time - origin.time, pick.backazimuth) == (2.5, 268)
    assert pick.horizontal_slowness == pytest.approx(18.5, abs=0.01)
    size = event.amplitudes[-1]
    assert (size.type, size.unit, size.period) == ("AML", "m", 0.25)
    assert size.generic_amplitude == pytest.approx(1234.5e-9)
    assert event.event_type == "explosion"
    assert (origin.latitude, origin.longitude, origin.depth) == (60, -20.5, 10_000)
    arrival = origin.arrivals[0]
    assert (arrival.time_residual, arrival.backazimuth_residual, arrival.azimuth) == (0.1, -2, 90)


def test_nordic_columns():
    assert written(solution(), "nordic").decode().splitlines() == [
        " 2020 0304 0506  7.3 LE 60.000 -20.500 10.0  HYC  10.12 2.3LHYC 2.7w           1",
        " 2020 0304 0506  7.250  60.00000  -20.50000   10.000  0.120 HYC                H",
        " GAP=100   HYC  0.20      2.00    1.00 3.00   0.0000000   0.0000000   0.0000000E",
        " EVENT ID: 0012                                                                3",
        " ACTION:NEW                OP:HYC  STATUS:               ID:20200304050607     I",
        " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7",
        " AA   HHZ XX00 IP       0 0506  9.750      D              130.0 0.101011.12  90 ",
        " AA   HHZ XX00  END       0506  9.750   40.0                          11.12  90 ",
        " AA   HHZ XX00  BAZ-P     0506  9.750  268.0 6.011              -2.0  11.12  90 ",
        " AA   HHZ XX00  S       2 0506 11.750                     130.0 0.101011.12  90 ",
        " AA   HHZ XX00  IAML      0506 11.750 1234.5  0.25                    11.12  90 ",
        " BB             P       4 0506  7.250                                           ",
        " " * 80,
    ]


@pytest.mark.parametrize("format", ["quakeml", "nordic"])
def test_an_unknown_origin_time_stays_unknown(validate, format):
    picks = [pick | {"sp_only": True} for pick in (P, S)]
    data = written(solution(picks=picks, time=pd.NaT, time_error_s=math.nan), format)
    if format == "quakeml":
        validate(data)
    origin = read_origins(io.BytesIO(data)).iloc[0]
    assert (origin["time"], origin["latitude"]) == (pd.NaT, 60)
    assert read_picks(io.BytesIO(data))["sp_only"].all()


def test_quakeml_gives_back_every_column(validate):
    own = {"stated_weight": 0.5, "term_s": 0.2, "backazimuth_error_deg": 3.0}
    other = UNUSED | {"amplitude": 512.0, "amplitude_type": "peak", "amplitude_unit": "counts"}
    result = solution(picks=[P | own, S, other], event_type="icefall")
    validate(data := written(result, "quakeml"))
    back, given = read_picks(io.BytesIO(data)), result.residuals
    given = given.assign(weight=given["stated_weight"], uncertainty_s=given["stated_uncertainty_s"])
    for column in back.columns.intersection(given.columns).drop("pick_id"):
        assert back[column].fillna("").tolist() == given[column].fillna("").tolist(), column
    assert set(back["event_type"]) == {"icefall"}
    assert len(back.columns) == 24


def test_long_station_codes_stay_apart_in_nordic():
    picks = [PICK | {"station": code} for code in ("SENSOR1", "SENSOR2", "SENS1")]
    with pytest.warns(HypocentreWarning, match="SENSOR1 as SENSO, SENSOR2 as SENS"):
        data = written(solution(picks=picks), "nordic")
    assert read_picks(io.BytesIO(data))["station"].nunique() == 3


@pytest.mark.parametrize(
    ("header", "hour", "moved"),
    [("0305 0000  0.1", "00", "-0.3s"), ("0304 2359 59.9", "24", "0.3s")],
)
def test_nordic_readings_keep_their_day_when_the_origin_crosses_midnight(
    obspy, header, hour, moved
):
    lines = (
        f" 2020 {header} L  60.000 -20.500 10.0".ljust(79) + "1",
        " STAT SP IPHAS".ljust(79) + "7",
    )
    picks = read_picks(
        io.BytesIO("\n".join([*lines, f" AA   BZ IP       {hour}00  2.50"]).encode())
    )
    time = pd.Timestamp("2020-03-05T00Z") + pd.Timedelta(moved)
    residuals = picks.assign(residual_s=0.1, stated_weight=1.0)
    data = written(solution(picks=residuals, event="1", time=time), "nordic")
    assert read_picks(io.BytesIO(data))["time"].tolist() == [pd.Timestamp("2020-03-05T00:00:02.5Z")]
    assert read_origins(io.BytesIO(data))["time"].tolist() == [time]


def test_a_pick_added_to_an_old_nordic_event_takes_its_layout():
    lines = " 2020 0304 0506  7.0 L".ljust(79) + "1", " BB   BZ IP        5 6  9.00"
    picks = read_picks(io.BytesIO("\n".join(lines).encode())).assign(stated_weight=1.0)
    picks = pd.concat([picks, pd.DataFrame([P, S]).assign(event="1")])
    with pytest.warns(HypocentreWarning, match="2 new or changed picks"):
        data = written(solution(picks=picks, event="1"), "nordic")
    assert data.decode().splitlines()[5:10] == [
        " AA   HZ IP   0 D 0506 9.750                             130    0.101011.12  90 ",
        " AA   HZ  END     0506 9.750 40.0                                     11.12  90 ",
        " AA   HZ  BAZ-P   0506 9.750                  268.0 6.01     -2       11.12  90 ",
        " AA   HZ  S   2   050611.750                             130    0.101011.12  90 ",
        " AA   HZ  IAML    050611.750      1234.5 0.25                         11.12  90 ",
    ]


def test_a_catalog_becomes_picks(obspy):
    picks = from_obspy(to_obspy(solution()))
    assert picks["event"].tolist() == ["0012"] * 3
    assert picks["station"].tolist() == ["XX.AA.00", "XX.AA.00", "BB"]
    assert picks["time"].tolist() == solution().residuals["time"].tolist()
    with pytest.raises(InputError, match="expected a Catalog"):
        from_obspy([])


def test_stations_survive_an_inventory(obspy):
    columns = ["station", "latitude", "longitude", "elevation_m", "burial_m", "start"]
    rows = [["XX.AA", 10.0, 20.0, 500.0, 100.0, "2010-01-01"], ["BB", -5.0, -60.0, 0.0, 0.0, None]]
    stations = as_stations(pd.DataFrame(rows, columns=columns))
    inventory = to_obspy(stations)
    assert (inventory[0][0].elevation, inventory[0][0][0].elevation) == (500, 400)
    pd.testing.assert_frame_equal(from_obspy(inventory), stations)
