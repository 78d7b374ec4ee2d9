"""All that a component has learned beside its weights."""

import math
from dataclasses import dataclass, field

from ..lexicon.learned import Lexicon
from .labels import Labels


@dataclass
class Knowledge:
    labels: Labels
    lexicon: Lexicon
    # Maps the log odds of a derivation to those of being right: a slope and an intercept.
    calibration: list[float] = field(default_factory=lambda: [1.0, 0.0])

    def score_of(self, log_p: float) -> float:
        """The chance that an MWE is right, from the log probability of its derivation."""
        slope, intercept = self.calibration
        odds = log_p - math.log(max(-math.expm1(log_p), 1e-6))
        return 1 / (1 + math.exp(min(-slope * odds - intercept, 50)))

    def log_p_of(self, score: float) -> float:
        """The inverse of `score_of`."""
        slope, intercept = self.calibration
        if score <= 0 or slope <= 0:
            return -math.inf
        odds = (math.log(score / (1 - score)) - intercept) / slope
        return min(odds, 0) - math.log1p(math.exp(-abs(odds)))
