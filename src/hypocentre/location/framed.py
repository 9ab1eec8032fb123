"""The boundary of stations in x and y, for the functions that also take a model."""

from dataclasses import replace

from hypocentre.coordinates.boundary import Boundary, Keywords
from hypocentre.coordinates.system import Coordinates
from hypocentre.errors import InputError, warn
from hypocentre.location.ground import load_ground
from hypocentre.traveltime.model import Model, load_model

# Of stations that were given by z, which says nothing of the ground.
NO_GROUND = "no_ground"


def boundary_with_model(given: Keywords) -> Boundary | None:
    """As `boundary_of`. A 3-D model in x and y shares its frame with the stations."""
    if (coordinates := Coordinates.of(given.get("stations"))) is None:
        return None
    if given.get("ground") is not None:
        given = given | {"ground": load_ground(given["ground"], coordinates)}
    if (model := given.get("model")) is None:
        return _boundary(coordinates, given)
    if not isinstance(model, Model):
        model = load_model(model, frame=coordinates.frame)
    if model.kind == "spherical" and not coordinates.frame.on_earth:
        warn(f"{model.name} is a global model, and takes z = 0 for sea level; consider -m or --vp")
    if model.volume is not None:
        frame = model.volume.grid.frame
        if not coordinates.frame.on_earth and frame is None:
            raise InputError(
                f"the model {model.name} is in degrees, and the stations' x and y have no place "
                "on the Earth; give one with --crs"
            )
        if frame is not None and not (coordinates.frame.on_earth and frame.on_earth):
            if coordinates.frame.on_earth:
                raise InputError(f"give the model the stations' frame, {coordinates.frame.text}")
            coordinates = replace(coordinates, frame=frame)
    return _boundary(coordinates, given | {"model": model})


def _boundary(coordinates: Coordinates, given: Keywords) -> Boundary:
    boundary = Boundary(coordinates, given)
    boundary.keywords["stations"].attrs[NO_GROUND] = coordinates.z_direction is not None
    return boundary
