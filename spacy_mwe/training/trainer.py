"""Initialise a component from examples, and compute its loss."""

import logging
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from spacy.attrs import DEP, HEAD, ORTH, POS, SENT_START
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Model

from ..analysis import Analysis
from ..arrays import Floats, Ints
from ..lexicon.entries import Entry
from ..lexicon.learned import Share, learn_lexicon
from ..lexicon.lemmas import Lemmas
from ..model.layers import cross_entropy
from ..model.scorer import Decisions, compiled_scorer, init_parser, state_loss
from ..model.search import Teacher
from ..parsing.labels import Labels
from ..parsing.learned import Knowledge
from ..parsing.settings import Settings
from ..parsing.word_facts import Evidence
from ..token_arrays import Batch
from ..tokens.docs import to_batch
from ..tokens.storage import records
from ..transitions.oracle import Oracle
from .gold import Gold, document_of, gold_text, make_gold
from .side_tasks import SIDE_TASKS

logger = logging.getLogger("spacy")
# How often upstream annotation is hidden, so that the model can do without it.
_UPSTREAM_DROPOUT = 0.2


@dataclass
class Resources:
    """What a user can give the lexicon beside the corpus."""

    entries: Iterable[Entry] = ()
    lemmas: Iterable[tuple[str, str, str]] = ()
    lemma_features: dict[str, list[str]] = field(default_factory=dict)


