"""The small tables: the noise, the fields' sizes, the stations that changed, the test."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.joint.pieces import Answer
from hypocentre.joint.problem import BEARINGS
from hypocentre.relocation.posing import Posed
from hypocentre.tables import utc_times

NOISE = ["source", "wave", "n_used", "n_outliers", "sigma_s"]
CHANGES = ["station", "kind", "start", "end", "change_s"]
WITHHELD = ["kind", "wave", "before_s", "after_s"]
# A change is worth naming from this many times the noise of the data that showed it.
_NOTABLE = 2.0


def noise_table(sources: list[str], posed: Posed, answer: Answer) -> pd.DataFrame:
    """A row for each wave of the picks, and of each file of pairs."""
    rows, groups = [], posed.problem.data.group
    for group in np.unique(groups[groups != BEARINGS]).tolist():
        own = groups == group
        n_used = int((answer.data.trust[own] > 0.5).sum())
        sigma_s = float(np.median(answer.data.sigma[own]))
        rows.append((sources[group // 2], "PS"[group % 2], n_used, own.sum() - n_used, sigma_s))
    return pd.DataFrame(rows, columns=NOISE)


def sizes_table(answer: Answer) -> pd.DataFrame:
    """A row for each field of the Earth and of the stations, but for clocks."""
    corrections = answer.learning.state.corrections
    names = [field.name for field in corrections.fields]
    table = pd.DataFrame({"field": names, "size_pct": 100 * corrections.sizes})
    return table[~table["field"].str.contains("in time|carried")]


def changes_table(posed: Posed, answer: Answer, first_us: int) -> pd.DataFrame:
    """A row for each station that changed. `first_us` is the time from which dates are counted."""
    problem, rows = answer.learning.design.problem, []
    paths, clocks = problem.paths, answer.learning.clocks
    for station in dict.fromkeys(clock.station for clock, _ in clocks):
        own = paths.station == station
        dates_s = np.unique(problem.events.date_s[paths.event[own]])
        found = [(clock, values) for clock, values in clocks if clock.station == station]
        delays_s = sum(
            clock.basis(dates_s, np.zeros(len(dates_s), np.int64)) @ values
            for clock, values in found
        )
        range_s = float(np.ptp(delays_s))
        if range_s < _NOTABLE * found[0][0].noise_s:
            continue
        jumps_s, name = np.diff(delays_s), problem.job.stations["station"].iloc[paths.site[own][0]]
        if len(steps := np.flatnonzero(np.abs(jumps_s) > range_s / 2)):
            rows += [(name, "step", *dates_s[at : at + 2], jumps_s[at]) for at in steps]
        else:
            low, high = sorted((np.argmin(delays_s), np.argmax(delays_s)))
            rows.append((name, "drift", dates_s[low], dates_s[high], jumps_s[low:high].sum()))
    table = pd.DataFrame(rows, columns=CHANGES)
    for name in ("start", "end"):
        table[name] = utc_times(
            first_us + np.rint(1e6 * table[name].to_numpy(float)).astype(np.int64)
        )
    return table


def withheld_table(posed: Posed, answer: Answer, single_s: Floats) -> pd.DataFrame:
    """The residuals of the withheld data at the start, and in the fit to the other data.

    `single_s` has each withheld pick's residual from a single-event solution without it.
    """
    data = posed.problem.data
    before_s = np.full(len(data.first), np.nan)
    before_s[: len(posed.pick_rows)] = single_s[posed.pick_rows]
    before_s[posed.pair_data] = data.observed[posed.pair_data] - posed.pair_times_s
    rows = np.flatnonzero(data.withheld)
    table = {
        "kind": np.where(data.is_pick[rows], "pick", "pair"),
        "wave": np.where(data.group[rows] % 2, "S", "P"),
        "before_s": before_s[rows],
        "after_s": answer.data.tested[rows].astype(float),
    }
    return pd.DataFrame(table).dropna(ignore_index=True)
