"""How an MWE is stored: in its span, so that it goes wherever spaCy takes the span.

The span covers the MWE from its first word to its last. Its `kb_id` reads
`mwe1|0:4,12:15|N|0.93`: the format version, the characters of the members relative to
the span (empty if there is no gap), F for fixed or N, and the score (empty for gold).
"""

import re
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, cast

import srsly
from spacy.tokens import Doc, Span, SpanGroup, Token

from ..analysis import MWE

SPANS_KEY = "mwe"
_CODE = re.compile(r"mwe1\|((?:\d+:\d+,?)*)\|([FN])\|(\d\.\d+)?")
_ANY_VERSION = re.compile(r"mwe(\d+)\|")


class Record(NamedTuple):
    """A span as its group holds it."""

    id: int
    kb_id: int
    label: int
    start: int
    end: int
    start_char: int
    end_char: int


class AnchoredGroup(SpanGroup):
    """A span group that follows its characters when the `Doc` is retokenised.

    spaCy leaves a group's token offsets as they were, so they would point at other words.
    """

    n_tokens = -1

    def realign(self) -> None:
        doc = self.doc
        if self.n_tokens == len(doc):
            return
        self.n_tokens = len(doc)
        for index, record in enumerate(records(self)):
            if not _is_aligned(doc, record) and (mwe := decode(doc, record)):
                cast(Any, self)[index] = _respan(doc, record, mwe)

    def __getitem__(self, index: int) -> Span:
        self.realign()
        return super().__getitem__(index)

    def __iter__(self) -> Iterator[Span]:
        return (self[index] for index in range(len(self)))

    def to_bytes(self) -> bytes:
        self.realign()
        return super().to_bytes()


def records(group: SpanGroup) -> list[Record]:
    try:
        spans = [SpanGroup.__getitem__(group, index) for index in range(len(group))]
    except IndexError:
        # A merge has left a span beyond the end of the Doc. Its bytes can still be read.
        packed = srsly.msgpack_loads(SpanGroup.to_bytes(group))["spans"]
        return [Record(*struct.unpack(">QQQllll", span)) for span in packed]
    return [Record(s.id, s.kb_id, s.label, s.start, s.end, s.start_char, s.end_char) for s in spans]


def make_span(doc: Doc, mwe: MWE) -> Span:
    first, last = mwe.positions[0], mwe.positions[-1]
    members = ""
    if last - first >= len(mwe.positions):
        origin = doc[first].idx
        tokens = (doc[i] for i in mwe.positions)
        members = ",".join(f"{t.idx - origin}:{t.idx - origin + len(t)}" for t in tokens)
    # Two decimals bound the number of strings that the vocabulary has to keep.
    score = "" if mwe.score is None else f"{mwe.score:.2f}"
    code = f"mwe1|{members}|{'F' if mwe.fixed else 'N'}|{score}"
    return Span(doc, first, last + 1, mwe.label, kb_id=code)


def decode(doc: Doc, record: Record) -> MWE | None:
    """The MWE that a span stands for. A span without our code is a contiguous one."""
    kb_id = _kb_id(doc, record)
    code = _CODE.fullmatch(kb_id)
    if not code and (version := _ANY_VERSION.match(kb_id)) and int(version[1]) > 1:
        raise ValueError(f"This Doc stores MWEs in format {version[1]}: upgrade spacy-mwe")
    members, kind, score = code.groups() if code else ("", "N", None)
    if _is_aligned(doc, record):
        covered = range(record.start, record.end)
    else:
        tokens = cast(list[Token], doc)
        start = bisect_right(tokens, record.start_char, key=lambda t: t.idx + len(t))
        covered = range(start, bisect_left(tokens, record.end_char, key=lambda t: t.idx))
    ranges = [
        (record.start_char + int(start), record.start_char + int(end))
        for start, end in re.findall(r"(\d+):(\d+)", members)
    ]
    positions = tuple(
        token.i
        for token in map(doc.__getitem__, covered)
        if not token.text.isspace()
        and (not ranges or any(a < token.idx + len(token) and token.idx < b for a, b in ranges))
    )
    if not positions:
        return None
    label = doc.vocab.strings[record.label]
    return MWE(positions, label, kind == "F", float(score) if score else None)


def _is_aligned(doc: Doc, record: Record) -> bool:
    if not record.start < record.end <= len(doc):
        return False
    last = doc[record.end - 1]
    return doc[record.start].idx == record.start_char and last.idx + len(last) == record.end_char


def get_mwes(doc: Doc, key: str = SPANS_KEY) -> list[MWE] | None:
    """The MWEs of a `Doc` by token index, or `None` if it is not annotated for them."""
    if key not in doc.spans:
        return None
    decoded = (decode(doc, record) for record in records(doc.spans[key]))
    return [mwe for mwe in decoded if mwe is not None]


def set_mwes(doc: Doc, mwes: Iterable[MWE], key: str = SPANS_KEY) -> None:
    spans = [make_span(doc, mwe) for mwe in sorted(mwes, key=MWE.order)]
    group = AnchoredGroup(doc, name=key, spans=spans)
    group.n_tokens = len(doc)
    doc.spans[key] = group


def regather(
    doc: Doc, key: str, added: dict[tuple[int, ...], tuple[MWE, Span]] | None = None
) -> None:
    """Rebuild a group on the current tokens, in order, with one MWE for each set of words.

    Those in `added` come first, then the longest: merging gives nested MWEs the same words.
    """
    kept = dict(added or {})
    old = records(doc.spans[key]) if key in doc.spans else []
    for record in sorted(old, key=lambda record: record.start_char - record.end_char):
        if (mwe := decode(doc, record)) and mwe.positions not in kept:
            kept[mwe.positions] = mwe, _respan(doc, record, mwe)
    spans = [span for _, span in sorted(kept.values(), key=lambda pair: pair[0].order())]
    doc.spans[key] = AnchoredGroup(doc, name=key, spans=spans)


def _respan(doc: Doc, record: Record, mwe: MWE) -> Span:
    """A new span for a stored one. Its id, and a kb_id that is not our code, are the user's."""
    span = make_span(doc, mwe)
    span.id = record.id
    if not _CODE.fullmatch(_kb_id(doc, record)):
        span.kb_id = record.kb_id
    return span


def _kb_id(doc: Doc, record: Record) -> str:
    try:
        return doc.vocab.strings[record.kb_id]
    except KeyError:
        return ""
