"""Rows of a picks table that give a method no time: amplitudes, and picks without a clock."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Mask
from hypocentre.phases import is_amplitude
from hypocentre.stations.selection import Selection

AMPLITUDE = "an amplitude reading, not an onset"
NO_CLOCK = "clock not trusted (sp_only)"


def own_reasons(
    picks: pd.DataFrame, selection: Selection | None, distance_km: Floats | None
) -> NDArray[np.object_]:
    """Why each row is left out whatever the method, or ''."""
    reason = (selection or Selection()).reasons(picks, distance_km)
    index, labels = pd.factorize(picks["phase"])
    amplitude = np.array([is_amplitude(label) for label in labels], bool)[index]
    reason[amplitude & (reason == "")] = AMPLITUDE
    return reason


def clockless(picks: pd.DataFrame) -> Mask:
    """The picks whose time may be arbitrary, so that only differences at their station hold."""
    return picks["sp_only"].to_numpy(bool) if "sp_only" in picks else np.zeros(len(picks), bool)
