"""Every set of words that may be an MWE: the parser's, the lexicon's, and the tree's patterns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..arrays import Bools, Hashes, Ints, ints
from ..lexicon.evidence import ANNOTATED, EXACT, EXTERNAL, N_COUNTS
from ..lexicon.matching import DEPARTURE, OFFSET, Matches
from .deriving import Proposal

# The words that a pattern's arc may pass over and take in, as in a name of many words.
_LONGEST_RUN = 6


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
    proposals: list[Proposal]

    def __len__(self) -> int:
        return len(self.matches)

    @property
    def is_independent(self) -> Bools:
        """Whether it would be a candidate even if the parser had not proposed it."""
        return (self.matches.entries >= 0) | self.is_pattern

    @property
    def odds(self) -> np.ndarray:
        """The parser's log odds, or 0 for what it did not propose."""
        return np.array([*(proposal.odds for proposal in self.proposals), 0])[self.proposed]


def gather(
    matches: Matches,
    counts: Ints,
    is_users: Bools,
    proposals: list[Proposal],
    patterns: Matches,
) -> Candidates:
    n_matches = len(matches)
    every = matches + Matches.of([proposal.words for proposal in proposals]) + patterns
    counts = np.vstack([counts, np.zeros((len(every) - n_matches, N_COUNTS), np.intc)])
    # The best entry is the user's, then a whole one in sequence, then a dictionary's.
    is_listed, is_whole = counts[:, EXTERNAL] > 0, counts[:, : EXACT + 1].any(axis=1)
    merit = 4 * (is_whole & (every.rows[:, DEPARTURE] == 0)) + 2 * is_listed + is_whole
    merit[:n_matches] += 1 + 8 * is_users + 8 * (is_users & (matches.rows[:, DEPARTURE] == 0))
    signatures = every.signatures()
    order = np.lexsort((-counts[:, ANNOTATED], -merit, signatures))
    is_best = np.diff(signatures[order], prepend=~signatures[order[:1]]) != 0
    rows = np.empty(len(order), np.intc)
    rows[order] = np.cumsum(is_best) - 1
    best = np.flatnonzero(is_best)
    proposed, is_pattern = np.full(len(best), -1, np.intc), np.zeros(len(best), bool)
    proposed[rows[n_matches : n_matches + len(proposals)]] = np.arange(len(proposals))
    is_pattern[rows[n_matches + len(proposals) :]] = True
    # A user's entry may have matched in several ways, and the next best is none of those.
    n_users = np.bincount(rows[:n_matches][is_users], minlength=len(best))
    seconds = np.append(np.where(is_best, -1, every.entries[order]), -1)[best + n_users.clip(1)]
    chosen = every.where(order[best])
    # In the order of the text, so that nothing depends on a word's place in the batch.
    at = np.lexsort((chosen.rows[:, OFFSET], chosen.firsts))
    return Candidates(
        chosen.where(at),
        counts[order[best[at]]],
        ints(seconds[at]),
        proposed[at],
        is_pattern[at],
        proposals,
    )


def words_under(word: int, heads: Sequence[Any], relations: Sequence[Any]) -> tuple[int, ...]:
    """A word, its head, and the words between them that hang from that head in the same way."""
    head = heads[word]
    first, last = min(word, head), max(word, head)
    between = range(first + 1, last if last - first <= _LONGEST_RUN else 0)
    alike = [i for i in between if heads[i] == head and relations[i] == relations[word]]
    return (first, *alike, last)


def pattern_keys(patterns: Sequence[Sequence[str]]) -> Hashes:
    hashes = [[hash_string(part) if part else 0 for part in pattern] for pattern in patterns]
    return np.sort(_key(*np.array(hashes, np.uint64).reshape(-1, 3).T))


def _key(relations: Hashes, above: Any, below: Any) -> Hashes:
    return relations + above * np.uint64(3) + below * np.uint64(5)  # type: ignore[no-any-return]


def patterns_in(tree: Tree, bases: Hashes, keys: Hashes) -> Matches:
    """What `words_under` gives for each word whose arc has one of these keys."""
    if not len(keys):
        return Matches.of([])
    none, above = np.uint64(0), bases[np.maximum(tree.heads, 0)]
    own = np.stack(
        [_key(tree.relations, *pair) for pair in ((none, none), (above, none), (none, bases))]
    )
    is_match = (keys[np.minimum(keys.searchsorted(own), len(keys) - 1)] == own).any(axis=0)
    words = np.flatnonzero(is_match & (tree.heads >= 0))[:, None]
    heads = tree.heads[words]
    firsts, lasts = np.minimum(words, heads), np.maximum(words, heads)
    between = np.minimum(firsts + np.arange(1, _LONGEST_RUN), lasts)
    is_alike = (tree.heads[between] == heads) & (tree.relations[between] == tree.relations[words])
    is_alike &= (between < lasts) & (lasts - firsts <= _LONGEST_RUN)
    is_member = np.hstack([words >= 0, is_alike, words >= 0])
    return Matches.packed(np.hstack([firsts, between, lasts])[is_member], is_member.sum(axis=1))
