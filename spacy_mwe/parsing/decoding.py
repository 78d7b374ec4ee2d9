"""From word vectors to a `Parse`: sentences, tags and transitions, and then the `Finder`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from thinc.api import Model

from ..analysis import ROOT, Analysis
from ..arrays import Floats, Ints, ints
from ..encodings import Encoding, iob
from ..lexicon.entries import Entry
from ..lexicon.evidence import RELIABLE
from ..lexicon.matching import Matches
from ..model.layers import param
from ..token_arrays import Batch
from ..transitions.machine import Move
from . import forcing, format_1
from .deriving import Proposals, derive, state_layers
from .finding import Finder
from .learned import Knowledge
from .parse import Parse
from .sentences import find_starts, with_unpunctuated, with_whitespace, word_bounds
from .settings import Settings
from .steering import Guide
from .word_facts import WordFacts, match_hints, reads_matches

# Words parsed at a time, so that their slot products stay in the processor's cache.
CHUNK = 640


@dataclass
class Decoder:
    """Parses one batch. `parse_entry` gives the tree of an entry's own text, if that can be had."""

    model: Model
    judge: Model | None
    knowledge: Knowledge
    settings: Settings
    batch: Batch
    parse_entry: Callable[[Entry], forcing.Sentence | None]

    def __post_init__(self) -> None:
        self.lexicon, self.labels = self.knowledge.lexicon, self.knowledge.labels
        self.facts = WordFacts.gather(self.batch, self.lexicon, self.settings.upstream)
        moves = self.settings.system.moves - self.labels.unlearned
        self.has_arcs, self.has_merges = Move.LEFT_ARC in moves, max(moves) > Move.HOLD
        given = self.batch if self.settings.upstream else None
        threshold = self.settings.threshold
        self.finder = Finder(
            self.judge, self.knowledge, threshold, self.facts, given, self.parse_entry
        )

    def parse(self, X: Floats) -> Parse:
        batch, tagger, codec = self.batch, self.knowledge.tagger, self.settings.codec
        layer = self.model.get_ref("tagger")
        X = X.reshape(len(X), len(param(layer, "W")))
        if reads_matches(self.model):
            matches = self._matches_by_document()
            codes = self.lexicon.codes(matches, self.lexicon.counts_of(matches))
            X = self.model.get_ref("hints").predict((X, match_hints(matches, codes, len(X))))
        scores = tagger.scores(layer, X)
        starts = find_starts(batch, self._start_odds(scores))
        bounds = word_bounds(batch, starts)
        parse = Parse(
            starts=starts[batch.words],
            heads=np.empty(len(X), np.intc) if self.has_arcs else None,
            deps=np.zeros(len(X), np.intc),
            dep_names=self.labels.dep_names(self.settings.inner_label),
            tags={"pos": tagger.best(scores, "pos")} if self.labels.pos else {},
            lemmas=tagger.lemmas(batch.orths[batch.words], batch.strings, layer, X),
        )
        unhinted = X
        if self.facts.hints is not None:
            X = self.model.get_ref("hints").predict((X, self.facts.hints))
        matches = self.lexicon.in_sequence(self.facts.keys, bounds)
        codes = self.lexicon.codes(matches, self.lexicon.counts_of(matches))
        parse.tags |= {task: np.empty(len(X), np.intc) for task in tagger.penalties}
        proposals, firsts = Proposals(), matches.firsts
        for part in _chunks(bounds):
            words = slice(part.item(0), part.item(-1))
            own = slice(*firsts.searchsorted(ints([words.start, words.stop])))
            proposals.extend(self._derive(parse, X, scores, part, matches.where(own), codes[own]))
            pos = parse.tags["pos"][words] if "pos" in parse.tags else None
            for task, best in tagger.fine_tags(layer, unhinted[words], pos).items():
                parse.tags[task][words] = best
        if codec:
            tags = self._iob_tags(scores, bounds) if self.settings.tags_mwes else [""] * len(X)
            _decode(parse, codec, bounds, tags)
            parse.mwes = self.finder.reviewed(parse.mwes or [], matches)
        elif self.has_merges or (self.judge and self.settings.system.non_fixed):
            self.finder.find(parse, X, bounds, matches, proposals)
        return with_whitespace(parse, batch, starts)

    def _iob_tags(self, scores: Floats, bounds: Ints) -> list[str]:
        names, own = self.labels.tags["iob"], scores[:, self.labels.tagger_columns["iob"]]
        if self.knowledge.leans:
            return [names[i] for i in own.argmax(axis=1)]
        return [tag for a, b in pairwise(bounds) for tag in iob.best_tags(own[a:b], names)]

    def _matches_by_document(self) -> Matches:
        bounds = ints(self.batch.words.searchsorted(self.batch.doc_bounds))
        return self.lexicon.in_sequence(self.facts.keys, bounds)

    def _start_odds(self, scores: Floats) -> Floats | None:
        """No sentence is predicted to end inside a forced entry, as it might in "mr. right"."""
        if not self.labels.segments:
            return None
        odds = scores[:, 1] - scores[:, 0]
        if leeway := self.knowledge.grammar.leeway:
            odds = with_unpunctuated(odds, self.batch, leeway)
        if self.lexicon.users:
            matches = self._matches_by_document()
            is_forced = self.lexicon.has_mode(matches, "force") & ~matches.is_broken
            for words, _, _ in matches.where(is_forced):
                if words[-1] - words[0] < len(words):
                    odds[list(words[1:])] = -1e4
        return odds

    def _derive(
        self, parse: Parse, X: Floats, scores: Floats, bounds: Ints, matches: Matches, codes: Ints
    ) -> Proposals:
        """Parse the sentences within `bounds`, and return their proposals."""
        start, end = bounds.item(0), bounds.item(-1)
        words, unlearned = slice(start, end), self.labels.unlearned
        guide = self._guide(words, matches, codes)
        if guide.forced and self.has_merges:
            unlearned -= {Move.MERGE_N, Move.MERGE_N_OPEN}
        wanted = zip(state_layers(self.model), (self.has_arcs, self.has_merges), strict=True)
        result = derive(
            self.model,
            self.labels,
            [layer.predict(X[words]) if is_wanted else None for layer, is_wanted in wanted],
            self.facts.features(start, end, matches, codes),
            self.settings.system.start(end - start, unlearned),
            bounds - start,
            self.settings.caution(self.judge is not None),
            guide.policy(),
            start,
        )
        if result.heads is not None and parse.heads is not None:
            if mender := self.knowledge.mender:
                pos = parse.tags["pos"][words] if "pos" in parse.tags else None
                pos_scores = scores[words, self.knowledge.tagger.columns["pos"]]
                mender.mend(result.heads, result.deps, result.scores, result.rows, pos, pos_scores)
            parse.heads[words] = np.where(result.heads == ROOT, ROOT, result.heads + start)
            parse.deps[words] = result.deps
        return result.proposals

    def _guide(self, words: slice, matches: Matches, codes: Ints) -> Guide:
        guide, lexicon = Guide(words.stop - words.start), self.lexicon
        if not (self.knowledge.leans or self.settings.force_known):
            return guide
        matches = matches.renumbered(words.start)
        if self.knowledge.leans:
            guide.force(matches.where(lexicon.has_mode(matches, "force")))
        if self.settings.force_known:
            guide.force(matches.where((lexicon.modes[matches.entries] < 0) & (codes >= RELIABLE)))
        if self.knowledge.leans:
            format_1.lean(guide, lexicon, matches, codes)
        self.finder.forced |= {tuple(word + words.start for word in own) for own in guide.forced}
        return guide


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
