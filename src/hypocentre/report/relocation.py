"""What a relocation did and what it is worth, in words for the terminal and the page."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import counted, printable
from hypocentre.report.origins import Facts
from hypocentre.report.scale import Scale

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.relocation.result import Relocation

_NOUNS = {"pick": "pick", "pair": "differential time"}


def relocation_facts(relocation: Relocation) -> Facts:
    """Labelled lines; the gain is last, where the eye falls."""
    relocation = in_km(relocation)
    origins, scale = relocation.origins, Scale.of(relocation)
    moved = origins[origins["cluster"] > 0]
    events = f"{len(moved):,} of {counted(len(origins), 'event')}"
    if len(moved):
        events += f", in {counted(int(moved['cluster'].max()), 'cluster')}"
    if moved["cluster"].max() > 1:
        events += f" (the largest has {(moved['cluster'] == 1).sum():,})"
    facts = [("Relocated", events + _others(origins))]
    if len(relocation.pairs):
        facts.append(("Pairs", _pairs(relocation.pairs)))
    checks = [
        ("Left out", gain_sentence(relocation)),
        *(("Doubt", printable(each)) for each in relocation.doubts),
    ]
    if moved.empty:
        return facts + checks[relocation.withheld.empty :]
    facts += [("Shift", _shift(moved, scale)), ("Errors", _errors(moved, scale))]
    for source, own in relocation.noise.groupby("source", sort=False):
        waves = ", ".join(f"{w} {_seconds(s)}" for w, s in own[["wave", "sigma_s"]].values)
        facts.append(("Noise", f"{waves} in {printable(source)}"))
    if relocation.learnt_model:
        facts.append(("Speeds", _speeds(relocation, scale)))
    return [*facts, *checks]


def _others(origins: pd.DataFrame) -> str:
    """What became of the events that were not relocated, and what is special about the rest."""
    flags, moved = origins["flags"].str, origins["cluster"] > 0
    counts = {
        "isolated, and left in place": flags.contains("isolated"),
        "not improved, and left in place": flags.contains("not_improved"),
        "known, and not linked to any other": flags.contains(r"\bknown") & ~moved,
        "not located": origins["status"] == "failed",
        "of the relocated are known events": flags.contains(r"\bknown") & moved,
        "of the relocated lie on a limit of depth": flags.contains("depth_at_limit") & moved,
        "of the relocated lie above their nearest station": flags.contains("above_ground") & moved,
    }
    return "".join(f"; {rows.sum():,} {words}" for words, rows in counts.items() if rows.any())


def gain_sentence(relocation: Relocation) -> str:
    """The median absolute residuals of the withheld data, before and after."""
    parts = [
        f"{counted(count, _NOUNS[kind])} from {_seconds(before_s)} to {_seconds(after_s)}"
        for kind, count, before_s, after_s in relocation.gain.to_numpy()
    ]
    if not parts:
        return "There are too few data to leave any out, so the gain is not known."
    return f"The median residual of data left out of the fit went, for {'; for '.join(parts)}."


def _length(km: float, scale: Scale) -> str:
    if scale.coordinates:
        return scale.length(km, 3)
    return f"{km:.2f} km" if km >= 0.1 else f"{1000 * km:.2g} m".replace("1e+02", "100")


def _seconds(s: float) -> str:
    return f"{s:.2f} s" if s >= 0.1 else f"{1000 * s:.2g} ms".replace("1e+02", "100")


def _pairs(pairs: pd.DataFrame) -> str:
    counts = pairs["status"].value_counts()
    text = (
        f"{counts['used']:,} of {counted(len(pairs), 'differential time')} used, "
        f"{counts['outlier']:,} set aside as cycle skips or blunders"
    )
    reasons = pairs["reason"][pairs["status"] == "unused"].value_counts()
    return text + "".join(f"; {n:,} unused ({reason})" for reason, n in reasons.items() if n)


def _shift(moved: pd.DataFrame, scale: Scale) -> str:
    ways = {"east": ("east", "west"), "north": ("north", "south"), "down": ("down", "up")}
    if scale.coordinates:
        ways |= {"east": ("towards +x", "towards -x"), "north": ("towards +y", "towards -y")}
    medians_km = {way: float(moved[f"shift_{way}_km"].median()) for way in ways}
    together = ", ".join(
        f"{_length(abs(km), scale)} {ways[way][km < 0]}" for way, km in medians_km.items()
    )
    return f"median {_length(moved['shift_km'].median(), scale)}; as a whole, {together}"


def _errors(moved: pd.DataFrame, scale: Scale) -> str:
    medians = moved.assign(half_km=(moved["depth_max_km"] - moved["depth_min_km"]) / 2)
    kinds = {
        "absolute": ["semi_major_km", "half_km"],
        "relative to neighbours": ["relative_semi_major_km", "relative_depth_error_km"],
    }
    parts = [
        "{} across and {} in depth, {}".format(
            *(_length(km, scale) for km in medians[names].median()), kind
        )
        for kind, names in kinds.items()
        if medians[names[0]].notna().any()
    ]
    return f"medians at {moved['confidence_pct'].iloc[0]:g}%: {'; '.join(parts)}"


def _speeds(relocation: Relocation, scale: Scale) -> str:
    assert relocation.model.table is not None
    nodes = relocation.model.table[["depth_km", "vp_km_s", "vs_km_s"]].to_numpy()
    shown = nodes[sorted({round(part * (len(nodes) - 1)) for part in (0, 0.25, 0.5, 0.75, 1)})]
    rows = ", ".join(f"{vp:.2f}/{vs:.2f} at {scale.length(km, 1)}" for km, vp, vs in shown)
    return f"learnt from the picks over the depths that rays reach, as Vp/Vs in km/s: {rows}"
