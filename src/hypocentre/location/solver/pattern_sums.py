"""What `patterns` sums at each station: of the residuals r, and the delays x of wrong speeds."""

from typing import Annotated

from hypocentre.arrays import Floats
from hypocentre.jit import Record

# Bands of distance, each twice as far as the last: from a few metres to the antipode, by 10 km.
N_BANDS, FIRST_BAND_KM = 23, 10 / 2**12


class Sums(Record):
    """Of the first arrivals of one wave at one station. All of it adds up over events."""

    n_picks: float
    n_local: float
    n_outliers: float
    # The picks that are late, and early, by more than their margin; and the logs of how much.
    n_off: Annotated[Floats, ("f8", (2,))]
    log_off_s: Annotated[Floats, ("f8", (2,))]
    margin_s: float
    error_s: float
    delays_s: Annotated[Floats, ("f8", (2,))]  # x
    normal: Annotated[Floats, ("f8", (3, 3))]  # the weighted products of x and r
    # Of the rays that have both a P and an S: their travel times, and for S the sums of a slope.
    paired_s: float
    wadati: Annotated[Floats, ("f8", (2,))]


class Band(Record):
    """Of the used P picks at one station within one band of distance."""

    weight: float
    weighted_s: Annotated[Floats, ("f8", (3,))]  # x and r
    weighted_error_s: float
