"""What was learnt, as station terms with which `locate` puts later events in the same frame."""

from typing import Any

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.joint.pieces import Answer
from hypocentre.joint.problem import DEPTH
from hypocentre.location.learnt_frame import COLUMNS as FRAME_COLUMNS
from hypocentre.location.learnt_frame import model_time_s
from hypocentre.location.term_grid import NODE_BITS, corners, node_points_km
from hypocentre.location.terms import NODE_COLUMNS
from hypocentre.phases import NAMES
from hypocentre.relocation.errors import shared_covariances
from hypocentre.relocation.posing import TERM_PHASES, Posed
from hypocentre.traveltime.model import Model

COLUMNS = [
    "station",
    "phase",
    "term_s",
    "error_s",
    "n_picks",
    "spacing_km",
    *NODE_COLUMNS,
    *FRAME_COLUMNS,
]

# The grids' spacings in typical paths. Beside a 1-D model the terms stand for all the Earth, and
# the finest follows the layers' steps. Beside the learnt 3-D model little is left for them.
FOR_GIVEN_MODEL, FOR_3D_MODEL = (1 / 2, 1 / 5, 1 / 12), (1 / 3,)
_SWEEPS = 4
# Events' worth of belief that a node is zero; one with less support than this is not listed.
_RIDGE = 0.5
_MOST_PATHS = 500_000
_MEDIAN_SIGMAS = 0.6745  # the median of |Gaussian|
_STUDENT = 1.08


def terms_table(
    posed: Posed, answer: Answer, delays_s: Floats, spacings: tuple[float, ...], model: Model
) -> pd.DataFrame:
    """The paths' delays as a mean for each channel, and finer and finer grids for what is left."""
    problem = posed.problem
    paths, plane, points_km = problem.paths, problem.plane, problem.points_km(answer.events.shifts)
    # Tomorrow's clock is the last one seen.
    delays_s = np.nan_to_num(delays_s) - answer.paths.clocks_s
    used = problem.data.is_pick & (answer.data.trust > 0.5)
    picked = problem.readings.path[problem.data.first[used]]
    term, channels = pd.factorize(paths.channel, sort=True)
    first, counts = np.zeros(len(channels), np.int64), np.bincount(term)
    first[term] = np.arange(len(term))
    means = pd.DataFrame(
        {
            "station": problem.job.stations["station"].to_numpy()[paths.site[first]],
            "phase": np.array(NAMES)[TERM_PHASES[paths.phase[first]]],
            "term_s": np.bincount(term, delays_s) / counts,
            "error_s": np.sqrt(np.bincount(term, answer.paths.errors_s**2) / counts),
            "n_picks": np.bincount(term[picked], minlength=len(channels)),
        }
    )
    some = np.arange(len(term))
    if len(some) > _MOST_PATHS:
        some = np.random.default_rng(0).choice(some, _MOST_PATHS, replace=False)
    term, event = term[some], paths.event[some]
    left_s, parts = delays_s[some] - means["term_s"].to_numpy()[term], []
    for spacing in spacings:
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
    # What the grids cannot draw is an error of the model, for later events.
    misfit_pct = (
        100
        * float(np.median(np.abs(left_s) / (answer.paths.times_s[some] + 1e-12)))
        / _MEDIAN_SIGMAS
    )
    means = means.sort_values(["station", "phase"]).assign(
        **_frame(posed, answer, points_km, model, misfit_pct)
    )
    table = pd.concat([means, *(part for part in parts if len(part))], ignore_index=True)
    table = table.reindex(columns=COLUMNS).round({"term_s": 6, "error_s": 6})
    return table.astype({"station": "str", "phase": "str", "n_picks": "Int64", "model_kind": "str"})


def _frame(
    posed: Posed, answer: Answer, points_km: Floats, model: Model, misfit_pct: float
) -> dict[str, Any]:
    """The columns of `learnt_frame`."""
    problem, some = posed.problem, slice(None, None, len(points_km) // 10_000 + 1)
    depth_km = round(float(np.median(points_km[:, DEPTH])), 6)
    radius_km = np.quantile(np.linalg.norm(points_km - [0, 0, depth_km], axis=1), 0.95)
    radius_km = float(f"{max(radius_km, problem.range_km / 4):.3g}")
    variances_km2 = np.median(shared_covariances(answer, some).diagonal(axis1=1, axis2=2), axis=0)
    # A catalogue's bars rest on few simulations, and so are Student's; these will be Gaussian.
    across_km, down_km = _STUDENT * np.sqrt([variances_km2[:DEPTH].mean(), variances_km2[DEPTH]])
    middle = *problem.plane, depth_km
    return {
        **dict(zip(("frame_latitude", "frame_longitude", "depth_km"), middle, strict=True)),
        "radius_km": radius_km,
        "model_kind": model.kind,
        "model_time_s": float(f"{model_time_s(model, *middle, radius_km):.6g}"),
        "model_error_pct": round(misfit_pct, 2),
        "frame_error_km": float(f"{across_km:.3g}"),
        "frame_depth_error_km": float(f"{down_km:.3g}"),
    }
