"""Corners of QuakeML and SeisComP XML, in files typed for the purpose."""

import io
import math

import pandas as pd
import pytest

from hypocentre import read_origins, read_picks
from hypocentre.errors import HypocentreWarning, InputError

NAN = math.nan


def pick(name, extra="", errors="", station="AA", time="2020-03-04T07:06:07.5+02:00"):
    stream = f'<waveformID networkCode="XX" stationCode="{station}"/>'
    return (
        f'<pick publicID="{name}"><time><value>{time}</value>{errors}</time>{stream}{extra}</pick>'
    )


def value(name, number, errors=""):
    return f"<{name}><value>{number}</value>{errors}</{name}>"


def origin(name, *arrivals, depth=None):
    inner = "".join(
        f"<arrival><pickID>{pick}</pickID><phase>{phase}</phase>{extra}</arrival>"
        for pick, phase, extra in arrivals
    )
    if depth is not None:
        inner += value("time", "2020-03-04T05:06:00Z") + value("depth", depth)
        inner += value("latitude", 45) + value("longitude", 10)
    return f'<origin publicID="{name}">{inner}</origin>'


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


def quakeml(*parts, namespace="bed"):
    return (
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">',
        f'<eventParameters xmlns="http://quakeml.org/xmlns/{namespace}/1.2">',
        *parts,
        "</eventParameters></q:quakeml>",
    )


def event(*parts):
    return file(*quakeml('<event publicID="smi:a.b/e">', *parts, "</event>"))


def seiscomp(*parts):
    start = '<seiscomp xmlns="http://geofon.gfz.de/ns/seiscomp-schema/0.14"><EventParameters>'
    return file(start, *parts, "</EventParameters></seiscomp>")


def numbers(column):
    return pytest.approx(column.tolist(), rel=1e-4, nan_ok=True)


def test_phases_and_weights_come_from_the_preferred_origin():
    two_sided = "<lowerUncertainty>0.1</lowerUncertainty><upperUncertainty>0.3</upperUncertainty>"
    wide = "<uncertainty>0.196</uncertainty><confidenceLevel>95</confidenceLevel>"
    unused = "<timeWeight>0</timeWeight>"
    picks = read_picks(
        event(
            pick("a", errors=two_sided),
            pick("b", "<phaseHint>P</phaseHint>", wide),
            pick("c", "<evaluationStatus>rejected</evaluationStatus>"),
            pick("dropped", "<phaseHint>P</phaseHint>"),
            pick("later", "<phaseHint>S</phaseHint>"),
            origin("old", ("a", "Pg", unused), ("c", "Sn", ""), ("dropped", "Pg", "")),
            origin("new", ("a", "Pn", ""), ("b", "Sg", unused)),
            "<preferredOriginID>new</preferredOriginID>",
        )
    )
    assert picks["phase"].tolist() == ["Pn", "Sg", "Sn", "P", "S"]
    assert picks["pick_id"].tolist() == ["a", "b", "c", "dropped", "later"]
    assert picks["weight"].tolist() == [1, 0, 0, 0, 1]
    assert numbers(picks["uncertainty_s"]) == [0.2, 0.1, NAN, NAN, NAN]
    assert picks["time"].iloc[0] == pd.Timestamp("2020-03-04T05:06:07.5Z")
    assert picks.index.tolist() == [4, 5, 6, 7, 8]


def test_the_analysts_arrival_overrides_the_hint_alike_in_both_xmls():
    picks = [pick(name, "<phaseHint>P</phaseHint>") for name in "abc"]
    origins = [
        origin("o1", *((name, "P", "") for name in "abc")),
        origin("o2", ("a", "S", ""), ("b", "P", "")),
    ]
    preferred = "<preferredOriginID>o2</preferredOriginID>"
    references = "<originReference>o1</originReference><originReference>o2</originReference>"
    listing = f'<event publicID="smi:a.b/e">{preferred}{references}</event>'
    for source in (
        event(*picks, *origins, preferred),
        seiscomp(listing, *picks, *origins),
        file(*quakeml(*picks, *origins, listing, namespace="bed-rt")),
    ):
        table = read_picks(source)
        assert table[["event", "phase", "weight"]].to_numpy().tolist() == [
            ["smi:a.b/e", *row] for row in (["S", 1], ["P", 1], ["P", 0])
        ]


