"""Have a transformer pipeline teach a small one: its labels, and its vector for each word."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from thinc.api import Model

from ..analysis import Analysis
from ..tokens.docs import from_doc
from .completing import completed, to_complete

TARGET_WEIGHT = 0.1
_BLOCK = 1000


def labelled(teacher: Language, texts: Sequence[Analysis]) -> Iterator[tuple[Analysis, np.ndarray]]:
    """Each text with every layer, and the transformer's vectors. The teacher must not overwrite."""
    parser: Any = teacher.get_pipe("mwe_parser")
    listener, optional = parser.model.layers[0].layers[0], parser.ensure_trained().lexicon.optional
    for start in range(0, len(texts), _BLOCK):
        block = texts[start : start + _BLOCK]
        docs = [to_complete(text, teacher.vocab) for text in block]
        # By length, so that the transformer pads little.
        for doc in teacher.pipe(sorted(docs, key=len)):
            doc.tensor = listener.predict([doc])[0].astype(np.float16)
            doc._.trf_data = None
        for text, doc in zip(block, docs, strict=True):
            yield completed(text, from_doc(doc), parser.labels, optional), np.asarray(doc.tensor)


def imitate(head: Model, encoded: list[np.ndarray], targets: list[np.ndarray]) -> list[np.ndarray]:
    """The gradient of the squared error of predicting `targets` from `encoded`."""
    guesses, backprop = head.begin_update(np.concatenate(encoded))
    gradient = backprop(TARGET_WEIGHT * (guesses - np.concatenate(targets)))
    return np.split(gradient, np.cumsum(list(map(len, encoded)))[:-1])
