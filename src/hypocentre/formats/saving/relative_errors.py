"""A relocation's errors against an event's neighbours, in the forms that other formats take."""

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.formats.saving.event_writer import RELATIVE_ERROR

_COLUMNS = [RELATIVE_ERROR, "relative_semi_minor_km", "relative_major_azimuth_deg"]
_DEPTH = "relative_depth_error_km"


def sigmas_km(origins: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """One-sigma errors east, north and down: the relative ones, or else the absolute; NaN if none.

    An ellipse that holds the probability p has axes of sqrt(−2 ln(1 − p)) sigmas.
    """
    from scipy.special import ndtri

    given = origins.reindex(columns=[*_COLUMNS, _DEPTH, "confidence_pct"]).astype(float)
    major_km, minor_km, azimuth_deg, depth_km, level_pct = given.to_numpy().T
    in_plane, along_line = np.sqrt(-2 * np.log1p(-level_pct / 100)), ndtri(0.5 + level_pct / 200)
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    relative = (
        np.hypot(major_km * sine, minor_km * cosine) / in_plane,
        np.hypot(major_km * cosine, minor_km * sine) / in_plane,
        depth_km / along_line,
    )
    variances = origins.reindex(columns=["cov_ee", "cov_nn", "cov_zz"]).astype(float).abs()
    east, north, down = np.where(np.isnan(relative), np.sqrt(variances.to_numpy().T), relative)
    return east, north, down


def remarks(origins: pd.DataFrame) -> list[str]:
    """For a format's comment: the method and each event's relative errors, in at most 78 letters.

    The remark is empty where the origins are not a relocation's.
    """
    if RELATIVE_ERROR not in origins:
        return [""] * len(origins)
    given = origins.reindex(columns=[*_COLUMNS, _DEPTH, "confidence_pct", "cluster"]).astype(float)
    return [
        f"relocate: cluster {cluster:.0f}, relative {level:g}% {major:.3g}x{minor:.3g} km "
        f"az {azimuth:.0f}, depth {depth:.3g} km"
        if major == major
        else "relocate: no relative errors"
        for major, minor, azimuth, depth, level, cluster in given.to_numpy().tolist()
    ]
