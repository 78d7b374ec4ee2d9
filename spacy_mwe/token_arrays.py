"""The tokens of many documents as flat arrays: what the parser reads in place of `Doc`s."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy.attrs import DEP, HEAD, IS_SPACE, LEMMA, MORPH, ORTH, POS, SENT_START, TAG
from spacy.strings import StringStore

from .arrays import Floats, Hashes, Ints, ints
from .words import are_words

ATTRS: list[Any] = [ORTH, IS_SPACE, SENT_START, POS, LEMMA, TAG, MORPH, DEP, HEAD]


class Batch:
    """*Tokens* are numbered through the batch. *Words* are those that are not whitespace."""

    def __init__(self, tables: Sequence[Hashes], strings: StringStore) -> None:
        """From a table of `ATTRS` for each document."""
        self.strings = strings
        table = np.concatenate(tables) if tables else np.zeros((0, len(ATTRS)), np.uint64)
        self.orths, is_space, presets, *layers, heads = table.T
        self.pos, self.lemmas, self.tags, self.morphs, self.deps = layers
        self.presets = presets.astype(np.int8)
        self.head_offsets = heads.astype(np.intc)
        self.doc_bounds = np.cumsum([0, *map(len, tables)])
        self.is_word = are_words(self.orths, is_space)
        self.words = np.flatnonzero(self.is_word)

    def __len__(self) -> int:
        return len(self.orths)

    def word_vectors(self, encoded: Sequence[Floats]) -> Floats:
        encoded = encoded or [np.zeros((0, 0), np.float32)]
        X = encoded[0] if len(encoded) == 1 else np.concatenate(encoded)
        return np.ascontiguousarray(X if len(self.words) == len(self) else X[self.words])

    def given_heads(self) -> Ints:
        """Each word's head in the parse it came with. Without one, a number of its own."""
        word_at = np.cumsum(self.is_word) - 1
        heads = word_at[self.words + self.head_offsets[self.words]]
        has_head = (self.deps[self.words] != 0) & (self.head_offsets[self.words] != 0)
        return ints(np.where(has_head, heads, -1 - np.arange(len(heads))))

    def given_tags(self) -> Hashes:
        # Small numbers stand for POS and common relations alike, so they are set apart.
        layers = (self.pos, self.tags, self.deps)
        return np.stack(
            [layer[self.words] * np.uint64(2 * n + 1) for n, layer in enumerate(layers)], 1
        )
