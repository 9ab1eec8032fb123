"""Origin time and Vp/Vs from P and S times alone."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from hypocentre import phases
from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.classical.distances import pick_distances
from hypocentre.classical.fitting import ratio
from hypocentre.classical.origin_time.blunders import Points, find_blunders
from hypocentre.classical.origin_time.york import Pairs, pooled_fit, separate_fits
from hypocentre.classical.pairing import Readings, Texts, as_readings, outcomes
from hypocentre.errors import InputError, listed
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, associated, source_of, stated_distance_km

Regression = Literal["errors-in-both", "p-on-sp", "sp-on-p"]

TWINS = {phases.P: phases.S, phases.PG: phases.SG, phases.PB: phases.SB, phases.PN: phases.SN}
LEAST_VP_VS = 1.01  # nearer to 1, the origin time runs off to minus infinity
USUAL_VP_VS = (1.4, 2.4)
BLUNDER, S_FIRST = "far from the line", "S is not after P"


@dataclass(frozen=True)
class WadatiFit:
    """What `wadati` returns. Errors are one sigma.

    Attributes
    ----------
    origins
        A row per event: event, status, time, time_error_s, vp_vs, vp_vs_error, n_pairs (used),
        rms_s, reason (why it failed; else the stations set aside, and any caution).
    residuals
        A row per pair, and per pick that is in none: event, station, phase, time (of P), s_phase,
        s_minus_p_s, residual_s, status (used, outlier or unused), reason. Residuals are
        observed − calculated, in S−P; for `p-on-sp`, in the P time.
    regression, fixed_vp_vs, pooled
        The options in force.
    """

    origins: pd.DataFrame
    residuals: pd.DataFrame
    regression: Regression
    fixed_vp_vs: float | None
    pooled: bool


def wadati(
    picks: pd.DataFrame,
    *,
    regression: Regression = "errors-in-both",
    vp_vs: float | None = None,
    pool: bool = False,
    selection: Selection | None = None,
) -> WadatiFit:
    """Origin time H and Vp/Vs of each event, without stations or a model.

    If Vp/Vs is the same along every ray, then at every station

        tS − tP = (Vp/Vs − 1) (tP − H)

    Like is paired with like: P with S, Pg with Sg, Pb with Sb, Pn with Sn.

    Parameters
    ----------
    picks
        Any number of events. Picks marked `sp_only` are left out, since tP needs a clock.
    regression
        `errors-in-both` is the maximum-likelihood line for errors in tP and in tS, with blunders
        set aside. A pick without `uncertainty_s` counts as 0.1 s for P and 0.2 s for S, and the
        scatter then sets the errors. `p-on-sp` (Valle's) and `sp-on-p` (the textbooks') are plain
        unweighted fits of every pair whose S follows its P.
    vp_vs
        Hold the ratio at this value, so that one pair is enough.
    pool
        Fit one ratio to all events, each with its own origin time.
    selection
        Filters on the picks. Distances are those that the picks state.

    References
    ----------
    Wadati (1933); Valle (1948), Contributo allo studio delle caratteristiche sismiche del
    Mediterraneo centro-orientale; York (1969) for the line with errors in both coordinates.
    """
    _check_options(regression, vp_vs, pool)
    readings = _readings(associated(as_picks(picks)), selection or Selection())
    readings.need_clocks([*TWINS, *TWINS.values()])
    p, s = readings.pairs(TWINS)
    pairs = _as_pairs(readings, p, s, regression)
    stated = pairs.events.sum(readings.stated[p] & readings.stated[s]) > 0
    robust = regression == "errors-in-both"
    readings.leave_out(p[pairs.points.s_s <= pairs.points.p_s], S_FIRST)
    used = readings.usable[p]
    if robust:
        used[used] = ~_blunders(pairs.at(used), stated, vp_vs, pool)
        readings.leave_out(p[~used], BLUNDER)

    fitted = pairs.at(used)
    if pool:
        lines, variance, slope_variance = pooled_fit(fitted, robust)
    else:
        lines, variance, slope_variance = separate_fits(fitted, vp_vs, stated if robust else None)
    rise = np.where(lines.vp_vs >= LEAST_VP_VS, lines.vp_vs - 1, np.nan)
    origin_s = -lines.offset_s / rise
    origin_s[np.abs(origin_s) > 1e9] = np.nan  # no date could hold it
    travel_s = lines.mean_p_s - origin_s
    time_variance = ratio(variance, lines.total_weight) + travel_s**2 * slope_variance
    event = pairs.events.index
    residual_s = pairs.points.offset_s(lines.vp_vs[event]) + (rise * origin_s)[event]
    if regression == "p-on-sp":
        residual_s /= -rise[event]

    count, one_is_enough = fitted.events.count(), pool or vp_vs is not None
    origins = outcomes(
        readings.names,
        readings.without_clocks(count, 1 if one_is_enough else 2)
        | _failures(count, lines.vp_vs, origin_s, one_is_enough),
        _notes(readings, p, used, lines.vp_vs, slope_variance, vp_vs is None),
        time=readings.times(origin_s),
        time_error_s=np.sqrt(time_variance) / rise,
        vp_vs=lines.vp_vs,
        vp_vs_error=np.sqrt(slope_variance),
        n_pairs=count,
        rms_s=np.sqrt(fitted.events.mean(residual_s[used] ** 2, lines.weight)),
    )
    return WadatiFit(origins, _residuals(readings, p, s, used, residual_s), regression, vp_vs, pool)


def _check_options(regression: str, vp_vs: float | None, pool: bool) -> None:
    if regression not in get_args(Regression):
        raise InputError(f"no regression {regression!r}; choose {listed(get_args(Regression))}")
    if vp_vs is not None and pool:
        raise InputError("Vp/Vs can be fixed or pooled, not both; drop one of the options")
    if vp_vs is not None and not LEAST_VP_VS <= vp_vs <= 20:
        raise InputError(f"Vp/Vs is {vp_vs:g}; it must be from {LEAST_VP_VS} to 20, such as 1.73")


def _readings(picks: pd.DataFrame, selection: Selection) -> Readings:
    if selection.min_distance_km == 0 and selection.max_distance_km == np.inf:
        return as_readings(picks, selection)
    if np.isnan(stated_distance_km(picks)).all():
        message = "to choose picks by distance, add a distance_km column to them"
        raise InputError(message, source_of(picks))
    return as_readings(picks, selection, pick_distances(picks))


def _as_pairs(readings: Readings, p: Integers, s: Integers, regression: Regression) -> Pairs:
    """The plain fits are York's too, with all of the error in one coordinate."""
    ones = np.ones(len(p))
    p_variance, s_variance, covariance = {
        "errors-in-both": (readings.uncertainty_s[p] ** 2, readings.uncertainty_s[s] ** 2, 0.0),
        "p-on-sp": (ones, ones, 1.0),  # an error in tP with S−P exact is the same error in tS
        "sp-on-p": (0 * ones, ones, 0.0),
    }[regression]
    points = Points(readings.seconds[p], readings.seconds[s], p_variance, s_variance)
    return Pairs(points, readings.events.where(p), covariance)


