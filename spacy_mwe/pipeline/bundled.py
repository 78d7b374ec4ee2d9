"""The weights that ship with the package."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import spacy
from spacy.language import Language
from thinc.api import Model

if TYPE_CHECKING:
    from ..parsing.settings import Settings

DIRECTORY = Path(__file__).parent.parent / "pretrained"
LANGUAGES = {"en": "English", "fr": "French"}
# The bundled weights fit this, though their hashed tables are larger.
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
DEFAULT_JUDGE = {
    "@architectures": "spacy_mwe.Judge.v1",
    "width": 96,
    "rows": 4096,
    "wide_rows": 2**17,
}


def load(lang: str = "en", **config: Any) -> Language:
    """A bundled pipeline. Further keywords are settings of its `mwe_parser`."""
    if lang not in LANGUAGES:
        raise ValueError(
            f"There is no bundled model for {lang!r}, only for {' and '.join(LANGUAGES)}. "
            f"Train one with `spacy-mwe train CORPUS --lang {lang} --output DIR`."
        )
    nlp = spacy.blank(
        lang, config={"nlp": {"tokenizer": {"@tokenizers": "spacy_mwe.Tokenizer.v1"}}}
    )
    parser: Any = nlp.add_pipe("mwe_parser", config=config)
    # Now, so that the first text is as quick as the rest.
    parser.ensure_trained()
    return nlp


def fits(lang: str, settings: "Settings", model: Model) -> bool:
    """Whether there are weights for a component like this."""
    if lang not in LANGUAGES or settings.codec or settings.premerge or settings.upstream:
        return False
    if settings.system.completion != "explicit" or settings.system.fixed == "chunk":
        return False
    return _outline(model) == _default_outline()


def _outline(model: Model) -> list[tuple[Any, ...]]:
    shaping = ("config", "width", "dilations")
    return [(node.name, *map(node.attrs.get, shaping)) for node in model.walk()]


@cache
def _default_outline() -> list[tuple[Any, ...]]:
    # Not through the registry, which searches the installed packages at every name.
    from ..model.encoder import build_encoder
    from ..model.scorer import build_parser

    def settings(section: Any) -> dict[str, Any]:
        return {key: value for key, value in section.items() if key[0] != "@"}

    parser = settings(DEFAULT_MODEL)
    parser["tok2vec"] = build_encoder(**settings(parser["tok2vec"]))
    return _outline(build_parser(**parser))
