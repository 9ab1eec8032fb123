"""Counts over a whole catalogue, gathered chunk by chunk."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.errors import counted, printable
from hypocentre.location.flags import FLAGS
from hypocentre.location.result import Locations
from hypocentre.report.cautions import flag_words
from hypocentre.report.origins import Facts, magnitudes_of
from hypocentre.report.scale import Scale
from hypocentre.report.sources import source_facts

MOST_REASONS = 6

_MEDIANS = ["rms_s", "gap_deg", "semi_major_km", "pick_semi_major_km", "model_share"]


@dataclass
class Summary:
    """What became of the events and picks added so far; `given` is for `source_facts`."""

    given: Sequence[str] = ()
    scale: Scale | None = None
    qualities: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    statuses: Counter[str] = field(default_factory=Counter)
    unused: Counter[str] = field(default_factory=Counter)
    measures: list[NDArray[np.float32]] = field(default_factory=list)
    n_terms: int = 0
    magnitudes: list[NDArray[np.float64]] = field(default_factory=list)
    confidence_pct: float = np.nan
    model_error_pct: float | None = None
    sources: Facts = field(default_factory=list)

    def add(self, locations: Locations) -> None:
        """Count one more chunk."""
        origins, residuals = locations.origins, locations.residuals
        solved = origins["status"] == "located"
        self.qualities += _tally(origins["quality"][solved])
        self.failures += _tally(origins["reason"][~solved])
        for flags, count in _tally(origins["flags"][solved]).items():
            self.flags.update({flag: count for flag in flags.split(";") if flag})
        self.statuses += _tally(residuals["status"])
        self.unused += _tally(residuals["reason"][residuals["status"] == "unused"])
        self.n_terms += int((residuals["station_term_s"].abs() > 0).sum())
        self.measures.append(origins.loc[solved, _MEDIANS].to_numpy(np.float32))
        self.confidence_pct = locations.settings.confidence_pct
        # A relocation tells of its own errors.
        if "cluster" not in origins:
            self.model_error_pct = locations.settings.model_error_in_force_pct
        sizes = magnitudes_of(origins)
        self.magnitudes.append(sizes[np.isfinite(sizes)])
        self.sources = source_facts(locations, self.given)
        if self.scale is None and solved.any():
            self.scale = Scale.of(locations)

    def facts(self) -> Facts:
        """The totals, as labelled lines."""
        located, failed = self.qualities.total(), self.failures.total()
        facts = [("Events", f"{located:,} of {located + failed:,} located, {failed:,} failed")]
        if located:
            letters = (f"{letter} {count:,}" for letter, count in sorted(self.qualities.items()))
            facts += [("Quality", ", ".join(letters)), *self._medians()]
        if len(sizes := np.concatenate([[], *self.magnitudes])):
            ends = f"{sizes.min():z.1f} to {sizes.max():z.1f}"
            facts.append(("Magnitudes", f"{ends}, for {counted(len(sizes), 'event')}"))
        facts.append(("Picks", self._picks()))
        if self.n_terms:
            facts.append(("Terms", f"station terms applied to {counted(self.n_terms, 'pick')}"))
        return facts + self.sources

    def warnings(self) -> Facts:
        """Failures, flags and unused picks: how many, and why."""
        flagged = [
            (counted(self.flags[flag], "event"), f"{flag_words(flag)} ({flag})")
            for flag in FLAGS
            if self.flags[flag]
        ]
        return [
            *_commonest(self.failures, "event", "Failed"),
            *flagged,
            *_commonest(self.unused, "pick", "Unused"),
        ]

    def _medians(self) -> Facts:
        scale = self.scale or Scale()
        measures = pd.DataFrame(np.concatenate(self.measures), dtype=float)
        rms_s, gap_deg, major_km, pick_major_km, share = measures.median()
        text = f"rms {scale.rms(rms_s)}, gap {gap_deg:.0f}°"
        if not major_km > 0:
            return [("Medians", text)]
        text += f", semi-major axis {scale.length(major_km)} at {self.confidence_pct:g}%"
        if self.model_error_pct is None:
            return [("Medians", text)]
        model = (
            f"{self.model_error_pct:g}% in speed; it makes {share:.0%} of an epicentre's variance, "
            f"and the picks alone give a semi-major axis of {scale.length(pick_major_km)} (medians)"
        )
        exact = "none: the model is taken as exact"
        return [("Medians", text), ("Model error", model if self.model_error_pct else exact)]

    def _picks(self) -> str:
        total, outliers = self.statuses.total(), self.statuses["outlier"]
        return (
            f"{self.statuses['used']:,} of {total:,} used, {counted(outliers, 'outlier')} "
            f"({outliers / max(total, 1):.1%}), {self.statuses['unused']:,} unused"
        )


def _tally(values: pd.Series) -> Counter[str]:
    return Counter({str(value): int(count) for value, count in values.value_counts().items()})


def _commonest(reasons: Counter[str], noun: str, outcome: str) -> Facts:
    shown = [(printable(reason), count) for reason, count in reasons.most_common(MOST_REASONS)]
    if rest := reasons.total() - sum(count for _, count in shown):
        shown.append((counted(len(reasons) - len(shown), "other reason"), rest))
    return [(counted(count, noun), f"{outcome}: {reason}") for reason, count in shown]
