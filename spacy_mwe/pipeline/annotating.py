"""Write a `Parse` onto its `Doc`s."""

from bisect import bisect_left
from contextlib import suppress
from itertools import pairwise

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, POS, SENT_START
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.parts_of_speech import NAMES as POS_NAMES
from spacy.tokens import Doc

from ..analysis import MWE, ROOT
from ..arrays import Hashes
from ..lexicon.lemmas import Lemmas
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
    """Set the tree and the MWEs, and POS, lemmas and sentence starts where they are unset."""
    pos, lemmas = batch.pos, batch.lemmas
    if parse.pos is not None:
        ids = np.array([POS_IDS[tag] for tag in (*knowledge.labels.pos, "SPACE")], np.uint64)
        pos = np.where(pos, pos, ids[parse.pos])
    if knowledge.lexicon.lemmas.forms:
        lemmas = _fill_lemmas(batch, pos, knowledge.lexicon.lemmas)
    starts = np.where(parse.starts, 1, -1).astype(np.uint64)
    without_tree = np.stack([pos, lemmas, starts], axis=1)
    with_tree, names = without_tree, []
    if parse.heads is not None:
        names = [*parse.dep_names, "ROOT"]
        is_root = parse.heads == ROOT
        offsets = np.where(is_root, 0, parse.heads - np.arange(len(batch))).astype(np.uint64)
        deps = np.array(list(map(batch.strings.add, names)), np.uint64)
        with_tree = np.stack(
            [pos, lemmas, offsets, deps[np.where(is_root, -1, parse.deps)]], axis=1
        )

    mwes = sorted(parse.mwes or ())
    for doc, (start, end) in zip(docs, pairwise(batch.doc_bounds.tolist()), strict=True):
        # A sourced component is made for another vocabulary than the one that it meets.
        read_ud_too(doc.vocab)
        read_ud_too(doc)
        if doc.vocab.strings is not batch.strings:
            for key in (*map(batch.strings.add, names), *lemmas[start:end].tolist()):
                with suppress(KeyError):
                    doc.vocab.strings.add(batch.strings[key])
        if start < end:
            attrs = [POS, LEMMA, HEAD, DEP]
            table = with_tree
            if not names or (not settings.overwrite and batch.deps[start:end].any()):
                attrs, table = [POS, LEMMA, SENT_START], without_tree
            set_columns(doc, attrs, table[start:end])
        if parse.mwes is not None:
            own = mwes[bisect_left(mwes, ((start,),)) : bisect_left(mwes, ((end,),))]  # type: ignore[call-overload]
            if start:
                own = [MWE(tuple([p - start for p in mwe[0]]), *mwe[1:]) for mwe in own]
            set_mwes(doc, own, settings.spans_key)


def _fill_lemmas(batch: Batch, pos: Hashes, table: Lemmas) -> Hashes:
    unset = np.flatnonzero(batch.lemmas == 0)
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
    lemmas = batch.lemmas.copy()
    lemmas[unset] = np.array(list(map(batch.strings.add, found)), np.uint64)[inverse]  # type: ignore[arg-type]
    return lemmas
