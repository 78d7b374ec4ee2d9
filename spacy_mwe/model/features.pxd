from ..transitions.machine cimport State

cdef enum:
    SYNTACTIC_SLOTS = 8
    SYNTACTIC_FACTS = 2
    LEXICAL_SLOTS = 5
    LEXICAL_FACTS = 14
    MOST_FEATURES = 20


cdef class Features:
    cdef readonly int n_words
    cdef const int[:, ::1] matches
    cdef const int[::1] members
    cdef const int[::1] given_heads
    cdef int[::1] first_match
    cdef int[::1] reaching

    cdef void syntactic(self, State state, int* slots, int* facts) noexcept
    cdef void lexical(self, State state, int* slots, int* facts) noexcept
    cdef void _look_up(self, State state, int left, int right, int* found) noexcept
    cdef int _relation(self, int a, int b) noexcept
