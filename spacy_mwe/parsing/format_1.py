"""All that only a component trained in format 1 needs: how to read it, and its leans."""

from typing import Any

import numpy as np

from ..analysis import MWE
from ..arrays import Ints, ints
from ..lexicon.entries import CORPUS, Entry
from ..lexicon.evidence import BEST, EXTERNAL, N_COUNTS
from ..lexicon.matching import SIZE, Matches
from ..lexicon.store import Lexicon
from ..lexicon.table import Table
from .labels import Labels
from .learned import UNCALIBRATED, Knowledge
from .steering import Guide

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


def lean(guide: Guide, lexicon: Lexicon, matches: Matches, codes: Ints) -> None:
    blocked = {words for words, _, _ in matches.where(lexicon.has_mode(matches, "block"))}
    long_idioms = matches.where((codes == BEST) & (matches.rows[:, SIZE] >= _LONG))
    listed = list(matches.where(lexicon.has_mode(matches, "evidence")))
    own = {words for words, _, _ in listed}
    for mwe in guide.choose(listed + [match for match in long_idioms if match[0] not in blocked]):
        guide.leans[mwe] = _lean(mwe) if mwe.positions in own else _LEAN_FOR_LONG


def read_lexicon(data: dict[str, Any]) -> Lexicon:
    is_listed = np.frombuffer(data["counts"], "<i4").reshape(-1, N_COUNTS)[:, EXTERNAL].tolist()
    empty = Lexicon().to_dict()
    lexicon = Lexicon.from_dict(empty | data | {"joins": False, "counts": b""})
    lexicon.counts = ints(np.frombuffer(data["counts"], "<i4"), N_COUNTS)
    lexicon.learned = Table.of(
        [
            Entry(phrase, source="dictionary" if listed else CORPUS)
            for phrase, listed in zip(data["phrases"], is_listed, strict=True)
        ]
    )
    return lexicon


def read_knowledge(cfg: dict[str, Any], lexicon: Lexicon) -> Knowledge:
    slope, intercept = cfg["calibration"]
    labels = Labels.from_dict(cfg["labels"])
    return Knowledge(labels, lexicon, calibration=(slope, intercept, *UNCALIBRATED[2:]), leans=True)
