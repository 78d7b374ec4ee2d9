"""Constant and Le Roux (2015): a lexical segmentation as a dependency tree.

`mwe:CATEGORY` arcs join a unit's words, and `lex` arcs the units. The paper hangs
unchained units from an artificial root; here the first unit stands in for it.
"""

from dataclasses import replace

from ..analysis import ROOT, Analysis
from .links import connected, flat

INSIDE, BETWEEN = "mwe", "lex"


def encode(sentence: Analysis, chain_inside: bool, chain_between: bool) -> Analysis:
    if sentence.mwes is None:
        return replace(sentence, heads=[], deps=[])
    heads: list[int | None] = [None] * len(sentence)
    deps = [BETWEEN] * len(sentence)
    for mwe in flat(sentence.mwes):
        for before, word in zip(mwe.positions, mwe.positions[1:], strict=False):
            heads[word] = before if chain_inside else mwe.positions[0]
            deps[word] = f"{INSIDE}:{mwe.label}"
    previous = ROOT
    for word, head in enumerate(heads):
        if head is None:
            heads[word] = previous
            previous = word if chain_between else 0
    return replace(sentence, heads=heads, deps=["root", *deps[1:]], mwes=None)


def decode(sentence: Analysis) -> Analysis:
    links = [
        (word, head, dep.partition(":")[2])
        for word, (head, dep) in enumerate(zip(sentence.heads, sentence.deps, strict=True))
        if dep.partition(":")[0].lower() == INSIDE and head is not None and head != ROOT
    ]
    return replace(sentence, heads=[], deps=[], mwes=connected(links))
