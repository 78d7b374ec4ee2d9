"""Many short texts in one string of bytes, from which any can be had at once."""

cimport cython
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport uint64_t

import numpy
from spacy.strings import hash_string


@cython.final
cdef class Column:
    """Lines of UTF-8."""

    cdef readonly bytes data
    cdef const int[::1] starts

    def __init__(self, bytes data not None):
        self.data, self.starts = data, _line_starts(data)

    @staticmethod
    def of(cells):
        return Column("".join([f"{cell}\n" for cell in cells]).encode(errors="surrogatepass"))

    def __reduce__(self):
        return Column, (self.data,)

    def __len__(self):
        return self.starts.shape[0] - 1

    def __getitem__(self, Py_ssize_t row):
        return self._cell(row)

    def __iter__(self):
        return iter(self.data.decode(errors="surrogatepass").split("\n")[: len(self)])

    def hashes(self, const int[::1] rows):
        result = numpy.empty(rows.shape[0], numpy.uint64)
        cdef uint64_t[::1] hashes = result
        cdef Py_ssize_t i
        for i in range(rows.shape[0]):
            hashes[i] = hash_string(self._cell(rows[i]))
        return result

    cdef str _cell(self, Py_ssize_t row):
        if not 0 <= row < self.starts.shape[0] - 1:
            raise IndexError("there is no such row")
        cdef int start = self.starts[row], size = self.starts[row + 1] - start - 1
        return PyUnicode_DecodeUTF8(<const char*>self.data + start, size, "surrogatepass")


cdef _line_starts(bytes data):
    cdef const char* text = data
    cdef Py_ssize_t at, n = 0
    for at in range(len(data)):
        n += text[at] == c"\n"
    # One to spare, so that the loop below needs no branch.
    cdef int[::1] starts = numpy.zeros(n + 2, numpy.intc)
    n = 1
    for at in range(len(data)):
        starts[n] = at + 1
        n += text[at] == c"\n"
    return starts[:n]
