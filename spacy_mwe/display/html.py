"""Self-contained HTML around the pictures."""

from collections.abc import Iterable, Iterator

from spacy.tokens import Doc, Span

from ..analysis import Analysis
from ..regrouping import without_whitespace
from ..tokens.docs import from_doc, split_sentences
from ..tokens.storage import SPANS_KEY, as_doc
from . import reading
from .svg import draw, is_right_to_left


class Html(str):
    """A string that Jupyter shows as a picture."""

    def _repr_html_(self) -> str:
        return str(self)


def render(doc: Doc | Span, *, style: str = "tree", spans_key: str = SPANS_KEY) -> Html:
    """HTML with each sentence's tree above its words and its lexical forest below.

    With `style="text"`, a page of running text in which the MWEs are marked and explained.
    """
    if not isinstance(doc, Doc | Span):
        raise TypeError(f"render takes a Doc or a Span, not a {type(doc).__name__}")
    if style not in ("tree", "text"):
        raise ValueError(f"There is no style {style!r}; use 'tree' or 'text'")
    doc = as_doc(doc)
    if style == "text":
        return Html("".join(reading.page([doc], spans_key)))
    sentences = split_sentences(without_whitespace(from_doc(doc, spans_key)))
    return Html("".join(map(_figure, sentences)))


def _figure(sentence: Analysis) -> str:
    # A long sentence scrolls, starting from the side that it is read from.
    direction = "rtl" if is_right_to_left(sentence.words) else "ltr"
    return (
        f'<div class="spacy-mwe" dir="{direction}" style="overflow-x:auto;margin:1em 0">'
        f"{draw(sentence)}</div>\n"
    )


def page(sentences: Iterable[Analysis]) -> Iterator[str]:
    yield '<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>spacy-mwe</title></head>\n'
    yield "<body>\n"
    yield from map(_figure, sentences)
    yield "</body></html>\n"
