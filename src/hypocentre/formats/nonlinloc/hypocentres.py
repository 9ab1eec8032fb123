"""The lines of a .hyp file that describe an event, up to its phase list."""

import datetime

import numpy as np
import pandas as pd
import pyarrow.compute as pc

import hypocentre
from hypocentre.formats.parsing.identifiers import word
from hypocentre.formats.saving.relative_errors import remarks
from hypocentre.formats.saving.text_columns import (
    Texts,
    clock,
    decimals,
    filled,
    significant,
    texts,
)
from hypocentre.tables import microseconds

# NonLinLoc's regions hold 68%: these are the chi-squared values in two and three dimensions.
_CHI_SQUARED_2D, _CHI_SQUARED_3D = 2.30, 3.53
_TEMPLATE = """\
NLLOC "{event}" "LOCATED" "Location completed."
PUBLIC_ID {event}
SIGNATURE "{signature}"
COMMENT "model {model}{flags}{remark}"
HYPOCENTER  x 0 y 0 z {depth}  OT {second}  ix -1 iy -1 iz -1
GEOGRAPHIC  OT {year} {month} {day}  {hour} {minute} {second}  Lat {latitude} Long {longitude} \
Depth {depth}
QUALITY  Pmax -1 MFmin -1 MFmax -1 RMS {rms_s} Nphs {n_used} Gap {gap_deg} Dist {nearest_km} \
Mamp {local} Mdur {coda}
STATISTICS  ExpectX 0 Y 0 Z {depth}  CovXX {ee} XY {en} XZ {ez} YY {nn} YZ {nz} ZZ {zz} \
EllAz1 {azimuth0} Dip1 {dip0} Len1 {length0} Az2 {azimuth1} Dip2 {dip1} Len2 {length1} \
Len3 {length2}
STAT_GEOG  ExpectLat {latitude} Long {longitude} Depth {depth}
TRANSFORM  SIMPLE LatOrig {latitude}  LongOrig {longitude}  RotCW 0.000000
QML_OriginQuality  assocPhCt {n_picks}  usedPhCt {n_used}  assocStaCt {n_listed}  \
usedStaCt {n_stations}  depthPhCt -1  stdErr {rms_s}  azGap {gap_deg}  \
secAzGap {secondary_gap_deg}  gtLevel -  minDist {nearest_km} maxDist {farthest} medDist {middle}
QML_OriginUncertainty  horUnc -1  minHorUnc {minor}  maxHorUnc {major}  azMaxHorUnc {strike}
PHASE ID Ins Cmp On Pha  FM Date     HrMn   Sec     Err  ErrMag    Coda      Amp       Per  \
PriorWt  >   TTpred    Res       Weight    StaLoc(X  Y         Z)        SDist    SAzim  \
RAz  RDip RQual    Tcorr
"""


def hypocentre_lines(
    origins: pd.DataFrame, picks: pd.DataFrame, local: np.ndarray, coda: np.ndarray
) -> Texts:
    """Each event's lines, with its local and duration magnitudes, in km from its epicentre."""
    time = clock(microseconds(origins["time"]))
    now = datetime.datetime.now(datetime.UTC)
    counts = "n_picks", "n_used", "n_stations"
    sizes = "rms_s", "gap_deg", "secondary_gap_deg", "nearest_km"
    return filled(
        _TEMPLATE,
        event=texts(origins["event"], word),
        signature=f"hypocentre   hypocentre:v{hypocentre.__version__} {now:%d%b%Y %Hh%Mm%S}",
        model=texts(origins["model"], word),
        remark=texts(pd.Series(remarks(origins)), lambda text: text and f"; {text}"),
        flags=texts(origins["flags"], lambda flags: flags and f" {flags}"),
        **{part: time(part) for part in ("year", "month", "day", "hour", "minute", "second")},
        **{name: decimals(origins[name], 6) for name in ("latitude", "longitude")},
        depth=decimals(origins["depth_km"], 6),
        **{name: decimals(origins[name], 0) for name in counts},
        **{name: significant(origins[name]) for name in sizes},
        local=_magnitude(local),
        coda=_magnitude(coda),
        strike=significant(origins["major_azimuth_deg"], "0"),
        **_statistics(origins),
        **_network(picks, len(origins)),
    )


def _magnitude(values: np.ndarray) -> Texts:
    """The magnitude and a count of readings, which readers take as a sign that there is one."""
    return pc.if_else(np.isfinite(values), filled("{m} 1", m=decimals(values, 2)), "-9.9 0")


def _statistics(origins: pd.DataFrame) -> dict[str, Texts]:
    """The covariance, its ellipsoid with the shortest axis first, and its ellipse."""
    names = ["ee", "en", "ez", "en", "nn", "nz", "ez", "nz", "zz"]
    flat = origins[[f"cov_{name}" for name in names]].to_numpy(float)
    flat = np.where(np.isfinite(flat), flat, 0.0)
    covariance = flat.reshape(-1, 3, 3)
    variances, axes = np.linalg.eigh(covariance)
    minor, major = np.linalg.eigvalsh(covariance[:, :2, :2]).clip(0).T
    by_axis = {
        "length": np.sqrt(_CHI_SQUARED_3D * variances.clip(0)),
        "azimuth": np.degrees(np.arctan2(axes[:, 0], axes[:, 1])) % 360,
        "dip": np.degrees(np.arcsin(axes[:, 2].clip(-1, 1))),
    }
    columns = {
        **dict(zip(names, flat.T, strict=True)),
        **{f"{name}{axis}": each[:, axis] for name, each in by_axis.items() for axis in range(3)},
        "minor": np.sqrt(_CHI_SQUARED_2D * minor),
        "major": np.sqrt(_CHI_SQUARED_2D * major),
    }
    return {name: significant(values) for name, values in columns.items()}


def _network(picks: pd.DataFrame, n_events: int) -> dict[str, Texts]:
    stations = picks[["owner", "station", "distance_km"]]
    used = stations[picks["status"] == "used"].drop_duplicates(["owner", "station"])
    distances = used.groupby("owner")["distance_km"].agg(["max", "median"]).reindex(range(n_events))
    owners = stations.drop_duplicates(["owner", "station"])["owner"]
    return {
        "n_listed": decimals(np.bincount(owners, minlength=n_events), 0),
        "farthest": significant(distances["max"]),
        "middle": significant(distances["median"]),
    }
