"""From a tree and the parser's proposals to the MWEs: candidates, the judge, the choice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from thinc.api import Model

from ..analysis import MWE, UNCATEGORISED
from ..arrays import Bools, Floats, Ints
from ..lexicon.entries import CORPUS, USER, Entry
from ..lexicon.matching import SLOT_MARK, Matches, core_of
from ..model.judge import LABELS
from ..model.kernels import likeliest
from ..token_arrays import Batch
from . import forcing
from .candidates import Candidates, Tree
from .choosing import Contender, choose, is_blocked, pool_with_entries, with_entry
from .deriving import Proposals
from .judging import find_candidates, make_cases, tree_of
from .labels import are_weak
from .learned import Knowledge, opinions
from .parse import Parse
from .refining import is_attributive, is_cut_off, is_nominal_use, lower_lemmas, with_fillers
from .word_facts import WordFacts

# Candidates judged at a time, so that their arrays stay in the processor's cache.
CHUNK = 256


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
        # The optional words, such as articles. Only with a judge are entries found without them.
        self.minor: set[int] = set()
        if self.judge is not None:
            self.minor.update(self.lexicon.are_optional(self.facts.keys).nonzero()[0].tolist())
        # The words of what the parser's guide forced.
        self.forced: set[tuple[int, ...]] = set()

    def find(
        self, parse: Parse, X: Floats, bounds: Ints, matches: Matches, proposals: Proposals
    ) -> None:
        knowledge, has_judge = self.knowledge, self.judge is not None
        tree = tree_of(parse.heads, parse.deps, parse.dep_names, parse.tags.get("pos"), self.given)
        admit = partial(self._admitted, parse)
        candidates = find_candidates(
            knowledge, self.facts, tree, bounds, matches, proposals, self.lexicon.counts_of, admit
        )
        verdicts = self._verdicts(candidates, tree, bounds, X)
        is_proposed = candidates.proposed >= 0
        inputs = opinions(candidates.odds, is_proposed, candidates.is_independent, verdicts)
        chances = knowledge.chances(inputs)
        if has_judge:
            parse.scored = candidates.matches, inputs
            pool_with_entries(chances, candidates.matches, self.minor, self.threshold)
        else:
            parse.scored = candidates.matches.where(is_proposed), inputs[is_proposed]
            chances[~is_proposed] = -1
        contenders = list(self._contenders(candidates, chances, verdicts))
        if has_judge and "pos" in parse.tags and parse.heads is not None:
            is_verb = self._has_pos(parse, "VERB", "AUX")
            contenders = [
                own
                for own in contenders
                if not (own.is_phrasal and is_nominal_use(own.mwe.positions, parse.heads, is_verb))
            ]
        parse.mwes = choose(contenders, self.threshold, knowledge.grammar.nestings, tree)
        if has_judge and "pos" in parse.tags and parse.mwes:
            slotted = [own.mwe.positions for own in contenders if own.has_slot]
            parse.mwes = self._refined(parse, parse.mwes, slotted)

    def _verdicts(
        self, candidates: Candidates, tree: Tree, bounds: Ints, X: Floats
    ) -> Floats | None:
        if self.judge is None or not len(candidates):
            return None
        cases = make_cases(self.judge, self.knowledge, candidates, self.facts, tree, bounds, X)
        parts = (cases.only(slice(at, at + CHUNK)) for at in range(0, len(candidates), CHUNK))
        return np.concatenate(list(map(self.judge.predict, parts)))

    def _has_pos(self, parse: Parse, *tags: str) -> Bools:
        return np.array([tag in tags for tag in self.labels.pos])[parse.tags["pos"]]  # type: ignore[no-any-return]

    def _refined(self, parse: Parse, mwes: list[MWE], slotted: list[tuple[int, ...]]) -> list[MWE]:
        grammar, keys = self.knowledge.grammar, self.facts.keys
        if slotted and grammar.fillers:
            mwes = with_fillers(mwes, slotted, self._has_pos(parse, *grammar.fillers))
        if label := grammar.attributive:
            is_noun = self._has_pos(parse, "NOUN") & ~parse.starts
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

    def _are_forced(self, matches: Matches) -> Bools:
        is_forced = np.zeros(len(matches), bool)
        if self.lexicon.users and not self.knowledge.leans:
            is_forced = self.lexicon.has_mode(matches, "force") & (matches.entries >= 0)
        if self.forced:
            is_forced |= [words in self.forced for words, _, _ in matches]
        return is_forced

    def _contenders(
        self, candidates: Candidates, chances: np.ndarray, verdicts: Floats | None
    ) -> Iterator[Contender]:
        """The candidates that pass the threshold and are not blocked, labelled."""
        proposals, names = candidates.proposals, self.labels.categories
        entry_at = cache(self.lexicon.__getitem__)
        is_forced = self._are_forced(candidates.matches)
        chances[is_forced] = 1
        # An older srsly reads a config's 0.3 as a little more.
        rows = (chances.round(2) >= self.threshold - 1e-9).nonzero()[0]
        labels = [""] * len(rows)
        if verdicts is not None and names and labels:
            best = likeliest(verdicts[rows, LABELS:], are_weak(names))
            labels = [names[label] for label in best.tolist()]
        columns = chances, is_forced, candidates.proposed, candidates.seconds
        for (words, entry, _), label, chance, forced, proposed, second in zip(
            candidates.matches.where(rows),
            labels,
            *(column[rows].tolist() for column in columns),
            strict=True,
        ):
            is_fixed = False
            if proposed >= 0:
                label, is_fixed = label or proposals.labels[proposed], proposals.are_fixed[proposed]
            elif forced and len(words) == 1:
                # No corpus that lacks one-word MWEs has a category for them.
                label = ""
            mwe = MWE(words, label or UNCATEGORISED, is_fixed, chance)
            entries = [entry_at(number) for number in (entry, second) if number >= 0]
            is_doubtful = self.judge is not None and not (entries and entries[0].source != CORPUS)
            if is_doubtful and is_cut_off(words, self.facts.keys, self.facts.batch):
                continue
            if not self._is_blocked(words, entries):
                yield self._contender(mwe, entries, forced, proposed >= 0)

    def _is_blocked(self, words: tuple[int, ...], entries: list[Entry]) -> bool:
        if entries and entries[0].source == USER:
            return entries[0].mode == "block"
        return self.lexicon.can_block and is_blocked(words, self.facts.keys, self.lexicon)

    def _contender(
        self, mwe: MWE, entries: list[Entry], is_forced: bool, is_proposed: bool
    ) -> Contender:
        """`entries` are its best one and its next best, if it has them."""
        words, has_slot, is_phrasal = mwe.positions, False, False
        if entries:
            best = entries[0]
            if best.label in self.labels.added:
                mwe = mwe._replace(label=best.label)
            mwe = with_entry(mwe, *entries)
            has_slot = best.source != USER and SLOT_MARK in best.phrase
            is_phrasal = not is_forced and (best.kind or entries[-1].kind) == "phrasal_verb"
        if words in self.forced:
            is_forced, is_proposed = False, True
        core = core_of(words, self.minor)
        return Contender(mwe, is_forced, is_proposed, core, has_slot, is_phrasal)

    def reviewed(self, mwes: list[MWE], matches: Matches) -> list[MWE]:
        """An encoding's MWEs less the blocked ones, with what the user's entries say of them."""
        lexicon = self.lexicon
        own = {w: lexicon[e] for w, e, _ in matches.where(lexicon.modes[matches.entries] >= 0)}
        return [
            with_entry(mwe, own[mwe.positions]) if mwe.positions in own else mwe
            for mwe in mwes
            if not self._is_blocked(mwe.positions, [])
        ]
