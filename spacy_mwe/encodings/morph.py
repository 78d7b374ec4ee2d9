"""Nasr et al. (2015): a complex function word, such as "bien que", as `morph` arcs.

Its last word takes its place in the tree, and governs the others. `morph:SCONJ` carries
the category. Only fixed MWEs are encoded.
"""

from dataclasses import replace

from ..analysis import FIXED_LABELS, MWE, ROOT, UNCATEGORISED, Analysis, depths
from .links import connected, flat

MORPH = "morph"


def _rehead(sentence: Analysis, mwe: MWE, old: int, new: int, label: str) -> None:
    """Make `new` the head of the MWE in place of `old`."""
    head, dep = sentence.heads[old], sentence.deps[old]
    for word, governor in enumerate(sentence.heads):
        if word in mwe.positions:
            sentence.heads[word], sentence.deps[word] = new, label
        elif governor in mwe.positions:
            sentence.heads[word] = new
    sentence.heads[new], sentence.deps[new] = head, dep


def encode(sentence: Analysis) -> Analysis:
    if sentence.mwes is None or not sentence.has_tree:
        return replace(sentence, heads=[], mwes=None)
    result = replace(sentence, heads=list(sentence.heads), deps=list(sentence.deps), mwes=None)
    for mwe in flat(m for m in sentence.mwes if sentence.flat_label(m, FIXED_LABELS)):
        _rehead(result, mwe, mwe.positions[0], mwe.positions[-1], f"{MORPH}:{mwe.label}")
    return result


def decode(sentence: Analysis) -> Analysis:
    links = [
        (word, head, dep.partition(":")[2] or UNCATEGORISED)
        for word, (head, dep) in enumerate(zip(sentence.heads, sentence.deps, strict=True))
        if dep.partition(":")[0] == MORPH and head is not None and head != ROOT
    ]
    result = replace(sentence, heads=list(sentence.heads), deps=list(sentence.deps))
    result.mwes = connected(links)
    depth = depths(sentence.heads)
    for mwe in result.mwes:
        top = min(mwe.positions, key=depth.__getitem__)
        _rehead(result, mwe, top, mwe.positions[0], FIXED_LABELS[0])
    return result.with_fixed()