def test_a_preferred_origin_without_arrivals_takes_no_weight_away():
    references = "<originReference>o1</originReference><originReference>o2</originReference>"
    picks = read_picks(
        seiscomp(
            *map(pick, "ab"),
            origin("o1"),
            origin("o2", ("a", "P", "<weight>1</weight>"), ("b", "S", "<weight>1</weight>")),
            f'<event publicID="e"><preferredOriginID>o1</preferredOriginID>{references}</event>',
        )
    )
    assert picks[["phase", "weight"]].to_numpy().tolist() == [["P", 1], ["S", 1]]


def test_seiscomp_groups_picks_by_event_and_leaves_the_rest_unassociated():
    picks = read_picks(
        seiscomp(
            *map(pick, "abcd"),
            origin("o1", ("a", "P", ""), ("b", "S", "<timeUsed>false</timeUsed>")),
            origin("o2", ("c", "P", "")),
            '<event publicID="e1"><preferredOriginID>o1</preferredOriginID></event>',
            '<event publicID="e2"><originReference>o2</originReference></event>',
        )
    )
    assert picks["event"].tolist() == ["e1", "e1", "e2", "-1"]
    assert picks["weight"].tolist() == [1, 0, 1, 1]
    assert picks["pick_id"].tolist() == [*"abcd"]
    assert picks.index.tolist() == [2, 3, 4, 5]


def test_two_events_under_one_id_or_none_stay_two():
    events = [f"<event{name}>{pick('a')}</event>" for name in (' publicID="e"',) * 2 + ("",)]
    with pytest.warns(HypocentreWarning, match="several events have the id e"):
        assert read_picks(file(*quakeml(*events)))["event"].tolist() == ["e", "e(2)", "3"]


def test_what_a_pick_measures_beside_its_time_is_read():
    direction = value("backazimuth", 123, "<uncertainty>5</uncertainty>")
    direction += value("horizontalSlowness", 13.7, "<uncertainty>0.5</uncertainty>")
    code = '<nordic_pick_weight xmlns="https://seis.geus.net/software/seisan/node239.html">9'
    picks = read_picks(
        event(
            pick("a", f"{direction}<polarity>negative</polarity><onset>emergent</onset>"),
            pick("b", f"<polarity>undecidable</polarity>{code}</nordic_pick_weight>", station="BB"),
            pick("c", station="BB"),
            f"<magnitude publicID='m1'>{value('mag', 2)}<type>Md</type></magnitude>",
            f"<magnitude publicID='m2'>{value('mag', 2.5)}<type>ML</type></magnitude>",
            "<preferredMagnitudeID>m2</preferredMagnitudeID><type>quarry_blast</type>",
        )
    )
    assert picks.iloc[0].to_dict().items() >= {
        ("backazimuth_deg", 123), ("backazimuth_error_deg", 5), ("slowness_s_deg", 13.7),
        ("slowness_error_s_deg", 0.5), ("polarity", "down"), ("onset", "emergent"),
        ("given_magnitude", 2.5), ("given_magnitude_type", "ML"), ("event_type", "quarry blast"),
    }  # fmt: skip
    assert picks["polarity"].tolist() == ["down", "", ""]
    assert picks["sp_only"].tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("arrival", "cause"),
    [("<azimuth>123</azimuth>", "repeat"), ("<backazimuthWeight>0</backazimuthWeight>", "weight")],
)
def test_a_direction_that_was_not_measured_or_was_switched_off_is_not_used(arrival, cause):
    with pytest.warns(HypocentreWarning, match=cause):
        picks = read_picks(
            event(pick("a", value("backazimuth", 123)), origin("o", ("a", "P", arrival)))
        )
    assert "backazimuth_deg" not in picks


def test_placeholders_do_not_stop_the_reading():
    errors = [f"<uncertainty>{error}</uncertainty>" for error in (0, -1, "NaN", "?", 99999.9)]
    with pytest.warns(HypocentreWarning) as caught:
        picks = read_picks(
            event(
                *(
                    pick(name, value("backazimuth", -1), e)
                    for name, e in zip("abcde", errors, strict=True)
                ),
                origin("o", *((name, "P", "<timeWeight>0</timeWeight>") for name in "abcde")),
                f"<magnitude publicID='m'>{value('mag', 99)}</magnitude>",
            )
        )
    assert len(caught) == 3
    assert picks["uncertainty_s"].isna().all()
    assert picks["weight"].tolist() == [1, 1, 1, 1, 0]
    assert not {"given_magnitude", "backazimuth_deg"} & set(picks)


def amplitude(size, kind, unit, link="<pickID>a</pickID>"):
    unit = f"<unit>{unit}</unit>" * bool(unit)
    size = value("genericAmplitude", size)
    return f"<amplitude publicID='x'>{size}<type>{kind}</type>{unit}{link}</amplitude>"


