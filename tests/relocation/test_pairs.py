"""Relocation with differential times."""

import numpy as np
import pandas as pd
import pytest
from relocation_cases import MODEL
from relocation_scores import errors_km

import hypocentre as hc
from hypocentre.relocation.event_ids import places_of


def relocated(case, differential, **changes):
    given = {"picks": case.picks, "origins": case.origins, "differential": differential} | changes
    return hc.relocate(stations=case.stations, model=MODEL, **given)


@pytest.fixture(scope="module")
def plain(few):
    return relocated(few, few.differential)


def test_correlation_times_sharpen_the_faults_further(case, from_picks, from_pairs):
    picked, paired = (errors_km(each.origins, case.truth)[2:] for each in (from_picks, from_pairs))
    assert np.less(paired, np.divide(picked, 3)).all()
    assert from_pairs.noise["sigma_s"][2:].tolist() == pytest.approx([0.0043, 0.0085], rel=0.2)


def test_cycle_skips_are_set_aside(case, from_pairs):
    skipped, aside = case.differential["skip_s"] != 0, from_pairs.pairs["status"] == "outlier"
    assert aside[skipped].mean() > 0.95 and aside[~skipped].mean() < 0.002
    found_s = from_pairs.pairs["residual_s"][skipped]
    assert np.allclose(found_s, case.differential["skip_s"][skipped], atol=0.05)
    assert from_pairs.origins["n_differential"].sum() == 2 * (~aside).sum()


def test_a_reversed_sign_is_said_and_mended(few, plain):
    otc_s = few.differential["event1"].cat.codes / 100
    reversed_ = few.differential.assign(dt_s=-(few.differential["dt_s"] + otc_s), otc_s=otc_s)
    with pytest.warns(hc.HypocentreWarning, match="reverse of the sign"):
        found = relocated(few, reversed_)
    assert max(errors_km(found.origins, plain.origins)) < 0.005


def test_the_origin_times_need_not_be_known(few, plain):
    with pytest.warns(hc.HypocentreWarning, match="--origin"):
        found = relocated(few, few.differential, origins=None)
    limits_km = 1.5 * np.array(errors_km(plain.origins, few.truth)[2:])
    assert np.less(errors_km(found.origins, few.truth)[2:], limits_km).all()


def test_what_cannot_be_used_is_counted(few):
    odd = pd.DataFrame(
        [
            ("1", "999", "S01", "P", 0.0),
            ("1", "999", "S02", "P", 0.0),
            ("1", "2", "XXX", "P", 0.0),
            ("1", "2", "S01", "P", -999.0),
            ("1", "1", "S01", "P", 0.0),
            ("1", "2", "S01", "Q", 0.0),
        ],
        columns=["event1", "event2", "station", "phase", "otc_s"],
    ).assign(dt_s=0.0)
    with pytest.warns(hc.HypocentreWarning) as caught:
        found = relocated(few, [few.differential, odd])
    said = "\n".join(str(each.message) for each in caught)
    assert "2 differential times of 1 event (999) not used: unknown event" in said
    assert "1 station (XXX) not used: unknown station" in said
    assert "1 pair (1-2) not used: the origin-time correction is unknown" in said
    assert "itself" in said and "unknown phase" in said and "sign" not in said
    assert (found.pairs["status"] == "unused").tolist() == [False] * len(few.differential) + [
        True
    ] * 6


def test_ids_match_as_numbers_where_they_do_not_as_text():
    ids = pd.Series(["7", "8.0", "01", "1", "9", "0"], dtype="category")
    assert places_of(ids, pd.Index(["007", "8", "01", "1", "000"])).tolist() == [0, 1, 2, 3, -1, 4]


def test_correlation_times_alone_sharpen_the_origins(few):
    found = relocated(few, few.differential, picks=None)
    before, after = (errors_km(each, few.truth)[2:] for each in (few.origins, found.origins))
    assert np.less(after, np.divide(before, 4)).all()
    assert found.origins["event"].tolist() == few.origins["event"].tolist()
    assert found.origins["flags"].str.contains("from_origin").all()
    # They say nothing of how well the origins were placed.
    assert found.origins["semi_major_km"].isna().all()
    assert found.origins["relative_semi_major_km"].notna().all()


def test_an_event_of_too_few_picks_is_placed_by_its_pairs(few):
    picks = few.picks[(few.picks["event"] != "5") | (few.picks.groupby("event").cumcount() < 2)]
    found = relocated(few, few.differential, picks=picks).origins.set_index("event")
    assert found["status"]["5"] == "located" and "from_origin" in found["flags"]["5"]
    misses_km = found["depth_km"] - few.truth.set_index("event")["depth_km"]
    assert abs(misses_km["5"] - misses_km.median()) < 0.3


def test_catalogue_differences_are_the_picks_again(few):
    later = (
        few.picks["time"].array - few.origins.set_index("event")["time"][few.picks["event"]].array
    )
    times = few.picks.assign(travel_s=later.total_seconds())
    both = times.merge(times, on=["station", "phase"], suffixes=("1", "2")).query("event1 < event2")
    dt_ct = both.assign(
        travel_time1_s=both["travel_s1"], dt_s=both["travel_s1"] - both["travel_s2"]
    )
    picked = hc.relocate(few.picks, few.stations, MODEL).origins
    together, alone = (relocated(few, dt_ct, picks=picks) for picks in (few.picks, None))
    pd.testing.assert_frame_equal(together.origins, picked, atol=1e-3)
    assert max(errors_km(alone.origins, picked)) < 0.1
    assert together.pairs["residual_s"].abs().median() < 0.1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"picks": None, "origins": None}, "give picks, or differential times"),
        ({"origins": pd.DataFrame({"latitude": [0.0], "longitude": 0.0})}, "event column"),
        ({"origins": pd.DataFrame({"event": [1, 1], "latitude": 0, "longitude": 0})}, "second"),
    ],
)
def test_unusable_origins_are_refused(few, changes, words):
    with pytest.raises(hc.InputError, match=words):
        relocated(few, few.differential, **changes)
