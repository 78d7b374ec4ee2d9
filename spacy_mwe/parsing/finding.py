"""From a tree and the parser's proposals to the MWEs: candidates, the judge, the choice."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from thinc.api import Model

from ..analysis import MWE, UNCATEGORISED
from ..arrays import Bools, Floats, Ints
from ..lexicon.entries import USER, Entry
from ..lexicon.matching import SLOT_MARK, Matches
from ..model.judge import LABELS
from ..model.layers import softmax
from ..token_arrays import Batch
from . import forcing
from .candidates import Candidates
from .choosing import Contender, choose, is_blocked, pool_with_entries, with_entry
from .deriving import Proposal
from .judging import find_candidates, make_cases, tree_of
from .labels import likeliest
from .learned import Knowledge, opinions
from .parse import Parse
from .refining import is_attributive, is_nominal_use, lower_lemmas, with_fillers
from .word_facts import WordFacts

# Candidates judged at a time, so that their arrays stay in the processor's cache.
CHUNK = 640


@dataclass
class Finder:
    """`given` is the batch, if the model may read the tree that it came with."""

    judge: Model | None
    knowledge: Knowledge
    threshold: float
    facts: WordFacts
    given: Batch | None
    parse_entry: Callable[[Entry], forcing.Sentence | None]

    def __post_init__(self) -> None:
        self.lexicon, self.labels = self.knowledge.lexicon, self.knowledge.labels
        self.is_minor = self.lexicon.are_optional(self.facts.keys) & (self.judge is not None)
        # The words of what the parser's guide forced.
        self.forced: set[tuple[int, ...]] = set()

    def find(
        self, parse: Parse, X: Floats, bounds: Ints, matches: Matches, proposals: list[Proposal]
    ) -> None:
        knowledge, lexicon = self.knowledge, self.lexicon
        tree = tree_of(parse.heads, parse.deps, parse.dep_names, parse.tags.get("pos"), self.given)
        admit = partial(self._admitted, parse)
        candidates = find_candidates(
            knowledge, self.facts, tree, bounds, matches, proposals, lexicon.counts_of, admit
        )
        is_proposed, odds = candidates.proposed >= 0, candidates.odds
        verdicts = shares = None
        if self.judge is not None and len(candidates):
            cases = make_cases(self.judge, knowledge, candidates, self.facts, tree, bounds, X)
            parts = (cases.only(slice(at, at + CHUNK)) for at in range(0, len(candidates), CHUNK))
            verdicts = np.concatenate(list(map(self.judge.predict, parts)))
            shares = verdicts[:, LABELS:]
        inputs = opinions(odds, is_proposed, candidates.is_independent, verdicts)
        is_scored = is_proposed | (self.judge is not None)
        parse.scored = candidates.matches.where(is_scored), inputs[is_scored]
        chances = np.where(is_scored, knowledge.chances(inputs), -1)
        if self.judge is not None:
            pool_with_entries(chances, candidates.matches, self.is_minor, self.threshold)
        contenders = self._contenders(candidates, chances, shares)
        if self.judge is not None and "pos" in parse.tags and parse.heads is not None:
            is_verb = self._has_pos(parse, "VERB", "AUX")
            contenders = [
                own
                for own in contenders
                if not (own.is_phrasal and is_nominal_use(own.mwe.positions, parse.heads, is_verb))
            ]
        parse.mwes = choose(contenders, self.threshold, knowledge.grammar.nestings, tree)
        if self.judge is not None and "pos" in parse.tags:
            slotted = [own.mwe.positions for own in contenders if own.has_slot]
            parse.mwes = self._refined(parse, parse.mwes, slotted)

    def _has_pos(self, parse: Parse, *tags: str) -> Bools:
        return np.array([tag in tags for tag in self.labels.pos])[parse.tags["pos"]]  # type: ignore[no-any-return]

    def _refined(self, parse: Parse, mwes: list[MWE], slotted: list[tuple[int, ...]]) -> list[MWE]:
        grammar, keys = self.knowledge.grammar, self.facts.keys
        if slotted and grammar.fillers:
            mwes = with_fillers(mwes, slotted, self._has_pos(parse, *grammar.fillers))
        if label := grammar.attributive:
            is_noun = self._has_pos(parse, "NOUN")
            mwes = [
                m._replace(label=label) if is_attributive(m, keys, is_noun) else m for m in mwes
            ]
        if parse.lemmas is not None:
            lower_lemmas([mwe for mwe in mwes if not mwe.entry.startswith(USER)], parse.lemmas)
        return mwes

    def _admitted(self, parse: Parse, matches: Matches) -> Matches:
        if self.knowledge.leans or parse.heads is None or not self.lexicon.users:
            return matches
        deps = [parse.dep_names[dep] for dep in parse.deps.tolist()]
        text = forcing.Sentence(self.facts.keys, parse.heads.tolist(), deps)
        return forcing.admitted(matches, self.lexicon, text, self.parse_entry)

    def _contenders(
        self, candidates: Candidates, chances: np.ndarray, label_scores: Floats | None
    ) -> list[Contender]:
        """The candidates that pass the threshold, labelled."""
        lexicon, matches, names = self.lexicon, candidates.matches, self.labels.categories
        is_forced = np.zeros(len(matches), bool)
        if lexicon.users and not self.knowledge.leans:
            is_forced = lexicon.has_mode(matches, "force") & (matches.entries >= 0)
        if self.forced:
            is_forced |= [words in self.forced for words, _, _ in matches]
        chances = np.where(is_forced, 1, chances)
        # An older srsly reads a config's 0.3 as a little more.
        rows = np.flatnonzero(chances.round(2) >= self.threshold - 1e-9)
        if not len(rows):
            return []
        labels = [""] * len(rows)
        if label_scores is not None and names:
            labels = [names[label] for label in likeliest(softmax(label_scores[rows]), names)]
        contenders = []
        minor = set(np.flatnonzero(self.is_minor).tolist())
        entries = lexicon.entries(np.append(matches.entries[rows], candidates.seconds[rows]))
        columns = chances, is_forced, candidates.proposed, candidates.seconds
        for (words, entry, _), label, chance, forced, proposed, second in zip(
            matches.where(rows), labels, *(column[rows].tolist() for column in columns), strict=True
        ):
            own = candidates.proposals[proposed] if proposed >= 0 else None
            # No corpus that lacks one-word MWEs has a category for them.
            label = (label if own or not forced or words[1:] else "") or (own and own.label)
            mwe = MWE(words, label or UNCATEGORISED, bool(own and own.fixed), chance)
            known = entries.get(entry)
            if known and known.source == USER:
                if known.mode == "block":
                    continue
            elif lexicon.can_block and is_blocked(words, self.facts.keys, lexicon):
                continue
            if known:
                if known.label in self.labels.added:
                    mwe = mwe._replace(label=known.label)
                mwe = with_entry(mwe, known, entries.get(second))
            is_guided = words in self.forced
            core = tuple([word for word in words if word not in minor])
            kinds = (entries[n].kind for n in (entry, second) if n >= 0)
            is_phrasal = not forced and next(filter(None, kinds), "") == "phrasal_verb"
            has_slot = known is not None and known.source != USER and SLOT_MARK in known.phrase
            contenders.append(
                Contender(
                    mwe,
                    forced and not is_guided,
                    bool(own) or is_guided,
                    core if core[1:] else words,
                    has_slot,
                    is_phrasal,
                )
            )
        return contenders

    def reviewed(self, mwes: list[MWE], matches: Matches) -> list[MWE]:
        """An encoding's MWEs less the blocked ones, with what the user's entries say of them."""
        lexicon = self.lexicon
        own = {w: lexicon[e] for w, e, _ in matches.where(lexicon.modes[matches.entries] >= 0)}
        return [
            with_entry(mwe, own[mwe.positions], None) if mwe.positions in own else mwe
            for mwe in mwes
            if not (lexicon.can_block and is_blocked(mwe.positions, self.facts.keys, lexicon))
        ]
