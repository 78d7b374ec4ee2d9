"""The gappy IOB tags of Schneider et al. (2014): B, I and O, in lower case inside a gap.

The tag of an MWE's first word carries its category, as in `B-VID`.
"""

from dataclasses import replace

import numpy as np

from ..analysis import MWE, Analysis, disjoint
from ..arrays import Floats
from .links import connected, flat

# The letters that may follow each. A sentence starts and ends as if between two O's.
_FOLLOWERS = {"O": "OB", "B": "Iob", "I": "OBIob", "o": "Iob", "b": "i", "i": "Iobi"}
_LETTERS = "".join(_FOLLOWERS)
_STEPS = np.array([[0 if b in _FOLLOWERS[a] else -np.inf for b in _LETTERS] for a in _LETTERS])


def layers(mwes: list[MWE]) -> tuple[list[MWE], list[MWE]]:
    """The MWEs that the tags can hold: outer ones, and contiguous ones inside their gaps."""
    outer: list[MWE] = []
    inner: list[MWE] = []
    for mwe in flat(mwes):
        if not outer or mwe.positions[0] > outer[-1].positions[-1]:
            outer.append(mwe)
        elif not mwe.gappy:
            inner.append(mwe)
    return outer, disjoint(inner)


def encode(sentence: Analysis) -> Analysis:
    if sentence.mwes is None:
        return replace(sentence, tags=[])
    tags = ["O"] * len(sentence)
    for layer, (begin, inside) in zip(layers(sentence.mwes), (("B", "I"), ("b", "i")), strict=True):
        for mwe in layer:
            for word in range(mwe.positions[0], mwe.positions[-1] + 1):
                tags[word] = inside if word in mwe.positions else "o"
            tags[mwe.positions[0]] = f"{begin}-{mwe.label}"
    return replace(sentence, tags=tags, mwes=None)


def best_tags(scores: Floats, names: list[str]) -> list[str]:
    """The likeliest well-formed tags of a sentence, from its logits for each of `names`."""
    has_letter = np.array([[name[:1] == letter for name in names] for letter in _LETTERS])
    by_letter = np.where(has_letter, scores[:, None], -1e4)
    # A letter's categories share its probability, so each alone would lose to O too often.
    odds = np.logaddexp.reduce(by_letter, axis=2)
    totals, sources = _STEPS[0], []
    for own in odds:
        paths = (totals + own)[:, None] + _STEPS
        totals = paths.max(axis=0)
        sources.append(paths.argmax(axis=0))
    letter, tags = 0, []
    for source, categories in zip(sources[::-1], by_letter.argmax(axis=2)[::-1], strict=True):
        letter = source[letter]
        tags.append(names[categories[letter]])
    return tags[::-1]


def decode(sentence: Analysis) -> Analysis:
    """An I continues the last B, unless an O came between; otherwise it starts an MWE."""
    links = []
    last: dict[str, tuple[int, str]] = {}
    for word, tag in enumerate(sentence.tags):
        letter, _, label = tag.partition("-")
        level = "outer" if letter.isupper() else "gap"
        if level == "outer":
            last.pop("gap", None)
        if letter in ("I", "i") and level in last:
            links.append((last[level][0], word, last[level][1]))
        if letter in ("B", "b", "I", "i"):
            last[level] = word, label
        else:
            last.pop(level, None)
    return replace(sentence, tags=[], mwes=connected(links)).with_fixed()
