"""How far to trust a match, as a code that is higher for better evidence. 0 is none."""

import numpy

# How often an entry's matches were annotated. The first two differ in the number of matches.
cdef enum:
    NEVER, NOT_YET, UNTRIED, SELDOM, SOMETIMES, OFTEN, MOSTLY, PROVEN
cdef enum:
    HOPELESS_MATCHES = 40


cdef inline int _code(int trust, bint in_corpus, bint in_dictionary, bint is_unbroken) noexcept:
    return 1 + 8 * trust + 4 * in_corpus + 2 * in_dictionary + is_unbroken


# The lowest code of an entry that is annotated wherever it matches, or nearly.
RELIABLE = _code(MOSTLY, False, False, False)
# What users' entries pass for, since every model has learned to trust it. With a gap, one less.
TRUSTED = _code(PROVEN, True, False, True)
BEST = _code(PROVEN, True, True, True)


cdef inline bint _is_known(const int* counts) noexcept:
    """An entry has no source left once its only document is left out."""
    return counts[EXTERNAL] or counts[EXACT] or counts[LOOSE]


cdef int evidence_code(const int* counts, bint has_gap) noexcept:
    cdef int matched = counts[MATCHED + has_gap], annotated = counts[ANNOTATED + has_gap]
    cdef int trust = UNTRIED - (matched > 0) - (matched > 2)
    cdef double rate = annotated / <double>max(matched, 1)
    if not _is_known(counts):
        return 0
    if annotated > 0:
        trust = SELDOM + (rate >= 0.25) + (rate >= 0.5) + (rate >= 0.8) * (1 + (annotated > 1))
    return _code(trust, counts[EXACT] > 0, counts[EXTERNAL] > 0, not has_gap)


def evidence_codes(const int[:, ::1] counts, const unsigned char[::1] has_gap):
    check_counts(counts, has_gap.shape[0])
    result = numpy.empty(counts.shape[0], numpy.intc)
    cdef int[::1] codes = result
    cdef Py_ssize_t i
    for i in range(counts.shape[0]):
        codes[i] = evidence_code(&counts[i, 0], has_gap[i])
    return result


def are_worth_judging(
    const int[:, ::1] counts, const unsigned char[::1] has_gap, const int[::1] max_gaps
):
    """Matches of known entries are, unless never right though often met, or ruled out."""
    check_counts(counts, has_gap.shape[0])
    check_counts(counts, max_gaps.shape[0])
    result = numpy.empty(counts.shape[0], bool)
    cdef unsigned char[::1] is_worth = result
    cdef Py_ssize_t i
    cdef bint is_doubted
    for i in range(counts.shape[0]):
        is_doubted = counts[i, MATCHED + has_gap[i]] >= HOPELESS_MATCHES
        is_doubted |= has_gap[i] and max_gaps[i] == 0
        is_worth[i] = _is_known(&counts[i, 0]) and (
            counts[i, ANNOTATED + has_gap[i]] != 0 or not is_doubted
        )
    return result


cdef int check_counts(const int[:, ::1] counts, Py_ssize_t n_rows) except -1:
    if counts.shape[0] != n_rows or counts.shape[1] != N_COUNTS:
        raise ValueError("there must be a row of counts for each match")
    return 0
