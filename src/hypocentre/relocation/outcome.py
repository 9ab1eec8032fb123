"""The result, put together."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hypocentre.joint.fields import LEVELS
from hypocentre.joint.solution import Solution
from hypocentre.location.batch import Job
from hypocentre.location.result import Locations
from hypocentre.relocation import tables
from hypocentre.relocation.pairs import Pairs
from hypocentre.relocation.posing import Posed
from hypocentre.relocation.readings import Readings, residuals_when_withheld
from hypocentre.relocation.result import Relocation
from hypocentre.relocation.start import (
    PLACE,
    Start,
)
from hypocentre.relocation.terms import COLUMNS, terms_table


def unmoved(single: Locations, start: Start, pairs: Pairs | None, joint: np.ndarray) -> Relocation:
    return Relocation(
        tables.unmoved_origins(single, start, joint),
        single.residuals,
        single.stations,
        single.model,
        single.settings,
        start=start.table,
        pairs=tables.pairs_table(None if joint.any() else pairs, None),
        terms=pd.DataFrame(columns=COLUMNS),
        withheld=pd.DataFrame(columns=["kind", "wave", "before_s", "after_s"]),
        noise=pd.DataFrame(columns=["source", "wave", "n_used", "n_outliers", "sigma_s"]),
        sizes=pd.DataFrame(columns=["field", "size_pct"]),
    )


def moved(
    single: Locations,
    start: Start,
    readings: Readings,
    pairs: Pairs | None,
    posed: Posed,
    solution: Solution,
) -> Relocation:
    joint = np.isin(np.arange(len(start.placed)), posed.events)
    result = unmoved(single, start, pairs, joint)
    origins = result.origins
    tables.move_origins(origins, start, posed, solution, single.settings.confidence_pct)
    geometry = posed.tracer.arrivals(solution.shifts)
    tables.flag_places(origins, single.stations, posed, geometry)
    residuals = tables.residuals_table(single, origins, readings, posed, solution, geometry)
    tables.recount(origins, residuals, readings, joint)
    delays_s = solution.times_s - geometry["travel_time_s"].to_numpy()
    del geometry
    # These terms will take the place of any delays that the files give, so must hold them.
    channel = posed.problem.paths.channel
    given_s = pd.Series(readings.given_s[posed.pick_rows])
    given_s = given_s.groupby(channel[posed.pick_paths[posed.pick_rows]]).mean()
    delays_s += given_s.reindex(range(channel.max() + 1), fill_value=0.0).to_numpy()[channel]
    points_km = start.plane.points_km(*origins[PLACE].to_numpy()[posed.events].T)
    names = single.stations["station"]
    sizes = {"field": [level.name for level in LEVELS], "size_pct": 100 * solution.sizes}
    return replace(
        result,
        residuals=residuals,
        pairs=tables.pairs_table(pairs, (posed, solution)),
        terms=terms_table(posed, solution, delays_s, start.plane, points_km, names),
        noise=_noise(["picks", *(pairs.sources if pairs else ())], posed, solution),
        sizes=pd.DataFrame(sizes),
    )


def _noise(sources: list[str], posed: Posed, solution: Solution) -> pd.DataFrame:
    rows, groups = [], posed.problem.data.group
    for group in np.unique(groups).tolist():
        own = groups == group
        n_used = int((solution.noise.trust[own] > 0.5).sum())
        sigma_s = float(np.median(solution.noise.sigma_s[own]))
        rows.append((sources[group // 2], "PS"[group % 2], n_used, own.sum() - n_used, sigma_s))
    return pd.DataFrame(rows, columns=["source", "wave", "n_used", "n_outliers", "sigma_s"])


def withheld_table(
    picks: pd.DataFrame | None, readings: Readings, job: Job, posed: Posed, solution: Solution
) -> pd.DataFrame:
    """The residuals of the withheld data at the start, and in the fit to the other data."""
    data, times_s = posed.problem.data, posed.tracer.first_times_s
    rows = np.flatnonzero(data.withheld)
    before_s = data.observed_s[rows] - times_s[data.first[rows]] + times_s[data.second[rows]]
    is_pick = data.group[rows] < 2
    if picks is not None:
        single_s = residuals_when_withheld(picks, readings, job)
        before_s[is_pick] = single_s[posed.pick_rows[rows[is_pick]]]
    table = {
        "kind": np.where(is_pick, "pick", "pair"),
        "wave": np.where(data.group[rows] % 2, "S", "P"),
        "before_s": before_s,
        "after_s": solution.tested_s,
    }
    return pd.DataFrame(table).dropna(ignore_index=True)
