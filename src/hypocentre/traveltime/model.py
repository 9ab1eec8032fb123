"""Travel-time models of every kind, by name, file or table, and their travel times."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre import phases
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats import read
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM, Floats
from hypocentre.jit import Rows
from hypocentre.tables import DEFAULT_VP_VS, as_layers, source_of
from hypocentre.traveltime.arrival import FLAT_RANGE_KM, Packed, Query, fill_arrivals
from hypocentre.traveltime.curves import models as curve_models
from hypocentre.traveltime.layered.rays import NO_LAYERS, pack_layers
from hypocentre.traveltime.spherical import models as spherical_models
from hypocentre.traveltime.spherical.lookup import NO_TABLES

DEFAULT_MODEL = "ak135"
DEEPEST_KM = 700.0


@dataclass(frozen=True, eq=False)
class Model:
    """A travel-time model, as `load_model` returns it.

    Attributes
    ----------
    name
        What reports call it.
    kind
        `layered`, `spherical` or `curves`.
    table
        The layers, depth nodes or curves; None for a built-in global model.
    beyond_km, far
        The model that takes over from flat layers, and from what distance.
    """

    name: str
    kind: str
    table: pd.DataFrame | None = field(repr=False)
    packed: Packed = field(repr=False)
    beyond_km: float = math.inf
    far: "Model | None" = None


ModelSource = Model | pd.DataFrame | str | PathLike[str]


def load_model(
    model: ModelSource | None = None,
    *,
    vp_km_s: float | None = None,
    vp_vs: float | None = None,
    beyond: tuple[float, ModelSource] | None = None,
) -> Model:
    """Make a model ready for `locate` and `travel_times`.

    Parameters
    ----------
    model
        A built-in name, a model file or a model table. The default is ak135.
    vp_km_s
        The P speed of a half-space, in place of `model`.
    vp_vs
        Sets Vs in every layer. Otherwise a layer without Vs has Vp / 1.73.
    beyond
        A distance in km, and the global or curve model that replaces the layers beyond it.
    """
    if vp_vs is not None and not 1 < vp_vs < 20:
        raise InputError(f"Vp/Vs is {vp_vs:g}; it must be above 1 (Vs is less than Vp), below 20")
    if vp_km_s is None:
        loaded = _load(DEFAULT_MODEL if model is None else model, vp_vs)
    elif model is not None:
        raise InputError("give either a model or the speed of a half-space, not both")
    elif not 0.01 <= vp_km_s <= 20:
        raise InputError(f"the half-space's Vp is {vp_km_s:g}; give km/s, above 0 and at most 20")
    else:
        half_space = pd.DataFrame({"depth_km": [0.0], "vp_km_s": [vp_km_s]})
        loaded = _layered(f"half-space {vp_km_s:g} km/s", half_space, vp_vs)
    if vp_vs is not None and loaded.kind != "layered":
        raise InputError(f"Vp/Vs applies to layers or a half-space; {loaded.name} has its own S")
    return loaded if beyond is None else _joined(loaded, beyond[0], _load(beyond[1], None))


def _load(model: ModelSource, vp_vs: float | None) -> Model:
    if isinstance(model, Model):
        if vp_vs is not None:
            raise InputError("this model is already loaded; give vp_vs to load_model instead")
        return model
    if isinstance(model, pd.DataFrame):
        return _from_table(source_of(model) or "table", model, vp_vs)
    name = str(model).lower()
    if name in spherical_models.BUILT_IN and not Path(model).is_file():
        tables = spherical_models.load_tables(name)
        return Model(name, "spherical", None, _DISTANT._replace(tables=tables))
    if name in curve_models.BUILT_IN and not Path(model).is_file():
        return _from_table(name, curve_models.built_in_curves(name), vp_vs)
    if name != "-" and not Path(model).exists():
        names = listed([*spherical_models.BUILT_IN, *curve_models.BUILT_IN], 20)
        raise InputError(f"the model {str(model)!r} is neither a file nor one of {names}")
    return _load(read.read_model(model), vp_vs)


_DISTANT = Packed(-1.0, NO_LAYERS, NO_TABLES, curve_models.NO_CURVES)


def _from_table(name: str, table: pd.DataFrame, vp_vs: float | None) -> Model:
    if "c0" in table:
        packed = _DISTANT._replace(curves=curve_models.pack_curves(table))
        return Model(name, "curves", table, packed)
    if table.attrs.get("kind") == "spherical" or "boundary" in table:
        packed = _DISTANT._replace(tables=spherical_models.tables_for(table))
        return Model(name, "spherical", table, packed)
    return _layered(name, table, vp_vs)


def _layered(name: str, table: pd.DataFrame, vp_vs: float | None) -> Model:
    layers = as_layers(table).reindex(columns=["depth_km", "vp_km_s", "vs_km_s"]).astype(float)
    scaled = layers["vp_km_s"] / (vp_vs or DEFAULT_VP_VS)
    layers["vs_km_s"] = scaled if vp_vs else layers["vs_km_s"].fillna(scaled)
    flat = pack_layers(*layers.to_numpy().T)
    return Model(name, "layered", layers, _DISTANT._replace(flat_km=math.inf, flat=flat))


def _joined(near: Model, beyond_km: float, far: Model) -> Model:
    if near.kind != "layered" or far.kind == "layered" or not 0 < beyond_km < math.inf:
        raise InputError(
            "'beyond' needs a layered model for the near stations, a positive distance, and a "
            f"global or curve model for the far ones; got {near.name}, {beyond_km:g}, {far.name}"
        )
    packed = far.packed._replace(flat_km=float(beyond_km), flat=near.packed.flat)
    name = f"{near.name}, {far.name} beyond {beyond_km:g} km"
    return Model(name, "layered", near.table, packed, float(beyond_km), far)


def travel_times(
    model: ModelSource | None,
    depth_km: ArrayLike,
    distance_km: ArrayLike,
    phases: Sequence[str] | None = None,
    *,
    elevation_m: ArrayLike = 0.0,
) -> pd.DataFrame:
    """Travel times of a model, without ellipticity corrections.

    Parameters
    ----------
    model
        Anything that `load_model` takes or returns.
    depth_km, distance_km, elevation_m
        Source depth, epicentral distance and sensor elevation; they are broadcast together.
    phases
        The default is the first P and the first S, or a curve model's own phases.

    Returns
    -------
    A row per phase and point: phase, phase_used, distance_km, distance_deg, depth_km,
    travel_time_s, slowness_s_km (dT/dΔ), depth_slowness_s_km (dT/dh) and takeoff_deg. The last
    four are NaN where the model has no such arrival.
    """
    loaded = load_model(model)
    labels = [phases] if isinstance(phases, str) else list(phases or _usual_phases(loaded))
    points = np.broadcast_arrays(*map(np.asarray, (depth_km, distance_km, elevation_m)))
    depth, distance, elevation = (np.tile(each.ravel(), len(labels)) for each in points)
    label = np.repeat(np.arange(len(labels)), points[0].size)
    rays = arrivals(loaded, labels, label, depth, distance, elevation)
    times = pd.DataFrame(
        {
            "phase": np.repeat(labels, points[0].size),
            "phase_used": branch_names(rays["branch"], np.isfinite(rays["travel_time_s"])),
            "distance_km": rays["distance_km"],
            "distance_deg": rays["distance_km"] / KM_PER_DEG,
            "depth_km": rays["depth_km"],
            **{key: rays[key] for key in ("travel_time_s", "slowness_s_km", "depth_slowness_s_km")},
            "takeoff_deg": takeoff_deg(
                loaded, distance, depth, rays["slowness_s_km"], rays["depth_slowness_s_km"]
            ),
        }
    )
    times.loc[times["travel_time_s"].isna(), "slowness_s_km":] = np.nan
    return times


def arrivals(
    model: Model,
    labels: Sequence[str],
    label: NDArray[np.intp],
    depth_km: Floats,
    distance_km: Floats,
    elevation_m: Floats,
    geocentric_latitude: ArrayLike = math.nan,
    azimuth_deg: ArrayLike = 0.0,
) -> Rows[Query]:
    """A record per ray, whose phase is `labels[label]`. A latitude brings in ellipticity."""
    _check_points(model, depth_km, distance_km, elevation_m)
    rays = Query.zeros(len(depth_km))
    rays["phase"] = np.array([_known_code(each) for each in labels])[label]
    rays["depth_km"], rays["distance_km"] = depth_km, distance_km
    rays["elevation_km"] = elevation_m / 1000
    rays["sin_latitude"], azimuth = np.sin(np.radians(geocentric_latitude)), np.radians(azimuth_deg)
    rays["cos_azimuth"], rays["sin_azimuth"] = np.cos(azimuth), np.sin(azimuth)
    fill_arrivals(model.packed, rays)
    return rays


def takeoff_deg(
    model: Model, distance_km: Floats, depth_km: Floats, along_s_km: Floats, down_s_km: Floats
) -> Floats:
    """The ray's angle from straight down, from dT/dΔ and dT/dh. Curves trace no ray: NaN."""
    flat = distance_km <= model.packed.flat_km
    at_source = np.where(flat, 1.0, MEAN_RADIUS_KM / (MEAN_RADIUS_KM - depth_km))
    angle_deg = np.degrees(np.arctan2(along_s_km * at_source, -down_s_km))
    return np.where(flat | (len(model.packed.curves) == 0), angle_deg, np.nan)


