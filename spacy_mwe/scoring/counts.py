"""Precision, recall and F, and the two measures that are more than set overlap."""

from collections import Counter, defaultdict, deque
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


def _by_word(units: Collection[Unit]) -> dict[int, list[int]]:
    """For each word, the indices of the units that have it."""
    holders = defaultdict(list)
    for index, unit in enumerate(units):
        for word in unit:
            holders[word].append(index)
    return holders


def _links_within(units: Collection[Unit], others: Collection[Unit]) -> int:
    holders = _by_word(others)
    return sum(not set(holders[a]).isdisjoint(holders[b]) for u in units for a, b in pairwise(u))


def best_overlap(gold: Collection[Unit], predicted: Collection[Unit]) -> int:
    """The most words in common under a one-to-one pairing of the two sides' MWEs."""
    holders = _by_word(predicted)
    shared = [Counter(guess for word in unit for guess in holders[word]) for unit in gold]
    partner: dict[int, int] = {}
    for newcomer in range(len(shared)):
        partner.update(_best_exchange(newcomer, shared, partner))
    return sum(shared[unit][guess] for guess, unit in partner.items())


def _best_exchange(
    newcomer: int, shared: list[Counter[int]], partner: dict[int, int]
) -> tuple[tuple[int, int], ...]:
    """The chain that gains most, in which each gold MWE takes the prediction of the next."""
    best: tuple[int, tuple[tuple[int, int], ...]] = (0, ())
    displaced, queue = {newcomer: best}, deque([newcomer])
    while queue:
        unit = queue.popleft()
        gain, moves = displaced[unit]
        for guess, n_words in shared[unit].items():
            rival = partner.get(guess)
            total = gain + n_words - (0 if rival is None else shared[rival][guess])
            if rival in displaced and total <= displaced[rival][0]:
                continue
            chain = total, (*moves, (guess, unit))
            best = chain if total > best[0] else best
            if rival is not None:
                displaced[rival] = chain
                queue.append(rival)
    return best[1]
