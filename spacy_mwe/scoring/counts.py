"""Precision, recall and F, and the two measures that are more than set overlap."""

from collections.abc import Collection, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

Unit = tuple[int, ...]


@dataclass
class Counts:
    """Link scores credit the two sides differently, so each has its own number of hits."""

    predicted: int = 0
    predicted_right: int = 0
    gold: int = 0
    gold_found: int = 0

    def add(self, hits: int, n_predicted: int, n_gold: int) -> None:
        self.predicted += n_predicted
        self.predicted_right += hits
        self.gold += n_gold
        self.gold_found += hits

    def add_sets(self, gold: Set[Any], predicted: Set[Any]) -> None:
        self.add(len(gold & predicted), len(predicted), len(gold))

    def add_tokens(self, gold: Collection[Unit], predicted: Collection[Unit]) -> None:
        self.add(best_overlap(gold, predicted), sum(map(len, predicted)), sum(map(len, gold)))

    def add_links(self, gold: Collection[Unit], predicted: Collection[Unit]) -> None:
        self.predicted += sum(len(unit) - 1 for unit in predicted)
        self.predicted_right += _links_within(predicted, gold)
        self.gold += sum(len(unit) - 1 for unit in gold)
        self.gold_found += _links_within(gold, predicted)

    @property
    def p(self) -> float:
        return self.predicted_right / max(self.predicted, 1)

    @property
    def r(self) -> float:
        return self.gold_found / max(self.gold, 1)

    @property
    def f(self) -> float:
        return 2 * self.p * self.r / (self.p + self.r) if self.p + self.r else 0.0

    def prf(self, prefix: str = "") -> dict[str, float]:
        return {f"{prefix}p": self.p, f"{prefix}r": self.r, f"{prefix}f": self.f}


def _links_within(units: Collection[Unit], others: Collection[Unit]) -> int:
    links = (link for unit in units for link in pairwise(unit))
    return sum(any(a in other and b in other for other in others) for a, b in links)


def best_overlap(gold: Collection[Unit], predicted: Collection[Unit]) -> int:
    """The most words in common under a one-to-one pairing of the two sides' MWEs."""
    # Left to right, remembering only the paired predictions that later MWEs could want.
    best: dict[frozenset[Unit], int] = {frozenset(): 0}
    for unit in sorted(gold):
        overlaps = {other: n for other in predicted if (n := len(set(unit) & set(other)))}
        extended: dict[frozenset[Unit], int] = {}
        for used, total in best.items():
            live = frozenset(other for other in used if other[-1] >= unit[0])
            options = [(live | {other}, n) for other, n in overlaps.items() if other not in live]
            for key, n in [(live, 0), *options]:
                extended[key] = max(extended.get(key, 0), total + n)
        best = extended
    return max(best.values())
