"""Number hashes in the order in which they come: a dict's job, with no object for each key."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free

import numpy


@cython.final
cdef class Numbering:
    def __cinit__(self, Py_ssize_t expected=0):
        self._resize(expected)

    def __dealloc__(self):
        PyMem_Free(self.slots)

    def __len__(self):
        return self.size

    def add(self, const uint64_t[:] keys):
        """Each key's number, and a list of the keys that were new."""
        result, new = numpy.empty(keys.shape[0], numpy.intp), []
        cdef Py_ssize_t[::1] numbers = result
        cdef Py_ssize_t i, size
        for i in range(keys.shape[0]):
            size = self.size
            numbers[i] = self.number(keys[i])
            if self.size > size:
                new.append(keys[i])
        return result, new

    cdef int number(self, uint64_t key) except -1:
        cdef Slot* slot = self._slot(key)
        if slot.place:
            return slot.place - 1
        self.size += 1
        slot[0] = Slot(key, self.size)
        if 3 * <uint64_t>self.size > 2 * self.mask:
            self._resize(2 * self.size)
        return self.size - 1

    cdef Slot* _slot(self, uint64_t key) noexcept:
        cdef uint64_t at = key * 0x9E3779B97F4A7C15ULL >> 32 & self.mask
        while self.slots[at].place and self.slots[at].key != key:
            at = (at + 1) & self.mask
        return &self.slots[at]

    cdef int _resize(self, Py_ssize_t n_keys) except -1:
        cdef Py_ssize_t i, n_old = self.mask + 1 if self.slots else 0, n_new = 16
        while 2 * n_new < 3 * n_keys + 3:
            n_new *= 2
        cdef Slot* old = self.slots
        cdef Slot* new = <Slot*>PyMem_Calloc(n_new, sizeof(Slot))
        if not new:
            raise MemoryError()
        self.slots, self.mask = new, n_new - 1
        for i in range(n_old):
            if old[i].place:
                self._slot(old[i].key)[0] = old[i]
        PyMem_Free(old)
        return 0


def mapped(function, const uint64_t[:] keys):
    """A list of `function(key)`, which is called once for each distinct key."""
    cdef Numbering seen = Numbering()
    cdef list values = [], result = [None] * keys.shape[0]
    cdef Py_ssize_t i, number
    for i in range(keys.shape[0]):
        number = seen.number(keys[i])
        if number == len(values):
            values.append(function(keys[i]))
        result[i] = values[number]
    return result


def interned(add, list names, const int[:] numbers):
    """An array of `add(names[number])`, which is called once for each name. -1 is the last."""
    result = numpy.empty(numbers.shape[0], numpy.uint64)
    cdef uint64_t[::1] ids = result, known = numpy.zeros(len(names), numpy.uint64)
    cdef Py_ssize_t i, number
    for i in range(numbers.shape[0]):
        number = numbers[i] + len(names) * (numbers[i] < 0)
        if not 0 <= number < len(names):
            raise IndexError("The model's labels do not fit its weights: its files may be damaged")
        if not known[number]:
            known[number] = add(names[number])
        ids[i] = known[number]
    return result
