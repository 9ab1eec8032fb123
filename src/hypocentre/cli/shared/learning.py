"""The options and outputs that `relocate` and `calibrate` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hypocentre.cli.shared import inputs, options, outputs
from hypocentre.cli.shared.options.declaring import flag, number, read, written
from hypocentre.cli.shared.overwriting import files
from hypocentre.errors import InputError, warn

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.traveltime.model import Model


class _Known(options.Surroundings, heading=options.SOLUTION):
    known = read("--known", "Shots or well-located events, which hold the frame: origins.")


class Learning(_Known, heading=options.OUTPUT):
    """What is learnt of the Earth, and what holds its frame."""

    terms_out = written("--terms-out", "Write the station terms, for locate --station-terms.")
    model3d_out = written(
        "--model3d-out",
        "Write the 3-D model, as .csv, .parquet, .nc, .hdr or .vtk. The terms then go with it.",
    )
    checkerboard = flag(
        "--checkerboard", "Add a checkerboard test to the 3-D model and its figure."
    )
    checker_km = number(
        "--checker-size", "KM", "The width of its cells.  [default: from the network]"
    )

    def learning_keywords(self, model: Model | None) -> dict[str, Any]:
        """For the API. What could not be written is refused now, before the work."""
        from hypocentre.formats.models.write import model3d_files

        for path in model3d_files(self.model3d_out) if self.model3d_out else ():
            if not files().has_output(path):
                files().add_output(path)
        if self.model3d_out and model is not None and model.kind not in ("layered", "gridded"):
            raise InputError(
                f"--model3d-out needs a local model to start from, and {model.name} is none; give "
                "layers, a 3-D model or --vp"
            )
        size_km = 0.0 if self.checkerboard and self.checker_km is None else self.checker_km
        return {
            **self.keywords(options.Surroundings),
            **inputs.in_km({"checkerboard_km": size_km}),
            "known": inputs.load_origins(self.known) if self.known else None,
        }

    def write_model3d(self, model3d: pd.DataFrame | None, terms3d: pd.DataFrame | None) -> bool:
        """Write the 3-D model and its terms if they are asked for; True if they were written."""
        from hypocentre.formats.models.write import write_model3d

        if not self.model3d_out:
            return False
        if model3d is None or terms3d is None:
            warn(
                "no 3-D model is written: speeds are learnt only from a local model that is not "
                "exact, and from events that are relocated",
                self.model3d_out,
            )
            return False
        write_model3d(model3d, self.model3d_out)
        if self.terms_out:
            outputs.emit(terms3d, None, self.terms_out, exact=True)
        return True
