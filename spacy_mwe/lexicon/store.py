"""The one store of entries: a corpus's, a dictionary's and the user's."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any
from zlib import crc32

import numpy as np
from spacy.strings import StringStore, hash_string  # type: ignore[attr-defined]

from ..arrays import Bools, Hashes, Ints, ints
from ..words import TypeCache, as_typed, normalise
from .entries import ANY_GAP, MODES, USER, Entry
from .evidence import N_COUNTS, TRUSTED, are_worth_judging, evidence_codes
from .lemmas import Lemmas
from .matching import DEPARTURE, GAP, HYPHEN, Matcher, Matches, to_keys
from .stems import Stems, opening
from .table import Table

# What `Lexicon.describe` says of a word: its keys, the commonest lemma's key, its capitals, and
# its features from the user's table. Keys and features are padded with zeros.
N_KEYS, N_LEMMA_FEATURES = 5, 4
BASE, CAPITALS, LEMMA_FEATURES = N_KEYS, N_KEYS + 1, slice(N_KEYS + 2, None)
# What `Lexicon.traits` says of an entry, each as a hash.
IDENTITY, LABEL, KIND, SOURCE = range(4)
USERS_TRAITS = np.array([0, 0, 0, hash_string(USER)], np.uint64)
_N_FACTS = CAPITALS + 1 + N_LEMMA_FEATURES
_NO_FEATURES = [0] * N_LEMMA_FEATURES


@dataclass
class Lexicon:
    """Never changed in place, so that adding entries cannot disturb a parse in another thread.

    An entry's number is its row in `learned`, which `counts` shares. The user's follow.
    """

    lemmas: Lemmas = field(default_factory=Lemmas)
    learned: Table = field(default_factory=lambda: Table.of([]))
    counts: Ints = field(default_factory=lambda: ints([], N_COUNTS))
    # Whether words also match by their stems, for corpora without lemmas. Format 1 has no `stems`,
    # and takes a word's first letters for its stem.
    has_stems: bool = False
    lemma_features: dict[str, list[str]] = field(default_factory=dict)
    # As for `Matcher`.
    joins: bool = True
    optional: Sequence[str] = ()
    stems: Stems | None = None
    # For the commonest words: their `orths`, their `types` as `describe` gives them, and more.
    ready: dict[str, Any] = field(default_factory=dict)
    users: Sequence[Entry] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Lexicon, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def with_users(self, entries: Iterable[Entry]) -> "Lexicon":
        changed = replace(self, users=tuple(entries))
        changed._types = self._types
        return changed

    def with_ready(self, words: list[str], more: dict[str, Any]) -> "Lexicon":
        orths = np.array(list(map(hash_string, words)), "<u8")
        ready = {"orths": orths.tobytes(), "types": self._describe(words).astype("<u8").tobytes()}
        return replace(self, ready=ready | more)

    @cached_property
    def _types(self) -> TypeCache:
        orths, types = (
            np.frombuffer(self.ready.get(key, b""), "<u8") for key in ("orths", "types")
        )
        return TypeCache((orths, types.reshape(-1, _N_FACTS)))

    @cached_property
    def _user_rows(self) -> list[Entry]:
        """A row for each of their tokenisations. An entry as typed wins over another's variant."""
        variants = {own: entry for entry in self.users for own in entry.variants}
        spelt = variants | {entry.phrase: entry for entry in self.users}
        return [entry._replace(phrase=phrase, source=USER) for phrase, entry in spelt.items()]

    def __getitem__(self, number: int) -> Entry:
        n_learned = len(self.learned)
        return self.learned[number] if number < n_learned else self._user_rows[number - n_learned]

    @cached_property
    def matcher(self) -> Matcher:
        keys, lengths = to_keys([entry.phrase for entry in self._user_rows])
        keys, lengths = np.append(self.learned.keys, keys), np.append(self.learned.lengths, lengths)
        return Matcher(keys, lengths, self.joins, self.optional)

    @cached_property
    def modes(self) -> Ints:
        """By entry, its place in `MODES`, or -1 if it is not the user's."""
        own = [MODES.index(entry.mode) for entry in self._user_rows]
        return np.append(np.full(len(self.learned), -1, np.intc), ints(own))

    @cached_property
    def can_block(self) -> bool:
        return any(entry.mode == "block" for entry in self.users)

    @cached_property
    def max_gaps(self) -> Ints:
        return np.append(self.learned.max_gaps, ints([entry.max_gap for entry in self._user_rows]))

    @cached_property
    def _is_mobile(self) -> Bools:
        """By entry, whether it is worth looking for through the tree."""
        has_gap = np.ones(len(self.counts), bool)
        is_mobile = are_worth_judging(self.counts, has_gap, self.learned.max_gaps)
        # A corpus's new entries are matched before anything has been counted for them.
        is_mobile |= ~self.counts.any(axis=1)
        return np.append(is_mobile, np.ones(len(self._user_rows), bool))

    def in_sequence(self, keys: Hashes, bounds: Ints) -> Matches:
        return self._within_limits(self.matcher.in_sequence(keys, bounds))

    def in_tree(self, keys: Hashes, heads: Ints, bounds: Ints) -> Matches:
        return self._within_limits(self.matcher.in_tree(keys, heads, bounds, self._is_mobile))

    @cached_property
    def _minor_words(self) -> Hashes:
        return np.array([HYPHEN, *map(hash_string, self.optional)], np.uint64)[:, None]

    def are_optional(self, keys: Hashes) -> Bools:
        return np.logical_or.reduce(keys[:, 0] == self._minor_words)  # type: ignore[no-any-return]

    def _within_limits(self, matches: Matches) -> Matches:
        """A user's `max_gap` is obeyed. A dictionary's is only evidence."""
        if not self.users:
            return matches
        limits = self.max_gaps[matches.entries]
        fits = (matches.rows[:, GAP] <= limits) & (matches.rows[:, DEPARTURE] == 0)
        return matches.where(fits | (limits == ANY_GAP) | (self.modes[matches.entries] < 0))

    def has_mode(self, matches: Matches, *modes: str) -> Bools:
        """Which matches are of the user's entries with one of these modes."""
        is_wanted = np.array([*(mode in modes for mode in MODES), False])
        return is_wanted[self.modes[matches.entries]]  # type: ignore[no-any-return]

    def counts_of(self, matches: Matches) -> Ints:
        """The user's entries have none."""
        return self._all_counts.take(matches.entries, axis=0)

    @cached_property
    def _all_counts(self) -> Ints:
        own = np.zeros((len(self._user_rows), N_COUNTS), np.intc)
        return np.vstack([self.counts, own]) if len(own) else self.counts

    def codes(self, matches: Matches, counts: Ints) -> Ints:
        """How far the parser should trust each match."""
        codes = evidence_codes(counts, matches.is_broken)
        if self.users:
            is_trusted = self.has_mode(matches, "evidence", "force")
            codes[is_trusted] = TRUSTED - matches.is_broken[is_trusted]
        return codes

    @cached_property
    def _traits(self) -> Hashes:
        traits = np.zeros((len(self.modes) + 1, SOURCE + 1), np.uint64)
        traits[len(self.learned) : -1] = USERS_TRAITS
        return traits

    def traits(self, entries: Ints) -> Hashes:
        """Worked out for each entry when it is first met. -1 has zeros."""
        is_new = (self._traits[:, SOURCE][entries] == 0) & (entries >= 0)
        if len(new := ints(sorted(set(entries[is_new].tolist())))):
            # The source comes last, so no other thread takes a part of a row for the whole.
            for trait, name in enumerate(("phrase", "label", "kind", "source")):
                self._traits[new, trait] = self.learned.columns[name].hashes(new)
        return self._traits.take(entries, axis=0)

    def base(self, form: str, candidates: list[str] | None = None) -> str:
        """What a normalised form is likeliest to be a form of."""
        if not self.has_stems:
            return self.lemmas.base(form, candidates)
        return self.stems.base(form) if self.stems else opening(form)

    def describe(self, orths: Hashes, strings: StringStore) -> Hashes:
        return self._types.get(orths, strings, self._describe)

    def _describe(self, words: list[str]) -> Hashes:
        facts: list[int] = []
        for word in map(as_typed, words):
            form = normalise(word)
            names = self.lemmas.candidates(form)[: N_KEYS - 1]
            base = self.base(form, names)
            features = self._features_of(names) if self.lemma_features else _NO_FEATURES
            if self.has_stems:
                names = [*names, *(self.stems.keys(form) if self.stems else [base])][:N_KEYS]
            elif form.endswith(("self", "selves")) and form != "oneself":
                names.append("oneself")
            facts += map(hash_string, names)
            facts += [0] * (N_KEYS - len(names))
            facts += hash_string(base), word[:1].isupper() + word[1:].isupper()
            facts += features
        return np.frombuffer(array("Q", facts), np.uint64).reshape(-1, _N_FACTS)

    def _features_of(self, names: list[str]) -> list[int]:
        features = next((self.lemma_features[n] for n in names if n in self.lemma_features), [])
        codes = [1 + crc32(feature.encode()) for feature in features]
        return codes + [0] * (N_LEMMA_FEATURES - len(codes))

    def to_dict(self) -> dict[str, Any]:
        """All but the user's entries."""
        return {
            "forms": self.lemmas.forms,
            "rules": self.lemmas.rules,
            "known": "\t".join(sorted(self.lemmas.known)),
            "entries": self.learned.to_dict(),
            # Column by column, since most of a column's neighbours are alike, and so compress.
            "counts": self.counts.T.astype("<i4").tobytes(),
            "has_stems": self.has_stems,
            "lemma_features": self.lemma_features,
            "joins": self.joins,
            "optional": self.optional,
            "stems": self.stems and self.stems.to_dict(),
            "ready": self.ready,
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Lexicon":
        return cls(
            Lemmas(data["forms"], data["rules"], frozenset(data["known"].split("\t"))),
            Table.from_dict(data["entries"]),
            ints(np.frombuffer(data["counts"], "<i4").reshape(N_COUNTS, -1).T),
            **{key: data[key] for key in ("has_stems", "lemma_features", "joins", "optional")},
            stems=data["stems"] and Stems.from_dict(data["stems"]),
            ready=data["ready"],
        )
