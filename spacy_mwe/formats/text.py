"""Plain text: a document a paragraph, or a line."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO

from spacy.language import Language
from spacy.tokens import Doc

from ..regrouping import contracted
from ..tokens.docs import from_doc
from ..tokens.tokenising import tokenise
from .lines import CorpusError, Source

# A text with no blank lines is cut at the first line break after this many characters.
_LONG_PARAGRAPH = 20_000


def make_doc(nlp: Language, text: str) -> Doc:
    if len(text) > nlp.max_length:
        raise ValueError(
            f"the document has {len(text):,} characters, over the limit of {nlp.max_length:,}. "
            "Split it with line breaks, or into several documents"
        )
    return tokenise(nlp.tokenizer, text)


def read_text(source: Source, nlp: Language, by_line: bool) -> Iterator[Doc]:
    for number, paragraph in _paragraphs(source, 0 if by_line else _LONG_PARAGRAPH):
        try:
            doc = make_doc(nlp, paragraph)
        except ValueError as error:
            raise CorpusError(source.path, number, str(error)) from None
        yield doc


def _paragraphs(source: Source, enough: int) -> Iterator[tuple[int, str]]:
    lines: list[str] = []
    size = number = 0
    for number, line in source.lines():
        if line := line.strip():
            lines.append(line)
            size += len(line)
        if lines and (not line or size > enough):
            yield number - (not line), "\n".join(lines)
            lines, size = [], 0
    if lines:
        yield number, "\n".join(lines)


def write_text(
    docs: Iterable[Doc], stream: IO[bytes], spans_key: str, dropped: Counter[str]
) -> None:
    for doc in docs:
        analysis = from_doc(doc, spans_key)
        dropped["MWEs"] += len(analysis.mwes or ())
        dropped["HEAD values"] += sum(head is not None for head in analysis.heads)
        stream.write(contracted(analysis).text.strip().encode() + b"\n\n")
