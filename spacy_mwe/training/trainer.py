"""Initialise a component from examples, and compute its loss."""

import logging
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, LOWER, MORPH, POS, SENT_START, TAG
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from ..analysis import Analysis
from ..arrays import Floats
from ..lexicon.entries import Entry
from ..lexicon.learning import Shares, known_mwes, optional_words, with_corpus, with_dictionary
from ..lexicon.lemmas import Lemmas
from ..lexicon.stems import Stems
from ..lexicon.store import Lexicon
from ..model.scorer import HINT_ROWS, MATCH_ROWS, init_parser
from ..parsing.labels import Labels
from ..parsing.learned import USUAL_CALIBRATION, Knowledge
from ..parsing.settings import Settings
from ..tokens.docs import to_batch, verdict_keys
from ..tokens.storage import records
from ..words import normalise
from .gold import Gold, document_of, gold_text, make_gold
from .grammar import learn_grammar
from .losses import Lesson
from .tag_tasks import SIDE_TASKS, tag_sets

logger = logging.getLogger("spacy")
# What a first pass would have to work out for this many of the commonest words is saved instead.
_READY_WORDS = 30_000


@dataclass
class Resources:
    """What a user can give the lexicon beside the corpus."""

    entries: Iterable[Entry] = ()
    lemmas: Iterable[tuple[str, str, str]] = ()
    lemma_features: dict[str, list[str]] = field(default_factory=dict)


