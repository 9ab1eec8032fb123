"""What a user should know before trusting a calibration."""

import numpy as np
import pandas as pd

from hypocentre.calibration.fit import RAYS_PER_PICK
from hypocentre.calibration.result import Calibration
from hypocentre.errors import counted, listed, warn


def warn_of_weaknesses(calibration: Calibration, min_picks: int) -> None:
    """Warn of everything that was left out or left alone, and of a result that may not hold."""
    origins = calibration.locations.origins
    failed = origins[origins["status"] == "failed"]
    if len(failed):
        first = f"event {failed['event'].iloc[0]}: {failed['reason'].iloc[0]}"
        warn(f"{len(failed):,} of {counted(len(origins), 'event')} not located; {first}")
    if calibration.terms.empty:
        warn(f"too few events: no station has the {min_picks} fitting picks that a term needs")
        return
    for phase, own in calibration.left_alone.groupby("phase"):
        stations = f"{counted(len(own), 'station')} with fewer than {min_picks} fitting picks"
        warn(f"no {phase} term for {stations}: {listed(own['station'])}")
    if calibration.layers is not None:
        for speed in ("vp", "vs"):
            _warn_of_layers(calibration.layers, speed, RAYS_PER_PICK * min_picks)
    if calibration.clustered:
        warn(
            "the events are too clustered for the result to hold elsewhere: 90% lie within "
            f"{calibration.cluster_km:.1f} km of their centre, and the median path is "
            f"{calibration.path_km:.0f} km; the cluster's own position is uncertain too"
        )
    overall = calibration.gain.iloc[0]
    if overall["after_s"] >= overall["before_s"]:
        warn("the withheld events fit no better after calibration; its result is of no proven use")


def _warn_of_layers(layers: pd.DataFrame, speed: str, min_rays: int) -> None:
    tops = layers["depth_km"].map("{:g}".format)
    error_km_s = layers[f"{speed}_error_km_s"]
    if len(alone := tops[error_km_s.isna()]):
        where = f"{counted(len(alone), 'layer')} with fewer than {min_rays} rays"
        warn(f"{speed.title()} was left alone in {where} (tops at {listed(alone)} km)")
    doubt_km_s = 2 * np.hypot(error_km_s.fillna(0), error_km_s.shift().fillna(0))
    slower = layers[f"{speed}_km_s"].diff() < -doubt_km_s
    if len(new := tops[slower & (layers[f"start_{speed}_km_s"].diff() >= 0)]):
        warn(
            f"{speed.title()} now falls with depth at {listed(new)} km; first arrivals control "
            "such a layer poorly, so check it, or start from fewer layers"
        )
