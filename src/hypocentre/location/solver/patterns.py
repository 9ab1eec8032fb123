"""Sums of a catalogue's residuals by station and wave, from which its model's faults are read.

A wrong model moves the foci, and they hide part of its error. So the residuals r, and the delays x
that wrong speeds would cause, are both cleared of whatever a move of the focus can mimic (Pavlis
and Booker 1980). What is left does not depend, to first order, on where the solver put the focus.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.jit import Record, Rows, entry, inlined
from hypocentre.location.solver.pattern_sums import FIRST_BAND_KM, N_BANDS, Band, Sums
from hypocentre.location.solver.records import (
    DIFFERENCED,
    LOCATED,
    OTHER_EVENT,
    OUTLIER,
    REFERENCE,
    Fit,
    Origin,
    Pick,
)
from hypocentre.phases import LG, S

# The columns of an equation: the four unknowns; the delay if all waves, or S alone, were slower by
# a factor of e; and the residual.
_UNKNOWNS, _ALL, _S_ALONE, _RESIDUAL, _COLUMNS = 4, 4, 5, 6, 7
# A pick that decides more of its own predicted time than this is not checked by the others.
_MOST_LEVERAGE = 0.9
# How far the mean speed along one event's paths may differ from the region's.
_PATHS_ERROR = 0.02
# No travel time is computed better than to this part of itself.
_ACCURACY = 1e-4


class Latest(Record):
    """A station's latest used pick of one wave."""

    event: int  # counted from 1
    travel_time_s: float
    residual_s: float
    weight: float
    listed: int  # a slot of the list of the event's stations that have both waves


class Scratch(Record):
    """The normal equations of the event at hand."""

    normal: Annotated[Floats, ("f8", (_COLUMNS, _COLUMNS))]


class _Cleared(NamedTuple):
    """What the focus cannot mimic of x and r, and the variance of the predicted time."""

    values_s: tuple[float, float, float]
    variance_s2: float


@entry
def sum_patterns(
    offsets: NDArray[np.int64],
    picks: Rows[Pick],
    fits: Rows[Fit],
    origins: Rows[Origin],
    local_km: float,
    scratch: Rows[Scratch],
    latest: Rows[Latest],
    sums: Rows[Sums],
    bands: Rows[Band],
) -> int:
    """Add to the sums, and count the events that have more picks than unknowns.

    Each site has a row of `sums` and of `latest` for P and one for S, and `N_BANDS` rows of
    `bands`. Speeds are judged by the picks within `local_km`.
    """
    normal, n_events = scratch[0].normal, 0
    for event in range(len(origins)):
        if origins[event].status != LOCATED:
            continue
        first, last = offsets[event], offsets[event + 1]
        freedom = _accumulate(picks[first:last], fits[first:last], local_km, normal) - _UNKNOWNS
        if freedom < 1:
            continue
        n_events, n_pairs = n_events + 1, 0
        _eliminate(normal)
        # No event may outvote the rest: not one that fits far worse than its errors allow, nor
        # one with many picks, since the speeds along its paths have an error of their own.
        trust = 1 / max(normal[_RESIDUAL, _RESIDUAL] / freedom, 1.0)
        trust /= 1 + trust * _PATHS_ERROR**2 * normal[_ALL, _ALL]
        for index in range(first, last):
            pick, fit = picks[index], fits[index]
            if not _is_timed(pick, fit) or pick.phase >= LG:
                continue
            row, local = 2 * pick.site + (pick.phase >= S), fit.distance_km <= local_km
            cleared, weight = _cleared(_equation(pick, fit, local_km), normal), _weight(fit)
            if weight * cleared.variance_s2 < _MOST_LEVERAGE:
                _add_to_station(fit, local, cleared, weight, sums[row])
            weight *= trust
            for i in range(3):
                for j in range(3):
                    sums[row].normal[i, j] += weight * cleared.values_s[i] * cleared.values_s[j]
            if pick.phase < S:
                _add_to_band(fit, cleared, weight, bands[N_BANDS * pick.site + _band(fit)])
            if weight > 0 and local and fit.travel_time_s > 0 and latest[row].event != n_events:
                own = latest[row]
                own.event, own.weight = n_events, weight
                own.travel_time_s, own.residual_s = fit.travel_time_s, fit.residual_s
                latest[n_pairs].listed = pick.site
                n_pairs += latest[row ^ 1].event == n_events
        _add_pairs(latest, n_pairs, sums)
    return n_events


@inlined
def _is_timed(pick: Pick, fit: Fit) -> bool:
    """Whether a pick has a residual by its own clock, as one of this event."""
    if pick.fate or pick.clockless or pick.site < 0 or fit.fate >= OTHER_EVENT:
        return False
    differenced = DIFFERENCED <= fit.fate <= REFERENCE
    return not differenced and fit.sigma_s > 0 and math.isfinite(fit.residual_s)


@inlined
def _weight(fit: Fit) -> float:
    return fit.weight / (fit.sigma_s * fit.sigma_s) * (fit.fate < OUTLIER)


@inlined
def _equation(pick: Pick, fit: Fit, local_km: float) -> tuple[float, ...]:
    all_s = fit.travel_time_s * ((fit.distance_km <= local_km) & (pick.phase < LG))
    s_alone_s = all_s * (pick.phase >= S)
    return 1.0, fit.by_east, fit.by_north, fit.down_s_km, all_s, s_alone_s, fit.residual_s


