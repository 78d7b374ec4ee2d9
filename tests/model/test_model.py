"""The hand-written layers against thinc's own, against numerical gradients, and each other."""

import random

import numpy as np
import pytest
import spacy
from helpers import SAMPLE, fit, sample_examples, small_pipeline, summary
from spacy.tokens import Doc
from spacy.vectors import Vectors
from thinc.api import LayerNorm, Maxout, chain, get_current_ops, set_dropout_rate
from threadpoolctl import threadpool_info

import spacy_mwe
from spacy_mwe.model import embedding, encoder
from spacy_mwe.model.layers import MaxoutNorm, init_maxout_norm
from spacy_mwe.parsing import decoding
from spacy_mwe.transitions.machine import Move
from spacy_mwe.transitions.system import System
from spacy_mwe.words import TypeCache

TEXT = " ".join(doc.text for doc in spacy_mwe.read(SAMPLE / "train.cupt"))


def test_the_fused_layer_equals_thincs():
    rng = np.random.default_rng(0)
    X, dY = (rng.normal(size=shape).astype("f") for shape in ((9, 20), (9, 13)))
    ours, theirs = MaxoutNorm(), chain(Maxout(13, 20, nP=2), LayerNorm(13)).initialize()
    init_maxout_norm(ours, 20, 13)
    W = ours.get_param("W").reshape(20, 2, 13).transpose(2, 1, 0)
    theirs.layers[0].set_param("W", np.ascontiguousarray(W))
    (Y, backprop), (expected, expected_backprop) = ours(X, True), theirs(X, True)
    np.testing.assert_allclose(Y, expected, atol=1e-4)
    np.testing.assert_allclose(backprop(dY), expected_backprop(dY), atol=1e-4)


def test_every_gradient_is_the_slope_of_the_loss():
    # The judge's inputs jump as the parser changes its mind, so it has a test of its own.
    nlp = small_pipeline(threshold=1.0, judge=None)
    examples = sample_examples(nlp)[:4]
    parser = fit(nlp, examples, steps=8).get_pipe("mwe_parser")
    set_dropout_rate(parser.model, 0.0)

    def loss():
        np.random.seed(0)
        return parser.update(examples)["mwe_parser"]

    loss()
    gradients = [
        (node, name, node.get_grad(name).copy())
        for node in parser.model.walk()
        for name in node.param_names
        if node.has_grad(name)
    ]
    assert len(gradients) > 20
    for node, name, gradient in gradients:
        weights, size = node.get_param(name), np.linalg.norm(gradient)
        ends = []
        for step in (1e-3, -1e-3):
            node.set_param(name, weights + np.float32(step / size) * gradient)
            ends.append(loss())
        node.set_param(name, weights)
        assert (ends[0] - ends[1]) / 2e-3 == pytest.approx(size, rel=0.1), (node.name, name)


def test_the_tuned_path_gives_the_analyses_of_the_plain_forward_pass(monkeypatch):
    english = spacy_mwe.load(int8=False)
    docs = [TEXT, "", "She gave\n\nit up.", TEXT[:300]]
    tuned = [summary(doc) for doc in english.pipe(docs)]
    model = english.get_pipe("mwe_parser").model.layers[0]
    for name in ("word_dropout", "rarity"):
        monkeypatch.setattr(model.layers[0].attrs["config"], name, 0.0)
    set_dropout_rate(model, 0.0)
    monkeypatch.setattr(encoder, "_tuned", lambda *arguments: encoder._plain(*arguments)[0])
    monkeypatch.setattr(decoding, "CHUNK", 10**6)
    plain = [summary(doc) for doc in english.pipe(docs)]
    assert len(tuned[0][0]) > encoder.CHUNK
    for (tokens, units), (plain_tokens, plain_units) in zip(tuned, plain, strict=True):
        assert tokens == plain_tokens
        assert [unit[:3] for unit in units] == [unit[:3] for unit in plain_units]


