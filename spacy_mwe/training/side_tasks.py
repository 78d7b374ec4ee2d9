"""Per-word tags that the encoder learns in training, because they sharpen its vectors."""

from collections.abc import Callable

from ..analysis import ROOT, Analysis
from ..encodings import iob


def _fine_tags(sentence: Analysis) -> list[str]:
    return [tag or morph for tag, morph in zip(sentence.tags, sentence.morphs, strict=True)]


def _relations(sentence: Analysis) -> list[str]:
    """Each word's relation, and the side that its head is on."""
    return [
        "" if head is None else dep + ("" if head == ROOT else "<" if head < i else ">")
        for i, (head, dep) in enumerate(zip(sentence.heads, sentence.deps, strict=True))
    ]


SIDE_TASKS: dict[str, Callable[[Analysis], list[str]]] = {
    "iob": lambda sentence: iob.encode(sentence).tags,
    "tag": _fine_tags,
    "dep": _relations,
}
