"""Writing QuakeML 1.2. Depths and axes are in metres; distances and their errors in degrees."""

import math
from html import escape
from pathlib import PurePath
from statistics import median

import pandas as pd

from hypocentre.errors import printable
from hypocentre.formats.parsing.identifiers import code_parts, own_resource_id, resource_id
from hypocentre.formats.parsing.station_lists import station_code
from hypocentre.formats.saving.event_writer import Row, Writer, picks_by_event, sigma_km
from hypocentre.geodesy import KM_PER_DEG

_ONE_SIGMA_PCT = 68.27
_CODE_LETTERS = 8


class QuakeMLWriter(Writer):
    """Events with their picks and, where they were located, an origin with its arrivals."""

    opening = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
        'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n'
        '<eventParameters publicID="smi:hypocentre/catalogue">\n'
    )
    closing = "</eventParameters>\n</q:quakeml>\n"
    keeps_failed = True

    def event_text(self, origin: Row, picks: list[Row]) -> str:
        event = str(origin.event)
        if origin.status != "located":
            return _event(event, picks, [_comment(f"Not located: {origin.reason}")])
        origin_id = own_resource_id("origin", event)
        lines = [_text("preferredOriginID", origin_id), *_origin(origin, origin_id, picks)]
        return _event(event, picks, lines)

    def write_picks(self, picks: pd.DataFrame) -> None:
        """Write a chunk of events that have picks alone."""
        self.put("".join(_event(event, own, []) for event, own in picks_by_event(picks).items()))


def _event(event: str, picks: list[Row], lines: list[str]) -> str:
    for pick, pick_id in zip(picks, _pick_ids(event, picks), strict=True):
        lines += _block("pick", pick_id, _pick(pick))
    return "\n".join(_block("event", resource_id("event", event), lines)) + "\n"


def _pick_ids(event: str, picks: list[Row]) -> list[str]:
    stem = own_resource_id("reading", event)
    return [
        resource_id("pick", str(pick.pick_id)) if pick.pick_id else f"{stem}/{position}"
        for position, pick in enumerate(picks, 1)
    ]


def _pick(pick: Row) -> list[str]:
    return [
        _time(pick.time, uncertainty=pick.stated_uncertainty_s),
        _waveform_id(pick.station, str(pick.channel)),
        _text("phaseHint", pick.phase),
        _text("evaluationStatus", "rejected" if pick.stated_weight == 0 else ""),
    ]


def _waveform_id(code: str, channel: str) -> str:
    """The code's parts and, where they would not give it back exactly, the code as a URI."""
    *parts, own_channel = code_parts(code)
    parts = [printable(part)[:_CODE_LETTERS] for part in (*parts, own_channel or channel)]
    exact = parts[1].strip() and station_code(*parts[:3]) == code
    attributes = " ".join(
        f'{name}Code="{escape(part)}"'
        for name, part in zip(("network", "station", "location", "channel"), parts, strict=True)
        if part or name == "network"
    )
    uri = "" if exact else own_resource_id("station", code)
    return f"<waveformID {attributes}>{uri}</waveformID>"


def _origin(origin: Row, origin_id: str, picks: list[Row]) -> list[str]:
    flags = origin.flags.split(";")
    held = "depth_fixed" in flags or "depth_unresolved" in flags
    lines = [
        _time(origin.time, uncertainty=origin.time_error_s, confidenceLevel=origin.confidence_pct),
        *_epicentre(origin),
        _depth(origin),
        _text("depthType", "operator assigned" if held else "from location"),
        _text("epicenterFixed", "true" if "epicentre_fixed" in flags else ""),
        _text("methodID", own_resource_id("method", "locate")),
        _text("earthModelID", own_resource_id("model", PurePath(origin.model).name)),
        _quality(origin, picks),
        _ellipse(origin),
        _comment(f"Quality {origin.quality}" + f"; flags {origin.flags}" * bool(origin.flags)),
    ]
    pick_ids = _pick_ids(str(origin.event), picks)
    for position, (pick, pick_id) in enumerate(zip(picks, pick_ids, strict=True), 1):
        lines += _block("arrival", f"{origin_id}/arrival/{position}", _arrival(pick, pick_id))
    return _block("origin", origin_id, lines)


