"""From spaCy's head offsets to the heads of an `Analysis`."""

from libc.stdint cimport int64_t, uint64_t

from ..analysis import ROOT, CycleError


def heads_of(const int64_t[:] offsets, const uint64_t[:] deps):
    """A token without a relation has no head. Raises `CycleError` unless all lead to a root."""
    cdef Py_ssize_t start, word, n = offsets.shape[0]
    cdef list heads = [None] * n
    # By token: 0 if it has not been met, 1 if it is on the way up, 2 if it leads to a root.
    cdef bytearray states = bytearray(n)
    if deps.shape[0] != n:
        raise ValueError("there must be a relation for each offset")
    for start in range(n):
        word = start
        while deps[word] and offsets[word] and not states[word]:
            states[word], word = 1, word + offsets[word]
            if not 0 <= word < n:
                raise ValueError(f"A head lies outside the Doc, above token {start}")
        if states[word] == 1:
            raise CycleError(word)
        word = start
        while states[word] == 1:
            states[word], word = 2, word + offsets[word]
        if deps[start]:
            heads[start] = start + offsets[start] if offsets[start] else ROOT
    return heads
