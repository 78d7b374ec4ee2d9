"""English noun chunks over UD relations, which spaCy's own iterator does not know."""

from collections.abc import Iterator

from spacy.lang.en.syntax_iterators import noun_chunks as english_noun_chunks
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab

Chunks = Iterator[tuple[int, int, int]]

_ONLY_IN_UD = {"obj", "iobj", "obl", "cop", "flat", "fixed", "discourse", "vocative"}
_INSIDE_A_CHUNK = {"compound", "flat", "fixed", "goeswith", "amod", "det", "nummod", "nmod:poss"}
_BEFORE_THE_NOUN = _INSIDE_A_CHUNK | {"det:predet", "nmod:desc"}


def noun_chunks(doclike: Doc | Span) -> Chunks:
    """Reads a UD tree itself, and leaves any other to spaCy."""
    if not _is_ud(doclike):
        yield from english_noun_chunks(doclike)
        return
    label = doclike.doc.vocab.strings.add("NP")
    previous_end = 0
    for noun in doclike:
        if noun.pos_ not in ("NOUN", "PROPN", "PRON") or noun.dep_ in _BEFORE_THE_NOUN:
            continue
        start, end = noun.i, noun.i + 1
        for child in noun.children:
            if child.i < noun.i and child.dep_ in _BEFORE_THE_NOUN:
                start = min(start, child.left_edge.i)
            elif child.i == end and child.dep_ in ("flat", "goeswith"):
                end += 1
        if start >= previous_end:
            previous_end = end
            yield start, end, label


def read_ud_too(owner: Vocab | Doc) -> None:
    """Wrap the English noun chunker of a vocabulary, or the copy of it that a Doc has."""
    name = "get_noun_chunks" if isinstance(owner, Vocab) else "noun_chunks_iterator"
    if getattr(owner, name) is english_noun_chunks:
        setattr(owner, name, noun_chunks)


def _is_ud(doclike: Doc | Span) -> bool:
    return any(
        token.dep_ in _ONLY_IN_UD
        or ":" in token.dep_
        or (token.dep_ == "case" and token.i < token.head.i)
        for token in doclike
    )
