"""English noun chunks over UD relations, which spaCy's own iterator does not know."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from spacy.tokens import Doc, Span

Chunks = Iterator[tuple[int, int, int]]

_ONLY_IN_UD = {"obj", "iobj", "obl", "cop", "flat", "fixed", "discourse", "vocative"}
_INSIDE_A_CHUNK = {"compound", "flat", "fixed", "goeswith", "amod", "det", "nummod", "nmod:poss"}
_BEFORE_THE_NOUN = _INSIDE_A_CHUNK | {"det:predet", "nmod:desc"}


@dataclass
class NounChunks:
    """Reads a UD tree itself, and leaves any other to `original`."""

    original: Callable[[Doc | Span], Chunks]

    def __call__(self, doclike: Doc | Span) -> Chunks:
        if not _is_ud(doclike):
            yield from self.original(doclike)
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


def _is_ud(doclike: Doc | Span) -> bool:
    return any(
        token.dep_ in _ONLY_IN_UD
        or ":" in token.dep_
        or (token.dep_ == "case" and token.i < token.head.i)
        for token in doclike
    )
