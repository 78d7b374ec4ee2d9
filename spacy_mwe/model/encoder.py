"""`spacy_mwe.Encoder.v1`: word embeddings, then residual dilated maxout convolutions."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, cast

import numpy as np
from spacy.attrs import IS_SPACE, ORTH
from spacy.strings import StringStore
from spacy.tokens import Doc
from thinc.api import Model, to_numpy

from ..arrays import Floats, Hashes, Ints
from ..words import TypeCache, are_words
from . import kernels
from .embedding import Embedding, EmbeddingConfig, init_embedding, word_ids
from .layers import MaxoutNorm, derived, init_maxout_norm, param, times_weights, uses_int8

# Words encoded at a time, so that the intermediate arrays stay in the processor's cache.
CHUNK = 512


def build_encoder(
    width: int = 96,
    dilations: Sequence[int] = (1, 2, 4, 1),
    rows: int = 10_000,
    row_width: int = 64,
    word_dropout: float = 0.2,
    rarity: float = 2.0,
) -> Model[list[Doc], list[Floats]]:
    if min(width, rows, row_width, *dilations) < 1:
        raise ValueError("The encoder's width, dilations, rows and row_width must be positive")
    return Model(
        "mwe_encoder",
        _forward,
        init=_init,
        dims={"nO": width},
        layers=[
            Embedding(EmbeddingConfig(width, rows, row_width, word_dropout, rarity)),
            *(MaxoutNorm() for _ in dilations),
        ],
        attrs={"dilations": tuple(dilations), "ids": TypeCache(capacity=200_000)},
    )


def _init(model: Model, X: list[Doc] | None = None, Y: Any = None) -> None:
    embedding, *blocks = model.layers
    init_embedding(embedding, X[0].vocab if X else None)
    for block in blocks:
        init_maxout_norm(block, 3 * model.get_dim("nO"), model.get_dim("nO"), gain=0.5)


def _forward(
    model: Model, docs: list[Doc], is_train: bool
) -> tuple[list[Floats], Callable[[list[Floats]], list[Doc]]]:
    if not docs:
        return [], lambda _: []
    lengths = [len(doc) for doc in docs]
    tokens: np.ndarray = np.concatenate(
        [doc.to_array([ORTH, IS_SPACE]).reshape(-1, 2) for doc in docs]
    )
    # Whitespace is invisible to its neighbours, and gets a vector of zeros.
    is_word = are_words(*tokens.T)
    sequence = np.arange(len(docs), dtype=np.intc).repeat(lengths)[is_word]
    arguments = model, tokens[is_word, 0], docs[0].vocab.strings, sequence
    for doc in docs:
        if doc.vocab is not docs[0].vocab:
            for token in doc:
                docs[0].vocab.strings.add(token.text)
    X, backprop_words = _plain(*arguments) if is_train else (_tuned(*arguments), None)
    if len(X) < len(tokens):
        X, words = np.zeros((len(tokens), X.shape[1]), np.float32), X
        X[is_word] = words

    def backprop(d_docs: list[Floats]) -> list[Doc]:
        if backprop_words is not None:
            backprop_words(np.concatenate(list(map(to_numpy, d_docs)))[is_word])
        return []

    # On the current device, as other layers expect, though the work was done on the CPU.
    Y: Any = model.ops.asarray(cast(Any, X))
    ends = accumulate(lengths)
    return [Y[end - length : end] for end, length in zip(ends, lengths, strict=True)], backprop


def _plain(
    model: Model, orths: Hashes, strings: StringStore, sequence: Ints
) -> tuple[Floats, Callable[[Floats], None]]:
    """The forward pass of training: layer by layer over the whole batch."""
    embedding, *blocks = model.layers
    # Not `derived`: the ids outlast updates. Only initialising and loading replace `features`.
    version = embedding.attrs["features"]
    ids = model.attrs["ids"].get(orths, strings, partial(word_ids, embedding), version)
    X, backprop_embedding = embedding(ids, is_train=True)
    callbacks = []
    for block, reach in zip(blocks, model.attrs["dilations"], strict=True):
        Y, backprop_block = block(kernels.window(X, sequence, reach), is_train=True)
        X = X + Y
        callbacks.append((backprop_block, reach))

    def backprop(dX: Floats) -> None:
        for backprop_block, reach in reversed(callbacks):
            kernels.backprop_window(backprop_block(dX), sequence, reach, dX)
        backprop_embedding(dX)

    return X, backprop


def _tuned(model: Model, orths: Hashes, strings: StringStore, sequence: Ints) -> Floats:
    """The same vectors from cached embeddings and fused kernels, a chunk at a time."""
    embedding, *blocks = model.layers
    layers = [
        (reach, block, *derived(block, "norm", partial(_norm_params, block)))
        for block, reach in zip(blocks, model.attrs["dilations"], strict=True)
    ]
    # An embedding depends on the weights of two layers.
    version = derived(embedding.layers[0], "version", object)
    cache = derived(embedding, ("embeddings", uses_int8.get()), TypeCache)

    def embed(words: list[str]) -> Floats:
        return cast(Floats, embedding.predict(word_ids(embedding, words)))

    context = sum(model.attrs["dilations"])
    encoded = np.empty((len(orths), model.get_dim("nO")), np.float32)
    table, rows = cache.look_up(orths, strings, embed, version)
    for start in range(0, len(orths), CHUNK):
        padded = slice(max(start - context, 0), start + CHUNK + context)
        X = table.take(rows[padded], axis=0)
        for reach, block, b, gain, shift in layers:
            pieces = times_weights(block, kernels.window(X, sequence[padded], reach))
            kernels.add_maxout_norm(X, pieces, b, gain, shift)
        encoded[start : start + CHUNK] = X[start - padded.start :][:CHUNK]
    return encoded


def _norm_params(block: Model) -> tuple[Floats, Floats, Floats]:
    return param(block, "b"), param(block, "gain"), param(block, "shift")
