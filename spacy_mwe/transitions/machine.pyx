"""The one state machine that the oracle, training and decoding all step."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free

import numpy

# Both bounds keep the work linear in the number of words, whatever the scores.
cdef int SWAPS_PER_WORD = 16
cdef int LONGEST = 64
MAX_MWE_WORDS = LONGEST

ctypedef void (*Effect)(State, int, int) noexcept
cdef Effect[N_MOVES] EFFECTS


@cython.final
cdef class State:
    """A configuration (σ1, σ2, β, A, L) over words 0 to n - 1.

    A syntactic node is named by its first word. Lexical units 0 to n - 1 are the words;
    merges add more. `allowed` has a bit for each move of the system, and `implicit` makes
    Complete a side effect of the arcs.
    """

    def __cinit__(self, int n_words, int allowed, bint implicit=False):
        if n_words < 0:
            raise ValueError("the number of words cannot be negative")
        self.n_words = self.n_units = n_words
        self.allowed = allowed
        self.implicit = implicit
        self.words = <Word*>PyMem_Calloc(n_words + 1, sizeof(Word))
        # A word is marked at most once, and each merge uses up one Shift.
        self.units = <Unit*>PyMem_Calloc(3 * <size_t>n_words + 1, sizeof(Unit))
        self.syntactic = <int*>PyMem_Calloc(3 * <size_t>n_words + 1, sizeof(int))
        if not (self.words and self.units and self.syntactic):
            raise MemoryError()
        self.lexical = self.syntactic + n_words
        self.swapped = self.lexical + n_words
        cdef int i
        for i in range(n_words):
            self.words[i] = Word(NONE, NONE, 0, NONE, NONE)
            self.units[i] = Unit(SHIFT, NONE, NONE, NONE, NONE, i, i, 1, 1, scramble(i), i, 0)
        self.begin(0, n_words)

    def __dealloc__(self):
        PyMem_Free(self.words)
        PyMem_Free(self.units)
        PyMem_Free(self.syntactic)

    cdef void begin(self, int start, int end) noexcept:
        """Start on the sentence from `start` to `end`, keeping what was built before."""
        self.start = self.next = start
        self.end = end
        self.n_syntactic = self.n_lexical = self.n_swapped = 0
        self.swaps_left = SWAPS_PER_WORD * (end - start)

    cdef int s(self, int depth) noexcept:
        return self.syntactic[self.n_syntactic - 1 - depth] if depth < self.n_syntactic else NONE

    cdef int l(self, int depth) noexcept:
        return self.lexical[self.n_lexical - 1 - depth] if depth < self.n_lexical else NONE

    cdef int b0(self) noexcept:
        if self.n_swapped:
            return self.swapped[self.n_swapped - 1]
        return self.next if self.next < self.end else NONE

    cdef bint allows(self, int move) noexcept:
        return self.allowed >> move & 1

    cdef int syntactic_moves(self) noexcept:
        """The valid syntactic moves, a bit each."""
        return self.allowed & (
            _can_shift(self) << SHIFT
            | _can_arc(self) * (1 << LEFT_ARC | 1 << RIGHT_ARC)
            | _can_swap(self) << SWAP
        )

    cdef int lexical_moves(self) noexcept:
        """The valid lexical moves, a bit each. All need a unit, and Complete no more."""
        if not self.n_lexical:
            return 0
        return self.allowed & (
            1 << COMPLETE
            | _can_reuse(self) * (1 << REUSE_LEFT | 1 << REUSE_RIGHT)
            | _can_mark(self) << MARK
            | _can_merge_n(self) * (1 << MERGE_N | 1 << MERGE_N_OPEN)
            | _can_merge_f(self) * (1 << MERGE_F | 1 << MERGE_F_OPEN)
            | _can_chunk(self) * (1 << CHUNK | 1 << CHUNK_OPEN)
        )

    cdef void step(self, int move, int label) noexcept:
        """Make a valid move."""
        if move != HOLD:
            EFFECTS[move](self, move, label)

    def valid_moves(self):
        cdef int valid = self.syntactic_moves() | self.lexical_moves()
        return [Move(move) for move in range(N_MOVES) if valid >> move & 1]

    def apply(self, move, int label=NONE):
        if move not in self.valid_moves():
            raise ValueError(f"{Move(move).name} is not valid in this configuration")
        self.step(move, label)

    @property
    def is_final(self):
        return not self.syntactic_moves() and not (self.allows(COMPLETE) and self.n_lexical)

    @property
    def stacks(self):
        """σ1, as the first word of each node, and σ2, as the words of each unit."""
        return (
            [self.syntactic[i] for i in range(self.n_syntactic)],
            [_members(self.units, self.lexical[i], 0) for i in range(self.n_lexical)],
        )

    def arcs(self):
        """Each word's head and label. A root has -1 for both, a fixed word for its label."""
        result = numpy.empty((2, self.n_words), dtype=numpy.intc)
        cdef int[:, ::1] view = result
        cdef int i
        for i in range(self.n_words):
            view[0, i] = self.words[i].head
            view[1, i] = self.words[i].label
        return result

    def mwes(self, int first=0):
        """The MWEs as (words, label, move, log p), with the words numbered from `first`.

        Leaving out open nodes unbinarises them.
        """
        cdef Unit* unit
        cdef int i
        found = []
        for i in range(self.n_words, self.n_units):
            unit = &self.units[i]
            if not is_open(unit.move):
                found.append((_members(self.units, i, first), unit.label, unit.move, unit.log_p))
        return found

    def run(self, const int[::1] bounds, Policy policy not None):
        """Derive each sentence, from `bounds[k]` to `bounds[k + 1]`, as `policy` chooses.

        Lexical moves come first, as in the paper's oracle: the policy makes them until it
        picks HOLD, and is asked again when the lexical stack has changed.
        """
        cdef int k, valid, n_lexical
        if self.next or self.n_units > self.n_words:
            raise ValueError("a state can be run only once")
        for k in range(bounds.shape[0] - 1):
            if not 0 <= bounds[k] <= bounds[k + 1] <= self.n_words:
                raise ValueError("sentence bounds must ascend and lie within the words")
        cdef int allowed = self.allowed
        for k in range(bounds.shape[0] - 1):
            self.allowed = allowed
            self.begin(bounds[k], bounds[k + 1])
            policy.begin(self)
            valid = self.syntactic_moves()
            while valid:
                n_lexical = self.n_lexical
                _take(self, policy, valid)
                if self.n_lexical != n_lexical:
                    _lexical_turn(self, policy)
                valid = self.syntactic_moves()
                if valid >> SHIFT & 1 and _fixed_unit_is_growing(self):
                    valid = 1 << SHIFT
        return self


