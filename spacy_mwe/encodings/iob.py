"""The gappy IOB tags of Schneider et al. (2014): B, I and O, in lower case inside a gap.

The tag of an MWE's first word carries its category, as in `B-VID`.
"""

from dataclasses import replace

from ..analysis import MWE, Analysis, disjoint
from .links import connected, flat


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
