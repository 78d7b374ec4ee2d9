"""Find entries whose words are linked in a tree, in any order and across any gap."""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport abs

from .trie cimport ABSENT, LONGEST, SLOT_KEY, Found, check_bounds

import numpy

cdef enum:
    # These bounds keep the work a word constant, whatever the sentence.
    REACH = 120
    MOST_WORDS = 12
    MOST_CHOICES = 4
    MOST_TRIES = 64
    RECENT_MASK = (1 << 14) - 1
    # What a link costs: an arc or adjacency, two arcs down, or two arcs from one head.
    CLOSE = 0
    STACKED = 2
    SIBLINGS = 3
    TOO_LOOSE = 6
    # How a match departs from its entry. An incomplete one lacks an optional word.
    BY_TREE = 1
    OUT_OF_ORDER = 2
    LACKING = 4

THROUGH_TREE, REORDERED, INCOMPLETE = BY_TREE, OUT_OF_ORDER, LACKING


cdef struct Bucket:
    uint64_t key
    int count  # of the entries that need this key
    int start  # where those whose rarest key it is lie in `listed`
    int end


_BUCKET = numpy.dtype("u8,i4,i4,i4", align=True)


cdef struct Listing:
    int entry
    int second  # its next rarest key, as a place in `recent`


@cython.final
cdef class Linked:
    """Entry k is the next `lengths[k]` of `keys`, and is listed under its rarest key."""

    cdef const uint64_t[::1] keys
    cdef const unsigned char[::1] is_needed
    cdef const int[::1] offsets
    cdef int[::1] anchors
    cdef Bucket[::1] buckets
    cdef Listing[::1] listed
    cdef uint64_t hyphen

    def __init__(self, keys, lengths, optional, uint64_t hyphen):
        if lengths.sum() != len(keys):
            raise ValueError("the lengths do not add up to the number of keys")
        self.keys, self.hyphen = keys, hyphen
        self.is_needed = ~numpy.isin(keys, numpy.append(optional, numpy.uint64(SLOT_KEY)))
        self.offsets = numpy.append(0, lengths).cumsum(dtype=numpy.intc)
        size = 1 << (len(keys) // 4 + 1).bit_length()
        while not self._count_keys(size):
            size *= 2
        self.listed = numpy.zeros(len(lengths), "i4,i4")
        self.anchors = numpy.empty(len(lengths), dtype=numpy.intc)
        cdef int[::1] seconds = numpy.empty(len(lengths), dtype=numpy.intc)
        cdef int k, entry, at = 0
        cdef Bucket* bucket
        for entry in range(self.anchors.shape[0]):
            self.anchors[entry] = self._rarest(entry, ABSENT)
            seconds[entry] = self._rarest(entry, self.anchors[entry])
            if seconds[entry] != ABSENT:
                self._bucket(self.keys[self.anchors[entry]]).end += 1
        for k in range(self.buckets.shape[0]):
            bucket = &self.buckets[k]
            bucket.start, bucket.end, at = at, at, at + bucket.end
        for entry in range(self.anchors.shape[0]):
            if seconds[entry] != ABSENT:
                bucket = self._bucket(self.keys[self.anchors[entry]])
                self.listed[bucket.end] = Listing(entry, self.keys[seconds[entry]] & RECENT_MASK)
                bucket.end += 1

    cdef bint _count_keys(self, Py_ssize_t size) except -1:
        """False if so many buckets are too few."""
        self.buckets = numpy.zeros(size, _BUCKET)
        cdef Py_ssize_t k, n_used = 0
        cdef Bucket* bucket
        for k in range(self.keys.shape[0]):
            bucket = self._bucket(self.keys[k])
            n_used += not bucket.count
            if 3 * n_used > 2 * size:
                return False
            bucket.key = self.keys[k]
            bucket.count += 1
        return True

    cdef Bucket* _bucket(self, uint64_t key) noexcept:
        cdef uint64_t mask = self.buckets.shape[0] - 1, at = key >> 14 & mask
        while self.buckets[at].key and self.buckets[at].key != key:
            at = (at + 1) & mask
        return &self.buckets[at]

    cdef int _rarest(self, int entry, int other_than) noexcept:
        cdef int k, count, fewest = 0, best = ABSENT
        if self.offsets[entry + 1] - self.offsets[entry] > MOST_WORDS:
            return ABSENT
        for k in range(self.offsets[entry], self.offsets[entry + 1]):
            if self.is_needed[k] and k != other_than:
                count = self._bucket(self.keys[k]).count
                if best == ABSENT or count < fewest:
                    best, fewest = k, count
        return best

    def match(
        self,
        const uint64_t[:, ::1] keys,
        const int[::1] heads,
        const int[::1] bounds,
        const unsigned char[::1] is_wanted,
    ):
        """The arrays of `Matches`: at each rarest word, the tightest match of each entry."""
        check_bounds(bounds, keys.shape[0])
        if heads.shape[0] != keys.shape[0] or is_wanted.shape[0] != self.anchors.shape[0]:
            raise ValueError("there must be a head for each word, and a mark for each entry")
        cdef _Search search = _Search(self, keys, heads)
        # By a key's hash, one past the last word in reach that has it.
        cdef int[::1] recent = numpy.zeros(RECENT_MASK + 1, dtype=numpy.intc)
        cdef int sentence, word, k, at, ahead = 0
        cdef Bucket* bucket
        for sentence in range(bounds.shape[0] - 1):
            for word in range(bounds[sentence], bounds[sentence + 1]):
                search.start = max(bounds[sentence], word - REACH)
                search.end = min(bounds[sentence + 1], word + REACH + 1)
                while ahead < search.end:
                    for k in range(keys.shape[1]):
                        recent[keys[ahead, k] & RECENT_MASK] = ahead + 1
                    ahead += 1
                for k in range(keys.shape[1]):
                    if not keys[word, k]:
                        break
                    bucket = self._bucket(keys[word, k])
                    for at in range(bucket.start, bucket.end):
                        if recent[self.listed[at].second] > search.start:
                            if is_wanted[self.listed[at].entry]:
                                search.place(self.listed[at].entry, word)
        return search.found.arrays()


@cython.final
cdef class _Search:
    """Gives each needed word of one entry a word of the text."""

    cdef Linked index
    cdef const uint64_t[:, ::1] keys
    cdef const int[::1] heads
    # By word, a bit for each of its keys. That rules most words out in one step.
    cdef uint64_t[::1] sieves
    cdef Found found
    cdef int start, end, size, tries_left, best_cost
    cdef int[MOST_WORDS][MOST_CHOICES] choices
    cdef int[MOST_WORDS] n_choices, trial, best

    def __init__(self, Linked index, keys, heads):
        self.index, self.keys, self.heads, self.found = index, keys, heads, Found(len(keys))
        self.sieves = numpy.zeros(len(keys), numpy.uint64)
        cdef int word, k
        for word in range(self.keys.shape[0]):
            for k in range(self.keys.shape[1]):
                self.sieves[word] |= _bit(self.keys[word, k])

    cdef inline bint _has(self, int word, uint64_t key) noexcept:
        cdef int k
        if self.start <= word < self.end and self.sieves[word] & _bit(key):
            for k in range(self.keys.shape[1]):
                if self.keys[word, k] == key:
                    return True
                if not self.keys[word, k]:
                    break
        return False

    cdef int place(self, int entry, int anchor) except -1:
        cdef int k
        self.size = 0
        for k in range(self.index.offsets[entry], self.index.offsets[entry + 1]):
            if k == self.index.anchors[entry]:
                self.choices[self.size][0], self.n_choices[self.size] = anchor, 1
            elif not self.index.is_needed[k]:
                continue
            elif not self._gather(self.index.keys[k], anchor):
                return 0
            self.size += 1
        self.tries_left, self.best_cost = MOST_TRIES, ABSENT
        self._try(0)
        return 0 if self.best_cost == ABSENT else self._report(entry)

    cdef int _gather(self, uint64_t key, int anchor) noexcept:
        """The words nearest to the anchor that have this key."""
        cdef int distance, side, n = 0
        for distance in range(1, max(anchor - self.start + 1, self.end - anchor)):
            for side in range(-1, 2, 2):
                if n < MOST_CHOICES and self._has(anchor + side * distance, key):
                    self.choices[self.size][n] = anchor + side * distance
                    n += 1
            if n == MOST_CHOICES:
                break
        self.n_choices[self.size] = n
        return n

    cdef void _try(self, int depth) noexcept:
        cdef int k, cost
        if depth < self.size:
            for k in range(self.n_choices[depth]):
                if self.tries_left and not _among(self.choices[depth][k], self.trial, depth):
                    self.trial[depth] = self.choices[depth][k]
                    self._try(depth + 1)
            return
        self.tries_left -= 1
        cost = self._looseness()
        if cost < TOO_LOOSE:
            # Of equally tight matches, the one whose words lie closest, and in order.
            cost *= 4 * REACH * MOST_WORDS
            for k in range(1, self.size):
                cost += abs(self.trial[k] - self.trial[k - 1] - 1)
            if self.best_cost == ABSENT or cost < self.best_cost:
                self.best_cost, self.best = cost, self.trial

    cdef int _looseness(self) noexcept:
        """The cost of the cheapest links that join the trial's words, by Prim's method."""
        cdef int[MOST_WORDS] costs
        cdef int k, _round, last = 0, nearest, total = 0
        for k in range(self.size):
            costs[k] = TOO_LOOSE
        for _round in range(self.size - 1):
            costs[last], nearest = ABSENT, ABSENT
            for k in range(self.size):
                if costs[k] != ABSENT:
                    costs[k] = min(costs[k], self._link(min(k, last), max(k, last)))
                    if nearest == ABSENT or costs[k] < costs[nearest]:
                        nearest = k
            total, last = total + costs[nearest], nearest
        return total

    cdef int _link(self, int earlier, int later) noexcept:
        cdef int a = self.trial[earlier], b = self.trial[later]
        cdef int above_a = self.heads[a], above_b = self.heads[b]
        if above_a == b or above_b == a or (later == earlier + 1 and b == a + 1):
            return CLOSE
        if 0 <= above_a < self.heads.shape[0] and self.heads[above_a] == b:
            return STACKED
        if 0 <= above_b < self.heads.shape[0] and self.heads[above_b] == a:
            return STACKED
        return SIBLINGS if above_a == above_b and a < b else TOO_LOOSE

    cdef int _report(self, int entry) except -1:
        """Add the optional words and the hyphens that are there, and put all in order."""
        cdef int[LONGEST] words
        cdef int k, word, n = self.size, needed = 0, departure = BY_TREE
        for k in range(n):
            words[k] = self.best[k]
            departure |= OUT_OF_ORDER * (k > 0 and self.best[k] < self.best[k - 1])
        for k in range(self.index.offsets[entry], self.index.offsets[entry + 1]):
            if self.index.is_needed[k]:
                needed += 1
            elif self.index.keys[k] != SLOT_KEY:
                word = self._optional(self.index.keys[k], self.best[min(needed, self.size - 1)])
                if word == ABSENT or _among(word, words, n):
                    departure |= LACKING
                else:
                    words[n], n = word, n + 1
        for k in range(n):
            if self.index.hyphen and self._has(words[k] + 1, self.index.hyphen):
                if _among(words[k] + 2, words, n) and not _among(words[k] + 1, words, n):
                    words[n], n = words[k] + 1, n + 1
        for k in range(1, n):
            while k and words[k - 1] > words[k]:
                words[k - 1], words[k], k = words[k], words[k - 1], k - 1
        return self.found.add(words, n, entry, words[n - 1] - words[0] + 1 - n, departure)

    cdef int _optional(self, uint64_t key, int following) noexcept:
        """The word with this key that stands just before `following`, or hangs from a member."""
        cdef int word
        for word in range(following - 1, following - 7, -1):
            if self._has(word, key):
                if word == following - 1 or _among(self.heads[word], self.best, self.size):
                    return word
        return ABSENT


cdef inline uint64_t _bit(uint64_t key) noexcept:
    return <uint64_t>1 << (key >> 58)


cdef inline bint _among(int word, const int* words, int n) noexcept:
    cdef int k
    for k in range(n):
        if words[k] == word:
            return True
    return False