# Shift: push the next word on both stacks, or a swapped node on the syntactic one.
cdef inline bint _can_shift(State state) noexcept:
    return state.b0() != NONE


cdef void _shift(State state, int move, int label) noexcept:
    if state.allows(LEFT_ARC):
        state.syntactic[state.n_syntactic] = state.b0()
        state.n_syntactic += 1
    if state.n_swapped:
        state.n_swapped -= 1
    else:
        state.lexical[state.n_lexical] = state.next
        state.n_lexical += 1
        state.next += 1


# Left-Arc(k), Right-Arc(k): one of the top two syntactic nodes becomes the other's dependent.
cdef inline bint _can_arc(State state) noexcept:
    return state.n_syntactic >= 2


cdef void _arc(State state, int move, int label) noexcept:
    cdef int head = state.s(move != LEFT_ARC), child = state.s(move == LEFT_ARC)
    cdef Word* word = &state.words[head]
    state.words[child].head, state.words[child].label = head, label
    word.n_children += 1
    if child > head:
        word.rightmost = max(word.rightmost, child)
    elif word.leftmost == NONE or child < word.leftmost:
        word.leftmost = child
    state.n_syntactic -= 1
    state.syntactic[state.n_syntactic - 1] = head
    if state.implicit and move <= RIGHT_ARC:
        _complete_implicitly(state, child)


# Swap (Nivre 2009): put the second node back, if the two are still in their original order.
cdef inline bint _can_swap(State state) noexcept:
    return state.n_syntactic >= 2 and state.s(1) < state.s(0) and state.swaps_left > 0


cdef void _swap(State state, int move, int label) noexcept:
    state.swapped[state.n_swapped] = state.s(1)
    state.n_swapped += 1
    state.swaps_left -= 1
    state.syntactic[state.n_syntactic - 2] = state.s(0)
    state.n_syntactic -= 1


# Complete: take the top unit off or, in section 3.3, a unit once all its nodes have heads.
cdef void _complete(State state, int move, int label) noexcept:
    state.n_lexical -= 1


cdef void _complete_implicitly(State state, int unit) noexcept:
    cdef int at = state.n_lexical - 1
    while state.units[unit].parent != NONE:
        unit = state.units[unit].parent
    state.units[unit].headless -= 1
    if state.units[unit].headless:
        return
    while at >= 0 and state.lexical[at] != unit:
        at -= 1
    if at >= 0:
        state.n_lexical -= 1
        for at in range(at, state.n_lexical):
            state.lexical[at] = state.lexical[at + 1]


# Reuse-Left, Reuse-Right: complete a merged unit, but leave one half for another MWE to share.
cdef inline bint _can_reuse(State state) noexcept:
    return state.units[state.l(0)].right != NONE


