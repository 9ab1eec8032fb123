"""Corners of the pick formats' specifications, in files typed for the purpose."""

import io

import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.formats.read import iter_picks, read_picks
from hypocentre.formats.sources import limits


def read(*lines, **options):
    return read_picks(io.BytesIO("\n".join(lines).encode()), **options)


def card(*fields):
    """A line from pairs of first column and text."""
    line = ""
    for column, text in zip(fields[::2], fields[1::2], strict=True):
        line = line.ljust(column - 1) + text
    return line


def times(picks):
    return [time.strftime("%Y-%m-%d %H:%M:%S.%f")[:-3] for time in picks["time"]]


def uncertainties(picks):
    return pytest.approx(picks["uncertainty_s"].tolist(), abs=1e-4, nan_ok=True)


NAN = float("nan")


def test_hypo71_times_weights_and_separators():
    picks = read(
        card(1, "AAA IPU0 991231235959.50", 32, "63.25ES 2", 66, "-0.50"),
        card(1, "BBB EP 3 000101000000.00"),
        card(1, "CCC      000101000000.00", 32, " 7.00 S 4"),
        card(1, "AAA      000101000000.00", 63, "CAL"),
        card(18, "10"),
        card(1, "DDDDIP 1 68 1 2 3 4  125", 78, "EHHZXX00"),
    )
    assert picks["event"].tolist() == ["1", "1", "1", "1", "2"]
    assert picks["station"].tolist() == ["AAA", "AAA", "BBB", "CCC", "XX.DDDDE.00"]
    assert picks["phase"].tolist() == ["P", "S", "P", "S", "P"]
    assert times(picks) == [
        "1999-12-31 23:59:59.000",
        "2000-01-01 00:00:02.750",
        "2000-01-01 00:00:00.000",
        "2000-01-01 00:00:07.000",
        "1968-01-02 03:04:01.250",
    ]
    assert uncertainties(picks) == [0.05, 0.05 / 0.5**0.5, 0.1, NAN, 0.05 / 0.75**0.5]
    assert picks["weight"].tolist() == [1, 1, 1, 0, 1]


def test_hypo71_code_9_distrusts_the_clock_for_s_too():
    with pytest.warns(HypocentreWarning, match="time differences only, at AAA"):
        picks = read(card(1, "AAA IPU9 991231235910.50", 32, "13.25ES 0"))
    assert picks["weight"].tolist() == [0, 0]


def test_hypoinverse_shadows_ids_and_an_event_without_picks():
    picks = read(
        card(1, "202003040506", 137, "        77"),
        "$1",
        card(1, "12345XX  HHZ IPU2202003040506 6150", 42, " 7000ES 3", 112, "01"),
        "$   a shadow",
        "",
        "202003040606",
        card(63, "        78"),
        "202003040706",
        card(1, "AB   XX  HHN    4202003040706    0", 42, "12.50ES 0", 112, "--"),
    )
    assert picks["event"].tolist() == ["77", "77", "3"]
    assert picks.attrs["empty_events"] == {"78": "77"}
    assert picks["station"].tolist() == ["XX.12345.01", "XX.12345.01", "XX.AB"]
    assert [time[11:] for time in times(picks)] == ["05:07:01.500", "05:07:10.000", "07:06:12.500"]
    assert uncertainties(picks) == [0.1, 0.2, 0.05]


def test_hypodd_weights_and_repeated_ids():
    header = "# 2020 3 4 5 6 59.5 10.0 20.0 5.0 1.0 0 0 0 7"
    with pytest.warns(HypocentreWarning, match="several events have the id 7"):
        picks = read(header, "AA 1.0 -0.5 P", "AA 2.0 0 S", header, "BB 1.0 1 P")
    assert picks["event"].tolist() == ["7", "7", "7(2)"]
    assert times(picks)[0] == "2020-03-04 05:07:00.500"
    assert uncertainties(picks) == [0.1, NAN, 0.05]
    assert picks["weight"].tolist() == [1, 0, 1]


NORDIC = card(1, " 2020  3 4 2359 50.0 D", 80, "1")


