"""Picks turned into readings for a travel-time curve: distance, travel time and depth class."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.classical.distances import origins_of, pick_distances
from hypocentre.classical.usable import NO_CLOCK, clockless, own_reasons
from hypocentre.errors import InputError, listed
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.phases import standard_name
from hypocentre.stations.selection import Selection
from hypocentre.tables import as_picks, associated, source_of


def curve_readings(
    picks: pd.DataFrame,
    stations: pd.DataFrame | None,
    origins: pd.DataFrame | None,
    origin_time: str | datetime | None,
    epicentre: tuple[float, float] | None,
    depth_classes_km: Sequence[float],
    selection: Selection,
) -> pd.DataFrame:
    """A row per pick, with the reason ('' if there is none) why no curve can use it."""
    picks = associated(as_picks(picks))
    origin = _origin_of_each(picks, origins, origin_time)
    distances = pick_distances(
        picks, stations, epicentre=epicentre, origins=origins, geocentric=True
    )
    travel_time_s = (picks["time"].reset_index(drop=True) - origin["time"]).dt.total_seconds()
    travel_time_s = travel_time_s.mask(clockless(picks))
    depth_km = origin.reindex(columns=["depth_km"])["depth_km"].to_numpy(float)

    reason = own_reasons(picks, selection, distances.distance_km)
    for unusable, why in [
        (clockless(picks), NO_CLOCK),
        (travel_time_s.isna(), "the event has no origin"),
        (distances.reason != "", distances.reason),
        (picks["phase"] == "", "no phase name"),
        (travel_time_s < 0, "earlier than the origin time"),
        (np.isnan(depth_km) & bool(len(depth_classes_km)), "the event has no depth"),
    ]:
        reason = np.where((reason == "") & np.asarray(unusable), np.asarray(why, object), reason)
    return (
        picks[["event", "station"]]
        .reset_index(drop=True)
        .assign(
            phase=_curve_names(picks["phase"]).array,
            depth_km=depth_km,
            depth_class_km=_nearest_class_km(depth_km, depth_classes_km),
            distance_km=distances.distance_km,
            distance_deg=distances.distance_km / KM_PER_DEG,
            travel_time_s=travel_time_s,
            mean_velocity_km_s=distances.distance_km / travel_time_s.where(travel_time_s > 0),
            weight=_weights(picks),
            reason=pd.array(reason, dtype="str"),
        )
    )


def _origin_of_each(
    picks: pd.DataFrame, origins: pd.DataFrame | None, origin_time: str | datetime | None
) -> pd.DataFrame:
    if origins is None:
        origin = pd.DataFrame(index=range(len(picks)))
    else:
        origin = origins_of(picks["event"], origins)
    if origin_time is None:
        if "time" not in origin:
            raise InputError(
                "travel times need an origin time; give --origin FILE (the output of locate) or "
                "--origin-time TIME",
                None if origins is None else source_of(origins),
            )
        return origin
    if len(events := picks["event"].unique()) > 1:
        raise InputError(
            f"one origin time cannot serve the events {listed(events, 3)}; choose one with "
            "--event, or give --origin FILE",
            source_of(picks),
        )
    time = pd.to_datetime(pd.Series([origin_time]), utc=True, format="ISO8601", errors="coerce")[0]
    if pd.isna(time):
        raise InputError(
            f"the origin time {origin_time!r} is not a time; write 1947-05-11T06:32:15.4Z"
        )
    return origin.assign(time=time)


def _curve_names(labels: "pd.Series[str]") -> "pd.Series[str]":
    """One name a phase: as the picks spell it, or the standard name if they spell it variously."""
    spellings: dict[str, list[str]] = {}
    for label in labels.unique():
        spellings.setdefault(standard_name(label) or label, []).append(label)
    names = {
        label: label if len(found) == 1 else name
        for name, found in spellings.items()
        for label in found
    }
    return labels.map(names)


def _nearest_class_km(depth_km: Floats, classes_km: Sequence[float]) -> Floats:
    if not len(classes_km):
        return np.full(len(depth_km), np.nan)
    centres_km = np.unique(np.asarray(classes_km, float))
    if not np.isfinite(centres_km).all():
        raise InputError("the depth classes must be finite depths in km")
    nearest = np.searchsorted((centres_km[1:] + centres_km[:-1]) / 2, depth_km)
    return np.where(np.isnan(depth_km), np.nan, centres_km[nearest])


def _weights(picks: pd.DataFrame) -> Floats:
    """weight / uncertainty², where a pick without an uncertainty gets the median of the others."""
    stated = picks.reindex(columns=["weight", "uncertainty_s"]).astype(float)
    known_s = stated["uncertainty_s"].dropna()
    uncertainty_s = stated["uncertainty_s"].fillna(known_s.median() if len(known_s) else 1.0)
    return (stated["weight"].fillna(1.0) / uncertainty_s**2).to_numpy()
