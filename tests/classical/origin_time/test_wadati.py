import numpy as np
import pandas as pd
import pytest

from hypocentre import InputError, Selection, wadati

VALLE = Selection(phases="Pn,Sn", use_stations="ROM,SOF,FIR,BEO,PRT,ZAG,TRS")
EPOCH = pd.Timestamp(0, tz="UTC")
VP_VS = 1.78


def simulated(n_events, n_stations, *, noise=1.0, bad=0.0, stated=True, span_s=(2, 12), seed=0):
    """Picks of events whose origin time is 0, and which of their pairs hold a blunder."""
    random = np.random.default_rng(seed)
    times = random.uniform(*span_s, (n_events, n_stations, 1)) * [1, VP_VS]
    times += random.normal(size=times.shape) * [0.05, 0.1] * noise
    blunder = random.random(times.shape) < bad
    times += blunder * random.uniform(1, 5, times.shape) * random.choice([-1, 1], times.shape)
    event, station, wave = np.indices(times.shape).reshape(3, -1)
    picks = pd.DataFrame(
        {"event": event, "station": station, "phase": np.array(["P", "S"])[wave]}
    ).assign(time=times.ravel())
    if stated:
        picks["uncertainty_s"] = np.array([0.05, 0.1])[wave]
    return picks, blunder.any(axis=2).ravel()


def table(*rows, event="a"):
    return pd.DataFrame(rows, columns=["station", "phase", "time"]).assign(event=event)


def seconds(origins):
    return (origins["time"] - EPOCH).dt.total_seconds()


def coverage(origins):
    return [
        (seconds(origins).abs() < origins["time_error_s"]).mean(),
        ((origins["vp_vs"] - VP_VS).abs() < origins["vp_vs_error"]).mean(),
    ]


@pytest.fixture
def calabria(root):
    return pd.read_csv(root / "examples/calabria-1947/picks.csv")


def after_0632(origin):
    return (origin["time"] - pd.Timestamp("1947-05-11T06:32Z")).total_seconds()


def test_valles_line(calabria, root):
    fit = wadati(calabria, regression="p-on-sp", selection=VALLE)
    origin = fit.origins.iloc[0]
    k = 1 / (origin["vp_vs"] - 1)
    assert k == pytest.approx(1.33644, abs=1e-4)
    assert origin["vp_vs_error"] * k**2 == pytest.approx(0.08701, abs=1e-4)
    assert after_0632(origin) == pytest.approx(14.83, abs=0.01)
    assert origin["time_error_s"] == pytest.approx(6.638, abs=0.01)
    assert origin["vp_vs"] == pytest.approx(1.748, abs=0.001)
    published = pd.read_csv(root / "tests/papers/valle_residuals.csv", index_col="station")
    ours = fit.residuals.query("status == 'used'").set_index("station")["residual_s"]
    # Valle's are calculated − observed.
    assert (-ours).to_dict() == pytest.approx(published["wadati_s"].to_dict(), abs=0.01)


def test_textbook_line(calabria):
    origin = wadati(calabria, regression="sp-on-p", selection=VALLE).origins.iloc[0]
    assert 1 / (origin["vp_vs"] - 1) == pytest.approx(1.3647, abs=1e-4)
    assert after_0632(origin) == pytest.approx(12.69, abs=0.01)


def test_default_keeps_all_of_valles_pairs(calabria):
    assert wadati(calabria, selection=VALLE).origins["n_pairs"].item() == 7


def test_equal_errors_give_the_principal_axis():
    picks, _ = simulated(1, 20)
    axis = np.linalg.eigh(np.cov(picks["time"].to_numpy().reshape(-1, 2).T))[1][:, -1]
    origins = wadati(picks.assign(uncertainty_s=0.1)).origins
    assert origins["vp_vs"].item() == pytest.approx(axis[1] / axis[0], abs=1e-6)


@pytest.mark.parametrize("n_stations", [3, 6, 20])
@pytest.mark.parametrize("stated", [True, False])
def test_errors_cover_the_truth(n_stations, stated):
    picks, _ = simulated(3000, n_stations, stated=stated)
    assert coverage(wadati(picks).origins) == pytest.approx([0.683] * 2, abs=0.035)


def test_errors_grow_when_the_uncertainties_are_too_small():
    picks, _ = simulated(2000, 15, noise=3)
    assert min(coverage(wadati(picks).origins)) > 0.6


def test_default_is_unbiased_where_the_plain_fits_are_not():
    picks, _ = simulated(2000, 20, noise=4, span_s=(3, 7))
    picks["uncertainty_s"] *= 4
    bias = {
        name: wadati(picks, regression=name).origins["vp_vs"].median() - VP_VS
        for name in ("errors-in-both", "p-on-sp", "sp-on-p")
    }
    assert abs(bias["errors-in-both"]) < 0.007  # three standard errors
    assert bias["p-on-sp"] > 0.03
    assert bias["sp-on-p"] < -0.03


@pytest.mark.parametrize("stated", [True, False])
def test_clean_data_lose_nothing(stated):
    picks, _ = simulated(2000, 8, stated=stated)
    fit = wadati(picks)
    assert (fit.residuals["status"] == "outlier").mean() < 0.002
    plain = wadati(picks, regression="sp-on-p")
    assert fit.origins["vp_vs"].std() < 1.02 * plain.origins["vp_vs"].std()


@pytest.mark.parametrize("stated", [True, False])
def test_blunders_are_set_aside(stated):
    picks, blunder = simulated(1000, 12, bad=0.1, stated=stated)
    fit = wadati(picks)
    set_aside = (fit.residuals["status"] == "outlier").to_numpy()
    assert set_aside[blunder].mean() > 0.95
    assert set_aside[~blunder].mean() < 0.003
    assert coverage(fit.origins) == pytest.approx([0.683] * 2, abs=0.05)


