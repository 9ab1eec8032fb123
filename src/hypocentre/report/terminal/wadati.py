"""The text report of `wadati`."""

import pandas as pd
from rich.console import Console

from hypocentre.classical.origin_time.wadati import WadatiFit
from hypocentre.errors import counted
from hypocentre.report.picks import number_cells, text_cells
from hypocentre.report.scale import Scale
from hypocentre.report.terminal.catalogue import iso_times
from hypocentre.report.terminal.classical import (
    Cells,
    print_events,
    print_facts,
    print_heading,
    print_picks,
    with_error,
)
from hypocentre.report.values import format_number

_REGRESSIONS = {
    "errors-in-both": "errors in both times, blunders set aside",
    "p-on-sp": "P time on S-P, unweighted (Valle's)",
    "sp-on-p": "S-P on P time, unweighted",
}


def wadati_scale(pairs: pd.DataFrame) -> Scale:
    """From the S−P times, of which a second is some 8 km of path in rock."""
    return Scale.within(8 * pairs["s_minus_p_s"].quantile(0.9))


def print_wadati(console: Console, fit: WadatiFit, *, detail: bool) -> None:
    """Print each event's fit: in full with `detail`, else a line each."""
    print_events(
        console,
        fit.origins,
        lambda row: _print_event(console, fit, fit.origins.iloc[row]),
        lambda: _listing(fit.origins, wadati_scale(fit.residuals)),
        detail=detail,
        summary=_summary(fit),
    )


def _print_event(console: Console, fit: WadatiFit, origin: pd.Series) -> None:
    pairs = fit.residuals[fit.residuals["event"] == origin["event"]]
    pairs = pairs.sort_values("time").sort_values("s_minus_p_s", key=pd.isna, kind="stable")
    scale = wadati_scale(pairs)
    seconds = scale.time_unit.symbol
    if print_heading(console, "Wadati's method", origin):
        error = (
            "" if pd.isna(origin["time_error_s"]) else f" ± {scale.time(origin['time_error_s'])}"
        )
        facts = [
            ("Origin time", scale.moment(origin["time"]) + error),
            ("Vp/Vs", _ratio(fit, origin)),
            ("Fit", f"{counted(origin['n_pairs'], 'pair')}, rms {scale.time(origin['rms_s'])}"),
            ("Regression", _REGRESSIONS[fit.regression]),
        ]
        if fit.regression == "p-on-sp" and fit.fixed_vp_vs is None:
            rise = origin["vp_vs"] - 1
            k = with_error(1 / rise, origin["vp_vs_error"] / rise**2, 5)
            facts.insert(2, ("Slope k", f"{k} in tP = H + k (tS - tP)"))
        print_facts(console, facts, origin["reason"])
    phases = (pairs["phase"] + "-" + pairs["s_phase"]).str.removesuffix("-")
    residual_of = "P" if fit.regression == "p-on-sp" else "S-P"
    cells = {
        "Phases": text_cells(phases),
        "Time\nUTC": [scale.moment(time, date=False) for time in pairs["time"]],
        f"S-P\n{seconds}": scale.times(pairs["s_minus_p_s"]),
        f"Residual\n{residual_of}, {seconds}": scale.times(pairs["residual_s"], signed=True),
    }
    print_picks(console, pairs, cells)


def _ratio(fit: WadatiFit, origin: pd.Series) -> str:
    if fit.fixed_vp_vs is not None:
        return f"{fit.fixed_vp_vs:g} (fixed)"
    if fit.pooled:
        decimals = 5 if origin["vp_vs_error"] < 1e-3 else 4
        return f"{with_error(origin['vp_vs'], origin['vp_vs_error'], decimals)} (pooled)"
    return with_error(origin["vp_vs"], origin["vp_vs_error"], 3)


def _listing(origins: pd.DataFrame, scale: Scale) -> Cells:
    seconds = scale.time_unit.symbol
    return {
        "Origin time\nUTC": iso_times(origins["time"], fine=scale.finer > 0),
        f"±\n{seconds}": scale.times(origins["time_error_s"]),
        "Vp/Vs": number_cells(origins["vp_vs"], 3),
        "±": number_cells(origins["vp_vs_error"], 3),
        "Pairs": number_cells(origins["n_pairs"], 0),
        f"rms\n{seconds}": scale.times(origins["rms_s"]),
    }


def _summary(fit: WadatiFit) -> list[tuple[str, str]]:
    solved = fit.origins[fit.origins["status"] != "failed"]
    set_aside = int((fit.residuals["status"] == "outlier").sum())
    facts = [
        ("Pairs", f"{solved['n_pairs'].sum():,} used, {set_aside:,} set aside"),
        ("Regression", _REGRESSIONS[fit.regression]),
    ]
    if solved.empty:
        return facts
    if fit.pooled or fit.fixed_vp_vs is not None:
        return [("Vp/Vs", _ratio(fit, solved.iloc[0])), *facts]
    low, median, high = (format_number(q, 3) for q in solved["vp_vs"].quantile([0.25, 0.5, 0.75]))
    return [("Vp/Vs", f"median {median}, half within {low}-{high}; --pool fits one ratio"), *facts]
