"""How good a pick is: stated errors, weights as factors or as codes, and pickers' scores."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.errors import listed, warn
from hypocentre.formats.parsing.pick_lists import BEST_UNCERTAINTY_S
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import TEXT, Cells, as_mask
from hypocentre.formats.tabular.numbers import numbers

# HYPO71's codes: 0 to 3 weigh 1, 3/4, 1/2 and 1/4; 4 is unused, and 9 marks a bad clock.
_UNUSED_CODE, _BAD_CLOCK_CODE = 4, 9
_NOT_USED = pa.array(["false", "f", "no", "n", "0", "0.0", "rejected"], TEXT)
_NEGATIVE_PLACEHOLDERS = (-1, -9, -99, -999, -9999, -99999, -12345)
# No pick is so bad. Programs write such errors for one that is listed but not to be used.
_UNUSED_ERROR_S = 1e4
# Pickers report nothing below about this score.
_LEAST_SCORE = 0.01


def quality(cells: Cells, phase: str = "") -> dict[str, Any]:
    """`uncertainty_s` and `weight`, of one phase where a row has several; `sp_only` for code 9."""

    def role(name: str) -> str | None:
        return next(iter(cells.present(f"{phase} {name}", name)), None)

    options = cells.source.options
    columns: dict[str, Any] = {}
    coded = role("weight_code")
    if options.weights == "codes":
        coded = coded or role("weight") or role("quality")
    if stated := role("uncertainty_s"):
        columns["uncertainty_s"] = numbers(cells, stated)
    if (weighted := role("weight")) and weighted != coded:
        columns["weight"] = _factors(cells, weighted)
    if stated:
        _clear_placeholders(cells, stated, columns)
    if options.score_error_s and (scored := role("score")):
        scores = numbers(cells, scored)
        cells.fault((scores < 0) | (scores > 1), scored, "is not a score from 0 to 1")
        _fill_errors(columns, score_errors_s(scores, cells.source))
    if coded:
        _apply_codes(cells, coded, columns)
    if cells.header.has("used"):
        _switch_off(columns, as_mask(pc.is_in(pc.ascii_lower(cells.raw("used")), _NOT_USED)))
    return columns


def score_errors_s(scores: Floats, source: Source) -> Floats:
    """Errors that make a pick's weight its score, as GaMMA weighs them."""
    source.applied.add("score_error_s")
    return (source.options.score_error_s or np.nan) / np.sqrt(np.clip(scores, _LEAST_SCORE, 1))


def _fill_errors(columns: dict[str, Any], errors_s: Floats) -> None:
    stated = columns.get("uncertainty_s", errors_s)
    columns["uncertainty_s"] = np.where(np.isnan(stated), errors_s, stated)


def _switch_off(columns: dict[str, Any], unused: Any) -> None:
    columns["weight"] = np.where(unused, 0.0, columns.get("weight", 1.0))


def _clear_placeholders(cells: Cells, role: str, columns: dict[str, Any]) -> None:
    errors_s, column = columns["uncertainty_s"], cells.header.roles[role]
    if not ((errors_s <= 0) | (errors_s > _UNUSED_ERROR_S)).any():
        return
    given = np.trunc(np.round(errors_s / column.factor, 6))
    unknown = np.isin(given, _NEGATIVE_PLACEHOLDERS)
    # Our own column has the empty cell for this, so a single negative number there is a slip.
    unknown &= column.label != "uncertainty_s" or unknown.sum() > 1
    unknown |= errors_s == 0
    unused = errors_s > _UNUSED_ERROR_S
    if (odd := unknown | unused).any():
        meaning = " or ".join(["unknown"] * bool(unknown.any()) + ["unused"] * bool(unused.any()))
        marks = listed((f"{mark:g}" for mark in np.unique(errors_s[odd] / column.factor)), 4)
        warn(f"{column.label} {marks} is taken to mean {meaning}", cells.source.name)
        columns["uncertainty_s"] = np.where(odd, np.nan, errors_s)
    if unused.any():
        _switch_off(columns, unused)


def _factors(cells: Cells, role: str) -> Floats:
    weights = numbers(cells, role)
    if cells.source.options.weights is None and _look_like_codes(weights):
        warn(
            f"{cells.header.roles[role].label} is used as a factor, so 0 drops a pick, but it "
            "looks like codes in which 0 is best; say which with --weights codes or "
            "--weights factors",
            cells.source.name,
        )
    return weights


def _look_like_codes(weights: Floats) -> bool:
    """Digits, of which some exceed a full weight or, as factors, would drop half the picks."""
    known = weights[np.isfinite(weights)]
    if not len(known) or known.min() < 0 or known.max() > _BAD_CLOCK_CODE:
        return False
    odd = known.max() > max(1, known.min()) or 2 * np.count_nonzero(known) <= len(known)
    return bool(odd and len(known) > 1 and (known == np.floor(known)).all())


def _apply_codes(cells: Cells, role: str, columns: dict[str, Any]) -> None:
    cells.source.applied.add("weights")
    codes = np.nan_to_num(numbers(cells, role))
    cells.fault(~np.isin(codes, range(10)), role, "is not a weight code from 0 to 9")
    bad_clock = codes == _BAD_CLOCK_CODE
    unused = (codes >= _UNUSED_CODE) & ~bad_clock
    share = 1 - np.where(codes < _UNUSED_CODE, codes, 0) / _UNUSED_CODE
    _fill_errors(columns, np.where(unused, np.nan, np.round(BEST_UNCERTAINTY_S / share**0.5, 4)))
    _switch_off(columns, unused)
    if bad_clock.any():
        columns["sp_only"] = bad_clock
