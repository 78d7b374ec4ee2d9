"""STREUSLE 5's MWEs in the MISC column of `.conllu`."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import groupby, pairwise

from ..analysis import MWE, UNCATEGORISED, WEAK, Analysis, interleaved
from ..tokens.describing import lemma_of
from .table import Table, printable

# This comment marks a sentence as annotated even if it has no MWEs.
_MARKUP = "# mwe ="
_KEY = re.compile(r"MWE(Cat|Lemma|Len|String)(\[weak\])?=")
_GAP = re.compile(r" <([0-9]{1,4})> ")


def read_mwes(table: Table) -> list[MWE] | None:
    mwes = []
    forms = table.column("FORM")
    for word, cell in enumerate(table.column("MISC")):
        if "MWE" not in cell:
            continue
        misc = dict(item.partition("=")[::2] for item in cell.split("|"))
        for mark, label in (("", misc.get("MWECat", UNCATEGORISED)), ("[weak]", WEAK)):
            spelling = misc.get(f"MWEString{mark}") or misc.get(f"MWELemma{mark}")
            length = misc.get(f"MWELen{mark}", "")
            if spelling or length:
                words = _members(spelling or "", length, word, forms)
                if not words:
                    cause = f"MWELen{mark}={length} does not fit {spelling!r} in this sentence"
                    raise table.error(word, cause)
                mwes.append(MWE(words, label))
    return mwes if mwes or any(c.startswith(_MARKUP) for c in table.comments) else None


def _members(spelling: str, length: str, first: int, forms: list[str]) -> tuple[int, ...]:
    """`length` counts the words from the first to the last, gaps included."""
    if not re.fullmatch("[0-9]{1,6}", length) or first + int(length) > len(forms):
        return ()
    end = first + int(length)
    parts = _GAP.split(spelling)
    words, at = [], first
    for run, gap in zip(parts[::2], parts[1::2], strict=False):
        pieces = len(run.split())
        while pieces > 0 and at < end:
            words.append(at)
            pieces -= len(forms[at].split())
            at += 1
        at += int(gap)
    return (*words, *range(at, end)) if at < end else ()


def clear_mwes(table: Table) -> None:
    table.comments = [comment for comment in table.comments if not comment.startswith(_MARKUP)]
    kept = ([i for i in cell.split("|") if not _KEY.match(i)] for cell in table.column("MISC"))
    table.set_column("MISC", ["|".join(items) or "_" for items in kept])


def write_mwes(table: Table, sentence: Analysis) -> list[MWE]:
    """Write the MWEs that STREUSLE's scheme can hold, and return them."""
    if sentence.mwes is None:
        return []
    written = _selection(sentence.mwes)
    attributes: dict[int, dict[str, str]] = defaultdict(dict)
    for mwe in written:
        first, last = mwe.positions[0], mwe.positions[-1]
        lemma = _spell(mwe, lambda run: lemma_of(run, sentence))
        string = _spell(mwe, lambda run: " ".join(sentence.words[i] for i in run.positions))
        own = {"MWELemma": lemma, "MWELen": str(last - first + 1)}
        if string.lower() != lemma.lower():
            own["MWEString"] = string
        if mwe.label == WEAK:
            attributes[first] |= {f"{key}[weak]": value for key, value in own.items()}
        else:
            attributes[first] |= own | {"MWECat": printable(mwe.label, "|") or UNCATEGORISED}
    cells = table.column("MISC")
    for word, own in attributes.items():
        kept = [] if cells[word] == "_" else [cells[word]]
        cells[word] = "|".join(kept + [f"{key}={own[key]}" for key in sorted(own)])
    table.set_column("MISC", cells)
    table.comments.append(f"{_MARKUP} {_markup(table.column('FORM'), written)}")
    return written


def _selection(mwes: list[MWE]) -> list[MWE]:
    """Strong MWEs come first, and of those that clash the largest."""
    kept = []
    over: dict[int, list[MWE]] = defaultdict(list)
    for mwe in sorted(mwes, key=lambda m: (m.label == WEAK, -len(m.positions), m.order())):
        extent = range(mwe.positions[0], mwe.positions[-1] + 1)
        near = {id(other): other for i in extent for other in over[i]}
        if len(mwe.positions) > 1 and all(_fits(mwe, other) for other in near.values()):
            kept.append(mwe)
            for i in extent:
                over[i].append(mwe)
    return kept


def _fits(mwe: MWE, other: MWE) -> bool:
    """A gap holds whole MWEs, the strong ones without gaps. A weak MWE can hold strong ones."""
    words = set(mwe.positions)
    if words.isdisjoint(other.positions):
        has_inner_gap = mwe.gappy and other.gappy and mwe.label != WEAK
        return not has_inner_gap and not interleaved(mwe, other)
    return mwe.label == WEAK != other.label and words > set(other.positions)


def _markup(forms: list[str], mwes: list[MWE]) -> str:
    """The sentence with _ for strong links and ~ for weak: "had_ a good _time~with them"."""
    joints = [" "] * len(forms)
    # A strong link hides the weak one between the same words.
    for mwe in sorted(mwes, key=lambda mwe: mwe.label != WEAK):
        mark = "~" if mwe.label == WEAK else "_"
        for left, right in pairwise(mwe.positions):
            if right == left + 1:
                joints[left] = mark
            else:
                joints[left], joints[right - 1] = f"{mark} ", f" {mark}"
    return "".join(map(str.__add__, forms, joints)).rstrip(" ")


def _spell(mwe: MWE, spelling: Callable[[MWE], str]) -> str:
    """Each run of members, with the length of each gap: "go out of <1> way"."""
    groups = groupby(enumerate(mwe.positions), key=lambda pair: pair[1] - pair[0])
    runs = [mwe.moved(word for _, word in group) for _, group in groups]
    # A word must not pass for a gap.
    parts = [re.sub(r"<([0-9]+)>", r"_\1_", spelling(run)) for run in runs]
    for at, (before, run) in enumerate(pairwise(runs)):
        parts[at] += f" <{run.positions[0] - before.positions[-1] - 1}>"
    return printable(" ".join(parts), "|")
