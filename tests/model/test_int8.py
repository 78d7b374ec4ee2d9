import numpy as np
import pytest
import spacy
from helpers import SAMPLE, fit, sample_examples, summary

import spacy_mwe
from spacy_mwe.model import int8
from spacy_mwe.words import TypeCache

TEXTS = [doc.text for doc in spacy_mwe.read(SAMPLE / "train.cupt")]


@pytest.mark.parametrize("path", int8.PATHS)
def test_each_path_is_near_float32_and_equals_the_portable_one(path):
    rng = np.random.default_rng(0)
    for n, n_in, n_out in [(0, 5, 3), (1, 1, 1), (9, 288, 192), *rng.integers(1, 100, (30, 3))]:
        X, W = (rng.normal(size=shape).astype("f") for shape in ((n, n_in), (n_in, n_out)))
        Y = int8.Matrix(W, path)(X)
        np.testing.assert_allclose(Y, X @ W, atol=0.09 * n_in**0.5)
        np.testing.assert_array_equal(Y, int8.Matrix(W, "portable")(X))
        np.testing.assert_array_equal(Y[n // 2 :], int8.Matrix(W, path)(X[n // 2 :]))


@pytest.mark.parametrize("path", int8.PATHS)
def test_extremes_do_not_overflow(path):
    X, W = np.array([[1] * 4000, [-1] * 4000, [0] * 4000], "f"), np.ones((4000, 2), "f") * [1, -1]
    np.testing.assert_allclose(int8.Matrix(W, path)(X), X @ W, rtol=1e-5)


def test_an_unknown_instruction_set_is_named(monkeypatch):
    monkeypatch.setenv("SPACY_MWE_INSTRUCTIONS", "portable")
    assert int8.default_path() == "portable"
    monkeypatch.setenv("SPACY_MWE_INSTRUCTIONS", "neon")
    with pytest.raises(ValueError, match="'neon'; use one of portable"):
        int8.default_path()


def test_int8_changes_few_analyses_and_can_be_turned_off(english):
    quick, exact = (
        list(map(summary, nlp.pipe(TEXTS))) for nlp in (english, spacy_mwe.load(int8=False))
    )
    assert quick != exact
    assert np.mean([a[0] == b[0] for a, b in zip(quick, exact, strict=True)]) > 0.9


def test_batches_neighbours_and_caches_change_nothing(english):
    together = list(map(summary, english.pipe(TEXTS)))
    fresh = spacy_mwe.load()
    assert [summary(fresh(text)) for text in reversed(TEXTS)][::-1] == together
    knowledge = fresh.get_pipe("mwe_parser").ensure_trained()
    knowledge.lexicon._types, knowledge.tagger._options = (TypeCache(capacity=9) for _ in "ab")
    assert list(map(summary, fresh.pipe(TEXTS, batch_size=7))) == together


def test_no_cache_outlives_the_weights(model):
    nlp = spacy.load(model)
    before = list(map(summary, nlp.pipe(TEXTS)))
    fit(nlp, sample_examples(nlp), steps=2)
    fresh = spacy.load(model).from_bytes(nlp.to_bytes())
    assert before != list(map(summary, nlp.pipe(TEXTS))) == list(map(summary, fresh.pipe(TEXTS)))


def test_a_failure_leaves_no_empty_row_in_a_cache():
    strings, cache = spacy.strings.StringStore(), TypeCache()
    keys = np.array([strings.add(word) for word in ("a", "bb")], np.uint64)

    def interrupted(words):
        if words:
            raise KeyboardInterrupt
        return np.zeros(0, int)

    with pytest.raises(KeyboardInterrupt):
        cache.get(keys, strings, interrupted)
    lengths = cache.get(keys, strings, lambda words: np.array(list(map(len, words)), int))
    assert lengths.tolist() == [1, 2]
