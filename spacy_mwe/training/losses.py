"""The losses of one batch: the tagger's, the transitions' and the judge's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from thinc.api import Model

from ..arrays import Floats, Ints, ints
from ..lexicon.learning import Shares
from ..lexicon.matching import Matches
from ..model.features import Features
from ..model.judge import LABELS
from ..model.kernels import to_gradient
from ..model.scorer import Decisions, compiled_scorer, state_loss
from ..model.search import Teacher
from ..parsing.deriving import derive, state_layers
from ..parsing.judging import find_candidates, make_cases, tree_of
from ..parsing.learned import Knowledge
from ..parsing.settings import Settings
from ..parsing.word_facts import WordFacts, match_hints, reads_matches
from ..token_arrays import Batch
from ..transitions.oracle import Oracle
from ..transitions.plan import join_plans
from .gold import Gold

# How often upstream annotation is hidden, so that the model can do without it.
_UPSTREAM_DROPOUT = 0.2


@dataclass
class Lesson:
    """Each loss adds to its layers' gradients, and returns that of the words' vectors."""

    model: Model
    judge: Model | None
    knowledge: Knowledge
    settings: Settings
    shares: Shares
    batch: Batch
    golds: Sequence[Gold]

    def __post_init__(self) -> None:
        self.labels, self.lexicon = self.knowledge.labels, self.knowledge.lexicon
        self.plan = join_plans([gold.plan for gold in self.golds])
        self.facts = WordFacts.gather(self.batch, self.lexicon, self.settings.upstream)
        sizes = [len(gold.tags) for gold in self.golds]
        self.starts = np.cumsum([0, *sizes]).tolist()
        self.owners = np.arange(len(sizes)).repeat(sizes)
        self.documents = ints([self.shares.documents.get(gold.document, -1) for gold in self.golds])
        self.total = 0.0

    def gradient(self, X: Floats) -> Floats:
        if not reads_matches(self.model):
            return self._gradient(X)
        matches = self._without_users(self.lexicon.in_sequence(self.facts.keys, ints(self.starts)))
        hints = match_hints(matches, self.lexicon.codes(matches, self._counts(matches)), len(X))
        X, backprop = self.model.get_ref("hints")((X, hints), is_train=True)
        return backprop(self._gradient(X))  # type: ignore[no-any-return]

    def _gradient(self, X: Floats) -> Floats:
        dX, pos = self._tagger_loss(X)
        if self.facts.hints is None:
            return dX + self._parser_loss(X, pos)
        if self.facts.given_heads is not None and np.random.random() < _UPSTREAM_DROPOUT:
            self.facts.hints[:, -3:], self.facts.given_heads = -1, None
        X, backprop = self.model.get_ref("hints")((X, self.facts.hints), is_train=True)
        return dX + backprop(self._parser_loss(X, pos))  # type: ignore[no-any-return]

    def _tagger_loss(self, X: Floats) -> tuple[Floats, Ints | None]:
        """Also returns the parts of speech that it guesses."""
        scores, backprop = self.model.get_ref("tagger")(X, is_train=True)
        tags, all_columns = (
            np.concatenate([gold.tags for gold in self.golds]),
            self.labels.tagger_columns,
        )
        pos = ints(scores[:, all_columns["pos"]].argmax(axis=1)) if self.labels.pos else None
        for truth, columns in zip(tags.T, all_columns.values(), strict=True):
            self.total += to_gradient(scores[:, columns], ints(truth))
        return backprop(scores), pos

    def _counts(self, matches: Matches) -> Ints:
        """As if each match's own document had not been seen."""
        documents = self.documents[self.owners[matches.firsts]]
        return self.lexicon.counts_of(matches) - self.shares.of(documents, matches.entries)

    def _without_users(self, matches: Matches) -> Matches:
        return matches.where(self.lexicon.modes[matches.entries] < 0)

    def _parser_loss(self, X: Floats, pos: Ints | None) -> Floats:
        layers, inventories = state_layers(self.model), (self.labels.arcs, self.labels.mwes)
        outputs = [
            layer(X, is_train=True) if inventory.labels else (None, None)
            for layer, inventory in zip(layers, inventories, strict=True)
        ]
        products = [own for own, _ in outputs]
        syntactic, lexical = scorers = [
            None if own is None else compiled_scorer(layer, own)
            for layer, own in zip(layers, products, strict=True)
        ]
        matches = self._without_users(self.lexicon.in_sequence(self.facts.keys, self.plan.bounds))
        codes = self.lexicon.codes(matches, self._counts(matches))
        features = self.facts.features(0, len(X), matches, codes)
        caution = self.settings.caution(self.judge is not None)
        teacher = Teacher(syntactic, lexical, features, Oracle(self.plan), caution)
        self.settings.system.start(len(X), self.labels.unlearned).run(self.plan.bounds, teacher)

        dX = np.zeros_like(X)
        for layer, (own, backprop), scorer, inventory in zip(
            layers, outputs, scorers, inventories, strict=True
        ):
            if scorer is not None and own is not None and backprop is not None:
                decisions = Decisions.from_rows(scorer.kept(), layer.attrs["shape"][0])
                loss, d_products = state_loss(layer, own, decisions, inventory.moves)
                self.total += loss
                dX += backprop(d_products)
        if self.judge is not None and any(gold.answers.are_any for gold in self.golds):
            dX += self._judge_loss(self.judge, X, pos, products, features, matches)
        return dX

    def _judge_loss(
        self,
        judge: Model,
        X: Floats,
        pos: Ints | None,
        products: list[Floats | None],
        features: Features,
        matches: Matches,
    ) -> Floats:
        """On the model's own tree and proposals, since those are what it will meet."""
        settings, labels, bounds = self.settings, self.labels, self.plan.bounds
        state = settings.system.start(len(X), labels.unlearned)
        own = derive(self.model, labels, products, features, state, bounds, settings.caution(True))
        given = None if self.facts.given_heads is None else self.batch
        tree = tree_of(own.heads, own.deps, labels.dep_names(settings.inner_label), pos, given)
        candidates = find_candidates(
            self.knowledge,
            self.facts,
            tree,
            bounds,
            matches,
            own.proposals,
            self._counts,
            self._without_users,
        )
        rows, truths = [], []
        for row, (words, _, _) in enumerate(candidates.matches):
            owner = self.owners[words[0]]
            start = self.starts[owner]
            if said := self.golds[owner].answers(tuple([word - start for word in words])):
                rows.append(row)
                truths.append((said[0], labels.of_category(said[1]) if said[0] else -1))
        if not rows:
            return np.zeros_like(X)
        cases = make_cases(judge, self.knowledge, candidates, self.facts, tree, bounds, X, True)
        scores, backprop = judge(cases.only(rows), is_train=True)
        is_mwe, category = ints(truths).T
        odds, is_mwe = scores[:, :LABELS].clip(-30, 30), is_mwe[:, None]
        self.total += float(np.logaddexp(0, np.where(is_mwe, -odds, odds)).sum())
        scores[:, :LABELS] = 1 / (1 + np.exp(-odds)) - is_mwe
        self.total += to_gradient(scores[:, LABELS:], ints(category))
        return backprop(scores)  # type: ignore[no-any-return]