class Trainer:
    """Holds what only training needs. None of it is saved."""

    def __init__(self, model: Model, settings: Settings) -> None:
        if unknown := [task for task in settings.side_tasks if task not in SIDE_TASKS]:
            raise ValueError(f"There is no side task {unknown[0]!r}; use {', '.join(SIDE_TASKS)}")
        self.model, self.settings = model, settings
        self.shares: dict[Hashable, Share] = {}
        self._golds: WeakKeyDictionary[Doc, tuple[int, Gold, Hashable]] = WeakKeyDictionary()

    def __reduce__(self) -> tuple[Any, ...]:
        return Trainer, (self.model, self.settings)

    def initialize(self, examples: Iterable[Example], resources: Resources) -> Knowledge:
        labels = Labels(tags={task: [] for task in self.settings.side_tasks}, growing=True)
        sample: list[Doc] = []
        # By document and words, so that a corpus that is listed twice is counted once.
        distinct: dict[tuple[Hashable, int], Analysis] = {}
        left_out: Counter[str] = Counter()
        for example in examples:
            text = gold_text(example, self.settings)
            _, lost = make_gold(example, text, self.settings, labels)
            if distinct.setdefault((document_of(example), hash(tuple(text.words))), text) is text:
                left_out.update(why for _, why in lost)
            if len(sample) < 10 and len(example.predicted):
                sample.append(example.predicted)
        labels.growing = False
        texts = [(document, text) for (document, _), text in distinct.items()]
        n_mwes = sum(len(text.mwes or ()) for _, text in texts)
        self._check(labels, n_mwes)
        for why, n in left_out.most_common():
            logger.info("mwe_parser leaves out %d of %d MWEs: %s", n, n_mwes, why)

        seen = (
            reading
            for _, text in texts
            for reading in zip(text.words, text.pos, text.lemmas, strict=True)
        )
        lemmas = Lemmas.learn(seen, resources.lemmas)
        lexicon, self.shares = learn_lexicon(
            texts, lemmas, resources.entries, resources.lemma_features
        )
        self._golds.clear()
        init_parser(
            self.model,
            sample,
            Counter(word for _, text in texts for word in text.words),
            n_tags=labels.tagger_columns[-1].stop,
            n_labels=(len(labels.arcs.labels), len(labels.mwes.labels)),
            hints=self.settings.upstream or bool(resources.lemma_features),
        )
        return Knowledge(labels, lexicon)

    def _check(self, labels: Labels, n_mwes: int) -> None:
        advice = (
            f"MWEs are read from doc.spans[{self.settings.spans_key!r}] of each reference. "
            "spacy.Corpus.v1 drops them with gold_preproc or max_length, as Span.as_doc does; "
            "the reader spacy_mwe.Corpus.v1 keeps them."
        )
        tags_mwes = self.settings.tags_mwes and n_mwes
        if not (labels.arcs.labels or labels.mwes.labels or tags_mwes):
            raise ValueError(
                "mwe_parser found no trees and no MWEs that its system can learn in the "
                f"training examples. Pass annotated examples to initialize. {advice}"
            )
        if not n_mwes and (self.settings.system.finds_mwes or self.settings.codec):
            warnings.warn(
                f"The training examples have no MWEs, so mwe_parser learns only trees. {advice}",
                stacklevel=2,
            )

    def _gold(self, example: Example, labels: Labels) -> tuple[Gold, Hashable]:
        reference = example.reference
        group = reference.spans.get(self.settings.spans_key)
        attrs: list[Any] = [HEAD, DEP, POS, SENT_START]
        stamp = hash(
            (
                example.predicted.to_array(ORTH).tobytes(),
                reference.to_array(attrs).tobytes(),
                None if group is None else tuple(records(group)),
            )
        )
        cached = self._golds.get(reference)
        if cached is None or cached[0] != stamp:
            gold, _ = make_gold(example, gold_text(example, self.settings), self.settings, labels)
            cached = self._golds[reference] = stamp, gold, document_of(example)
        return cached[1:]

    def inputs(self, examples: Sequence[Example], labels: Labels) -> list[Doc]:
        if not self.settings.premerge:
            return [example.predicted for example in examples]
        return [self._gold(eg, labels)[0].stand_in or eg.predicted for eg in examples]

    def loss(
        self, examples: Sequence[Example], encoded: Sequence[Floats], knowledge: Knowledge
    ) -> tuple[float, list[Floats]]:
        """The loss and the gradient of `encoded`. The scorers' own gradients are added up."""
        labels = knowledge.labels
        golds = [self._gold(example, labels) for example in examples]
        batch = to_batch(self.inputs(examples, labels), examples[0].predicted.vocab.strings)
        X = batch.word_vectors(encoded)
        loss, dX = self._tag_loss(X, np.concatenate([gold.tags for gold, _ in golds]), labels)
        state_loss, d_states = self._state_loss(X, golds, batch, knowledge)
        d_tokens = np.zeros((len(batch), X.shape[1]), np.float32)
        d_tokens[batch.words] = dX + d_states
        return loss + state_loss, np.split(d_tokens, batch.doc_bounds[1:-1])

    def _tag_loss(self, X: Floats, tags: Ints, labels: Labels) -> tuple[float, Floats]:
        scores, backprop = self.model.get_ref("tagger")(X, is_train=True)
        loss, d_scores = 0.0, np.empty_like(scores)
        for truth, columns in zip(tags.T, labels.tagger_columns, strict=True):
            is_right = truth[:, None] == np.arange(columns.stop - columns.start)
            own_loss, d_scores[:, columns] = cross_entropy(scores[:, columns], is_right)
            loss += own_loss
        return loss, backprop(d_scores)

    def _state_loss(
        self, X: Floats, golds: list[tuple[Gold, Hashable]], batch: Batch, knowledge: Knowledge
    ) -> tuple[float, Floats]:
        evidence = Evidence.gather(batch, knowledge.lexicon, self.settings.upstream)
        backprop_hints: Callable[[Floats], Floats] | None = None
        if evidence.hints is not None:
            if evidence.given_heads is not None and np.random.random() < _UPSTREAM_DROPOUT:
                evidence.hints[:, -3:], evidence.given_heads = -1, None
            X, backprop_hints = self.model.get_ref("hints")((X, evidence.hints), is_train=True)
        inventories = knowledge.labels.arcs, knowledge.labels.mwes
        layers = [self.model.get_ref(name) for name in ("syntactic", "lexical")]
        outputs = [
            layer(X, is_train=True) if inventory.labels else None
            for layer, inventory in zip(layers, inventories, strict=True)
        ]
        rows: list[list[Ints]] = [[], []]
        start = 0
        for gold, document in golds:
            end = start + len(gold.tags)
            syntactic, lexical = scorers = [
                None if output is None else compiled_scorer(layer, output[0][start:end])
                for layer, output in zip(layers, outputs, strict=True)
            ]
            part = evidence.part(start, end)
            known = knowledge.lexicon.phrases.match(part.keys, gold.plan.bounds)
            codes = knowledge.lexicon.codes(known, without=self.shares.get(document))
            features = part.features(gold.plan.bounds, known, codes)
            teacher = Teacher(
                syntactic, lexical, features, Oracle(gold.plan), self.settings.caution
            )
            state = self.settings.system.start(end - start, knowledge.labels.unlearned)
            state.run(gold.plan.bounds, teacher)
            for scorer, layer, kept in zip(scorers, layers, rows, strict=True):
                if scorer is not None:
                    kept.append(scorer.kept())
                    slots = kept[-1][:, : layer.attrs["shape"][0]]
                    slots[slots >= 0] += start
            start = end

        total, dX = 0.0, np.zeros_like(X)
        for layer, output, kept, inventory in zip(layers, outputs, rows, inventories, strict=True):
            if output is not None:
                decisions = Decisions.from_rows(np.concatenate(kept), layer.attrs["shape"][0])
                loss, d_products = state_loss(layer, output[0], decisions, inventory.moves)
                total += loss
                dX += output[1](d_products)
        return total, backprop_hints(dX) if backprop_hints else dX
