"""Travel-time models of every kind, by name, file or table, and their travel times."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hypocentre import phases
from hypocentre.arrays import Floats
from hypocentre.coordinates.frames import Frame
from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.models.read import read_speeds
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.jit import Rows
from hypocentre.tables.grids import NodeArrays
from hypocentre.tables.planes import HIGHEST_KM
from hypocentre.traveltime.arrival import FLAT_RANGE_KM, Query, fill_arrivals
from hypocentre.traveltime.curves import models as curve_models
from hypocentre.traveltime.loaded import DEEPEST_KM as DEEPEST_KM
from hypocentre.traveltime.loaded import Model as Model
from hypocentre.traveltime.loaded import from_tables, joined, spherical
from hypocentre.traveltime.reading import Speeds, Wishes
from hypocentre.traveltime.spherical import models as spherical_models

DEFAULT_MODEL = "ak135"

ModelSource = Model | pd.DataFrame | NodeArrays | str | PathLike[str]


def load_model(
    model: ModelSource | Sequence[ModelSource] | None = None,
    *,
    vp_km_s: float | None = None,
    vp_vs: float | None = None,
    beyond: tuple[float, ModelSource] | None = None,
    interpolation: str | None = None,
    datum: str | None = None,
    frame: str | Frame | None = None,
    spacing_km: float | None = None,
) -> Model:
    """Make a model ready for `locate` and `travel_times`.

    Parameters
    ----------
    model
        A built-in name, a model file or a model table; or two files or tables, which hold the P
        and the S speeds. The default is ak135.
    vp_km_s
        The P speed of a half-space, in place of `model`.
    vp_vs
        Sets Vs everywhere. Otherwise a layer or node without Vs has Vp / 1.73.
    beyond
        A distance in km, and the global or curve model that replaces the local one beyond it.
    interpolation
        "constant" takes the rows of a 1-D model for layer tops, and "linear" for nodes joined by
        straight lines. The default is what the file says, else "constant".
    datum
        What a 1-D model's depths are from: "sea-level" or, as in HYPOINVERSE, "stations".
    frame
        Where a 3-D model in x and y lies: "LAT,LON", "LAT,LON,X_AZIMUTH,Y_AZIMUTH", an EPSG code,
        a NonLinLoc TRANS statement, or "degrees" if they are longitude and latitude. For stations
        in x and y it is theirs by default, and "local" says that neither has a place on the Earth.
    spacing_km
        The usual step of a 3-D model's time tables. The default follows from the model.
    """
    wishes = Wishes(vp_vs, interpolation, datum, frame, spacing_km)
    if vp_km_s is None:
        loaded = _load(DEFAULT_MODEL if model is None else model, wishes)
    elif model is not None:
        raise InputError("give either a model or the speed of a half-space, not both")
    elif not 0.01 <= vp_km_s <= 20:
        raise InputError(f"the half-space's Vp is {vp_km_s:g}; give km/s, above 0 and at most 20")
    else:
        half_space = pd.DataFrame({"depth_km": [0.0], "vp_km_s": [vp_km_s]})
        loaded = from_tables(f"half-space {vp_km_s:g} km/s", [half_space], wishes)
    wishes.check_fit(loaded.kind, loaded.name)
    return loaded if beyond is None else joined(loaded, beyond[0], _load(beyond[1], Wishes()))


def _load(model: ModelSource | Sequence[ModelSource], wishes: Wishes) -> Model:
    several = [model] if isinstance(model, Model | Speeds | str | PathLike) else list(model)
    if len(several) == 1 and isinstance(only := several[0], Model):
        if wishes != Wishes():
            raise InputError("this model is already loaded; give such options to load_model once")
        return only
    if len(several) == 1 and isinstance(only, str | PathLike) and not Path(only).is_file():
        name = str(only).lower()
        if name in spherical_models.BUILT_IN:
            return spherical(name, None, spherical_models.load_tables(name))
        if name in curve_models.BUILT_IN:
            return from_tables(name, [curve_models.built_in_curves(name)], wishes)
    tables = [_table(each, alone=len(several) == 1) for each in several]
    name = " and ".join(each.attrs.get("source") or "table" for each in tables)
    return from_tables(name, tables, wishes)


def _table(model: ModelSource, alone: bool) -> Speeds:
    if isinstance(model, Speeds):
        return model
    # NonLinLoc's users name a grid by either of its files, or by what their names share.
    for ending in () if isinstance(model, Model) else (".mod.hdr", ".hdr", ".P.mod.hdr"):
        header = Path(
            str(model).removesuffix(".buf").removesuffix(".hdr").removesuffix(".mod") + ending
        )
        if header.is_file() and (str(model).endswith(".buf") or not Path(str(model)).is_file()):
            return read_speeds(header)
    if not isinstance(model, Model) and (model == "-" or Path(model).exists()):
        return read_speeds(model)
    if isinstance(model, Model) or not alone:
        raise InputError(
            f"{getattr(model, 'name', model)} is not a file; two models must be the P and the S "
            "file of one, and --beyond adds a global model to a local one"
        )
    names = listed([*spherical_models.BUILT_IN, *curve_models.BUILT_IN], 20)
    raise InputError(f"the model {str(model)!r} is neither a file nor one of {names}")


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
    labels = [phases] if isinstance(phases, str) else list(phases or usual_phases(loaded))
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
    rays["phase"] = np.array([known_code(each) for each in labels])[label]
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
    angle_deg = np.degrees(np.arctan2(np.abs(along_s_km) * at_source, -down_s_km))
    return np.where(flat | (len(model.packed.curves) == 0), angle_deg, np.nan)


def branch_names(codes: ArrayLike, known: ArrayLike) -> pd.api.extensions.ExtensionArray:
    """Phase codes as a text column, empty where not `known`."""
    return pd.array([*phases.NAMES, ""], "str").take(np.where(known, codes, len(phases.NAMES)))


def usual_phases(model: Model) -> list[str]:
    """The first P and S, or a curve model's own phases."""
    if model.kind == "curves" and model.table is not None:
        return list(dict.fromkeys(model.table["phase"]))
    return ["P", "S"]


def known_code(label: str) -> int:
    """The code of a phase that the user asks for."""
    if (code := phases.phase_code(label)) == phases.UNKNOWN:
        raise InputError(f"the phase {label!r} is not known; use one of {listed(phases.NAMES, 99)}")
    return code


def _check_points(model: Model, depth_km: Floats, distance_km: Floats, elevation_m: Floats) -> None:
    if model.kind == "gridded":
        raise InputError(
            f"in the 3-D model {model.name}, times depend on where the focus and the station are; "
            "use station_times"
        )
    if not ((distance_km >= 0) & (distance_km <= 180.0001 * KM_PER_DEG)).all():
        raise InputError("distances must be from 0 to 180 degrees (20,015 km)")
    if not ((depth_km >= HIGHEST_KM) & (depth_km <= DEEPEST_KM)).all():
        raise InputError(f"depths must be from {HIGHEST_KM:g} to {DEEPEST_KM:g} km")
    if not (np.abs(elevation_m) <= 1000 * DEEPEST_KM).all():
        raise InputError("the sensor's elevation must be a number of metres")
    if (np.minimum(distance_km, model.packed.flat_km) > FLAT_RANGE_KM).any():
        warn(f"a flat model ignores the Earth's curve, which matters beyond {FLAT_RANGE_KM:g} km")
