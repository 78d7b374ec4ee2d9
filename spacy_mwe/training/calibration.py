"""Make a trained pipeline's MWE scores probabilities, on dev data."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.training import Example
from spacy.util import minibatch

from ..lexicon.learning import Answers
from ..parsing.learned import UNCALIBRATED, USUAL_CALIBRATION
from ..tokens.docs import aligned_gold

# Candidates under this would never be shown, and are so many that they would decide the fit.
_LEAST_ODDS = -4
# How far the weights that `USUAL_CALIBRATION` averages vary.
_USUAL_SPREAD = (0.14, 0.3) * 3


def calibrate(nlp: Language, examples: Iterable[Example]) -> None:
    """Calibrate each `mwe_parser` of the pipeline. With no MWEs to go by, nothing changes."""
    for name, outcomes in _outcomes(nlp, examples).items():
        if outcomes:
            table = np.array(outcomes)
            parser: Any = nlp.get_pipe(name)
            knowledge = parser.ensure_trained()
            # Without a judge there are only the parser's odds to weigh.
            usual = USUAL_CALIBRATION, _USUAL_SPREAD
            prior, spread = usual if knowledge.has_judge else (UNCALIBRATED[:2], (1, 1))
            inputs, is_right = table[:, : len(prior)], table[:, -1]
            weights = fit_logistic(inputs, is_right, prior, spread).round(3).tolist()
            knowledge.calibration = (*weights, *UNCALIBRATED[len(prior) :])


def _outcomes(nlp: Language, examples: Iterable[Example]) -> dict[str, list[list[float]]]:
    """By component and candidate: the inputs of its score, and whether it is right."""
    pipes: list[tuple[str, Any]] = list(nlp.pipeline)
    found: dict[str, list[list[float]]] = {n: [] for n, p in pipes if hasattr(p, "ensure_trained")}
    for block in minibatch(examples, 64):
        docs = [example.predicted.copy() for example in block]
        for name, pipe in pipes:
            if name not in found:
                docs = list(pipe.pipe(docs) if hasattr(pipe, "pipe") else map(pipe, docs))
                continue
            parse = pipe.predict(docs)
            texts = [
                aligned_gold(Example(d, eg.reference), pipe.spans_key)
                for d, eg in zip(docs, block, strict=True)
            ]
            optional = pipe.ensure_trained().lexicon.optional
            answers = [Answers(text, optional) for text in texts]
            starts = np.cumsum([0, *map(len, texts)])
            if parse.scored is not None:
                matches, inputs = parse.scored
                is_close = inputs @ USUAL_CALIBRATION > _LEAST_ODDS
                is_close |= not pipe.ensure_trained().has_judge
                for (words, _, _), own in zip(
                    matches.where(is_close), inputs[is_close].tolist(), strict=True
                ):
                    at = int(starts.searchsorted(words[0], side="right")) - 1
                    said = answers[at](tuple(word - int(starts[at]) for word in words))
                    if said:
                        found[name].append([*own, said[0]])
            pipe.set_annotations(docs, parse)
    return found


def fit_logistic(
    inputs: np.ndarray, is_right: np.ndarray, prior: Sequence[float], spread: Sequence[float]
) -> np.ndarray:
    """By Newton's method. A normal prior keeps a fit to few cases sane."""
    weights, pull = np.zeros(len(prior)), np.diag(1 / np.square(spread))
    for _ in range(40):
        p = 1 / (1 + np.exp(-(inputs @ weights).clip(-30, 30)))
        slope = inputs.T @ (is_right - p) - pull @ (weights - prior)
        weights += np.linalg.solve(inputs.T * (p * (1 - p)) @ inputs + pull, slope).clip(-1, 1)
    return weights


def make_calibrator(corpus: Callable[[Language], Iterable[Example]]) -> Callable:
    """`spacy_mwe.Calibrate.v1`, for `training.before_to_disk`."""

    def calibrated(nlp: Language) -> Language:
        calibrate(nlp, corpus(nlp))
        return nlp

    return calibrated
