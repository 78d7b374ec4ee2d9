"""`LexicalNode`: a view of the stored MWEs in which nesting follows from their words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from numbers import Integral
from typing import Any, cast
from weakref import WeakKeyDictionary

from spacy.tokens import Doc, Span, SpanGroup, Token

from ..analysis import MWE, children, containers
from .storage import SPANS_KEY, decode, make_span, records, regather

# Groups up to this size are compared span by span on every look-up. For larger ones that
# would make a loop over the tokens quadratic, so only their identity and length are.
_SMALL_GROUP = 16


class _Index:
    """The forest of one span group, in integers, so that it does not keep its Doc alive."""

    def __init__(self, doc: Doc, group: SpanGroup) -> None:
        self.stamp = _stamp(doc, group)
        self.mwes: list[MWE] = []
        self.by_span: dict[tuple[int, int, int, int], int] = {}
        for record in records(group):
            if mwe := decode(doc, record):
                span = (record.start_char, record.end_char, record.label, record.kb_id)
                if self.by_span.setdefault(span, len(self.mwes)) == len(self.mwes):
                    self.mwes.append(mwe)
        self.above = containers(self.mwes)
        self.below = children(self.mwes)
        self.at_word: dict[int, list[int]] = defaultdict(list)
        for index in sorted(range(len(self.mwes)), key=lambda i: (len(self.mwes[i][0]), -i)):
            for position in self.mwes[index].positions:
                self.at_word[position].append(index)


_indexes: WeakKeyDictionary[Doc, dict[str, _Index]] = WeakKeyDictionary()


def _stamp(doc: Doc, group: SpanGroup) -> object:
    small = len(group) <= _SMALL_GROUP
    return len(doc), len(group), records(group) if small else group


def _index(doc: Doc, key: str, afresh: bool = False) -> _Index:
    group = doc.spans[key] if key in doc.spans else SpanGroup(doc)
    cached = _indexes.setdefault(doc, {})
    if afresh or key not in cached or cached[key].stamp != _stamp(doc, group):
        cached[key] = _Index(doc, group)
    return cached[key]


@dataclass(frozen=True, repr=False)
class LexicalNode:
    """A lexical unit: an MWE, or a single word, which is a leaf."""

    doc: Doc
    _mwe: MWE
    _forest: _Index = field(compare=False)
    _number: int | None

    @property
    def is_mwe(self) -> bool:
        return self._number is not None

    @property
    def label(self) -> str:
        """The MWE's category; empty for a word."""
        return self._mwe.label

    @property
    def tokens(self) -> tuple[Token, ...]:
        """The member tokens, without the words in a gap."""
        return tuple(self.doc[i] for i in self._mwe.positions)

    @property
    def children(self) -> tuple["LexicalNode", ...]:
        if self._number is None:
            return ()
        nested = self._forest.below[self._number]
        return _units(self.doc, self._forest, nested, self._mwe.positions)

    @property
    def parent(self) -> "LexicalNode | None":
        """The smallest MWE that holds this unit."""
        if self._number is None:
            holders = self._forest.at_word.get(self._mwe.positions[0])
        else:
            holders = self._forest.above[self._number]
        return _node(self.doc, self._forest, holders[0]) if holders else None

    @property
    def text(self) -> str:
        return " ".join(token.text for token in self.tokens)

    @property
    def lemma(self) -> str:
        return " ".join(token.lemma_ or token.text for token in self.tokens)

    @property
    def head(self) -> Token:
        """The member highest in the dependency tree; the first of several."""
        return min(self.tokens, key=lambda token: sum(1 for _ in token.ancestors))

    @property
    def span(self) -> Span:
        """The span from the first member to the last."""
        first = self._mwe.positions[0]
        return make_span(self.doc, self._mwe) if self.is_mwe else self.doc[first : first + 1]

    @property
    def fixed(self) -> bool:
        return self._mwe.fixed

    @property
    def gappy(self) -> bool:
        members = self._mwe.positions
        between = self.doc[members[0] : members[-1] + 1]
        return any(token.i not in members and not token.text.isspace() for token in between)

    @property
    def score(self) -> float | None:
        """The parser's confidence from 0 to 1; `None` for gold MWEs and for words."""
        return self._mwe.score

    def __repr__(self) -> str:
        if not self.is_mwe:
            return self.text
        return f"{self.label}({' '.join(map(repr, self.children))})"


