"""Every set of words that may be an MWE: the parser's, the lexicon's, and the tree's patterns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..arrays import Bools, Hashes, Ints, ints
from ..lexicon.evidence import N_COUNTS
from ..lexicon.matching import Matches
from .deriving import Proposals
from .gathering import LONGEST_RUN, find_patterns, merge, pattern_key

# How far apart two words may stand to be a pair, where there is no tree to join them.
PAIR_DISTANCES = 1, 2, 3


@dataclass
class Tree:
    """By word. Relations and tags are hashes, and a word with no head has a negative one."""

    heads: Ints
    relations: Hashes
    tags: Hashes


@dataclass
class Candidates:
    """A row for each set of words, with its best entry or -1, and that entry's counts."""

    matches: Matches
    counts: Ints
    # Its next best entry, its place in `proposals`, each or -1; and whether a pattern gives it.
    seconds: Ints
    proposed: Ints
    is_pattern: Bools
    proposals: Proposals
    # The parser's log odds, or 0 for what it did not propose.
    odds: np.ndarray

    def __len__(self) -> int:
        return len(self.matches)

    @property
    def is_independent(self) -> Bools:
        """Whether it would be a candidate even if the parser had not proposed it."""
        return (self.matches.entries >= 0) | self.is_pattern


def gather(
    matches: Matches, counts: Ints, is_users: Bools, proposals: Proposals, patterns: Matches
) -> Candidates:
    n_listed, n_proposed = len(matches), len(proposals.words)
    every = matches + Matches.of(proposals.words) + patterns
    best, seconds, places = merge(every.rows, every.members, counts, is_users)
    proposed, is_pattern = np.full(len(best), -1, np.intc), np.zeros(len(best), bool)
    proposed[places[n_listed : n_listed + n_proposed]] = np.arange(n_proposed)
    is_pattern[places[n_listed + n_proposed :]] = True
    counts = np.concatenate([counts, np.zeros((1, N_COUNTS), np.intc)])
    return Candidates(
        every.where(best),
        counts.take(best, axis=0, mode="clip"),
        np.where(seconds < 0, seconds, every.entries[seconds]),
        proposed,
        is_pattern,
        proposals,
        proposals.odds()[proposed],
    )


def words_under(word: int, heads: Sequence[Any], relations: Sequence[Any]) -> tuple[int, ...]:
    """A word, its head, and the words between them that hang from that head in the same way."""
    head = heads[word]
    first, last = min(word, head), max(word, head)
    between = range(first + 1, last if last - first <= LONGEST_RUN else 0)
    alike = [i for i in between if heads[i] == head and relations[i] == relations[word]]
    return (first, *alike, last)


def pattern_keys(patterns: Sequence[Sequence[str]]) -> Hashes:
    hashes = [[hash_string(part) if part else 0 for part in pattern] for pattern in patterns]
    return np.array(sorted(pattern_key(*own) for own in hashes), np.uint64)


def patterns_in(tree: Tree, bases: Hashes, keys: Hashes) -> Matches:
    return Matches(*find_patterns(tree.heads, tree.relations, bases, keys))


def pairs_in(bases: Hashes, bounds: Ints, keys: Hashes) -> Matches:
    """The words that have one of these keys with a word a little later in their sentence."""
    found, ends = Matches.of([]), bounds[1:].repeat(np.diff(bounds))
    for distance in PAIR_DISTANCES:
        partners = np.arange(distance, len(bases) + distance)
        relations = np.full(len(bases), hash_string(str(distance)), np.uint64)
        heads = ints(np.where(partners < ends, partners, -1))
        found += Matches(*find_patterns(heads, relations, bases, keys))
    return found
