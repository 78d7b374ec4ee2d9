"""`spacy_mwe.Parser.v1`: an encoder, a tagger, and a state scorer for each stack."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model, NumpyOps

from ..arrays import Bools, Floats, Ints
from ..lexicon.evidence import BEST
from ..transitions.machine import Move
from . import kernels
from .embedding import count_features
from .features import LEXICAL_SHAPE, SYNTACTIC_SHAPE
from .layers import (
    Affine,
    accumulate,
    cpu_layer,
    cross_entropy,
    dropout_mask,
    init_affine,
    param,
    put,
    random_matrix,
    table_gradient,
    times_weights,
)
from .search import Scorer

# Rows of the hashed table for what is known about a word beforehand.
HINT_ROWS = 512
# Further rows, for the lexicon's matches, in a system that has no lexical scorer to see them.
MATCH_ROWS = 3 * (BEST + 1)


def build_parser(
    tok2vec: Model[list[Doc], list[Floats]], syntactic_width: int = 96, lexical_width: int = 64
) -> Model[list[Doc], list[Floats]]:
    """Calling the model encodes the docs. The component runs the rest through its refs."""
    if min(syntactic_width, lexical_width) < 1:
        raise ValueError("syntactic_width and lexical_width must be positive")
    refs = {
        "tok2vec": tok2vec,
        "hints": cpu_layer("hints", _add_hints, ("table",)),
        "tagger": Affine(),
        "syntactic": StateLayer(SYNTACTIC_SHAPE, syntactic_width, is_lexical=False),
        "lexical": StateLayer(LEXICAL_SHAPE, lexical_width, is_lexical=True),
    }
    return Model("mwe_parser", _encode, layers=list(refs.values()), refs=dict(refs), ops=NumpyOps())


def _encode(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[Floats], Callable]:
    # Not the ref: `replace_listeners` may have put another layer in this place.
    tok2vec = model.layers[0]
    encoded, backprop = tok2vec(docs, is_train)
    return (
        [np.asarray(tok2vec.ops.to_numpy(X), dtype=np.float32) for X in encoded],
        lambda gradients: backprop([tok2vec.ops.asarray(d) for d in gradients]),
    )


def init_parser(
    model: Model,
    docs: list[Doc],
    words: Mapping[str, int],
    n_tags: int,
    n_labels: tuple[int, int],
    n_hints: int,
) -> int:
    """Draw new weights for every layer, whatever they held before. Returns the encoder's width."""
    tok2vec = model.layers[0]
    tok2vec.initialize(X=docs)
    for node in tok2vec.walk():
        if node.name == "word_embedding":
            count_features(node, words)
    # By trial, since a transformer listener does not declare its width.
    width = model.predict(docs[:1])[0].shape[1]
    put(model.get_ref("hints"), table=np.zeros((max(n_hints, 1), width)))
    init_affine(model.get_ref("tagger"), width, n_tags)
    for name, n in zip(("syntactic", "lexical"), n_labels, strict=True):
        layer = model.get_ref(name)
        (n_slots, _, n_rows), hidden = layer.attrs["shape"], layer.attrs["width"]
        put(layer, W=random_matrix(width, n_slots * hidden, fan_in=4 * n_slots * width))
        put(layer, table=np.random.normal(0, 0.02, (n_rows, hidden)))
        put(layer, W_moves=np.zeros((len(Move), hidden)), b_moves=np.zeros(len(Move)))
        init_affine(layer.layers[0], hidden, max(n, 1))
    return int(width)


def _add_hints(
    model: Model, inputs: tuple[Floats, Ints], is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats]]:
    X, ids = inputs[0].copy(), inputs[1]
    table = param(model, "table")
    kernels.add_rows(X, table, ids)

    def backprop(dX: Floats) -> Floats:
        d_table = table_gradient(table)
        kernels.backprop_add_rows(dX, d_table, ids)
        accumulate(model, table=d_table)
        return dX

    return X, backprop