def _node(doc: Doc, forest: _Index, number: int) -> LexicalNode:
    return LexicalNode(doc, forest.mwes[number], forest, number)


def _units(
    doc: Doc, forest: _Index, numbers: list[int], words: tuple[int, ...]
) -> tuple[LexicalNode, ...]:
    """The given MWEs, and a leaf for each of `words` outside them, in order."""
    nodes = [_node(doc, forest, number) for number in numbers]
    covered = {position for number in numbers for position in forest.mwes[number].positions}
    nodes += [LexicalNode(doc, MWE((i,), ""), forest, None) for i in words if i not in covered]
    return tuple(sorted(nodes, key=lambda node: node._mwe.positions))


def lexical_forest(doc: Doc, key: str = SPANS_KEY) -> tuple[LexicalNode, ...]:
    forest = _index(doc, key)
    outermost = [number for number, above in enumerate(forest.above) if not above]
    return _units(doc, forest, outermost, tuple(t.i for t in doc if not t.text.isspace()))


def all_mwes(doc: Doc, key: str) -> list[LexicalNode]:
    forest = _index(doc, key, afresh=True)
    return [_node(doc, forest, number) for number in range(len(forest.mwes))]


def mwes_of(token: Token) -> tuple[LexicalNode, ...]:
    forest = _index(token.doc, SPANS_KEY)
    return tuple(_node(token.doc, forest, number) for number in forest.at_word.get(token.i, ()))


def node_of(span: Span) -> LexicalNode | None:
    """The node of a span from any of the Doc's groups; `None` for any other span."""
    doc = span.doc
    identity = (span.start_char, span.end_char, span.label, span.kb_id)
    keys = sorted(doc.spans, key=lambda key: key != SPANS_KEY)
    # A labelled span that is not found may have been put into a large group in place.
    for afresh, key in product((False, True) if span.label else (False,), keys):
        forest = _index(doc, key, afresh)
        if identity in forest.by_span:
            return _node(doc, forest, forest.by_span[identity])
    return None


def lexical_units(doc: Doc, separator: str = "_", *, spans_key: str = SPANS_KEY) -> Iterator[str]:
    """Yield the lemma of each outermost unit: "give_up" and "it" from "gave it up"."""
    for node in lexical_forest(doc, spans_key):
        yield separator.join(token.lemma_ or token.text for token in node.tokens)


def add_mwe(
    doc: Doc,
    tokens: Iterable[Token | int],
    label: str,
    fixed: bool = False,
    *,
    spans_key: str = SPANS_KEY,
) -> LexicalNode:
    """Annotate an MWE by hand and return its node. It replaces one with the same words.

    >>> import spacy
    >>> doc = spacy.blank("en")("She took a long nap")
    >>> add_mwe(doc, [1, 4], "V.LVC.full").text
    'took nap'
    """
    positions = tuple(sorted({_position(doc, token) for token in tokens}))
    if not positions:
        raise ValueError("An MWE needs at least one token")
    if not isinstance(label, str) or not label:
        raise ValueError(f"An MWE's label is a non-empty string, not {label!r}")
    if any(doc[i].text.isspace() for i in positions):
        raise ValueError("A whitespace token cannot be a member of an MWE")
    mwe = MWE(positions, label, bool(fixed))
    between = doc[positions[0] : positions[-1] + 1]
    if fixed and sum(not token.text.isspace() for token in between) != len(positions):
        raise ValueError(f"A fixed MWE cannot have a gap: {between.text!r}")
    span = make_span(doc, mwe)
    regather(doc, spans_key, {positions: (mwe, span)})
    return cast(LexicalNode, span._.mwe)


def _position(doc: Doc, token: Any) -> int:
    if isinstance(token, Token):
        if token.doc is not doc:
            raise ValueError(f"The token {token.text!r} belongs to another Doc")
        return token.i
    if not isinstance(token, Integral):
        raise TypeError(f"An MWE's members are Tokens or indices, not {token!r}")
    if not -len(doc) <= int(token) < len(doc):
        raise IndexError(f"There is no token {token} in a Doc of {len(doc)} tokens")
    return int(token) % len(doc)
