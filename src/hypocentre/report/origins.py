"""An origin in words, for the terminal, the figures and the page alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.errors import counted, printable
from hypocentre.location.flags import GT5_DU, GT5_NEAREST_KM, GT5_SECONDARY_GAP_DEG
from hypocentre.location.result import Locations
from hypocentre.report.scale import Scale
from hypocentre.report.values import format_number

Origin = Mapping[Any, Any]
Facts = list[tuple[str, str]]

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


def solution_facts(locations: Locations, origin: Origin, scale: Scale) -> Facts:
    """What was found for one event and how well, as labelled lines."""
    if not is_located(origin):
        return [("Failed", printable(origin["reason"]))]
    settings, coordinates = locations.settings, scale.coordinates
    facts = [
        ("Origin time", _time(origin, scale)),
        ("Epicentre", _epicentre(origin, scale)),
        ("On Earth", scale.degrees(origin) if coordinates and coordinates.frame.on_earth else ""),
        ("Depth", _depth(origin, scale)),
        ("Magnitude", magnitude_words(origin)),
        ("Type", printable(_text(origin, "event_type"))),
        ("Errors", _scaling(origin)),
        *_two_kinds(origin, settings.model_error_in_force_pct, scale),
        ("Posterior", "" if locations.posterior is None else _posterior(origin, scale)),
        ("Fit", _fit(origin, settings.misfit, scale)),
        ("Network", _network(origin, scale)),
        # Five km is no standard for a network that is smaller.
        (
            "GT5",
            "" if scale.finer or coordinates or not origin["n_stations"] else _ground_truth(origin),
        ),
    ]
    return [(label, text) for label, text in facts if text]


def magnitude_words(origin: Origin) -> str:
    """'ML 2.1 ± 0.2 (spread of 14 stations); given ML 2.1', or nothing."""
    parts = []
    if math.isfinite(magnitude := origin.get("magnitude", math.nan)):
        stations, spread = counted(int(origin["magnitude_count"]), "station"), "magnitude_spread"
        basis = f"({stations})"
        if origin["magnitude_count"] > 1 and math.isfinite(origin[spread]):
            basis = f"± {origin[spread]:.1f} (spread of {stations})"
        parts.append(f"{origin['magnitude_type']} {magnitude:z.1f} {basis}")
    if math.isfinite(given := origin.get("given_magnitude", math.nan)):
        parts.append(
            f"given {printable(_text(origin, 'given_magnitude_type')) or 'M'} {given:z.1f}"
        )
    return "; ".join(parts)


def magnitudes_of(origins: pd.DataFrame) -> Floats:
    """Each event's own magnitude, else the one that it came with, else NaN."""
    own, given = (
        origins.reindex(columns=["magnitude", "given_magnitude"]).astype(float).T.to_numpy()
    )
    return np.where(np.isfinite(own), own, np.where(np.isfinite(given), given, np.nan))


def _text(origin: Origin, name: str) -> str:
    return text if isinstance(text := origin.get(name), str) else ""


def _time(origin: Origin, scale: Scale) -> str:
    if pd.isna(origin["time"]):
        return "unknown: no pick has a trusted clock"
    error = f" ± {scale.time(origin['time_error_s'])}"
    return scale.moment(origin["time"]) + error * math.isfinite(origin["time_error_s"])


def _epicentre(origin: Origin, scale: Scale) -> str:
    position = scale.position(origin)
    if "epicentre_fixed" in flags_of(origin):
        return f"{position}, fixed"
    if not math.isfinite(origin["semi_major_km"]):
        return f"{position}, with no bound on its error"
    return f"{position} {_ellipse(origin, '', scale)}"


def _ellipse(origin: Origin, prefix: str, scale: Scale) -> str:
    major, minor = (scale.length(origin[f"{prefix}semi_{k}_km"]) for k in ("major", "minor"))
    return f"± {major} along {origin[f'{prefix}major_azimuth_deg']:.0f}°, ± {minor} across"


