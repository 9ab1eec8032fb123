"""Writing NonLinLoc's hypocenter-phase (.hyp) and NLLOC_OBS files, with prior weights."""

import datetime
import math
from statistics import median

import numpy as np
import pandas as pd

import hypocentre
from hypocentre.formats.parsing.identifiers import word
from hypocentre.formats.saving.event_writer import Row, Writer, or_else, picks_by_event
from hypocentre.tables import UNASSOCIATED

# NonLinLoc's regions hold 68%: these are the chi-squared values in two and three dimensions.
_CHI_SQUARED_2D, _CHI_SQUARED_3D = 2.30, 3.53
_PHASE_HEADER = (
    "PHASE ID Ins Cmp On Pha  FM Date     HrMn   Sec     Err  ErrMag    Coda      Amp       Per  "
    "PriorWt  >   TTpred    Res       Weight    StaLoc(X  Y         Z)        SDist    SAzim  "
    "RAz  RDip RQual    Tcorr"
)


class NonLinLocWriter(Writer):
    """A block per event, in a frame of km east, north and down whose origin is the epicentre."""

    def event_text(self, origin: Row, picks: list[Row]) -> str:
        event, time, depth = word(str(origin.event)), origin.time, f"{origin.depth_km:.6f}"
        second = f"{time:%S.%f}"
        latitude, longitude = f"{origin.latitude:.6f}", f"{origin.longitude:.6f}"
        now = datetime.datetime.now(datetime.UTC)
        lines = [
            f'NLLOC "{event}" "LOCATED" "Location completed."',
            f"PUBLIC_ID {event}",
            f'SIGNATURE "hypocentre   hypocentre:v{hypocentre.__version__} {now:%d%b%Y %Hh%Mm%S}"',
            f'COMMENT "{" ".join(["model", word(str(origin.model)), origin.flags]).strip()}"',
            f"HYPOCENTER  x 0 y 0 z {depth}  OT {second}  ix -1 iy -1 iz -1",
            f"GEOGRAPHIC  OT {time:%Y %m %d  %H %M} {second}  "
            f"Lat {latitude} Long {longitude} Depth {depth}",
            f"QUALITY  Pmax -1 MFmin -1 MFmax -1 RMS {origin.rms_s:.6g} Nphs {origin.n_used:.0f} "
            f"Gap {origin.gap_deg:.6g} Dist {origin.nearest_km:.6g} Mamp -9.9 0 Mdur -9.9 0",
            f"STATISTICS  ExpectX 0 Y 0 Z {depth}  {_statistics(origin)}",
            f"STAT_GEOG  ExpectLat {latitude} Long {longitude} Depth {depth}",
            f"TRANSFORM  SIMPLE LatOrig {latitude}  LongOrig {longitude}  RotCW 0.000000",
            f"QML_OriginQuality  {_quality(origin, picks)}",
            f"QML_OriginUncertainty  {_ellipse(origin)}",
            _PHASE_HEADER,
            *(f"{_reading(pick)} > {_result(pick)}" for pick in picks),
            "END_PHASE",
            "END_NLLOC",
        ]
        return "\n".join(lines) + "\n\n"

    def write_picks(self, picks: pd.DataFrame) -> None:
        """Write a chunk of events as NLLOC_OBS."""
        for event, own in picks_by_event(picks).items():
            if event == UNASSOCIATED:
                self.leave_out(event, "NonLinLoc would locate these unassociated picks as one")
            else:
                readings = "".join(f"{_reading(pick)}\n" for pick in own)
                self.put(f"PUBLIC_ID {word(event)}\n{readings}\n")


def _covariance_km2(origin: Row) -> np.ndarray:
    rows = (("ee", "en", "ez"), ("en", "nn", "nz"), ("ez", "nz", "zz"))
    return np.array([[or_else(getattr(origin, f"cov_{n}"), 0.0) for n in row] for row in rows])


def _statistics(origin: Row) -> str:
    """The covariance and its ellipsoid, shortest axis first."""
    covariance = _covariance_km2(origin)
    variances, axes = np.linalg.eigh(covariance)
    lengths_km = np.sqrt(_CHI_SQUARED_3D * variances.clip(0))
    azimuths_deg = np.degrees(np.arctan2(axes[0], axes[1])) % 360
    dips_deg = np.degrees(np.arcsin(axes[2].clip(-1, 1)))
    return (
        "CovXX {:.6g} XY {:.6g} XZ {:.6g} YY {:.6g} YZ {:.6g} ZZ {:.6g} ".format(
            *covariance[np.triu_indices(3)]
        )
        + f"EllAz1 {azimuths_deg[0]:.6g} Dip1 {dips_deg[0]:.6g} Len1 {lengths_km[0]:.6g} "
        f"Az2 {azimuths_deg[1]:.6g} Dip2 {dips_deg[1]:.6g} Len2 {lengths_km[1]:.6g} "
        f"Len3 {lengths_km[2]:.6g}"
    )


def _ellipse(origin: Row) -> str:
    variances = np.linalg.eigvalsh(_covariance_km2(origin)[:2, :2])
    minor_km, major_km = np.sqrt(_CHI_SQUARED_2D * variances.clip(0))
    return (
        f"horUnc -1  minHorUnc {minor_km:.6g}  maxHorUnc {major_km:.6g}  "
        f"azMaxHorUnc {or_else(origin.major_azimuth_deg, 0):.6g}"
    )


def _quality(origin: Row, picks: list[Row]) -> str:
    used = {pick.station: pick.distance_km for pick in picks if pick.status == "used"}
    distances_km = list(used.values()) or [-1]
    return (
        f"assocPhCt {origin.n_picks:.0f}  usedPhCt {origin.n_used:.0f}  "
        f"assocStaCt {len({pick.station for pick in picks})}  usedStaCt {origin.n_stations:.0f}  "
        f"depthPhCt -1  stdErr {origin.rms_s:.6g}  azGap {origin.gap_deg:.6g}  "
        f"secAzGap {origin.secondary_gap_deg:.6g}  gtLevel -  minDist {origin.nearest_km:.6g} "
        f"maxDist {max(distances_km):.6g} medDist {median(distances_km):.6g}"
    )


def _reading(pick: Row) -> str:
    return (
        f"{word(pick.station):<6} ?    {word(str(pick.channel)) or '?':<4} ? "
        f"{word(pick.phase) or '?':<6} ? {pick.time:%Y%m%d %H%M %S.%f} "
        f"GAU {or_else(pick.stated_uncertainty_s, 0):9.6g} -1 -1 -1 {pick.stated_weight:g}"
    )


def _result(pick: Row) -> str:
    """NonLinLoc keeps the station correction out of the predicted time."""
    distance_km, azimuth_deg = or_else(pick.distance_km, 0), or_else(pick.azimuth_deg, 0)
    term_s = or_else(pick.station_term_s, 0)
    numbers = (
        pick.travel_time_s - term_s,
        pick.residual_s,
        pick.weight,
        distance_km * math.sin(math.radians(azimuth_deg)),
        distance_km * math.cos(math.radians(azimuth_deg)),
        -pick.station_elevation_m / 1000,
        distance_km,
    )
    ray_quality = 10 if math.isfinite(pick.takeoff_deg) else 0
    return (
        " ".join(f"{or_else(value, 0):9.4f}" for value in numbers)
        + f" {azimuth_deg:6.2f} {azimuth_deg:5.1f} {or_else(pick.takeoff_deg, -1):5.1f} "
        f"{ray_quality:2d} {term_s:9.4f}"
    )
