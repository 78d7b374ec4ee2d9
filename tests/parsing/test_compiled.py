"""The compiled steps around the judge, against their plain definitions."""

import random
from collections import defaultdict

import numpy as np
import pytest
from helpers import random_tree
from spacy.strings import hash_string

from spacy_mwe.arrays import ints
from spacy_mwe.lexicon.column import Column
from spacy_mwe.lexicon.evidence import ANNOTATED, EXTERNAL, N_COUNTS
from spacy_mwe.lexicon.matching import ENTRY, Matches
from spacy_mwe.model.kernels import best_option, likeliest
from spacy_mwe.model.layers import softmax
from spacy_mwe.numbering import Numbering, mapped
from spacy_mwe.parsing.candidates import (
    Tree,
    gather,
    pairs_in,
    pattern_keys,
    patterns_in,
    words_under,
)
from spacy_mwe.parsing.deriving import Proposals
from spacy_mwe.parsing.mending import Mender


def hashes(names):
    return np.array(list(map(hash_string, names)), np.uint64)


def test_a_numbering_is_a_dict():
    rng, numbering, plain = np.random.default_rng(0), Numbering(), {}
    for size in (0, 1, 5, 300, 3000):
        keys = rng.integers(0, 2000, size).astype(np.uint64) << np.uint64(size % 50)
        new = [key for key in dict.fromkeys(keys.tolist()) if key not in plain]
        expected = [plain.setdefault(key, len(plain)) for key in keys.tolist()]
        numbers, added = numbering.add(keys)
        assert (numbers.tolist(), added, len(numbering)) == (expected, new, len(plain))
        assert mapped(str, keys) == list(map(str, keys.tolist()))


@pytest.mark.parametrize("cells", [[], [""], ["a", "", "żółw\ud800", "b\tc"]])
def test_a_column_gives_its_cells_back(cells):
    column = Column.of(cells)
    assert list(column) == [column[row] for row in range(len(column))] == cells
    with pytest.raises(IndexError):
        column[len(cells)]


def test_patterns_are_the_words_under_their_arcs():
    rng = random.Random(0)
    keys = pattern_keys([["a", "", ""], ["b", "x", ""], ["c", "", "y"]])
    for n in range(1, 40):
        heads = random_tree(rng, n)
        deps, lemmas = rng.choices("abc", k=n), rng.choices("xy", k=n)
        expected = [
            words_under(word, heads, deps)
            for word, (head, dep) in enumerate(zip(heads, deps, strict=True))
            if head >= 0 and {"a": True, "b": lemmas[head] == "x", "c": lemmas[word] == "y"}[dep]
        ]
        found = patterns_in(Tree(ints(heads), hashes(deps), hashes(deps)), hashes(lemmas), keys)
        assert [words for words, _, _ in found] == expected


def test_pairs_stay_in_their_sentence():
    keys = pattern_keys([["1", "x", ""], ["2", "", "x"]])
    found = pairs_in(hashes("axabxxab"), ints([0, 5, 8]), keys)
    assert sorted(words for words, _, _ in found) == [(0, 1), (1, 3), (3, 4), (5, 7)]


def test_a_candidate_has_the_users_entry_and_then_the_commonest():
    rng = random.Random(0)
    for n in range(30):
        units = [tuple(sorted(rng.sample(range(4), 2))) for _ in range(n)]
        matches, counts = Matches.of(units), np.zeros((n, N_COUNTS), np.intc)
        matches.rows[:, ENTRY], counts[:, EXTERNAL] = range(n), 1
        counts[:, ANNOTATED] = rng.choices(range(3), k=n)
        is_users = np.array([rng.random() < 0.2 for _ in units], bool)
        ranked = defaultdict(list, {(1, 2): [], (5, 6): []})
        for row in sorted(range(n), key=lambda row: (not is_users[row], -counts[row, ANNOTATED])):
            ranked[units[row]].append(row)
        proposals = Proposals([(1, 2)], [-0.1], ["A"], [False])
        found = gather(matches, counts, is_users, proposals, Matches.of([(5, 6)]))
        assert sorted(words for words, _, _ in found.matches) == sorted(ranked)
        for at, (words, entry, _) in enumerate(found.matches):
            best, *others = ranked[words] or [-1]
            second = next((row for row in others if not is_users[row]), -1)
            assert (entry, found.seconds[at]) == (best, second)
            assert (found.odds[at] > 0, found.is_pattern[at]) == (words == (1, 2), words == (5, 6))


def test_a_mended_tree_keeps_the_grammar():
    rng, generator = random.Random(0), np.random.default_rng(0)
    # Relation 0 takes no dependents, 1 comes once to a head, and 2 goes only with the first tag.
    fits, takes, clash = np.ones((6, 2), bool), np.ones((6, 6), bool), np.zeros((6, 6), bool)
    takes[0], clash[1, 1], fits[2, 1] = False, True, False
    for n in [*range(1, 8)] * 20:
        heads, scores = ints(random_tree(rng, n)), generator.normal(size=(n, 4)).astype("f")
        rows, pos = ints(np.where(heads < 0, -1, range(n))), ints(rng.choices([0, 1], k=n))
        deps = ints(np.where(heads < 0, 4, scores.argmax(axis=1)))
        Mender(fits, takes, clash, 4).mend(heads, deps, scores, rows, pos, scores[:, :2])
        below = heads >= 0
        assert fits[deps, pos].all()
        assert takes[deps[heads[below]], deps[below]].all()
        assert np.bincount(heads[deps == 1]).max(initial=0) <= 1


def test_choices_among_scores():
    rng = np.random.default_rng(0)
    X, weights, bias = (rng.normal(size=shape).astype("f") for shape in ((200, 5), (5, 5), 5))
    is_weak, shares = np.array([1, 0, 0, 1, 0], bool), softmax(X)
    expected = np.where(is_weak & (shares < 0.5), 0, shares).argmax(axis=1)
    assert likeliest(X, is_weak).tolist() == expected.tolist()
    options = ints(np.tile([3, 0, 4, -1], (len(X), 1)))
    expected = (X @ weights.T + bias)[:, [3, 0, 4]].argmax(axis=1)
    assert best_option(X, weights, bias, options).tolist() == expected.tolist()
