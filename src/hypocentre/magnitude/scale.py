"""Which magnitude is computed, and with what coefficients."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hypocentre.errors import InputError

KINDS = ("auto", "ML", "Md", "none")


@dataclass(frozen=True, kw_only=True)
class MagnitudeScale:
    """How `locate` and `relocate` size events.

    Parameters
    ----------
    kind
        "ML", "Md" or "none". "auto" gives ML to an event with amplitudes, else Md.
    ml
        a, b, c of ML = log10 A + a log10 R + b R + c, with A the Wood-Anderson ground
        displacement in nm and R the slant distance in km. The default is IASPEI's standard.
    md
        a, b, c of Md = a log10 τ + b Δ + c, with τ the duration in s and Δ the epicentral
        distance in km. The default is that of Lee, Bennett and Meagher (1972), for California.
    ml_corrections, md_corrections
        By station code, what is added to that station's magnitudes.
    """

    kind: str = "auto"
    ml: Sequence[float] = (1.11, 0.00189, -2.09)
    md: Sequence[float] = (2.0, 0.0035, -0.87)
    ml_corrections: Mapping[str, float] = field(default_factory=dict, hash=False)
    md_corrections: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"the magnitude is 'auto', 'ML', 'Md' or 'none', not {self.kind!r}")
        for name, coefficients in (("ML", self.ml), ("Md", self.md)):
            if len(coefficients) != 3 or not all(map(math.isfinite, coefficients)):
                raise InputError(f"{name} needs three coefficients: a, b and c")
        for station, correction in (*self.ml_corrections.items(), *self.md_corrections.items()):
            if not abs(correction) < 10:
                raise InputError(
                    f"the magnitude correction of {station} is {correction:g}; "
                    "it must be in magnitude units, from -10 to 10"
                )
