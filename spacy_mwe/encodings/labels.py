"""The Baseline of Constant and Nivre (2016): MWE status folded into the arc labels.

`obj+VID` joins a word to its head. `case+VID+` joins it to its head's head instead, as
"for" in "look for keys" needs. MWEs whose words are not joined in those ways are left out.
"""

from dataclasses import replace

from ..analysis import ROOT, Analysis
from .links import connected, flat


def _head(sentence: Analysis, word: int) -> int:
    head = None if word == ROOT else sentence.heads[word]
    return ROOT if head is None else head


def encode(sentence: Analysis) -> Analysis:
    if sentence.mwes is None:
        return replace(sentence, heads=[])
    deps = list(sentence.deps)
    for mwe in flat(sentence.mwes):
        marks = {}
        for word in mwe.positions:
            if _head(sentence, word) in mwe.positions:
                marks[word] = f"+{mwe.label}"
            elif _head(sentence, _head(sentence, word)) in mwe.positions:
                marks[word] = f"+{mwe.label}+"
        if len(marks) == len(mwe.positions) - 1:
            for word, mark in marks.items():
                deps[word] += mark
    return replace(sentence, deps=deps, mwes=None)


def decode(sentence: Analysis) -> Analysis:
    deps, links = [], []
    for word, label in enumerate(sentence.deps):
        dep, plus, category = label.partition("+")
        deps.append(dep)
        target = _head(sentence, word)
        if category.endswith("+"):
            target = _head(sentence, target)
        if plus and target != ROOT:
            links.append((word, target, category.removesuffix("+")))
    return replace(sentence, deps=deps, mwes=connected(links)).with_fixed()
