"""`spacy-mwe types`."""

import csv
import io
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from ..analysis import KINDS, Analysis
from ..display.terminal import in_context
from ..formats import WRITERS, ReadOptions, sentences_of
from ..formats.lines import STANDARD_STREAM, open_target, suffix
from ..jobs.recipe import Recipe, last_parser
from ..tokens.describing import canonical_of, kind_of, lemma_of
from . import common
from .common import progress
from .parse import open_input

# Any other name gets CSV, but under these it would pass for what it is not.
_OTHER_FORMATS = {".xlsx", ".xls", ".ods", ".docx", ".pdf", ".md", ".xml", ".apkg", ".parquet"}
_OTHER_FORMATS |= set(WRITERS) - {".txt", ".jsonl"}


class Row(NamedTuple):
    lemma: str
    category: str
    count: int  # type: ignore[assignment]
    example: str
    canonical: str
    kind: str
    gloss: str | None


def types(
    input_: common.Input = None,
    text: common.Text = None,
    model: common.Model = None,
    lang: common.Lang = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file: .csv, .json, .jsonl, or .tsv for Anki."),
    ] = None,
    kinds: Annotated[
        list[str] | None,
        typer.Option(
            "--kind", metavar="LIST", help=f"Only these kinds, with commas: {', '.join(KINDS)}."
        ),
    ] = None,
    min_count: Annotated[
        int, typer.Option(min=1, metavar="N", help="Only MWEs that occur this often.")
    ] = 1,
    lexicons: common.Lexicons = None,
    threshold: common.Threshold = None,
    encoding: common.Encoding = None,
    column: common.Column = None,
) -> None:
    """List each MWE of a text once, with its count, an example, its kind and its meaning."""
    target, wanted = output or STANDARD_STREAM, _kind_list(kinds)
    if suffix(target) in _OTHER_FORMATS:
        raise typer.BadParameter(f"cannot write {target}: end it in one of {', '.join(_WRITERS)}")
    options = ReadOptions(encoding, column=column)
    recipe = Recipe(
        common.chosen_model(model, lang), tuple(lexicons or ()), threshold, options=options
    )
    with open_input(input_, text, encoding) as (source, kind):
        nlp = recipe.load_for_files()
        key = last_parser(nlp).spans_key
        docs = progress(recipe.parse(nlp, source, kind), "Parsing", "docs")
        rows = _tally((own.analysis for doc in docs for own in sentences_of(doc, key)), wanted)
    write = _WRITERS.get(suffix(target), _csv)
    table = write([row for row in rows if row.count >= min_count])
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    has_mark = write is _csv and target != STANDARD_STREAM
    with open_target(target) as stream:
        stream.write(table.encode("utf-8-sig" if has_mark else "utf-8", "replace"))


def _kind_list(options: list[str] | None) -> Collection[str]:
    names = ",".join(options or KINDS).lower().split(",")
    kinds = [name.strip().replace("-", "_").replace(" ", "_") for name in names]
    for kind in kinds:
        if kind not in KINDS:
            raise typer.BadParameter(f"there is no kind {kind!r}; use {', '.join(KINDS)}")
    return kinds


def _tally(sentences: Iterable[Analysis], kinds: Collection[str]) -> list[Row]:
    """A row for each dictionary form, the commonest first."""
    uses: dict[str, Counter[Row]] = defaultdict(Counter)
    examples: dict[Row, str] = {}
    for sentence in sentences:
        for mwe in sentence.mwes or ():
            if (kind := kind_of(mwe, sentence)) in kinds:
                form = canonical_of(mwe, sentence)
                use = Row(lemma_of(mwe, sentence), mwe.label, 0, "", form, kind, mwe.gloss or None)
                uses[form][use] += 1
                if use not in examples:
                    examples[use] = in_context(sentence, mwe)
    rows = []
    for counts in uses.values():
        typical = max(counts, key=lambda use: (use.gloss is not None, counts[use]))
        rows.append(typical._replace(count=counts.total(), example=examples[typical]))
    return sorted(rows, key=lambda row: (-row.count, row.lemma, row.canonical))


def _csv(rows: list[Row]) -> str:
    table = io.StringIO()
    csv.writer(table).writerows([Row._fields, *(map(_inert, row) for row in rows)])
    return table.getvalue()


def _tsv(rows: list[Row]) -> str:
    """Anki makes a card of every line but those that start with "#", and guesses at HTML."""
    table = io.StringIO()
    table.write("#columns:" + "\t".join(Row._fields) + "\n")
    if any("<" in str(cell) for row in rows for cell in row):
        table.write("#html:false\n")
    plain = csv.writer(table, delimiter="\t", lineterminator="\n")
    quoted = csv.writer(table, plain.dialect, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [" ".join(_inert(cell).split()) for cell in row]
        (quoted if cells[0].startswith("#") else plain).writerow(cells)
    return table.getvalue()


def _json(rows: list[Row]) -> str:
    return json.dumps([row._asdict() for row in rows], ensure_ascii=False, indent=1) + "\n"


def _json_lines(rows: list[Row]) -> str:
    return "".join(json.dumps(row._asdict(), ensure_ascii=False) + "\n" for row in rows)


def _inert(value: object) -> str:
    """Keep a spreadsheet from taking the cell for a formula."""
    cell = "" if value is None else str(value)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


_WRITERS: dict[str, Callable[[list[Row]], str]] = {
    ".csv": _csv,
    ".tsv": _tsv,
    ".json": _json,
    ".jsonl": _json_lines,
}