def _depth(origin: Origin, scale: Scale) -> str:
    depth = scale.length(origin["depth_km"])
    flags = flags_of(origin)
    if "depth_unresolved" in flags:
        depth += ", held there as unresolved"
    elif "depth_fixed" in flags:
        depth += ", fixed"
    if origin["depth_max_km"] > origin["depth_min_km"]:
        depth += f" ({scale.span(origin['depth_min_km'], origin['depth_max_km'])})"
    if scale.vertical[1].factor < 0:
        depth += f"; {scale.level(origin['depth_km'])}"
    if math.isfinite(origin.get("datum_m", math.nan)):
        depth += (
            f"; {scale.length(origin['model_depth_km'])} below the model's top, which is at an "
            f"elevation of {origin['datum_m']:z.0f} m"
        )
    return depth


def _scaling(origin: Origin) -> str:
    freedom = f"{origin['degrees_of_freedom']:,.0f}"
    return (
        f"at {origin['confidence_pct']:g}% confidence; Jordan-Sverdrup scale "
        f"{format_number(origin['error_scale'])} with prior weight {origin['prior_weight']:.4g} "
        f"and {freedom} degree{'s' * (freedom != '1')} of freedom"
    )


def _two_kinds(origin: Origin, size_pct: float, scale: Scale) -> Facts:
    """How much of the error is the model's, and what the picks alone would give."""
    if origin.get("cluster", 0) > 0:
        # A relocation finds the model's error from the whole catalogue.
        if not origin["relative_semi_major_km"] > 0:
            return []
        return [("Relative", f"{_own_errors(origin, 'relative_', scale)}, among its neighbours")]
    if not size_pct:
        return [("Model error", "none: the model is taken as exact")]
    words = f"{size_pct:g}% in speed, {scale.time(origin['model_error_s'])} in a typical time"
    if origin["semi_major_km"] > 0:
        words += f"; it makes {origin['model_share']:.0%} of the epicentre's variance"
    return [("Model error", words), ("Picks alone", _own_errors(origin, "pick_", scale))]


def _own_errors(origin: Origin, prefix: str, scale: Scale) -> str:
    parts = [_ellipse(origin, prefix, scale)] if origin[f"{prefix}semi_major_km"] > 0 else []
    if origin[f"{prefix}depth_error_km"] > 0 and not depth_is_held(origin):
        parts.append(f"± {scale.length(origin[f'{prefix}depth_error_km'])} in depth")
    return ", ".join(parts)


def _posterior(origin: Origin, scale: Scale) -> str:
    east, north, down = (origin[f"posterior_cov_{k}"] ** 0.5 for k in ("ee", "nn", "zz"))
    x, y = ("in x", "in y") if scale.coordinates else ("east", "north")
    sigmas = f"{scale.length(east)} {x}, {scale.number(north)} {y}, {scale.number(down)} down"
    return f"one sigma of the samples: {sigmas}"


def _fit(origin: Origin, misfit: str, scale: Scale) -> str:
    used = f"{origin['n_used']:,.0f} of {counted(int(origin['n_picks']), 'pick')} used"
    if origin["n_outliers"]:
        used += f", {counted(int(origin['n_outliers']), 'outlier')}"
    return f"rms {scale.rms(origin['rms_s'])} ({misfit}), {used}, quality {origin['quality']}"


def _network(origin: Origin, scale: Scale) -> str:
    if not origin["n_stations"]:
        return "no picks were used"
    only = "" if origin["n_used"] else " (only directions)"
    nearest = scale.length(origin["nearest_km"], 1)
    if (unit := scale.distance_unit(origin["nearest_km"])).symbol == "deg":
        nearest = f"{origin['nearest_km'] * unit.factor:.1f} deg"
    return (
        f"{counted(int(origin['n_stations']), 'station')}{only}, nearest {nearest}, "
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
