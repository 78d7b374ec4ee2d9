"""Have a transformer pipeline teach a small one: its labels, and its vector for each word."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import Model

from ..tokens.storage import get_mwes, set_mwes

TARGET_WEIGHT = 0.1


def labelled(teacher: Language, docs: Iterator[Doc]) -> Iterator[Doc]:
    """The docs with every layer, and the transformer's vectors in `tensor`."""
    parser: Any = teacher.get_pipe("mwe_parser")
    listener = parser.model.layers[0].layers[0]
    while block := list(islice(docs, 2000)):
        for doc in block:
            if not doc.has_annotation("DEP"):
                for token in doc:
                    token.is_sent_start, token.lemma_ = token.i == 0, ""
        # By length, so that the transformer pads little.
        ordered = sorted(block, key=len)
        given = list(map(get_mwes, ordered))
        for doc, mwes in zip(teacher.pipe(ordered), given, strict=True):
            doc.tensor = listener.predict([doc])[0].astype(np.float16)
            doc._.trf_data = None
            if mwes is not None:
                set_mwes(doc, mwes)
        yield from block


def imitate(head: Model, encoded: list[np.ndarray], targets: list[np.ndarray]) -> list[np.ndarray]:
    """The gradient of the squared error of predicting `targets` from `encoded`."""
    guesses, backprop = head.begin_update(np.concatenate(encoded))
    gradient = backprop(TARGET_WEIGHT * (guesses - np.concatenate(targets)))
    return np.split(gradient, np.cumsum(list(map(len, encoded)))[:-1])
