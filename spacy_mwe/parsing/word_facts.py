"""What the scorers know about words apart from their vectors."""

from dataclasses import dataclass

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]
from thinc.api import Model

from ..arrays import Hashes, Ints, ints
from ..lexicon.matching import OFFSET, SIZE, Matches
from ..lexicon.store import LEMMA_FEATURES, N_KEYS, Lexicon
from ..model.features import Features
from ..model.layers import param
from ..model.scorer import HINT_ROWS, MATCH_ROWS
from ..numbering import mapped
from ..token_arrays import Batch
from ..words import normalise


@dataclass
class WordFacts:
    """By word: what `Lexicon.describe` says, its keys, its hints' rows, and any upstream head."""

    types: Hashes
    keys: Hashes
    hints: Ints | None
    given_heads: Ints | None
    batch: Batch

    @classmethod
    def gather(cls, batch: Batch, lexicon: Lexicon, upstream: bool) -> "WordFacts":
        types = lexicon.describe(batch.orths[batch.words], batch.strings)
        keys, hints = np.ascontiguousarray(types[:, :N_KEYS]), types[:, LEMMA_FEATURES]
        if lexicon.lemma_features:
            hints = _with_preceding(hints, batch)
        if upstream:
            hints = np.hstack([hints, batch.given_tags()])
            _add_keys(keys, _lemma_keys(batch, lexicon))
        rows = None
        if upstream or lexicon.lemma_features:
            rows = ints(np.where(hints, (hints % np.uint64(HINT_ROWS)).astype(np.intc), -1))
        return cls(types, keys, rows, batch.given_heads() if upstream else None, batch)

    def endings(self, n_letters: int) -> Hashes:
        def ending(orth: int) -> int:
            return hash_string(normalise(self.batch.strings[orth])[-n_letters:])

        return np.array(mapped(ending, self.batch.orths[self.batch.words]), np.uint64)

    def features(self, start: int, end: int, matches: Matches, codes: Ints) -> Features:
        """For the words from `start` to `end`, given their matches."""
        heads = None if self.given_heads is None else ints(self.given_heads[start:end] - start)
        return Features(start, end - start, matches.rows, matches.members, codes, heads)


def reads_matches(model: Model) -> bool:
    return len(param(model.get_ref("hints"), "table")) > HINT_ROWS


def match_hints(matches: Matches, codes: Ints, n_words: int) -> Ints:
    """By word, rows for the best match that starts at it, that goes on at it, and that ends."""
    sizes = matches.rows[:, SIZE]
    places = np.arange(sizes.sum()) - (sizes.cumsum() - sizes).repeat(sizes)
    words = matches.members[matches.rows[:, OFFSET].repeat(sizes) + places]
    roles = np.where(places == 0, 0, 1 + (places == sizes.repeat(sizes) - 1))
    best = np.zeros((n_words, 3), np.intc)
    np.maximum.at(best, (words, roles), codes.repeat(sizes))
    return ints(HINT_ROWS + best + np.arange(3) * (MATCH_ROWS // 3))


def _with_preceding(features: Hashes, batch: Batch) -> Hashes:
    """Add those of the two words before: the verb is off the stack when "bien que" is decided."""
    doc = batch.doc_bounds.searchsorted(batch.words, side="right")
    columns = [features]
    for distance in (1, 2):
        shifted = np.zeros_like(features)
        same_doc = (doc[distance:] == doc[:-distance])[:, None]
        shifted[distance:] = features[:-distance] * np.uint64(2 * distance + 1) * same_doc
        columns.append(shifted)
    return np.hstack(columns)


def _lemma_keys(batch: Batch, lexicon: Lexicon) -> Hashes:
    lemmas = batch.given.lemmas[batch.words]
    lemmas = np.where(lemmas, lemmas, batch.orths[batch.words])
    return lexicon.describe(lemmas, batch.strings)[:, 0]


def _add_keys(keys: Hashes, new: Hashes) -> None:
    missing = np.flatnonzero((keys != new[:, None]).all(axis=1))
    free = np.minimum(np.count_nonzero(keys[missing], axis=1), keys.shape[1] - 1)
    keys[missing, free] = new[missing]
