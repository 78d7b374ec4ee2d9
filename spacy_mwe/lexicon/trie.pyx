"""Find entries in sentences, allowing for inflection, slots and one gap."""

from libc.stdint cimport uint64_t

from ..transitions.machine cimport scramble

import numpy

cdef enum:
    LONGEST = 64
    WIDEST_GAP = 4
    # Bounds the work on text that repeats the words of an entry.
    STEPS_PER_WORD = 400
    ABSENT = -1

MAX_GAP = WIDEST_GAP
# The key that stands for one to MAX_GAP words of any kind, as in "pull one's leg".
SLOT = 1


cdef struct Node:
    uint64_t path
    int entry
    unsigned char goes_on
    unsigned char has_slot


cdef inline uint64_t _extend(uint64_t path, uint64_t key) noexcept:
    return scramble(path ^ key) | 1


cdef class Trie:
    """Entry k is the next `lengths[k]` of `keys`. Of two equal entries, the later is kept."""

    cdef object storage
    cdef Node* nodes
    cdef uint64_t mask

    def __init__(self, const uint64_t[::1] keys, const int[::1] lengths):
        if numpy.sum(lengths) != keys.shape[0]:
            raise ValueError("the lengths do not add up to the number of keys")
        cdef Py_ssize_t size = 1 << int(3 * keys.shape[0] // 2 + 1).bit_length()
        self.storage = numpy.zeros(size * sizeof(Node), dtype=numpy.uint8)
        cdef unsigned char[::1] view = self.storage
        self.nodes, self.mask = <Node*>&view[0], size - 1
        cdef Py_ssize_t entry, k, at = 0
        cdef uint64_t path
        cdef Node* node
        for entry in range(lengths.shape[0]):
            path, node = 0, NULL
            for k in range(at, at + lengths[entry]):
                if node:
                    node.goes_on = True
                    node.has_slot |= keys[k] == 1
                path = _extend(path, keys[k])
                node = self._find(path)
                if not node.path:
                    node.path, node.entry = path, ABSENT
            if node:
                node.entry = entry
            at += lengths[entry]

    cdef Node* _find(self, uint64_t path) noexcept:
        cdef uint64_t at = path >> 8 & self.mask
        while self.nodes[at].path and self.nodes[at].path != path:
            at = (at + 1) & self.mask
        return &self.nodes[at]

    def match(self, const uint64_t[:, ::1] keys, const int[::1] bounds):
        """Match within each sentence. A row of `keys` has a word's keys, then zeros.

        Returns a row a match, ordered by first word (where its words start in the second
        array, their number, the entry, the width of its gap), and the words.
        """
        cdef _Search search = _Search(self, keys)
        cdef int k, word
        for k in range(bounds.shape[0] - 1):
            if not 0 <= bounds[k] <= bounds[k + 1] <= keys.shape[0]:
                raise ValueError("sentence bounds must ascend and lie within the words")
            search.end = bounds[k + 1]
            for word in range(bounds[k], bounds[k + 1]):
                search.steps_left = STEPS_PER_WORD
                search.visit(0, word, 0, 0)
        return (
            numpy.asarray(search.matches[: search.n_matches]),
            numpy.asarray(search.members[: search.n_members]),
        )


cdef class _Search:
    cdef Trie trie
    cdef const uint64_t[:, ::1] keys
    cdef int[:, ::1] matches
    cdef int[::1] members
    cdef int n_matches, n_members, end, steps_left
    cdef int[LONGEST] words

    def __init__(self, Trie trie, keys):
        self.trie, self.keys = trie, keys
        self.matches = numpy.empty((len(keys) + 1, 4), dtype=numpy.intc)
        self.members = numpy.empty(2 * len(keys) + LONGEST, dtype=numpy.intc)

    cdef int visit(self, uint64_t path, int word, int size, int gap) except -1:
        """Try `word` as the next member, after `size` members."""
        cdef int k, skip
        cdef Node* node
        if word >= self.end or size == LONGEST or self.steps_left == 0:
            return 0
        self.steps_left -= 1
        for k in range(self.keys.shape[1]):
            if not self.keys[word, k]:
                break
            node = self.trie._find(_extend(path, self.keys[word, k]))
            if not node.path:
                continue
            self.words[size] = word
            if node.entry != ABSENT:
                self._report(size + 1, node.entry, gap)
            if node.has_slot:
                for skip in range(1, WIDEST_GAP + 1):
                    self.visit(_extend(node.path, 1), word + 1 + skip, size + 1, gap)
            if node.goes_on:
                for skip in range(1 if gap else WIDEST_GAP + 1):
                    self.visit(node.path, word + 1 + skip, size + 1, gap + skip)
        return 0

    cdef int _report(self, int size, int entry, int gap) except -1:
        if self.n_matches == self.matches.shape[0]:
            self.matches = numpy.concatenate([self.matches, self.matches])
        if self.n_members + size > self.members.shape[0]:
            self.members = numpy.concatenate([self.members, self.members])
        cdef int k, row = self.n_matches
        self.matches[row, 0], self.matches[row, 1] = self.n_members, size
        self.matches[row, 2], self.matches[row, 3] = entry, gap
        for k in range(size):
            self.members[self.n_members + k] = self.words[k]
        self.n_matches += 1
        self.n_members += size
        return 0