# 1 mm on the trace is 1e6 / 2080 nm of ground, and ML 3 at 100 km (Richter's definition).
RICHTER_NM = 480.77
AT_100_KM = origin("o", ("a", "S", "<distance>0.9</distance>"))
ML_3 = f"<magnitude publicID='m'>{value('mag', 3)}</magnitude>"


@pytest.mark.filterwarnings("ignore:.*to fit its own magnitude")
@pytest.mark.parametrize(
    ("size", "kind", "unit", "evidence"),
    [
        (4.8077e-7, "AML", "m", ""),
        (4.8077e-7, "IAML", "m", ML_3),
        (1e-3, "AML", "m", ML_3),
        (1, "MLv", "", ""),
        (1, "ML", "mm", ML_3),
        (1e-3, "MLh", "m", ML_3),
        (480.77, "AML", "", ML_3),
    ],
)
def test_wood_anderson_amplitudes_become_nm_of_ground(size, kind, unit, evidence):
    picks = read_picks(event(pick("a"), AT_100_KM, evidence, amplitude(size, kind, unit)))
    assert numbers(picks["amplitude_nm"]) == [RICHTER_NM]


@pytest.mark.parametrize(("kind", "unit"), [("", ""), ("mb", "m"), ("ML", "m"), ("AML", "m/s")])
def test_an_amplitude_of_unknown_kind_stays_as_given(kind, unit):
    picks = read_picks(event(pick("a"), amplitude(1e-6, kind, unit)))
    assert picks["amplitude"].tolist() == [1e-6]
    assert "amplitude_nm" not in picks


def test_an_amplitude_without_a_pick_goes_to_its_station_or_a_row_of_its_own():
    def at(station):
        return f'<waveformID networkCode="XX" stationCode="{station}"/>'

    sizes = (1e-7, "AA"), (4e-7, "AA"), (3e-7, "BB")
    amplitudes = [amplitude(size, "AML", "m", at(station)) for size, station in sizes]
    picks = read_picks(event(pick("a"), *amplitudes, amplitude(40, "END", "s")))
    assert picks[["station", "phase"]].to_numpy().tolist() == [["XX.AA", ""], ["XX.BB", "AML"]]
    assert numbers(picks["amplitude_nm"]) == [200, 300]
    assert numbers(picks["duration_s"]) == [40, NAN]


def test_origins_are_the_preferred_ones_in_each_formats_unit_of_depth():
    preferred = "<preferredOriginID>b</preferredOriginID>"
    references = "<originReference>a</originReference><originReference>b</originReference>"
    listing = f'<event publicID="smi:a.b/e">{preferred}{references}</event>'
    for source in (
        event(origin("a", depth=1000), origin("b", depth=8000), preferred),
        seiscomp(origin("a", depth=1), origin("b", depth=8), listing),
    ):
        time = pd.Timestamp("2020-03-04T05:06Z")
        assert read_origins(source).to_numpy().tolist() == [["smi:a.b/e", time, 45, 10, 8]]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (pick("b", time="4/3/2020"), "the time '4/3/2020' is not like"),
        (pick("b", time=""), "the pick has no time"),
        (pick("b", station=""), "the pick has no waveformID with a stationCode"),
    ],
)
def test_a_bad_pick_is_named_and_can_be_skipped(bad, cause):
    with pytest.raises(InputError, match=f"line 5: {cause}"):
        read_picks(event(pick("a"), bad))
    with pytest.warns(HypocentreWarning, match="1 bad row"):
        assert len(read_picks(event(pick("a"), bad), skip_bad_rows=True)) == 1


def test_entities_are_refused(tmp_path):
    (private := tmp_path / "private.txt").write_text("P")
    doctype = f'<!DOCTYPE q:quakeml [<!ENTITY x SYSTEM "{private.as_uri()}">]>'
    text = f"<event>{pick('a', '<phaseHint>&x;</phaseHint>')}</event>"
    with pytest.raises(InputError, match="entities are not read"):
        read_picks(file(doctype, *quakeml(text)))


@pytest.mark.parametrize("depth", [150, 3000])
def test_deep_xml_is_refused(depth):
    with pytest.raises(InputError, match="deeper than the limit of 100"):
        read_picks(file(*quakeml("<a>" * depth + "</a>" * depth)))


def test_cut_xml_names_its_line():
    with pytest.raises(InputError, match="line 4: the XML is damaged"):
        read_picks(file(*quakeml("<event>")[:-1], pick("a")[:30]))