cdef void _reuse(State state, int move, int label) noexcept:
    cdef Unit* top = &state.units[state.l(0)]
    state.lexical[state.n_lexical - 1] = top.left if move == REUSE_LEFT else top.right


# Mark (Al Saied et al. 2017): give the top unit, the newest word, a parent of its own.
cdef inline bint _can_mark(State state) noexcept:
    return state.l(0) == state.next - 1


cdef void _mark(State state, int move, int label) noexcept:
    cdef Unit* unit = &state.units[state.n_units]
    unit[0] = state.units[state.l(0)]
    unit.move, unit.label, unit.left = move, label, state.l(0)
    unit.right = unit.parent = unit.gold = NONE
    state.units[unit.left].parent = state.lexical[state.n_lexical - 1] = state.n_units
    state.n_units += 1


# Merge_N(t): replace the top two units by their parent.
cdef inline bint _can_merge_n(State state) noexcept:
    cdef int top = state.l(0), below = state.l(1)
    return below != NONE and state.units[below].size + state.units[top].size <= LONGEST


cdef void _merge_n(State state, int move, int label) noexcept:
    cdef int top = state.l(0)
    state.n_lexical -= 1
    _mark(state, move, label)
    cdef Unit* unit = &state.units[state.l(0)]
    cdef Unit* right = &state.units[top]
    unit.right, unit.last, right.parent = top, right.last, state.l(0)
    unit.size += right.size
    unit.signature += right.signature
    unit.log_p += right.log_p
    unit.headless += right.headless * (move < MERGE_F)


# Merge_F(t): the same on both stacks, for adjacent units that are on top of both.
cdef inline bint _can_merge_f(State state) noexcept:
    return (
        _can_merge_n(state)
        and _can_mark(state)
        and state.units[state.l(1)].last + 1 == state.l(0)
        and not state.words[state.l(0)].n_children
        and _can_grow_fixed(state, 0)
        and _can_grow_fixed(state, 1)
    )


cdef bint _can_grow_fixed(State state, int depth) noexcept:
    cdef Unit* unit = &state.units[state.l(depth)]
    if unit.move != SHIFT and unit.move != MERGE_F_OPEN and unit.move != CHUNK_OPEN:
        return False
    return unit.parent == NONE and (not state.allows(LEFT_ARC) or state.s(depth) == unit.first)


cdef void _merge_f(State state, int move, int label) noexcept:
    _merge_n(state, move, label)
    if state.allows(LEFT_ARC):
        _arc(state, move, NONE)


# Chunk (Nivre 2014): Shift and Merge_F in one.
cdef inline bint _can_chunk(State state) noexcept:
    cdef Unit* top = &state.units[state.l(0)]
    cdef bint is_next = state.allows(CHUNK) and state.b0() == top.last + 1 == state.next
    return is_next and top.size < LONGEST and _can_grow_fixed(state, 0)


cdef void _chunk(State state, int move, int label) noexcept:
    _shift(state, move, label)
    _merge_f(state, move, label)


EFFECTS[:] = [
    _shift, _arc, _arc, _swap, NULL, _complete, _reuse, _reuse, _mark,
    _merge_n, _merge_n, _merge_f, _merge_f, _chunk, _chunk,
]


cdef class Policy:
    """Chooses among the valid moves, a bit each, and leaves the move's label in `label`."""

    cdef int begin(self, State state) except -1:
        return 0

    cdef int choose(self, State state, int valid) except -1:
        raise NotImplementedError

    cdef void observe(self, State state, int move) noexcept:
        pass


cdef int _take(State state, Policy policy, int valid) except -1:
    cdef int move = policy.choose(state, valid)
    if not valid >> move & 1:
        raise ValueError(f"{Move(move).name} is not valid in this configuration")
    state.step(move, policy.label)
    policy.observe(state, move)
    return move


cdef int _lexical_turn(State state, Policy policy) except -1:
    cdef int valid = state.lexical_moves()
    while valid:
        # Nothing is left to wait for after the last word.
        if state.next < state.end or not state.allows(COMPLETE):
            valid |= 1 << HOLD
        if _take(state, policy, valid) == HOLD:
            break
        valid = state.lexical_moves()
    return 0


cdef bint _fixed_unit_is_growing(State state) noexcept:
    if not state.n_lexical:
        return False
    cdef Unit* unit = &state.units[state.l(0)]
    return unit.move == MERGE_F_OPEN and unit.last + 1 == state.next < state.end


cdef tuple _members(Unit* units, int unit, int first):
    if units[unit].move == SHIFT:
        return (first + unit,)
    if units[unit].right == NONE:
        return _members(units, units[unit].left, first)
    return _members(units, units[unit].left, first) + _members(units, units[unit].right, first)
