"""What the encodings share: flat segmentations, and MWEs as sets of linked words."""

from collections.abc import Iterable

from ..analysis import MWE, UNCATEGORISED, disjoint


def flat(mwes: Iterable[MWE]) -> list[MWE]:
    """The MWEs of several words that fit one layer. The largest win."""
    several = (mwe for mwe in mwes if len(mwe.positions) > 1)
    return disjoint(sorted(several, key=lambda mwe: (-len(mwe.positions), mwe.positions)))


def connected(links: Iterable[tuple[int, int, str]]) -> list[MWE]:
    """An MWE for each set of linked words, with the first label among its links."""
    group_of: dict[int, set[int]] = {}
    label_of: dict[int, str] = {}
    for a, b, label in links:
        # The smaller joins the larger, or a long chain would take quadratic time.
        smaller, larger = sorted((group_of.setdefault(word, {word}) for word in (a, b)), key=len)
        if smaller is not larger:
            larger |= smaller
            group_of |= dict.fromkeys(smaller, larger)
        if label:
            label_of.setdefault(a, label)
    distinct = {id(group): group for group in group_of.values()}
    groups = sorted(tuple(sorted(group)) for group in distinct.values())
    return [
        MWE(words, next((label_of[i] for i in words if i in label_of), UNCATEGORISED))
        for words in groups
    ]
