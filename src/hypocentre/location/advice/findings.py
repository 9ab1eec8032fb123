"""The patterns that stand out of the noise in a catalogue's sums, and are large enough to matter.

A station's picks share its delay. So the error of a pattern across the network comes from the
scatter among the stations, not from the count of picks, and no single station can make one.
"""

import math
from typing import NamedTuple

import numpy as np

from hypocentre.arrays import Floats, Mask
from hypocentre.jit import Rows
from hypocentre.location.solver.pattern_sums import FIRST_BAND_KM, Band, Sums

# How often noise alone may pass each test, and the same in standard deviations.
_CHANCE, _SIGMAS = 1e-3, 3.3
_FEWEST_STATIONS = 3
# Smaller errors are within what the error bars allow for by default: in all speeds, and in Vp/Vs.
_LEAST_SPEED_ERROR, _LEAST_RATIO_ERROR = 0.02, 0.012
# Of the residuals' variance: mending less would not change their size by a hundredth.
_LEAST_GAIN = 0.02
# Of its picks' errors: a band that is off by less adds under a quarter to their variance.
_LEAST_BAND_ERROR = 0.5
# "Nearly always". Residuals that are off by their margin so often centre on 1.7 margins.
_MOSTLY, _MARGINS = 0.75, 1.7
# A station that is off drags the foci, and so makes sound ones seem off by up to this part of it.
_DRAGGED = 0.6


class Speeds(NamedTuple):
    """Factors that the model needs; 1 where nothing stands out."""

    vp_vs: float = math.nan  # the model's own, along the rays
    time_factor: float = 1.0  # on the P times
    ratio_factor: float = 1.0  # on Vp/Vs, along with that
    s_factor: float = 1.0  # on the S times, where changing them alone is the remedy
    slower: tuple[float, float] = (0.0, 0.0)  # a and b of `wrong_speeds`, if anything stands out


class Stretch(NamedTuple):
    """Distances at which P is late, or if negative early."""

    from_km: float
    to_km: float
    delay_s: float


class Delay(NamedTuple):
    """A wave that is nearly always late at a station, or if negative early."""

    station: str
    wave: str
    delay_s: float
    set_aside: bool


class _Factor(NamedTuple):
    """A factor, the jackknife error of its log, and the number of stations that tell of it."""

    value: float
    error: float
    n_stations: int

    @classmethod
    def of(cls, factors: Floats, n_stations: int) -> "_Factor":
        """From the fit to all, followed by those that leave out one station each."""
        logs = np.log(np.clip(factors, 0.1, 10))
        return cls(math.exp(logs[0]), math.sqrt((len(logs) - 2) * logs[1:].var()), n_stations)

    def if_clear(self, least: float) -> float:
        clear = abs(math.log(self.value)) > max(least, _student(self.n_stations) * self.error)
        return self.value if clear and self.n_stations >= _FEWEST_STATIONS else 1.0

    def is_within(self, least: float) -> bool:
        within = abs(math.log(self.value)) + 2 * self.error < least
        return within and self.n_stations >= _FEWEST_STATIONS


def wrong_speeds(sums: Rows[Sums]) -> Speeds:
    """Fit r = a T + b T(S alone), with b from Wadati's line; and each term without the other.

    The two are much alike to a small network, which may show that S is off but not say why.
    """
    sums = sums[sums["normal"][:, :, 0, 0].sum(axis=1) > 0]
    if len(sums) < _FEWEST_STATIONS:
        return Speeds()
    normal, wadati = (_without_each(sums[name].sum(axis=1)) for name in ("normal", "wadati"))
    # This leaves b at 0 where there is no S, or no event has two pairs.
    ridge = 1e-9 * normal[0, 0, 0]
    b = wadati[:, 1] / (wadati[:, 0] + ridge)
    a = (normal[:, 0, 2] - b * normal[:, 0, 1]) / (normal[:, 0, 0] + ridge)
    b_alone = normal[:, 1, 2] / (normal[:, 1, 1] + ridge)

    n_with_s = int(np.count_nonzero(sums["normal"][:, 1, 1, 1]))
    n_paired = int((sums["wadati"][:, 1, 0] > ridge).sum())
    ratio = _Factor.of(1 + b / np.maximum(1 + a, 0.1), n_paired)
    time_factor = _Factor.of(1 + a, len(sums)).if_clear(_LEAST_SPEED_ERROR)
    ratio_factor = ratio.if_clear(_LEAST_RATIO_ERROR)
    s_alone = _Factor.of(1 + b_alone, n_with_s)
    # Once the ratio is known to be wrong, this need not stand out by itself.
    s_alone = s_alone if ratio_factor == 1 else s_alone._replace(error=0.0)
    s_factor = s_alone.if_clear(_LEAST_RATIO_ERROR)
    p_s, s_s = sums["paired_s"].sum(axis=0)
    # A change to S alone would only hide the fault if P is wrong, or if the ratio says otherwise.
    contrary = ratio.is_within(_LEAST_RATIO_ERROR) or (ratio_factor - 1) * (s_factor - 1) < 0
    if time_factor != 1 or contrary or not p_s:
        s_factor = 1.0
    vp_vs, left = s_s / p_s if p_s else math.nan, np.array([-a[0], -b[0], 1])
    helps = left @ normal[0] @ left < (1 - _LEAST_GAIN) * normal[0, 2, 2]
    if helps and (time_factor, ratio_factor) != (1, 1):
        return Speeds(vp_vs, time_factor, ratio_factor, s_factor, (a[0], b[0]))
    return Speeds(vp_vs, s_factor=s_factor, slower=(0.0, s_factor - 1))


