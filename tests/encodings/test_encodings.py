import random
import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import random_sentence, random_tree

from spacy_mwe.analysis import MWE, ROOT, Analysis, depths, disjoint
from spacy_mwe.encodings import ENCODINGS, iob


def holdable(name, sentence):
    """The MWEs that the scheme is meant to hold, by a test that does not use it."""
    units = disjoint(sentence.mwes)
    if name == "morph":
        return [mwe for mwe in units if mwe.fixed]
    if name == "labels":
        return [m for m in units if sum(sentence.heads[i] not in m[0] for i in m[0]) == 1]
    if name == "iob":
        return [
            m for m in units if not (m.gappy and any(o[0][0] < m[0][0] < o[0][-1] for o in units))
        ]
    return units


@pytest.mark.parametrize("name", ENCODINGS)
def test_round_trip(name):
    rng, scheme, n_mwes = random.Random(0), ENCODINGS[name], 0
    for _ in range(400):
        gold = random_sentence(rng)
        gold.mwes = holdable(name, gold)
        encoded = scheme.encode(gold)
        assert encoded.mwes is None
        depths(encoded.heads)
        decoded = scheme.decode(encoded)
        assert [mwe[:2] for mwe in decoded.mwes] == [mwe[:2] for mwe in gold.mwes]
        if scheme.keeps_syntax:
            assert (decoded.heads, decoded.deps) == (gold.heads, gold.deps)
        n_mwes += len(gold.mwes)
    assert n_mwes > 50


@pytest.mark.parametrize("name", ENCODINGS)
def test_any_prediction_decodes(name):
    rng = random.Random(1)
    labels = ["lex", "mwe", "mwe:N", "obj+V", "case+V+", "+", "morph", "morph:ADP", "root"]
    for _ in range(400):
        n = rng.randint(1, 10)
        tags = rng.choices(["B-N", "I", "O", "b-V", "i", "o", "", "?"], k=n)
        noise = Analysis(
            ["w"] * n, heads=random_tree(rng, n), deps=rng.choices(labels, k=n), tags=tags
        )
        decoded = ENCODINGS[name].decode(noise)
        assert disjoint(decoded.mwes) == sorted(decoded.mwes)
        assert all(len(mwe.positions) > 1 and mwe.label for mwe in decoded.mwes)
        if ENCODINGS[name].keeps_syntax:
            depths(decoded.heads)
            assert decoded.heads.count(ROOT) == 1


@pytest.mark.parametrize(
    ("name", "heads"),
    [
        ("flat-flat", [ROOT, 0, 0, 2, 1, 1, 0]),
        ("flat-chained", [ROOT, 0, 1, 2, 1, 1, 2]),
        ("chained-flat", [ROOT, 0, 0, 2, 1, 4, 0]),
        ("chained-chained", [ROOT, 0, 1, 2, 1, 4, 2]),
    ],
)
def test_the_four_trees(name, heads):
    gold = Analysis(list("abcdefg"), mwes=[MWE((1, 4, 5), "V"), MWE((2, 3), "N")])
    assert ENCODINGS[name].encode(gold).heads == heads
    tags = ENCODINGS["iob"].encode(gold).tags
    assert tags == ["O", "B-V", "b-N", "i", "I", "I", "O"]


def test_the_best_tags_are_the_best_of_all_well_formed_ones():
    rng, names = np.random.default_rng(0), ["O", "B-N", "I", "o", "b-N", "i"]
    well_formed = re.compile("(O|B(o|bi+|I)*I)+")
    for n in [1, 2, 3, 4, 5] * 6:
        scores = rng.normal(size=(n, len(names)))
        best = max(
            (sum(scores[range(n), path]), [names[i] for i in path])
            for path in product(range(len(names)), repeat=n)
            if well_formed.fullmatch("".join(names[i][0] for i in path))
        )
        assert iob.best_tags(scores, names) == best[1]


def test_categories_begin_an_mwe_together():
    shares = np.array([[0.4, 0.25, 0.3, 0.05], [0.49, 0.01, 0.01, 0.49]])
    assert iob.best_tags(np.log(shares), ["O", "B-N", "B-V", "I"]) == ["B-V", "I"]
    assert iob.best_tags(np.zeros((3, 1)), ["O"]) == ["O"] * 3


def test_morph_arcs_run_from_the_last_word():
    gold = Analysis(
        ["chante", "bien", "que", "malade"],
        heads=[ROOT, 3, 1, 0],
        deps=["root", "mark", "fixed", "advcl"],
        mwes=[MWE((1, 2), "SCONJ")],
    )
    encoded = ENCODINGS["morph"].encode(gold)
    assert (encoded.heads, encoded.deps[1:3]) == ([ROOT, 2, 3, 0], ["morph:SCONJ", "mark"])


@pytest.mark.parametrize("name", ENCODINGS)
def test_a_sentence_without_an_mwe_layer_teaches_nothing(name):
    encoded = ENCODINGS[name].encode(replace(random_sentence(random.Random(0)), mwes=None))
    assert not (encoded.has_tree if ENCODINGS[name].has_arcs else any(encoded.tags))
