"""A vector for each word type, from its form, affixes, shape and any static vector."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, cast
from zlib import crc32

import numpy as np
from spacy.lang.lex_attrs import word_shape
from spacy.vocab import Vocab
from thinc.api import Model, to_numpy

from ..arrays import Floats, Ints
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
# Then, for each of those rows, how often its feature occurs in the training data.
HASHED, COUNTS = slice(0, 9), slice(10, 19)
_QUANTUM = 1 / 32


@dataclass
class EmbeddingConfig:
    """thinc does not save this, so loaded weights never change how the next run starts."""

    width: int
    rows: int
    row_width: int
    word_dropout: float
    rarity: float


def Embedding(config: EmbeddingConfig) -> Model:
    """Maps `word_ids` to vectors."""
    attrs = {
        "config": config,
        # Frozen, so attributes and not parameters. The words are joined by line breaks.
        "vector_words": "",
        "vectors": np.zeros((1, 0), np.int8),
        "features": np.zeros(0, np.uint32),
        "feature_counts": np.zeros(0, np.uint16),
    }
    return cpu_layer("word_embedding", _forward, ("table",), layers=[MaxoutNorm()], attrs=attrs)


def init_embedding(model: Model, vocab: Vocab | None) -> None:
    """Draw new weights, and take a compact copy of the static vectors of `vocab`."""
    config = model.attrs["config"]
    words: dict[str, int] = {}
    vectors: np.ndarray = np.zeros((0, 0), np.float32)
    if vocab is not None and vocab.vectors.size and vocab.vectors.mode == "default":
        for key, row in vocab.vectors.key2row.items():
            if key in vocab.strings and "\n" not in vocab.strings[key]:
                words.setdefault(normalise(vocab.strings[key]), row)
        vectors = np.asarray(to_numpy(vocab.vectors.data))[list(words.values())]
        vectors = (vectors - vectors.mean(axis=0)) / (vectors.std() + 1e-8)
    quantised = np.clip(np.rint(vectors / _QUANTUM), -127, 127).astype(np.int8)
    model.attrs["vector_words"] = "\n".join(words)
    model.attrs["vectors"] = np.vstack([quantised, np.zeros((1, quantised.shape[1]), np.int8)])
    count_features(model, Counter())
    put(model, table=np.random.normal(0, 0.1, (config.rows, config.row_width)))
    n_inputs = len(GROUPS) * config.row_width + quantised.shape[1]
    init_maxout_norm(model.layers[0], n_inputs, config.width)


def count_features(model: Model, words: Mapping[str, int]) -> None:
    """Note which features training will see, so that no other borrows their hashed rows."""
    words = words if model.attrs["config"].rarity else {}
    features, inverse = np.unique(_hashes(words), return_inverse=True)
    counts = np.bincount(inverse.ravel(), np.repeat(list(words.values()), HASHED.stop))
    model.attrs["features"] = features
    model.attrs["feature_counts"] = np.minimum(counts, 2**16 - 1).astype(np.uint16)


def vector_rows(model: Model) -> dict[str, int]:
    words = model.attrs["vector_words"]
    return {word: row for row, word in enumerate(words.split("\n"))} if words else {}


def _hashes(words: Iterable[str]) -> np.ndarray:
    hashes = []
    for word in words:
        form = normalise(word)
        whole = form.encode()
        shape = word_shape(word if word.isascii() or word.isalpha() else form)
        parts = (form[:1], form[:3], form[-1:], form[-2:], form[-3:], form[-4:], shape)
        hashes += [crc32(whole), crc32(whole[::-1], 1)]
        hashes += [crc32(part.encode(), seed) for seed, part in enumerate(parts, 2)]
    return np.array(hashes, np.uint32).reshape(-1, HASHED.stop)


def word_ids(model: Model, words: list[str], vectors: dict[str, int]) -> Ints:
    """For each word, its rows in the hashed table and among the static vectors, or -1."""
    hashes, known = _hashes(words), model.attrs["features"]
    ids = np.zeros((len(words), COUNTS.stop), np.intc)
    ids[:, HASHED] = hashes % len(param(model, "table"))
    ids[:, VECTOR] = [vectors.get(normalise(word), -1) for word in words]
    if len(known):
        at = np.minimum(known.searchsorted(hashes), len(known) - 1)
        ids[:, COUNTS] = model.attrs["feature_counts"][at] * (known[at] == hashes)
        ids[:, HASHED][ids[:, COUNTS] == 0] = -1
    return ids


def _with_dropout(ids: Ints, config: EmbeddingConfig) -> Ints:
    """Without this the model would never meet an unknown word, or one of unusual case."""
    ids, rate, rarity = ids.copy(), config.word_dropout, config.rarity
    chance = np.random.random((3, len(ids)))
    ids[chance[0] < rate, FORM] = -1
    ids[chance[0] < rate / 4, VECTOR] = -1
    ids[chance[1] < rate / 4, SHAPE] = -1
    # A rare word may pass for unseen, and then so do the affixes that it alone has.
    counts = ids[:, COUNTS]
    is_unseen = (chance[2] * (rarity + counts[:, 0]) < rarity) & (counts[:, 0] > 0)
    ids[:, HASHED][is_unseen[:, None] & (counts <= counts[:, :1])] = -1
    return ids


def _forward(model: Model, ids: Ints, is_train: bool) -> tuple[Floats, Callable[[Floats], Any]]:
    table = param(model, "table")
    if is_train:
        ids = _with_dropout(ids, model.attrs["config"])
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
