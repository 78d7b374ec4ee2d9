"""spaCy's `.spacy`. It is one compressed block, so it is held in memory whole."""

import zlib
from collections.abc import Iterable, Iterator
from typing import IO

from spacy.language import Language
from spacy.tokens import Doc, DocBin

from ..tokens.user_data import upgrade_keys
from .lines import CorpusError, Source


def looks_like_docbin(head: bytes) -> bool:
    try:
        return b"version" in zlib.decompressobj().decompress(head, 32)
    except zlib.error:
        return False


def read_docbin(source: Source, nlp: Language) -> Iterator[Doc]:
    data = source.stream.read()
    try:
        docs = DocBin(store_user_data=True).from_bytes(data)
    except (ValueError, KeyError, TypeError):
        cause = "this is not a whole DocBin: it is truncated, or in another format"
        raise CorpusError(source.path, None, cause) from None
    for doc in docs.get_docs(nlp.vocab):
        upgrade_keys(doc)
        yield doc


def write_docbin(docs: Iterable[Doc], stream: IO[bytes]) -> None:
    stream.write(DocBin(store_user_data=True, docs=docs).to_bytes())
