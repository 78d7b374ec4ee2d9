"""A list of phrases, and its matches in text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..arrays import Hashes, Ints, ints
from .trie import SLOT, Trie

# A phrase is its keys joined by tabs, with this mark for a slot.
SLOT_MARK = "\0"
OFFSET, SIZE, ENTRY, GAP = range(4)


@dataclass
class Matches:
    rows: Ints
    members: Ints

    def __iter__(self) -> Iterator[tuple[tuple[int, ...], int, int]]:
        """Each match as its words, its entry and the width of its gap."""
        members = self.members.tolist()
        for offset, size, entry, gap in self.rows.tolist():
            yield tuple(members[offset : offset + size]), entry, gap

    def where(self, keep: np.ndarray) -> "Matches":
        return Matches(self.rows[keep], self.members)


class Phrases:
    def __init__(self, phrases: Sequence[str] = ()) -> None:
        self.phrases = phrases

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrases, (self.phrases,)

    def __len__(self) -> int:
        return len(self.phrases)

    @cached_property
    def _trie(self) -> Trie:
        words = "\t".join(self.phrases).split("\t") if self.phrases else []
        keys = [SLOT if word == SLOT_MARK else hash_string(word) for word in words]
        return Trie(np.array(keys, np.uint64), ints([p.count("\t") + 1 for p in self.phrases]))

    def match(self, keys: Hashes, bounds: Ints) -> Matches:
        return Matches(*self._trie.match(keys, bounds))
