"""Turn contiguous MWEs into single tokens."""

from dataclasses import dataclass

from spacy.tokens import Doc

from ..analysis import MWE, disjoint
from .forest import LexicalNode
from .storage import get_mwes, make_span, set_mwes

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
        mwes = get_mwes(doc, self.spans_key)
        if not mwes:
            return doc
        set_mwes(doc, mwes, self.spans_key)
        nodes = {mwe: make_span(doc, mwe)._.mwe for mwe in mwes}
        longest_first = sorted(mwes, key=lambda mwe: -len(mwe.positions))
        chosen = disjoint(mwe for mwe in longest_first if self._wants(nodes[mwe], mwe, mwes))
        with doc.retokenize() as retokenizer:
            for node in map(nodes.__getitem__, chosen):
                retokenizer.merge(node.span, _attributes(node))
        # MWEs nested in a merged one now have the same token, and the outermost comes first.
        distinct: dict[tuple[int, ...], MWE] = {}
        for mwe in get_mwes(doc, self.spans_key) or ():
            distinct.setdefault(mwe.positions, mwe)
        set_mwes(doc, distinct.values(), self.spans_key)
        return doc

    def _wants(self, node: LexicalNode, mwe: MWE, mwes: list[MWE]) -> bool:
        if node.gappy or len(mwe.positions) == 1 or (self.fixed_only and not node.fixed):
            return False
        # Merging would pull its other words into an MWE that shares only some of them.
        words = set(mwe.positions)
        neighbours = (mwes[i] for word in words for i in node._forest.at_word[word])
        return all(words <= set(m.positions) or words >= set(m.positions) for m in neighbours)


def _attributes(node: LexicalNode) -> dict[str | int, object]:
    head = node.head
    attributes: dict[str | int, object] = {"tag": head.tag, "dep": head.dep, "pos": head.pos}
    if node.label in _POS_OF_CATEGORY and head.pos:
        # "a lot" is a determiner and "as well" an adverb, whatever their words are.
        attributes["pos"] = _POS_OF_CATEGORY[node.label]
    if head.lemma:
        attributes["lemma"] = node.lemma
    if head.has_morph():
        attributes["morph"] = str(head.morph)
    return attributes