def _blunders(pairs: Pairs, stated: Mask, vp_vs: float | None, pool: bool) -> Mask:
    blunder = find_blunders(pairs.points, pairs.events, stated, vp_vs)
    if pool:  # with the slope known, events with few pairs show their blunders too
        pooled = float(pooled_fit(pairs.at(~blunder), robust=True)[0].vp_vs[0])
        if pooled >= LEAST_VP_VS:
            return find_blunders(pairs.points, pairs.events, stated, pooled)
    return blunder


def _failures(
    count: Integers, vp_vs: Floats, origin_s: Floats, one_is_enough: bool
) -> dict[str, Mask]:
    return {
        "no station has a usable P and S of the same branch": count == 0,
        "one pair gives no slope; fix the ratio (--vp-vs) or pool the events (--pool)": (
            (count == 1) & (not one_is_enough)
        ),
        "the pairs are too alike to give a slope; fix the ratio (--vp-vs)": np.isnan(vp_vs),
        "S-P does not grow with the P time; check the picks, or give --vp-vs": np.isnan(origin_s),
    }


def _notes(
    readings: Readings, p: Integers, used: Mask, vp_vs: Floats, slope_variance: Floats, free: bool
) -> Texts:
    notes, set_aside = np.full(len(vp_vs), "", object), p[~used]
    stations = readings.picks["station"].iloc[set_aside].to_numpy(object)
    np.add.at(notes, readings.events.index[set_aside], stations + " ")
    notes = np.where(notes == "", "", "set aside: " + notes)
    unusual = (vp_vs < USUAL_VP_VS[0]) | (vp_vs > USUAL_VP_VS[1])
    fitted, phase = readings.events.where(p[used]), readings.phase[p[used]]
    mixed = fitted.sum(phase == phases.PN) * fitted.sum(np.isin(phase, (phases.PG, phases.PB))) > 0
    cautions = {
        "too few pairs to estimate errors": np.isnan(slope_variance),
        "the slope is poorly determined": 9 * slope_variance > (vp_vs - 1) ** 2,
        "an unusual Vp/Vs": unusual & free,
        "crustal and mantle pairs are mixed, and may differ in Vp/Vs; choose with --phases": mixed,
    }
    caution = np.select(list(cautions.values()), list(cautions), "")
    joined = pd.Series(notes, dtype="str").str.rstrip() + "; " + caution
    return np.asarray(joined.str.strip("; "), object)


def _residuals(
    readings: Readings, p: Integers, s: Integers, used: Mask, residual_s: Floats
) -> pd.DataFrame:
    partner = np.full(len(readings.phase), -1)
    partner[p] = s
    rows = np.delete(np.arange(len(partner)), s)
    table = readings.table(
        rows,
        s_minus_p_s=readings.per_pick(p, np.round(readings.seconds[s] - readings.seconds[p], 6)),
        residual_s=readings.per_pick(p, residual_s),
    )
    s_phase = readings.picks["phase"].array.take(partner[rows], allow_fill=True, fill_value="")
    table.insert(4, "s_phase", s_phase)
    table.loc[np.isin(rows, p[~used]), "status"] = "outlier"
    return table
