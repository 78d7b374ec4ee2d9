"""From scored candidates to a forest of MWEs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..analysis import MWE, UNCATEGORISED, WEAK
from ..arrays import Hashes, ints
from ..lexicon.entries import CORPUS, USER, Entry
from ..lexicon.matching import Matches
from ..lexicon.store import Lexicon
from .candidates import Tree

_CONJUNCT = hash_string("conj")


class Contender(NamedTuple):
    mwe: MWE
    is_forced: bool
    is_proposed: bool
    # Its words less the optional ones. Two with the same are one MWE, found twice.
    core: tuple[int, ...]
    # Whether its entry has a slot, and whether that is a phrasal verb.
    has_slot: bool
    is_phrasal: bool


def choose(
    contenders: list[Contender], threshold: float, nestings: Mapping[str, Sequence[str]], tree: Tree
) -> list[MWE]:
    """Of rivals, the forced wins, and else the one that is expected to get most words right."""

    def merit(contender: Contender) -> tuple[bool, float]:
        mwe = contender.mwe
        return contender.is_forced, ((mwe.score or 0) - threshold + 0.01) * len(mwe.positions)

    def can_join(new: Contender, old: Contender) -> bool:
        own, other = set(new.mwe.positions), set(old.mwe.positions)
        if new.is_forced and old.is_forced:
            return _are_conjuncts(own - other, other - own, tree)
        if new.core == old.core:
            return False
        if new.is_proposed and old.is_proposed:
            return True
        if own < other or other < own:
            inner, outer = sorted((new, old), key=lambda contender: len(contender.mwe.positions))
            # A user's label is one that no corpus shows.
            return inner.is_forced or inner.mwe.label in nestings.get(outer.mwe.label, ())
        return _are_conjuncts(own - other, other - own, tree)

    chosen: list[MWE] = []
    at_word: dict[int, list[Contender]] = defaultdict(list)
    for new in sorted(contenders, key=merit, reverse=True):
        shared = at_word.keys() & new.mwe.positions
        if not shared or all(can_join(new, old) for word in shared for old in at_word[word]):
            chosen.append(new.mwe)
            for word in new.mwe.positions:
                at_word[word].append(new)
    return chosen


def pool_with_entries(
    chances: np.ndarray, matches: Matches, minor: Set[int], threshold: float
) -> None:
    """Where the parser or a pattern has an entry's words but for an article, the entry has it."""
    has_entry = matches.entries >= 0
    if not len(loose := (~has_entry & (chances >= threshold)).nonzero()[0]):
        return

    def cores(rows: np.ndarray) -> list[tuple[int, ...]]:
        return [tuple([w for w in words if w not in minor]) for words, _, _ in matches.where(rows)]

    own_cores = cores(loose)
    listed = (has_entry & matches.have_any([core[0] for core in own_cores if core])).nonzero()[0]
    listed = listed[chances[listed].argsort(kind="stable")]
    best = dict(zip(cores(listed), listed.tolist(), strict=True))
    for row, core in zip(loose.tolist(), own_cores, strict=True):
        if (own := best.get(core)) is not None:
            chances[own], chances[row] = max(chances[own], chances[row]), -1


def _are_conjuncts(some: set[int], others: set[int], tree: Tree) -> bool:
    """As the nouns are in "took a walk and a bath", which is why the two share their verb."""
    return any(
        tree.relations[word] == _CONJUNCT and tree.heads[word] in partners
        for words, partners in ((some, others), (others, some))
        for word in words
    )


def is_blocked(words: tuple[int, ...], keys: Hashes, lexicon: Lexicon) -> bool:
    """With its gaps closed, since the parser bridges some that no matcher does."""
    matches = lexicon.in_sequence(np.ascontiguousarray(keys[list(words)]), ints([0, len(words)]))
    blocked = matches.where(lexicon.has_mode(matches, "block"))
    return any(len(own) == len(words) for own, _, _ in blocked)


def with_entry(mwe: MWE, entry: Entry, second: Entry | None = None) -> MWE:
    """What the entry says of it. Where the user's says nothing, the dictionary's is heard."""
    if _is_other_use(mwe, entry):
        is_listed = second is not None and second.source != CORPUS and entry.kind == "phrasal_verb"
        entry = (second if second and is_listed else entry)._replace(kind="")
    known = second if second and entry.source == USER else entry
    label = entry.source == USER and entry.label
    return MWE(
        mwe.positions,
        label or mwe.label or UNCATEGORISED,
        mwe.fixed,
        mwe.score,
        canonical=entry.canonical or (entry.text if entry.source != CORPUS else ""),
        kind=entry.kind or ("" if label else known.kind),
        gloss=entry.gloss or known.gloss,
        entry=entry.identity,
    )


def _is_other_use(mwe: MWE, entry: Entry) -> bool:
    """Whether a loose entry's words were judged to be something else, as "going to" can be."""
    if entry.source == USER or entry.kind not in ("phrasal_verb", "collocation"):
        return False
    families = {mwe.label.partition(".")[0], entry.label.partition(".")[0]}
    return len(families - {"", WEAK, UNCATEGORISED}) > 1
