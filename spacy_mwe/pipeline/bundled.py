"""The English weights that ship with the package."""

from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

DIRECTORY = Path(__file__).parent.parent / "pretrained" / "en"
# The bundled weights fit this.
DEFAULT_MODEL = {
    "@architectures": "spacy_mwe.Parser.v1",
    "syntactic_width": 96,
    "lexical_width": 64,
    "tok2vec": {
        "@architectures": "spacy_mwe.Encoder.v1",
        "width": 96,
        "dilations": [1, 2, 4, 1],
        "rows": 10_000,
        "row_width": 64,
        "word_dropout": 0.2,
        "rarity": 2.0,
    },
}


def load(**config: Any) -> Language:
    """The bundled English pipeline. Keywords are settings of its `mwe_parser`."""
    nlp = spacy.blank("en")
    parser: Any = nlp.add_pipe("mwe_parser", config=config)
    # Now, so that the first text is as quick as the rest.
    parser.ensure_trained()
    return nlp
