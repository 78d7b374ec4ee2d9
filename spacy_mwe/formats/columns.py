"""Reading and writing the column formats, whichever of them holds the MWEs."""

import unicodedata
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, chain, count
from typing import IO, Any

from spacy.tokens import Doc

from ..analysis import MWE, ROOT, Analysis, is_blank
from ..regrouping import spaced, without_whitespace
from ..tokens.docs import CONTRACTIONS_KEY, Spellings, from_doc, safe_starts, split_sentences
from ..tokens.user_data import SOURCE_KEY, extra_of, stored
from . import conllu, conllulex, cupt, dimsum, parsemetsv, streusle
from .comments import SentenceIds, document_comments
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
    has_header: bool = False
    finish: Callable[[Table, int], Table] = lambda table, number: table


FORMATS = {
    "cupt": Layout(CUPT, cupt.write_mwes, has_header=True),
    "sequoia": Layout(SEQUOIA, cupt.write_sequoia_mwes, has_header=True),
    "conllu": Layout(CONLLU, streusle.write_mwes),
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
    # On the first sentence of a Doc that came from no table: the other fields of its record.
    fields: dict[str, Any] | None = None


def read_columns(source: Source, options: ReadOptions) -> Iterator[Sentence]:
    tables = read_tables(source)
    if (first := next(tables, None)) is None:
        return
    tables = chain([first], tables)
    if first.columns == PARSEMETSV:
        tables = parsemetsv.as_cupt(tables, source.path, options.encoding)
    for table in tables:
        analysis = with_derived(analyse(table, options.named_entities), options)
        yield Sentence(analysis, table, table.starts_document)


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


def _words_of(doc: Doc, spans_key: str, spellings: Spellings | None = None) -> Analysis:
    # A corpus can count a character that shows nothing as a word.
    is_space = str.isspace if stored(doc, SOURCE_KEY) else is_blank
    return without_whitespace(from_doc(doc, spans_key, spellings), is_space)


def sentences_of(doc: Doc, spans_key: str) -> Iterator[Sentence]:
    """The sentences of a `Doc`, each with the table it was read from if that still fits it."""
    tables = deque(map(Table.loads, stored(doc, SOURCE_KEY).values()))
    text = _words_of(doc, spans_key)
    forms = [table.column("FORM") for table in tables]
    if tables and 0 < text.heads.count(None) < len(text) and text.words == list(chain(*forms)):
        # spaCy takes the sentences from the tree whenever it loads one, even a partial one.
        text.starts = [0, *accumulate(map(len, forms[:-1]))]
    for number, sentence in enumerate(split_sentences(text)):
        if tables and tables[0].column("FORM") == sentence.words:
            table = tables.popleft()
            yield Sentence(sentence, table, table.starts_document)
        elif number:
            yield Sentence(sentence)
        else:
            yield Sentence(sentence, None, len(text.starts) > 1, extra_of(doc))


def forget_mwes(doc: Doc) -> None:
    """Take the MWE layer out of a Doc's source, so that none of it passes for a prediction."""
    for key, source in stored(doc, SOURCE_KEY).items():
        table = Table.loads(source)
        streusle.clear_mwes(table)
        for column in _MWE_COLUMNS:
            blank = "" if column in dimsum.COLUMNS else "_"
            table.set_column(column, [blank] * len(table.word_rows))
        doc.user_data[key] = table.dumps()


def write_columns(
    docs: Iterable[Doc], stream: IO[bytes], name: str, spans_key: str, dropped: Counter[str]
) -> None:
    writer, spellings = _Writer(name, dropped), Spellings()
    for doc in docs:
        is_plain = not stored(doc, SOURCE_KEY) and CONTRACTIONS_KEY not in doc.spans
        if name == "cupt" and is_plain and writer.columns in ((), CUPT):
            parts = writer.plain_cupt(_words_of(doc, spans_key, spellings), extra_of(doc))
        else:
            parts = map(writer.sentence, sentences_of(doc, spans_key))
        text = unicodedata.normalize("NFC", "".join(parts))
        stream.write(text.encode(errors="backslashreplace"))
    if name == "cupt":
        stream.write(writer.header(CUPT).encode())


class _Writer:
    """Turns sentences into text. The first one settles the file's columns."""

    def __init__(self, name: str, dropped: Counter[str]) -> None:
        self.name, self.layout, self.dropped = name, FORMATS[name], dropped
        self.columns: tuple[str, ...] = ()
        self.numbers, self.ids = count(1), SentenceIds()

    def header(self, columns: tuple[str, ...]) -> str:
        if self.columns:
            return ""
        self.columns = columns
        return f"{HEADER}{' '.join(columns)}\n" if self.layout.has_header else ""

    def sentence(self, sentence: Sentence) -> str:
        name, layout, dropped = self.name, self.layout, self.dropped
        header, number = self.header(_columns(name, sentence)), next(self.numbers)
        new, source = sentence.analysis, sentence.table
        if source:
            old, table = analyse(source), source.with_columns(self.columns)
            conllu.write_changes(table, old, new)
        else:
            new = _one_tree(new, dropped) if name == "conllu" else new
            old, table = None, conllu.new_table(new, self.columns)
            table.comments = [] if sentence.fields is None else document_comments(sentence.fields)
        if name == "conllu":
            _conform(table, sentence, self.ids.take(table, number), dropped)
        elif layout.has_header and not (source and MWE_COLUMN in source.columns):
            _add_parseme_comments(table, new, number)
        _write_mwes(table, sentence, old.mwes if old else None, layout, dropped)
        _count_dropped(sentence, table, name, dropped)
        return header + layout.finish(table, number).text()

    def plain_cupt(self, text: Analysis, fields: dict[str, Any]) -> Iterator[str]:
        """What `sentence` gives for parsed text, made a column of the whole document at a time."""
        if not text.words:
            return
        text.starts = safe_starts(text)
        cells = conllu.word_cells(text) | {MWE_COLUMN: cupt.mwe_cells(text)}
        lines = list(map("\t".join, zip(*map(cells.__getitem__, CUPT), strict=True)))
        yield self.header(CUPT) + "\n".join(document_comments(fields)) + "\n"
        for start, end in text.bounds():
            written = spaced(cells["FORM"][start:end], text.spaces[start:end]).rstrip(" ")
            yield f"# source_sent_id = . . {next(self.numbers)}\n# text = {written}\n"
            yield "\n".join(lines[start:end]) + "\n\n"


def _one_tree(sentence: Analysis, dropped: Counter[str]) -> Analysis:
    """Sentences that an MWE joins are written as one, and UD allows that a single root."""
    if sentence.heads.count(ROOT) < 2:
        return sentence
    heads, deps = list(sentence.heads), list(sentence.deps)
    first, *others = (i for i, head in enumerate(heads) if head == ROOT)
    for i in others:
        heads[i], deps[i] = first, "parataxis"
    dropped["sentence boundaries inside an MWE"] += len(others)
    return replace(sentence, heads=heads, deps=deps)


def _conform(table: Table, sentence: Sentence, id_: str, dropped: Counter[str]) -> None:
    """Meet what UD's validator asks of a sentence beyond its annotation."""
    if sentence.table:
        conllu.conform(table, sentence.analysis)
    table.set_comment("sent_id", id_)
    given, text = table.comment("text"), conllu.text_of(sentence.analysis)
    if given is None or given.split() != text.split():
        dropped["text comments that differ from their words"] += given is not None
        table.set_comment("text", text)


def _add_parseme_comments(table: Table, sentence: Analysis, number: int) -> None:
    if table.comment("source_sent_id") is None:
        own = "_".join((table.comment("sent_id") or "").split())
        table.comments.append(f"# source_sent_id = . . {own or number}")
    if table.comment("text") is None:
        table.comments.append(f"# text = {conllu.text_of(sentence)}")


def _columns(name: str, first: Sentence) -> tuple[str, ...]:
    """The format's columns. CoNLL-U Plus keeps those of its source, and adds what it lacks."""
    own = first.table.columns if first.table else ()
    if name != "cupt" or not own or "SMWE" in own or own == DIMSUM:
        return FORMATS[name].columns
    needed = ("HEAD", "DEPREL", MWE_COLUMN) if first.analysis.has_tree else (MWE_COLUMN,)
    return own + tuple(column for column in needed if column not in own)


def _identity(mwes: list[MWE] | None) -> list[tuple[tuple[int, ...], str]] | None:
    return None if mwes is None else sorted(mwe[:2] for mwe in mwes)


def _write_mwes(
    table: Table, sentence: Sentence, old: list[MWE] | None, layout: Layout, dropped: Counter[str]
) -> None:
    """Rewrite the MWE layer, unless the table already says the same in the right place."""
    new, source = sentence.analysis, sentence.table
    if source:
        named = analyse(source, named_entities=True).mwes if "|NE" in source.text() else old
        if new.mwes is None or _identity(new.mwes) in (_identity(old), _identity(named)):
            if _holder(source) == _holder(table):
                return
            new = new if new.mwes is not None else replace(new, mwes=old)
            dropped["named entities"] += max(len(named or ()) - len(new.mwes or ()), 0)
        streusle.clear_mwes(table)
    written = layout.write_mwes(table, new)
    if written is not new.mwes:
        dropped["MWE categories"] += len(set(written) - set(new.mwes or ()))
        dropped["MWEs"] += len(new.mwes or ()) - len(written)


def _holder(table: Table) -> str | None:
    return next((column for column in _MWE_COLUMNS if column in table.columns), None)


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
    for text in stored(doc, SOURCE_KEY).values():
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
