"""From a JSON object to a `Doc`: a text, with its annotation at character offsets."""

import json
import warnings
from bisect import bisect_left, bisect_right
from itertools import accumulate
from operator import index
from typing import Any

from spacy.language import Language
from spacy.parts_of_speech import IDS as POS_IDS
from spacy.tokens import Doc

from ..analysis import KINDS, MWE, ROOT, UNCATEGORISED, Analysis, Verdict, depths, is_blank
from ..tokens.docs import annotate, character_offsets
from ..tokens.user_data import EXTRA_KEY
from .annotations import Mark, marks_in, task_text
from .text import make_doc

TOKEN_LAYERS = {"lemma": "lemmas", "pos": "pos", "tag": "tags", "morph": "morphs", "dep": "deps"}
# Under each key, a list of objects with one of these keys is ours. Anything else is a field.
_SHAPES = {
    "tokens": ("start", "end"),
    "sents": ("start", "end"),
    "candidates": ("is_mwe", "members"),
}
_ALWAYS_OURS = ("text", "mwes", "multiword_tokens")

Record = dict[str, Any]


def record_to_doc(record: Any, nlp: Language) -> Doc:
    """Raises `ValueError` with the cause, which its caller can give a file and a line."""
    try:
        return _to_doc(record, nlp)
    except KeyError as error:
        raise ValueError(f"the key {error} is missing") from None
    except (TypeError, AttributeError) as error:
        raise ValueError(f"a value has the wrong type ({error})") from None


def _to_doc(record: Any, nlp: Language) -> Doc:
    text = record.get("text", task_text(record)) if isinstance(record, dict) else None
    if not isinstance(text, str):
        raise ValueError('expected an object with a "text"')
    own = {key: value for key, value in record.items() if _is_ours(key, value)}
    extra = {key: value for key, value in record.items() if key not in own}
    tokens = own.get("tokens")
    doc = _tokenised(text, tokens, nlp) if tokens else make_doc(nlp, text)
    if extra:
        doc.user_data[EXTRA_KEY] = json.dumps(extra)
    if own.get("candidates"):
        marks = list(map(_candidate, own["candidates"]))
    else:
        marks = list(marks_in(extra, text)) if own.get("mwes") is None else []
    if marks or own.keys() - {"text"}:
        annotate(doc, _analysis(own, marks, _Places(doc)))
    return doc


def _is_ours(key: str, value: Any) -> bool:
    if key not in _SHAPES:
        return key in _ALWAYS_OURS
    if value in (None, []):
        return True
    first = value[0] if isinstance(value, list) else None
    return isinstance(first, dict) and any(name in first for name in _SHAPES[key])


class _Places:
    """Finds a Doc's tokens by their characters."""

    def __init__(self, doc: Doc) -> None:
        self.words = [token.text for token in doc]
        self.starts, self.ends = character_offsets(doc)
        self.n_characters = self.ends[-1] + len(doc[-1].whitespace_) if len(doc) else 0

    def touched(self, start: int, end: int) -> range:
        if not (type(start) is type(end) is int and 0 <= start < end <= self.n_characters):
            size = f"a text of {self.n_characters:,} characters"
            raise ValueError(f"{start!r:.20} to {end!r:.20} is not a range of {size}")
        return range(bisect_right(self.ends, start), bisect_left(self.starts, end))

    def cuts_word(self, start: int, end: int) -> bool:
        tokens = self.touched(start, end)
        if not tokens:
            return False
        first, last = tokens[0], tokens[-1]
        before = self.words[first][: max(start - self.starts[first], 0)]
        after = self.words[last][end - self.starts[last] :]
        return not is_blank(f"{before} {after}")

    def covered(self, start: int, end: int) -> range:
        if self.cuts_word(start, end) or not (tokens := self.touched(start, end)):
            raise ValueError(f"the characters from {start} to {end} are not a run of whole tokens")
        return tokens

    def words_in(self, runs: list[range]) -> tuple[int, ...]:
        return tuple(sorted({i for run in runs for i in run if not is_blank(self.words[i])}))


