"""Find entries in sentences, allowing for inflection, slots and one gap."""

cimport cython
from libc.stdint cimport uint64_t

from ..transitions.machine cimport scramble

import numpy

cdef enum:
    WIDEST_GAP = 4
    # Bounds the work on text that repeats the words of an entry.
    STEPS_PER_WORD = 400

MAX_GAP = WIDEST_GAP
# The key that stands for one to MAX_GAP words of any kind, as in "pull one's leg".
SLOT = SLOT_KEY


cdef struct Node:
    uint64_t path
    int entry
    unsigned char goes_on
    unsigned char has_slot


cdef inline uint64_t _extend(uint64_t path, uint64_t key) noexcept:
    return scramble(path ^ key) | 1


@cython.final
cdef class Trie:
    """Entry k is the next `lengths[k]` of `keys`."""

    cdef object storage
    cdef Node* nodes
    cdef uint64_t mask, hyphen
    # For each entry, the one before it with the same keys.
    cdef int[::1] twins
    # A bit for each path's hash. Most searches fail, and this is small enough to stay in cache.
    cdef unsigned char[::1] sieve

    def __init__(self, const uint64_t[::1] keys, const int[::1] lengths, uint64_t hyphen):
        if numpy.sum(lengths) != keys.shape[0]:
            raise ValueError("the lengths do not add up to the number of keys")
        cdef Py_ssize_t size = 1 << int(3 * keys.shape[0] // 2 + 1).bit_length()
        self.storage = numpy.zeros(size * sizeof(Node), dtype=numpy.uint8)
        cdef unsigned char[::1] view = self.storage
        self.nodes, self.mask = <Node*>&view[0], size - 1
        self.hyphen, self.twins = hyphen, numpy.empty(len(lengths), dtype=numpy.intc)
        self.sieve = numpy.zeros(size // 2 + 1, dtype=numpy.uint8)
        cdef Py_ssize_t entry, k, at = 0
        cdef uint64_t path
        cdef Node* node
        for entry in range(lengths.shape[0]):
            path, node = 0, NULL
            for k in range(at, at + lengths[entry]):
                if node:
                    node.goes_on = True
                    node.has_slot |= keys[k] == SLOT_KEY
                path = _extend(path, keys[k])
                node = self._find(path)
                if not node.path:
                    node.path, node.entry = path, ABSENT
                    self.sieve[path >> 32 & self.mask >> 1] |= 1 << (path >> 1 & 7)
            if node:
                self.twins[entry], node.entry = node.entry, entry
            at += lengths[entry]

    cdef Node* _find(self, uint64_t path) noexcept:
        cdef uint64_t at = path >> 8 & self.mask
        while self.nodes[at].path and self.nodes[at].path != path:
            at = (at + 1) & self.mask
        return &self.nodes[at]

    cdef inline bint _may_have(self, uint64_t path) noexcept:
        return self.sieve[path >> 32 & self.mask >> 1] >> (path >> 1 & 7) & 1

    def match(self, const uint64_t[:, ::1] keys, const int[::1] bounds):
        """Match within each sentence. A row of `keys` has a word's keys, then zeros.

        Returns the arrays of `Matches`, ordered by first word.
        """
        cdef _Search search = _Search(self, keys)
        cdef int k, word
        check_bounds(bounds, keys.shape[0])
        for k in range(bounds.shape[0] - 1):
            search.end = bounds[k + 1]
            for word in range(bounds[k], bounds[k + 1]):
                search.steps_left = STEPS_PER_WORD
                search.visit(0, word, 0, 0)
        return search.found.arrays()


@cython.final
cdef class _Search:
    cdef Trie trie
    cdef const uint64_t[:, ::1] keys
    cdef Found found
    cdef int end, steps_left
    cdef int[LONGEST + 1] words

    def __init__(self, Trie trie, keys):
        self.trie, self.keys, self.found = trie, keys, Found(len(keys))

    cdef int visit(self, uint64_t path, int word, int size, int gap) except -1:
        """Try `word` as the next member, after `size` members."""
        cdef int k, skip, entry
        cdef uint64_t longer
        cdef Node* node
        if word >= self.end or size >= LONGEST or self.steps_left == 0:
            return 0
        self.steps_left -= 1
        cdef bint is_joined = word + 2 < self.end and self.keys[word + 1, 0] == self.trie.hyphen
        for k in range(self.keys.shape[1]):
            if not self.keys[word, k]:
                break
            longer = _extend(path, self.keys[word, k])
            if not self.trie._may_have(longer):
                continue
            node = self.trie._find(longer)
            if not node.path:
                continue
            self.words[size] = word
            entry = node.entry
            while entry != ABSENT:
                self.found.add(self.words, size + 1, entry, gap, 0)
                entry = self.trie.twins[entry]
            if node.has_slot:
                for skip in range(1, WIDEST_GAP + 1):
                    self.visit(_extend(node.path, SLOT_KEY), word + 1 + skip, size + 1, gap)
            if node.goes_on:
                for skip in range(1 if gap else WIDEST_GAP + 1):
                    if not (is_joined and skip == 1):
                        self.visit(node.path, word + 1 + skip, size + 1, gap + skip)
                if is_joined:
                    self.words[size + 1] = word + 1
                    self.visit(node.path, word + 2, size + 2, gap)
        return 0


cdef class Found:
    """Collects the arrays of `Matches`."""

    def __init__(self, Py_ssize_t n_words):
        self.rows = numpy.empty((n_words + 1, 5), dtype=numpy.intc)
        self.members = numpy.empty(2 * n_words + 2 * LONGEST, dtype=numpy.intc)

    cdef int add(self, const int* words, int size, int entry, int gap, int departure) except -1:
        if self.n_rows == self.rows.shape[0]:
            self.rows = numpy.concatenate([self.rows, self.rows])
        if self.n_members + size > self.members.shape[0]:
            self.members = numpy.concatenate([self.members, self.members])
        cdef int k
        cdef int* row = &self.rows[self.n_rows, 0]
        row[0], row[1], row[2], row[3], row[4] = self.n_members, size, entry, gap, departure
        for k in range(size):
            self.members[self.n_members + k] = words[k]
        self.n_rows += 1
        self.n_members += size
        return 0

    cdef tuple arrays(self):
        rows, members = self.rows[: self.n_rows], self.members[: self.n_members]
        return numpy.asarray(rows), numpy.asarray(members)


def pack(units):
    """The arrays of `Matches`, for sets of words that are no entry's."""
    cdef int size, row = 0, at = 0
    for words in units:
        at += len(words)
    result = numpy.empty((len(units), DEPARTURE + 1), numpy.intc), numpy.empty(at, numpy.intc)
    cdef int[:, ::1] rows = result[0]
    cdef int[::1] members = result[1]
    at = 0
    for row, words in enumerate(units):
        size = len(words)
        rows[row, OFFSET], rows[row, SIZE], rows[row, ENTRY] = at, size, ABSENT
        for word in words:
            members[at], at = word, at + 1
        rows[row, GAP] = members[at - 1] - members[at - size] + 1 - size if size else 0
        rows[row, DEPARTURE] = 0
    return result


def unpack(const int[:, :] rows, const int[::1] members):
    """Each match as its words, its entry and its gap."""
    cdef int row, start, at
    cdef list matches = []
    for row in range(rows.shape[0]):
        start = rows[row, OFFSET]
        words = tuple([members[at] for at in range(start, start + rows[row, SIZE])])
        matches.append((words, rows[row, ENTRY], rows[row, GAP]))
    return matches


cdef int check_bounds(const int[::1] bounds, Py_ssize_t n_words) except -1:
    cdef Py_ssize_t k
    for k in range(bounds.shape[0] - 1):
        if not 0 <= bounds[k] <= bounds[k + 1] <= n_words:
            raise ValueError("sentence bounds must ascend and lie within the words")
    return 0
