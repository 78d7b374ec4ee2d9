"""Reading and writing the column formats, whichever of them holds the MWEs."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import IO

from spacy.tokens import Doc

from ..analysis import MWE, Analysis
from ..regrouping import contracted, without_whitespace
from ..tokens.docs import from_doc, split_sentences
from ..tokens.user_data import SOURCE_KEY
from . import conllu, conllulex, cupt, dimsum, parsemetsv, streusle
from .lines import Source
from .options import ReadOptions
from .table import CONLLU, CUPT, DIMSUM, HEADER, MWE_COLUMN, PARSEMETSV, SEQUOIA, Table, read_tables

_MWE_COLUMNS = (MWE_COLUMN, *conllulex.COLUMNS, *dimsum.COLUMNS)


@dataclass(frozen=True)
class Layout:
    """What sets one column format apart."""

    columns: tuple[str, ...]
    # Puts a sentence's MWEs into its table, and returns them as they will be read.
    write_mwes: Callable[[Table, Analysis], list[MWE]]
    # How the comment starts that its validator wants on each sentence.
    id_comment: str = ""
    has_header: bool = False
    finish: Callable[[Table, int], Table] = lambda table, number: table


FORMATS = {
    "cupt": Layout(CUPT, cupt.write_mwes, "source_sent_id = . .", has_header=True),
    "sequoia": Layout(SEQUOIA, cupt.write_sequoia_mwes, has_header=True),
    "conllu": Layout(CONLLU, streusle.write_mwes, "sent_id ="),
    "parsemetsv": Layout(
        CUPT, cupt.write_mwes, finish=lambda table, _: parsemetsv.from_cupt(table)
    ),
    "dimsum": Layout(DIMSUM, dimsum.write_mwes, finish=dimsum.tidy),
}
_KEPT_BY_PARSEMETSV = ("ID", "FORM", "MISC", MWE_COLUMN)


@dataclass
class Sentence:
    analysis: Analysis
    table: Table | None = None
    starts_document: bool = False


def read_columns(source: Source, options: ReadOptions) -> Iterator[Sentence]:
    tables = read_tables(source)
    if (first := next(tables, None)) is None:
        return
    tables = chain([first], tables)
    if first.columns == PARSEMETSV:
        tables = parsemetsv.as_cupt(tables, source.path, options.encoding)
    for table in tables:
        analysis = with_derived(analyse(table, options.named_entities), options)
        yield Sentence(analysis, table, any(c.startswith("# newdoc") for c in table.comments))


def with_derived(sentence: Analysis, options: ReadOptions) -> Analysis:
    if options.relations and sentence.mwes is None:
        mwes = conllu.mwes_from_relations(sentence, options.relations)
        return replace(sentence, mwes=mwes).with_fixed()
    return sentence


def analyse(table: Table, named_entities: bool = False) -> Analysis:
    sentence = conllu.read_words(table)
    if MWE_COLUMN in table.columns:
        sentence.mwes = cupt.read_mwes(table, named_entities)
    elif "SMWE" in table.columns:
        sentence.mwes = conllulex.read_mwes(table)
    elif table.columns == DIMSUM:
        sentence.mwes = dimsum.read_mwes(table)
    else:
        sentence.mwes = streusle.read_mwes(table)
    return sentence.with_fixed()


def sentences_of(doc: Doc, spans_key: str) -> Iterator[Sentence]:
    """The sentences of a `Doc`, with the table it was read from if that still fits it."""
    text = without_whitespace(from_doc(doc, spans_key))
    source = doc.user_data.get(SOURCE_KEY)
    table = Table.loads(source) if isinstance(source, str) else None
    if table and table.column("FORM") == text.words and len(text.starts) <= 1:
        yield Sentence(text, table, any(c.startswith("# newdoc") for c in table.comments))
        return
    for number, sentence in enumerate(split_sentences(text)):
        yield Sentence(sentence, None, number == 0 and len(text.starts) > 1)


def forget_mwes(doc: Doc) -> None:
    """Take the MWE layer out of a Doc's source, so that none of it passes for a prediction."""
    if isinstance(source := doc.user_data.get(SOURCE_KEY), str):
        table = Table.loads(source)
        streusle.clear_mwes(table)
        for column in _MWE_COLUMNS:
            blank = "" if column in dimsum.COLUMNS else "_"
            table.set_column(column, [blank] * len(table.word_rows()))
        doc.user_data[SOURCE_KEY] = table.dumps()