def _analysis(record: Record, marks: list[Mark], places: _Places) -> Analysis:
    analysis = Analysis(places.words, starts=[])
    _read_tokens(record.get("tokens") or [], places, analysis)
    if record.get("sents"):
        sentences = (places.covered(own["start"], own["end"]) for own in record["sents"])
        analysis.starts = sorted({0, *(tokens[0] for tokens in sentences)})
    elif any(head is not None for head in analysis.heads):
        analysis.starts = _starts_from_arcs(analysis)
    if record.get("mwes") is not None:
        analysis.mwes = [_mwe(own, places) for own in record["mwes"]]
    for token in record.get("multiword_tokens") or ():
        tokens = places.covered(token["start"], token["end"])
        if len(tokens) < 2 or any(tokens.start < last[1] for last in analysis.contractions[-1:]):
            raise ValueError("multiword tokens must be in order, each of several tokens")
        analysis.contractions.append((tokens.start, tokens.stop, _string(token["text"])))
    verdicts = (_verdict(mark, places) for mark in marks)
    # Of several on the same words the last stands, as when someone changes their mind.
    by_words = {(verdict.positions, verdict.label): verdict for verdict in verdicts}
    analysis.verdicts = [verdict for verdict in by_words.values() if verdict.positions]
    return analysis


def _read_tokens(tokens: list[Record], places: _Places, analysis: Analysis) -> None:
    starting_at = {start: i for i, start in enumerate(places.starts)}
    indices = [starting_at[token["start"]] for token in tokens]
    for key, layer in TOKEN_LAYERS.items():
        values = getattr(analysis, layer)
        for i, token in zip(indices, tokens, strict=True):
            values[i] = _string(token.get(key))
    if unknown := set(analysis.pos) - POS_IDS.keys():
        raise ValueError(f"{min(unknown)!r} is not a UD part of speech")
    for features in set(analysis.morphs) - {"", "_"}:
        if any(feature.count("=") != 1 for feature in features.split("|")):
            raise ValueError(f"the morph {features!r} is not of the form Name=Value|Name=Value")
    for i, token in zip(indices, tokens, strict=True):
        if (head := token.get("head")) is not None:
            if not 0 <= head < len(indices):
                raise ValueError(f"the head {head} is not the index of a token")
            analysis.heads[i] = ROOT if indices[head] == i else indices[head]
    depths(analysis.heads)


def _starts_from_arcs(analysis: Analysis) -> list[int]:
    """A sentence starts wherever no arc passes over. A partial tree does not show where."""
    heads = analysis.heads
    if any(
        head is None and not word.isspace()
        for head, word in zip(heads, analysis.words, strict=True)
    ):
        return [0]
    reach = [max(i, head or 0) for i, head in enumerate(heads)]
    for i, head in enumerate(heads):
        if head is not None and head != ROOT:
            reach[head] = max(reach[head], i)
    ends = (i for i, end in enumerate(accumulate(reach[:-1], max)) if end == i)
    return [0, *(i + 1 for i in ends if heads[i + 1] is not None)]


def _members(unit: Record) -> list[tuple[int, int]]:
    members = unit.get("members") or [(unit["start"], unit["end"])]
    if any(len(member) != 2 for member in members):
        raise ValueError("each of the members must be a pair of offsets, [start, end]")
    return members


def _mwe(unit: Record, places: _Places) -> MWE:
    words = places.words_in([places.covered(*member) for member in _members(unit)])
    if not words:
        raise ValueError("an MWE has only whitespace")
    score = unit.get("score")
    if score is not None and not 0 <= score <= 1:
        raise ValueError(f"the score {score} is not between 0 and 1")
    label, *entry = (_string(unit.get(k)) for k in ("label", "canonical", "kind", "gloss", "entry"))
    mwe = MWE(words, label or UNCATEGORISED, bool(unit.get("fixed")), score, *entry)
    if mwe.kind not in ("", *KINDS):
        raise ValueError(f"the kind {mwe.kind!r} is not one of {', '.join(KINDS)}")
    return mwe


def _candidate(unit: Record) -> Mark:
    if not isinstance(is_mwe := unit["is_mwe"], bool):
        raise ValueError(f"is_mwe is {is_mwe!r}, and not true or false")
    return Mark(_members(unit), is_mwe, _string(unit.get("label")))


def _verdict(mark: Mark, places: _Places) -> Verdict:
    """People select characters, and their tool may tokenise otherwise than we do."""
    if any(places.cuts_word(*member) for member in mark.members):
        warnings.warn("Some spans start or end inside a token, and take all of it.", stacklevel=1)
    words = places.words_in([places.touched(*member) for member in mark.members])
    return Verdict(words, mark.is_mwe, mark.label)


def _string(value: Any) -> str:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{value!r:.40} is not a string")
    return value or ""


def _tokenised(text: str, tokens: list[Record], nlp: Language) -> Doc:
    """A Doc with these tokens. Whitespace that they leave out becomes tokens as spaCy's does."""
    words: list[str] = []
    spaces: list[bool] = []
    at = 0
    bounds = [(index(token["start"]), index(token["end"])) for token in tokens]
    for start, end in [*bounds, (len(text), None)]:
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
