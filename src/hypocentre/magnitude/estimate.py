"""Each station's magnitude, and their robust average for each event."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.geodesy import distance_azimuth
from hypocentre.magnitude.scale import MagnitudeScale
from hypocentre.phases import is_amplitude
from hypocentre.stations.matching import match_stations
from hypocentre.stations.selection import Selection, at_stations, short_codes

COLUMNS = ("magnitude", "magnitude_type", "magnitude_spread", "magnitude_count")
_MEASURED = {"ML": "amplitude_nm", "Md": "duration_s"}
# Both scales are calibrated on crustal waves; IASPEI's ML stops at this distance.
_FARTHEST_KM = 1000.0
# Of a normal distribution: the standard deviation over the median absolute deviation.
_SIGMA_PER_MAD = 1.4826


class Magnitudes(NamedTuple):
    """`COLUMNS` for each origin, the station's value for each pick that gave one, and warnings.

    Each of the `notes` is a sentence with `{n}` in place of its count.
    """

    events: pd.DataFrame
    of_picks: Floats
    notes: Counter[str]


def estimate_magnitudes(
    picks: pd.DataFrame,
    origins: pd.DataFrame,
    stations: pd.DataFrame,
    scale: MagnitudeScale,
    selection: Selection,
) -> Magnitudes | None:
    """Size located events; None if the picks have no column to do it by, or none is wanted.

    A station's magnitude is the mean over its readings. An event's is the median over stations,
    and its spread their scaled median absolute deviation.
    """
    kinds = [kind for kind in _MEASURED if scale.kind in ("auto", kind)]
    has_columns = any(column in picks for column in (*_MEASURED.values(), "amplitude"))
    if not kinds or (scale.kind == "auto" and not has_columns):
        return None
    located = origins["latitude"].notna().to_numpy()
    owner = pd.Index(origins["event"]).get_indexer(pd.Index(picks["event"]))
    wanted = np.append(located, False)[owner] & _wanted(picks, selection)
    events = pd.DataFrame(dict(zip(COLUMNS, (np.nan, "", np.nan, 0), strict=True)), origins.index)
    events = events.astype({"magnitude_type": "str"}).reset_index(drop=True)
    result = Magnitudes(events, np.full(len(picks), np.nan), Counter())
    for kind in kinds:
        unsized = np.append(events["magnitude"].isna(), False)[owner]
        rows = np.flatnonzero(wanted & unsized & (_numbers(picks, _MEASURED[kind]) > 0))
        if len(rows):
            foci = origins[["latitude", "longitude", "depth_km"]].iloc[owner[rows]]
            values, sites, distances_km = _readings(
                kind, picks.iloc[rows], foci, stations, scale, result.notes
            )
            known = np.isfinite(values) & (distances_km >= selection.min_distance_km)
            known &= distances_km <= selection.max_distance_km
            _average(kind, values[known], owner[rows][known], sites[known], rows[known], result)
    _note_unsized(picks, owner, located, scale, result)
    return result._replace(notes=+result.notes)


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    return table[column].to_numpy(np.float64) if column in table else np.full(len(table), np.nan)


def _wanted(picks: pd.DataFrame, selection: Selection) -> NDArray[np.bool_]:
    """A weight of 0 speaks of an onset's time, unless the row is nothing but an amplitude."""
    wanted = np.ones(len(picks), bool)
    if selection.use_stations:
        wanted &= at_stations(picks, selection.use_stations)
    if selection.skip_stations:
        wanted &= ~at_stations(picks, selection.skip_stations)
    off = np.flatnonzero(_numbers(picks, "weight") == 0)
    index, labels = pd.factorize(picks["phase"].iloc[off])
    wanted[off[np.array([is_amplitude(label) for label in labels], bool)[index]]] = False
    return wanted


