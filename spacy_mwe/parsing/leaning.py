"""Lean the lexical moves towards lexicon matches: a little for evidence, wholly to force."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..analysis import MWE, Analysis, interleaved
from ..arrays import Floats, Hashes, Ints
from ..lexicon.entries import UserLexicon
from ..lexicon.evidence import BEST, RELIABLE
from ..lexicon.matching import SIZE, Matches
from ..model.search import FORCE
from ..transitions.oracle import Oracle
from ..transitions.plan import NONE, make_plan
from ..transitions.system import System
from .settings import Settings

# Log odds added to each move towards a user's entry. Corpora have few long idioms, so the
# model alone underrates them; two words with a gap between often meet by chance.
_LEAN_FOR_TWO_APART, _LEAN_FOR_TWO, _LEAN_FOR_MORE = 1.0, 2.5, 5.0
# The same goes for a long entry of a training lexicon, matched without a gap, that has the best
# code. Each of its many moves is a chance to lose it.
_LONG, _LEAN_FOR_LONG = 4, 2.5


def _lean(mwe: MWE) -> float:
    if len(mwe.positions) > 2:
        return _LEAN_FOR_MORE
    return _LEAN_FOR_TWO_APART if mwe.gappy else _LEAN_FOR_TWO


class Guide:
    """The matches to lean towards: the forced first, then the longest, that do not clash."""

    def __init__(
        self,
        keys: Hashes,
        bounds: Ints,
        known: Matches,
        codes: Ints,
        user: UserLexicon,
        settings: Settings,
    ) -> None:
        self.n_words = len(keys)
        self.leans: dict[MWE, float] = {}
        self._over: dict[int, list[MWE]] = defaultdict(list)
        if "force" in user.modes:
            self.leans |= dict.fromkeys(self._choose(user.match(keys, bounds, "force")), FORCE)
        if settings.force_known:
            reliable = known.where(codes >= RELIABLE)
            self.leans |= dict.fromkeys(self._choose(reliable), FORCE)
        self.forced = {mwe.positions for mwe in self.leans}
        is_long_idiom = (codes == BEST) & (known.rows[:, SIZE] >= _LONG)
        candidates, own = list(known.where(is_long_idiom)), set()
        if candidates and "block" in user.modes:
            blocked = {words for words, _, _ in user.match(keys, bounds, "block")}
            candidates = [match for match in candidates if match[0] not in blocked]
        if "evidence" in user.modes:
            listed = list(user.match(keys, bounds, "evidence"))
            candidates, own = listed + candidates, {words for words, _, _ in listed}
        for mwe in self._choose(candidates):
            self.leans[mwe] = _lean(mwe) if mwe.positions in own else _LEAN_FOR_LONG

    def _choose(self, matches: Iterable[tuple[tuple[int, ...], int, int]]) -> Iterator[MWE]:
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