def branch_names(codes: ArrayLike, known: ArrayLike) -> pd.api.extensions.ExtensionArray:
    """Phase codes as a text column, empty where not `known`."""
    return pd.array([*phases.NAMES, ""], "str").take(np.where(known, codes, len(phases.NAMES)))


def _usual_phases(model: Model) -> list[str]:
    if model.kind == "curves" and model.table is not None:
        return list(dict.fromkeys(model.table["phase"]))
    return ["P", "S"]


def _known_code(label: str) -> int:
    if (code := phases.phase_code(label)) == phases.UNKNOWN:
        raise InputError(f"the phase {label!r} is not known; use one of {listed(phases.NAMES, 40)}")
    return code


def _check_points(model: Model, depth_km: Floats, distance_km: Floats, elevation_m: Floats) -> None:
    if not ((distance_km >= 0) & (distance_km <= 180.0001 * KM_PER_DEG)).all():
        raise InputError("distances must be from 0 to 180 degrees (20,015 km)")
    if not ((depth_km >= -10) & (depth_km <= DEEPEST_KM)).all():
        raise InputError(f"depths must be from -10 to {DEEPEST_KM:g} km")
    if not (np.abs(elevation_m) <= 1000 * DEEPEST_KM).all():
        raise InputError("the sensor's elevation must be a number of metres")
    if (np.minimum(distance_km, model.packed.flat_km) > FLAT_RANGE_KM).any():
        warn(f"a flat model ignores the Earth's curve, which matters beyond {FLAT_RANGE_KM:g} km")