def plain_heads(layer, X):
    """Greedy parsing as on paper: one input vector a state, through two dense layers."""
    W, table, W_moves, b_moves = map(layer.get_param, layer.param_names)
    first_layer = np.vstack([*np.hsplit(W, 8), table])
    state = System(non_fixed=False, fixed="off").start(len(X))
    shifted = 0
    while moves := state.valid_moves():
        s0, s1, s2 = [*reversed(state.stacks[0]), -1, -1, -1][:3]
        b0 = shifted if shifted < len(X) else -1
        slots = [s0, s1, s2, b0]
        for head in (s0, s1):
            children = np.flatnonzero((state.arcs()[0] == head) & (head >= 0))
            slots += [min(children[children < head], default=-1)]
            slots += [max(children[children > head], default=-1)]
        words = [X[word] * (word >= 0) for word in slots]
        distances = np.eye(9)[np.digitize([s0 - s1, b0 - s0], (1, 2, 3, 4, 5, 6, 9, 16))]
        hidden = np.hstack([*words, np.equal(slots, -1), *distances]) @ first_layer
        move = max(moves, key=(W_moves @ hidden.clip(0) + b_moves).__getitem__)
        state.apply(move)
        shifted += move == Move.SHIFT
    return state.arcs()[0].tolist()


def test_the_compiled_loop_makes_the_moves_of_a_plain_network():
    nlp = spacy_mwe.load(system={"non_fixed": False, "fixed": "off"})
    model = nlp.get_pipe("mwe_parser").model
    for gold in spacy_mwe.read(SAMPLE / "test.cupt"):
        doc = nlp(Doc(nlp.vocab, [t.text for t in gold], sent_starts=[t.i == 0 for t in gold]))
        expected = plain_heads(model.get_ref("syntactic"), model.predict([doc])[0])
        assert [-1 if t.head == t else t.head.i for t in doc] == expected


def test_cached_embeddings_follow_the_weights():
    nlp = small_pipeline()
    examples = sample_examples(nlp)
    fit(nlp, examples, steps=5)(TEXT)
    fit(nlp, examples, steps=5, initialize=False)
    fresh = small_pipeline().from_bytes(nlp.to_bytes())
    assert summary(nlp(TEXT)) == summary(fresh(TEXT))


def test_the_type_cache_is_bounded():
    strings, cache, asked = spacy.strings.StringStore(), TypeCache(capacity=10), []

    def lengths(words):
        asked.extend(words)
        return np.array([len(word) for word in words])

    for words in (["a", "bb", "a"], ["bb", "ccc"], list("abcdefghijkl"), ["bb"]):
        keys = np.array([strings.add(word) for word in words], np.uint64)
        assert cache.get(keys, strings, lengths).tolist() == list(map(len, words))
    assert (asked[:3], asked[-1]) == (["a", "bb", "ccc"], "bb")


def test_static_vectors_are_copied_into_the_model():
    nlp = small_pipeline()
    keys = [nlp.vocab.strings.add(word) for word in ("zebra", "took")]
    nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=np.eye(2, 5, dtype="f"), keys=keys)
    parser = fit(nlp, sample_examples(nlp), steps=10).get_pipe("mwe_parser")
    other = small_pipeline()
    loaded = other.get_pipe("mwe_parser").from_bytes(parser.to_bytes())
    assert summary(other("The zebra took a nap.")) == summary(nlp("The zebra took a nap."))
    before = loaded.model.predict([other.make_doc("zebra")])[0]
    words = loaded.model.layers[0].layers[0]
    words.attrs["vectors"] = np.zeros((3, 5), np.int8)
    words.set_param("table", words.get_param("table"))
    assert not np.allclose(before, loaded.model.predict([other.make_doc("zebra")])[0])


def test_the_process_keeps_its_ops_and_threads(english):
    before = get_current_ops(), get_current_ops().use_blis, threadpool_info()
    english(TEXT)
    assert (get_current_ops(), get_current_ops().use_blis, threadpool_info()) == before


def test_the_compiled_hashes_are_the_plain_ones():
    rng = random.Random(0)
    words = [
        "".join(rng.choices("aZ9.é-xxXX", k=rng.choice([1, 2, 5, 12, 120]))) for _ in range(500)
    ]
    words += ["x" * 99, "x" * 100, "\0a", ""]
    np.testing.assert_array_equal(embedding._hashes(words), embedding._hash_any_words(words))
