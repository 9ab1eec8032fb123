"""The options that choose a magnitude scale."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared import inputs
from hypocentre.cli.shared.options import INPUT_FILE, Numbers, stacked
from hypocentre.errors import InputError, listed
from hypocentre.magnitude.scale import KINDS, MagnitudeScale

if TYPE_CHECKING:
    from collections.abc import Mapping

magnitude_options = stacked(
    click.option(
        "--magnitude",
        "magnitude_kind",
        type=click.Choice(KINDS, case_sensitive=False),
        help="Which to compute.  [default: auto: ML from amplitudes, else Md from durations]",
    ),
    click.option(
        "--ml-coefficients",
        type=Numbers(3),
        metavar="A,B,C",
        help="ML = log10(nm) + A log10(R) + B R + C.  [default: 1.11,0.00189,-2.09]",
    ),
    click.option(
        "--md-coefficients",
        type=Numbers(3),
        metavar="A,B,C",
        help="Md = A log10(s) + B km + C.  [default: 2,0.0035,-0.87]",
    ),
    click.option(
        "--magnitude-corrections",
        type=INPUT_FILE,
        help="A table of station, type (ML or Md) and correction, which is added.",
    ),
)


def magnitude_scale() -> MagnitudeScale:
    """The scale that the running command's options ask for."""
    given = click.get_current_context().params
    chosen: dict[str, Any] = {
        "kind": given.get("magnitude_kind"),
        "ml": given.get("ml_coefficients"),
        "md": given.get("md_coefficients"),
    }
    if path := given.get("magnitude_corrections"):
        chosen |= _corrections(path)
    return MagnitudeScale(**{name: value for name, value in chosen.items() if value is not None})


def _corrections(path: str) -> dict[str, Mapping[str, float]]:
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
