"""The per-word tags that the tagger learns. A side task only sharpens the encoder's vectors."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache

from ..analysis import ROOT, Analysis
from ..encodings import iob
from ..lexicon.edits import edit
from ..parsing.labels import RARE_EDIT, WORD_TAGS

# "tag" is one of the `WORD_TAGS` now, which are always learned.
SIDE_TASKS = ("tag", "dep", "iob")
# Rich morphology has thousands of tags, most of them rare.
_MOST_TAGS = 300
_edit = lru_cache(maxsize=200_000)(edit)


def _morphology(text: Analysis) -> list[str]:
    return [morph or "_" for morph in text.morphs] if any(text.morphs) else text.morphs


def _edits(text: Analysis) -> list[str]:
    return [
        lemma and _edit(word, lemma) for word, lemma in zip(text.words, text.lemmas, strict=True)
    ]


def _relations(text: Analysis) -> list[str]:
    """Each word's relation, and the side that its head is on."""
    return [
        "" if head is None else dep + ("" if head == ROOT else "<" if head < i else ">")
        for i, (head, dep) in enumerate(zip(text.heads, text.deps, strict=True))
    ]


TAG_TASKS: dict[str, Callable[[Analysis], list[str]]] = {
    "iob": lambda text: [tag for own in text.sentences() for tag in iob.encode(own).tags],
    "xpos": lambda text: text.tags,
    "morph": _morphology,
    "lemma": _edits,
    "dep": _relations,
}


def tag_sets(texts: Sequence[Analysis], side_tasks: Sequence[str]) -> dict[str, list[str]]:
    tasks = [task for task in TAG_TASKS if task in WORD_TAGS or task in side_tasks]
    sets = {}
    for task in tasks:
        counts = Counter(tag for text in texts for tag in TAG_TASKS[task](text) if tag)
        common = [tag for tag, n in counts.most_common(_MOST_TAGS) if n > 1 or task != "lemma"]
        sets[task] = common + [RARE_EDIT] * (task == "lemma" and bool(counts))
    return sets
