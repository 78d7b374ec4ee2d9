"""From a `Doc` to an `Analysis` and back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from spacy.attrs import DEP, HEAD, IDX, LEMMA, LENGTH, MORPH, ORTH, POS, SENT_START, SPACY, TAG
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.parts_of_speech import NAMES as POS_NAMES
from spacy.strings import StringStore
from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.vocab import Vocab

from ..analysis import MWE, ROOT, Analysis, CycleError, Verdict
from ..arrays import Hashes
from ..numbering import mapped
from ..regrouping import regroup, without_whitespace
from ..token_arrays import Batch
from ..words import INVISIBLE
from .heads import heads_of
from .storage import SPANS_KEY, get_mwes, set_mwes

CONTRACTIONS_KEY = "multiword_tokens"
_MOST_SPELLINGS = 100_000


def verdict_keys(key: str) -> dict[bool, str]:
    """The span groups of partial annotation: of what is an MWE, and of what is not."""
    return {True: f"{key}_yes", False: f"{key}_no"}


class Spellings(dict[int, str]):
    """Strings by their hashes, for reading many Docs: a `StringStore` decodes each anew."""

    strings: StringStore

    def __missing__(self, key: int) -> str:
        if len(self) >= _MOST_SPELLINGS:
            self.clear()
        self[key] = spelling = self.strings[key]
        return spelling


def from_doc(doc: Doc, key: str = SPANS_KEY, spellings: Spellings | None = None) -> Analysis:
    """The annotation of every token, whitespace included."""
    attrs: list[Any] = [ORTH, LEMMA, TAG, MORPH, DEP, POS, SPACY, HEAD, SENT_START]
    table: np.ndarray = doc.to_array(attrs).reshape(len(doc), len(attrs))
    spell: Any = doc.vocab.strings.__getitem__
    if spellings is not None:
        spellings.strings, spell = doc.vocab.strings, spellings.__getitem__
    words, lemmas, tags, morphs, deps = (mapped(spell, own) for own in table.T[:5])
    spaces, offsets, starts = table[:, 6:].view(np.int64).T
    heads = _heads(offsets, table[:, 4], words)
    known = len(doc) == 1 or starts[1:].any()
    return Analysis(
        words,
        spaces=spaces.astype(bool).tolist(),
        lemmas=lemmas,
        pos=mapped(POS_NAMES.__getitem__, table[:, 5]),
        tags=tags,
        morphs=["" if morph == "_" else morph for morph in morphs] if "_" in morphs else morphs,
        heads=heads,
        deps=deps,
        mwes=get_mwes(doc, key, words),
        starts=[0, *((starts[1:] == 1).nonzero()[0] + 1).tolist()] if known else [],
        contractions=[(s.start, s.end, s.label_) for s in doc.spans.get(CONTRACTIONS_KEY, ())],
        verdicts=[
            Verdict(mwe.positions, is_mwe, mwe.label)
            for is_mwe, name in verdict_keys(key).items()
            for mwe in get_mwes(doc, name) or ()
        ],
    )


def _heads(offsets: np.ndarray, deps: Hashes, words: list[str]) -> list[int | None]:
    try:
        return heads_of(offsets, deps)
    except CycleError as error:
        context = " ".join(words[max(error.word - 5, 0) : error.word + 6])
        raise ValueError(
            f"The dependency tree has a cycle through {words[error.word]!r} in {context!r}. "
            "Correct the heads so that every word leads up to a root."
        ) from None


def character_offsets(doc: Doc) -> tuple[list[int], list[int]]:
    """Where each token starts, and where it ends."""
    attrs: list[Any] = [IDX, LENGTH]
    starts, lengths = doc.to_array(attrs).reshape(len(doc), 2).T
    return starts.tolist(), (starts + lengths).tolist()


def to_doc(analysis: Analysis, vocab: Vocab, key: str = SPANS_KEY) -> Doc:
    doc = Doc(vocab, words=analysis.words, spaces=analysis.spaces)
    annotate(doc, analysis, key)
    return doc


def to_batch(docs: Sequence[Doc], strings: StringStore) -> Batch:
    for token in (token for doc in docs if doc.vocab.strings is not strings for token in doc):
        strings.add(token.text)
        strings.add(token.lemma_)

    def read(attrs: list[Any]) -> Hashes:
        tables = [doc.to_array(attrs).reshape(-1, len(attrs)) for doc in docs]
        return np.concatenate(tables or [np.zeros((0, len(attrs)), np.uint64)]).T

    return Batch(read, list(map(len, docs)), strings)


def set_columns(doc: Doc, attrs: list[Any], values: np.ndarray) -> None:
    """All at once: setting `token.head` in a loop takes quadratic time."""
    doc.from_array(attrs, cast(Any, values))


def annotate(doc: Doc, analysis: Analysis, key: str = SPANS_KEY) -> None:
    """Write the layers that `analysis` has onto a `Doc` with the same tokens."""
    add = doc.vocab.strings.add
    analysis = analysis.single_rooted()
    columns: dict[int, list[int]] = {}
    for attr, values in ((LEMMA, analysis.lemmas), (TAG, analysis.tags)):
        if any(values):
            columns[attr] = list(map(add, values))
    if any(analysis.pos):
        columns[POS] = [POS_IDS.get(tag, 0) for tag in analysis.pos]
    if any(analysis.morphs):
        morphs = {morph: doc.vocab.morphology.add(morph) for morph in set(analysis.morphs)}
        columns[MORPH] = [morphs[morph] for morph in analysis.morphs]
    if any(head is not None for head in analysis.heads):
        columns[HEAD] = [
            0 if head is None or head == ROOT else (head - i) % 2**64
            for i, head in enumerate(analysis.heads)
        ]
        columns[DEP] = [
            0 if head is None else add(dep or "dep")
            for head, dep in zip(analysis.heads, analysis.deps, strict=True)
        ]
    if columns:
        set_columns(doc, list(columns), np.array(list(columns.values()), np.uint64).T)
    if analysis.starts and len(doc):
        starts = np.full(len(doc), -1, dtype=np.int64)
        starts[analysis.starts] = 1
        set_columns(doc, [SENT_START], starts.view(np.uint64))
    if analysis.mwes is not None:
        set_mwes(doc, analysis.mwes, key)
    for is_mwe, name in verdict_keys(key).items():
        if own := [MWE(v.positions, v.label) for v in analysis.verdicts if v.is_mwe == is_mwe]:
            set_mwes(doc, own, name)
    if analysis.contractions:
        doc.spans[CONTRACTIONS_KEY] = [Span(doc, *span) for span in analysis.contractions]


def aligned_gold(example: Example, key: str = SPANS_KEY) -> Analysis:
    """The reference's annotation, on the predicted tokens that are not whitespace."""
    gold = from_doc(example.reference, key)
    tokens = [token.text for token in example.predicted]
    blanks = INVISIBLE | {token.text for token in example.predicted if token.is_space}
    if tokens == gold.words:
        return without_whitespace(gold, blanks.__contains__)
    alignment = example.alignment.x2y
    kept = [i for i, token in enumerate(tokens) if token not in blanks]
    groups = [[j for j in alignment[i].tolist() if not gold.words[j].isspace()] for i in kept]
    return regroup(gold, [tokens[i] for i in kept], groups)


def safe_starts(text: Analysis) -> list[int]:
    """The sentence starts that are inside no MWE. To cut at the others would lose it."""
    units = [unit.positions for layer in (text.mwes or (), text.verdicts) for unit in layer]
    inside = bytearray(len(text) + 1)
    for words in units:
        inside[words[0] + 1 : words[-1] + 1] = b"\1" * (words[-1] - words[0])
    return [start for start in text.starts if not inside[start]]


def split_sentences(text: Analysis) -> Iterator[Analysis]:
    return replace(text, starts=safe_starts(text)).sentences()
