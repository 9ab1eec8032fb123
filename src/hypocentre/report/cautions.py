"""What an analyst should know before trusting an origin, in few and plain words."""

from __future__ import annotations

import math

import pandas as pd

from hypocentre.location.flags import FLAGS
from hypocentre.report.origins import Facts, Origin, flags_of, is_located
from hypocentre.report.scale import Scale

OUTSIDE_NETWORK_GAP_DEG = 180.0

# The lines of the solution say these.
_SHOWN_ELSEWHERE = ("depth_fixed", "epicentre_fixed", "time_unknown")
# A flag that adds nothing to any of some others.
_IMPLIED_BY = {"no_near_station": {"depth_fixed", "depth_unresolved"}}
_REMEDIES = {
    "above_ground": "If the sensors are underground, give the ground's elevation and each one's "
    "burial_m, or set the ceiling with --ground or --min-depth.",
    "opposed_backazimuths": "If they come from a borehole, say so with --backazimuth-180.",
    "depth_on_interface": "--interpolation linear joins the model's rows by gradients.",
}


def flag_words(flag: str) -> str:
    """What a flag means, and what to do about it."""
    return f"{FLAGS[flag]} {_REMEDIES.get(flag, '')}".rstrip()


def event_warnings(origin: Origin, scale: Scale) -> Facts:
    """A labelled line for each."""
    if not is_located(origin):
        return []
    flags = flags_of(origin)
    sentences = [
        f"{_sentence(flag, origin, scale)} ({flag})"
        for flag in flags
        if flag not in _SHOWN_ELSEWHERE and _IMPLIED_BY.get(flag, set()).isdisjoint(flags)
    ]
    said = {"epicentre_fixed", "epicentre_unresolved"}.intersection(flags)
    if origin["gap_deg"] > OUTSIDE_NETWORK_GAP_DEG and origin["n_stations"] and not said:
        outside = f"The event is outside the network (gap {origin['gap_deg']:.0f}°)"
        sentences.append(f"{outside}, so errors in the model can shift it.")
    return [("Warning", sentence) for sentence in sentences]


def _sentence(flag: str, origin: Origin, scale: Scale) -> str:
    words = flag_words(flag)
    if flag == "depth_at_limit":
        return (_limit(origin) or words) + " A depth is -z." * (scale.vertical[1].factor < 0)
    if flag == "ambiguous" and not math.isnan(origin["alternative_depth_km"]):
        return f"{words} It lies at {_place(origin, 'alternative_', scale)}."
    if flag == "second_event" and math.isnan(origin["second_depth_km"]):
        return f"{words} Those left over do not locate it."
    if flag == "second_event":
        when = ""
        if pd.notna(origin["second_time"]) and pd.notna(origin["time"]):
            later_s = (origin["second_time"] - origin["time"]) / pd.Timedelta(seconds=1)
            apart = f"{scale.time(abs(later_s))} {'later' if later_s >= 0 else 'earlier'}"
            when = f", and began {apart}, at {scale.moment(origin['second_time'])}"
        return f"{words} It lies at {_place(origin, 'second_', scale)}{when}."
    return words


def _place(origin: Origin, prefix: str, scale: Scale) -> str:
    depth_km = origin[f"{prefix}depth_km"]
    level = scale.level(depth_km) if scale.coordinates else f"{scale.length(depth_km)} deep"
    return f"{scale.position(origin, prefix)}, {level}"


def _limit(origin: Origin) -> str | None:
    """The limit that binds cuts the interval short on its side."""
    above_km = origin["depth_km"] - origin["depth_min_km"]
    below_km = origin["depth_max_km"] - origin["depth_km"]
    if above_km < below_km:
        return "The best depth is the shallowest allowed; --min-depth raises that ceiling."
    if below_km < above_km:
        return "The best depth is the deepest allowed; --max-depth lowers that floor."
    return None
