"""What the scorers see of a state.

A *slot* holds a word, whose vector is used, or -1. A *fact* is a small number, and is
returned as its row in the scorer's table. That table starts with a row for each empty slot.
"""

from libc.stdint cimport uint64_t

from ..transitions.machine cimport N_MOVES, NONE, State, Unit, scramble

import numpy

from ..lexicon.evidence import BEST

cdef enum:
    # The columns of a lexicon match.
    OFFSET, SIZE, CODE
cdef enum:
    # What the lexicon says of a unit.
    WHOLE, GOES_ON, NEXT_WORD
cdef enum:
    DISTANCES = 9

cdef int[LEXICAL_FACTS] LEXICAL_SIZES
LEXICAL_SIZES[:] = tuple([BEST + 1] * 7 + [N_MOVES * 4] * 2 + [DISTANCES] * 4 + [6 * 3])

# For each scorer: its slots, its facts and the rows of its table.
SYNTACTIC_SHAPE = SYNTACTIC_SLOTS, SYNTACTIC_FACTS, SYNTACTIC_SLOTS + 2 * DISTANCES
LEXICAL_SHAPE = LEXICAL_SLOTS, LEXICAL_FACTS, LEXICAL_SLOTS + sum(LEXICAL_SIZES)


cdef inline int _bucket(int distance) noexcept:
    if distance < 6:
        return max(distance, 0)
    return 6 if distance < 9 else 7 if distance < 16 else 8


