"""Find the candidates of a derivation, and put them to the judge."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]
from thinc.api import Model

from ..arrays import Bools, Floats, Hashes, Ints, ints
from ..lexicon.evidence import ANNOTATED, EXTERNAL, MATCHED, are_worth_judging
from ..lexicon.matching import Matches
from ..lexicon.store import BASE, CAPITALS, IDENTITY, USERS_TRAITS
from ..model import standing, uses
from ..model.judge import Cases
from ..model.layers import param
from ..token_arrays import Batch
from .candidates import Candidates, Tree, gather, pairs_in, patterns_in
from .deriving import Proposals
from .learned import Knowledge
from .word_facts import WordFacts

# In training, how often the parser's opinion is hidden, how often the entry's identity, and how
# often an entry that is mostly right passes for the user's.
_HIDE_PARSER, _HIDE_IDENTITY, _AS_USERS = 0.3, 0.15, 0.1
# A listed entry that was met n times passes for untried with the chance rarity / (rarity + n).
_RARITY = 6


@lru_cache(maxsize=16)
def _hashes(names: tuple[str, ...]) -> Hashes:
    return np.array(list(map(hash_string, names)), np.uint64)


def tree_of(
    heads: Ints | None, deps: Ints, names: list[str], pos: Ints | None, batch: Batch | None
) -> Tree:
    """The derived tree, or else the one that `batch` came with, if the model may read that."""
    tags = np.zeros(len(deps), np.uint64) if pos is None else pos.astype(np.uint64)
    if heads is not None:
        return Tree(heads, _hashes(tuple(names))[deps] * (heads >= 0), tags)
    if batch is not None:
        own = batch.given.deps[batch.words].tolist()
        relations = np.array([hash_string(batch.strings[dep]) for dep in own], np.uint64)
        return Tree(
            batch.given_heads(), relations, np.where(tags, tags, batch.given.pos[batch.words])
        )
    return Tree(ints(-1 - np.arange(len(deps))), np.zeros(len(deps), np.uint64), tags)


def find_candidates(
    knowledge: Knowledge,
    facts: WordFacts,
    tree: Tree,
    bounds: Ints,
    matches: Matches,
    proposals: Proposals,
    counts_of: Callable[[Matches], Ints],
    admit: Callable[[Matches], Matches] = lambda matches: matches,
) -> Candidates:
    """`matches` are those in sequence, and `admit` has the last word on the user's."""
    lexicon, patterns = knowledge.lexicon, Matches.of([])
    if not knowledge.leans and (knowledge.has_judge or lexicon.users) and (tree.heads >= 0).any():
        matches += lexicon.in_tree(facts.keys, tree.heads, bounds)
        patterns = patterns_in(tree, facts.types[:, BASE], knowledge.patterns)
    if len(knowledge.pairs) and knowledge.has_judge:
        patterns += pairs_in(facts.types[:, BASE], bounds, knowledge.pairs)
    matches = admit(matches)
    counts, is_users = counts_of(matches), lexicon.modes[matches.entries] >= 0
    is_worth = are_worth_judging(counts, matches.is_broken, lexicon.max_gaps[matches.entries])
    kept = (is_worth | is_users).nonzero()[0]
    return gather(matches.where(kept), counts.take(kept, 0), is_users[kept], proposals, patterns)


def make_cases(
    judge: Model,
    knowledge: Knowledge,
    candidates: Candidates,
    facts: WordFacts,
    tree: Tree,
    bounds: Ints,
    X: Floats,
    is_train: bool = False,
) -> Cases:
    matches, counts = candidates.matches, candidates.counts
    traits, is_untold = knowledge.lexicon.traits(matches.entries), np.zeros(len(matches), bool)
    if is_train:
        counts = counts.copy()
        is_untold = _disguise(counts, traits)
    facts_of_each, identities, strengths, labels = standing.describe(
        matches.rows,
        counts,
        traits,
        candidates.is_pattern,
        candidates.proposed,
        candidates.odds,
        np.array(list(map(hash_string, candidates.proposals.labels)), np.uint64),
        is_untold,
        _hashes(tuple(knowledge.labels.categories)),
    )
    types = facts.types
    tags = tree.tags
    if knowledge.grammar.ending:
        tags = np.where(tags, tags, facts.endings(knowledge.grammar.ending))
    words = np.array([types[:, 0], types[:, BASE], types[:, CAPITALS], tags, tree.relations])
    features = uses.describe(
        matches.rows,
        matches.members,
        facts_of_each,
        identities,
        strengths,
        words.T.copy(),
        tree.heads,
        bounds,
        len(param(judge, "deep")),
        len(param(judge, "wide")),
    )
    return Cases(X, *features, labels)


def _disguise(counts: Ints, traits: Hashes) -> Bools:
    """Make some training candidates look as new text's will.

    Returns those of which the parser's opinion is to be hidden.
    """
    chance = np.random.random((4, len(counts)))
    as_users = (chance[3] < _AS_USERS) & (2 * counts[:, ANNOTATED] > counts[:, MATCHED])
    traits[chance[1] < _HIDE_IDENTITY, IDENTITY] = 0
    n_met = counts[:, MATCHED] + counts[:, MATCHED + 1]
    counts[(chance[2] * (_RARITY + n_met) < _RARITY) & (counts[:, EXTERNAL] > 0), MATCHED:] = 0
    counts[as_users], traits[as_users] = 0, USERS_TRAITS
    return chance[0] < _HIDE_PARSER  # type: ignore[no-any-return]
