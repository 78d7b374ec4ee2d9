"""Calibrate a trained English pipeline's scores on dev data, and make it the bundled one."""

import argparse
from pathlib import Path

import numpy as np
import spacy

from spacy_mwe.pipeline import bundled
from spacy_mwe.pipeline.corpus import make_corpus
from spacy_mwe.tokens.storage import get_mwes


def outcomes(nlp: spacy.Language, corpus: Path) -> tuple[np.ndarray, np.ndarray]:
    """The score of each predicted MWE, and whether the gold has its words as an MWE."""
    found = []
    for example in make_corpus(str(corpus), max_sentences=1)(nlp):
        gold = {mwe.positions for mwe in get_mwes(example.reference) or ()}
        found += [(m.score, m.positions in gold) for m in get_mwes(nlp(example.predicted)) or ()]
    scores, is_right = np.array(found).T
    return scores, is_right


def fit_platt(scores: np.ndarray, is_right: np.ndarray) -> list[float]:
    """Logistic regression on the log odds, by Newton's method."""
    clipped = scores.clip(0.002, 0.998)
    X = np.stack([np.log(clipped / (1 - clipped)), np.ones(len(scores))], axis=1)
    weights = np.zeros(2)
    for _ in range(50):
        p = 1 / (1 + np.exp(-X @ weights))
        weights += np.linalg.solve(X.T * (p * (1 - p)) @ X, X.T @ (is_right - p))
    return weights.round(3).tolist()


def main(model: Path, dev: Path) -> None:
    nlp = spacy.load(model, config={"components.mwe_parser.threshold": 0.1})
    parser = nlp.get_pipe("mwe_parser")
    calibration = parser.ensure_trained().calibration = fit_platt(*outcomes(nlp, dev))
    parser.to_disk(bundled.DIRECTORY)
    print(f"Saved to {bundled.DIRECTORY} with the calibration {calibration}")


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("model", type=Path)
    arguments.add_argument("dev", type=Path)
    main(**vars(arguments.parse_args()))