cdef class Features:
    """Holds the evidence about some words: lexicon matches and any upstream parse.

    `rows` and `members` are those of the words' `Matches`, ordered by first word, and `codes` has
    their evidence. The first word is `start` there, and 0 here.
    """

    def __init__(
        self,
        int start,
        int n_words,
        const int[:, ::1] rows,
        const int[::1] members,
        const int[::1] codes,
        given_heads=None,
    ):
        cdef int m, k, word, code, n = 0, at = 0
        if codes.shape[0] != rows.shape[0]:
            raise ValueError("there must be a code for each match")
        for m in range(rows.shape[0]):
            n, at = n + (codes[m] > 0), at + rows[m, SIZE]
        self.matches, self.members = numpy.empty((n, 3), numpy.intc), numpy.empty(at, numpy.intc)
        self.n_words, n, at = n_words, 0, 0
        for m in range(rows.shape[0]):
            if codes[m] > 0:
                self.matches[n, OFFSET], self.matches[n, SIZE] = at, rows[m, SIZE]
                self.matches[n, CODE] = codes[m]
                for k in range(rows[m, SIZE]):
                    self.members[at + k] = members[rows[m, OFFSET] + k] - start
                n, at = n + 1, at + rows[m, SIZE]
        self.given_heads = given_heads
        if given_heads is not None and len(given_heads) != n_words:
            raise ValueError("there must be one head for each word")
        self.first_match = numpy.full(n_words, NONE, dtype=numpy.intc)
        # For each word, the best match that has it as a later member.
        self.reaching = numpy.zeros(n_words, dtype=numpy.intc)
        for m in range(self.matches.shape[0] - 1, -1, -1):
            code = self.matches[m, CODE]
            self.first_match[self.members[self.matches[m, OFFSET]]] = m
            for k in range(1, self.matches[m, SIZE]):
                word = self.members[self.matches[m, OFFSET] + k]
                self.reaching[word] = max(self.reaching[word], code)

    cdef void syntactic(self, State state, int* slots, int* facts) noexcept:
        cdef int k, s0 = state.s(0), s1 = state.s(1), b0 = state.b0()
        slots[0], slots[1], slots[2], slots[3] = s0, s1, state.s(2), b0
        for k in range(2):
            slots[4 + 2 * k] = NONE if slots[k] == NONE else state.words[slots[k]].leftmost
            slots[5 + 2 * k] = NONE if slots[k] == NONE else state.words[slots[k]].rightmost
        facts[S1_TO_S0] = SYNTACTIC_SLOTS + _bucket(s0 - s1)
        facts[S0_TO_B0] = SYNTACTIC_SLOTS + DISTANCES + _bucket(b0 - s0)

    cdef void lexical(self, State state, int* slots, int* facts) noexcept:
        """Nothing here depends on the syntactic stack, so a corpus without trees trains it."""
        cdef int k, row = LEXICAL_SLOTS, l0 = state.l(0), l1 = state.l(1)
        cdef int b0 = state.next if state.next < state.end else NONE
        cdef Unit* top = &state.units[l0]
        cdef Unit* below
        cdef int[3] found
        for k in range(LEXICAL_FACTS):
            facts[k] = 0
        slots[0], slots[1], slots[2], slots[3], slots[4] = top.first, top.last, NONE, NONE, b0
        self._look_up(state, l0, NONE, found)
        facts[L0_IS], facts[L0_STARTS] = found[WHOLE], found[GOES_ON]
        facts[L0_GOES_ON] = self.reaching[top.last]
        facts[B0_GOES_ON] = 0 if b0 == NONE else self.reaching[b0]
        facts[L0_BUILD] = top.move * 4 + min(top.size, 4) - 1
        facts[L0_TO_B0] = _bucket(state.next - top.last)
        facts[L0_WAIT] = _bucket(found[NEXT_WORD] - state.next + 1)
        facts[GIVEN_ARCS] = min(self._relation(top.first, b0), 2)
        if l1 != NONE:
            below = &state.units[l1]
            slots[2], slots[3] = below.first, below.last
            self._look_up(state, l1, l0, found)
            facts[MERGED_IS], facts[MERGED_STARTS] = found[WHOLE], found[GOES_ON]
            self._look_up(state, l1, NONE, found)
            facts[L1_STARTS] = found[GOES_ON]
            facts[L1_BUILD] = below.move * 4 + min(below.size, 4) - 1
            facts[L1_TO_L0] = _bucket(top.first - below.last)
            facts[L1_WAIT] = _bucket(found[NEXT_WORD] - state.next + 1)
            facts[GIVEN_ARCS] += 3 * self._relation(below.first, top.last)
        for k in range(LEXICAL_FACTS):
            facts[k] += row
            row += LEXICAL_SIZES[k]

    cdef void _look_up(self, State state, int left, int right, int* found) noexcept:
        """The best match that is these units, and the best that goes on into the buffer."""
        cdef int k, code, word, first = state.units[left].first, size = state.units[left].size
        cdef uint64_t prefix, signature = state.units[left].signature
        cdef int m = self.first_match[first]
        if right != NONE:
            size += state.units[right].size
            signature += state.units[right].signature
        found[WHOLE], found[GOES_ON], found[NEXT_WORD] = 0, 0, NONE
        while 0 <= m < self.matches.shape[0] and self.members[self.matches[m, OFFSET]] == first:
            code, prefix = self.matches[m, CODE], 0
            for k in range(min(size, self.matches[m, SIZE])):
                prefix += scramble(self.members[self.matches[m, OFFSET] + k])
            if prefix == signature and self.matches[m, SIZE] == size:
                found[WHOLE] = max(found[WHOLE], code)
            elif prefix == signature and self.matches[m, SIZE] > size:
                word = self.members[self.matches[m, OFFSET] + size]
                if word >= state.next and code > found[GOES_ON]:
                    found[GOES_ON], found[NEXT_WORD] = code, word
            m += 1

    cdef int _relation(self, int a, int b) noexcept:
        """How two words stand in the upstream parse; 0 if they are far apart or there is none."""
        if self.given_heads is None or b == NONE:
            return 0
        cdef int above_a = self.given_heads[a], above_b = self.given_heads[b]
        if above_b == a or above_a == b:
            return 1 + (above_a == b)
        if above_a == above_b:
            return 3
        if 0 <= above_b < self.n_words and self.given_heads[above_b] == a:
            return 4
        return 5 if 0 <= above_a < self.n_words and self.given_heads[above_a] == b else 0
