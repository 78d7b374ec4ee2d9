"""The hashes of an ASCII word's form, affixes and shape, as `embedding` gives them for any word."""

from libc.stdint cimport uint16_t, uint32_t

import numpy

cdef enum:
    # spaCy gives a word of this length no shape of its own.
    TOO_LONG = 100
    # The most times that a shape repeats a sign.
    REPEATS = 4
    N_HASHES = 9

cdef uint32_t[256] CRC_OF_BYTE
cdef uint32_t _byte, _value
for _byte in range(256):
    _value = _byte
    for _ in range(8):
        _value = _value >> 1 ^ (<uint32_t>0xEDB88320 if _value & 1 else 0)
    CRC_OF_BYTE[_byte] = _value


cdef inline uint32_t _crc(const unsigned char* text, int n, uint32_t seed, int step) noexcept:
    cdef int i
    seed = ~seed
    for i in range(n):
        seed = CRC_OF_BYTE[(seed ^ text[i * step]) & 0xFF] ^ seed >> 8
    return ~seed


def hash_plain_words(list words, uint32_t[:, ::1] hashes):
    """Fill in the rows of the short ASCII words, and return the numbers of the others."""
    if hashes.shape[0] != len(words) or hashes.shape[1] != N_HASHES:
        raise ValueError("there must be a row of nine hashes for each word")
    cdef unsigned char[TOO_LONG] form, shape
    cdef unsigned char sign, last
    cdef int row, i, n, size, run
    cdef str word
    cdef Py_UCS4 letter
    others = []
    for row, word in enumerate(words):
        n, size, run, last = 0, 0, 0, 0
        if not (0 < len(word) < TOO_LONG and word.isascii()):
            others.append(row)
            continue
        for letter in word:
            form[n] = sign = <unsigned char>letter
            if c"A" <= sign <= c"Z":
                form[n], sign = sign + 32, c"X"
            elif c"a" <= sign <= c"z":
                sign = c"x"
            elif c"0" <= sign <= c"9":
                sign = c"d"
            n, run, last = n + 1, run + 1 if sign == last else 1, sign
            if run <= REPEATS:
                shape[size] = sign
                size += 1
        hashes[row, 0], hashes[row, 1] = _crc(form, n, 0, 1), _crc(form + n - 1, n, 1, -1)
        hashes[row, 2], hashes[row, 3] = _crc(form, 1, 2, 1), _crc(form, min(n, 3), 3, 1)
        for i in range(1, 5):
            hashes[row, 3 + i] = _crc(form + max(n - i, 0), min(n, i), 3 + i, 1)
        hashes[row, 8] = _crc(shape, size, 8, 1)
    return numpy.array(others, numpy.intp)


def counts_of(const uint32_t[:, ::1] hashes, const uint32_t[::1] known, const uint16_t[::1] counts):
    """Each hash's count, or 0 if it is not among the `known`, which ascend."""
    if known.shape[0] != counts.shape[0] or not known.shape[0] or hashes.shape[1] != N_HASHES:
        raise ValueError("there must be a count for each known hash, and nine hashes a word")
    result = numpy.empty((hashes.shape[0], N_HASHES), numpy.intc)
    cdef int[:, ::1] found = result
    cdef Py_ssize_t row, k, n, half
    cdef Py_ssize_t[N_HASHES] at
    for row in range(hashes.shape[0]):
        n = known.shape[0]
        for k in range(N_HASHES):
            at[k] = 0
        # A word's binary searches go in step, so that the processor waits for all of them at once.
        while n > 1:
            half = n // 2
            for k in range(N_HASHES):
                at[k] += half * (known[at[k] + half] <= hashes[row, k])
            n -= half
        for k in range(N_HASHES):
            found[row, k] = counts[at[k]] * (known[at[k]] == hashes[row, k])
    return result
