"""A vector for each word type, from its form, affixes, shape and any static vector."""

from collections.abc import Callable
from typing import Any, cast
from zlib import crc32

import numpy as np
from spacy.lang.lex_attrs import word_shape
from spacy.vocab import Vocab
from thinc.api import Model

from ..arrays import Floats, Ints, ints
from ..words import normalise
from . import kernels
from .layers import (
    MaxoutNorm,
    accumulate,
    cpu_layer,
    init_maxout_norm,
    param,
    put,
    table_gradient,
)

# Columns of `word_ids`. The table rows of each group are summed.
FORM, AFFIXES, SHAPE, VECTOR = slice(0, 2), slice(2, 8), slice(8, 9), 9
GROUPS = (FORM, AFFIXES, SHAPE)
_QUANTUM = 1 / 32


def Embedding(width: int, rows: int, row_width: int, word_dropout: float) -> Model:
    """Maps `word_ids` to vectors."""
    attrs = {
        "shape": (width, rows, row_width),
        "word_dropout": word_dropout,
        # Frozen, so attributes and not parameters. The words are joined by line breaks.
        "vector_words": "",
        "vectors": np.zeros((1, 0), np.int8),
    }
    return cpu_layer("word_embedding", _forward, ("table",), layers=[MaxoutNorm()], attrs=attrs)


def init_embedding(model: Model, vocab: Vocab | None) -> None:
    """Draw new weights, and take a compact copy of the static vectors of `vocab`."""
    width, rows, row_width = model.attrs["shape"]
    words: dict[str, int] = {}
    vectors = np.zeros((0, 0), np.float32)
    if vocab is not None and vocab.vectors.size and vocab.vectors.mode == "default":
        for key, row in vocab.vectors.key2row.items():
            if key in vocab.strings and "\n" not in vocab.strings[key]:
                words.setdefault(normalise(vocab.strings[key]), row)
        vectors = model.ops.asarray(vocab.vectors.data)[list(words.values())]
        vectors = (vectors - vectors.mean(axis=0)) / (vectors.std() + 1e-8)
    quantised = np.clip(np.rint(vectors / _QUANTUM), -127, 127).astype(np.int8)
    model.attrs["vector_words"] = "\n".join(words)
    model.attrs["vectors"] = np.vstack([quantised, np.zeros((1, quantised.shape[1]), np.int8)])
    put(model, table=np.random.normal(0, 0.1, (rows, row_width)))
    init_maxout_norm(model.layers[0], len(GROUPS) * row_width + quantised.shape[1], width)


def vector_rows(model: Model) -> dict[str, int]:
    words = model.attrs["vector_words"]
    return {word: row for row, word in enumerate(words.split("\n"))} if words else {}


def word_ids(words: list[str], rows: int, vectors: dict[str, int]) -> Ints:
    """For each word, its rows in the hashed table and among the static vectors."""
    ids = []
    for word in words:
        form = normalise(word)
        whole = form.encode()
        affixes = (form[:1], form[:3], form[-1:], form[-2:], form[-3:], form[-4:])
        shape = word_shape(word if word.isascii() or word.isalpha() else form)
        ids.append(
            [
                crc32(whole) % rows,
                crc32(whole[::-1], 1) % rows,
                *(crc32(affix.encode(), seed) % rows for seed, affix in enumerate(affixes, 2)),
                crc32(shape.encode(), 8) % rows,
                vectors.get(form, -1),
            ]
        )
    return ints(ids, VECTOR + 1)


def _forward(model: Model, ids: Ints, is_train: bool) -> tuple[Floats, Callable[[Floats], Any]]:
    table = param(model, "table")
    if is_train and (rate := model.attrs["word_dropout"]):
        # Without this the model would never meet an unknown word, or one of unusual case.
        ids = ids.copy()
        chance = np.random.random((2, len(ids)))
        ids[chance[0] < rate, FORM] = -1
        ids[chance[0] < rate / 4, VECTOR] = -1
        ids[chance[1] < rate / 4, SHAPE] = -1
    sums = np.zeros((len(GROUPS), len(ids), table.shape[1]), np.float32)
    for total, group in zip(sums, GROUPS, strict=True):
        kernels.add_rows(total, table, ids[:, group])
    # Scaled to about the size of the learned rows.
    static = model.attrs["vectors"][ids[:, VECTOR]] * np.float32(_QUANTUM / 4)
    Y, backprop_mix = model.layers[0](np.hstack([*sums, static]), is_train)

    def backprop(dY: Floats) -> None:
        d_sums = np.hsplit(backprop_mix(dY)[:, : len(GROUPS) * table.shape[1]], len(GROUPS))
        d_table = table_gradient(table)
        for d_total, group in zip(d_sums, GROUPS, strict=True):
            kernels.backprop_add_rows(np.ascontiguousarray(d_total), d_table, ids[:, group])
        accumulate(model, table=d_table)

    return cast(Floats, Y), backprop
