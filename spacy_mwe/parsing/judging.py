"""Find the candidates of a derivation, and put them to the judge."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]
from thinc.api import Model

from ..arrays import Bools, Floats, Hashes, Ints, ints
from ..lexicon.entries import USER
from ..lexicon.evidence import EXTERNAL, MATCHED, evidence_codes, is_hopeless, tallies
from ..lexicon.matching import Matches
from ..lexicon.store import BASE, CAPITALS, IDENTITY, KIND, LABEL, SOURCE
from ..model import uses
from ..model.judge import Cases
from ..model.layers import param
from ..token_arrays import Batch
from .candidates import Candidates, Tree, gather, patterns_in
from .deriving import Proposal
from .learned import Knowledge
from .word_facts import WordFacts

_ODDS_BINS = (-3, -2, -1, 0, 1, 2, 3, 5)
_UNPROPOSED, _UNTOLD = len(_ODDS_BINS) + 1, len(_ODDS_BINS) + 2
# In training, how often the parser's opinion is hidden, how often the entry's identity, and how
# often an entry that is mostly right passes for the user's.
_HIDE_PARSER, _HIDE_IDENTITY, _AS_USERS = 0.3, 0.15, 0.1
# A listed entry that was met n times passes for untried with the chance rarity / (rarity + n).
_RARITY = 6


@lru_cache(maxsize=16)
def _hashes(names: tuple[str, ...]) -> Hashes:
    return np.array(list(map(hash_string, names)), np.uint64)


def tree_of(
    heads: Ints | None, deps: Ints, names: list[str], pos: Ints | None, given: Batch | None
) -> Tree:
    """The derived tree, or else the one that the words came with, if the model may read that."""
    tags = np.zeros(len(deps), np.uint64) if pos is None else pos.astype(np.uint64)
    if heads is not None:
        return Tree(heads, _hashes(tuple(names))[deps] * (heads >= 0), tags)
    if given is not None:
        own = given.deps[given.words].tolist()
        relations = np.array([hash_string(given.strings[dep]) for dep in own], np.uint64)
        return Tree(given.given_heads(), relations, np.where(tags, tags, given.pos[given.words]))
    return Tree(ints(-1 - np.arange(len(deps))), np.zeros(len(deps), np.uint64), tags)


def find_candidates(
    knowledge: Knowledge,
    facts: WordFacts,
    tree: Tree,
    bounds: Ints,
    matches: Matches,
    proposals: list[Proposal],
    counts_of: Callable[[Matches], Ints],
    admit: Callable[[Matches], Matches] = lambda matches: matches,
) -> Candidates:
    """`matches` are those in sequence, and `admit` has the last word on the user's."""
    lexicon, patterns = knowledge.lexicon, Matches.of([])
    if not knowledge.leans and (knowledge.has_judge or lexicon.users) and (tree.heads >= 0).any():
        matches += lexicon.in_tree(facts.keys, tree.heads, bounds)
        patterns = patterns_in(tree, facts.types[:, BASE], knowledge.patterns)
    matches = admit(matches)
    counts, is_users = counts_of(matches), lexicon.modes[matches.entries] >= 0
    is_live = counts[:, :MATCHED].any(axis=1)
    is_live &= ~is_hopeless(counts, matches.is_broken, lexicon.max_gaps[matches.entries])
    kept = is_live | is_users
    return gather(matches.where(kept), counts[kept], is_users[kept], proposals, patterns)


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
    lexicon, matches = knowledge.lexicon, candidates.matches
    counts, is_broken, has_entry = candidates.counts.copy(), matches.is_broken, matches.entries >= 0
    traits = np.zeros((len(matches), SOURCE + 1), np.uint64)
    traits[has_entry] = lexicon.traits(matches.entries[has_entry])
    is_users = traits[:, SOURCE] == hash_string(USER)
    is_proposed = candidates.proposed >= 0
    opinions = np.where(is_proposed, np.digitize(candidates.odds, _ODDS_BINS), _UNPROPOSED)
    if is_train:
        is_users = _disguise(counts, traits, opinions)
    counts[is_users], traits[is_users] = 0, (0, 0, 0, hash_string(USER))
    # What the judge was never taught of an entry would only be another's, in the hashed tables.
    traits[counts[:, MATCHED] + counts[:, MATCHED + 1] < 2, IDENTITY] = 0

    codes = evidence_codes(counts, is_broken)
    (matched, annotated), (_, otherwise) = tallies(counts, is_broken), tallies(counts, ~is_broken)
    rate = np.where(matched > 0, 1 + 6 * annotated // np.maximum(matched, 1), 0)
    categories = _hashes(tuple(knowledge.labels.categories))
    proposed_labels = np.array([0, *(hash_string(p.label) for p in candidates.proposals)], "u8")
    columns = [
        1 + opinions + 16 * has_entry + 32 * candidates.is_pattern,
        1 + proposed_labels[candidates.proposed + 1] * (opinions < _UNPROPOSED),
        1 + codes + 128 * candidates.is_pattern,
        1 + rate + 8 * _magnitude(matched),
        1 + is_broken + 2 * _magnitude(otherwise),
        traits[:, LABEL],
        traits[:, KIND] + (is_broken & has_entry),
        traits[:, SOURCE] + (matched > 0),
    ]
    is_likely = (opinions < _UNPROPOSED) & (candidates.odds > 0)
    standing = np.where(matched > 0, rate // 3 + (annotated > 0), 2 * has_entry)
    strengths = ints(4 * is_likely + np.where(is_broken, standing // 2, standing))
    types = facts.types
    words = np.stack(
        [types[:, 0], types[:, BASE], types[:, CAPITALS], tree.tags, tree.relations], 1
    )
    features = uses.describe(
        matches.rows,
        matches.members,
        np.stack([column.astype(np.uint64) for column in columns], axis=1),
        np.ascontiguousarray(traits[:, IDENTITY]),
        strengths,
        words,
        tree.heads,
        bounds,
        len(param(judge, "deep")),
        len(param(judge, "wide")),
    )
    is_own = traits[:, LABEL, None] == categories
    return Cases(X, *features, ints(is_own @ np.arange(1, len(categories) + 1) - 1))


def _magnitude(counts: Ints) -> np.ndarray:
    return np.digitize(counts, (1, 2, 3, 6, 15, 50))


def _disguise(counts: Ints, traits: Hashes, opinions: np.ndarray) -> Bools:
    """Make some training candidates look as new text's will. Returns those that pass for users'."""
    chance = np.random.random((4, len(counts)))
    matched, annotated = tallies(counts, np.zeros(len(counts), bool))
    opinions[chance[0] < _HIDE_PARSER] = _UNTOLD
    traits[chance[1] < _HIDE_IDENTITY, IDENTITY] = 0
    n_met = matched + counts[:, MATCHED + 1]
    counts[(chance[2] * (_RARITY + n_met) < _RARITY) & (counts[:, EXTERNAL] > 0), MATCHED:] = 0
    return (chance[3] < _AS_USERS) & (2 * annotated > matched)  # type: ignore[no-any-return]
