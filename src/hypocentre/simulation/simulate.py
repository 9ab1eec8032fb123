"""Picks with a known truth, for learning, planning a network and testing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hypocentre import geodesy
from hypocentre.arrays import Floats
from hypocentre.coordinates.boundary import Boundary, across
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.saving.table_writer import finer_digits
from hypocentre.location.batch import sensor_heights_m
from hypocentre.location.framed import boundary_with_model
from hypocentre.location.paths import trace
from hypocentre.phases import NAMES, UNKNOWN, arriving_wave, phase_code, standard_name
from hypocentre.simulation.earth import delays_s, points_km
from hypocentre.tables import as_origins, as_stations, microseconds, refuse, utc_times
from hypocentre.tables.planes import HIGHEST_KM
from hypocentre.traveltime.arrival import FLAT_RANGE_KM
from hypocentre.traveltime.model import DEEPEST_KM, Model, ModelSource, load_model

_FIRST_TIME = pd.Timestamp("2020-01-01T00:00:00Z")
_SPACING_S = 3600


class Simulation(NamedTuple):
    """`picks`, with each blunder's size in `shift_s`, and the `truth`, a row per event."""

    picks: pd.DataFrame
    truth: pd.DataFrame


def _in_frame(boundary: Boundary, simulation: Simulation) -> Simulation:
    picks = boundary.picks(simulation.picks, inward=False)
    return Simulation(picks, boundary.foci(simulation.truth))


@across(boundary_with_model, _in_frame)
def simulate(
    stations: pd.DataFrame,
    model: ModelSource | None = None,
    *,
    n_events: int = 10,
    origins: pd.DataFrame | None = None,
    depth_range_km: tuple[float, float] = (1.0, 20.0),
    outside_fraction: float = 0.0,
    phases: Sequence[str] = ("P", "S"),
    picks_range: tuple[int, int] | None = None,
    noise_s: tuple[float, float] = (0.05, 0.1),
    outlier_fraction: float = 0.0,
    seed: int = 0,
    model_error_pct: float = 0.0,
    backazimuth_noise_deg: float | None = None,
) -> Simulation:
    """Simulate the picks of events under a network, with the model that `locate` would use.

    Parameters
    ----------
    n_events, depth_range_km, outside_fraction
        Events are drawn among the stations, and this fraction of them around the network.
    origins
        latitude, longitude, depth_km, [event], [time] of events to use instead.
    picks_range
        The fewest and most picks of an event, favouring near stations and P. Default: all.
    noise_s
        One-sigma Gaussian noise of P and of S; it is stated in `uncertainty_s`, unless zero.
    outlier_fraction
        So many of the picks are shifted by 1 to 5 s, either way.
    model_error_pct
        Make the Earth differ from the model, by random structure, wrong mean speeds and site
        delays of about the size that `locate` assumes at this figure. `seed` chooses the Earth.
    backazimuth_noise_deg
        Give each P a back-azimuth with this one-sigma noise.
    """
    stations, loaded = as_stations(stations), load_model(model)
    if not (0 <= outlier_fraction <= 1 and 0 <= outside_fraction <= 1):
        raise InputError("a fraction must be from 0 to 1")
    if min(noise_s) < 0 or seed < 0 or n_events < 1 or depth_range_km[0] > depth_range_km[1]:
        raise InputError("noise and seed must be 0 or more, events 1 or more, and depths in order")
    if picks_range and not 1 <= picks_range[0] <= picks_range[1]:
        raise InputError("the range of picks must be two numbers from 1, the smaller first")
    if not 0 <= model_error_pct <= 20 or not 0 <= (backazimuth_noise_deg or 0) <= 90:
        raise InputError("the model error is from 0 to 20 percent, and directions' noise to 90°")
    codes = np.array([phase_code(phase) for phase in phases])
    if (codes == UNKNOWN).any():
        unknown = phases[int(codes.argmin())]
        raise InputError(f"the phase {unknown!r} is not known; use one of {listed(NAMES, 99)}")
    rng = np.random.default_rng(seed)
    if origins is None:
        origins = _draw_origins(rng, stations, n_events, depth_range_km, outside_fraction)
    truth = _named_and_timed(origins, rng)

    waves = np.array([arriving_wave(standard_name(phase) or "P") == "S" for phase in phases], int)
    where = (truth[["latitude"]], truth[["longitude"]], stations["latitude"], stations["longitude"])
    distance_km = geodesy.distance_azimuth(*(each.to_numpy() for each in where))[0]
    event, station, phase = _choose(rng, distance_km, waves, picks_range)
    time_s = _travel_times_s(loaded, stations, truth, event, station, codes[phase])
    if model_error_pct:
        foci_km = points_km(truth, truth["depth_km"].to_numpy())[event]
        sensors_km = points_km(stations, sensor_heights_m(stations)[1] / -1000)
        earth = np.random.default_rng([seed, 1])
        time_s += delays_s(
            earth, model_error_pct, foci_km, sensors_km, station, waves[phase], time_s
        )

    sigma_s = np.array(noise_s)[waves[phase]]
    shift_s = rng.uniform(1, 5, len(event)) * rng.choice([-1, 1], len(event))
    shift_s = np.where(rng.random(len(event)) < outlier_fraction, shift_s, 0.0)
    time_s += sigma_s * rng.standard_normal(len(event)) + shift_s
    # Noisy picks are written to the millisecond, as real ones are.
    tick_us = 1000 if min(noise_s) >= 0.01 else 1
    ticks = np.rint(np.nan_to_num(time_s) * 1e6 / tick_us).astype(np.int64)
    picks = pd.DataFrame(
        {
            "event": truth["event"].array.take(event),
            "station": stations["station"].array.take(station),
            "phase": pd.array(list(phases), "str").take(phase),
            "time": utc_times(microseconds(truth["time"])[event] + ticks * tick_us),
            "uncertainty_s": np.where(sigma_s > 0, sigma_s, np.nan),
            "shift_s": shift_s,
        }
    )
    if backazimuth_noise_deg is not None:
        ends = (stations.iloc[station], truth.iloc[event])
        points = (each[name].to_numpy() for each in ends for name in ("latitude", "longitude"))
        true_deg = np.where(waves[phase], np.nan, geodesy.distance_azimuth(*points)[1])
        picks["backazimuth_deg"] = rng.normal(true_deg, backazimuth_noise_deg) % 360
        picks["backazimuth_error_deg"] = true_deg * 0 + (backazimuth_noise_deg or np.nan)
    return Simulation(picks[np.isfinite(time_s)].reset_index(drop=True), truth)


