"""The lexicon learned in training: each entry with how often its matches are annotated."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any
from zlib import crc32

import numpy as np
from spacy.strings import StringStore, hash_string  # type: ignore[attr-defined]

from ..analysis import MWE, Analysis
from ..arrays import Hashes, Ints, ints
from ..words import TypeCache, normalise
from .entries import Entry
from .evidence import ANNOTATED, EXACT, EXTERNAL, LOOSE, MATCHED, N_COUNTS, evidence_codes
from .lemmas import Lemmas
from .matching import ENTRY, GAP, Matches, Phrases

N_KEYS = 5
N_LEMMA_FEATURES = 4
_STEM = 4

# Entries and counts that one training document contributed.
Share = tuple[Ints, Ints]


@dataclass
class Lexicon:
    lemmas: Lemmas = field(default_factory=Lemmas)
    phrases: Phrases = field(default_factory=Phrases)
    counts: Ints = field(default_factory=lambda: ints([], N_COUNTS))
    # Whether words also match by their first letters, for corpora without lemmas.
    has_stems: bool = False
    lemma_features: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._types = TypeCache()
        # The codes of every entry, without and with a gap.
        self._codes = np.stack(
            [evidence_codes(self.counts, np.full(len(self.counts), gap)) for gap in (False, True)]
        )

    def describe(self, orths: Hashes, strings: StringStore) -> tuple[Hashes, Hashes]:
        """Each word's keys and its features from the user's table, padded with zeros."""
        rows = self._types.get(orths, strings, self._describe)
        return np.ascontiguousarray(rows[:, :N_KEYS]), rows[:, N_KEYS:]

    def _describe(self, words: list[str]) -> Hashes:
        rows = []
        for word in words:
            form = normalise(word)
            names = self.lemmas.candidates(form)[: N_KEYS - 1]
            features = next((self.lemma_features[n] for n in names if n in self.lemma_features), [])
            if self.has_stems:
                names.append(_stem(form))
            elif form.endswith(("self", "selves")) and form != "oneself":
                names.append("oneself")
            row = [*map(hash_string, names), *[0] * (N_KEYS - len(names))]
            row += [1 + crc32(feature.encode()) for feature in features]
            rows.append(row + [0] * (N_LEMMA_FEATURES - len(features)))
        return np.array(rows, dtype=np.uint64).reshape(-1, N_KEYS + N_LEMMA_FEATURES)

    def codes(self, matches: Matches, without: Share | None = None) -> Ints:
        """How far to trust each match, as if the document of `without` had not been seen.

        A model that saw its own document's entries would learn to trust them blindly.
        """
        entries, has_gap = matches.rows[:, ENTRY], matches.rows[:, GAP] > 0
        if without is None or not len(without[0]):
            return ints(self._codes[has_gap.view(np.uint8), entries])
        own, counts = without
        at = np.minimum(np.searchsorted(own, entries), len(own) - 1)
        others = self.counts[entries] - counts[at] * (own[at] == entries)[:, None]
        return evidence_codes(ints(others), has_gap)

    def to_dict(self) -> dict[str, Any]:
        return {
            "forms": self.lemmas.forms,
            "rules": self.lemmas.rules,
            "known": "\t".join(sorted(self.lemmas.known)),
            "phrases": self.phrases.phrases,
            "counts": self.counts.astype("<i4").tobytes(),
            "has_stems": self.has_stems,
            "lemma_features": self.lemma_features,
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Lexicon":
        return cls(
            Lemmas(data["forms"], data["rules"], frozenset(data["known"].split("\t"))),
            Phrases(data["phrases"]),
            ints(np.frombuffer(data["counts"], "<i4"), N_COUNTS),
            data["has_stems"],
            data["lemma_features"],
        )


def _stem(form: str) -> str:
    return form[:_STEM] + "\u2026"


def _phrases_of(text: Analysis, mwe: MWE) -> Iterator[tuple[str, int]]:
    """The entries that an MWE gives: itself, and looser ones for its likely variants."""
    keys = [normalise(text.lemmas[i] or text.words[i]).replace("\t", " ") for i in mwe.positions]
    spellings = [keys]
    if not any(text.lemmas[i] for i in mwe.positions):
        spellings.append([_stem(key) for key in keys])
    for number, spelling in enumerate(spellings):
        yield "\t".join(spelling), LOOSE if number else EXACT
        # "made a decision" and "the decision was made".
        if len(keys) == 2 and not mwe.fixed and text.pos[mwe.positions[0]] in ("VERB", "NOUN", ""):
            yield "\t".join(reversed(spelling)), LOOSE


def _distinct(entries: Iterable[Entry]) -> dict[str, Entry]:
    listed: dict[str, Entry] = {}
    for entry in entries:
        if entry.mode != "block":
            # "Set up" may be listed as a noun too, which must not cost the verb its gap.
            max_gap = max(entry.max_gap, listed.get(entry.phrase, entry).max_gap)
            listed[entry.phrase] = entry._replace(max_gap=max_gap)
    return listed


def _prior_counts(entry: Entry) -> list[int]:
    """What a dictionary says of an entry, as if a corpus had shown it."""
    counts = [0] * N_COUNTS
    counts[EXTERNAL] = 1
    # A code of their own lets labelled entries earn more trust than the rest, or less.
    counts[EXACT] = bool(entry.label) or entry.mode == "force"
    if entry.mode == "force":
        counts[MATCHED:] = 2, 2, 2, 2
    if not entry.max_gap:
        counts[MATCHED + 1], counts[ANNOTATED + 1] = 3, 0
    return counts


def learn_lexicon(
    texts: Sequence[tuple[Hashable, Analysis]],
    lemmas: Lemmas,
    external: Iterable[Entry],
    lemma_features: dict[str, list[str]],
) -> tuple[Lexicon, dict[Hashable, Share]]:
    """Build a lexicon from (document, text) pairs, and say what each document contributed.

    `external` has further entries, from a dictionary.
    """
    listed = _distinct(external)
    entries = {phrase: number for number, phrase in enumerate(listed)}
    tallies: dict[Hashable, Counter[tuple[int, int]]] = {}
    annotated = [(document, text) for document, text in texts if text.mwes is not None]
    for document, text in annotated:
        tally = tallies.setdefault(document, Counter())
        for mwe in text.mwes or ():
            for phrase, column in _phrases_of(text, mwe):
                tally[entries.setdefault(phrase, len(entries)), column] += 1
    has_stems = any(phrase.endswith("\u2026") for phrase in entries)
    matcher = Lexicon(lemmas, Phrases(list(entries)), has_stems=has_stems)
    strings = StringStore()
    for document, text in annotated:
        gold = {mwe.positions for mwe in text.mwes or ()}
        orths = np.array([strings.add(word) for word in text.words], np.uint64)
        bounds = ints([*(text.starts or [0]), len(text)])
        tally = tallies[document]
        for words, entry, gap in matcher.phrases.match(matcher.describe(orths, strings)[0], bounds):
            tally[entry, MATCHED + bool(gap)] += 1
            tally[entry, ANNOTATED + bool(gap)] += words in gold

    counts = np.zeros((len(entries), N_COUNTS), np.intc)
    counts[: len(listed)] = ints(list(map(_prior_counts, listed.values())), N_COUNTS)
    shares = {}
    for document, tally in tallies.items():
        cells = ints(list(tally), 2)
        own, row = np.unique(cells[:, 0], return_inverse=True)
        share = np.zeros((len(own), N_COUNTS), np.intc)
        share[row, cells[:, 1]] = list(tally.values())
        counts[own] += share
        shares[document] = own, share
    return Lexicon(lemmas, matcher.phrases, counts, has_stems, lemma_features), shares
