"""The options that choose a magnitude scale."""

from typing import Any

from hypocentre.cli.shared import inputs
from hypocentre.cli.shared.options.declaring import Options, choice, numbers, read
from hypocentre.errors import InputError, listed
from hypocentre.magnitude.scale import KINDS, MagnitudeScale


class Magnitudes(Options, heading="Magnitude"):
    magnitude = choice(
        "--magnitude", KINDS, "auto is ML from amplitudes, else Md from durations.", "auto"
    )
    ml_coefficients = numbers(
        "--ml-coefficients",
        "A,B,C",
        "ML = log nm + A log km + B km + C.  [default: 1.11,0.00189,-2.09]",
        3,
    )
    md_coefficients = numbers(
        "--md-coefficients", "A,B,C", "Md = A log s + B km + C.  [default: 2,0.0035,-0.87]", 3
    )
    magnitude_corrections = read(
        "--magnitude-corrections", "A table of station, type (ML or Md) and correction, to add."
    )

    def magnitude_scale(self) -> MagnitudeScale:
        """The scale that these options ask for."""
        usual = MagnitudeScale()
        return MagnitudeScale(
            kind=self.magnitude,
            ml=self.ml_coefficients or usual.ml,
            md=self.md_coefficients or usual.md,
            **(_corrections(self.magnitude_corrections) if self.magnitude_corrections else {}),
        )


def _corrections(path: str) -> dict[str, Any]:
    """The table is laid out as station terms are, with the magnitude in place of the phase."""
    from hypocentre.formats.sources.source import NothingHeldError

    try:
        table = inputs.load_station_terms(path)
    except NothingHeldError:
        message = "magnitude corrections need the columns station, type (ML or Md) and correction"
        raise InputError(message, path) from None
    kinds = table["phase"].str.lower()
    if others := set(table["phase"][~kinds.isin(["ml", "md"])]):
        raise InputError(f"a correction's type is ML or Md, not {listed(sorted(others))}", path)
    return {
        f"{kind}_corrections": dict(zip(own["station"], own["term_s"], strict=True))
        for kind, own in table.groupby(kinds)
    }
