"""What a result was made from: the model, the stations, and the options that changed it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from hypocentre.errors import printable
from hypocentre.location.result import Locations
from hypocentre.report.origins import Facts
from hypocentre.tables import source_of

if TYPE_CHECKING:
    from hypocentre.coordinates.system import Coordinates
    from hypocentre.location.settings import Settings

_OPTIONS = {
    "misfit": "--misfit",
    "fix_depth_km": "--fix-depth",
    "min_depth_km": "--min-depth",
    "max_depth_km": "--max-depth",
    "ground": "--ground",
    "backazimuth_180": "--backazimuth-180",
    "default_depth_km": "--default-depth",
    "start": "--start",
    "fix_epicentre": "--fix-epicentre",
    "confidence_pct": "--confidence",
    "prior_weight": "--prior-weight",
    "model_error_pct": "--model-error",
    "sp_only": "--sp-only",
}
_OF_SELECTION = {
    "use_stations": "--use-stations",
    "skip_stations": "--skip-stations",
    "phases": "--phases",
    "min_distance_km": "--min-distance",
    "max_distance_km": "--max-distance",
}
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"
_OF_MAGNITUDES = {"kind": "--magnitude", "ml": "--ml-coefficients", "md": "--md-coefficients"}


def source_facts(locations: Locations, given: Sequence[str] = ()) -> Facts:
    """Labelled lines. `given` has the options of a command that the result does not record."""
    model, coordinates = locations.model, locations.coordinates
    facts = [
        ("Model", model.name),
        ("Read as", _in_unit(model.description, coordinates)),
        ("Stations", source_of(locations.stations) or "table"),
        ("Frame", coordinates.words if coordinates else ""),
        ("Options", " ".join([*_changed(locations.settings, coordinates), *given])),
    ]
    return [(label, printable(text)) for label, text in facts if text]


def option_words(flag: str, value: Any) -> str:
    """An option as it would be typed."""
    if value is True:
        return flag
    parts = value if isinstance(value, tuple | list | set | frozenset) else [value]
    return f"{flag} {','.join(f'{x:.12g}' if isinstance(x, float) else str(x) for x in parts)}"


def _in_unit(words: str, coordinates: Coordinates | None) -> str:
    """With the lengths in km, and any list that leads up to one, in the frame's unit."""
    if coordinates is None or coordinates.unit == "km":
        return words

    def converted(lengths: re.Match[str]) -> str:
        scaled = re.sub(_NUMBER, lambda km: f"{float(km[0]) * coordinates.per_km():g}", lengths[1])
        return f"{scaled} {coordinates.unit}"

    return re.sub(
        rf"((?:{_NUMBER}(?: to | by | × | and |-))*{_NUMBER}) km\b(?!/)", converted, words
    )


def _changed(settings: Settings, coordinates: Coordinates | None) -> list[str]:
    usual = type(settings)()
    return [
        option_words(flag, _as_typed(name, value, coordinates) if coordinates else value)
        for chosen, default, flags in (
            (settings, usual, _OPTIONS),
            (settings.selection, usual.selection, _OF_SELECTION),
            (settings.magnitudes, usual.magnitudes, _OF_MAGNITUDES),
        )
        for name, flag in flags.items()
        if option_words(flag, value := getattr(chosen, name))
        != option_words(flag, getattr(default, name))
    ]


def _as_typed(name: str, value: Any, coordinates: Coordinates) -> Any:
    if name in ("start", "fix_epicentre"):
        lengths_km = (*coordinates.from_geographic(*value[:2]), *value[2:])
        return [round(float(km) * coordinates.per_km(), 4) + 0.0 for km in lengths_km]
    return value * coordinates.per_km() if name.endswith("_km") else value
