"""A list of phrases, and its matches: in sequence, and through a tree."""

from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..arrays import Bools, Hashes, Ints, ints
from .linked import Linked
from .trie import SLOT, Trie, pack, unpack

# A phrase is its keys joined by tabs, with this mark for a slot.
SLOT_MARK = "\0"
HYPHEN = hash_string("-")
# DEPARTURE is 0 for a match in sequence, and else has the bits that `linked` names.
OFFSET, SIZE, ENTRY, GAP, DEPARTURE = range(5)


@dataclass
class Matches:
    rows: Ints
    members: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[tuple[tuple[int, ...], int, int]]:
        """Each match as its words, its entry and the number of words in its gaps."""
        return iter(unpack(self.rows, self.members))

    def __add__(self, other: "Matches") -> "Matches":
        if not len(other):
            return self
        rows = np.concatenate([self.rows, other.rows])
        rows[len(self) :, OFFSET] += len(self.members)
        return Matches(rows, np.concatenate([self.members, other.members]))

    @classmethod
    def of(cls, units: Sequence[Sequence[int]]) -> "Matches":
        """Sets of words that are no entry's."""
        return cls(*pack(units))

    @property
    def entries(self) -> Ints:
        return self.rows[:, ENTRY]

    @property
    def firsts(self) -> Ints:
        return self.members[self.rows[:, OFFSET]]

    @property
    def is_broken(self) -> Bools:
        return (self.rows[:, GAP] | self.rows[:, DEPARTURE]) > 0

    def have_any(self, words: list[int]) -> Bools:
        """Which matches have one of these words."""
        is_wanted = np.zeros(self.members.max(initial=max(words, default=0)) + 1, bool)
        is_wanted[words] = True
        totals = np.concatenate([[0], is_wanted[self.members].cumsum()])
        starts = self.rows[:, OFFSET]
        return totals[starts + self.rows[:, SIZE]] > totals[starts]  # type: ignore[no-any-return]

    def words(self, row: int) -> tuple[int, ...]:
        offset, size = self.rows[row, : SIZE + 1].tolist()
        return tuple(self.members[offset : offset + size].tolist())

    def renumbered(self, start: int) -> "Matches":
        """With `start` as word 0. The rows must be in the order of their members."""
        first, last = (
            (self.rows[[0, -1], OFFSET] + [0, self.rows[-1, SIZE]]) if len(self) else (0, 0)
        )
        rows = self.rows.copy()
        rows[:, OFFSET] -= first
        return Matches(rows, ints(self.members[first:last] - start))

    def where(self, keep: slice | np.ndarray) -> "Matches":
        """By a slice, a mask or row numbers."""
        if isinstance(keep, slice):
            return Matches(self.rows[keep], self.members)
        # This is several times as fast as indexing.
        rows = keep.nonzero()[0] if keep.dtype == bool else keep
        return Matches(self.rows.take(rows, axis=0), self.members)


def core_of(words: tuple[int, ...], minor: Set[int]) -> tuple[int, ...]:
    """The words less the optional ones, unless that leaves too few for an MWE."""
    if minor.isdisjoint(words):
        return words
    core = tuple([word for word in words if word not in minor])
    return core if len(core) > 1 else words


def to_keys(phrases: Sequence[str]) -> tuple[Hashes, Ints]:
    """All the phrases' keys in a row, and how many each has."""
    words = "\t".join(phrases).split("\t") if phrases else []
    keys = np.fromiter(map(hash_string, words), np.uint64, len(words))
    keys[keys == hash_string(SLOT_MARK)] = SLOT
    return keys, ints([phrase.count("\t") + 1 for phrase in phrases])


class Matcher:
    """With `joins`, a hyphen between two words of a phrase is optional, and a member.

    The words in `optional`, such as articles, are not needed for a match through the tree.
    """

    def __init__(
        self, keys: Hashes, lengths: Ints, joins: bool = False, optional: Collection[str] = ()
    ) -> None:
        self._hyphen = HYPHEN if joins else 0
        self._optional = np.array(list(map(hash_string, optional)), np.uint64)
        ends = np.cumsum(lengths)
        is_inner = keys == self._hyphen
        is_inner[ends - 1] = is_inner[ends - lengths] = False
        self._keys = keys[~is_inner]
        self._lengths = ints(np.diff(np.cumsum(~is_inner)[ends - 1], prepend=0))

    @cached_property
    def _trie(self) -> Trie:
        return Trie(self._keys, self._lengths, self._hyphen)

    @cached_property
    def _linked(self) -> Linked:
        return Linked(self._keys, self._lengths, self._optional, self._hyphen)

    def in_sequence(self, keys: Hashes, bounds: Ints) -> Matches:
        """In order of their first words."""
        return Matches(*self._trie.match(keys, bounds))

    def in_tree(self, keys: Hashes, heads: Ints, bounds: Ints, is_wanted: Bools) -> Matches:
        """Of the entries that `is_wanted` marks."""
        return Matches(*self._linked.match(keys, heads, bounds, is_wanted.view(np.uint8)))
