"""From word vectors to a `Parse`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from thinc.api import Model

from ..analysis import MWE, ROOT, UNCATEGORISED, Analysis
from ..arrays import Floats, Ints, ints
from ..encodings import Encoding
from ..lexicon.entries import UserLexicon
from ..model.layers import param, softmax
from ..model.scorer import compiled_scorer
from ..model.search import Greedy
from ..token_arrays import Batch
from ..transitions.machine import Move, State
from ..transitions.plan import NONE
from .leaning import Guide
from .learned import Knowledge
from .parse import Parse
from .sentences import find_starts, with_whitespace, word_bounds
from .settings import Settings
from .word_facts import Evidence

# Words parsed at a time, so that their slot products stay in the processor's cache.
CHUNK = 640


@dataclass
class Decoder:
    model: Model
    knowledge: Knowledge
    user: UserLexicon
    settings: Settings

    def parse(self, batch: Batch, X: Floats) -> Parse:
        labels, codec = self.knowledge.labels, self.settings.codec
        W, b = (param(self.model.get_ref("tagger"), name) for name in ("W", "b"))
        X = X.reshape(len(X), len(W))
        # The side tasks are for training, so their scores are not computed.
        columns = labels.tagger_columns[: 2 + self.settings.tags_mwes]
        token_scores = X @ W[:, : columns[-1].stop] + b[: columns[-1].stop]
        odds = token_scores[:, 1] - token_scores[:, 0] if labels.segments else None
        starts = find_starts(batch, odds)
        bounds = word_bounds(batch, starts)
        moves = self.settings.system.moves - labels.unlearned
        parse = Parse(
            starts=starts[batch.words],
            heads=np.empty(len(X), np.intc) if Move.LEFT_ARC in moves else None,
            deps=np.zeros(len(X), np.intc),
            dep_names=[name for _, name, _ in labels.arcs.labels],
            pos=ints(token_scores[:, columns[1]].argmax(axis=1)) if labels.pos else None,
            mwes=[] if max(moves) > Move.HOLD else None,
        )
        parse.dep_names.append(self.settings.inner_label)
        evidence = Evidence.gather(batch, self.knowledge.lexicon, self.settings.upstream)
        if evidence.hints is not None:
            X = self.model.get_ref("hints").predict((X, evidence.hints))
        for part in _chunks(bounds):
            start, end = int(part[0]), int(part[-1])
            self._parse_chunk(
                parse, start, X[start:end], ints(part - start), evidence.part(start, end)
            )
        if codec:
            tags = [""] * len(X)
            if self.settings.tags_mwes:
                tags = [labels.tags["iob"][i] for i in token_scores[:, columns[2]].argmax(axis=1)]
            _decode(parse, codec, bounds, tags)
        if self.user and parse.mwes:
            parse.mwes = self.user.review(parse.mwes, evidence.keys, bounds)
        return with_whitespace(parse, batch, starts)

    def _parse_chunk(
        self, parse: Parse, offset: int, X: Floats, bounds: Ints, evidence: Evidence
    ) -> None:
        labels = self.knowledge.labels
        layers = [self.model.get_ref(name) for name in ("syntactic", "lexical")]
        syntactic, lexical = (
            None if wanted is None else compiled_scorer(layer, layer.predict(X))
            for layer, wanted in zip(layers, (parse.heads, parse.mwes), strict=True)
        )
        known = self.knowledge.lexicon.phrases.match(evidence.keys, bounds)
        codes = self.knowledge.lexicon.codes(known)
        features = evidence.features(bounds, known, codes, self.user)
        guide = Guide(evidence.keys, bounds, known, codes, self.user, self.settings)
        policy = Greedy(syntactic, lexical, features, self.settings.caution, *guide.policy())
        unlearned = labels.unlearned
        if guide.forced and lexical:
            unlearned -= {Move.MERGE_N, Move.MERGE_N_OPEN}
        state = self.settings.system.start(len(X), unlearned).run(bounds, policy)

        if syntactic and parse.heads is not None:
            heads, rows = state.arcs()
            deps = np.full(len(X), len(labels.arcs.labels), np.intc)
            children = np.flatnonzero(rows != NONE)
            scores = layers[0].layers[0].predict(syntactic.kept())[rows[children]]
            moves = np.where(children < heads[children], Move.LEFT_ARC, Move.RIGHT_ARC)
            deps[children] = (scores + labels.arcs.penalties[moves]).argmax(axis=1)
            parse.heads[offset : offset + len(X)] = np.where(heads == ROOT, ROOT, heads + offset)
            parse.deps[offset : offset + len(X)] = deps
        if lexical and parse.mwes is not None:
            scores = layers[1].layers[0].predict(lexical.kept())
            for mwe, relation in self._mwes(state, scores, guide.forced):
                positions = tuple([position + offset for position in mwe.positions])
                parse.mwes.append(MWE(positions, *mwe[1:]))
                if relation and relation != parse.dep_names[len(labels.arcs.labels)]:
                    parse.deps[list(positions[1:])] = len(parse.dep_names)
                    parse.dep_names.append(relation)

    def _mwes(
        self, state: State, scores: Floats, forced: set[tuple[int, ...]]
    ) -> Iterator[tuple[MWE, str]]:
        """The MWEs that pass the threshold, each with the relation inside it."""
        knowledge, threshold = self.knowledge, self.settings.threshold
        # Scores are rounded, so one just under the threshold may pass.
        units = state.mwes(knowledge.log_p_of(0 if forced else threshold - 0.01))
        inventory = knowledge.labels.mwes
        built = {words for words, *_ in units}
        yield from ((MWE(words, UNCATEGORISED, False, 1.0), "") for words in forced - built)
        if not units:
            return
        rows, moves = ints([unit[1:3] for unit in units]).T
        shares = softmax(scores[rows] + inventory.penalties[moves])
        # The strong categories split their vote, so "weak" must beat them all together.
        best = np.where(inventory.is_weak & (shares < 0.5), 0, shares).argmax(axis=1).tolist()
        for (words, _, move, log_p), label in zip(units, best, strict=True):
            _, name, relation = inventory.labels[label]
            score = 1.0 if words in forced else knowledge.score_of(log_p)
            if round(score, 2) >= threshold:
                fixed = move >= Move.MERGE_F
                yield MWE(words, name, fixed, score), relation if fixed else ""


def _chunks(bounds: Ints) -> Iterator[Ints]:
    """Runs of whole sentences, of about `CHUNK` words."""
    first = 0
    while first < len(bounds) - 1:
        last = min(int(bounds.searchsorted(np.intc(bounds[first] + CHUNK))), len(bounds) - 1)
        yield bounds[first : last + 1]
        first = last


def _decode(parse: Parse, codec: Encoding, bounds: Ints, tags: list[str]) -> None:
    """Read the MWEs out of the predicted arcs or tags, and leave the real tree if any."""
    names: dict[str, int] = {}
    encoded_names, parse.mwes = parse.dep_names, []
    for start, end in pairwise(bounds.tolist()):
        sentence = Analysis([""] * (end - start), tags=tags[start:end])
        if parse.heads is not None:
            sentence.heads = [max(head - start, ROOT) for head in parse.heads[start:end].tolist()]
            sentence.deps = [encoded_names[dep] for dep in parse.deps[start:end]]
        decoded = codec.decode(sentence)
        parse.mwes += [mwe.moved(p + start for p in mwe.positions) for mwe in decoded.mwes or ()]
        if parse.heads is not None and codec.keeps_syntax:
            heads = ints(decoded.heads)
            parse.heads[start:end] = np.where(heads == ROOT, ROOT, heads + start)
            parse.deps[start:end] = [names.setdefault(dep, len(names)) for dep in decoded.deps]
    parse.dep_names = list(names)
    if not codec.keeps_syntax:
        parse.heads = None
