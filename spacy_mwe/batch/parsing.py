"""Load a pipeline as the command line describes it, and run it over a file."""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from spacy.attrs import LEMMA, MORPH, POS, SENT_START, TAG
from spacy.language import Language
from spacy.tokens import Doc, Span

from ..formats import ReadOptions, docs_in, kind_of
from ..formats.columns import forget_mwes
from ..formats.lines import Source
from ..pipeline import bundled
from ..pipeline.component import MWEParser
from ..tokens.docs import CONTRACTIONS_KEY, set_columns

# Docs parsed in one memory zone, after which their words leave the vocabulary.
_DOCS_PER_ZONE = 500


@dataclass(frozen=True)
class Recipe:
    """All that decides the analyses, apart from the input."""

    model: str | None = None
    lexicons: tuple[Path, ...] = ()
    threshold: float | None = None
    keep_annotation: bool = False
    options: ReadOptions = ReadOptions()  # noqa: RUF009

    def load(self) -> Language:
        if self.model is None:
            nlp = bundled.load()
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

    def parse(
        self, nlp: Language, source: Source, kind: str | None = None
    ) -> Generator[Doc, None, None]:
        """Yield each Doc, which is valid only until the next is asked for."""
        kind, key = kind or kind_of(source), last_parser(nlp).spans_key
        docs = docs_in(source, nlp, self.options, kind)
        if kind == "spacy":
            # A DocBin adds all its strings with its first Doc, and they must outlast a zone.
            docs = chain(list(islice(docs, 1)), docs)
        while True:
            with nlp.memory_zone():
                batch = list(islice(docs, _DOCS_PER_ZONE))
                if not batch:
                    return
                if kind == "text":
                    yield from nlp.pipe(batch)
                    continue
                inputs = [_blank(doc, self.keep_annotation) for doc in batch]
                for parsed, original in zip(nlp.pipe(inputs), batch, strict=True):
                    if key in parsed.spans:
                        forget_mwes(parsed)
                    yield _with_columns_of(parsed, original)


def last_parser(nlp: Language) -> MWEParser:
    return [pipe for _, pipe in nlp.pipeline if isinstance(pipe, MWEParser)][-1]


def _blank(doc: Doc, keep_annotation: bool) -> Doc:
    """The words and sentences of a corpus Doc, without the annotation that is to be predicted."""
    if keep_annotation:
        blank = doc.copy()
        blank.spans.clear()
    else:
        blank = Doc(doc.vocab, [t.text for t in doc], [bool(t.whitespace_) for t in doc])
        set_columns(blank, [SENT_START], doc.to_array(SENT_START))
        blank.user_data = doc.user_data
    if CONTRACTIONS_KEY in doc.spans:
        spans = doc.spans[CONTRACTIONS_KEY]
        blank.spans[CONTRACTIONS_KEY] = [Span(blank, s.start, s.end, s.label) for s in spans]
    return blank


def _with_columns_of(parsed: Doc, original: Doc) -> Doc:
    """Put back the corpus's own lemmas and tags: ours only fill the cells it leaves empty."""
    if len(parsed) == len(original) > 0:
        attrs: list[Any] = [LEMMA, POS, TAG, MORPH]
        given = original.to_array(attrs)
        set_columns(parsed, attrs, np.where(given, given, parsed.to_array(attrs)))
    return parsed
