"""Turn contiguous MWEs into single tokens."""

from collections import defaultdict
from dataclasses import dataclass

from spacy.tokens import Doc

from .forest import LexicalNode, all_mwes
from .storage import regather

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
        nodes = all_mwes(doc, self.spans_key)
        units = [frozenset(token.i for token in node.tokens) for node in nodes]
        at_word = defaultdict(list)
        for unit in units:
            for word in unit:
                at_word[word].append(unit)
        taken: set[int] = set()
        with doc.retokenize() as retokenizer:
            for node, unit in sorted(zip(nodes, units, strict=True), key=lambda p: -len(p[1])):
                # Merging would pull its other words into an MWE that has only some of them.
                is_shared = any(not (unit <= o or o <= unit) for w in unit for o in at_word[w])
                is_wanted = len(unit) > 1 and not node.gappy and (node.fixed or not self.fixed_only)
                if is_wanted and not is_shared and taken.isdisjoint(unit):
                    taken |= unit
                    retokenizer.merge(node.span, _attributes(node))
        if taken:
            regather(doc, self.spans_key)
        return doc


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
