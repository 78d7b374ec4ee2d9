"""The English weights that ship with the package."""

from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

DIRECTORY = Path(__file__).parent.parent / "pretrained" / "en"


def load(**config: Any) -> Language:
    """The bundled English pipeline. Keywords are settings of its `mwe_parser`."""
    nlp = spacy.blank("en")
    parser: Any = nlp.add_pipe("mwe_parser", config=config)
    # Now, so that the first text is as quick as the rest.
    parser.ensure_trained()
    return nlp
