"""JSON Lines: a document a line, with its annotation at character offsets."""

import json
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import IO, Any

from spacy.language import Language
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc

from ..analysis import MWE, ROOT, UNCATEGORISED, Analysis, Verdict, depths
from ..tokens.docs import annotate, from_doc
from ..tokens.user_data import EXTRA_KEY, extra_of
from .lines import CorpusError, Source
from .text import make_doc

_LAYERS = {"lemma": "lemmas", "pos": "pos", "tag": "tags", "morph": "morphs", "dep": "deps"}
_OWN_KEYS = ("text", "tokens", "sents", "mwes", "candidates", "multiword_tokens")


def read_jsonl(source: Source, nlp: Language) -> Iterator[Doc]:
    # Composing accents would move the offsets.
    for number, line in source.lines(compose=False):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise CorpusError(source.path, number, f"this is not valid JSON ({error})") from None
        try:
            doc = _to_doc(record, nlp)
        except KeyError as error:
            raise CorpusError(source.path, number, f"the key {error} is missing") from None
        except (TypeError, AttributeError) as error:
            raise CorpusError(
                source.path, number, f"a value has the wrong type ({error})"
            ) from None
        except ValueError as error:
            raise CorpusError(source.path, number, str(error)) from None
        yield doc


def _to_doc(record: Any, nlp: Language) -> Doc:
    if not isinstance(record, dict) or not isinstance(record.get("text"), str):
        raise ValueError('expected an object with a "text"')
    text, tokens = record["text"], record.get("tokens")
    doc = make_doc(nlp, text) if tokens is None else _tokenised(text, tokens, nlp)
    starts = {token.idx: token.i for token in doc}
    ends = {token.idx + len(token): token.i + 1 for token in doc}

    def covered(start: int, end: int) -> range:
        if start not in starts or end not in ends or start >= end:
            raise ValueError(f"the characters from {start} to {end} are not a run of whole tokens")
        return range(starts[start], ends[end])

    analysis = Analysis([token.text for token in doc], starts=[])
    places = [starts[token["start"]] for token in tokens or ()]
    for at, token in zip(places, tokens or (), strict=True):
        for key, layer in _LAYERS.items():
            getattr(analysis, layer)[at] = "" + (token.get(key) or "")
        if analysis.pos[at] not in POS_IDS:
            raise ValueError(f"{analysis.pos[at]!r} is not a UD part of speech")
        if (head := token.get("head")) is not None:
            if not 0 <= head < len(places):
                raise ValueError(f"the head {head} is not the index of a token")
            analysis.heads[at] = ROOT if places[head] == at else places[head]
    depths(analysis.heads)
    if record.get("sents"):
        analysis.starts = sorted({0, *(covered(s["start"], s["end"])[0] for s in record["sents"])})
    elif analysis.has_tree:
        # A sentence starts wherever no arc passes over.
        reach = [max(i, head or 0) for i, head in enumerate(analysis.heads)]
        for i, head in enumerate(analysis.heads):
            if head is not None and head != ROOT:
                reach[head] = max(reach[head], i)
        later = (i + 1 for i, end in enumerate(accumulate(reach[:-1], max)) if end == i)
        analysis.starts = [0, *later]

    def words_of(unit: dict[str, Any]) -> tuple[int, ...]:
        members = unit.get("members") or [(unit["start"], unit["end"])]
        return tuple(sorted({i for start, end in members for i in covered(start, end)}))

    for candidate in record.get("candidates") or ():
        if not isinstance(is_mwe := candidate["is_mwe"], bool):
            raise ValueError(f"is_mwe is {is_mwe!r}, and not true or false")
        label = "" + (candidate.get("label") or "")
        analysis.verdicts.append(Verdict(words_of(candidate), is_mwe, label))
    if record.get("mwes") is not None:
        analysis.mwes = []
        for mwe in record["mwes"]:
            score = mwe.get("score")
            if score is not None and not 0 <= score <= 1:
                raise ValueError(f"the score {score} is not between 0 and 1")
            label = "" + (mwe.get("label") or UNCATEGORISED)
            analysis.mwes.append(MWE(words_of(mwe), label, bool(mwe.get("fixed")), score))
    for token in record.get("multiword_tokens") or ():
        span = covered(token["start"], token["end"])
        analysis.contractions.append((span.start, span.stop, "" + token["text"]))
    annotate(doc, analysis)
    if extra := {key: value for key, value in record.items() if key not in _OWN_KEYS}:
        doc.user_data[EXTRA_KEY] = json.dumps(extra)
    return doc


def _tokenised(text: str, tokens: list[dict[str, Any]], nlp: Language) -> Doc:
    """A Doc with these tokens. Whitespace that they leave out becomes tokens as spaCy's does."""
    words: list[str] = []
    spaces: list[bool] = []
    at = 0
    for start, end in [*((t["start"], t["end"]) for t in tokens), (len(text), None)]:
        between = text[at:start]
        if start < at or between.strip() or (end is not None and not start < end <= len(text)):
            raise ValueError(f"the tokens do not cover the text in order, at character {at}")
        if words and between.startswith(" "):
            spaces[-1], between = True, between[1:]
        for word in filter(None, (between, text[start:end])):
            words.append(word)
            spaces.append(False)
        at = end or at
    return Doc(nlp.vocab, words=words, spaces=spaces)


def write_jsonl(docs: Iterable[Doc], stream: IO[bytes], spans_key: str) -> None:
    for doc in docs:
        stream.write(json.dumps(_to_record(doc, spans_key), ensure_ascii=False).encode() + b"\n")


def _to_record(doc: Doc, spans_key: str) -> dict[str, Any]:
    analysis = from_doc(doc, spans_key)
    offsets = [(token.idx, token.idx + len(token)) for token in doc]

    def extent(start: int, end: int) -> dict[str, Any]:
        return {"start": offsets[start][0], "end": offsets[end - 1][1]}

    tokens = []
    for i, head in enumerate(analysis.heads):
        token = extent(i, i + 1)
        token |= {
            k: value for k, layer in _LAYERS.items() if (value := getattr(analysis, layer)[i])
        }
        tokens.append(token if head is None else token | {"head": i if head == ROOT else head})
    record = extra_of(doc) | {"text": doc.text, "tokens": tokens}
    if analysis.starts:
        record["sents"] = [extent(*bounds) for bounds in pairwise([*analysis.starts, len(doc)])]
    if analysis.mwes is not None:
        record["mwes"] = [
            extent(mwe.positions[0], mwe.positions[-1] + 1)
            | {
                "members": [offsets[i] for i in mwe.positions],
                "text": " ".join(analysis.words[i] for i in mwe.positions),
                "lemma": " ".join(analysis.lemmas[i] or analysis.words[i] for i in mwe.positions),
                "label": mwe.label,
                "fixed": mwe.fixed,
                "score": mwe.score,
            }
            for mwe in analysis.mwes
        ]
    if analysis.verdicts:
        record["candidates"] = [
            {"members": [offsets[i] for i in words], "is_mwe": is_mwe, "label": label}
            for words, is_mwe, label in analysis.verdicts
        ]
    if analysis.contractions:
        record["multiword_tokens"] = [
            extent(start, end) | {"text": form} for start, end, form in analysis.contractions
        ]
    return dict(record)
