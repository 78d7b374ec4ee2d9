"""Read the project's own example sentences, which are in a bracket notation.

A line is a sentence, and a blank line ends a document. `[LVC took {a long} nap]` is an MWE:
its category, then its words, with any gap in braces. Brackets nest.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.formats import SOURCE_KEY
from spacy_mwe.formats.conllu import new_table
from spacy_mwe.formats.lines import CorpusError, read_lines
from spacy_mwe.lexicon.lemmas import Lemmas
from spacy_mwe.tokens.docs import from_doc

CATEGORIES = {
    "VID": "V.VID",
    "VPC": "V.VPC.full",
    "semi": "V.VPC.semi",
    "LVC": "V.LVC.full",
    "cause": "V.LVC.cause",
    "IAV": "V.IAV",
} | {name: name for name in "N weak PP P DISC AUX ADJ ADV DET PRON SCONJ CCONJ".split()}  # noqa: SIM905


def parse_line(line: str, nlp: Language, lemmas: Lemmas) -> Doc:
    text = ""
    # What is open, innermost last: an MWE's category and characters, or None for a gap.
    stack: list[tuple[str, set[int]] | None] = []
    found = []
    for piece in re.split(r"(\[\w+ |[]{}])", line):
        if piece.startswith("["):
            if piece[1:-1] not in CATEGORIES:
                raise ValueError(f"{piece[1:-1]!r} is not a category")
            stack.append((CATEGORIES[piece[1:-1]], set()))
        elif piece == "{":
            stack.append(None)
        elif piece in ("]", "}"):
            if not stack or (stack[-1] is None) != (piece == "}"):
                raise ValueError(f"{piece!r} closes nothing")
            found += filter(None, [stack.pop()])
        else:
            for mwe in reversed(stack):
                if mwe is None:
                    break
                mwe[1].update(range(len(text), len(text) + len(piece)))
            text += piece
    if stack:
        raise ValueError("a bracket is left open")
    doc = nlp.make_doc(text)
    doc.spans["mwe"] = []
    for token in doc:
        token.is_sent_start = token.i == 0
    for category, characters in found:
        if len(members := [token for token in doc if token.idx in characters]) < 2:
            raise ValueError(f"an MWE of the category {category} has fewer than two words")
        spacy_mwe.add_mwe(doc, members, category)
        # So that the learned lexicon has "take nap" and not "took naps".
        first, last = members[0], members[-1]
        first.lemma_ = lemmas.lemma(first.text, "VERB") if category[:2] == "V." else first.lower_
        if category in ("N", "V.LVC.full") and last.is_lower and last.text.endswith("s"):
            last.lemma_ = lemmas.lemma(last.text, "NOUN")
    return doc


def marked(doc: Doc, starts_document: bool) -> Doc:
    """Training leaves a document out of the lexicon whole, so files must say where one starts."""
    table = new_table(from_doc(doc))
    table.comments = ["# newdoc"] * starts_document
    doc.user_data[SOURCE_KEY] = table.dumps()
    return doc


def read_examples(path: Path, nlp: Language, lemmas: Lemmas) -> Iterator[Doc]:
    previous = ""
    for number, line in read_lines(path, None):
        line = line.strip()
        if line and not line.startswith("#"):
            try:
                doc = parse_line(line, nlp, lemmas)
            except ValueError as error:
                raise CorpusError(path, number, str(error)) from None
            yield marked(doc, starts_document=not previous)
        previous = line
