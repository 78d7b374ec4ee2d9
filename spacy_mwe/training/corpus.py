"""`spacy_mwe.Corpus.v1`: training examples straight from corpus files."""

from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import count, groupby, islice
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from ..analysis import Analysis, join
from ..formats import ReadOptions, Sentence, corpus_files, read_sentences
from ..regrouping import contracted
from ..tokens.docs import to_doc
from ..tokens.storage import SPANS_KEY
from .gold import DOCUMENT_KEY

# Where a file marks no documents, this many sentences stand for one.
_UNMARKED_DOCUMENT = 10
# A corpus that is one document would otherwise train with no lexicon at all.
_LONGEST_DOCUMENT = 500
_HELD_OUT = 10
_CHOICES = {"tokens": ("gold", "raw", "both"), "split": ("all", "train", "dev")}
# A command that trains sets this, so that its survey, `initialize` and the loop share one reading.
remembered: ContextVar[dict[tuple[Any, ...], list[Any]]] = ContextVar("remembered")


def sentences_in(file: Path, options: ReadOptions, nlp: Language) -> Iterable[Sentence]:
    if (memory := remembered.get(None)) is None:
        return read_sentences(file, options, nlp)
    if (key := (file.resolve(), options, nlp.lang)) not in memory:
        memory[key] = [replace(own, table=None) for own in read_sentences(file, options, nlp)]
    return memory[key]


@dataclass
class Corpus:
    path: str | list[str] | None
    max_sentences: int
    tokens: str
    split: str
    keep_annotation: bool
    options: ReadOptions
    spans_key: str

    def __call__(self, nlp: Language) -> Iterator[Example]:
        if not self.path:
            raise ValueError("The corpus has no path: set --paths.train and --paths.dev")
        paths = [self.path] if isinstance(self.path, str) else self.path
        memory = remembered.get(None)
        for file in (file for path in paths for file in corpus_files(Path(path))):
            if memory is None:
                yield from self._read(nlp, file)
                continue
            settings = self.max_sentences, self.tokens, self.split, self.keep_annotation
            if (
                key := (file.resolve(), self.options, nlp, self.spans_key, *settings)
            ) not in memory:
                memory[key] = list(self._read(nlp, file))
            yield from memory[key]

    def _read(self, nlp: Language, file: Path) -> Iterator[Example]:
        return self.examples_of(self._documents(file, nlp), str(file), nlp)

    def examples_of(
        self, documents: Iterable[list[Analysis]], source: str, nlp: Language
    ) -> Iterator[Example]:
        texts = (
            (f"{source}:{number}", text)
            for number, document in enumerate(documents)
            for text in self._texts(document)
        )
        for at, (document, text) in enumerate(texts):
            if self.split == "all" or (self.split == "dev") == (at % _HELD_OUT == 1):
                for example in self._examples(nlp, text):
                    example.reference.user_data[DOCUMENT_KEY] = document
                    yield example

    def _documents(self, file: Path, nlp: Language) -> Iterator[list[Analysis]]:
        document: list[Analysis] = []
        is_marked = False
        for sentence in sentences_in(file, self.options, nlp):
            is_marked |= sentence.starts_document
            is_full = len(document) >= (_LONGEST_DOCUMENT if is_marked else _UNMARKED_DOCUMENT)
            if document and (sentence.starts_document or is_full):
                yield document
                document = []
            document.append(sentence.analysis)
        if document:
            yield document

    def _texts(self, document: list[Analysis]) -> Iterator[Analysis]:
        """Runs of 1, 2... `max_sentences` sentences, so that boundaries and edges are learned."""
        for _, run in groupby(document, key=lambda sentence: sentence.mwes is None):
            sentences = list(run)
            remaining = iter(sentences)
            for turn in count(sum(map(len, sentences))):
                if not (part := list(islice(remaining, 1 + turn % self.max_sentences))):
                    break
                yield join(part)

    def _examples(self, nlp: Language, text: Analysis) -> Iterator[Example]:
        if self.tokens == "raw":
            reference = to_doc(contracted(text), nlp.vocab, self.spans_key)
            yield Example(nlp.make_doc(reference.text), reference)
            return
        spellings = [text]
        if self.tokens == "both" and any(
            "".join(text.words[start:end]) != form for start, end, form in text.contractions
        ):
            spellings.append(contracted(text))
        for spelling in spellings:
            if self.keep_annotation:
                predicted = to_doc(replace(spelling, mwes=None, contractions=[]), nlp.vocab)
            else:
                predicted = Doc(nlp.vocab, words=spelling.words, spaces=spelling.spaces)
            yield Example(predicted, to_doc(spelling, nlp.vocab, self.spans_key))


def make_corpus(
    path: str | list[str] | None,
    max_sentences: int = 2,
    tokens: str = "gold",
    split: str = "all",
    keep_annotation: bool = False,
    relations: Sequence[str] = (),
    named_entities: bool = False,
    encoding: str | None = None,
    spans_key: str = SPANS_KEY,
) -> Corpus:
    """Read any supported file, a folder of them, or a list of either.

    `tokens` is "gold" for the corpus's words, "raw" for the pipeline's tokenizer, or "both"
    for the corpus's words and, where that differs, their contracted spelling as well.
    `split` is "all", "dev" for a tenth of the corpus, or "train" for the rest.
    """
    for name, value in (("tokens", tokens), ("split", split)):
        if value not in _CHOICES[name]:
            raise ValueError(f"{name} is {value!r}; use one of {_CHOICES[name]}")
    if max_sentences < 1:
        raise ValueError("max_sentences must be at least 1")
    options = ReadOptions(encoding, tuple(relations), named_entities)
    return Corpus(path, max_sentences, tokens, split, keep_annotation, options, spans_key)
