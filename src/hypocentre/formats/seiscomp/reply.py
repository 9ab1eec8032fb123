"""The origin that goes back to SeisComP's LocExt plugin, in SeisComP's units.

An analyst waits for it, so it is built directly: the writer of whole catalogues starts slowly.
"""

import math
import secrets
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from statistics import median
from typing import Any

import pandas as pd
from lxml import etree

from hypocentre.errors import printable
from hypocentre.formats.parsing.identifiers import resource_name, without_folders
from hypocentre.formats.parsing.xml_stream import Element
from hypocentre.geodesy import KM_PER_DEG

Row = Mapping[Any, Any]

_ONE_SIGMA_PCT = 68.27


def origin_element(
    origins: pd.DataFrame, residuals: pd.DataFrame, asked: Sequence[tuple[str, str]], version: float
) -> Element:
    """One located event. `asked` has each arrival's pick id and phase; `version` is 13 for 0.13."""
    (event,), picks = origins.to_dict("records"), residuals.to_dict("records")
    now = datetime.now(UTC)
    flags = event["flags"].split(";")
    remarks = [f"Quality {event['quality']}" + (event["flags"] and f"; flags {event['flags']}")]
    if version < 12:  # whose ellipse has no place for its level
        remarks[0] += f"; ellipse at {event['confidence_pct']:g}% confidence"
    if pd.isna(time := event["time"]):
        remarks.append("The origin time is unknown; this one is on the stations' own clocks.")
        time = (residuals["time"] - pd.to_timedelta(residuals["travel_time_s"], "s")).min()
    # The analyst needs no word on the arrivals that they switched off themselves.
    remarks += [
        f"{pick['station']} {pick['phase']}: {pick['status']}: {pick['reason']}"
        for pick in picks
        if pick["status"] != "used" and pick["stated_weight"] > 0
    ]
    by_id = {pick["pick_id"]: pick for pick in picks}
    is_held = "depth_fixed" in flags or "depth_unresolved" in flags
    content = {
        "time": _quantity(time, event["time_error_s"], event["confidence_pct"]),
        **_place(event),
        "depthType": "operator assigned" if is_held else "from location",
        "epicenterFixed": "epicentre_fixed" in flags or None,
        "methodID": "hypocentre",
        "earthModelID": without_folders(event["model"]),
        "quality": _quality(event, picks),
        "uncertainty": _ellipse(event, has_level=version >= 12),
        "creationInfo": {"author": "hypocentre", "creationTime": now},
        # SeisComP keeps only one of the comments that share an id.
        "comment": [{"text": text, "id": f"hypocentre/{at}"} for at, text in enumerate(remarks, 1)],
        "arrival": [
            _arrival(pick_id, phase, by_id.get(resource_name("pick", pick_id), {}))
            for pick_id, phase in asked
        ],
    }
    public_id = f"Origin/{now:%Y%m%d%H%M%S.%f}.{secrets.randbelow(10**6)}"
    return _filled(etree.Element("Origin", publicID=public_id), content)


def _quantity(value: object, error: float, level_pct: float, **sides: float) -> Row:
    """A value that was held has no error, which is how scolv knows it."""
    errors = {"uncertainty": error, **sides, "confidenceLevel": level_pct}
    return {"value": value} | (errors if error > 0 else {})


def _place(event: Row) -> Row:
    """Unlike QuakeML's, the errors of latitude and longitude are in km."""
    depth_km = event["depth_km"]
    up_km, down_km = depth_km - event["depth_min_km"], event["depth_max_km"] - depth_km
    sides = {"lowerUncertainty": up_km, "upperUncertainty": down_km}
    return {
        **{
            name: _quantity(event[name], math.sqrt(abs(event[variance])), _ONE_SIGMA_PCT)
            for name, variance in (("latitude", "cov_nn"), ("longitude", "cov_ee"))
        },
        "depth": _quantity(depth_km, (up_km + down_km) / 2, event["confidence_pct"], **sides),
    }


def _quality(event: Row, picks: list[Any]) -> Row:
    used = {p["station"]: p["distance_km"] / KM_PER_DEG for p in picks if p["status"] == "used"}
    distances_deg = list(used.values()) or [math.nan]
    return {
        "associatedPhaseCount": len(picks),
        "usedPhaseCount": event["n_used"],
        "associatedStationCount": len({pick["station"] for pick in picks}),
        "usedStationCount": event["n_stations"],
        "standardError": event["rms_s"],
        "azimuthalGap": event["gap_deg"],
        "secondaryAzimuthalGap": event["secondary_gap_deg"],
        "maximumDistance": max(distances_deg),
        "minimumDistance": min(distances_deg),
        "medianDistance": median(distances_deg),
    }


def _ellipse(event: Row, has_level: bool) -> Row | None:
    if not event["semi_major_km"] > 0:
        return None
    return {
        "minHorizontalUncertainty": event["semi_minor_km"],
        "maxHorizontalUncertainty": event["semi_major_km"],
        "azimuthMaxHorizontalUncertainty": event["major_azimuth_deg"],
        "preferredDescription": "uncertainty ellipse",
        "confidenceLevel": event["confidence_pct"] if has_level else None,
    }


def _arrival(pick_id: str, phase: str, pick: Row) -> Row:
    """The phase stays the analyst's. Ours, such as Pg for P, would bind the next solution to it."""
    weights = [pick.get(name, 0) for name in ("weight", "slowness_weight", "backazimuth_weight")]
    flags = ("timeUsed", "horizontalSlownessUsed", "backazimuthUsed")
    return {
        "pickID": pick_id,
        "phase": phase,
        "timeCorrection": pick.get("station_term_s") or None,
        "azimuth": pick.get("azimuth_deg"),
        "distance": pick.get("distance_km", math.nan) / KM_PER_DEG,
        "takeOffAngle": pick.get("takeoff_deg"),
        "timeResidual": pick.get("residual_s"),
        "horizontalSlownessResidual": pick.get("slowness_residual_s_deg"),
        "backazimuthResidual": pick.get("backazimuth_residual_deg"),
        **{flag: weight > 0 for flag, weight in zip(flags, weights, strict=True)},
        "weight": next((weight for weight in weights if weight > 0), 0),
    }


def _filled(element: Element, content: object) -> Element:
    """Give an element its text or its children. Unknown values are left out."""
    if isinstance(content, Mapping):
        for name, values in content.items():
            for value in values if isinstance(values, list) else [values]:
                if value is not None and (not isinstance(value, float) or math.isfinite(value)):
                    _filled(etree.SubElement(element, name), value)
    elif isinstance(content, datetime):
        element.text = f"{content:%Y-%m-%dT%H:%M:%S.%f}Z"
    elif isinstance(content, bool):
        element.text = str(content).lower()
    else:
        element.text = f"{content:.10g}" if isinstance(content, float) else printable(content)
    return element
