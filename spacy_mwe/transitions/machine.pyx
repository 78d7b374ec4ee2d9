"""The one state machine that the oracle, training and decoding all step."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport INFINITY

import numpy

# Both bounds keep the work linear in the number of words, whatever the scores.
cdef int SWAPS_PER_WORD = 16
cdef int LONGEST = 64
MAX_MWE_WORDS = LONGEST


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
        """The valid syntactic moves, a bit each.

        Shift needs a buffer, and an arc two nodes. Swap needs two nodes that are still
        in their original order.
        """
        cdef int valid = (self.b0() != NONE) << SHIFT
        if self.n_syntactic >= 2:
            valid |= 1 << LEFT_ARC | 1 << RIGHT_ARC
            valid |= (self.s(1) < self.s(0) and self.swaps_left > 0) << SWAP
        return valid & self.allowed

    cdef int lexical_moves(self) noexcept:
        """The valid lexical moves, a bit each.

        Complete needs a unit, Reuse a merged one and Mark the newest word. Merge_N needs
        two units. Merge_F needs them adjacent and on top of both stacks; Chunk asks the
        same of one unit and the next word.
        """
        if not self.n_lexical:
            return 0
        cdef int top = self.l(0), below = self.l(1)
        cdef Unit* unit = &self.units[top]
        cdef int valid = 1 << COMPLETE
        cdef bint is_newest_word = top == self.next - 1
        valid |= is_newest_word << MARK
        if unit.right != NONE:
            valid |= 1 << REUSE_LEFT | 1 << REUSE_RIGHT
        if below != NONE and self.units[below].size + unit.size <= LONGEST:
            valid |= 1 << MERGE_N | 1 << MERGE_N_OPEN
            if (
                is_newest_word
                and self.units[below].last + 1 == top
                and not self.words[top].n_children
                and self._can_grow_fixed(top, 0)
                and self._can_grow_fixed(below, 1)
            ):
                valid |= 1 << MERGE_F | 1 << MERGE_F_OPEN
        if (
            self.allows(CHUNK)
            and self.b0() == unit.last + 1 == self.next
            and unit.size < LONGEST
            and self._can_grow_fixed(top, 0)
        ):
            valid |= 1 << CHUNK | 1 << CHUNK_OPEN
        return valid & self.allowed

    cdef bint _can_grow_fixed(self, int unit, int depth) noexcept:
        cdef int move = self.units[unit].move
        if move != SHIFT and move != MERGE_F_OPEN and move != CHUNK_OPEN:
            return False
        if self.units[unit].parent != NONE:
            return False
        return not self.allows(LEFT_ARC) or self.s(depth) == self.units[unit].first

    cdef void step(self, int move, int label) noexcept:
        """Make a valid move."""
        cdef int s0 = self.s(0), s1 = self.s(1), top = self.l(0)
        if move == SHIFT:
            self._shift()
        elif move == LEFT_ARC or move == RIGHT_ARC:
            if move == LEFT_ARC:
                s0, s1 = s1, s0
            self._attach(s1, s0, label)
            self.n_syntactic -= 1
            self.syntactic[self.n_syntactic - 1] = s1
            if self.implicit:
                self._complete_implicitly(s0)
        elif move == SWAP:
            self.swapped[self.n_swapped] = s1
            self.n_swapped += 1
            self.swaps_left -= 1
            self.n_syntactic -= 1
            self.syntactic[self.n_syntactic - 1] = s0
        elif move == COMPLETE:
            self.n_lexical -= 1
        elif move == REUSE_LEFT:
            # Complete, but leave one half on the stack for another MWE to share.
            self.lexical[self.n_lexical - 1] = self.units[top].left
        elif move == REUSE_RIGHT:
            self.lexical[self.n_lexical - 1] = self.units[top].right
        elif move != HOLD:
            if move >= CHUNK:
                self._shift()
            self._build(move, label)

    cdef void _shift(self) noexcept:
        """Push the next word on both stacks, or a swapped node on the syntactic one."""
        if self.allows(LEFT_ARC):
            self.syntactic[self.n_syntactic] = self.b0()
            self.n_syntactic += 1
        if self.n_swapped:
            self.n_swapped -= 1
        else:
            self.lexical[self.n_lexical] = self.next
            self.n_lexical += 1
            self.next += 1

    cdef void _attach(self, int head, int child, int label) noexcept:
        cdef Word* word = &self.words[head]
        self.words[child].head = head
        self.words[child].label = label
        word.n_children += 1
        if child > head:
            word.rightmost = max(word.rightmost, child)
        elif word.leftmost == NONE or child < word.leftmost:
            word.leftmost = child

    cdef void _complete_implicitly(self, int child) noexcept:
        """Remove the unit that holds `child` once all its nodes have heads (section 3.3)."""
        cdef int unit = child, at = self.n_lexical - 1
        while self.units[unit].parent != NONE:
            unit = self.units[unit].parent
        self.units[unit].headless -= 1
        if self.units[unit].headless:
            return
        while at >= 0 and self.lexical[at] != unit:
            at -= 1
        if at >= 0:
            self.n_lexical -= 1
            for at in range(at, self.n_lexical):
                self.lexical[at] = self.lexical[at + 1]

    cdef void _build(self, int move, int label) noexcept:
        """Replace the top unit (Mark) or the top two (the merges) by their parent."""
        cdef int left = self.l(0 if move == MARK else 1)
        cdef Unit* unit = &self.units[self.n_units]
        cdef Unit* right
        unit[0] = self.units[left]
        unit.move, unit.label, unit.left = move, label, left
        unit.right = unit.parent = unit.gold = NONE
        self.units[left].parent = self.n_units
        if move != MARK:
            unit.right = self.l(0)
            right = &self.units[unit.right]
            right.parent = self.n_units
            unit.last = right.last
            unit.size += right.size
            unit.signature += right.signature
            unit.log_p += right.log_p
            self.n_lexical -= 1
            if move < MERGE_F:
                unit.headless += right.headless
            elif self.allows(LEFT_ARC):
                self._attach(unit.first, right.first, NONE)
                self.n_syntactic -= 1
        self.lexical[self.n_lexical - 1] = self.n_units
        self.n_units += 1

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
            [_members(self.units, self.lexical[i]) for i in range(self.n_lexical)],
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

    def mwes(self, float least_log_p=-INFINITY):
        """The MWEs as (words, label, move, log p). Leaving out open nodes unbinarises them."""
        cdef Unit* unit
        cdef int i
        found = []
        for i in range(self.n_words, self.n_units):
            unit = &self.units[i]
            if not is_open(unit.move) and unit.log_p >= least_log_p:
                found.append((_members(self.units, i), unit.label, unit.move, unit.log_p))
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


cdef tuple _members(Unit* units, int unit):
    if units[unit].move == SHIFT:
        return (unit,)
    if units[unit].right == NONE:
        return _members(units, units[unit].left)
    return _members(units, units[unit].left) + _members(units, units[unit].right)
