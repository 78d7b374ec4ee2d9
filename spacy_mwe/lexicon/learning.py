"""Learn a lexicon from a corpus: its entries, and how often each one's matches are annotated."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from spacy.strings import StringStore

from ..analysis import MWE, Analysis
from ..arrays import Ints, ints
from ..words import normalise
from .entries import ANY_GAP, CORPUS, Entry
from .evidence import ANNOTATED, EXACT, EXTERNAL, LOOSE, MATCHED, N_COUNTS
from .matching import core_of
from .store import N_KEYS, Lexicon
from .table import Table

Texts = Sequence[tuple[Hashable, Analysis]]
_MOST_OPTIONAL = 8
# How many annotated matches an entry counts as having, when a user vouches for it.
_HEAD_START = 2


@dataclass
class Shares:
    """What each training document added to the counts.

    A model that saw its own document's entries would learn to trust them blindly.
    """

    documents: dict[Hashable, int] = field(default_factory=dict)
    # A document's number and an entry's in one, ascending.
    cells: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    counts: Ints = field(default_factory=lambda: ints([], N_COUNTS))

    def of(self, documents: Ints, entries: Ints) -> Ints:
        if not len(self.cells):
            return np.zeros((len(entries), N_COUNTS), np.intc)
        cells = documents.astype(np.int64) << 32 | entries
        at = np.minimum(self.cells.searchsorted(cells), len(self.cells) - 1)
        return ints(self.counts[at] * (self.cells[at] == cells)[:, None])


class Answers:
    """Says whether some words of a text are an MWE, or `None` if nobody has said."""

    def __init__(self, text: Analysis, optional: Collection[str]) -> None:
        self.labels = {mwe.positions: mwe.label for mwe in text.mwes or ()}
        self.is_complete = text.mwes is not None
        self.are_any = text.speaks_of_mwes
        # Those who label one candidate disagree on whether its articles belong to it.
        words = enumerate(map(normalise, text.words) if text.verdicts else ())
        self._minor = {i for i, word in words if word in optional or word == "-"}
        self._verdicts = {self.core(verdict.positions): verdict for verdict in text.verdicts}

    def core(self, words: tuple[int, ...]) -> tuple[int, ...]:
        return core_of(words, self._minor)

    def __call__(self, words: tuple[int, ...]) -> tuple[bool, str] | None:
        """The answer and any label."""
        if words in self.labels:
            return True, self.labels[words]
        if self._verdicts and (verdict := self._verdicts.get(self.core(words))):
            return verdict.is_mwe, verdict.label
        return (False, "") if self.is_complete else None


def known_mwes(text: Analysis) -> list[MWE]:
    return [*(text.mwes or ()), *(MWE(v.positions, v.label) for v in text.verdicts if v.is_mwe)]


def optional_words(texts: Iterable[Analysis]) -> list[str]:
    """The commonest words that are nearly always determiners."""
    seen: Counter[str] = Counter()
    determiners: Counter[str] = Counter()
    for text in texts:
        for word, dep in zip(text.words, text.deps, strict=True):
            if dep:
                seen[word] += 1
                determiners[word] += dep == "det"
    total = determiners.total()
    common = [w for w, n in determiners.most_common(_MOST_OPTIONAL) if n > total / 100]
    return sorted({normalise(word) for word in common if determiners[word] > 0.9 * seen[word]})


def with_dictionary(lexicon: Lexicon, entries: Iterable[Entry]) -> Lexicon:
    """Add listed entries. Of those with the same words, the first to say something is heard."""
    listed: dict[str, Entry] = {}
    for entry in (entry for entry in entries if entry.mode != "block"):
        for phrase in (entry.phrase, *entry.variants):
            key = phrase.replace("\t-\t", "\t")
            first = listed.get(key, entry._replace(phrase=phrase))
            # "Set up" may be listed as a noun too, which must not cost the verb its gap.
            gaps = (first.max_gap, entry.max_gap)
            merged = Entry(*(own or other for own, other in zip(first, entry, strict=True)))  # type: ignore[arg-type]
            listed[key] = merged._replace(
                max_gap=ANY_GAP if ANY_GAP in gaps else max(gaps),
                mode="force" if entry.mode == "force" else first.mode,
                source=merged.source or "dictionary",
            )
    added = list(listed.values())
    counts = np.vstack([lexicon.counts, ints(list(map(_prior_counts, added)), N_COUNTS)])
    return replace(lexicon, learned=lexicon.learned + Table.of(added), counts=counts)


def _prior_counts(entry: Entry) -> list[int]:
    """What a dictionary says of an entry, as if a corpus had shown it."""
    counts = [0] * N_COUNTS
    counts[EXTERNAL] = 1
    # A code of their own lets labelled entries earn more trust than the rest, or less.
    counts[EXACT] = bool(entry.label) or entry.mode == "force"
    if entry.mode == "force":
        counts[MATCHED:] = [_HEAD_START] * 4
    if not entry.max_gap:
        counts[MATCHED + 1], counts[ANNOTATED + 1] = 3, 0
    return counts


def with_corpus(
    lexicon: Lexicon, texts: Texts, in_trees: bool, earlier: Shares | None = None
) -> tuple[Lexicon, Shares]:
    """Add the entries and counts of (document, text) pairs, and say what each document gave.

    With `in_trees`, matches through the gold trees count as matches with a gap.
    """
    texts = [(document, text) for document, text in texts if text.speaks_of_mwes]
    is_teaching, earlier = earlier is not None, earlier or Shares()
    names = dict.fromkeys([*earlier.documents, *(document for document, _ in texts)])
    documents = {document: n for n, document in enumerate(names)}
    answers = [Answers(text, lexicon.optional) for _, text in texts]
    numbers = {phrase: n for n, phrase in enumerate(lexicon.learned.columns["phrase"])}
    n_old, added = len(lexicon.learned), list[str]()
    labels: dict[int, Counter[str]] = defaultdict(Counter)
    events: list[tuple[int, int, int]] = []  # a document, an entry, and the column to add one to
    for (document, text), answer, found in zip(
        texts, answers, _matches(lexicon, texts, in_trees), strict=True
    ):
        # An MWE that a listed entry matches needs no entry of its own.
        listed = {
            answer.core(words): entry
            for words, entry in reversed(found)
            if lexicon.counts[entry, EXTERNAL]
        }
        for mwe in known_mwes(text):
            own = [(listed[core], EXACT)] if (core := answer.core(mwe.positions)) in listed else []
            for phrase, column in [] if own else _phrases_of(text, mwe, lexicon):
                if phrase not in numbers:
                    numbers[phrase] = n_old + len(added)
                    added.append(phrase)
                own.append((numbers[phrase], column))
            for entry, column in own:
                events.append((documents[document], entry, column))
                labels[entry][mwe.label] += bool(mwe.label)

    table = lexicon.learned + Table.of([Entry(phrase, source=CORPUS) for phrase in added])
    # A listed entry that took a corpus's label would show the judge that it is annotated somewhere.
    is_free = {e for e in labels if is_teaching or e >= n_old or not lexicon.counts[e, EXTERNAL]}
    table = table.relabelled({e: labels[e].most_common(1)[0][0] for e in is_free if +labels[e]})
    counts = np.vstack([lexicon.counts, np.zeros((len(added), N_COUNTS), np.intc)])
    lexicon = replace(lexicon, learned=table, counts=counts)
    for document, entry, column in _match_events(lexicon, texts, in_trees):
        events.append((documents[document], entry, column))

    givers, entries, columns = ints(events, 3).T
    new = givers.astype(np.int64) << 32 | entries
    cells, rows = np.unique(np.append(new, earlier.cells), return_inverse=True)
    shares = Shares(documents, cells, np.zeros((len(cells), N_COUNTS), np.intc))
    shares.counts[rows[len(new) :]] = earlier.counts
    np.add.at(shares.counts, (rows[: len(new)], columns), 1)
    np.add.at(counts, (entries, columns), 1)
    return replace(lexicon), shares


def with_matches(lexicon: Lexicon, texts: Texts, in_trees: bool, first_entry: int) -> Lexicon:
    """Count the matches of the later entries, in texts that were counted before those came."""
    counts, texts = lexicon.counts.copy(), [own for own in texts if own[1].speaks_of_mwes]
    for _, entry, column in _match_events(lexicon, texts, in_trees):
        counts[entry, column] += entry >= first_entry
    return replace(lexicon, counts=counts)


def _match_events(lexicon: Lexicon, texts: Texts, in_trees: bool) -> Iterator[tuple[Any, int, int]]:
    """A document, an entry, and the column of its counts to add one to."""
    for (document, text), found in zip(texts, _matches(lexicon, texts, in_trees), strict=True):
        answer = Answers(text, lexicon.optional)
        for (words, entry), is_broken in found.items():
            if said := answer(words):
                yield document, entry, MATCHED + is_broken
                if said[0]:
                    yield document, entry, ANNOTATED + is_broken


def with_taught(
    lexicon: Lexicon, texts: Texts, in_trees: bool, earlier: Shares
) -> tuple[Lexicon, Shares]:
    """As `with_corpus`, but what these texts mark starts out trusted, whatever was known of it."""
    lexicon, shares = with_corpus(lexicon, texts, in_trees, earlier)
    entries, rows = np.unique(shares.cells & 0xFFFFFFFF, return_inverse=True)
    totals = np.zeros((len(entries), N_COUNTS), np.intc)
    np.add.at(totals, rows, shares.counts)
    is_taught = totals[:, EXACT] > 0
    totals[:, [EXACT, MATCHED, ANNOTATED]] += _HEAD_START
    columns = [EXACT, MATCHED, ANNOTATED]
    lexicon.counts[entries[is_taught, None], columns] = totals[is_taught][:, columns]
    return replace(lexicon), shares


def _matches(
    lexicon: Lexicon, texts: Texts, in_trees: bool
) -> Iterator[dict[tuple[tuple[int, ...], int], bool]]:
    """For each text, whether each match is broken, by its words and its entry."""
    strings, lexicon = StringStore(), lexicon.with_users(())
    for _, text in texts:
        orths = np.array([strings.add(word) for word in text.words], np.uint64)
        keys = np.ascontiguousarray(lexicon.describe(orths, strings)[:, :N_KEYS])
        bounds = ints([*(text.starts or [0]), len(text)])
        found = {(words, e): gap > 0 for words, e, gap in lexicon.in_sequence(keys, bounds)}
        if in_trees and text.has_tree:
            for words, entry, _ in lexicon.in_tree(keys, ints(text.heads), bounds):
                found.setdefault((words, entry), True)
        yield found


def _phrases_of(text: Analysis, mwe: MWE, lexicon: Lexicon) -> Iterator[tuple[str, int]]:
    """The entries that an MWE gives: itself, and looser ones for its likely variants."""
    keys = []
    for i in mwe.positions:
        key = normalise(text.lemmas[i]) or lexicon.lemmas.base(normalise(text.words[i]))
        keys.append(" ".join(key.split()))
    looser = lexicon.stems.spellings(keys) if lexicon.stems else ()
    for number, spelling in enumerate(dict.fromkeys(map(tuple, [keys, *looser]))):
        yield "\t".join(spelling), LOOSE if number else EXACT
        # "made a decision" and "the decision was made", also where there is no tree.
        if (
            len(spelling) == 2
            and not mwe.fixed
            and text.pos[mwe.positions[0]] in ("VERB", "NOUN", "")
        ):
            yield "\t".join(reversed(spelling)), LOOSE