def _without_each(of_stations: Floats) -> Floats:
    """The total, followed by the totals that leave out one station each."""
    total = of_stations.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - of_stations])


def wrong_distances(bands: Rows[Band], speeds: Speeds) -> list[Stretch]:
    """The bands of distance in which P is off by more than wrong speeds explain."""
    weight, weighted_s = bands["weight"], bands["weighted_s"] @ [*np.negative(speeds.slower), 1]
    stretches = []
    for band in np.flatnonzero(np.count_nonzero(weight, axis=0) >= _FEWEST_STATIONS):
        total = weight[:, band].sum()
        delay_s = weighted_s[:, band].sum() / total
        # Stations that weigh little count for less than one.
        n_stations = total**2 / (weight[:, band] ** 2).sum()
        if n_stations < _FEWEST_STATIONS:
            continue
        scatter_s = np.linalg.norm(weighted_s[:, band] - delay_s * weight[:, band]) / total
        error_s = scatter_s * math.sqrt(n_stations / (n_stations - 1))
        least_s = _LEAST_BAND_ERROR * bands["weighted_error_s"][:, band].sum() / total
        if abs(delay_s) > max(least_s, _student(n_stations) * error_s):
            from_km = FIRST_BAND_KM * 2.0**band
            stretches.append(Stretch(from_km, 2 * from_km, delay_s))
    return stretches


def station_delays(codes: list[str], sums: Rows[Sums], speeds: Speeds) -> list[Delay]:
    """The waves that are off to one side by more than wrong speeds explain, the worst first."""
    count = np.maximum(sums["n_picks"], 1)
    side = sums["n_off"].argmax(axis=2)
    n_off, log_s = (
        np.take_along_axis(sums[name], side[..., None], 2)[..., 0]
        for name in ("n_off", "log_off_s")
    )
    # A geometric mean, which a few blunders of an hour hardly move.
    size_s = np.exp(log_s / np.maximum(n_off, 1))
    sign = 1 - 2 * side
    left_s = size_s - sign * (sums["delays_s"] @ speeds.slower) / count
    off = _nearly_always(n_off, count) & (left_s > _MARGINS * sums["margin_s"] / count)
    errors = left_s * count / np.where(off, sums["error_s"], 1)
    set_aside = 2 * sums["n_outliers"] > count
    off &= set_aside | (errors >= _DRAGGED * errors[off & ~set_aside].max(initial=0))
    return [
        Delay(codes[row], "PS"[wave], (sign * left_s)[row, wave], set_aside[row, wave])
        for row, wave in np.argwhere(off)[np.argsort(-left_s[off], kind="stable")]
    ]


def outlying_waves(codes: list[str], sums: Rows[Sums]) -> list[tuple[str, str]]:
    """Each station and wave whose picks are nearly always outliers."""
    outlying = _nearly_always(sums["n_outliers"], np.maximum(sums["n_picks"], 1))
    return [(codes[row], "PS"[wave]) for row, wave in np.argwhere(outlying)]


def _nearly_always(hits: Floats, count: Floats) -> Mask:
    """Where a fair coin would hardly do so at any of the stations, by Chernoff's bound."""
    part = np.clip(hits / count, 1e-12, 1 - 1e-12)
    surprise = count * (part * np.log(2 * part) + (1 - part) * np.log(2 - 2 * part))
    return np.asarray((part >= _MOSTLY) & (surprise > math.log(count.size / _CHANCE)))


def _student(n_stations: float) -> float:
    """Nearly Student's t at `_SIGMAS`; importing SciPy's takes longer than a small run."""
    freedom = max(n_stations - 1, 1)
    return math.sqrt(freedom * math.expm1(_SIGMAS**2 / (freedom - 0.5)))
