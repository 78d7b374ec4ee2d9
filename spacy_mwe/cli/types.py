"""`spacy-mwe types`."""

import csv
import io
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from ..display.terminal import in_context
from ..formats import ReadOptions, sentences_of
from ..formats.lines import STANDARD_STREAM, open_target
from ..jobs.recipe import Recipe, last_parser
from . import common
from .common import progress
from .parse import open_input


def types(
    input_: common.Input = None,
    text: common.Text = None,
    model: common.Model = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The CSV file.")] = None,
    lexicons: common.Lexicons = None,
    threshold: common.Threshold = None,
    encoding: common.Encoding = None,
) -> None:
    """List the MWEs in a text as CSV: lemma, category, count and an example."""
    recipe = Recipe(model, tuple(lexicons or ()), threshold, options=ReadOptions(encoding))
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], str] = {}
    with open_input(input_, text, encoding) as (source, kind):
        nlp = recipe.load()
        for doc in progress(recipe.parse(nlp, source, kind), "Parsing", "docs"):
            for sentence in (own.analysis for own in sentences_of(doc, last_parser(nlp).spans_key)):
                for mwe in sentence.mwes or ():
                    lemma = " ".join(sentence.lemmas[i] or sentence.words[i] for i in mwe.positions)
                    counts[lemma, mwe.label] += 1
                    examples.setdefault((lemma, mwe.label), in_context(sentence, mwe))
    table = io.StringIO()
    rows = csv.writer(table)
    rows.writerow(["lemma", "category", "count", "example"])
    for key, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        rows.writerow([*map(_inert, key), count, _inert(examples[key])])
    with open_target(output or STANDARD_STREAM) as stream:
        # Excel takes a file for UTF-8 only if it has a byte-order mark.
        stream.write(table.getvalue().encode("utf-8-sig" if output else "utf-8"))


def _inert(cell: str) -> str:
    """Keep a spreadsheet from taking the cell for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
