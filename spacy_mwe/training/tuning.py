"""Go on from trained weights, without forgetting what they know.

New data seldom marks all that the model finds, so the model as it was fills in the rest. New
expressions become entries, and the old weights move only as far as the amount of data warrants.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from ..analysis import UNCATEGORISED, Analysis, Verdict
from ..lexicon.learning import known_mwes, with_taught
from ..model.judge import LABELS
from ..model.layers import param, put
from ..parsing.labels import Labels
from ..parsing.learned import Knowledge
from ..parsing.settings import Settings
from ..transitions.machine import Move
from .completing import completed
from .gold import document_of, gold_text, make_gold
from .trainer import Trainer

# With this many new words the old weights learn at the full rate, and with fewer far slower.
_AMPLE_WORDS = 20_000
_LEAST_RATE = 0.003
# A new label starts so low that it takes no share from the old ones.
_NEW_BIAS = -8

# What a model says of some words, with their sentence starts if those are given.
Recall = Callable[[Sequence[Analysis]], list[Analysis]]


class Tuner(Trainer):
    def __init__(self, model: Model, judge: Model | None, settings: Settings) -> None:
        super().__init__(model, judge, settings)
        self.recall: Recall | None = None
        self._texts: WeakKeyDictionary[Doc, tuple[int, Analysis]] = WeakKeyDictionary()
        self._counted: set[tuple[Hashable, int]] = set()
        self._labels_in_use: set[str] = set()
        self._n_words = 0

    def rate_of(self, name: str) -> float:
        # Most weights of the wide table belong to one entry, and so disturb no other.
        share = min(self._n_words / _AMPLE_WORDS, 1.0)
        return 1.0 if name == "wide" else max(share**2, _LEAST_RATE)

    def meet(self, examples: Sequence[Example], knowledge: Knowledge) -> Knowledge:
        """With the labels and the expressions of the examples that it has not met before."""
        new = [eg for eg in examples if self._texts.get(eg.reference, [0])[0] != self._stamp(eg)]
        if not new:
            return knowledge
        given = [gold_text(example, self.settings) for example in new]
        self._labels_in_use.update(mwe.label for text in given for mwe in known_mwes(text))
        recalled = self.recall(given) if self.recall else given
        labels, lessons = _growing(knowledge.labels), []
        for example, own, old in zip(new, given, recalled, strict=True):
            text = own if old is own else self._completed(own, old, knowledge.lexicon.optional)
            self._texts[example.reference] = self._stamp(example), text
            for mwe in known_mwes(text) if knowledge.has_judge else ():
                labels.of_category(mwe.label)
            make_gold(example, replace(text, pos=[]), self.settings, labels, ())
            key = document_of(example), hash(tuple(own.words))
            is_annotated = own.speaks_of_mwes
            if key not in self._counted and (is_annotated or own.has_tree):
                self._counted.add(key)
                self._n_words += len(own)
                lessons += [(key[0], self._only_taught(own, text))] * is_annotated
        knowledge = _fitted(self.model, self.judge, knowledge, labels)
        if lessons:
            lexicon, has_judge = knowledge.lexicon, knowledge.has_judge
            lexicon, self.shares = with_taught(lexicon, lessons, has_judge, self.shares)
            knowledge = replace(knowledge, lexicon=lexicon)
        return knowledge

    def _text(self, example: Example) -> Analysis:
        stamp, text = self._texts.get(example.reference, (None, None))
        return text if text and stamp == self._stamp(example) else super()._text(example)

    def _completed(self, given: Analysis, old: Analysis, optional: Sequence[str]) -> Analysis:
        text = completed(given, old, self._labels_in_use, optional)
        text.mwes = text.mwes and [m._replace(label=m.label or UNCATEGORISED) for m in text.mwes]
        return text.with_fixed(self.settings.fixed_labels)

    @staticmethod
    def _only_taught(given: Analysis, completed: Analysis) -> Analysis:
        """The model's own MWEs are no evidence for themselves, and their absence none against."""
        if given.mwes is None or len(completed.mwes or ()) == len(given.mwes):
            return replace(completed, mwes=given.mwes)
        marked = [Verdict(mwe.positions, True, mwe.label) for mwe in given.mwes]
        return replace(completed, mwes=None, verdicts=given.verdicts + marked)


def with_label(model: Model, judge: Model | None, knowledge: Knowledge, label: str) -> Knowledge:
    labels = _growing(knowledge.labels)
    labels.of_move(Move.MERGE_N, label, "")
    if knowledge.has_judge:
        labels.of_category(label)
    return _fitted(model, judge, knowledge, labels)


def _growing(labels: Labels) -> Labels:
    return replace(Labels.from_dict(labels.to_dict()), growing=True)


def _fitted(model: Model, judge: Model | None, knowledge: Knowledge, labels: Labels) -> Knowledge:
    """With these labels, which start with the old ones, and a column of weights for each."""
    old = knowledge.labels.to_dict()
    if labels.to_dict() == old:
        return knowledge
    labels.added += labels.categories[len(old["categories"]) :]
    for name, own in (("syntactic", labels.arcs), ("lexical", labels.mwes)):
        _widen(model.get_ref(name).layers[0], ("W", "b"), len(own.labels))
    if judge is not None and knowledge.has_judge:
        _widen(judge, ("W_out", "b_out"), LABELS + len(labels.categories))
    # Afresh, since they remember what they have worked out.
    return replace(knowledge, labels=Labels.from_dict(labels.to_dict()))


def _widen(layer: Model, names: Iterable[str], width: int) -> None:
    for name in names:
        old = param(layer, name)
        new = np.full(
            (*old.shape[:-1], max(width, old.shape[-1])), _NEW_BIAS * (old.ndim == 1), "f"
        )
        new[..., : old.shape[-1]] = old
        put(layer, **{name: new})