def _readings(
    kind: str,
    picks: pd.DataFrame,
    foci: pd.DataFrame,
    stations: pd.DataFrame,
    scale: MagnitudeScale,
    notes: Counter[str],
) -> tuple[Floats, NDArray[np.intp], Floats]:
    """Each reading's magnitude, or NaN; a number for its station; and its epicentral distance."""
    rows, _ = match_stations(picks, stations)
    sites = stations.iloc[rows]
    epicentral_km, _ = distance_azimuth(
        *(_numbers(table, name) for table in (foci, sites) for name in ("latitude", "longitude"))
    )
    ground_m, burial_m = (np.nan_to_num(_numbers(sites, k)) for k in ("elevation_m", "burial_m"))
    slant_km = np.hypot(epicentral_km, _numbers(foci, "depth_km") + (ground_m - burial_m) / 1000)
    size = np.log10(_numbers(picks, _MEASURED[kind]))
    if kind == "ML":
        a, b, c = scale.ml
        values = size + a * np.log10(np.where(slant_km > 0, slant_km, np.nan)) + b * slant_km + c
    else:
        a, b, c = scale.md
        values = a * size + b * epicentral_km + c
    values += np.nan_to_num(_numbers(sites, f"{kind.lower()}_correction"))
    values += _corrections(picks, scale.ml_corrections if kind == "ML" else scale.md_corrections)

    unmatched, far = rows < 0, (rows >= 0) & (slant_km > _FARTHEST_KM)
    notes[f"readings not used for {kind}, as their station is unknown: {{n}}"] += unmatched.sum()
    notes[f"readings not used for {kind}, which ends at {_FARTHEST_KM:,.0f} km: {{n}}"] += far.sum()
    # Sensors of one site share its ground, so they count once.
    site, _ = pd.factorize(_numbers(sites, "latitude") + 1j * _numbers(sites, "longitude"))
    return np.where(unmatched | far, np.nan, values), site, np.asarray(epicentral_km)


def _corrections(picks: pd.DataFrame, corrections: Mapping[str, float]) -> Floats:
    """By the fullest of each station's codes that is listed."""
    by_code = {code.upper(): value for code, value in corrections.items()}
    index, codes = pd.factorize(picks["station"])
    known = [max(short_codes(code) & by_code.keys(), key=len, default="") for code in codes]
    return np.array([by_code.get(code, 0.0) for code in known])[index]


def _average(
    kind: str,
    values: Floats,
    owner: NDArray[np.intp],
    site: NDArray[np.intp],
    rows: NDArray[np.intp],
    result: Magnitudes,
) -> None:
    by_site = pd.Series(values).groupby([owner, site])
    result.of_picks[rows] = by_site.transform("mean")
    of_site = by_site.mean()
    by_event = of_site.groupby(level=0)
    count = by_event.size()
    deviation = (of_site - by_event.transform("median")).abs().groupby(level=0).median()
    # Few values deviate too little from their own median (Croux and Rousseeuw 1992).
    spread = (_SIGMA_PER_MAD * deviation * count / (count - 0.8)).where(count > 1)
    columns: tuple[Any, ...] = by_event.median(), kind, spread, count
    for name, column in zip(COLUMNS, columns, strict=True):
        result.events.loc[count.index, name] = column


def _note_unsized(
    picks: pd.DataFrame,
    owner: NDArray[np.intp],
    located: NDArray[np.bool_],
    scale: MagnitudeScale,
    result: Magnitudes,
) -> None:
    unsized = located & result.events["magnitude"].isna().to_numpy()
    other = np.isin(np.arange(len(located)), owner[_numbers(picks, "amplitude") > 0])
    other &= scale.kind != "Md"
    result.notes[
        "events without a magnitude, as their amplitudes are not known to be Wood-Anderson "
        "ground displacement (amplitude_nm): {n}"
    ] += (unsized & other).sum()
    if scale.kind != "auto":
        lack = f"events without {scale.kind}, for want of a usable {_MEASURED[scale.kind]}: {{n}}"
        result.notes[lack] += (unsized & ~other).sum()
