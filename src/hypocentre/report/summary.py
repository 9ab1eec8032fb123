"""Counts over a whole catalogue, gathered chunk by chunk."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.errors import counted, printable
from hypocentre.location.flags import FLAGS
from hypocentre.location.result import Locations
from hypocentre.report.origins import Facts, source_facts

MOST_REASONS = 6

_MEDIANS = ["rms_s", "gap_deg", "semi_major_km"]


@dataclass
class Summary:
    """What became of the events and picks added so far."""

    qualities: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    statuses: Counter[str] = field(default_factory=Counter)
    unused: Counter[str] = field(default_factory=Counter)
    measures: list[NDArray[np.float32]] = field(default_factory=list)
    n_terms: int = 0
    confidence_pct: float = np.nan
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
        self.sources = source_facts(locations)

    def facts(self) -> Facts:
        """The totals, as labelled lines."""
        located, failed = self.qualities.total(), self.failures.total()
        facts = [("Events", f"{located:,} of {located + failed:,} located, {failed:,} failed")]
        if located:
            letters = (f"{letter} {count:,}" for letter, count in sorted(self.qualities.items()))
            facts += [("Quality", ", ".join(letters)), ("Medians", self._medians())]
        facts.append(("Picks", self._picks()))
        if self.n_terms:
            facts.append(("Terms", f"station terms applied to {counted(self.n_terms, 'pick')}"))
        return facts + self.sources

    def warnings(self) -> Facts:
        """Failures, flags and unused picks: how many, and why."""
        flagged = [
            (counted(self.flags[flag], "event"), f"{words} ({flag})")
            for flag, words in FLAGS.items()
            if self.flags[flag]
        ]
        return [
            *_commonest(self.failures, "event", "Failed"),
            *flagged,
            *_commonest(self.unused, "pick", "Unused"),
        ]

    def _medians(self) -> str:
        rms_s, gap_deg, semi_major_km = pd.DataFrame(np.concatenate(self.measures)).median()
        text = f"rms {rms_s:.3f} s, gap {gap_deg:.0f}°"
        if semi_major_km > 0:
            text += f", semi-major axis {semi_major_km:.2f} km at {self.confidence_pct:g}%"
        return text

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
