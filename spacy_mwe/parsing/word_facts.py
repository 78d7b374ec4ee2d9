"""What the scorers know about words apart from their vectors."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Hashes, Ints, ints
from ..lexicon.entries import UserLexicon
from ..lexicon.learned import Lexicon
from ..lexicon.matching import OFFSET, SIZE, Matches
from ..model.features import Features
from ..model.scorer import HINT_ROWS
from ..token_arrays import Batch


@dataclass
class Evidence:
    """By word: its lexicon keys, rows in the table of hints, and any upstream head."""

    keys: Hashes
    hints: Ints | None
    given_heads: Ints | None

    @classmethod
    def gather(cls, batch: Batch, lexicon: Lexicon, upstream: bool) -> "Evidence":
        keys, hints = lexicon.describe(batch.orths[batch.words], batch.strings)
        if lexicon.lemma_features:
            hints = _with_preceding(hints, batch)
        if upstream:
            hints = np.hstack([hints, batch.given_tags()])
            _add_keys(keys, _lemma_keys(batch, lexicon))
        rows = None
        if upstream or lexicon.lemma_features:
            rows = ints(np.where(hints, (hints % np.uint64(HINT_ROWS)).astype(np.intc), -1))
        return cls(keys, rows, batch.given_heads() if upstream else None)

    def part(self, start: int, end: int) -> "Evidence":
        heads = self.given_heads
        return Evidence(
            self.keys[start:end],
            None if self.hints is None else self.hints[start:end],
            None if heads is None else ints(heads[start:end] - start),
        )

    def features(
        self,
        bounds: Ints,
        known: Matches,
        codes: Ints,
        user: UserLexicon | None = None,
    ) -> Features:
        """From the learned lexicon's matches, their codes, and the user's entries."""
        rows, members = _coded(known, codes), known.members
        if user:
            own = user.match(self.keys, bounds, "evidence", "force")
            added = _coded(own, user.codes(own))
            added[:, OFFSET] += len(members)
            rows, members = np.vstack([rows, added]), np.concatenate([members, own.members])
            rows = rows[np.argsort(members[rows[:, OFFSET]], kind="stable")]
        return Features(len(self.keys), rows, members, self.given_heads)


def _coded(matches: Matches, codes: Ints) -> Ints:
    rows = matches.rows[:, : SIZE + 2].copy()
    rows[:, -1] = codes
    return rows[codes > 0]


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
    lemmas = batch.lemmas[batch.words]
    lemmas = np.where(lemmas, lemmas, batch.orths[batch.words])
    return lexicon.describe(lemmas, batch.strings)[0][:, 0]


def _add_keys(keys: Hashes, new: Hashes) -> None:
    missing = np.flatnonzero((keys != new[:, None]).all(axis=1))
    free = np.minimum(np.count_nonzero(keys[missing], axis=1), keys.shape[1] - 1)
    keys[missing, free] = new[missing]
