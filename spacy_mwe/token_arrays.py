"""The tokens of many documents as flat arrays: what the parser reads in place of `Doc`s."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import DEP, HEAD, IS_SPACE, LEMMA, MORPH, ORTH, POS, SENT_START, SPACY, TAG
from spacy.strings import StringStore

from .arrays import Bools, Floats, Hashes, Ints, ints
from .words import are_words


class Layers(NamedTuple):
    """What tokens came with, or zeros."""

    pos: Hashes
    lemmas: Hashes
    tags: Hashes
    morphs: Hashes
    deps: Hashes


class Batch:
    """*Tokens* are numbered through the batch. *Words* are those that are not whitespace.

    `read` gives a row for each of spaCy's attributes. None is read until it is needed.
    """

    def __init__(
        self, read: Callable[[list[Any]], Hashes], lengths: Sequence[int], strings: StringStore
    ) -> None:
        self._read, self.strings = read, strings
        self.doc_bounds = np.array([0, *accumulate(lengths)])

    def __len__(self) -> int:
        return int(self.doc_bounds[-1])

    @cached_property
    def _tokens(self) -> Hashes:
        return self._read([ORTH, IS_SPACE, SENT_START])

    @cached_property
    def orths(self) -> Hashes:
        return np.array(self._tokens[0])

    @cached_property
    def is_word(self) -> Bools:
        return are_words(self.orths, self._tokens[1])

    @cached_property
    def words(self) -> np.ndarray:
        return self.is_word.nonzero()[0]

    @cached_property
    def presets(self) -> np.ndarray:
        """Of sentence starts."""
        return np.array(self._tokens[2], np.int8)

    @cached_property
    def spaces(self) -> Hashes:
        return np.array(self._read([SPACY])[0])

    @cached_property
    def given(self) -> Layers:
        return Layers(*self._read([POS, LEMMA, TAG, MORPH, DEP]))

    def word_vectors(self, encoded: Sequence[Floats]) -> Floats:
        encoded = encoded or [np.zeros((0, 0), np.float32)]
        X = encoded[0] if len(encoded) == 1 else np.concatenate(encoded)
        return np.ascontiguousarray(X if len(self.words) == len(self) else X[self.words])

    def given_heads(self) -> Ints:
        """Each word's head in the parse it came with. Without one, a number of its own."""
        word_at = np.cumsum(self.is_word) - 1
        offsets = self._read([HEAD])[0, self.words].astype(np.intc)
        heads = word_at[self.words + offsets]
        has_head = (self.given.deps[self.words] != 0) & (offsets != 0)
        return ints(np.where(has_head, heads, -1 - np.arange(len(heads))))

    def given_tags(self) -> Hashes:
        # Small numbers stand for POS and common relations alike, so they are set apart.
        layers = (self.given.pos, self.given.tags, self.given.deps)
        return np.stack(
            [layer[self.words] * np.uint64(2 * n + 1) for n, layer in enumerate(layers)], 1
        )
