from ..transitions.machine cimport State

cdef enum:
    S1_TO_S0, S0_TO_B0, SYNTACTIC_FACTS
# l0 and l1 are the top lexical units. First, the evidence that a unit is an entry, that it starts
# one, or that a word goes on with one. A wait is the distance to the word that would go on.
cdef enum:
    L0_IS, L0_STARTS, MERGED_IS, MERGED_STARTS, L1_STARTS, L0_GOES_ON, B0_GOES_ON
    L0_BUILD, L1_BUILD, L0_TO_B0, L0_WAIT, L1_TO_L0, L1_WAIT, GIVEN_ARCS, LEXICAL_FACTS
cdef enum:
    SYNTACTIC_SLOTS = 8
    LEXICAL_SLOTS = 5
    MOST_FEATURES = 20


cdef class Features:
    cdef readonly int n_words
    cdef int[:, ::1] matches
    cdef int[::1] members
    cdef const int[::1] given_heads
    cdef int[::1] first_match
    cdef int[::1] reaching

    cdef void syntactic(self, State state, int* slots, int* facts) noexcept
    cdef void lexical(self, State state, int* slots, int* facts) noexcept
    cdef void _look_up(self, State state, int left, int right, int* found) noexcept
    cdef int _relation(self, int a, int b) noexcept