@pytest.mark.parametrize("shift_s", [-3600, -60, -3, 3, 60, 3600])
@pytest.mark.parametrize("rows", [[4], [5], [4, 5]], ids=["P", "S", "clock"])
def test_a_blunder_is_named_and_moves_nothing(shift_s, rows):
    picks, _ = simulated(1, 6)
    without = wadati(picks.drop([4, 5])).origins.iloc[0]
    picks.loc[rows, "time"] += shift_s
    origin = wadati(picks).origins.iloc[0]
    assert origin["reason"] == "set aside: 2"
    assert origin["vp_vs"] == pytest.approx(without["vp_vs"])


@pytest.mark.parametrize(("n_stations", "bad"), [(2, 0.0), (2, 0.1), (6, 0.1)])
def test_pooled_ratio_is_unbiased_and_its_error_true(n_stations, bad):
    fits = [wadati(simulated(100, n_stations, bad=bad, seed=n)[0], pool=True) for n in range(50)]
    assert all(fit.origins["vp_vs"].nunique() == 1 for fit in fits)
    pooled = pd.concat(fit.origins.dropna(subset="vp_vs").head(1) for fit in fits)
    misses = (pooled["vp_vs"] - VP_VS) / pooled["vp_vs_error"]
    assert abs(misses.mean()) < 0.45  # three standard errors, as below
    assert misses.std() == pytest.approx(1, abs=0.3)


def test_pooling_times_an_event_with_one_pair():
    picks = pd.concat([simulated(50, 6)[0], table(("A", "P", 110), ("A", "S", 100 + 10 * VP_VS))])
    origins = wadati(picks, pool=True).origins
    assert seconds(origins).iloc[-1] == pytest.approx(100, abs=0.15)


def test_fixed_ratio_needs_one_pair():
    picks = table(("A", "P", 10), ("A", "S", 17.5)).assign(uncertainty_s=[0.1, 0.2])
    origins = wadati(picks, vp_vs=1.75).origins
    assert seconds(origins).item() == pytest.approx(0, abs=1e-6)
    assert origins["time_error_s"].item() == pytest.approx(np.hypot(0.175, 0.2) / 0.75)


def test_like_is_paired_with_like_and_every_pick_is_accounted_for():
    picks = table(
        *[("IV.A..HHZ", "Pg", 4), ("IV.A..HHE", "Sg", 7), ("B", "Pn", 20), ("B", "Sn", 35)],
        *[("B", "P*", 24), ("B", "S*", 42), ("C", "Pn", 9), ("C", "Sg", 30), ("C", "PcP", 500)],
        ("B", "Pn", 20.4),
    )
    fit = wadati(picks)
    assert fit.origins[["vp_vs", "n_pairs"]].iloc[0].tolist() == pytest.approx([1.75, 3])
    assert fit.residuals["reason"].tolist()[3:] == [
        *("no Sn to pair with", "no Pg to pair with"),
        *("not a phase of this method", "duplicate pick"),
    ]


@pytest.mark.parametrize("regression", ["errors-in-both", "p-on-sp", "sp-on-p"])
def test_bad_events_fail_alone(regression):
    events = {
        "both|usable P and S": [("A", "P", 1), ("B", "P", 2)],
        "swapped|usable P and S": [("A", "P", 2), ("A", "S", 1)],
        "single|one pair": [("A", "P", 1), ("A", "S", 2)],
        "twins|too alike": [(s, w, t) for s in "ABC" for w, t in (("P", 1), ("S", 2))],
        "falling|does not grow": [("A", "P", 1), ("A", "S", 9), ("B", "P", 5), ("B", "S", 10)],
    }
    good = simulated(1, 5)[0].drop(columns="uncertainty_s")
    picks = pd.concat([*(table(*rows, event=name) for name, rows in events.items()), good])
    origins = wadati(picks, regression=regression).origins
    assert origins["event"].tolist() == [*events, "0"]
    for name, origin in zip(events, origins.itertuples(), strict=False):
        assert origin.status == "failed"
        assert name.partition("|")[2] in origin.reason
        assert pd.isna(origin.time)
    alone = wadati(good, regression=regression).origins
    assert origins["vp_vs"].iloc[-1] == pytest.approx(alone["vp_vs"].item())


@pytest.mark.parametrize("options", [{}, {"pool": True}, {"vp_vs": 1.7}])
def test_no_pairs_at_all(options):
    origins = wadati(table(("A", "P", 1)), **options).origins
    assert origins["status"].tolist() == ["failed"]


def test_the_order_of_the_rows_does_not_matter():
    picks, _ = simulated(50, 15, bad=0.1)
    first, second = (wadati(p).origins for p in (picks, picks.sample(frac=1, random_state=1)))
    ratios = [origins.set_index("event")["vp_vs"].to_dict() for origins in (first, second)]
    assert ratios[0] == pytest.approx(ratios[1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vp_vs": 0.58}, "such as 1.73"),
        ({"vp_vs": 1.7, "pool": True}, "not both"),
        ({"regression": "l1"}, "p-on-sp"),
        ({"selection": Selection(max_distance_km=50)}, "distance_km column"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        wadati(simulated(1, 4)[0], **options)


def test_mixed_branches_are_cautioned_against(calabria):
    assert "crustal and mantle pairs are mixed" in wadati(calabria).origins["reason"].item()
    assert "mixed" not in wadati(calabria, selection=VALLE).origins["reason"].item()
