"""Steer the lexical moves towards lexicon matches.

`force_known` does so wholly. A component trained in format 1, which has no judge, also has the
user's entries and long idioms lean on its moves, and all that only it needs is in `format_1`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..analysis import MWE, Analysis, interleaved
from ..arrays import Floats
from ..model.search import FORCE
from ..transitions.oracle import Oracle
from ..transitions.plan import NONE, make_plan
from ..transitions.system import System

Match = tuple[tuple[int, ...], int, int]


class Guide:
    """The matches to lean towards: the forced first, then the longest, that do not clash."""

    def __init__(self, n_words: int) -> None:
        self.n_words = n_words
        self.leans: dict[MWE, float] = {}
        self.forced: set[tuple[int, ...]] = set()
        self._over: dict[int, list[MWE]] = defaultdict(list)

    def force(self, matches: Iterable[Match]) -> None:
        for mwe in self.choose(matches):
            self.leans[mwe] = FORCE
            self.forced.add(mwe.positions)

    def choose(self, matches: Iterable[Match]) -> Iterator[MWE]:
        for words, _, _ in sorted(matches, key=lambda match: (-len(match[0]), match[2])):
            mwe, span = MWE(words, ""), range(words[0], words[-1] + 1)
            rivals = {other for word in span for other in self._over[word]}
            if not any(set(words) & set(o.positions) or interleaved(mwe, o) for o in rivals):
                for word in span:
                    self._over[word].append(mwe)
                yield mwe

    def policy(self) -> tuple[Oracle | None, Floats | None]:
        """The last two arguments of `Greedy`."""
        several = [mwe for mwe in self.leans if len(mwe.positions) > 1]
        if not several:
            return None, None
        leans = np.zeros(self.n_words, np.float32)
        for mwe in several:
            leans[mwe.positions[0] : mwe.positions[-1] + 1] += self.leans[mwe]
        gold = Analysis([""] * self.n_words, mwes=several)
        return Oracle(make_plan([gold], System(syntax=False), lambda *_: NONE)[0]), leans
