"""How an MWE is stored: in its span, so that it goes wherever spaCy takes the span.

The span covers the MWE from its first word to its last. Its `kb_id` reads
`mwe1|0:4,12:15|N|0.93`: the format version, the characters of the members relative to
the span (empty if there is no gap), F for fixed or N, and the score (empty for gold).
Format 2, for an MWE with an entry, adds `|["canonical","kind","gloss","entry"]` as JSON.
"""

import json
import re
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from json.encoder import encode_basestring_ascii
from typing import Any, NamedTuple, cast

import srsly
from spacy.tokens import Doc, Span, SpanGroup

from ..analysis import MWE, is_blank
from .copying import copy_of

SPANS_KEY = "mwe"
_CODE = re.compile(r"mwe[12]\|((?:\d+:\d+,?)*)\|([FN])\|(\d\.\d+)?(?:\|(\[.*\]))?")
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
    # Lets a reader see in constant time that the group is as it was.
    n_edits = 0
    _state_when_ordered: tuple[int, int, int] | None = None

    @classmethod
    def ordered(cls, doc: Doc, key: str, spans: list[Span]) -> "AnchoredGroup":
        """A group of spans that fit the present tokens and are in `MWE.order`."""
        group = cls(doc, name=key, spans=spans)
        group.n_tokens = len(doc)
        group._state_when_ordered = len(doc), len(spans), 0
        return group

    @property
    def state(self) -> tuple[int, int, int]:
        return len(self.doc), len(self), self.n_edits

    @property
    def is_ordered(self) -> bool:
        return self.state == self._state_when_ordered

    def append_in_order(self, span: Span) -> None:
        self.append(span)
        self._state_when_ordered = self.state

    def realign(self) -> None:
        doc = self.doc
        if self.n_tokens == len(doc):
            return
        self.n_tokens = len(doc)
        for index, record in enumerate(records(self)):
            if not _is_aligned(doc, record) and (mwe := decode(doc, record)):
                self[index] = _respan(doc, record, mwe)

    def __getitem__(self, index: int) -> Span:
        self.realign()
        return super().__getitem__(index)

    def __setitem__(self, index: int, span: Span) -> None:
        self.n_edits += 1
        cast(Any, SpanGroup).__setitem__(self, index, span)

    def __delitem__(self, index: int) -> None:
        self.n_edits += 1
        cast(Any, SpanGroup).__delitem__(self, index)

    def __iter__(self) -> Iterator[Span]:
        return (self[index] for index in range(len(self)))

    def to_bytes(self) -> bytes:
        self.realign()
        return super().to_bytes()


def records(group: SpanGroup) -> list[Record]:
    return list(map(_record, _stored(group)))


def _stored(group: SpanGroup) -> Sequence[Span | Record]:
    try:
        return list(map(partial(SpanGroup.__getitem__, group), range(len(group))))
    except IndexError:
        # A merge has left a span beyond the end of the Doc. Its bytes can still be read.
        packed = srsly.msgpack_loads(SpanGroup.to_bytes(group))["spans"]
        return [Record(*struct.unpack(">QQQllll", span)) for span in packed]


def _record(s: Span | Record) -> Record:
    return Record(s.id, s.kb_id, s.label, s.start, s.end, s.start_char, s.end_char)


def make_span(doc: Doc, mwe: MWE) -> Span:
    first, last = mwe.positions[0], mwe.positions[-1]
    members = ""
    if last - first >= len(mwe.positions):
        origin = doc[first].idx
        tokens = (doc[i] for i in mwe.positions)
        members = ",".join(f"{t.idx - origin}:{t.idx - origin + len(t)}" for t in tokens)
    # Two decimals bound the number of strings that the vocabulary has to keep.
    score = "" if mwe.score is None else f"{mwe.score:.2f}"
    code = f"{members}|{'F' if mwe.fixed else 'N'}|{score}"
    details = _packed(mwe.canonical, mwe.kind, mwe.gloss, mwe.entry)
    code = f"mwe2|{code}|{details}" if details else f"mwe1|{code}"
    return Span(doc, first, last + 1, mwe.label, kb_id=code)


def _packed(*details: str) -> str:
    return f"[{','.join(map(encode_basestring_ascii, details))}]" if any(details) else ""


@lru_cache(4096)
def _unpacked(details: str) -> tuple[str, str, str, str]:
    try:
        canonical, kind, gloss, entry = map(str, json.loads(details))
    except (ValueError, RecursionError):
        raise ValueError(f"This Doc stores an MWE whose entry is damaged: {details:.80}") from None
    return canonical, kind, gloss, entry


def decode(doc: Doc, record: Record, words: Sequence[str] = ()) -> MWE | None:
    """The MWE that a span stands for. A span without our code is a contiguous one."""
    members, *facts = _parsed(_kb_id(doc, record))
    covered, origin = range(record.start, record.end), record.start_char
    if not _is_aligned(doc, record):
        covered = _overlapping(doc, record.start_char, record.end_char, range(len(doc)))
    runs = [_overlapping(doc, origin + start, origin + end, covered) for start, end in members]
    tokens = sorted({i for run in runs for i in run}) if runs else covered
    positions = tuple([i for i in tokens if not is_blank(words[i] if words else doc[i].text)])
    return MWE(positions, doc.vocab.strings[record.label], *facts) if positions else None


