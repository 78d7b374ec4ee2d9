"""`spacy_mwe.Judge.v1`: for each candidate, the log odds that it is an MWE, and its label.

One hidden layer reads the vectors of the words in and around it, and rows of a *deep* table for
its other features. A *wide* table of single weights remembers how each entry is used.

The encoder and the parser learn their training sentences by heart. So the judge also gives a
*blind* opinion, without either of them, which calibration weighs against the other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from thinc.api import Model

from ..arrays import Floats, Ints
from . import kernels
from .layers import (
    accumulate,
    cpu_layer,
    dropout_mask,
    param,
    put,
    random_matrix,
    table_gradient,
    times_weights,
)
from .uses import N_SLOTS, SLOT_OF_COLUMN

# The columns of its output. The labels' scores follow.
SIGHTED, BLIND, LABELS = 0, 1, 2
# The first deep features say what the parser made of the candidate.
N_OPINIONS = 2


@dataclass
class Cases:
    """The words' vectors, what `uses.describe` gives, and each entry's own label or -1."""

    X: Floats
    pooled: Ints
    deep: Ints
    wide: Ints
    labels: Ints

    def only(self, rows: Any) -> "Cases":
        return Cases(self.X, self.pooled[rows], self.deep[rows], self.wide[rows], self.labels[rows])


def build_judge(width: int = 96, rows: int = 4096, wide_rows: int = 2**17) -> Model[Cases, Floats]:
    if min(width, rows, wide_rows) < 1:
        raise ValueError("The judge's width, rows and wide_rows must be positive")
    names = ("W", "deep", "wide", "W_out", "b_out", "copying")
    init = partial(_init, width, rows, wide_rows)
    return cpu_layer("judge", _forward, names, init=init, attrs={"dropout_rate": 0.0})


def _init(width: int, rows: int, wide_rows: int, model: Model, X: int, Y: int) -> None:
    """From the width of a word's vector, and the number of labels."""
    put(model, W=random_matrix(N_SLOTS * X, width, fan_in=4 * N_SLOTS * X), copying=np.ones(1))
    put(model, deep=np.random.normal(0, 0.02, (rows, width)), wide=np.zeros((wide_rows, 1)))
    put(model, W_out=np.zeros((width, LABELS + Y)), b_out=np.zeros(LABELS + Y))


def _forward(model: Model, cases: Cases, is_train: bool) -> tuple[Floats, Callable[[Floats], Any]]:
    W, deep, wide, W_out, b_out, copying = (param(model, name) for name in model.param_names)
    rate = model.attrs["dropout_rate"] if is_train else 0.0
    inputs = kernels.pool(cases.X, cases.pooled, SLOT_OF_COLUMN, N_SLOTS)
    mask = dropout_mask(inputs.shape, rate) if rate else None
    if mask is not None:
        inputs *= mask
    hidden = np.zeros((2, len(inputs), W.shape[1]), np.float32)
    sighted, blind = hidden
    kernels.add_rows(blind, deep, cases.deep[:, N_OPINIONS:])
    np.add(blind, times_weights(model, inputs), out=sighted)
    kernels.add_rows(sighted, deep, cases.deep[:, :N_OPINIONS])
    np.maximum(hidden, 0, out=hidden)
    kept = dropout_mask(hidden.shape, rate / 2) if rate else 1
    if rate:
        hidden *= kept
    # Not BLAS, whose rounding depends on how many candidates there are.
    by_output = W_out.T.copy()
    scores = kernels.dots(sighted, by_output)
    scores[:, BLIND] = kernels.dots(blind, by_output[None, BLIND])[:, 0]
    scores += b_out
    own_weights = np.zeros((len(inputs), 1), np.float32)
    kernels.add_rows(own_weights, wide, cases.wide)
    scores[:, SIGHTED] += own_weights[:, 0]
    labelled = (cases.labels >= 0).nonzero()[0]
    scores[labelled, LABELS + cases.labels[labelled]] += copying[0]

    def backprop(d_scores: Floats) -> Floats:
        d_out, slope = sighted.T @ d_scores, (hidden > 0) * np.float32(kept)
        d_out[:, BLIND] = d_scores[:, BLIND] @ blind
        from_blind = np.outer(d_scores[:, BLIND], W_out[:, BLIND])
        d_sighted, d_blind = (d_scores @ W_out.T - from_blind) * slope[0], from_blind * slope[1]
        d_deep, d_wide, dX = table_gradient(deep), table_gradient(wide), np.zeros_like(cases.X)
        kernels.backprop_add_rows(d_sighted, d_deep, cases.deep[:, :N_OPINIONS])
        kernels.backprop_add_rows(d_sighted + d_blind, d_deep, cases.deep[:, N_OPINIONS:])
        kernels.backprop_add_rows(d_scores[:, [SIGHTED]].copy(), d_wide, cases.wide)
        d_copying = d_scores[labelled, LABELS + cases.labels[labelled]].sum(keepdims=True)
        accumulate(model, W_out=d_out, b_out=d_scores.sum(axis=0), copying=d_copying)
        accumulate(model, W=inputs.T @ d_sighted, deep=d_deep, wide=d_wide)
        d_inputs = d_sighted @ W.T
        if mask is not None:
            d_inputs *= mask
        kernels.backprop_pool(d_inputs, cases.pooled, SLOT_OF_COLUMN, dX)
        return dX

    return scores, backprop
