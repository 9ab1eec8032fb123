"""The options of `locate`, checked once and laid out for the kernels."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from typing import TypedDict

import numpy as np
import pandas as pd

from hypocentre.arrays import Floats
from hypocentre.cache import cached
from hypocentre.errors import InputError, warn
from hypocentre.geodesy import unit_vector
from hypocentre.jit import Rows
from hypocentre.location.ground import Ground, GroundSource, load_ground
from hypocentre.location.solver.appraisal.conclusion import DEFAULT_DEPTH_KM
from hypocentre.location.solver.noise.sizes import DEFAULT_MODEL_ERROR
from hypocentre.location.solver.records import (
    DEPTH_FIXED,
    DEPTH_UNRESOLVED,
    EPICENTRE_FIXED,
    Options,
)
from hypocentre.magnitude.scale import MagnitudeScale
from hypocentre.stations.selection import Selection
from hypocentre.tables.planes import HIGHEST_KM
from hypocentre.traveltime.curves.models import curve_depths
from hypocentre.traveltime.model import DEEPEST_KM, Model


class Keywords(TypedDict, total=False):
    """The fields of `Settings`, as keyword arguments."""

    misfit: str
    fix_depth_km: float | None
    min_depth_km: float | None
    max_depth_km: float | None
    default_depth_km: float | None
    start: tuple[float, ...] | None
    fix_epicentre: tuple[float, ...] | None
    confidence_pct: float
    prior_weight: float | None
    model_error_pct: float | None
    sp_only: Collection[str]
    selection: Selection
    trace: bool
    posterior_samples: int
    seed: int
    magnitudes: MagnitudeScale
    ground: GroundSource | None
    backazimuth_180: bool


@dataclass(frozen=True)
class Settings:
    """The options in force; `locate` describes them."""

    misfit: str = "robust"
    fix_depth_km: float | None = None
    min_depth_km: float | None = None
    max_depth_km: float | None = None
    default_depth_km: float | None = None
    start: tuple[float, ...] | None = None
    fix_epicentre: tuple[float, ...] | None = None
    confidence_pct: float = 90.0
    prior_weight: float | None = None
    model_error_pct: float | None = None
    sp_only: Collection[str] = ()
    selection: Selection = field(default_factory=Selection)
    trace: bool = False
    posterior_samples: int = 0
    seed: int = 0
    magnitudes: MagnitudeScale = field(default_factory=MagnitudeScale)
    ground: GroundSource | None = None
    backazimuth_180: bool = False

    def __post_init__(self) -> None:
        if self.misfit not in ("robust", "l2"):
            raise InputError(f"the misfit is 'robust' or 'l2', not {self.misfit!r}")
        _within("the fixed depth", self.fix_depth_km, HIGHEST_KM, DEEPEST_KM, " km")
        _within("the minimum depth", self.min_depth_km, HIGHEST_KM, DEEPEST_KM, " km")
        _within("the maximum depth", self.max_depth_km, HIGHEST_KM, DEEPEST_KM, " km")
        _within("the default depth", self.default_depth_km, HIGHEST_KM, DEEPEST_KM, " km")
        _within("the confidence", self.confidence_pct, 1, 99.999, " percent")
        _within("the prior weight", self.prior_weight, 0, 1e12)
        _within("the model error", self.model_error_pct, 0, 100, " percent")
        _within("the number of posterior samples", self.posterior_samples, 0, 1_000_000)
        _within("the seed", self.seed, 0, 2**63)
        _position("the start", self.start, (2, 3))
        _position("the fixed epicentre", self.fix_epicentre, (2,))
        low = -math.inf if self.min_depth_km is None else self.min_depth_km
        high = math.inf if self.max_depth_km is None else self.max_depth_km
        if low >= high:
            raise InputError("the minimum depth must be less than the maximum; or fix the depth")
        _within("the fixed depth", self.fix_depth_km, low, high, " km, the limits given")
        if isinstance(self.sp_only, str):
            object.__setattr__(self, "sp_only", tuple(self.sp_only.split(",")))
        # Read once, however many jobs and results these settings serve.
        object.__setattr__(self, "ground", self.loaded_ground)

    @property
    def loaded_ground(self) -> Ground | None:
        """The terrain model, if one was given."""
        return None if self.ground is None else load_ground(self.ground)

    @property
    def model_error_in_force_pct(self) -> float:
        """As given; else the default, which plain least squares does without."""
        if self.model_error_pct is not None:
            return self.model_error_pct
        return 100 * DEFAULT_MODEL_ERROR * (self.misfit == "robust")

    def unmatched(self, picks: pd.DataFrame) -> set[str]:
        """The stations and phases named here that none of the picks has."""
        return self.selection.unmatched(picks) | Selection(self.sp_only).unmatched(picks)


def _within(what: str, value: float | None, low: float, high: float, unit: str = "") -> None:
    if value is not None and not low <= value <= high:
        raise InputError(f"{what} is {value:g}; it must be from {low:g} to {high:g}{unit}")


def _position(what: str, point: tuple[float, ...] | None, lengths: tuple[int, ...]) -> None:
    if point is not None:
        if len(point) not in lengths:
            raise InputError(f"{what} must be a latitude and a longitude")
        _within(f"the latitude of {what}", point[0], -90, 90)
        _within(f"the longitude of {what}", point[1], -360, 360)
        for depth_km in point[2:]:
            _within(f"the depth of {what}", depth_km, HIGHEST_KM, DEEPEST_KM, " km")


def pack_options(settings: Settings, model: Model) -> Rows[Options]:
    """The settings as the kernels read them, with the limits that the model adds."""
    options = Options.zeros(1)
    for name in ("fix_depth_km", "min_depth_km", "default_depth_km", "prior_weight"):
        options[name] = np.nan if getattr(settings, name) is None else getattr(settings, name)
    options["max_depth_km"] = DEEPEST_KM if settings.max_depth_km is None else settings.max_depth_km
    options["robust"], options["tracing"] = settings.misfit == "robust", settings.trace
    options["backazimuth_180"] = settings.backazimuth_180
    options["model_error"] = settings.model_error_in_force_pct / 100
    options["min_distance_km"] = settings.selection.min_distance_km
    options["max_distance_km"] = settings.selection.max_distance_km
    options["confidence"] = settings.confidence_pct / 100
    options["student"] = _log_student(settings.confidence_pct)

    options["start"] = np.nan
    if (point := settings.fix_epicentre or settings.start) is not None:
        depth_km = settings.start[2] if settings.start and len(settings.start) > 2 else np.nan
        options["start"] = (*unit_vector(point[0], point[1]), depth_km, 0.0)
    options["fix_epicentre"] = settings.fix_epicentre is not None
    if model.kind == "curves":
        _limit_to_curves(options[0], model)
    options["flag_bits"] |= DEPTH_FIXED * np.isfinite(options["fix_depth_km"])
    options["flag_bits"] |= EPICENTRE_FIXED * options["fix_epicentre"]
    return options


def _limit_to_curves(options: Options, model: Model) -> None:
    """Curves know only the depths that they were drawn for."""
    assert model.table is not None
    shallowest_km, deepest_km, resolves = curve_depths(model.table)
    low_km = np.fmax(options.min_depth_km, shallowest_km)
    high_km = np.fmin(options.max_depth_km, deepest_km)
    if not math.isnan(fixed_km := options.fix_depth_km):
        if fixed_km < shallowest_km or fixed_km > deepest_km:
            nearest_km = np.clip(fixed_km, shallowest_km, deepest_km)
            warn(f"{model.name} has no curve at {fixed_km:g} km; that of {nearest_km:g} km is used")
    elif low_km > high_km:
        raise InputError(f"{model.name} has no curve within the depth limits given")
    elif resolves:
        options.min_depth_km, options.max_depth_km = low_km, high_km
    else:
        held_km = options.default_depth_km
        if math.isnan(held_km):
            depths_km = model.table.get("depth_km", pd.Series()).dropna().drop_duplicates()
            held_km = depths_km.median() if len(depths_km) else DEFAULT_DEPTH_KM
        options.fix_depth_km = np.fmin(np.fmax(held_km, low_km), high_km)
        options.flag_bits = DEPTH_UNRESOLVED * (shallowest_km < deepest_km)


@cache
def _log_student(confidence_pct: float) -> Floats:
    """log t against 1 / degrees of freedom, in which it is nearly linear."""
    inverse = np.linspace(1e-12, 1, *Options.dtype["student"].shape)

    def build() -> Floats:
        from scipy.special import stdtrit

        return np.asarray(np.log(stdtrit(1 / inverse, 0.5 + confidence_pct / 200)))

    # Importing SciPy takes longer than locating a thousand events.
    name = f"student/{confidence_pct!r}-{len(inverse)}.npy"
    return cached(name, build, lambda table, file: np.save(file, table), np.load)
