"""A list of phrases, and its matches: in sequence, and through a tree."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..arrays import Bools, Hashes, Ints, ints
from .linked import Linked
from .trie import SLOT, Trie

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
        members = self.members.tolist()
        for offset, size, entry, gap, _ in self.rows.tolist():
            yield tuple(members[offset : offset + size]), entry, gap

    def __add__(self, other: "Matches") -> "Matches":
        rows = np.concatenate([self.rows, other.rows])
        rows[len(self) :, OFFSET] += len(self.members)
        return Matches(rows, np.concatenate([self.members, other.members]))

    @classmethod
    def of(cls, units: Sequence[Sequence[int]]) -> "Matches":
        """Sets of words that are no entry's."""
        return cls.packed(ints(list(chain.from_iterable(units))), ints(list(map(len, units))))

    @classmethod
    def packed(cls, members: np.ndarray, sizes: np.ndarray) -> "Matches":
        """The same, from all their words in a row."""
        rows, ends = np.zeros((len(sizes), DEPARTURE + 1), np.intc), sizes.cumsum()
        rows[:, OFFSET], rows[:, SIZE], rows[:, ENTRY] = ends - sizes, sizes, -1
        rows[:, GAP] = members[ends - 1] - members[ends - sizes] + 1 - sizes
        return cls(rows, ints(members))

    @property
    def entries(self) -> Ints:
        return self.rows[:, ENTRY]

    @property
    def firsts(self) -> Ints:
        return self.members[self.rows[:, OFFSET]]

    @property
    def is_broken(self) -> Bools:
        return (self.rows[:, GAP] | self.rows[:, DEPARTURE]) > 0

    def signatures(self, is_ignored: Bools | None = None) -> Hashes:
        """A number for each match's set of words, less any words that are to be ignored."""
        mixed = (self.members.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        if is_ignored is not None:
            mixed[is_ignored[self.members]] = 0
        mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
        totals = np.append(np.uint64(0), np.cumsum(mixed ^ mixed >> np.uint64(32)))
        return totals[self.rows[:, OFFSET] + self.rows[:, SIZE]] - totals[self.rows[:, OFFSET]]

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

    def where(self, keep: Any) -> "Matches":
        return Matches(self.rows[keep], self.members)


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