class Trainer:
    """Holds what only training needs. None of it is saved."""

    def __init__(self, model: Model, judge: Model | None, settings: Settings) -> None:
        if unknown := [task for task in settings.side_tasks if task not in SIDE_TASKS]:
            raise ValueError(f"There is no side task {unknown[0]!r}; use {', '.join(SIDE_TASKS)}")
        self.model, self.judge, self.settings = model, judge, settings
        self.shares = Shares()
        self._golds: WeakKeyDictionary[Doc, tuple[int, Gold]] = WeakKeyDictionary()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.judge, self.settings)

    def initialize(self, examples: Iterable[Example], resources: Resources) -> Knowledge:
        settings = self.settings
        pairs = [(example, gold_text(example, settings)) for example in dict.fromkeys(examples)]
        # By document and words, so that a corpus that is listed twice is counted once.
        distinct: dict[tuple[Hashable, int], Analysis] = {}
        for example, text in pairs:
            distinct.setdefault((document_of(example), hash(tuple(text.words))), text)
        texts = list(distinct.values())
        labels = Labels(tags=tag_sets(texts, settings.side_tasks), growing=True)
        optional = optional_words(texts)
        self._golds.clear()
        left_out: Counter[str] = Counter()
        for example, text in pairs:
            gold, lost = make_gold(example, text, settings, labels, optional)
            self._golds[example.reference] = self._stamp(example), gold
            if distinct[gold.document, hash(tuple(text.words))] is text:
                left_out.update(why for _, why in lost)
        mwes = [mwe for text in texts for mwe in known_mwes(text)]
        has_judge = self.judge is not None and bool(mwes)
        for mwe in mwes if has_judge else ():
            labels.of_category(mwe.label)
        labels.growing = False
        self._check(labels, len(mwes), has_judge)
        for why, n in left_out.most_common():
            logger.info("mwe_parser leaves out %d of %d MWEs: %s", n, len(mwes), why)

        seen = (
            own for text in texts for own in zip(text.words, text.pos, text.lemmas, strict=True)
        )
        words = Counter(word for text in texts for word in text.words)
        has_stems = bool(mwes) and not any(any(text.lemmas) for text in texts)
        lexicon = Lexicon(
            Lemmas.learn(seen, resources.lemmas),
            has_stems=has_stems,
            stems=Stems.learn(map(normalise, words)) if has_stems else None,
            lemma_features=resources.lemma_features,
            optional=optional,
        )
        documents = [(document, text) for (document, _), text in distinct.items()]
        lexicon = with_dictionary(lexicon, resources.entries)
        lexicon, self.shares = with_corpus(lexicon, documents, in_trees=has_judge)
        width = init_parser(
            self.model,
            [example.predicted for example, _ in pairs if len(example.predicted)][:10],
            words,
            n_tags=max(columns.stop for columns in labels.tagger_columns.values()),
            n_labels=(len(labels.arcs.labels), len(labels.mwes.labels)),
            n_hints=self._n_hints(resources),
        )
        if self.judge is not None and has_judge:
            self.judge.initialize(X=width, Y=len(labels.categories))
        knowledge = Knowledge(labels, lexicon, has_judge=has_judge)
        if has_judge:
            knowledge.calibration = USUAL_CALIBRATION
        # An encoding's arcs are no syntax, and its labels are none of the corpus's.
        if not settings.codec:
            knowledge.grammar = learn_grammar(texts, lexicon)
        common = [word for word, _ in words.most_common(_READY_WORDS) if "\n" not in word]
        lexicon = lexicon.with_ready(common, knowledge.tagger.ready_for(common))
        return replace(knowledge, lexicon=lexicon)

    def _n_hints(self, resources: Resources) -> int:
        if self.settings.codec:
            return HINT_ROWS + MATCH_ROWS
        return HINT_ROWS if self.settings.upstream or resources.lemma_features else 0

    def rate_of(self, name: str) -> float:
        """A parameter's learning rate, relative to the component's."""
        return 1.0

    def _check(self, labels: Labels, n_mwes: int, has_judge: bool) -> None:
        advice = (
            f"MWEs are read from doc.spans[{self.settings.spans_key!r}] of each reference. "
            "spacy.Corpus.v1 drops them with gold_preproc or max_length, as Span.as_doc does; "
            "the reader spacy_mwe.Corpus.v1 keeps them."
        )
        tags_mwes = self.settings.tags_mwes and n_mwes
        if not (labels.arcs.labels or labels.mwes.labels or tags_mwes or has_judge):
            raise ValueError(
                "mwe_parser found no trees and no MWEs that its system can learn in the "
                f"training examples. Pass annotated examples to initialize. {advice}"
            )
        if not n_mwes and (self.settings.system.finds_mwes or self.settings.codec):
            warnings.warn(
                f"The training examples have no MWEs, so mwe_parser learns only trees. {advice}",
                stacklevel=2,
            )

    def _stamp(self, example: Example) -> int:
        """Changes when an example that was met before has been edited."""
        reference, key = example.reference, self.settings.spans_key
        groups = (reference.spans.get(name) for name in (key, *verdict_keys(key).values()))
        attrs: list[Any] = [HEAD, DEP, POS, TAG, MORPH, LEMMA, SENT_START]
        tables = example.predicted.to_array(LOWER).tobytes(), reference.to_array(attrs).tobytes()
        return hash((*tables, *(None if own is None else tuple(records(own)) for own in groups)))

    def _gold(self, example: Example, knowledge: Knowledge) -> Gold:
        stamp, cached = self._stamp(example), self._golds.get(example.reference)
        if cached is None or cached[0] != stamp:
            text, optional = self._text(example), knowledge.lexicon.optional
            gold, _ = make_gold(example, text, self.settings, knowledge.labels, optional)
            cached = self._golds[example.reference] = stamp, gold
        return cached[1]

    def _text(self, example: Example) -> Analysis:
        return gold_text(example, self.settings)

    def inputs(self, examples: Sequence[Example], knowledge: Knowledge) -> list[Doc]:
        if not self.settings.premerge:
            return [example.predicted for example in examples]
        return [self._gold(eg, knowledge).stand_in or eg.predicted for eg in examples]

    def loss(
        self, examples: Sequence[Example], encoded: Sequence[Floats], knowledge: Knowledge
    ) -> tuple[float, list[Floats]]:
        """The loss and the gradient of `encoded`. The other layers' gradients are added up."""
        golds = [self._gold(example, knowledge) for example in examples]
        batch = to_batch(self.inputs(examples, knowledge), examples[0].predicted.vocab.strings)
        judge = self.judge if knowledge.has_judge else None
        lesson = Lesson(self.model, judge, knowledge, self.settings, self.shares, batch, golds)
        X = batch.word_vectors(encoded)
        d_tokens = np.zeros((len(batch), X.shape[1]), np.float32)
        if len(X):
            d_tokens[batch.words] = lesson.gradient(X)
        return lesson.total, np.split(d_tokens, batch.doc_bounds[1:-1])
