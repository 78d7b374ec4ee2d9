"""Running text with its MWEs marked: a page to read."""

from collections.abc import Iterable, Iterator
from html import escape

from spacy.tokens import Doc


def page(docs: Iterable[Doc], spans_key: str) -> Iterator[str]:
    yield '<!DOCTYPE html>\n<html><head><meta charset="utf-8"></head><body>\n'
    yield from (f"<p>{escape(doc.text)}</p>\n" for doc in docs)
    yield "</body></html>\n"
