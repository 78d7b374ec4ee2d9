"""Turn contiguous MWEs into single tokens."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from spacy.tokens import Doc, Span

from ..analysis import MWE
from .describing import described
from .docs import CONTRACTIONS_KEY
from .forest import LexicalNode, all_mwes, excerpt
from .storage import amend, follow_characters, records, regather

_POS_OF_CATEGORY = {
    "ADJ": "ADJ",
    "ADP": "ADP",
    "ADV": "ADV",
    "AUX": "AUX",
    "CCONJ": "CCONJ",
    "DET": "DET",
    "P": "ADP",
    "PRON": "PRON",
    "SCONJ": "SCONJ",
}


@dataclass
class MWEMerger:
    """The `merge_mwes` component. A merged MWE stays in the group, as a one-token MWE."""

    spans_key: str
    fixed_only: bool

    def __call__(self, doc: Doc) -> Doc:
        merges = [(node.span, _attributes(node)) for node in self._chosen(doc)]
        if not merges:
            return doc
        merged = {token.i for span, _ in merges for token in span}

        def settled(mwe: MWE) -> MWE:
            """The dictionary form and kind follow from words that are about to go."""
            if merged.isdisjoint(mwe.positions):
                return mwe
            return described(*excerpt(doc, mwe)).moved(mwe.positions)

        amend(doc, self.spans_key, settled)
        others = {key: records(group) for key, group in doc.spans.items() if key != self.spans_key}
        if CONTRACTIONS_KEY in others:
            others[CONTRACTIONS_KEY] = [
                own
                for own in others[CONTRACTIONS_KEY]
                if merged.isdisjoint(range(own.start, own.end))
            ]
        with doc.retokenize() as retokenizer:
            for span, attributes in merges:
                retokenizer.merge(span, attributes)
        regather(doc, self.spans_key)
        for key, old in others.items():
            follow_characters(doc, key, old)
        return doc

    def _chosen(self, doc: Doc) -> Iterator[LexicalNode]:
        nodes = all_mwes(doc, self.spans_key)
        units = [frozenset(token.i for token in node.tokens) for node in nodes]
        at_word = defaultdict(list)
        for unit in units:
            for word in unit:
                at_word[word].append(unit)
        taken: set[int] = set()
        for node, unit in sorted(zip(nodes, units, strict=True), key=lambda p: -len(p[1])):
            if len(unit) == 1 or not taken.isdisjoint(unit) or (self.fixed_only and not node.fixed):
                continue
            if node.gappy or _disturbs_an_entity(node.span):
                continue
            # Merging would pull its other words into an MWE that has only some of them.
            if all(unit <= o or o <= unit for o in {o for word in unit for o in at_word[word]}):
                taken |= unit
                yield node


def _disturbs_an_entity(span: Span) -> bool:
    """Whether a span has an entity's words without lying wholly in that entity."""
    touches = any(token.ent_iob_ in ("B", "I") for token in span)
    return touches and any(token.ent_iob_ != "I" for token in span[1:])


def _attributes(node: LexicalNode) -> dict[str | int, object]:
    head = node.head
    attributes: dict[str | int, object] = {"tag": head.tag, "dep": head.dep, "pos": head.pos}
    if node.label in _POS_OF_CATEGORY and head.pos:
        # "a lot" is a determiner and "as well" an adverb, whatever their words are.
        attributes["pos"] = _POS_OF_CATEGORY[node.label]
    # Without lemmas a token stands for its text, but "mother-in-law" was five words.
    if any(token.lemma for token in node.tokens) or node.lemma.split() != node.span.text.split():
        attributes["lemma"] = node.lemma
    if head.has_morph():
        attributes["morph"] = str(head.morph)
    return attributes
