"""Write a `Parse` onto its `Doc`s."""

import warnings
from bisect import bisect_left
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, POS, SENT_START, TAG
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.parts_of_speech import NAMES as POS_NAMES
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..analysis import ROOT
from ..arrays import Hashes
from ..lexicon.lemmas import Lemmas
from ..numbering import interned
from ..parsing.learned import Knowledge
from ..parsing.parse import Parse
from ..parsing.settings import Settings
from ..token_arrays import Batch
from ..tokens.docs import set_columns
from ..tokens.noun_chunks import read_ud_too
from ..tokens.storage import set_mwes

_REMEMBERED_LEMMAS = 60_000


def annotate(
    docs: list[Doc], batch: Batch, parse: Parse, knowledge: Knowledge, settings: Settings
) -> None:
    """Set the tree and the MWEs, and tags, lemmas and sentence starts where they are unset."""
    add, given = batch.strings.add, batch.given
    columns = _word_columns(batch, parse, knowledge)
    layers = [columns | {SENT_START: np.where(parse.starts, 1, -1).astype(np.uint64)}]
    if parse.heads is not None:
        is_root = parse.heads == ROOT
        offsets = np.where(is_root, 0, parse.heads - np.arange(len(batch))).astype(np.uint64)
        deps = interned(add, [*parse.dep_names, "ROOT"], np.where(is_root, -1, parse.deps))
        layers.append(columns | {HEAD: offsets, DEP: deps})
    tables = [np.array(list(own.values())).T for own in layers]

    mwes = sorted(parse.mwes or ())
    for doc, (start, end) in zip(docs, pairwise(batch.doc_bounds.tolist()), strict=True):
        # A sourced component is made for another vocabulary than the one that it meets.
        read_ud_too(doc.vocab)
        read_ud_too(doc)
        if start < end:
            own = 0 if not settings.overwrite and given.deps[start:end].any() else -1
            if doc.vocab.strings is not batch.strings or doc.vocab is not docs[0].vocab:
                _lend_strings(batch, doc, tables[own][start:end], docs[0].vocab)
            set_columns(doc, list(layers[own]), tables[own][start:end])
        if parse.mwes is not None:
            found = mwes[bisect_left(mwes, ((start,),)) : bisect_left(mwes, ((end,),))]  # type: ignore[call-overload]
            if start:
                found = [mwe.moved([p - start for p in mwe.positions]) for mwe in found]
            set_mwes(doc, found, settings.spans_key)


def _word_columns(batch: Batch, parse: Parse, knowledge: Knowledge) -> dict[int, Hashes]:
    """Each layer as it was given, with ours where it is unset."""
    add, given, labels = batch.strings.add, batch.given, knowledge.labels
    columns = {POS: given.pos, LEMMA: given.lemmas}
    # The last tag of each set is for whitespace.
    for attr, task, old, number, names in (
        (POS, "pos", given.pos, POS_IDS.__getitem__, [*labels.pos, "SPACE"]),
        (TAG, "xpos", given.tags, add, [*labels.tags.get("xpos", ()), "_SP"]),
        (MORPH, "morph", given.morphs, add, [*labels.tags.get("morph", ()), "_"]),
    ):
        if task in parse.tags:
            columns[attr] = np.where(old, old, interned(number, names, parse.tags[task]))
    if parse.lemmas is not None:
        spelt = parse.lemmas.tolist()
        keys = {lemma: add(lemma) for lemma in set(spelt)}
        lemmas = np.fromiter(map(keys.__getitem__, spelt), np.uint64, len(batch))
        columns[LEMMA] = np.where(given.lemmas, given.lemmas, lemmas)
    elif knowledge.lexicon.lemmas.forms:
        columns[LEMMA] = _fill_lemmas(batch, columns[POS], knowledge.lexicon.lemmas)
    return columns


def warn_of_other_relations(name: str, doc: Doc, batch: Batch, parse: Parse) -> bool:
    """If the tree that is about to be replaced is of another kind. Returns whether it warned."""
    if not batch.given.deps.any():
        return False
    strings: Any = doc.vocab.strings
    given = {strings[key] for key in set(batch.given.deps.tolist()) if key and key in strings}
    known = {dep.partition(":")[0] for dep in (*parse.dep_names, "ROOT", "root", "dep")}
    if others := sorted(dep for dep in given if dep.partition(":")[0] not in known):
        warnings.warn(
            f"{name} replaces the Doc's tree with its own, which has no relations such as "
            f"{', '.join(others[:3])}, so patterns that name them will not match. To keep the "
            'tree and add only MWEs, use config={"overwrite": False}.',
            stacklevel=3,
        )
    return bool(others)


def _lend_strings(batch: Batch, doc: Doc, table: Hashes, first: Vocab) -> None:
    for key in np.unique(table).tolist():
        for strings in (batch.strings, first.strings):
            with suppress(KeyError, OverflowError):
                doc.vocab.strings.add(strings[key])


def _fill_lemmas(batch: Batch, pos: Hashes, table: Lemmas) -> Hashes:
    """By word and POS, for a model that does not predict them."""
    unset = np.flatnonzero(batch.given.lemmas == 0)
    orths, tags = batch.orths[unset], pos[unset]
    # One number for a word and its POS. Hashes that differ by a POS id do not occur.
    keys, first, inverse = np.unique(orths * np.uint64(257) + tags, True, True)
    memory = table.memory
    if len(memory) > _REMEMBERED_LEMMAS:
        memory.clear()
    # The memory holds strings, not their hashes: those may be gone after a memory zone.
    found = list(map(memory.get, keys.tolist()))
    for at, lemma in enumerate(found):
        if lemma is None:
            word, tag = batch.strings[int(orths[first[at]])], POS_NAMES[int(tags[first[at]])]
            found[at] = memory[int(keys[at])] = table.lemma(word, tag)
    lemmas = batch.given.lemmas.copy()
    lemmas[unset] = np.array(list(map(batch.strings.add, found)), np.uint64)[inverse]  # type: ignore[arg-type]
    return lemmas
