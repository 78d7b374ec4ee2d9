"""Self-contained HTML around the pictures."""

from collections.abc import Iterable, Iterator

from spacy.tokens import Doc

from ..formats.columns import sentences_of
from ..tokens.storage import SPANS_KEY
from .svg import draw, is_right_to_left


class Html(str):
    """A string that Jupyter shows as a picture."""

    def _repr_html_(self) -> str:
        return str(self)


def render(doc: Doc, *, spans_key: str = SPANS_KEY) -> Html:
    """HTML with each sentence's tree above its words and its lexical forest below."""
    if not isinstance(doc, Doc):
        raise TypeError(f"render takes a Doc, not a {type(doc).__name__}")
    return Html("".join(_figures(doc, spans_key)))


def _figures(doc: Doc, spans_key: str) -> Iterator[str]:
    for sentence in sentences_of(doc, spans_key):
        # A long sentence scrolls, starting from the side that it is read from.
        direction = "rtl" if is_right_to_left(sentence.analysis.words) else "ltr"
        yield (
            f'<div class="spacy-mwe" dir="{direction}" style="overflow-x:auto;margin:1em 0">'
            f"{draw(sentence.analysis)}</div>\n"
        )


def page(docs: Iterable[Doc], spans_key: str) -> Iterator[str]:
    yield '<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>spacy-mwe</title></head>\n'
    yield "<body>\n"
    for doc in docs:
        yield from _figures(doc, spans_key)
    yield "</body></html>\n"
