"""What was learnt, as station terms with which `locate` puts later events in the same frame."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.joint.solution import Solution
from hypocentre.location.term_grid import NODE_BITS, Plane, corners, node_points_km
from hypocentre.location.terms import NODE_COLUMNS
from hypocentre.phases import NAMES
from hypocentre.relocation.posing import TERM_PHASES, Posed

COLUMNS = ["station", "phase", "term_s", "error_s", "n_picks", "spacing_km", *NODE_COLUMNS]

# In typical paths. The finest follows the layers' steps, which the model has and the Earth lacks.
_SPACINGS = (1 / 2, 1 / 5, 1 / 12)
_SWEEPS = 4
# Events' worth of belief that a node is zero; one with less support than this is not listed.
_RIDGE = 0.5
_MOST_PATHS = 500_000


def terms_table(
    posed: Posed,
    solution: Solution,
    delays_s: Floats,
    plane: Plane,
    points_km: Floats,
    names: pd.Series,
) -> pd.DataFrame:
    """The paths' delays as a mean for each channel, and finer and finer grids for what is left."""
    paths, data = posed.problem.paths, posed.problem.data
    delays_s = np.nan_to_num(delays_s)
    picked = data.first[(data.group < 2) & (solution.noise.trust > 0.5)]
    channels, first, term = np.unique(paths.channel, return_index=True, return_inverse=True)
    counts = np.bincount(term)
    misses_s2 = np.einsum("pl,pl->p", *[solution.time_misses_s] * 2) / solution.misses.shape[-1]
    means = pd.DataFrame(
        {
            "station": names.to_numpy()[paths.site[first]],
            "phase": np.array(NAMES)[TERM_PHASES[paths.phase[first]]],
            "term_s": np.bincount(term, delays_s) / counts,
            "error_s": np.sqrt(np.bincount(term, misses_s2) / counts),
            "n_picks": np.bincount(term[picked], minlength=len(channels)),
        }
    )
    some = np.arange(len(term))
    if len(some) > _MOST_PATHS:
        some = np.random.default_rng(0).choice(some, _MOST_PATHS, replace=False)
    term, event = term[some], paths.event[some]
    left_s, parts = delays_s[some] - means["term_s"].to_numpy()[term], []
    for spacing in _SPACINGS:
        spacing_km = float(f"{spacing * posed.problem.range_km:.2g}")
        nodes, weights = (each[event] for each in corners(points_km, spacing_km))
        node, keys = pd.factorize((nodes + (term << NODE_BITS)[:, None]).ravel(), sort=True)
        support = np.bincount(node, weights.ravel())
        values_s = np.zeros(len(keys))
        for _ in range(_SWEEPS):
            pulls_s = np.bincount(node, (weights * left_s[:, None]).ravel()) - _RIDGE * values_s
            change_s = pulls_s / (support + _RIDGE) * (support >= _RIDGE)
            left_s -= (weights * change_s[node].reshape(weights.shape)).sum(axis=1)
            values_s += change_s
        keys, values_s = keys[support >= _RIDGE], values_s[support >= _RIDGE]
        places_km = node_points_km(keys % (1 << NODE_BITS), spacing_km).round(9).T
        where = dict(zip(NODE_COLUMNS, [*places_km, *plane], strict=True))
        listed = means[["station", "phase"]].iloc[keys >> NODE_BITS]
        parts.append(listed.assign(term_s=values_s, spacing_km=spacing_km, **where))
    means = means.sort_values(["station", "phase"])
    table = pd.concat([means, *(part for part in parts if len(part))], ignore_index=True)
    table = table.reindex(columns=COLUMNS).round({"term_s": 6, "error_s": 6})
    return table.astype({"station": "str", "phase": "str", "n_picks": "Int64"})
