"""What `locate` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.coordinates.system import Coordinates
    from hypocentre.location.ground import Ground
    from hypocentre.location.settings import Settings
    from hypocentre.traveltime.model import Model


@dataclass(frozen=True)
class Locations:
    """Origins and residuals of located events, with what produced them.

    Attributes
    ----------
    origins
        A row per input event, in input order.
    residuals
        A row per input pick, in input order.
    stations
        The stations that the picks were matched to.
    model, settings
        The travel-time model and the options in force.
    trace
        With `trace=True`, a row per iteration of each event.
    conditions
        With `trace=True`, the last equations of condition, a row per used pick.
    posterior
        With `posterior_samples`, that many rows per event.
    advice
        What a catalogue's residuals say is wrong with the model or a station, and what mends it.
    coordinates
        For stations in x and y, their frame and unit, which the tables are then in.
    """

    origins: pd.DataFrame
    residuals: pd.DataFrame
    stations: pd.DataFrame
    model: Model
    settings: Settings
    trace: pd.DataFrame | None = None
    conditions: pd.DataFrame | None = None
    posterior: pd.DataFrame | None = None
    advice: tuple[str, ...] = ()
    coordinates: Coordinates | None = None

    @property
    def ground(self) -> Ground | None:
        """The terrain model that was given, if any."""
        return self.settings.loaded_ground
