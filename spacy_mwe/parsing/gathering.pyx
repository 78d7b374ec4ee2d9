"""The loops behind `candidates`: find the tree's patterns, and merge what has the same words."""

from libc.stdint cimport uint64_t

from ..lexicon.evidence cimport ANNOTATED, EXACT, EXTERNAL, check_counts
from ..lexicon.trie cimport ABSENT, DEPARTURE, OFFSET, SIZE, Found
from ..numbering cimport Numbering
from ..transitions.machine cimport scramble

import numpy

cdef enum:
    # The words that a pattern's arc may pass over and take in, as in a name of many words.
    RUN = 6

LONGEST_RUN = RUN


cpdef inline uint64_t pattern_key(uint64_t relation, uint64_t above, uint64_t below) noexcept:
    """From the hashes of a relation and of the two lemmas, each of which may be 0 for any."""
    return relation + 3 * above + 5 * below


def find_patterns(
    const int[::1] heads,
    const uint64_t[::1] relations,
    const uint64_t[:] bases,
    const uint64_t[::1] keys,
):
    """The arrays of `Matches`: `words_under` each word whose arc has one of the ascending keys."""
    cdef int word, head, other, first, last, size, n = heads.shape[0]
    cdef int[RUN + 1] words
    cdef Found found = Found(n)
    if relations.shape[0] != n or bases.shape[0] != n:
        raise ValueError("there must be a relation and a lemma for each word")
    for word in range(n):
        head = heads[word]
        if 0 <= head < n and (
            _has(keys, pattern_key(relations[word], 0, 0))
            or _has(keys, pattern_key(relations[word], bases[head], 0))
            or _has(keys, pattern_key(relations[word], 0, bases[word]))
        ):
            first, last = min(word, head), max(word, head)
            words[0], size = first, 1
            for other in range(first + 1, last if last - first <= RUN else 0):
                if heads[other] == head and relations[other] == relations[word]:
                    words[size], size = other, size + 1
            words[size] = last
            found.add(words, size + 1, ABSENT, last - first - size, 0)
    return found.arrays()


cdef inline bint _has(const uint64_t[::1] keys, uint64_t key) noexcept:
    cdef Py_ssize_t half, at = 0, n = keys.shape[0]
    while n > 1:
        half = n // 2
        at += half * (keys[at + half] <= key)
        n -= half
    return n and keys[at] == key


def merge(
    const int[:, ::1] rows,
    const int[::1] members,
    const int[:, ::1] counts,
    const unsigned char[::1] is_users,
):
    """Make one candidate of the matches that have the same words. Those of entries come first.

    Returns each candidate's best row, its next best that is not the user's or -1, and each row's
    candidate. They are in the order of the text, so that nothing depends on a place in the batch.
    """
    cdef int row, k, group, n_rows = rows.shape[0], n_listed = counts.shape[0]
    cdef uint64_t signature
    cdef Numbering groups = Numbering(n_rows)
    cdef int[::1] group_of = numpy.empty(n_rows, numpy.intc)
    cdef int[:, ::1] leaders = numpy.full((n_rows, 2), ABSENT, numpy.intc)
    cdef long long[::1] merits = numpy.zeros(n_rows, numpy.longlong)
    check_counts(counts, is_users.shape[0])
    for row in range(n_rows):
        signature = 0
        for k in range(rows[row, OFFSET], rows[row, OFFSET] + rows[row, SIZE]):
            signature += scramble(members[k])
        group = group_of[row] = groups.number(signature)
        if row < n_listed:
            merits[row] = _merit(&counts[row, 0], rows[row, DEPARTURE] == 0, is_users[row])
        k = row
        if leaders[group, 0] == ABSENT or merits[row] > merits[leaders[group, 0]]:
            k, leaders[group, 0] = leaders[group, 0], row
        if 0 <= k < n_listed and not is_users[k]:
            if leaders[group, 1] == ABSENT or k != row or merits[k] > merits[leaders[group, 1]]:
                leaders[group, 1] = k

    cdef long long[::1] places = numpy.empty(groups.size, numpy.longlong)
    for group in range(groups.size):
        row = leaders[group, 0]
        places[group] = <long long>members[rows[row, OFFSET]] << 32 | row
    order = numpy.asarray(places).argsort()
    best, seconds = numpy.asarray(leaders).take(order, axis=0).T
    ranks = numpy.empty_like(order)
    ranks[order] = numpy.arange(len(order))
    return best, seconds, ranks.take(group_of)


cdef inline long long _merit(const int* counts, bint in_sequence, bint is_users) noexcept:
    """The user's entry is best, then a whole one in sequence, a dictionary's, the commonest."""
    cdef bint is_whole = counts[EXTERNAL] + counts[EXACT] > 0
    cdef long long rank = 1 + 8 * is_users * (1 + in_sequence) + 4 * (is_whole and in_sequence)
    return ((rank + 2 * (counts[EXTERNAL] > 0) + is_whole) << 32) + counts[ANNOTATED]
