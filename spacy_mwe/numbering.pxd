cimport cython
from libc.stdint cimport uint64_t


cdef struct Slot:
    uint64_t key
    int place  # one more than the key's number, so that 0 is an empty slot


@cython.final
cdef class Numbering:
    cdef Slot* slots
    cdef uint64_t mask
    cdef int size

    cdef int number(self, uint64_t key) except -1
    cdef Slot* _slot(self, uint64_t key) noexcept
    cdef int _resize(self, Py_ssize_t n_keys) except -1
