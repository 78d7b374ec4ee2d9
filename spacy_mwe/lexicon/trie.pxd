cdef enum:
    LONGEST = 64
    ABSENT = -1
    SLOT_KEY = 1
# The columns of a match's row, as in `matching`.
cdef enum:
    OFFSET, SIZE, ENTRY, GAP, DEPARTURE


cdef class Found:
    cdef int[:, ::1] rows
    cdef int[::1] members
    cdef int n_rows, n_members

    cdef int add(self, const int* words, int size, int entry, int gap, int departure) except -1
    cdef tuple arrays(self)


cdef int check_bounds(const int[::1] bounds, Py_ssize_t n_words) except -1
