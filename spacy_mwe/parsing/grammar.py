"""What a corpus shows of its trees and MWEs: what never happens in them, and what often does."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from .labels import Labels
from .mending import Mender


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
    # The same for a corpus without trees: a distance, with the later or the earlier word's lemma.
    pairs: list[list[str]] = field(default_factory=list)
    # Where there are no parts of speech, the number of a word's last letters that stand for one.
    ending: int = 0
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

    def mender(self, labels: Labels, dep_names: list[str]) -> Mender | None:
        if not (self.leaves or self.rivals):
            return None
        names = [*dep_names, "ROOT"]
        distinct = sorted(set(names))
        places = list(map(distinct.index, names))

        def by_pair(table: dict[str, list[str]], otherwise: list[str]) -> np.ndarray:
            rows = (set(table.get(name, otherwise)) for name in distinct)
            return np.array([[name in row for name in distinct] for row in rows])[places][:, places]

        takes, clash = by_pair(self.leaves, distinct), by_pair(self.rivals, [])
        return Mender(self.fits("dep", names, labels.pos), takes, clash, len(labels.arcs.labels))
