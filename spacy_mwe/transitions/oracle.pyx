"""The oracle: Merge_F > Merge_N > Complete > Left-Arc > Right-Arc > Swap > Shift."""

from .machine cimport (
    CHUNK,
    COMPLETE,
    HOLD,
    LEFT_ARC,
    MARK,
    MERGE_F,
    MERGE_N,
    NONE,
    REUSE_LEFT,
    REUSE_RIGHT,
    RIGHT_ARC,
    SHIFT,
    SWAP,
    Policy,
    State,
    is_open,
)

import numpy

cdef enum:
    # The columns of `Plan.tree` and `Plan.merges`.
    HEAD, ARC_LABEL, N_CHILDREN, ORDER, COMPONENT
cdef enum:
    LEFT, RIGHT, MOVE, LABEL

cdef int NO_TREE = -2


cdef class Oracle(Policy):
    """Follows a `Plan`. Its lexical choices are defined off the gold path too.

    With `record`, `history` lists the (move, label) pairs that it made.
    """

    def __init__(self, plan, bint record=False):
        self.tree, self.merges, self.has_mwes = plan.tree, plan.merges, plan.has_mwes
        self.n_words = self.tree.shape[0]
        self.history = [] if record else None
        cdef int k, left, n_merges = self.merges.shape[0]
        self.first_use = numpy.full(self.n_words + n_merges, NONE, dtype=numpy.intc)
        self.first_word = numpy.arange(self.n_words + n_merges, dtype=numpy.intc)
        self.next_use = numpy.empty(n_merges, dtype=numpy.intc)
        self.done = numpy.zeros(n_merges, dtype=numpy.uint8)
        for k in range(n_merges):
            left = self.merges[k, LEFT]
            self.next_use[k] = self.first_use[left]
            self.first_use[left] = k
            self.first_word[self.n_words + k] = self.first_word[left]

    cdef int begin(self, State state) except -1:
        """Switch off the moves of a layer that this sentence is not annotated with."""
        if state.n_words != self.n_words:
            raise ValueError("the plan is for another number of words")
        if state.start == state.end:
            return 0
        self.in_tree = self.tree[state.start, HEAD] != NO_TREE
        if not self.has_mwes[state.start] or (state.implicit and not self.in_tree):
            state.allowed &= (1 << HOLD) - 1
        if not self.in_tree:
            state.allowed &= ~(1 << LEFT_ARC | 1 << RIGHT_ARC | 1 << SWAP)
        return 0

    cdef int choose(self, State state, int valid) except -1:
        cdef int move
        move = self.lexical(state, valid) if valid >> HOLD else self.syntactic(state, valid)
        if self.history is not None and move != HOLD:
            self.history.append((move, self.label))
        return move

    cdef void observe(self, State state, int move) noexcept:
        if move >= MARK and self.planned != NONE:
            self.done[self.planned] = True
            state.units[state.l(0)].gold = self.n_words + self.planned

    cdef int syntactic(self, State state, int valid) noexcept:
        cdef int s0 = state.s(0), s1 = state.s(1), b0 = state.b0()
        self.label = NONE
        if not valid >> LEFT_ARC & 1:
            return SHIFT
        if self.tree[s1, HEAD] == s0 and state.words[s1].n_children == self.tree[s1, N_CHILDREN]:
            self.label = self.tree[s1, ARC_LABEL]
            return LEFT_ARC
        if self.tree[s0, HEAD] == s1 and state.words[s0].n_children == self.tree[s0, N_CHILDREN]:
            self.label = self.tree[s0, ARC_LABEL]
            return RIGHT_ARC
        # Swap lazily: only when s0's projective component is whole.
        if valid >> SWAP & 1 and self.tree[s0, ORDER] < self.tree[s1, ORDER]:
            if b0 == NONE or self.tree[s0, COMPONENT] != self.tree[b0, COMPONENT]:
                return SWAP
        # Only a tree that needs more swaps than the machine allows gets the wrong arc.
        return SHIFT if b0 != NONE else RIGHT_ARC

    cdef int lexical(self, State state, int valid) noexcept:
        cdef int move, top = state.l(0), below = state.l(1)
        cdef int node = state.units[top].gold
        self.planned = self._merge_of(node, NONE)
        if self.planned == NONE and below != NONE and node != NONE:
            self.planned = self._merge_of(state.units[below].gold, node)
        if self.planned == NONE and valid >> CHUNK & 1:
            self.planned = self._merge_of(node, state.next)
            if self.planned != NONE and self.merges[self.planned, MOVE] < CHUNK:
                self.planned = NONE
        if self.planned != NONE:
            move = self.merges[self.planned, MOVE]
            self.label = self.merges[self.planned, LABEL]
            if move >= MERGE_F and not valid >> move & 1:
                move, self.label = MERGE_N + is_open(move), NONE
            if valid >> move & 1:
                return move
        self.planned = self.label = NONE
        if not valid >> COMPLETE & 1 or (valid >> HOLD & 1 and self._awaits(state, node)):
            return HOLD
        if valid >> REUSE_LEFT & 1 and self._is_needed(state, state.units[top].left):
            return REUSE_LEFT
        if valid >> REUSE_RIGHT & 1 and self._is_needed(state, state.units[top].right):
            return REUSE_RIGHT
        return COMPLETE

    cdef int _merge_of(self, int left, int right) noexcept:
        """The planned merge of two nodes, or with `right` NONE the Mark of one."""
        cdef int k = NONE if left == NONE else self.first_use[left]
        while k != NONE:
            if self.merges[k, RIGHT] == right and not self.done[k]:
                return k
            k = self.next_use[k]
        return NONE

    cdef bint _awaits(self, State state, int node) noexcept:
        """Whether `node` is to be merged with something still in the buffer."""
        cdef int right, k = NONE if node == NONE else self.first_use[node]
        while k != NONE:
            right = self.merges[k, RIGHT]
            if right != NONE and self.first_word[right] >= state.next:
                return True
            k = self.next_use[k]
        return False

    cdef bint _is_needed(self, State state, int unit) noexcept:
        """Whether a further MWE needs this part of the top unit, or a part of that."""
        cdef int node = state.units[unit].gold, below = state.l(1)
        if self._awaits(state, node):
            return True
        if node != NONE and below != NONE:
            if self._merge_of(state.units[below].gold, node) != NONE:
                return True
        if state.units[unit].right == NONE:
            return False
        return (
            self._is_needed(state, state.units[unit].left)
            or self._is_needed(state, state.units[unit].right)
        )
