"""Carry an analysis over to another tokenisation of the same text."""

from collections.abc import Callable, Sequence
from itertools import accumulate, compress
from typing import Any

from .analysis import MWE, ROOT, STRING_LAYERS, Analysis, depths

CONTINUATION = "goeswith"


def regroup(source: Analysis, words: list[str], groups: Sequence[Sequence[int]]) -> Analysis:
    """Annotate `words`, where `groups[i]` lists the source words that word i overlaps.

    A word that joins several takes the annotation of the one highest in the tree. When a
    source word is split, its first piece takes its arc and governs the others. A word
    across a sentence boundary makes one sentence of the two.
    """
    depth = depths(source.heads)
    pieces: list[list[int]] = [[] for _ in source.words]
    for new, group in enumerate(groups):
        for old in group:
            pieces[old].append(new)
    leads = [min(group, key=depth.__getitem__, default=None) for group in groups]
    target = Analysis(words, [source.spaces[group[-1]] if group else True for group in groups])
    for name in STRING_LAYERS:
        values = getattr(source, name)
        setattr(target, name, ["" if lead is None else values[lead] for lead in leads])
    for new, lead in enumerate(leads):
        if lead is None or (head := source.heads[lead]) is None:
            continue
        if pieces[lead][0] != new:
            target.heads[new], target.deps[new] = pieces[lead][0], CONTINUATION
            continue
        while head is not None and head != ROOT and not pieces[head]:
            head = source.heads[head]
        target.heads[new] = head if head is None or head == ROOT else pieces[head][0]

    firsts, starts, last_old = set(source.starts), [], -1
    for new, group in enumerate(groups):
        if group and firsts.intersection(range(last_old + 1, group[0] + 1)):
            starts.append(new)
        last_old = group[-1] if group else last_old
    target.starts = [0, *starts[1:]] if source.starts else []
    if source.mwes is not None:
        moved = (m.moved(new for old in m.positions for new in pieces[old]) for m in source.mwes)
        target.mwes = [mwe for mwe in moved if mwe.positions]
    verdicts = (v.moved(new for old in v.positions for new in pieces[old]) for v in source.verdicts)
    target.verdicts = [verdict for verdict in verdicts if verdict.positions]
    return target.single_rooted() if target.starts else target


def fusing_groups(
    words: Sequence[str], spans: Sequence[tuple[int, int, str]]
) -> tuple[list[str], list[range]]:
    """The words and groups for `regroup` that turn each (start, end, form) into one word."""
    fused = {start: (end, form) for start, end, form in spans}
    forms, groups, at = [], [], 0
    while at < len(words):
        end, form = fused.get(at, (at + 1, words[at]))
        forms.append(form)
        groups.append(range(at, end))
        at = end
    return forms, groups


def fusing_mwes(words: Sequence[str], fixed: Sequence[MWE]) -> tuple[list[str], list[range]]:
    spans = [(m[0][0], m[0][-1] + 1, "_".join(words[i] for i in m.positions)) for m in fixed]
    return fusing_groups(words, spans)


def spaced(words: Sequence[str], spaces: Sequence[bool]) -> str:
    return "".join([w + " " if space else w for w, space in zip(words, spaces, strict=True)])


def contracted(source: Analysis) -> Analysis:
    """The sentences as they are written: "du" in place of "de le"."""
    if not source.contractions:
        return source
    words, groups = fusing_groups(source.words, source.contractions)
    return regroup(source, words, groups)


def without_whitespace(source: Analysis, is_space: Callable[[str], bool] = str.isspace) -> Analysis:
    """Words that hang from whitespace take its head."""
    if not (whitespace := set(filter(is_space, set(source.words)))):
        return source
    blanks = list(compress(range(len(source)), map(whitespace.__contains__, source.words)))
    is_word, spaces = [True] * len(source), list(source.spaces)
    for i in blanks:
        is_word[i] = False
        spaces[max(i - 1, 0)] = True
    new = [0, *accumulate(is_word)]

    def lifted(head: int | None) -> int | None:
        while head is not None and head != ROOT and not is_word[head]:
            head = source.heads[head]
        return head

    def moved(units: Sequence[Any]) -> list[Any]:
        units = [unit.moved([new[i] for i in unit.positions if is_word[i]]) for unit in units]
        return [unit for unit in units if unit.positions]

    heads = list(compress(source.heads, is_word))
    has_lifted = not set(blanks).isdisjoint(heads)
    if has_lifted:
        heads = list(map(lifted, heads))
    layers: dict[str, Any] = {
        name: list(compress(getattr(source, name), is_word)) for name in ("words", *STRING_LAYERS)
    }
    target = Analysis(
        **layers,
        spaces=list(compress(spaces, is_word)),
        heads=[head if head is None or head == ROOT else new[head] for head in heads],
        mwes=None if source.mwes is None else moved(source.mwes),
        starts=sorted({new[i] for i in source.starts if new[i] < new[-1] or not i}),
        contractions=[
            (new[a], new[b], form) for a, b, form in source.contractions if new[b] - new[a] > 1
        ],
        verdicts=moved(source.verdicts),
    )
    return target.single_rooted() if has_lifted and target.starts else target
