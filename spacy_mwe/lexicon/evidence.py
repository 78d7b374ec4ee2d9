"""How far to trust a match, as a code that is higher for better evidence. 0 is none."""

from typing import Any

import numpy as np

from ..arrays import Bools, Ints, ints

# The columns of an entry's counts. The last two are each followed by their twin for gaps.
EXTERNAL, EXACT, LOOSE, MATCHED, ANNOTATED, N_COUNTS = 0, 1, 2, 3, 5, 7
# How often an entry's matches were annotated. The first two differ in the number of matches.
NEVER, NOT_YET, UNTRIED, SELDOM, SOMETIMES, OFTEN, MOSTLY, PROVEN = range(8)
_HOPELESS = 40


def _code(trust: Any, in_corpus: Any, in_dictionary: Any, is_unbroken: Any) -> Any:
    return 1 + 8 * trust + 4 * in_corpus + 2 * in_dictionary + is_unbroken


# The lowest code of an entry that is annotated wherever it matches, or nearly.
RELIABLE = _code(MOSTLY, False, False, False)
# What users' entries pass for, since every model has learned to trust it. With a gap, one less.
TRUSTED = _code(PROVEN, True, False, True)
BEST = _code(PROVEN, True, True, True)


def tallies(counts: Ints, has_gap: np.ndarray) -> tuple[Ints, Ints]:
    """How often matches like these were met, and how often they were annotated."""
    matched = np.where(has_gap, counts[:, MATCHED + 1], counts[:, MATCHED])
    return matched, np.where(has_gap, counts[:, ANNOTATED + 1], counts[:, ANNOTATED])


def evidence_codes(counts: Ints, has_gap: np.ndarray) -> Ints:
    matched, annotated = tallies(counts, has_gap)
    rate = annotated / np.maximum(matched, 1)
    trust = np.where(
        annotated > 0,
        SELDOM + np.digitize(rate, (0.25, 0.5, 0.8)) + ((rate >= 0.8) & (annotated > 1)),
        UNTRIED - (matched > 0) - (matched > 2),
    )
    codes = _code(trust, counts[:, EXACT] > 0, counts[:, EXTERNAL] > 0, ~has_gap)
    return ints(codes * counts[:, :MATCHED].any(axis=1))


def is_hopeless(counts: Ints, has_gap: np.ndarray, max_gaps: Ints) -> Bools:
    """Whether it is not worth judging: its like was often met, or ruled out, and never right."""
    matched, annotated = tallies(counts, has_gap)
    return (annotated == 0) & ((matched >= _HOPELESS) | (has_gap & (max_gaps == 0)))  # type: ignore[no-any-return]
