"""A span's tokens as a `Doc` of their own, in time that depends on the span alone."""

import json
from itertools import pairwise
from typing import Any, cast

import numpy as np
from spacy.attrs import (
    DEP,
    ENT_ID,
    ENT_IOB,
    ENT_KB_ID,
    ENT_TYPE,
    HEAD,
    LEMMA,
    MORPH,
    NORM,
    POS,
    SENT_START,
    TAG,
)
from spacy.tokens import Doc, Span

from .user_data import EXTRA_KEY, SOURCE_KEY, extra_of, stored

_WORD = [LEMMA, POS, TAG, MORPH, NORM]
_ENTITY = [ENT_IOB, ENT_TYPE, ENT_KB_ID, ENT_ID]


def copy_of(span: Span) -> Doc:
    part: Any = Doc(span.vocab, [t.text for t in span], [bool(t.whitespace_) for t in span])
    part.noun_chunks_iterator = cast(Any, span.doc).noun_chunks_iterator
    if len(span):
        starts = _columns(span, [SENT_START])[:, 0]
        starts[0] = 1
        table = np.hstack([_columns(span, _WORD), _entities(span), _tree(span, starts == 1)])
        part.from_array([*_WORD, *_ENTITY, HEAD, DEP], table)
        part.from_array([SENT_START], starts)
    if extra := extra_of(span.doc):
        part.user_data[EXTRA_KEY] = json.dumps(extra)
    if len(span) == len(span.doc):
        part.user_data |= stored(span.doc, SOURCE_KEY)
    return part


def _columns(span: Span, attrs: list[int]) -> np.ndarray:
    return cast(Any, span).to_array(attrs)


def _entities(span: Span) -> np.ndarray:
    """Without an entity that the span cuts."""
    table = _columns(span, _ENTITY)
    continues = [token.ent_iob_ == "I" for token in span.doc[span.start : span.end + 1]] + [False]
    table[: continues.index(False)] = 0
    if continues[len(span)]:
        table[max((i for i in range(len(span)) if not continues[i]), default=0) :] = 0
    return table


def _tree(span: Span, is_start: np.ndarray) -> np.ndarray:
    """A word whose head is outside becomes its sentence's root, or else hangs from that."""
    table = _columns(span, [HEAD, DEP])
    offsets, deps = table[:, 0].view(np.int64), table[:, 1]
    for start, end in pairwise([*np.flatnonzero(is_start).tolist(), len(span)]):
        root = next((i for i in range(start, end) if deps[i] and not offsets[i]), None)
        for i in range(start, end):
            if not 0 <= i + offsets[i] < len(span):
                root = i if root is None else root
                offsets[i] = root - i
                deps[i] = span.vocab.strings.add("ROOT" if i == root else "dep")
    return table
