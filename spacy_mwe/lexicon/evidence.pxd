# The columns of an entry's counts. MATCHED and ANNOTATED are each followed by their twin for gaps.
cpdef enum:
    EXTERNAL = 0
    EXACT = 1
    LOOSE = 2
    MATCHED = 3
    ANNOTATED = 5
    N_COUNTS = 7


cdef int evidence_code(const int* counts, bint has_gap) noexcept
cdef int check_counts(const int[:, ::1] counts, Py_ssize_t n_rows) except -1