def _epicentre(origin: Row) -> list[str]:
    east_km_per_deg = KM_PER_DEG * math.cos(math.radians(origin.latitude))
    return [
        _group(name, value=value, uncertainty=error_deg, confidenceLevel=_ONE_SIGMA_PCT)
        if error_deg > 0
        else _group(name, value=value)
        for name, value, error_deg in (
            ("latitude", origin.latitude, sigma_km(origin.cov_nn) / KM_PER_DEG),
            ("longitude", origin.longitude, sigma_km(origin.cov_ee) / east_km_per_deg),
        )
    ]


def _depth(origin: Row) -> str:
    up_m = 1000 * (origin.depth_km - origin.depth_min_km)
    down_m = 1000 * (origin.depth_max_km - origin.depth_km)
    if not up_m + down_m > 0:
        return _group("depth", value=1000 * origin.depth_km)
    return _group(
        "depth",
        value=1000 * origin.depth_km,
        uncertainty=(up_m + down_m) / 2,
        lowerUncertainty=up_m,
        upperUncertainty=down_m,
        confidenceLevel=origin.confidence_pct,
    )


def _quality(origin: Row, picks: list[Row]) -> str:
    used = {pick.station: pick.distance_km / KM_PER_DEG for pick in picks if pick.status == "used"}
    distances_deg = list(used.values()) or [math.nan]
    return _group(
        "quality",
        associatedPhaseCount=origin.n_picks,
        usedPhaseCount=origin.n_used,
        associatedStationCount=len({pick.station for pick in picks}),
        usedStationCount=origin.n_stations,
        standardError=origin.rms_s,
        azimuthalGap=origin.gap_deg,
        secondaryAzimuthalGap=origin.secondary_gap_deg,
        minimumDistance=origin.nearest_km / KM_PER_DEG,
        maximumDistance=max(distances_deg),
        medianDistance=median(distances_deg),
    )


def _ellipse(origin: Row) -> str:
    if not origin.semi_major_km > 0:
        return ""
    return _group(
        "originUncertainty",
        _text("preferredDescription", "uncertainty ellipse"),
        minHorizontalUncertainty=1000 * origin.semi_minor_km,
        maxHorizontalUncertainty=1000 * origin.semi_major_km,
        azimuthMaxHorizontalUncertainty=origin.major_azimuth_deg,
        confidenceLevel=origin.confidence_pct,
    )


def _arrival(pick: Row, pick_id: str) -> list[str]:
    numbers = _numbers(
        timeCorrection=pick.station_term_s or math.nan,
        azimuth=pick.azimuth_deg,
        distance=pick.distance_km / KM_PER_DEG,
        timeResidual=pick.residual_s,
        timeWeight=pick.weight,
    )
    return [
        _text("pickID", pick_id),
        _text("phase", pick.phase_used or pick.phase or "?"),
        numbers,
        _group("takeoffAngle", value=pick.takeoff_deg),
        "" if pick.status == "used" else _comment(f"{pick.status}: {pick.reason}"),
    ]


def _block(name: str, public_id: str, lines: list[str]) -> list[str]:
    inner = (f"  {line}" for line in lines if line)
    return [f'<{name} publicID="{escape(public_id)}">', *inner, f"</{name}>"]


def _text(name: str, text: str) -> str:
    return f"<{name}>{escape(printable(text))}</{name}>" if text else ""


def _comment(text: str) -> str:
    return _group("comment", _text("text", text))


def _time(time: pd.Timestamp, **errors: float) -> str:
    known = errors if errors["uncertainty"] > 0 else {}
    return _group("time", f"<value>{time:%Y-%m-%dT%H:%M:%S.%f}Z</value>", **known)


def _numbers(**numbers: float) -> str:
    return "".join(f"<{k}>{v:.10g}</{k}>" for k, v in numbers.items() if math.isfinite(v))


def _group(name: str, first: str = "", /, **numbers: float) -> str:
    """An element of those numbers that are known; nothing if it would be empty."""
    content = first + _numbers(**numbers)
    return f"<{name}>{content}</{name}>" if content else ""
