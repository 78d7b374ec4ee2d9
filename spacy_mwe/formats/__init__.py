"""Every supported file format behind `read` and `write`."""

import json
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from ..display import html, terminal
from ..tokens.docs import CONTRACTIONS_KEY, from_doc, to_doc
from ..tokens.storage import SPANS_KEY, set_mwes
from . import columns, docbin, jsonl, text
from .columns import SOURCE_KEY, Sentence, sentences_of, with_derived
from .lines import CorpusError, Source, open_source, open_target, suffix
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


def kind_of(source: Source) -> str:
    """One of "spacy", "columns", "jsonl" and "text": by content, or else by extension."""
    preview = source.preview
    named = WRITERS.get(suffix(source.path))
    if docbin.looks_like_docbin(source.head):
        return "spacy"
    if looks_like_columns(preview):
        return "columns"
    if next((line for line in preview if line.strip()), "").replace(" ", "").startswith('{"'):
        return "jsonl"
    if named in columns.FORMATS or suffix(source.path) in (".conllulex", ".conll"):
        return "columns"
    return named if named in ("spacy", "jsonl") else "text"


@cache
def _any_language() -> Language:
    return spacy.blank("xx")


def docs_in(
    source: Source, nlp: Language, options: ReadOptions, kind: str | None = None
) -> Iterator[Doc]:
    kind = kind or kind_of(source)
    if kind == "columns":
        for sentence in columns.read_columns(source, options):
            spaces = [*sentence.analysis.spaces[:-1], False]
            doc = to_doc(replace(sentence.analysis, spaces=spaces), nlp.vocab)
            doc.user_data[SOURCE_KEY] = sentence.table and sentence.table.dumps()
            yield doc
    elif kind == "text":
        yield from text.read_text(source, nlp, options.by_line)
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


def read_sentences(path: Path, options: ReadOptions) -> Iterator[Sentence]:
    """The sentences of any file, with no `Doc` in between where the format allows."""
    with open_source(path, options.encoding) as source:
        if kind_of(source) == "columns":
            yield from columns.read_columns(source, options)
        else:
            for doc in docs_in(source, _any_language(), options):
                yield from sentences_of(doc, SPANS_KEY)


def corpus_files(path: Path) -> list[Path]:
    """The file itself, or those under a folder, less hidden files, READMEs and companions."""
    if not path.is_dir():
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
) -> Iterator[Doc]:
    """Stream a file as `Doc`s: one for each sentence, paragraph, JSON line or stored Doc.

    `nlp` lends its vocabulary and, for untokenised text, its tokenizer; it parses nothing.
    `relations` derives MWEs from a plain treebank, and `named_entities` keeps Sequoia's.
    """
    relations = (relations,) if isinstance(relations, str) else tuple(relations)
    return read_docs(Path(path), nlp, ReadOptions(encoding, relations, named_entities))


def format_of(path: Path, name: str | None = None) -> str:
    if name is None and suffix(path) not in WRITERS:
        cause = f"cannot write this kind of file. End its name in one of {', '.join(WRITERS)}"
        raise CorpusError(path, None, cause)
    if name is not None and name not in FORMATS:
        raise ValueError(f"There is no format {name!r}; use one of {', '.join(FORMATS)}")
    return name or WRITERS[suffix(path)]


def write(
    docs: Iterable[Doc], path: str | Path, *, format: str | None = None, spans_key: str = SPANS_KEY
) -> None:
    """Write `Doc`s whole or not at all, and warn of what the format cannot hold."""
    name = format_of(Path(path), format)
    docs = [docs] if isinstance(docs, Doc) else docs
    dropped: Counter[str] = Counter()
    if name in (*columns.FORMATS, "jsonl"):
        docs = _counting_extras(docs, name, spans_key, dropped)
    with open_target(Path(path)) as stream:
        if name in columns.FORMATS:
            columns.write_columns(docs, stream, name, spans_key, dropped)
        elif name == "spacy":
            docbin.write_docbin(docs, stream)
        elif name == "jsonl":
            jsonl.write_jsonl(docs, stream, spans_key)
        elif name == "text":
            text.write_text(docs, stream, spans_key, dropped)
        else:
            sentences = (own.analysis for doc in docs for own in sentences_of(doc, spans_key))
            show = html.page if name == "html" else terminal.view
            stream.writelines(part.encode() for part in show(sentences))
    if +dropped:
        listed = ", ".join(f"{n:,} {what}" for what, n in (+dropped).items())
        warnings.warn(f"{path}: the {name} format cannot hold {listed}; dropped", stacklevel=2)


def _counting_extras(
    docs: Iterable[Doc], name: str, spans_key: str, dropped: Counter[str]
) -> Iterator[Doc]:
    """Count what each Doc has beyond its words, tree and MWEs that the format lacks."""
    for doc in docs:
        dropped["entities"] += len(doc.ents)
        dropped["text categories"] += len(doc.cats)
        others = (key for key in doc.spans if key not in (spans_key, CONTRACTIONS_KEY))
        dropped["spans of other groups"] += sum(len(doc.spans[key]) for key in others)
        if name == "jsonl":
            columns.count_source(doc, dropped)
        else:
            dropped["other JSON keys"] += len(json.loads(doc.user_data.get(jsonl.EXTRA_KEY, "{}")))
        yield doc
