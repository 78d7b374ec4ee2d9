"""JSON Lines: a document a line, with its annotation at character offsets."""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import pairwise
from json.encoder import encode_basestring
from typing import IO, Any

from spacy.language import Language
from spacy.tokens import Doc

from ..analysis import MWE, ROOT, Analysis
from ..regrouping import spaced
from ..tokens.describing import canonical_of, kind_of, lemma_of
from ..tokens.docs import Spellings, character_offsets, from_doc
from ..tokens.user_data import extra_of
from .lines import CorpusError, Source
from .standoff import TOKEN_LAYERS, record_to_doc

_OWN_KEYS = ("text", "tokens", "sents", "mwes", "candidates", "multiword_tokens")
_dumps = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def _item(key: str, value: str) -> str:
    return f', "{key}": {encode_basestring(value)}' if value else ""


_ITEMS = {key: lru_cache(16_384)(partial(_item, key)) for key in TOKEN_LAYERS}


def read_jsonl(source: Source, nlp: Language) -> Iterator[Doc]:
    for line, item, record in _records(source):
        try:
            doc = record_to_doc(record, nlp)
        except ValueError as error:
            raise CorpusError(source.path, line, f"{item}{error}") from None
        yield doc


def _records(source: Source) -> Iterator[tuple[int | None, str, Any]]:
    """Each with its line, or with its place in an array, which is what Label Studio exports."""
    # Composing accents would move the offsets.
    lines = source.lines(compose=False)
    if "".join(source.preview).lstrip().startswith("["):
        array = _parsed(source, 1, "\n".join(line for _, line in lines))
        yield from ((None, f"item {n}: ", record) for n, record in enumerate(array, 1))
    else:
        yield from ((n, "", _parsed(source, n, line)) for n, line in lines if line.strip())


def _parsed(source: Source, first_line: int, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = first_line + getattr(error, "lineno", 1) - 1
        raise CorpusError(source.path, line, f"this is not valid JSON ({error})") from None


def write_jsonl(docs: Iterable[Doc], stream: IO[bytes], spans_key: str) -> None:
    spellings = Spellings()
    for doc in docs:
        own = _annotation(from_doc(doc, spans_key, spellings), *character_offsets(doc))
        # A field that has the name of one of our keys gets an underscore.
        fields = {key + "_" * (key in _OWN_KEYS): _dumps(v) for key, v in extra_of(doc).items()}
        items = (f"{_dumps(key)}: {value}" for key, value in (fields | own).items())
        # Half a surrogate pair, which a field can hold, comes out as JSON's own escape.
        stream.write(f"{{{', '.join(items)}}}\n".encode(errors="backslashreplace"))


def _annotation(analysis: Analysis, starts: list[int], ends: list[int]) -> dict[str, str]:
    """Each key of a record, and its value as JSON."""

    def extent(start: int, end: int) -> dict[str, Any]:
        return {"start": starts[start], "end": ends[end - 1]}

    def members(words: Iterable[int]) -> dict[str, Any]:
        return {"members": [(starts[i], ends[i]) for i in words]}

    record: dict[str, Any] = {}
    if analysis.starts:
        bounds = pairwise([*analysis.starts, len(analysis)])
        record["sents"] = [extent(start, end) for start, end in bounds]
    if analysis.mwes is not None:
        record["mwes"] = [
            extent(mwe.positions[0], mwe.positions[-1] + 1)
            | members(mwe.positions)
            | _described(mwe, analysis)
            for mwe in analysis.mwes
        ]
    if analysis.verdicts:
        record["candidates"] = [
            members(words) | {"is_mwe": is_mwe, "label": label}
            for words, is_mwe, label in analysis.verdicts
        ]
    if analysis.contractions:
        record["multiword_tokens"] = [
            extent(start, end) | {"text": form} for start, end, form in analysis.contractions
        ]
    text = spaced(analysis.words, analysis.spaces)
    words = {"text": _dumps(text), "tokens": _tokens(analysis, starts, ends)}
    return words | {key: _dumps(value) for key, value in record.items()}


def _described(mwe: MWE, analysis: Analysis) -> dict[str, Any]:
    mwe = mwe._replace(kind=kind_of(mwe, analysis))
    return {
        "text": " ".join([analysis.words[i] for i in mwe.positions]),
        "lemma": lemma_of(mwe, analysis),
        "label": mwe.label,
        "fixed": mwe.fixed,
        "score": mwe.score,
        "canonical": canonical_of(mwe, analysis),
        "kind": mwe.kind,
        "gloss": mwe.gloss or None,
        "entry": mwe.entry or None,
    }


def _tokens(analysis: Analysis, starts: list[int], ends: list[int]) -> str:
    """Most of a record. Each distinct value is encoded once, and no token becomes a dict."""
    layers = [map(_ITEMS[key], getattr(analysis, layer)) for key, layer in TOKEN_LAYERS.items()]
    heads = [
        "" if head is None else f', "head": {i if head == ROOT else head}'
        for i, head in enumerate(analysis.heads)
    ]
    tokens = [
        f'{{"start": {start}, "end": {end}{lemma}{pos}{tag}{morph}{dep}{head}}}'
        for start, end, lemma, pos, tag, morph, dep, head in zip(
            starts, ends, *layers, heads, strict=True
        )
    ]
    return f"[{', '.join(tokens)}]"
