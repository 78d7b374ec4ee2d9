"""What a corpus shows of its trees and MWEs: what never happens in them, and what often does."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ..analysis import ROOT
from ..arrays import Floats, Ints
from .labels import Labels

# How far apart, among a head's dependents, two that exclude each other are looked for.
_NEAREST_SIBLINGS = 5


@dataclass
class Grammar:
    """A relation or tag that a table lacks is free."""

    # For "dep", "xpos" and "morph": the parts of speech that go with each value.
    parts_of_speech: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    # The relations of function words, each with those that may still hang from such a word.
    leaves: dict[str, list[str]] = field(default_factory=dict)
    # For a relation that a head takes once, those that it then does not take, itself included.
    rivals: dict[str, list[str]] = field(default_factory=dict)
    # Arcs that often join an MWE: a relation, with its head's or its dependent's lemma or neither.
    patterns: list[list[str]] = field(default_factory=list)
    # For an MWE category, those that nest in it.
    nestings: dict[str, list[str]] = field(default_factory=dict)
    # The parts of speech that are members where one word fills a slot of a listed entry.
    fillers: list[str] = field(default_factory=list)
    # The category of a listed phrase that is hyphenated before a noun.
    attributive: str = ""
    # The log odds that a sentence start gains in text without full stops.
    leeway: float = 0.0

    def fits(self, layer: str, values: list[str], pos: list[str]) -> np.ndarray:
        """By value and part of speech."""
        table = self.parts_of_speech.get(layer, {})
        allowed = [tag in table.get(value, pos) for value, tag in product(values, pos)]
        return np.array(allowed, bool).reshape(len(values), len(pos))


class TreeMender:
    """Brings a tree within the grammar, by the changes that the model minds least."""

    def __init__(self, grammar: Grammar, labels: Labels, dep_names: list[str]) -> None:
        # A root's relation comes last, so -1 stands for it.
        names = [*dep_names, "ROOT"]
        self.n_arcs = len(labels.arcs.labels)
        self.fits = grammar.fits("dep", names, labels.pos)
        distinct = sorted(set(names))
        places = list(map(distinct.index, names))

        def by_pair(table: dict[str, list[str]], otherwise: list[str]) -> np.ndarray:
            rows = (set(table.get(name, otherwise)) for name in distinct)
            return np.array([[name in row for name in distinct] for row in rows])[places][:, places]

        self.takes, self.clash = by_pair(grammar.leaves, distinct), by_pair(grammar.rivals, [])
        self.is_once = np.asarray(self.clash.any(axis=1))

    def mend(
        self, heads: Ints, deps: Ints, scores: Floats, pos: Ints | None, pos_scores: Floats
    ) -> None:
        """In place. `scores` are each word's for its arc's labels, and `pos_scores` for its POS."""
        deps[heads == ROOT] = -1
        is_free = (deps >= 0) & (deps < self.n_arcs)
        if pos is not None:
            for word in np.flatnonzero(is_free & ~self.fits[deps, pos]).tolist():
                joint = scores[word, :, None] + pos_scores[word] - 1e3 * ~self.fits[: self.n_arcs]
                deps[word], pos[word] = divmod(int(joint.argmax()), joint.shape[1])

        def relabelling(word: int) -> tuple[float, int, int]:
            """What the best other label for a word costs, the word, and that label."""
            siblings = deps[(heads == heads[word]) & (np.arange(len(heads)) != word)]
            is_fit = ~self.clash[:, siblings].any(axis=1)
            is_fit &= self.takes[:, deps[heads == word]].all(axis=1) & self.takes[deps[heads[word]]]
            if pos is not None:
                is_fit &= self.fits[:, pos[word]]
            others = scores[word] - 1e3 * ~is_fit[: self.n_arcs]
            return float(scores[word, deps[word]] - others.max()), word, int(others.argmax())

        # What hangs from a function word belongs to that word's head.
        for word in np.flatnonzero(is_free & ~self.takes[deps[heads], deps]).tolist():
            while not self.takes[deps[heads[word]], deps[word]]:
                heads[word] = heads[heads[word]]
        once = np.flatnonzero(is_free & self.is_once[deps])
        once = once[np.argsort(heads[once], kind="stable")]
        for distance in range(1, _NEAREST_SIBLINGS + 1):
            left, right = once[:-distance], once[distance:]
            if not (share_head := heads[left] == heads[right]).any():
                break
            for at in np.flatnonzero(share_head & self.clash[deps[left], deps[right]]).tolist():
                if self.clash[deps[left[at]], deps[right[at]]]:
                    _, word, label = min(relabelling(left[at]), relabelling(right[at]))
                    deps[word] = label
