"""Load a pipeline as the command line describes it, and run it over a file."""

import warnings
from collections.abc import Generator
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from spacy.attrs import (
    DEP,
    ENT_IOB,
    ENT_KB_ID,
    ENT_TYPE,
    HEAD,
    IS_SPACE,
    LANG,
    LEMMA,
    LOWER,
    MORPH,
    NORM,
    POS,
    SENT_START,
    TAG,
)
from spacy.language import Language
from spacy.tokens import Doc

from ..formats import CORPUS_KINDS, ReadOptions, docs_in, kind_of
from ..formats.columns import forget_mwes
from ..formats.lines import Source
from ..pipeline import bundled
from ..pipeline.component import MWEParser
from ..tokens.docs import set_columns

# Docs parsed in one memory zone, after which their words leave the vocabulary.
_DOCS_PER_ZONE = 500
# In a zone the tokenizer remembers nothing, so zones start once it has met the common words.
_STRINGS_KEPT = 80_000


@dataclass(frozen=True)
class Recipe:
    """All that decides the analyses, apart from the input."""

    # A folder, a package, or the language of a bundled pipeline.
    model: str | None = None
    lexicons: tuple[Path, ...] = ()
    threshold: float | None = None
    keep_annotation: bool = False
    options: ReadOptions = ReadOptions()  # noqa: RUF009

    @property
    def language(self) -> str:
        """That of the bundled pipeline, if it is one. A trained one of the same name wins."""
        name = self.model or "en"
        is_saved = any(Path(name, own).exists() for own in ("config.cfg", "model-best"))
        return name if name in bundled.LANGUAGES and not (self.model and is_saved) else ""

    def load(self) -> Language:
        if self.model is None or self.language:
            nlp = bundled.load(self.language)
        elif Path(self.model, "model-best").is_dir():
            nlp = spacy.load(Path(self.model, "model-best"))
        elif Path(self.model, "config.cfg").is_file() or spacy.util.is_package(self.model):
            nlp = spacy.load(self.model)
        else:
            raise ValueError(f"{self.model} is not a saved pipeline or an installed one")
        if not any(isinstance(pipe, MWEParser) for _, pipe in nlp.pipeline):
            nlp.add_pipe("mwe_parser", config={"overwrite": False})
        parser = last_parser(nlp)
        parser.ensure_trained()
        for path in self.lexicons:
            parser.add_lexicon(path, self.options.encoding)
        if self.threshold is not None:
            parser.threshold = self.threshold
        return nlp

    def load_for_files(self) -> Language:
        """For Docs that are only written out. Most of a new word's attributes would go unread."""
        nlp = self.load()
        if self.model is None or self.language:
            vocab: Any = nlp.vocab
            getters = vocab.lex_attr_getters
            vocab.lex_attr_getters = {own: getters[own] for own in (LANG, LOWER, NORM, IS_SPACE)}
        return nlp

    def parse(
        self, nlp: Language, source: Source, kind: str | None = None
    ) -> Generator[Doc, None, None]:
        """Yield each Doc, which is valid only until the next is asked for."""
        kind, key = kind or kind_of(source), last_parser(nlp).spans_key
        docs = docs_in(source, nlp, self.options, kind)
        if kind == "spacy":
            # A DocBin adds all its strings with its first Doc, and they must outlast a zone.
            docs = chain(list(islice(docs, 1)), docs)
        reads_layers = reads_given_layers(nlp)
        for number in count():
            is_full = len(nlp.vocab.strings) > _STRINGS_KEPT
            with nlp.memory_zone() if is_full else nullcontext():
                batch = list(islice(docs, _DOCS_PER_ZONE))
                if not batch:
                    return
                if not number:
                    _check_language(nlp, batch)
                    if reads_layers and not any(map(_has_layers, batch)):
                        warnings.warn(
                            "The model was trained to read lemmas, tags and trees, and "
                            f"{source.path} has none, so it will miss more MWEs.",
                            stacklevel=1,
                        )
                if kind not in CORPUS_KINDS:
                    yield from nlp.pipe(batch)
                    continue
                inputs = [unannotated(doc, self.keep_annotation or reads_layers) for doc in batch]
                for parsed, original in zip(nlp.pipe(inputs), batch, strict=True):
                    yield _with_rest_of(parsed, original, key)


def last_parser(nlp: Language) -> MWEParser:
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, MWEParser)][-1]


def reads_given_layers(nlp: Language) -> bool:
    """Whether it was trained with `--keep-annotation`."""
    return nlp.config["corpora"].get("train", {}).get("keep_annotation") is True


def _has_layers(doc: Doc) -> bool:
    return any(map(doc.has_annotation, ("LEMMA", "POS", "TAG", "DEP")))


def _check_language(nlp: Language, docs: list[Doc]) -> None:
    """About half of any English or French prose is that language's stop words."""
    words = [t.lower_ for t in islice(chain.from_iterable(docs), 400) if t.text[0].isalpha()]

    def share(lang: str) -> float:
        stop_words = spacy.util.get_lang_class(lang).Defaults.stop_words
        return sum(word in stop_words for word in words) / len(words)

    if nlp.lang in bundled.LANGUAGES and len(words) > 3 and (own := share(nlp.lang)) < 0.2:
        better = [lang for lang in bundled.LANGUAGES if share(lang) > own + 0.25]
        if better or (len(words) >= 30 and own < 0.12):
            advice = f"Try --lang {better[0]}." if better else "Use --model for another language."
            name = bundled.LANGUAGES[nlp.lang]
            warnings.warn(
                f"The model is for {name}, and this text seems not to be. {advice}", stacklevel=1
            )


def unannotated(doc: Doc, keep_annotation: bool) -> Doc:
    """The words and sentences of a corpus Doc, without the annotation that is to be predicted."""
    if keep_annotation:
        blank = doc.copy()
        blank.spans.clear()
        return blank
    blank = Doc(doc.vocab, [t.text for t in doc], [bool(t.whitespace_) for t in doc])
    set_columns(blank, [SENT_START], doc.to_array(SENT_START))
    blank.user_data = doc.user_data
    return blank


def _with_rest_of(parsed: Doc, original: Doc, key: str) -> Doc:
    """Put back all that was not predicted. Our lemmas and POS only fill the empty cells."""
    if key in parsed.spans:
        forget_mwes(parsed)
    elif key in original.spans:
        warnings.warn(
            "The model predicts no MWEs: those in the output are the input's.", stacklevel=1
        )
    if len(parsed) != len(original) or not len(parsed):
        return parsed
    if original.has_annotation("DEP") and not parsed.has_annotation("DEP"):
        warnings.warn(
            "The model predicts no trees: those in the output are the input's.", stacklevel=1
        )
        set_columns(parsed, [HEAD, DEP], original.to_array([HEAD, DEP]))
    attrs: list[Any] = [LEMMA, POS, TAG, MORPH]
    given = original.to_array(attrs)
    set_columns(parsed, attrs, np.where(given, given, parsed.to_array(attrs)))
    if original.has_annotation("ENT_IOB"):
        attrs = [ENT_IOB, ENT_TYPE, ENT_KB_ID]
        set_columns(parsed, attrs, original.to_array(attrs))
    parsed.cats = original.cats | parsed.cats
    for name, group in original.spans.items():
        if name not in parsed.spans:
            parsed.spans[name] = group.copy(parsed)
    return parsed