def test_nordic_long_names_midnight_and_weights():
    picks = read(
        NORDIC,
        card(1, " AAA  BZ2EPKiKP    0 9 10.25"),
        card(1, " BBB  BZ EP       2359 61.5 "),
        card(1, " BBB  BZ ES   4   24 1  2.00"),
        card(1, " BBB  BZ  END"),
        NORDIC,
        card(1, " CCCCCHHZ XX00 EPn       A2359 58.125"),
    )
    assert picks["phase"].tolist() == ["PKiKP", "P", "S", "Pn"]
    assert picks["event"].tolist() == ["1", "1", "1", "2"]
    assert picks["station"].iloc[-1] == "XX.CCCCC.00"
    assert times(picks) == [
        "2020-03-05 00:09:10.250",
        "2020-03-05 00:00:01.500",
        "2020-03-05 00:01:02.000",
        "2020-03-04 23:59:58.125",
    ]
    assert uncertainties(picks) == [0.1, 0.05, NAN, NAN]
    assert picks["weight"].tolist() == [1, 1, 0, 1]


def test_isf_readings_cross_midnight_and_comments_are_skipped():
    picks = read(
        "DATA_TYPE BULLETIN IMS1.0:short",
        'Event <a href="x">42</a> Somewhere',
        "2020/12/31 23:59:30.00",
        "",
        "Sta     Dist  EvAz Phase        Time      TRes",
        card(1, "AAA", 20, "Pn", 29, "23:59:50.5"),
        " (a comment that reaches well into the columns of the time)",
        card(1, "BBBBB", 20, "pP", 29, "00:05:01"),
        card(1, "BBBBB", 20, "AMS", 84, "100.0"),
        "STOP",
    )
    assert picks["event"].tolist() == ["42", "42"]
    assert times(picks) == ["2020-12-31 23:59:50.500", "2021-01-01 00:05:01.000"]


@pytest.mark.parametrize(
    "lines",
    [
        ["AB  P0  1.50AB  S2112.25"],
        ["AB    P0  1.50AB    S2112.25"],
        ["  AB    P   0     1.50", "  AB    S   2   112.25"],
    ],
)
def test_velest_layouts_agree(lines):
    picks = read("20 3 4  5 6 -0.50 16.3850N  95.1750W  93.00", *lines, "", "9999")
    assert picks["station"].tolist() == ["AB", "AB"]
    assert times(picks) == ["2020-03-04 05:06:01.000", "2020-03-04 05:07:51.750"]
    assert uncertainties(picks) == [0.05, 0.2]


def test_nonlinloc_ids_prior_weights_and_unused_errors():
    picks = read(
        "# a comment",
        "PUBLIC_ID first",
        "AA ? HHZ ? P ? 20200304 506 7.5 GAU 0.02 -1 -1 -1 0",
        "BB ? ? ? S ? 20200304 0506 61 GAU 99999.9 -1 -1 -1",
        "PUBLIC_ID second",
        "CC ? ? ? Pn ? 20200304 0606 1 GAU 0.00e+00 -1 -1 -1 > 0 0",
    )
    assert picks["event"].tolist() == ["first", "first", "second"]
    assert times(picks)[:2] == ["2020-03-04 05:06:07.500", "2020-03-04 05:07:01.000"]
    assert uncertainties(picks) == [0.02, NAN, NAN]
    assert picks["weight"].tolist() == [0, 0, 1]


def xml_pick(name, extra="", errors=""):
    time = f"<time><value>2020-03-04T07:06:07.5+02:00</value>{errors}</time>"
    stream = '<waveformID networkCode="XX" stationCode="AA"/>'
    return f'<pick publicID="{name}">{time}{stream}{extra}</pick>'


def xml_origin(name, *arrivals):
    inner = "".join(
        f"<arrival><pickID>{pick}</pickID><phase>{phase}</phase>{extra}</arrival>"
        for pick, phase, extra in arrivals
    )
    return f'<origin publicID="{name}">{inner}</origin>'


def quakeml(*events):
    return (
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">',
        '<eventParameters xmlns="http://quakeml.org/xmlns/bed/1.2">',
        *events,
        "</eventParameters></q:quakeml>",
    )


