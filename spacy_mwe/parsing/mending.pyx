"""Bring a tree within the grammar, by the changes that the model minds least."""

cimport cython

import numpy

cdef enum:
    NONE = -1
    # How far apart, among a head's dependents, two that exclude each other are looked for.
    NEAREST_SIBLINGS = 5
    # What a label loses by not fitting.
    MISFIT = 1000


@cython.final
cdef class Mender:
    """The tables are by relation, with the root's last. The first `n_arcs` are arcs' labels.

    `fits` says which parts of speech go with a relation, `takes` which relations may hang from it,
    and `clash` which may not hang from the same head.
    """

    cdef const unsigned char[:, ::1] fits, takes, clash
    cdef const unsigned char[::1] is_once
    cdef int n_arcs, root

    def __init__(self, fits, takes, clash, int n_arcs):
        self.fits, self.takes, self.clash = map(numpy.ascontiguousarray, (fits, takes, clash))
        self.is_once, self.n_arcs, self.root = clash.any(axis=1), n_arcs, len(clash) - 1

    def mend(self, heads, deps, scores, rows, pos, pos_scores):
        """In place. A word's row of `scores` is for its arc's labels. `pos` may be `None`."""
        cdef _Tree tree = _Tree(self, heads, deps, scores, rows, pos)
        if pos is not None:
            tree.fit_parts_of_speech(pos_scores)
        tree.lift_from_leaves()
        tree.part_rivals()


@cython.final
cdef class _Tree:
    cdef Mender grammar
    cdef int n
    cdef int[::1] heads, deps, pos, first_child, next_sibling
    cdef const int[::1] rows
    cdef const float[:, ::1] scores

    def __init__(self, Mender grammar, heads, deps, scores, rows, pos):
        self.grammar, self.n, self.scores, self.rows = grammar, len(heads), scores, rows
        self.heads, self.deps, self.pos = heads, deps, pos
        if not len(deps) == len(rows) == self.n or self.scores.shape[1] < grammar.n_arcs:
            raise ValueError("there must be a relation and scores for each word")

    cdef inline int relation(self, int word) noexcept:
        return self.grammar.root if self.heads[word] == NONE else self.deps[word]

    cdef inline bint is_free(self, int word) noexcept:
        """Neither a root nor inside a fixed MWE."""
        return self.rows[word] != NONE and self.relation(word) < self.grammar.n_arcs

    cdef int fit_parts_of_speech(self, const float[:, :] pos_scores) except -1:
        cdef int word, dep, tag, n_tags = self.grammar.fits.shape[1]
        cdef double joint, best
        if not self.pos.shape[0] == pos_scores.shape[0] == self.n or pos_scores.shape[1] != n_tags:
            raise ValueError("there must be a score for each word and part of speech")
        for word in range(self.n):
            if self.is_free(word) and not self.grammar.fits[self.deps[word], self.pos[word]]:
                best = -1e30
                for dep in range(self.grammar.n_arcs):
                    for tag in range(n_tags):
                        joint = self.scores[self.rows[word], dep] + pos_scores[word, tag]
                        joint -= MISFIT * (not self.grammar.fits[dep, tag])
                        if joint > best:
                            best, self.deps[word], self.pos[word] = joint, dep, tag
        return 0

    cdef void lift_from_leaves(self) noexcept:
        """What hangs from a function word belongs to that word's head."""
        cdef int word, head
        for word in range(self.n):
            head = self.heads[word]
            while self.is_free(word) and self.heads[head] != NONE:
                if self.grammar.takes[self.deps[head], self.deps[word]]:
                    break
                head = self.heads[word] = self.heads[head]

    cdef int part_rivals(self) except -1:
        """Of two dependents that exclude each other, relabel the one that loses less by it."""
        cdef int word, head, distance, at, n, left, right, for_left = 0, for_right = 0
        cdef int[::1] once = numpy.empty(self.n, numpy.intc)
        self.first_child, self.next_sibling = numpy.full((2, self.n), NONE, numpy.intc)
        for word in range(self.n - 1, -1, -1):
            if self.heads[word] != NONE:
                self.next_sibling[word] = self.first_child[self.heads[word]]
                self.first_child[self.heads[word]] = word
        for head in range(self.n):
            n, word = 0, self.first_child[head]
            while word != NONE:
                if self.is_free(word) and self.grammar.is_once[self.deps[word]]:
                    once[n], n = word, n + 1
                word = self.next_sibling[word]
            for distance in range(1, NEAREST_SIBLINGS + 1):
                for at in range(n - distance):
                    left, right = once[at], once[at + distance]
                    if not self.grammar.clash[self.deps[left], self.deps[right]]:
                        continue
                    if self.relabelling(left, &for_left) <= self.relabelling(right, &for_right):
                        self.deps[left] = for_left
                    else:
                        self.deps[right] = for_right
        return 0

    cdef double relabelling(self, int word, int* label) noexcept:
        """What the best other label for a word costs."""
        cdef const float* scores = &self.scores[self.rows[word], 0]
        cdef double score, best = -1e30
        cdef int dep
        for dep in range(self.grammar.n_arcs):
            if scores[dep] > best:
                score = <double>scores[dep] - MISFIT * (not self.can_have(word, dep))
                if score > best:
                    best, label[0] = score, dep
        return scores[self.deps[word]] - best

    cdef bint can_have(self, int word, int dep) noexcept:
        cdef int other = self.first_child[self.heads[word]]
        if self.pos is not None and not self.grammar.fits[dep, self.pos[word]]:
            return False
        while other != NONE:
            if other != word and self.grammar.clash[dep, self.deps[other]]:
                return False
            other = self.next_sibling[other]
        other = self.first_child[word]
        while other != NONE:
            if not self.grammar.takes[dep, self.deps[other]]:
                return False
            other = self.next_sibling[other]
        return self.grammar.takes[self.relation(self.heads[word]), dep]
