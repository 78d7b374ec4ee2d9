"""What the judge sees of a candidate: how its words are used, and what stands around them."""

from libc.stdint cimport uint64_t

from ..lexicon.trie cimport DEPARTURE, GAP, OFFSET, SIZE, check_bounds
from ..transitions.machine cimport NONE, scramble

import numpy

cdef enum:
    # The columns of `words`.
    FORM, BASE, CAPITALS, TAG, RELATION, WORD_COLUMNS
cdef enum:
    # Where the words of each slot start. A slot's vector is the mean of its words'.
    HEAD = 0
    FIRST = 1
    LAST = 2
    GOVERNOR = 3
    BEFORE = 4
    AFTER = 5
    MEMBERS = 6
    DEPENDENTS = 12
    CONTEXT = 16
    POOLED = 28
    # The most features of a candidate, and the most rivals that it meets at a word.
    DEEP = 48
    WIDE = 64
    RIVALS = 24
cdef enum:
    # The kinds of feature. Those that the caller gives are numbered from GIVEN.
    IDENTITY, LENGTH, BREAKS, INFLECTION, CASING, TAGS, ARCS, ROLE, ROLE_ABOVE, DEPENDENT
    IN_GAP, TAG_BEFORE, TAG_AFTER, RIVAL, USE, WORD_ABOVE, WORD_BEFORE, WORD_AFTER, WORD_BELOW
    WORD_NEAR, MEMBER, GIVEN
cdef enum:
    # How another candidate stands to this one.
    HOLDS, IS_HELD, CROSSES

_starts = [HEAD, FIRST, LAST, GOVERNOR, BEFORE, AFTER, MEMBERS, DEPENDENTS, CONTEXT, POOLED]
N_SLOTS = len(_starts) - 1
SLOT_OF_COLUMN = numpy.arange(N_SLOTS, dtype=numpy.intc).repeat(numpy.diff(_starts))


cdef inline uint64_t _pair(uint64_t a, uint64_t b) noexcept:
    return scramble(scramble(a) ^ b)


def describe(
    rows, members, facts, identities, strengths, words, heads, bounds, int n_deep, int n_wide
):
    """For each candidate its pooled words, and its rows in the deep and the wide table.

    All three are padded with -1. `facts` are further features, of which 0 is none. An identity
    of 0 is hidden. `strengths` says from 0 to 7 how serious a rival each candidate is.
    """
    cdef _Uses uses = _Uses(rows, members, strengths, words, heads, bounds)
    if not len(rows) == len(facts) == len(identities) == len(strengths) or min(n_deep, n_wide) < 1:
        raise ValueError("there must be facts, an identity and a strength for each candidate")
    result = tuple(numpy.full((len(rows), n), NONE, numpy.intc) for n in (POOLED, DEEP, WIDE))
    cdef int[:, ::1] pooled, deep, wide
    cdef const uint64_t[:, ::1] given = facts
    cdef const uint64_t[::1] identity = identities
    cdef int row, k
    pooled, deep, wide = result
    uses.deep_rows, uses.wide_rows = n_deep, n_wide
    for row in range(pooled.shape[0]):
        uses.pooled, uses.deep, uses.wide = &pooled[row, 0], &deep[row, 0], &wide[row, 0]
        uses.n_deep, uses.n_wide, uses.identity = 0, 0, identity[row]
        for k in range(given.shape[1]):
            if given[row, k]:
                uses.add_deep(GIVEN + k, given[row, k])
        uses.describe(row)
    return result


