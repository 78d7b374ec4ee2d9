"""All that a component has learned beside its weights."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis import FIXED_LABELS
from ..arrays import Bools, Floats, Hashes
from ..lexicon.entries import Entry
from ..lexicon.store import Lexicon
from ..model.judge import BLIND, SIGHTED
from .candidates import pattern_keys
from .grammar import Grammar
from .labels import Labels
from .mending import Mender
from .tagging import Tagger

UNCALIBRATED = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
# The mean of what calibration finds for a judge, on dev data in seven corpora of various sizes.
USUAL_CALIBRATION = (0.22, -1.2, 0.21, 0.5, 0.17, 0.85)


def opinions(
    odds: np.ndarray, is_proposed: Bools, is_independent: Bools, verdicts: Floats | None
) -> np.ndarray:
    """What a calibration weighs, by candidate. Without a judge, the parser's `odds` lead.

    That a candidate exists at all may be the parser's doing, and then no opinion of it is blind.
    """
    own, blind = (
        (odds, 0 * odds) if verdicts is None else (verdicts[:, SIGHTED], verdicts[:, BLIND])
    )
    columns = own, np.ones(len(odds)), odds, is_proposed, blind * is_independent, is_independent
    return np.array(columns).T


@dataclass
class Knowledge:
    labels: Labels
    lexicon: Lexicon
    grammar: Grammar = field(default_factory=Grammar)
    has_judge: bool = False
    # The weights that turn `opinions` into the log odds of being right.
    calibration: tuple[float, ...] = UNCALIBRATED
    # Whether it was trained in format 1, and so needs `format_1.lean` and picks IOB tags singly.
    leans: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Knowledge, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def with_users(self, entries: Iterable[Entry]) -> "Knowledge":
        changed = copy(self)
        changed.lexicon = self.lexicon.with_users(entries)
        return changed

    @cached_property
    def entry_trees(self) -> dict[str, Any]:
        """What `forcing` has needed of the user's entries, by their text."""
        return {}

    def drop_judge(self) -> None:
        """Leave the parser's own scores, which the judge's calibration does not fit."""
        if self.has_judge:
            self.has_judge, self.calibration = False, UNCALIBRATED

    def chances(self, inputs: Floats) -> np.ndarray:
        odds = (inputs * np.array(self.calibration)).sum(axis=1)
        return 1 / (1 + np.exp(np.minimum(-odds, 50)))  # type: ignore[no-any-return]

    @cached_property
    def tagger(self) -> Tagger:
        return Tagger(self.labels, self.grammar, self.lexicon.lemmas, self.lexicon.ready)

    @cached_property
    def patterns(self) -> Hashes:
        return pattern_keys(self.grammar.patterns)

    @cached_property
    def pairs(self) -> Hashes:
        return pattern_keys(self.grammar.pairs)

    @cached_property
    def mender(self) -> Mender | None:
        return self.grammar.mender(self.labels, self.labels.dep_names(FIXED_LABELS[0]))
