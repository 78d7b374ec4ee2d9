"""A vector for each word type, from its form, affixes, shape and any static vector."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, islice
from typing import Any, cast
from zlib import crc32

import numpy as np
from spacy.lang.lex_attrs import word_shape
from spacy.vocab import Vocab
from thinc.api import Model, to_numpy

from ..arrays import Floats, Ints
from ..words import as_typed, normalise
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
from .spelling import counts_of, hash_plain_words

# Columns of `word_ids`. The table rows of each group are summed.
FORM, AFFIXES, SHAPE, VECTOR = slice(0, 2), slice(2, 8), slice(8, 9), 9
GROUPS = (FORM, AFFIXES, SHAPE)
# Then, for each of those rows, how often its feature occurs in the training data.
HASHED, COUNTS = slice(0, 9), slice(10, 19)
_QUANTUM = 1 / 32
_MOST_VECTOR_WORDS = 200_000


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
        # Frozen, so attributes and not parameters. A line has the words of a row, with tabs.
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
    sharing: dict[int, list[str]] = defaultdict(list)
    vectors: np.ndarray = np.zeros((0, 0), np.float32)
    if vocab is not None and vocab.vectors.size and vocab.vectors.mode == "default":
        for key, row in islice(vocab.vectors.key2row.items(), _MOST_VECTOR_WORDS):
            if key in vocab.strings and len(vocab.strings[key].split()) == 1:
                words.setdefault(normalise(vocab.strings[key].strip()), row)
        for word, row in words.items():
            sharing[row].append(word)
        vectors = np.asarray(to_numpy(vocab.vectors.data))[list(sharing)]
        vectors = (vectors - vectors.mean(axis=0)) / (vectors.std() + 1e-8)
    quantised = np.clip(np.rint(vectors / _QUANTUM), -127, 127).astype(np.int8)
    model.attrs["vector_words"] = "\n".join(map("\t".join, sharing.values()))
    model.attrs["vectors"] = np.vstack([quantised, np.zeros((1, quantised.shape[1]), np.int8)])
    count_features(model, Counter())
    put(model, table=np.random.normal(0, 0.1, (config.rows, config.row_width)))
    n_inputs = len(GROUPS) * config.row_width + quantised.shape[1]
    init_maxout_norm(model.layers[0], n_inputs, config.width)


def count_features(model: Model, words: Mapping[str, int]) -> None:
    """Note which features training will see, so that no other borrows their hashed rows."""
    words = words if model.attrs["config"].rarity else {}
    features, inverse = np.unique(_hashes(list(words)), return_inverse=True)
    counts = np.bincount(inverse.ravel(), np.repeat(list(words.values()), HASHED.stop))
    model.attrs["features"] = features
    model.attrs["feature_counts"] = np.minimum(counts, 2**16 - 1).astype(np.uint16)


@lru_cache(4)
def _vector_rows(words: str) -> dict[str, int]:
    lines = words.split("\n") if words else []
    if "\t" not in words:
        return dict(zip(lines, count()))
    return {word: row for row, line in enumerate(lines) for word in line.split("\t")}


def _hashes(words: list[str]) -> np.ndarray:
    hashes = np.empty((len(words), HASHED.stop), np.uint32)
    if len(others := hash_plain_words(words, hashes)):
        hashes[others] = _hash_any_words(words[row] for row in others.tolist())
    return hashes


def _hash_any_words(words: Iterable[str]) -> np.ndarray:
    hashes = []
    for word in words:
        word = as_typed(word)
        form = normalise(word)
        whole = form.encode()
        shape = word_shape(word if word.isascii() or word.isalpha() else form)
        parts = (form[:1], form[:3], form[-1:], form[-2:], form[-3:], form[-4:], shape)
        hashes += [crc32(whole), crc32(whole[::-1], 1)]
        hashes += [crc32(part.encode(), seed) for seed, part in enumerate(parts, 2)]
    return np.array(hashes, np.uint32).reshape(-1, HASHED.stop)


def word_ids(model: Model, words: list[str]) -> Ints:
    """For each word, its rows in the hashed table and among the static vectors, or -1."""
    hashes, known = _hashes(words), model.attrs["features"]
    vectors = _vector_rows(model.attrs["vector_words"])
    ids = np.zeros((len(words), COUNTS.stop), np.intc)
    ids[:, HASHED] = hashes % len(param(model, "table"))
    ids[:, VECTOR] = [vectors.get(normalise(word), -1) for word in words]
    if len(known):
        ids[:, COUNTS] = counts = counts_of(hashes, known, model.attrs["feature_counts"])
        ids[:, HASHED][counts == 0] = -1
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
    Y, backprop_mix = model.layers[0](np.concatenate([*sums, static], axis=1), is_train)

    def backprop(dY: Floats) -> None:
        d_sums = np.hsplit(backprop_mix(dY)[:, : len(GROUPS) * table.shape[1]], len(GROUPS))
        d_table = table_gradient(table)
        for d_total, group in zip(d_sums, GROUPS, strict=True):
            kernels.backprop_add_rows(np.ascontiguousarray(d_total), d_table, ids[:, group])
        accumulate(model, table=d_table)

    return cast(Floats, Y), backprop
