"""An origin in words, for the terminal, the figures and the page alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hypocentre.errors import counted, printable
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.location.flags import FLAGS, GT5_DU, GT5_NEAREST_KM, GT5_SECONDARY_GAP_DEG
from hypocentre.location.result import Locations
from hypocentre.report.values import format_number, format_time
from hypocentre.tables import source_of

Origin = Mapping[Any, Any]
Facts = list[tuple[str, str]]

DEGREES_BEYOND_KM = 1500.0
OUTSIDE_NETWORK_GAP_DEG = 180.0
HELD_DEPTH_FLAGS = ("depth_fixed", "depth_unresolved")


def origin_at(locations: Locations, row: int) -> Origin:
    """The origin at a position, as plain values."""
    return locations.origins.iloc[row].to_dict()


def is_located(origin: Origin) -> bool:
    """Whether the event has a solution."""
    return bool(origin["status"] == "located")


def flags_of(origin: Origin) -> list[str]:
    """The origin's flags."""
    return [flag for flag in origin["flags"].split(";") if flag]


def depth_is_held(origin: Origin) -> bool:
    """Whether the depth was given or assumed, and so is no result."""
    return any(flag in HELD_DEPTH_FLAGS for flag in flags_of(origin))


def distance_unit(farthest_km: float) -> tuple[str, float]:
    """The unit that reads best for stations out to a distance, and its length in km."""
    return ("deg", KM_PER_DEG) if farthest_km > DEGREES_BEYOND_KM else ("km", 1.0)


def format_position(latitude: float, longitude: float) -> str:
    """'42.8123°N 13.2170°E'."""
    north, east = "S" if latitude < 0 else "N", "W" if longitude < 0 else "E"
    return f"{abs(latitude):.4f}°{north} {abs(longitude):.4f}°{east}"


def format_km(length_km: float) -> str:
    """A length in km, to 10 m when short and 100 m when long."""
    return format_number(length_km, 2 if abs(length_km) < 100 else 1)


def solution_facts(locations: Locations, origin: Origin) -> Facts:
    """What was found for one event and how well, as labelled lines."""
    if not is_located(origin):
        return [("Failed", printable(origin["reason"]))]
    return [
        ("Origin time", _time(origin)),
        ("Epicentre", _epicentre(origin)),
        ("Depth", _depth(origin)),
        ("Errors", _scaling(origin)),
        *([] if locations.posterior is None else [("Posterior", _posterior(origin))]),
        ("Fit", _fit(origin, locations.settings.misfit)),
        ("Network", _network(origin)),
        ("GT5", _ground_truth(origin)),
    ]


def source_facts(locations: Locations) -> Facts:
    """The model and the stations in use, as labelled lines."""
    stations = source_of(locations.stations) or "table"
    return [("Model", printable(locations.model.name)), ("Stations", printable(stations))]


def event_warnings(origin: Origin) -> Facts:
    """What an analyst should know before trusting an origin, in plain words."""
    if not is_located(origin):
        return []
    flags = flags_of(origin)
    facts = [
        ("Note" if flag.endswith("_fixed") else "Warning", _flag_sentence(flag, origin))
        for flag in flags
    ]
    if origin["gap_deg"] > OUTSIDE_NETWORK_GAP_DEG and "epicentre_fixed" not in flags:
        outside = f"The event is outside the network (gap {origin['gap_deg']:.0f}°)"
        facts.append(("Warning", f"{outside}, so errors in the model can shift it."))
    return facts


def _flag_sentence(flag: str, origin: Origin) -> str:
    sentence = FLAGS[flag]
    if flag == "ambiguous" and not math.isnan(origin["alternative_latitude"]):
        position = format_position(origin["alternative_latitude"], origin["alternative_longitude"])
        sentence += f" It lies at {position}, {format_km(origin['alternative_depth_km'])} km deep."
    return f"{sentence} ({flag})"


def _time(origin: Origin) -> str:
    error_s = origin["time_error_s"]
    return format_time(origin["time"]) + (f" ± {error_s:.2f} s" if math.isfinite(error_s) else "")


def _epicentre(origin: Origin) -> str:
    position = format_position(origin["latitude"], origin["longitude"])
    if "epicentre_fixed" in flags_of(origin):
        return f"{position}, fixed"
    if not math.isfinite(origin["semi_major_km"]):
        return f"{position}, with no bound on its error"
    return (
        f"{position} ± {format_km(origin['semi_major_km'])} km along "
        f"{origin['major_azimuth_deg']:.0f}°, ± {format_km(origin['semi_minor_km'])} km across"
    )


def _depth(origin: Origin) -> str:
    depth = f"{format_km(origin['depth_km'])} km"
    flags = flags_of(origin)
    if "depth_unresolved" in flags:
        depth += ", held there as unresolved"
    elif "depth_fixed" in flags:
        depth += ", fixed"
    if origin["depth_max_km"] > origin["depth_min_km"]:
        depth += f" ({format_km(origin['depth_min_km'])} to {format_km(origin['depth_max_km'])} km)"
    return depth


def _scaling(origin: Origin) -> str:
    text = (
        f"at {origin['confidence_pct']:g}% confidence; Jordan-Sverdrup scale "
        f"{format_number(origin['error_scale'])} with prior weight {origin['prior_weight']:.4g} "
        f"and {origin['degrees_of_freedom']:,.0f} degrees of freedom"
    )
    if origin["model_error_s"] >= 0.005:
        text += f"; model error {origin['model_error_s']:.2f} s"
    return text


def _posterior(origin: Origin) -> str:
    east, north, down = (format_km(origin[f"posterior_cov_{k}"] ** 0.5) for k in ("ee", "nn", "zz"))
    return f"one sigma of the samples: {east} km east, {north} north, {down} down"


def _fit(origin: Origin, misfit: str) -> str:
    used = f"{origin['n_used']:,.0f} of {counted(int(origin['n_picks']), 'pick')} used"
    if origin["n_outliers"]:
        used += f", {counted(int(origin['n_outliers']), 'outlier')}"
    return f"rms {origin['rms_s']:.3f} s ({misfit}), {used}, quality {origin['quality']}"


def _network(origin: Origin) -> str:
    unit, unit_km = distance_unit(origin["nearest_km"])
    return (
        f"{counted(int(origin['n_stations']), 'station')}, "
        f"nearest {origin['nearest_km'] / unit_km:.1f} {unit}, "
        f"gap {origin['gap_deg']:.0f}°, secondary gap {origin['secondary_gap_deg']:.0f}°"
    )


def _ground_truth(origin: Origin) -> str:
    du = origin["network_du"]
    if origin["gt5_geometry"]:
        return f"geometry criteria met (dU {du:.2f})"
    if math.isnan(du):
        why = "too few stations within 150 km"
    elif origin["nearest_km"] > GT5_NEAREST_KM:
        why = f"no station within {GT5_NEAREST_KM:g} km (dU {du:.2f})"
    elif du > GT5_DU:
        why = f"dU {du:.2f} is over {GT5_DU:g}"
    else:
        why = f"secondary gap over {GT5_SECONDARY_GAP_DEG:g}° (dU {du:.2f})"
    return f"geometry criteria not met: {why}"
