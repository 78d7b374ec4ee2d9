"""`LexicalNode`: a view of the stored MWEs in which nesting follows from their words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from numbers import Integral
from typing import Any
from weakref import WeakKeyDictionary

from spacy.tokens import Doc, Span, SpanGroup, Token

from ..analysis import KINDS, MWE, Analysis, children, containers, is_blank
from .describing import canonical_of, is_absorbed, kind_of, lemma_of
from .storage import SPANS_KEY, AnchoredGroup, decode, make_span, put_mwe, records

# spaCy's own groups do not tell of changes. Up to this size they are compared span by span
# on every look-up. For larger ones that would make a loop over the tokens quadratic.
_SMALL_GROUP = 16


class _Index:
    """The forest of one span group, in integers, so that it does not keep its Doc alive."""

    def __init__(self, doc: Doc, group: SpanGroup) -> None:
        self.stamp = _stamp(doc, group)
        self.records = records(group)
        self.numbers: dict[MWE, int] = {}
        self.by_span: dict[tuple[int, int, int, int], MWE] = {}
        for record in self.records:
            if mwe := decode(doc, record):
                self.numbers.setdefault(mwe, len(self.numbers))
                self.by_span[record.start_char, record.end_char, record.label, record.kb_id] = mwe
        self.mwes = list(self.numbers)
        self.above = containers(self.mwes)
        self.below = children(self.mwes)
        self.at_word: dict[int, list[int]] = defaultdict(list)
        for index in sorted(range(len(self.mwes)), key=lambda i: (len(self.mwes[i][0]), -i)):
            for position in self.mwes[index].positions:
                self.at_word[position].append(index)


_indexes: WeakKeyDictionary[Doc, dict[str, _Index]] = WeakKeyDictionary()


def _stamp(doc: Doc, group: SpanGroup) -> object:
    if isinstance(group, AnchoredGroup):
        return group.state, group
    return len(doc), len(group), records(group) if len(group) <= _SMALL_GROUP else group


def _index(doc: Doc, key: str, verify: bool = False) -> _Index:
    group = doc.spans[key] if key in doc.spans else SpanGroup(doc)
    cached = _indexes.setdefault(doc, {})
    if (
        key not in cached
        or cached[key].stamp != _stamp(doc, group)
        or (verify and type(group) is SpanGroup and cached[key].records != records(group))
    ):
        cached[key] = _Index(doc, group)
    return cached[key]


@dataclass(frozen=True, repr=False)
class LexicalNode:
    """A lexical unit: an MWE, or a single word, which is a leaf."""

    doc: Doc
    _mwe: MWE
    _key: str = field(compare=False)
    is_mwe: bool = True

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
        if not self.is_mwe:
            return ()
        forest = _index(self.doc, self._key)
        number = forest.numbers.get(self._mwe)
        nested = [] if number is None else [forest.mwes[i] for i in forest.below[number]]
        return _units(self.doc, self._key, nested, self._mwe.positions)

    @property
    def parent(self) -> "LexicalNode | None":
        """The smallest MWE that holds this unit."""
        forest = _index(self.doc, self._key)
        if not self.is_mwe:
            holders = forest.at_word.get(self._mwe.positions[0])
        else:
            number = forest.numbers.get(self._mwe)
            holders = None if number is None else forest.above[number]
        return LexicalNode(self.doc, forest.mwes[holders[0]], self._key) if holders else None

    @property
    def text(self) -> str:
        return " ".join(token.text for token in self.tokens)

    @property
    def lemma(self) -> str:
        return lemma_of(*excerpt(self.doc, self._mwe))

    @property
    def canonical(self) -> str:
        """The dictionary form: "spill the beans". For a word, its lemma."""
        if not self.is_mwe:
            return self.lemma
        return self._mwe.canonical or canonical_of(*excerpt(self.doc, self._mwe))

    @property
    def kind(self) -> str:
        """The category in a plain word, such as "idiom" or "phrasal_verb"; empty for a word."""
        if not self.is_mwe:
            return ""
        return self._mwe.kind or kind_of(*excerpt(self.doc, self._mwe))

    @property
    def gloss(self) -> str | None:
        """A short meaning, if its entry has one."""
        return self._mwe.gloss or None

    @property
    def entry(self) -> str | None:
        """The lexicon entry that it is a use of, as "source:text"."""
        return self._mwe.entry or None

    @property
    def head(self) -> Token:
        """The member highest in the dependency tree; the first of several."""
        members = set(self._mwe.positions)
        tops = [t for t in self.tokens if t.head.i == t.i or t.head.i not in members]
        return min(tops or self.tokens, key=lambda token: sum(1 for _ in token.ancestors))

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
        pairs = pairwise(self._mwe.positions)
        return any(not is_blank(self.doc[i].text) for a, b in pairs for i in range(a + 1, b))

    @property
    def score(self) -> float | None:
        """The parser's confidence from 0 to 1; `None` for gold MWEs and for words."""
        return self._mwe.score

    def __repr__(self) -> str:
        # A loop, since MWEs can nest deeper than Python recurses.
        parts: list[str] = []
        pending: list[LexicalNode | str] = [self]
        while pending:
            item = pending.pop()
            if isinstance(item, str) or not item.is_mwe:
                parts.append(item if isinstance(item, str) else item.text)
            else:
                parts.append(f"{item.label}(")
                spaced = [part for child in item.children for part in (" ", child)][1:]
                pending += [")", *reversed(spaced)]  # type: ignore[list-item]
        return "".join(parts)