def _travel_times_s(
    model: Model,
    stations: pd.DataFrame,
    truth: pd.DataFrame,
    event: np.ndarray,
    station: np.ndarray,
    codes: np.ndarray,
) -> Floats:
    served = model.serve(stations, station, codes)
    for reason, rows in served.reasons.items():
        warn(f"no picks at {listed(stations['station'].iloc[station[rows]].unique())}: {reason}")
    foci = truth["latitude"], truth["longitude"], truth["depth_km"]
    paths, outside_km = trace(served.packed, stations, foci, event, station, codes)
    beyond = (outside_km > 0) | ~truth["depth_km"].between(HIGHEST_KM, DEEPEST_KM)
    refuse(truth, beyond, lambda row: f"the origin of event {row['event']} is outside the model")
    if (np.minimum(paths["distance_km"], model.packed.flat_km) > FLAT_RANGE_KM).any():
        warn(f"a flat model ignores the Earth's curve, which matters beyond {FLAT_RANGE_KM:g} km")
    return np.array(paths["travel_time_s"])


def _draw_origins(
    rng: np.random.Generator,
    stations: pd.DataFrame,
    count: int,
    depth_range_km: tuple[float, float],
    outside_fraction: float,
) -> pd.DataFrame:
    """Inside: between three stations. Outside: 5 to 60% beyond the network's edge."""
    points = geodesy.unit_vector(stations["latitude"], stations["longitude"])
    corners = points[rng.integers(len(points), size=(count, 3))]
    inside = (rng.dirichlet([0.7] * 3, count)[..., None] * corners).sum(axis=1)
    middle = geodesy.latitude_longitude(points.mean(axis=0))
    azimuth = rng.uniform(0, 2 * np.pi, count)
    away_km, towards_deg = geodesy.distance_azimuth(
        *middle, stations["latitude"], stations["longitude"]
    )
    edge_km = (away_km * np.cos(np.radians(towards_deg) - azimuth[:, None])).max(axis=1)
    radius_km = edge_km * rng.uniform(1.05, 1.6, count)
    around = geodesy.displaced(*middle, radius_km * np.sin(azimuth), radius_km * np.cos(azimuth))
    outside = rng.random(count) < outside_fraction
    finer = finer_digits(stations)
    latitude, longitude = np.where(outside, around, geodesy.latitude_longitude(inside)).round(
        6 + finer
    )
    depth_km = rng.uniform(*depth_range_km, count).round(4 + finer)
    return pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": depth_km})


def _named_and_timed(origins: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    truth = as_origins(origins)
    columns = ["latitude", "longitude", "depth_km"]
    incomplete = truth.reindex(columns=columns).isna().any(axis=1)
    refuse(truth, incomplete, lambda _: "an origin needs latitude, longitude and depth_km")
    truth = truth.reset_index(drop=True)
    if "event" not in truth:
        truth["event"] = (truth.index + 1).astype("str")
    start_ms = (np.arange(len(truth)) * _SPACING_S * 1000) + rng.integers(60_000, size=len(truth))
    spaced = pd.Series(utc_times(_FIRST_TIME.value // 1000 + start_ms * 1000))
    truth["time"] = truth["time"].fillna(spaced) if "time" in truth else spaced
    return truth[["event", "time", *columns]]


def _choose(
    rng: np.random.Generator,
    distance_km: Floats,
    waves: np.ndarray,
    picks_range: tuple[int, int] | None,
) -> tuple[np.ndarray, ...]:
    """Event, station and phase of each pick. Near stations and P are heard first, with scatter."""
    n_events, n_stations = distance_km.shape
    faintness = (1 + distance_km[..., None]) * (1 + 0.4 * waves)
    count = np.full(n_events, faintness[0].size)
    if picks_range:
        faintness = faintness * rng.lognormal(0, 0.5, faintness.shape)
        count = np.asarray(rng.integers(picks_range[0], picks_range[1] + 1, n_events))
    order = np.argsort(faintness.reshape(n_events, -1), axis=1, kind="stable")
    event, rank = np.nonzero(np.arange(order.shape[1]) < count[:, None])
    return event, *np.unravel_index(order[event, rank], (n_stations, len(waves)))
