"""Carry an analysis over to another tokenisation of the same text."""

from collections.abc import Sequence
from dataclasses import replace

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


def contracted(source: Analysis) -> Analysis:
    """The sentences as they are written: "du" in place of "de le"."""
    if not source.contractions:
        return source
    words, groups = fusing_groups(source.words, source.contractions)
    return regroup(source, words, groups)


def without_whitespace(source: Analysis) -> Analysis:
    kept = [i for i, word in enumerate(source.words) if not word.isspace()]
    if len(kept) == len(source):
        return source
    target = regroup(source, [source.words[i] for i in kept], [[i] for i in kept])
    new = {old: index for index, old in enumerate(kept)}
    spaces = [source.spaces[i] or (i + 1 < len(source) and i + 1 not in new) for i in kept]
    contractions = [(new[a], new[b - 1] + 1, form) for a, b, form in source.contractions]
    return replace(target, spaces=spaces, contractions=contractions)
