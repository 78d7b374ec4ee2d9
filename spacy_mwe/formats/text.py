"""Plain text: a document a paragraph, or a line."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO

from spacy.language import Language
from spacy.tokens import Doc

from ..regrouping import contracted
from ..tokens.docs import from_doc
from ..tokens.tokenising import tokenise
from .lines import Source
from .passage import Passage, ends_sentence

# A text with no blank lines is cut after this many characters, at a line that ends a sentence.
# After twice as many any line will do.
_LONG_PARAGRAPH = 20_000
_MARGIN = re.compile(r"[\s\ufeff\x1a]*")


def make_doc(nlp: Language, text: str) -> Doc:
    if len(text) > nlp.max_length:
        raise ValueError(
            f"the document has {len(text):,} characters, over the limit of {nlp.max_length:,}. "
            "Split it with line breaks, or into several documents"
        )
    return tokenise(nlp.tokenizer, text)


def read_text(source: Source, by_line: bool) -> Iterator[Passage]:
    """Each passage is a slice of the file, so that its offset leads back to every word."""
    enough = 0 if by_line else _LONG_PARAGRAPH
    lines: list[str] = []
    start = end = source.char_offset
    # A blank line ends the last paragraph too.
    for number, line in chain(source.raw_lines(), [(0, "")]):
        if not lines:
            start, first = end, number
        end += len(line) + 1
        if not (is_blank := _MARGIN.fullmatch(line)):
            lines.append(line)
        size = end - start
        if lines and (is_blank or size > 2 * enough or (size > enough and ends_sentence(line))):
            text = "\n".join(lines)
            left, right = (len(_margin(side)) for side in (text, text[::-1]))
            yield Passage(text[left : len(text) - right], {"offset": start + left}, first)
            lines = []


def _margin(text: str) -> str:
    return found[0] if (found := _MARGIN.match(text)) else ""


def write_text(
    docs: Iterable[Doc], stream: IO[bytes], spans_key: str, dropped: Counter[str]
) -> None:
    for doc in docs:
        analysis = from_doc(doc, spans_key)
        dropped["MWEs"] += len(analysis.mwes or ())
        dropped["HEAD values"] += sum(head is not None for head in analysis.heads)
        stream.write(contracted(analysis).text.strip().encode() + b"\n\n")
