"""spaCy's `.spacy`. It is one compressed block, so it is held in memory whole."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
from spacy.attrs import DEP, SENT_START
from spacy.language import Language
from spacy.tokens import Doc, DocBin

from ..tokens.docs import from_doc, set_columns
from ..tokens.user_data import SOURCE_KEY, extra_of, stored, upgrade_keys
from .columns import analyse
from .lines import CorpusError, Source
from .table import Table

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, struct.error)


def looks_like_docbin(head: bytes) -> bool:
    try:
        return b"version" in zlib.decompressobj().decompress(head, 32)
    except zlib.error:
        return False


def read_docbin(source: Source, nlp: Language) -> Iterator[Doc]:
    data = source.stream.read()
    try:
        docs = DocBin(store_user_data=True).from_bytes(data)
    except _DAMAGE:
        cause = "this is not a whole DocBin: it is truncated, or in another format"
        raise CorpusError(source.path, None, cause) from None
    loaded = docs.get_docs(nlp.vocab)
    for number, tokens in enumerate(docs.tokens, 1):
        try:
            doc = _restored(next(loaded), dict(zip(docs.attrs, tokens.T, strict=True)))
        except _DAMAGE as error:
            raise CorpusError(source.path, None, f"Doc {number} cannot be read: {error}") from None
        yield doc


def _restored(doc: Doc, columns: dict[Any, np.ndarray]) -> Doc:
    # spaCy takes the sentences from the tree, and so cuts up those of a partial one.
    if DEP in columns and SENT_START in columns and columns[DEP].any() and not columns[DEP].all():
        set_columns(doc, [SENT_START], columns[SENT_START])
    upgrade_keys(doc)
    # What is wrong with a Doc should show here, where its file is known.
    from_doc(doc)
    extra_of(doc)
    for text in stored(doc, SOURCE_KEY).values():
        analyse(Table.loads(text))
    doc.cats, _ = dict(doc.cats), doc.ents
    return doc


def write_docbin(docs: Iterable[Doc], stream: IO[bytes]) -> None:
    stream.write(DocBin(store_user_data=True, docs=docs).to_bytes())
