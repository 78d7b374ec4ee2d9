"""What the judge is told of a candidate's standing with the parser and with the lexicon."""

from libc.stdint cimport uint64_t

from ..lexicon.evidence cimport ANNOTATED, MATCHED, check_counts, evidence_code
from ..lexicon.trie cimport ABSENT, DEPARTURE, ENTRY, GAP

import numpy

cdef enum:
    # The columns of `Lexicon.traits`.
    IDENTITY, LABEL, KIND, SOURCE, N_TRAITS
cdef enum:
    N_FACTS = 8
    # The parser's opinion is the number of `ODDS_BINS` that its log odds reach, or one of these.
    UNPROPOSED = 9
    UNTOLD = 10

cdef double[8] ODDS_BINS = [-3, -2, -1, 0, 1, 2, 3, 5]


def describe(
    const int[:, ::1] rows,
    const int[:, ::1] counts,
    const uint64_t[:, ::1] traits,
    const unsigned char[::1] is_pattern,
    const int[::1] proposed,
    const double[::1] odds,
    const uint64_t[::1] proposed_labels,
    const unsigned char[::1] is_untold,
    const uint64_t[::1] categories,
):
    """The `facts`, `identities` and `strengths` for `uses.describe`, and each entry's category.

    `proposed` indexes `proposed_labels`. With `is_untold`, the parser's opinion is hidden.
    """
    cdef Py_ssize_t i, k, n = rows.shape[0]
    check_counts(counts, n)
    if not len(traits) == len(is_pattern) == len(proposed) == len(odds) == len(is_untold) == n:
        raise ValueError("there must be a row of each kind for each candidate")
    result = (
        numpy.empty((n, N_FACTS), numpy.uint64),
        numpy.empty(n, numpy.uint64),
        numpy.empty(n, numpy.intc),
        numpy.full(n, ABSENT, numpy.intc),
    )
    cdef uint64_t[:, ::1] facts = result[0]
    cdef uint64_t[::1] identities = result[1]
    cdef int[::1] strengths = result[2], labels = result[3]
    cdef int opinion, matched, annotated, rate, standing
    cdef bint is_broken, has_entry, is_told
    for i in range(n):
        is_broken, has_entry = rows[i, GAP] + rows[i, DEPARTURE] > 0, rows[i, ENTRY] >= 0
        is_told = proposed[i] >= 0 and not is_untold[i]
        opinion = _opinion(odds[i]) if is_told else UNTOLD if is_untold[i] else UNPROPOSED
        matched, annotated = counts[i, MATCHED + is_broken], counts[i, ANNOTATED + is_broken]
        rate = 1 + 6 * annotated // matched if matched > 0 else 0
        facts[i, 0] = 1 + opinion + 16 * has_entry + 32 * is_pattern[i]
        facts[i, 1] = 1 + (proposed_labels[proposed[i]] if is_told else 0)
        facts[i, 2] = 1 + evidence_code(&counts[i, 0], is_broken) + 128 * is_pattern[i]
        facts[i, 3] = 1 + rate + 8 * _magnitude(matched)
        facts[i, 4] = 1 + is_broken + 2 * _magnitude(counts[i, ANNOTATED + 1 - is_broken])
        facts[i, 5] = traits[i, LABEL]
        facts[i, 6] = traits[i, KIND] + (is_broken and has_entry)
        facts[i, 7] = traits[i, SOURCE] + (matched > 0)
        # What the judge was never taught of an entry would only be another's, in the hashed tables.
        identities[i] = traits[i, IDENTITY] * (counts[i, MATCHED] + counts[i, MATCHED + 1] >= 2)
        standing = rate // 3 + (annotated > 0) if matched > 0 else 2 * has_entry
        strengths[i] = 4 * (is_told and odds[i] > 0) + (standing >> is_broken)
        for k in range(categories.shape[0]):
            if categories[k] == traits[i, LABEL]:
                labels[i] = k
    return result


cdef inline int _opinion(double odds) noexcept:
    cdef int k, n = 0
    for k in range(8):
        n += odds >= ODDS_BINS[k]
    return n


cdef inline int _magnitude(int n) noexcept:
    return (n >= 1) + (n >= 2) + (n >= 3) + (n >= 6) + (n >= 15) + (n >= 50)