def _parsed(kb_id: str) -> tuple[Any, ...]:
    """The members' characters, and then the fields of an `MWE` after its label."""
    code = _CODE.fullmatch(kb_id)
    if not code and (version := _ANY_VERSION.match(kb_id)) and int(version[1]) > 1:
        raise ValueError(f"This Doc stores MWEs in format {version[1]}: upgrade spacy-mwe")
    members, fixity, score, details = code.groups() if code else ("", "N", None, None)
    ranges = [(int(start), int(end)) for start, end in re.findall(r"(\d+):(\d+)", members)]
    entry = _unpacked(details) if details else ()
    return ranges, fixity == "F", float(score) if score else None, *entry


def _overlapping(doc: Doc, start_char: int, end_char: int, among: range) -> range:
    """The tokens that have any of these characters."""
    start = bisect_right(among, start_char, key=lambda i: doc[i].idx + len(doc[i]))
    return among[start : bisect_left(among, end_char, start, key=lambda i: doc[i].idx)]


def _is_aligned(doc: Doc, record: Record) -> bool:
    if not record.start < record.end <= len(doc):
        return False
    last = doc[record.end - 1]
    return doc[record.start].idx == record.start_char and last.idx + len(last) == record.end_char


def get_mwes(doc: Doc, key: str = SPANS_KEY, words: Sequence[str] = ()) -> list[MWE] | None:
    """The MWEs of a `Doc` by token index, or `None` if it is not annotated for them.

    `words` are its tokens' texts, if the caller has them already.
    """
    if key not in doc.spans:
        return None
    decoded = (decode(doc, record, words) for record in records(doc.spans[key]))
    return [mwe for mwe in decoded if mwe is not None]


def set_mwes(doc: Doc, mwes: Iterable[MWE], key: str = SPANS_KEY) -> None:
    spans = [make_span(doc, mwe) for mwe in sorted(mwes, key=MWE.order)]
    doc.spans[key] = AnchoredGroup.ordered(doc, key, spans)


def put_mwe(doc: Doc, mwe: MWE, key: str) -> None:
    """Add an MWE in its place, or replace the one with the same words."""
    group = doc.spans.get(key)
    if not (isinstance(group, AnchoredGroup) and group.is_ordered):
        group = regather(doc, key)

    def order(span: Span) -> tuple[Any, ...]:
        return cast(MWE, decode(doc, _record(span))).order()

    span, listed = make_span(doc, mwe), cast(list[Span], group)
    if not len(group) or order(group[len(group) - 1]) < mwe.order():
        group.append_in_order(span)
        return
    start, end = (find(listed, mwe.order(), key=order) for find in (bisect_left, bisect_right))
    spans = [SpanGroup.__getitem__(group, index) for index in range(len(group))]
    spans[start:end] = [span]
    doc.spans[key] = AnchoredGroup.ordered(doc, key, spans)


def regather(doc: Doc, key: str) -> AnchoredGroup:
    """Rebuild a group on the current tokens, in order, with one MWE for each set of words.

    That is the longest: merging gives nested MWEs the same words.
    """
    kept: dict[tuple[int, ...], tuple[MWE, Span]] = {}
    old = records(doc.spans[key]) if key in doc.spans else []
    for record in sorted(old, key=lambda record: record.start_char - record.end_char):
        if (mwe := decode(doc, record)) and mwe.positions not in kept:
            kept[mwe.positions] = mwe, _respan(doc, record, mwe)
    spans = [span for _, span in sorted(kept.values(), key=lambda pair: pair[0].order())]
    group = doc.spans[key] = AnchoredGroup.ordered(doc, key, spans)
    return group


def amend(doc: Doc, key: str, change: Callable[[MWE], MWE]) -> None:
    """Change what a group's spans store, where their kb_id is not the user's."""
    group = doc.spans[key]
    for index, record in enumerate(records(group)):
        if mwe := decode(doc, record):
            cast(Any, group)[index] = _respan(doc, record, change(mwe))


def follow_characters(doc: Doc, key: str, old: Iterable[Record]) -> None:
    """Put spans that were recorded before a merge on the tokens that now have their text."""
    spans = [_placed(doc, record) for record in old]
    doc.spans[key] = AnchoredGroup(doc, name=key, attrs=doc.spans[key].attrs, spans=spans)


def _placed(doc: Doc, record: Record) -> Span:
    tokens = _overlapping(doc, record.start_char, record.end_char, range(len(doc)))
    return Span(doc, tokens.start, tokens.stop, record.label, kb_id=record.kb_id, span_id=record.id)


def as_doc(doclike: Doc | Span) -> Doc:
    """A `Doc` itself, or a copy of a span with the spans of every group that lie inside it.

    `Span.as_doc` drops the groups, and reads the whole `Doc` for each sentence.
    """
    if isinstance(doclike, Doc):
        return doclike
    doc, part = doclike.doc, copy_of(doclike)
    for key, group in doc.spans.items():
        spans = [_placed(part, own) for own in _inside(group, doclike)]
        part.spans[key] = AnchoredGroup(part, name=key, attrs=group.attrs, spans=spans)
    return part


def _inside(group: SpanGroup, span: Span) -> Iterator[Record]:
    """Those of a group that lie in a span, with their characters counted from its start."""
    if isinstance(group, AnchoredGroup) and group.is_ordered:
        listed = cast(list[Span], group)
        bounds = (bisect_left(listed, i, key=lambda s: s.start) for i in (span.start, span.end))
        near: Sequence[Span | Record] = [group[index] for index in range(*bounds)]
    else:
        near = _stored(group)
    start, end = span.start_char, span.end_char
    for own in [_record(s) for s in near if start <= s.start_char and s.end_char <= end]:
        yield own._replace(start_char=own.start_char - start, end_char=own.end_char - start)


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