def StateLayer(shape: tuple[int, int, int], width: int, is_lexical: bool) -> Model:
    """One hidden layer over a state. Its forward pass gives each word's share in each slot.

    The moves are scored as the state machine runs. Labels are no part of a state, so
    they are scored afterwards, all at once, by the child layer.
    """
    return cpu_layer(
        "state_scorer",
        _slot_products,
        ("W", "table", "W_moves", "b_moves"),
        layers=[Affine()],
        attrs={"shape": shape, "width": width, "is_lexical": is_lexical, "dropout_rate": 0.0},
    )


def _slot_products(
    model: Model, X: Floats, is_train: bool
) -> tuple[Floats, Callable[[Floats], Floats]]:
    W = param(model, "W")
    rate = model.attrs["dropout_rate"] / 2 if is_train else 0.0
    mask = dropout_mask(X.shape, rate) if rate else None
    if mask is not None:
        X = X * mask

    def backprop(d_products: Floats) -> Floats:
        flat = d_products.reshape(len(X), W.shape[1])
        accumulate(model, W=X.T @ flat)
        dX = flat @ W.T
        return cast(Floats, dX if mask is None else dX * mask)

    n_slots = model.attrs["shape"][0]
    return times_weights(model, X).reshape(len(X), n_slots, W.shape[1] // n_slots), backprop


def compiled_scorer(layer: Model, products: Floats) -> Scorer:
    weights = (param(layer, name) for name in ("table", "W_moves", "b_moves"))
    return Scorer(layer.attrs["is_lexical"], products, *weights)


@dataclass
class Decisions:
    """The rows that a `Teacher` kept, column by column."""

    slots: Ints
    facts: Ints
    valid: Bools
    gold: Bools
    labels: Ints

    @classmethod
    def from_rows(cls, rows: Ints, n_slots: int) -> "Decisions":
        valid, gold = (rows[:, [c]] >> np.arange(len(Move)) & 1 > 0 for c in (-3, -2))
        return cls(rows[:, :n_slots], rows[:, n_slots:-3], valid, gold, rows[:, -1])


def state_loss(
    layer: Model, products: Floats, decisions: Decisions, label_moves: Ints
) -> tuple[float, Floats]:
    """Score the states in a batch, update the layer's gradients, and return that of `products`.

    `label_moves` gives the move that each label belongs to.
    """
    table, W_moves, b_moves = (param(layer, name) for name in ("table", "W_moves", "b_moves"))
    n_slots, width = products.shape[1:]
    slot = np.arange(n_slots, dtype=np.intc)
    empty = decisions.slots < 0
    word_rows = np.where(empty, np.intc(-1), decisions.slots * n_slots + slot)
    table_rows = np.hstack([np.where(empty, slot, np.intc(-1)), decisions.facts])
    hidden = np.zeros((len(word_rows), width), np.float32)
    kernels.add_rows(hidden, products.reshape(-1, width), word_rows)
    kernels.add_rows(hidden, table, table_rows)
    slope: Any = hidden > 0
    if rate := layer.attrs["dropout_rate"] / 2:
        slope = slope * dropout_mask(hidden.shape, rate)
    hidden *= slope

    loss, d_moves = cross_entropy(hidden @ W_moves.T + b_moves, decisions.gold, decisions.valid)
    accumulate(layer, W_moves=d_moves.T @ hidden, b_moves=d_moves.sum(axis=0))
    d_hidden = d_moves @ W_moves
    labelled = np.flatnonzero(decisions.labels >= 0)
    if len(labelled):
        labels = decisions.labels[labelled, None]
        scores, backprop_labels = layer.layers[0](hidden[labelled], is_train=True)
        label_loss, d_scores = cross_entropy(
            scores, labels == np.arange(len(label_moves)), label_moves[labels] == label_moves
        )
        loss += label_loss
        d_hidden[labelled] += backprop_labels(d_scores)
    d_hidden *= slope

    d_table, d_products = table_gradient(table), np.zeros_like(products)
    kernels.backprop_add_rows(d_hidden, d_table, table_rows)
    kernels.backprop_add_rows(d_hidden, d_products.reshape(-1, width), word_rows)
    accumulate(layer, table=d_table)
    return loss, d_products
