"""Layer speeds as unknowns: ln(v / v_start), in the order Vp, Vs of each layer from the top."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.joint.problem import Paths
from hypocentre.joint.times.given_model import GivenModel
from hypocentre.location.batch import Job
from hypocentre.tables import source_of
from hypocentre.traveltime.model import Model, load_model

SPEEDS = ["vp_km_s", "vs_km_s"]

_NUDGE = 1e-4
_LARGEST_FACTOR = 2.0
_FASTEST_KM_S = 19.0
_LEAST_VP_VS = 1.3

# What is expected of a starting model, at one sigma: an error that varies slowly with depth, one
# of each layer alone, and how far those of Vp and Vs go together.
_SMOOTH_ERROR, _SMOOTH_KM = 0.07, 20.0
_LAYER_ERROR = 0.03
_WAVE_CORRELATION = 0.7


def changed_layers(layers: pd.DataFrame, change: Floats) -> pd.DataFrame:
    """The layers with their speeds multiplied by exp(change)."""
    changed = layers.copy()
    changed[SPEEDS] *= np.exp(change).reshape(-1, 2)
    return changed


def changed_model(start: Model, change: Floats) -> Model:
    """The model of `changed_layers`, with the same model beyond."""
    if start.table is None or not change.any():
        return start
    layers = changed_layers(start.table, change)
    layers.attrs = {"source": f"{source_of(start.table) or 'layers'}, calibrated"}
    return load_model(layers, beyond=(start.beyond_km, start.far) if start.far else None)


def kept_physical(layers: pd.DataFrame, change: Floats) -> Floats:
    """The change, cut back to within a factor of two, and to leave Vp/Vs that of a rock."""
    start = layers[SPEEDS].to_numpy()
    most = np.log(np.clip(_FASTEST_KM_S / start, 1.0, _LARGEST_FACTOR))
    p, s = np.clip(change.reshape(-1, 2), -np.log(_LARGEST_FACTOR), most).T
    room = np.log(np.maximum(start[:, 0] / start[:, 1] / _LEAST_VP_VS, 1.0))
    excess = np.maximum(s - p - room, 0.0)
    # Vs gives up its rise first, so that a speed that was left alone stays so.
    from_s = np.minimum(excess, np.maximum(s, 0.0))
    return np.column_stack([p + excess - from_s, s - from_s]).ravel()


def prior_covariance(layers: pd.DataFrame) -> Floats:
    """Of the changes. Correlation in depth keeps thin layers from oscillating."""
    top_km = layers["depth_km"].to_numpy()
    smooth = np.exp(-np.abs(top_km - top_km[:, None]) / _SMOOTH_KM)
    in_depth = _SMOOTH_ERROR**2 * smooth + _LAYER_ERROR**2 * np.eye(len(top_km))
    return np.kron(in_depth, [[1, _WAVE_CORRELATION], [_WAVE_CORRELATION, 1]]).astype(float)


def times_in_layers_s(
    job: Job, change: Floats, paths: Paths, foci: Floats, workers: int
) -> tuple[Floats, Floats]:
    """In the changed layers: each path's time and slopes, and the time that it spends in each.

    The latter is −∂T/∂ln v (Fermat). It is found by speeding up one layer at a time, so the rays
    are the locator's own.
    """

    def times(more: Floats) -> Floats:
        return GivenModel(
            replace(job, model=changed_model(job.model, change + more)), paths, workers
        ).times(foci)

    now = times(0 * change)
    nudges = np.repeat(np.eye(len(change) // 2), 2, axis=1) * _NUDGE
    spent_s = np.array([(now[:, 0] - times(nudge)[:, 0]) / _NUDGE for nudge in nudges]).reshape(
        len(nudges), len(now)
    )
    # A nudge may end a branch or rename it, which is no derivative.
    return now, np.where((spent_s > 0) & (spent_s < 1.01 * now[:, 0]), spent_s, 0.0).T