cdef class _Uses:
    cdef const int[:, ::1] rows
    cdef const int[::1] members, strengths, heads
    cdef const uint64_t[:, ::1] words
    # By word: its sentence, its dependents, its candidates, and the last of those to be described.
    cdef int[::1] starts, ends, first_child, next_sibling, first_use, owner
    # By place in `members`.
    cdef int[::1] next_use, user
    cdef int* pooled
    cdef int* deep
    cdef int* wide
    cdef int n_deep, n_wide, deep_rows, wide_rows
    cdef uint64_t identity

    def __init__(self, rows, members, strengths, words, heads, bounds):
        self.rows, self.members, self.strengths = rows, members, strengths
        self.words, self.heads = words, heads
        cdef int word, row, at, n = len(heads)
        check_bounds(bounds, n)
        cdef const int[::1] limits = bounds
        cdef bint is_covered = len(bounds) and limits[0] == 0 and limits[len(bounds) - 1] == n
        if words.shape != (n, WORD_COLUMNS) or not is_covered or heads.max(initial=0) >= n:
            raise ValueError("the words, their heads and the sentences do not fit together")
        cdef int[:, ::1] by_word = numpy.full((6, n), NONE, numpy.intc)
        self.starts, self.ends, self.first_child = by_word[0], by_word[1], by_word[2]
        self.next_sibling, self.first_use, self.owner = by_word[3], by_word[4], by_word[5]
        for at in range(limits.shape[0] - 1):
            for word in range(limits[at], limits[at + 1]):
                self.starts[word], self.ends[word] = limits[at], limits[at + 1]
        self.next_use, self.user = numpy.empty((2, len(members)), numpy.intc)
        for word in range(n - 1, -1, -1):
            if self.heads[word] >= 0:
                self.next_sibling[word] = self.first_child[self.heads[word]]
                self.first_child[self.heads[word]] = word
        for row in range(self.rows.shape[0]):
            for at in range(self.rows[row, OFFSET], self.rows[row, OFFSET] + self.rows[row, SIZE]):
                word = self.members[at]
                self.user[at], self.next_use[at] = row, self.first_use[word]
                self.first_use[word] = at

    cdef inline void add_deep(self, int kind, uint64_t value) noexcept:
        if self.n_deep < DEEP:
            self.deep[self.n_deep] = (_pair(kind, value) >> 32) * self.deep_rows >> 32
            self.n_deep += 1

    cdef inline void add_wide(self, int kind, uint64_t value) noexcept:
        if self.n_wide < WIDE:
            self.wide[self.n_wide] = (_pair(kind, value) >> 32) * self.wide_rows >> 32
            self.n_wide += 1

    cdef inline void add_own(self, int kind, uint64_t value) noexcept:
        """A weight for this entry alone."""
        if self.identity:
            self.add_wide(kind, _pair(self.identity, value))

    cdef inline void add_both(self, int kind, uint64_t value) noexcept:
        self.add_deep(kind, value)
        self.add_own(kind, value)

    cdef inline uint64_t _of(self, int word, int column) noexcept:
        return 0 if word == NONE else self.words[word, column] + 1

    cdef void describe(self, int row) noexcept:
        cdef const int* own = &self.members[self.rows[row, OFFSET]]
        cdef int k, size = self.rows[row, SIZE]
        for k in range(size):
            self.owner[own[k]] = row
            self.pooled[MEMBERS + min(k, DEPENDENTS - MEMBERS - 1)] = own[k]
        if self.identity:
            # Two rows, since another entry may share either.
            self.add_both(IDENTITY, self.identity)
            self.add_deep(IDENTITY, ~self.identity)
        cdef int head = self._form(row, own, size)
        self.pooled[HEAD], self.pooled[FIRST], self.pooled[LAST] = head, own[0], own[size - 1]
        self._rivals(row, own, size)
        self._tree(row, own, size, head)
        self._neighbours(row, own[0], own[size - 1])

    cdef int _form(self, int row, const int* own, int size) noexcept:
        """How the members are spelt, inflected and joined. Returns their head."""
        cdef int k, word, above, head = NONE, n_tops = 0, n_breaks = 0
        cdef uint64_t tags = 0, arcs = 0, casing = 0, inflection = 0
        for k in range(size):
            word, above = own[k], self.heads[own[k]]
            n_breaks += k > 0 and word > own[k - 1] + 1
            casing |= 1 << (self.words[word, CAPITALS] + 3 * (word == self.starts[word]))
            if k < 4:
                tags = _pair(tags, self.words[word, TAG])
            if above >= 0 and self.owner[above] == row:
                arcs += _pair(self.words[word, RELATION], above < word)
                continue
            n_tops += 1
            if above >= 0 and self.heads[above] >= 0 and self.owner[self.heads[above]] == row:
                arcs += _pair(self.words[word, RELATION], self.words[above, RELATION])
            elif head == NONE:
                head = word
        head = own[0] if head == NONE else head
        for k in range(size):
            if self.words[own[k], FORM] != self.words[own[k], BASE]:
                inflection |= 1 << (own[k] == head)
            self.add_own(MEMBER, self.words[own[k], FORM])
            if not self.identity and size < 4:
                self.add_wide(MEMBER, _pair(self.words[own[k], BASE], _pair(k, arcs)))
        cdef int gap = self.rows[row, GAP]
        cdef uint64_t use = _pair(self.rows[row, DEPARTURE], min(gap, 4) + (gap > 7))
        self.add_deep(LENGTH, min(size, 6))
        self.add_both(USE, use)
        self.add_both(BREAKS, _pair(min(n_breaks, 3), min(n_tops, 4)))
        self.add_deep(INFLECTION, _pair(inflection, self.words[head, TAG]))
        self.add_both(CASING, casing)
        self.add_both(TAGS, tags if size < 4 else _pair(self.words[own[0], TAG], size))
        self.add_both(ARCS, arcs if size < 4 else n_tops)
        self.add_wide(ARCS, _pair(_pair(arcs, tags), use))
        return head

    cdef void _rivals(self, int row, const int* own, int size) noexcept:
        """The strongest of the candidates that hold this one, that it holds, and that cross it."""
        cdef int[3] strongest = [NONE, NONE, NONE]
        cdef int k, at, other, n, shared, how, met
        for k in range(size):
            at, met = self.first_use[own[k]], 0
            while at != NONE and met < RIVALS:
                other, at, met, shared = self.user[at], self.next_use[at], met + 1, 0
                if other != row:
                    for n in range(self.rows[other, SIZE]):
                        shared += self.owner[self.members[self.rows[other, OFFSET] + n]] == row
                    how = IS_HELD if shared == self.rows[other, SIZE] else CROSSES
                    how = HOLDS if shared == size else how
                    strongest[how] = max(strongest[how], self.strengths[other])
        for how in range(3):
            if strongest[how] != NONE:
                self.add_deep(RIVAL, 8 * how + strongest[how])

    cdef void _tree(self, int row, const int* own, int size, int head) noexcept:
        cdef int k, child, n = 0, governor = max(self.heads[head], NONE)
        self.pooled[GOVERNOR] = governor
        self.add_both(ROLE, _pair(self.words[head, RELATION], self.words[head, TAG]))
        self.add_deep(ROLE_ABOVE, self._of(governor, TAG))
        self.add_own(WORD_ABOVE, self._of(governor, BASE))
        for k in range(size):
            child = self.first_child[own[k]]
            while child != NONE and n < 6:
                if self.owner[child] != row:
                    self.add_both(DEPENDENT, _pair(self.words[child, RELATION], own[k] == head))
                    self.add_own(WORD_BELOW, self.words[child, BASE])
                    self.pooled[DEPENDENTS + n % (CONTEXT - DEPENDENTS)] = child
                    n += 1
                child = self.next_sibling[child]

    cdef void _neighbours(self, int row, int first, int last) noexcept:
        cdef int word, n = 0, reach = (POOLED - CONTEXT) // 2
        cdef int before = first - 1 if first > self.starts[first] else NONE
        cdef int after = last + 1 if last + 1 < self.ends[first] else NONE
        self.pooled[BEFORE], self.pooled[AFTER] = before, after
        self.add_deep(TAG_BEFORE, self._of(before, TAG))
        self.add_both(TAG_AFTER, self._of(after, TAG))
        self.add_own(WORD_BEFORE, self._of(before, BASE))
        self.add_own(WORD_AFTER, self._of(after, BASE))
        for word in range(first + 1, last):
            if self.owner[word] != row and n < 3:
                self.add_deep(IN_GAP, self.words[word, TAG])
                self.add_own(IN_GAP, self.words[word, BASE])
                n += 1
        n = 0
        for word in range(max(first - reach, self.starts[first]), self.ends[first]):
            if n == 2 * reach or word > last + reach:
                break
            if self.owner[word] != row:
                self.pooled[CONTEXT + n] = word
                self.add_own(WORD_NEAR, self.words[word, BASE])
                n += 1