def test_quakeml_takes_phases_and_weights_from_the_preferred_origin():
    two_sided = "<lowerUncertainty>0.1</lowerUncertainty><upperUncertainty>0.3</upperUncertainty>"
    wide = "<uncertainty>0.196</uncertainty><confidenceLevel>95</confidenceLevel>"
    picks = read(
        *quakeml(
            '<event publicID="smi:a.b/e">',
            xml_pick("a", errors=two_sided),
            xml_pick("b", "<phaseHint>S</phaseHint>", wide),
            xml_pick("c", "<evaluationStatus>rejected</evaluationStatus>"),
            xml_origin("old", ("a", "Pg", "<timeWeight>0</timeWeight>"), ("c", "Sn", "")),
            xml_origin("new", ("a", "Pn", ""), ("b", "Sg", "<timeWeight>0</timeWeight>")),
            "<preferredOriginID>new</preferredOriginID></event>",
        )
    )
    assert picks["phase"].tolist() == ["Pn", "S", "Sn"]
    assert picks["pick_id"].tolist() == ["a", "b", "c"]
    assert picks["weight"].tolist() == [1, 0, 0]
    assert uncertainties(picks) == [0.2, 0.1, NAN]
    assert times(picks)[0] == "2020-03-04 05:06:07.500"
    assert picks.index.tolist() == [4, 5, 6]


def test_seiscomp_groups_picks_by_event_and_leaves_the_rest_unassociated():
    picks = read(
        '<seiscomp xmlns="http://geofon.gfz.de/ns/seiscomp-schema/0.14"><EventParameters>',
        *map(xml_pick, "abcd"),
        xml_origin("o1", ("a", "P", ""), ("b", "S", "<timeUsed>false</timeUsed>")),
        xml_origin("o2", ("c", "P", "")),
        '<event publicID="e1"><preferredOriginID>o1</preferredOriginID></event>',
        '<event publicID="e2"><originReference>o2</originReference></event>',
        "</EventParameters></seiscomp>",
    )
    assert picks["event"].tolist() == ["e1", "e1", "e2", "-1"]
    assert picks["weight"].tolist() == [1, 0, 1, 1]


def test_xml_entities_are_refused(tmp_path):
    (private := tmp_path / "private.txt").write_text("P")
    doctype = f'<!DOCTYPE q:quakeml [<!ENTITY x SYSTEM "{private.as_uri()}">]>'
    event = f"<event>{xml_pick('a', '<phaseHint>&x;</phaseHint>')}</event>"
    with pytest.raises(InputError, match="entities are not read"):
        read(doctype, *quakeml(event))


def test_deep_xml_is_refused():
    with pytest.raises(InputError, match="deeper than the limit of 100"):
        read(*quakeml("<a>" * 150 + "</a>" * 150))


def test_cut_xml_names_its_line():
    with pytest.raises(InputError, match="line 4: the XML is damaged"):
        read(*quakeml("<event>")[:-1], xml_pick("a")[:30])


GOOD_CARD = "AAA IPU0 991231235910.50"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([GOOD_CARD, "BBB IPU0 991331235910.50"], "not a date"),
        ([GOOD_CARD, "BBB IPU0 99123123591O.50"], r"P time \(columns 20-24\)"),
        ([GOOD_CARD, "BBB IPUx 991231235910.50"], "weight code"),
        (["# 2020 3 4 5 6 7.0 10.0 20.0 5.0", "AA nan 1 P"], "travel time"),
        (["AA ? ? ? P ? 20200304 0506 7.5 GAU 0.1", "BB ? ? ? P"], "expected STATION"),
        ([NORDIC, " BBB  BZ EP       2359 6x.5"], "second"),
        (["20 3 4  5 6  0.50 16.3850N  95.1750W", "AB  P0  1.50AB"], "expected P or S picks"),
    ],
)
def test_a_bad_line_is_named(lines, cause):
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read(*lines)


def test_a_bad_line_can_be_skipped():
    with pytest.warns(HypocentreWarning, match=r"1 bad row \(line 2\)"):
        picks = read(GOOD_CARD, "BBB IPU0 nonsense", GOOD_CARD, skip_bad_rows=True)
    assert picks.index.tolist() == [1, 3]


def test_an_endless_event_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "PICKS_PER_EVENT", 5)
    with pytest.raises(InputError, match="more picks than the limit"):
        read(*[GOOD_CARD] * 6)


def test_a_long_file_comes_in_parts_of_whole_events(monkeypatch):
    monkeypatch.setattr("hypocentre.formats.parsing.pick_lists._PART_PICKS", 4)
    text = f"{GOOD_CARD}\n" * 3 + "\n"
    chunks = list(iter_picks(io.BytesIO(text.encode() * 5), grouped=True, chunk_picks=4))
    assert len(chunks) > 1
    assert pd.concat(chunks)["event"].tolist() == [event for event in "12345" for _ in range(3)]
