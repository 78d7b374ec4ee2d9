cimport cython
from libc.stdint cimport uint64_t


cpdef enum Move:
    # Syntactic moves.
    SHIFT
    LEFT_ARC
    RIGHT_ARC
    SWAP
    # Lexical moves. HOLD changes nothing: it is the choice to make no lexical move now.
    HOLD
    COMPLETE
    REUSE_LEFT
    REUSE_RIGHT
    MARK
    # An _OPEN merge builds a temporary node of a binarised MWE, and has no label.
    MERGE_N
    MERGE_N_OPEN
    MERGE_F
    MERGE_F_OPEN
    CHUNK
    CHUNK_OPEN

cdef enum:
    NONE = -1
    N_MOVES = CHUNK_OPEN + 1

cdef struct Word:
    int head
    int label
    int n_children
    int leftmost
    int rightmost

cdef struct Unit:
    int move            # what built it: SHIFT for a word
    int label
    int left
    int right
    int parent
    int first
    int last
    int size
    int headless        # its syntactic nodes that have no head yet
    uint64_t signature  # stands for its set of words
    int gold            # the oracle's name for it
    float log_p         # the decoder's confidence in it


cdef inline bint is_open(int move) noexcept nogil:
    return move == MERGE_N_OPEN or move == MERGE_F_OPEN or move == CHUNK_OPEN


cdef inline bint has_label(int move) noexcept nogil:
    return move == LEFT_ARC or move == RIGHT_ARC or (move >= MARK and not is_open(move))


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    x = (x + 1) * 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 32)) * 0xD6E8FEB86659FD93ULL
    return x ^ (x >> 32)


@cython.final
cdef class State:
    cdef readonly int n_words
    cdef int allowed
    cdef bint implicit
    cdef Word* words
    cdef Unit* units
    cdef int n_units
    cdef int* syntactic
    cdef int* lexical
    cdef int* swapped
    cdef int n_syntactic, n_lexical, n_swapped
    cdef int start, next, end, swaps_left

    cdef void begin(self, int start, int end) noexcept
    cdef int s(self, int depth) noexcept
    cdef int l(self, int depth) noexcept
    cdef int b0(self) noexcept
    cdef bint allows(self, int move) noexcept
    cdef int syntactic_moves(self) noexcept
    cdef int lexical_moves(self) noexcept
    cdef void step(self, int move, int label) noexcept


cdef class Policy:
    cdef int label
    cdef int begin(self, State state) except -1
    cdef int choose(self, State state, int valid) except -1
    cdef void observe(self, State state, int move) noexcept
