"""The station term of each pick."""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.geodesy import Floats
from hypocentre.phases import LG, NAMES, arriving_wave, phase_code
from hypocentre.selection import short_codes


def pick_terms_s(
    station_terms: pd.DataFrame | None,
    table: pd.DataFrame,
    stations: pd.DataFrame,
    rows: NDArray[np.int64],
    phases: NDArray[np.int64],
) -> Floats:
    """Each pick's term: that of its phase, or for a crustal branch that of P or S; else 0."""
    if station_terms is None:
        return np.zeros(len(table))
    terms: dict[str, dict[int, float]] = defaultdict(dict)
    for station, phase, term_s in station_terms[["station", "phase", "term_s"]].to_numpy():
        terms[station.upper()][phase_code(phase)] = term_s
    index, codes = pd.factorize(table["station"])
    matched = np.full(len(codes), -1)
    matched[index] = rows
    names = stations["station"].to_numpy()[matched]
    by_phase = np.zeros((len(codes), len(NAMES) + 1))
    for position, (code, name) in enumerate(zip(codes.tolist(), names, strict=True)):
        aliases = sorted(short_codes(code) | short_codes(name), key=lambda a: (-len(a), a))
        own = next((terms[a] for a in (code.upper(), *aliases) if a in terms), {})
        for phase, label in enumerate(NAMES):
            first = phase_code(arriving_wave(label)) if phase <= LG else phase
            by_phase[position, phase] = own.get(phase, own.get(first, 0.0))
    return by_phase[index, phases]
