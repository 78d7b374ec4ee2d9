from .machine cimport Policy, State


cdef class Oracle(Policy):
    cdef const int[:, ::1] tree
    cdef const int[:, ::1] merges
    cdef const unsigned char[::1] has_mwes
    cdef int[::1] first_use, next_use, first_word
    cdef unsigned char[::1] done
    cdef int n_words, planned
    cdef bint in_tree
    cdef readonly list history

    cdef int syntactic(self, State state, int valid) noexcept
    cdef int lexical(self, State state, int valid) noexcept
    cdef int _merge_of(self, int left, int right) noexcept
    cdef bint _awaits(self, State state, int node) noexcept
    cdef bint _is_needed(self, State state, int unit) noexcept
