"""Make a trained pipeline's MWE scores probabilities, on dev data."""

from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language

from ..tokens.storage import get_mwes
from .corpus import make_corpus

# Raw scores are too sure of themselves. This slope lets the doubtful ones pass the threshold.
FIRST_SLOPE = 0.5


def outcomes(nlp: Language, corpus: Path) -> tuple[np.ndarray, np.ndarray]:
    """The score of each predicted MWE, and whether the gold has its words as an MWE."""
    found = []
    for example in make_corpus(str(corpus), max_sentences=1)(nlp):
        gold = {mwe.positions for mwe in get_mwes(example.reference) or ()}
        found += [(m.score, m.positions in gold) for m in get_mwes(nlp(example.predicted)) or ()]
    if len({score for score, _ in found}) < 2:
        raise ValueError(f"The pipeline finds too few MWEs in {corpus} to be calibrated on it")
    scores, is_right = np.array(found).T
    return scores, is_right


def fit_platt(scores: np.ndarray, is_right: np.ndarray) -> np.ndarray:
    """Logistic regression on the log odds, by Newton's method."""
    clipped = scores.clip(0.002, 0.998)
    X = np.stack([np.log(clipped / (1 - clipped)), np.ones(len(scores))], axis=1)
    # Platt's softened targets keep the fit finite where the scores separate right from wrong.
    n_right, n_wrong = is_right.sum(), len(scores) - is_right.sum()
    targets = np.where(is_right, (n_right + 1) / (n_right + 2), 1 / (n_wrong + 2))
    weights = np.zeros(2)
    for _ in range(50):
        p = 1 / (1 + np.exp(-X @ weights))
        weights += np.linalg.solve(X.T * (p * (1 - p)) @ X, X.T @ (targets - p))
    return weights


def calibrate(nlp: Language, parser: Any, dev: Path) -> None:
    knowledge = parser.ensure_trained()
    knowledge.calibration = [FIRST_SLOPE, 0.0]
    knowledge.calibration = (fit_platt(*outcomes(nlp, dev)) * [FIRST_SLOPE, 1]).round(3).tolist()
