"""Every supported file format behind `read` and `write`."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span

from ..display import html, reading, terminal
from ..tokens.docs import CONTRACTIONS_KEY, from_doc, to_doc, verdict_keys
from ..tokens.storage import SPANS_KEY, set_mwes
from . import columns, docbin, documents, epub, jsonl, records, text
from .annotations import looks_like_export
from .columns import SOURCE_KEY, Sentence, sentences_of, with_derived
from .lines import CorpusError, Source, local, open_source, open_target, suffix
from .options import ReadOptions
from .parsemetsv import companion_of
from .table import looks_like_columns

__all__ = ["CorpusError", "ReadOptions", "Sentence", "read", "write"]

WRITERS = {
    ".cupt": "cupt",
    ".conllup": "cupt",
    ".frsemcor": "sequoia",
    ".conllu": "conllu",
    ".parsemetsv": "parsemetsv",
    ".dimsum": "dimsum",
    ".spacy": "spacy",
    ".jsonl": "jsonl",
    ".txt": "text",
    ".html": "html",
    ".view": "view",
}
FORMATS = tuple(dict.fromkeys(WRITERS.values()))
# The other style of `.html`: running text. Users ask for it by `--style`.
READING_PAGE = "reading"
# The kinds of input that can hold annotation. The others are text in some wrapping.
CORPUS_KINDS = ("spacy", "columns", "jsonl", "export")


def kind_of(source: Source) -> str:
    """One of `CORPUS_KINDS`, a kind of document or "text": by content, or else by extension."""
    preview, ending = source.preview, suffix(source.path)
    named = documents.KINDS.get(ending) or WRITERS.get(ending)
    if docbin.looks_like_docbin(source.head):
        return "spacy"
    if named == "epub" or epub.looks_like_epub(source.head):
        return "epub"
    source.refuse_binary()
    if looks_like_columns(preview):
        return "columns"
    is_lines = records.looks_like_json_lines(preview, is_named_json=named == "json")
    is_array = records.looks_like_json_array(preview)
    if (is_array or (is_lines and records.has_no_text_key(preview))) and looks_like_export(preview):
        return "export"
    if is_lines:
        return "jsonl"
    if named in columns.FORMATS or ending in (".conllulex", ".conll"):
        return "columns"
    # Markdown may open with HTML.
    evident = named != "markdown" and documents.evident_kind(source)
    return evident or (named if named and named != "view" else "text")


@cache
def _any_language() -> Language:
    return spacy.blank("xx")


def docs_in(
    source: Source, nlp: Language, options: ReadOptions, kind: str | None = None
) -> Iterator[Doc]:
    kind = kind or kind_of(source)
    is_json_table = kind == "jsonl" and records.has_no_text_key(source.preview)
    if is_json_table or (options.column is not None and kind in ("jsonl", "export")):
        kind = "json"
    elif options.column is not None and kind == "text":
        kind = "table"
    elif options.column is not None and kind not in ("table", "json"):
        warnings.warn(f"{source.path} is not a table, so --column is ignored", stacklevel=2)
    if kind == "columns":
        for sentence in columns.read_columns(source, options):
            spaces = [*sentence.analysis.spaces[:-1], False]
            doc = to_doc(replace(sentence.analysis, spaces=spaces), nlp.vocab)
            doc.user_data[SOURCE_KEY] = sentence.table and sentence.table.dumps()
            yield doc
    elif kind not in CORPUS_KINDS:
        yield from documents.read_documents(source, nlp, options, kind)
    else:
        for doc in (docbin.read_docbin if kind == "spacy" else jsonl.read_jsonl)(source, nlp):
            if options.relations and SPANS_KEY not in doc.spans:
                mwes = with_derived(from_doc(doc), options).mwes
                if mwes is not None:
                    set_mwes(doc, mwes)
            yield doc


def read_docs(path: Path, nlp: Language | None, options: ReadOptions) -> Iterator[Doc]:
    with open_source(path, options.encoding) as source:
        yield from docs_in(source, nlp or _any_language(), options)


def read_sentences(
    path: Path, options: ReadOptions, nlp: Language | None = None
) -> Iterator[Sentence]:
    """The sentences of any file, with no `Doc` in between where the format allows."""
    with open_source(path, options.encoding) as source:
        if kind_of(source) == "columns":
            yield from columns.read_columns(source, options)
        else:
            for doc in docs_in(source, nlp or _any_language(), options):
                yield from sentences_of(doc, SPANS_KEY)


def corpus_files(path: Path) -> list[Path]:
    """The file itself, or those under a folder, less hidden files, READMEs and companions."""
    if not local(path).is_dir():
        return [path]
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file()
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
        and file.stem.upper() not in ("README", "LICENSE", "LICENCE")
    ]
    companions = {companion_of(file) for file in files if suffix(file) == ".parsemetsv"}
    return [file for file in files if file not in companions]


def read(
    path: str | Path,
    nlp: Language | None = None,
    *,
    encoding: str | None = None,
    relations: Sequence[str] = (),
    named_entities: bool = False,
    column: str | None = None,
) -> Iterator[Doc]:
    """Stream a file as `Doc`s: one for each sentence, paragraph, row, JSON line or stored Doc.

    `nlp` lends its vocabulary and, for untokenised text, its tokenizer; it parses nothing.
    `relations` derives MWEs from a plain treebank, and `named_entities` keeps Sequoia's.
    `column` names the text's column in a table, or its key in JSON.
    """
    relations = (relations,) if isinstance(relations, str) else tuple(relations)
    options = ReadOptions(encoding, relations, named_entities, column=column)
    return read_docs(local(path), nlp, options)


def format_of(path: Path, name: str | None = None) -> str:
    if name is None and suffix(path) not in WRITERS:
        cause = f"cannot write this kind of file. End its name in one of {', '.join(WRITERS)}"
        raise CorpusError(path, None, cause)
    if name is not None and name not in (*FORMATS, READING_PAGE):
        raise ValueError(f"There is no format {name!r}; use one of {', '.join(FORMATS)}")
    return name or WRITERS[suffix(path)]


def write(
    docs: Iterable[Doc | Span] | Doc | Span,
    path: str | Path,
    *,
    format: str | None = None,
    spans_key: str = SPANS_KEY,
) -> None:
    """Write `Doc`s or sentences whole or not at all, and warn of what the format cannot hold."""
    name = format_of(local(path), format)
    given: Iterable[Doc | Span] = [docs] if isinstance(docs, Doc | Span) else docs
    whole: Iterable[Doc] = map(documents.standing_alone, given)
    dropped: Counter[str] = Counter()
    if name in (*columns.FORMATS, "jsonl"):
        whole = _counting_extras(whole, name, spans_key, dropped)
    with open_target(Path(path)) as stream:
        if name in columns.FORMATS:
            columns.write_columns(whole, stream, name, spans_key, dropped)
        elif name == "spacy":
            docbin.write_docbin(whole, stream)
        elif name == "jsonl":
            jsonl.write_jsonl(whole, stream, spans_key)
        elif name == "text":
            text.write_text(whole, stream, spans_key, dropped)
        elif name == READING_PAGE:
            stream.writelines(part.encode() for part in reading.page(whole, spans_key))
        else:
            sentences = (own.analysis for doc in whole for own in sentences_of(doc, spans_key))
            show = html.page if name == "html" else terminal.view
            stream.writelines(part.encode() for part in show(sentences))
    if +dropped:
        listed = ", ".join(f"{n:,} {what}" for what, n in (+dropped).items())
        warnings.warn(f"{path}: the {name} format cannot hold {listed}; dropped", stacklevel=2)


def _counting_extras(
    docs: Iterable[Doc], name: str, spans_key: str, dropped: Counter[str]
) -> Iterator[Doc]:
    """Count what each Doc has beyond its words, tree and MWEs that the format lacks."""
    kept = {spans_key, CONTRACTIONS_KEY}
    if name == "jsonl":
        kept.update(verdict_keys(spans_key).values())
    for doc in docs:
        dropped["entities"] += len(doc.ents)
        dropped["text categories"] += len(doc.cats)
        others = (key for key in doc.spans if key not in kept)
        dropped["spans of other groups"] += sum(len(doc.spans[key]) for key in others)
        if name == "jsonl":
            columns.count_source(doc, dropped)
        else:
            dropped["other JSON keys"] += len(documents.other_fields(doc))
        yield doc