def write_columns(
    docs: Iterable[Doc], stream: IO[bytes], name: str, spans_key: str, dropped: Counter[str]
) -> None:
    layout = FORMATS[name]
    columns: tuple[str, ...] = ()
    sentences = (sentence for doc in docs for sentence in sentences_of(doc, spans_key))
    for number, sentence in enumerate(sentences, 1):
        if not columns:
            columns = _columns(name, sentence)
            if layout.has_header:
                stream.write(f"{HEADER}{' '.join(columns)}\n".encode())
        new = sentence.analysis
        source = sentence.table or conllu.new_table(new)
        table = source.with_columns(columns)
        conllu.write_changes(table, analyse(source) if sentence.table else Analysis(new.words), new)
        if layout.id_comment and MWE_COLUMN not in source.columns:
            _add_comments(table, sentence, layout.id_comment, number)
        _write_mwes(table, sentence, layout, dropped)
        _count_dropped(sentence, table, name, dropped)
        stream.write(layout.finish(table, number).text().encode())
    if not columns and name == "cupt":
        stream.write(f"{HEADER}{' '.join(CUPT)}\n".encode())


def _columns(name: str, first: Sentence) -> tuple[str, ...]:
    """The format's columns. CoNLL-U Plus keeps those of its source, and adds what it lacks."""
    own = first.table.columns if first.table else ()
    if name != "cupt" or not own or "SMWE" in own or own == DIMSUM:
        return FORMATS[name].columns
    needed = ("HEAD", "DEPREL", MWE_COLUMN) if first.analysis.has_tree else (MWE_COLUMN,)
    return own + tuple(column for column in needed if column not in own)


def _identity(mwes: list[MWE] | None) -> list[tuple[tuple[int, ...], str]] | None:
    return None if mwes is None else sorted(mwe[:2] for mwe in mwes)


def _write_mwes(table: Table, sentence: Sentence, layout: Layout, dropped: Counter[str]) -> None:
    """Rewrite the MWE layer, unless the table already says the same in the right place."""
    new, source = sentence.analysis, sentence.table
    if source:
        old = analyse(source).mwes
        named = analyse(source, named_entities=True).mwes if "|NE" in source.text() else old
        if new.mwes is None or _identity(new.mwes) in (_identity(old), _identity(named)):
            if _holder(source) == _holder(table):
                return
            new = new if new.mwes is not None else replace(new, mwes=old)
            dropped["named entities"] += max(len(named or ()) - len(new.mwes or ()), 0)
        streusle.clear_mwes(table)
    written = layout.write_mwes(table, new)
    dropped["MWE categories"] += len(set(written) - set(new.mwes or ()))
    dropped["MWEs"] += len(new.mwes or ()) - len(written)


def _holder(table: Table) -> str | None:
    return next((column for column in _MWE_COLUMNS if column in table.columns), None)


def _add_comments(table: Table, sentence: Sentence, id_key: str, number: int) -> None:
    """Add the two comments that validators ask for."""
    keys = {comment.lstrip("# ").split(" ")[0]: comment for comment in table.comments}
    if sentence.starts_document and "newdoc" not in keys:
        table.comments.insert(0, "# newdoc")
    if id_key.split()[0] not in keys:
        own = keys.get("sent_id", "").split()
        table.comments.append(f"# {id_key} {own[-1] if own else number}")
    if "text" not in keys:
        table.comments.append(f"# text = {' '.join(contracted(sentence.analysis).text.split())}")


def _count_dropped(sentence: Sentence, table: Table, name: str, dropped: Counter[str]) -> None:
    kept = _KEPT_BY_PARSEMETSV if name == "parsemetsv" else table.columns
    if {*CONLLU, *(sentence.table.columns if sentence.table else ())} <= set(kept):
        return
    source = sentence.table or conllu.new_table(sentence.analysis)
    source = source.with_columns(tuple(dict.fromkeys(source.columns + CONLLU)))
    conllu.write_changes(source, conllu.read_words(source), sentence.analysis)
    _count_cells(source, kept, dropped)
    if name in ("parsemetsv", "dimsum"):
        _count_notes(source, dropped, comments=name == "dimsum")
        is_unknown = sentence.analysis.mwes is None and analyse(source).mwes is None
        dropped["marks of a sentence as not annotated"] += is_unknown
    if name == "dimsum":
        dropped["multiword tokens"] += len(sentence.analysis.contractions)


def count_source(doc: Doc, dropped: Counter[str]) -> None:
    """Count what a Doc's source has that its tokens do not."""
    if isinstance(text := doc.user_data.get(SOURCE_KEY), str):
        source = Table.loads(text)
        streusle.clear_mwes(source)
        _count_cells(source, [column for column in CONLLU if column != "DEPS"], dropped)
        _count_notes(source, dropped, comments=True)


def _count_cells(source: Table, kept: Collection[str], dropped: Counter[str]) -> None:
    for column in source.columns:
        if column not in kept and column not in (*_MWE_COLUMNS, "MISC"):
            n = sum(cell not in ("_", "*", "") for cell in source.column(column))
            dropped[f"{column} values"] += n


def _count_notes(source: Table, dropped: Counter[str], comments: bool) -> None:
    dropped["empty nodes"] += sum("." in row[source.columns.index("ID")] for row in source.rows)
    notes = (cell not in ("_", parsemetsv.NO_SPACE) for cell in source.column("MISC"))
    dropped["MISC values"] += sum(notes)
    dropped["comments"] += comments * sum(not c.startswith("# text") for c in source.comments)
