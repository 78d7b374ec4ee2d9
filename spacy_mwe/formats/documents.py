"""Text, documents and tables as `Doc`s that say where they came from."""

import json
import warnings
from collections.abc import Iterator

from spacy.language import Language
from spacy.tokens import Doc, Span

from ..tokens.storage import as_doc
from ..tokens.user_data import EXTRA_KEY, extra_of
from . import epub, markup, records, subtitles, text
from .lines import CorpusError, Source
from .options import ReadOptions
from .passage import Passage

ORIGIN = "source"
KINDS = {
    **dict.fromkeys((".srt", ".vtt"), "subtitles"),
    **dict.fromkeys((".md", ".markdown"), "markdown"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".csv", ".tsv", ".tab"), "table"),
    ".json": "json",
    ".epub": "epub",
}


def evident_kind(source: Source) -> str | None:
    """The kind of document that a text's first lines show it to be."""
    preview = source.preview
    tests = {
        "subtitles": subtitles.looks_like_subtitles,
        "html": markup.looks_like_html,
        "json": records.looks_like_json_array,
    }
    return next((kind for kind, looks_like in tests.items() if looks_like(preview)), None)


def read_documents(source: Source, nlp: Language, options: ReadOptions, kind: str) -> Iterator[Doc]:
    # A file's name may not be Unicode.
    file = str(source.path).encode(errors="replace").decode()
    n_docs = 0
    for passage in _passages(source, nlp, options, kind):
        extra = dict(passage.fields)
        extra[ORIGIN + "_" * (ORIGIN in extra)] = {"file": file, **passage.place}
        try:
            doc = text.make_doc(nlp, passage.text)
        except ValueError as error:
            raise CorpusError(source.path, passage.line, str(error)) from None
        doc.user_data[EXTRA_KEY] = json.dumps(extra)
        n_docs += 1
        yield doc
    if not n_docs and kind != "text":
        warnings.warn(f"{source.path} has no text", stacklevel=2)


def _passages(source: Source, nlp: Language, options: ReadOptions, kind: str) -> Iterator[Passage]:
    if kind == "text":
        return text.read_text(source, options.by_line)
    if kind == "subtitles":
        return subtitles.read_subtitles(source, getattr(nlp.tokenizer, "rules", None) or ())
    if kind in ("table", "json"):
        return (records.read_table if kind == "table" else records.read_json)(
            source, options.column
        )
    readers = {"markdown": markup.read_markdown, "html": markup.read_html, "epub": epub.read_epub}
    return readers[kind](source)


def other_fields(doc: Doc) -> list[str]:
    """The keys that came with a Doc's record, less its origin."""
    return [key for key, value in extra_of(doc).items() if not _is_origin(key, value)]


def _is_origin(key: str, value: object) -> bool:
    return key.rstrip("_") == ORIGIN and isinstance(value, dict) and "file" in value


def standing_alone(doclike: Doc | Span) -> Doc:
    """A Doc itself, or a span as a Doc whose offset is its own."""
    doc = as_doc(doclike)
    if isinstance(doclike, Span) and (extra := extra_of(doclike.doc)):
        if _is_origin(ORIGIN, origin := extra.get(ORIGIN, {})) and "offset" in origin:
            origin["offset"] += doclike.start_char
        doc.user_data[EXTRA_KEY] = json.dumps(extra)
    return doc