def excerpt(doc: Doc, mwe: MWE) -> tuple[MWE, Analysis]:
    """An MWE with as much of its `Doc` as describes it: from the word before it to its end."""
    first, end = mwe.positions[0], mwe.positions[-1] + 1
    start = next((i for i in reversed(range(first)) if not is_blank(doc[i].text)), 0)
    tokens = list(doc[start:end])
    return mwe.moved(p - start for p in mwe.positions), Analysis(
        [token.text for token in tokens],
        spaces=[bool(token.whitespace_) for token in tokens],
        lemmas=[token.lemma_ for token in tokens],
        pos=[token.pos_ for token in tokens],
        morphs=[str(token.morph) for token in tokens],
        heads=[t.head.i - start if start <= t.head.i != t.i else None for t in tokens],
        deps=[token.dep_ for token in tokens],
        starts=[at for at, token in enumerate(tokens) if token.is_sent_start],
    )


def _units(doc: Doc, key: str, mwes: list[MWE], words: Iterable[int]) -> tuple[LexicalNode, ...]:
    """The given MWEs, and a leaf for each of `words` outside them, in order."""
    nodes = [LexicalNode(doc, mwe, key) for mwe in mwes]
    covered = {position for mwe in mwes for position in mwe.positions}
    nodes += [LexicalNode(doc, MWE((i,), ""), key, False) for i in words if i not in covered]
    return tuple(sorted(nodes, key=lambda node: node._mwe.positions))


def lexical_forest(doclike: Doc | Span, key: str = SPANS_KEY) -> tuple[LexicalNode, ...]:
    """The outermost units. An MWE that reaches out of a span is not one of that span's."""
    doc = doclike.doc
    forest = _index(doc, key)
    words = [token.i for token in doclike if not is_blank(token.text)]
    near = {number for i in words for number in forest.at_word.get(i, ())}
    inside = {
        n for n in near if words[0] <= forest.mwes[n][0][0] and forest.mwes[n][0][-1] <= words[-1]
    }
    outermost = [forest.mwes[n] for n in sorted(inside) if inside.isdisjoint(forest.above[n])]
    return _units(doc, key, outermost, words)


def all_mwes(doc: Doc, key: str) -> list[LexicalNode]:
    return [LexicalNode(doc, mwe, key) for mwe in _index(doc, key, verify=True).mwes]


def mwes_of(token: Token) -> tuple[LexicalNode, ...]:
    forest = _index(token.doc, SPANS_KEY)
    numbers = forest.at_word.get(token.i, ())
    return tuple(LexicalNode(token.doc, forest.mwes[number], SPANS_KEY) for number in numbers)


def node_of(span: Span) -> LexicalNode | None:
    """The node of a span from any of the Doc's groups; `None` for any other span."""
    doc = span.doc
    identity = (span.start_char, span.end_char, span.label, span.kb_id)
    keys = sorted(doc.spans, key=lambda key: key != SPANS_KEY)
    # A labelled span that is not found may have been put into a large group in place.
    for verify, key in product((False, True) if span.label else (False,), keys):
        if mwe := _index(doc, key, verify).by_span.get(identity):
            return LexicalNode(doc, mwe, key)
    return None


def lexical_units(
    doc: Doc | Span, separator: str = "_", *, spans_key: str = SPANS_KEY
) -> Iterator[str]:
    """Yield the lemma of each outermost unit: "give_up" and "it" from "gave it up"."""
    for node in lexical_forest(doc, spans_key):
        words = [
            token.lemma_ or token.text
            for token in node.tokens
            if not is_absorbed(token.text, token.lemma_, token.dep_, token.head.lemma_)
        ]
        if words:
            # A merged MWE is one token, with spaces in its lemma.
            yield separator.join(" ".join(words).split() if node.is_mwe else words)


def add_mwe(
    doc: Doc,
    tokens: Iterable[Token | int],
    label: str,
    fixed: bool = False,
    *,
    spans_key: str = SPANS_KEY,
    canonical: str | None = None,
    kind: str | None = None,
    gloss: str | None = None,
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
    if any(is_blank(doc[i].text) for i in positions):
        raise ValueError("A whitespace token cannot be a member of an MWE")
    if kind and kind not in KINDS:
        raise ValueError(f"There is no kind {kind!r}; use one of {', '.join(KINDS)}")
    if not all(isinstance(text, str | None) for text in (canonical, gloss)):
        raise TypeError(f"canonical and gloss are strings, not {canonical!r} and {gloss!r}")
    mwe = MWE(positions, label, bool(fixed), None, canonical or "", kind or "", gloss or "")
    node = LexicalNode(doc, mwe, spans_key)
    if fixed and node.gappy:
        raise ValueError(f"A fixed MWE cannot have a gap: {node.span.text!r}")
    put_mwe(doc, mwe, spans_key)
    return node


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