@inlined
def _accumulate(picks: Rows[Pick], fits: Rows[Fit], local_km: float, normal: Floats) -> int:
    """Write the upper half of an event's normal equations, and count its picks."""
    count = 0
    for i in range(_COLUMNS):
        for j in range(_COLUMNS):
            normal[i, j] = 0.0
    for index in range(len(picks)):
        pick, fit = picks[index], fits[index]
        if _is_timed(pick, fit) and fit.fate < OUTLIER:
            count += 1
            row, weight = _equation(pick, fit, local_km), _weight(fit)
            for i in range(_COLUMNS):
                for j in range(_COLUMNS):
                    if j >= i:  # with fixed bounds, the loops are unrolled
                        normal[i, j] += weight * row[i] * row[j]
    return count


@inlined
def _eliminate(normal: Floats) -> None:
    """Gauss's elimination of the unknowns, whose rows keep their multipliers.

    Their diagonal becomes the inverse of the pivot, or 0 where one is undetermined.
    """
    least = 1e-9 * (normal[1, 1] + normal[2, 2] + normal[3, 3])
    for pivot in range(_UNKNOWNS):
        determined = normal[pivot, pivot] > least * (pivot > 0)
        inverse = 1 / normal[pivot, pivot] if determined else 0.0
        for i in range(pivot + 1, _COLUMNS):
            ratio = normal[pivot, i] * inverse
            for j in range(i, _COLUMNS):
                normal[i, j] -= ratio * normal[pivot, j]
            normal[pivot, i] = ratio
        normal[pivot, pivot] = inverse


@inlined
def _cleared(row: tuple[float, ...], normal: Floats) -> _Cleared:
    east = row[1] - normal[0, 1]
    north = row[2] - normal[0, 2] - normal[1, 2] * east
    down = row[3] - normal[0, 3] - normal[1, 3] * east - normal[2, 3] * north
    unknowns, variance_s2 = (1.0, east, north, down), 0.0
    all_s, s_alone_s, residual_s = row[_ALL], row[_S_ALONE], row[_RESIDUAL]
    for i in range(_UNKNOWNS):
        variance_s2 += normal[i, i] * unknowns[i] * unknowns[i]
        all_s -= normal[i, _ALL] * unknowns[i]
        s_alone_s -= normal[i, _S_ALONE] * unknowns[i]
        residual_s -= normal[i, _RESIDUAL] * unknowns[i]
    return _Cleared((all_s, s_alone_s, residual_s), variance_s2)


@inlined
def _add_to_station(fit: Fit, local: bool, cleared: _Cleared, weight: float, sums: Sums) -> None:
    # Over 1 − leverage, a residual is that from the focus which the other picks give.
    unaided = 1 / (1 - weight * cleared.variance_s2)
    off_s = cleared.values_s[2] * unaided
    margin_s = max(fit.pick_sigma_s, fit.sigma_s / 2, _ACCURACY * fit.travel_time_s)
    sums.n_picks += 1
    sums.n_local += local
    sums.n_outliers += fit.fate >= OUTLIER
    sums.margin_s += margin_s
    sums.error_s += fit.sigma_s * math.sqrt(unaided)
    for i in range(2):
        sums.delays_s[i] += cleared.values_s[i] * unaided
    if abs(off_s) > margin_s:
        sums.n_off[int(off_s < 0)] += 1
        sums.log_off_s[int(off_s < 0)] += math.log(abs(off_s))


@inlined
def _band(fit: Fit) -> int:
    return min(int(math.log2(max(fit.distance_km * (1 / FIRST_BAND_KM), 1.0))), N_BANDS - 1)


@inlined
def _add_to_band(fit: Fit, cleared: _Cleared, weight: float, band: Band) -> None:
    band.weight += weight
    band.weighted_error_s += weight * max(fit.sigma_s, _ACCURACY * fit.travel_time_s)
    for i in range(3):
        band.weighted_s[i] += weight * cleared.values_s[i]


@inlined
def _add_pairs(latest: Rows[Latest], n_pairs: int, sums: Rows[Sums]) -> None:
    """Wadati's line in the residuals, which holds however far the focus is from the truth.

    With k the model's ratio along a ray, rS − k rP = tS δk / k + (1 − k) δH. The first round finds
    what the origin time H can mimic, and the second sums the rest.
    """
    spread = of_time = of_excess = 0.0
    for second in range(2):
        for index in range(n_pairs):
            row = 2 * latest[index].listed
            p_wave, s_wave = latest[row], latest[row + 1]
            ratio, weight = s_wave.travel_time_s / p_wave.travel_time_s, s_wave.weight
            excess_s = s_wave.residual_s - ratio * p_wave.residual_s
            if not second:
                spread += weight * (1 - ratio) * (1 - ratio)
                of_time += weight * (1 - ratio) * s_wave.travel_time_s
                of_excess += weight * (1 - ratio) * excess_s
            elif spread > 0:
                share = (1 - ratio) / spread
                lever_s = s_wave.travel_time_s - share * of_time
                sums[row + 1].wadati[0] += weight * lever_s * lever_s
                sums[row + 1].wadati[1] += weight * lever_s * (excess_s - share * of_excess)
                sums[row].paired_s += p_wave.travel_time_s
                sums[row + 1].paired_s += s_wave.travel_time_s
