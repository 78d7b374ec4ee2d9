"""STREUSLE 5's MWEs in the MISC column of `.conllu`."""

import re
from collections.abc import Callable
from itertools import pairwise

from ..analysis import MWE, UNCATEGORISED, WEAK, Analysis
from .table import Table

# Marks a sentence as annotated even if it has no MWEs.
COMMENT = "# mwe ="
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
    return mwes if mwes or any(c.startswith(COMMENT) for c in table.comments) else None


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
    table.comments = [comment for comment in table.comments if not comment.startswith(COMMENT)]
    kept = ([i for i in cell.split("|") if not _KEY.match(i)] for cell in table.column("MISC"))
    table.set_column("MISC", ["|".join(items) or "_" for items in kept])


def write_mwes(table: Table, sentence: Analysis) -> list[MWE]:
    """Write the MWEs that fit, one strong and one weak from each word, and return them."""
    if sentence.mwes is None:
        return []
    written: dict[tuple[int, bool], MWE] = {}
    for mwe in sorted(sentence.mwes, key=MWE.order):
        written.setdefault((mwe.positions[0], mwe.label == WEAK), mwe)
    cells = table.column("MISC")
    for (first, is_weak), mwe in written.items():
        mark = "[weak]" if is_weak else ""
        lemma = _spell(mwe, lambda i: sentence.lemmas[i] or sentence.words[i])
        items = [] if cells[first] == "_" else [cells[first]]
        items += [] if is_weak else [f"MWECat={mwe.label.replace('|', '_')}"]
        items += [f"MWELemma{mark}={lemma}", f"MWELen{mark}={mwe.positions[-1] - first + 1}"]
        if (string := _spell(mwe, sentence.words.__getitem__)) != lemma:
            items.append(f"MWEString{mark}={string}")
        cells[first] = "|".join(items)
    table.set_column("MISC", cells)
    listed = "; ".join(_spell(mwe, sentence.words.__getitem__) for mwe in written.values())
    table.comments.append(f"{COMMENT} {listed}".rstrip())
    return list(written.values())


def _spell(mwe: MWE, spelling: Callable[[int], str]) -> str:
    parts = [spelling(mwe.positions[0])]
    for before, word in pairwise(mwe.positions):
        parts += [f"<{word - before - 1}>"] * (word - before > 1) + [spelling(word)]
    return " ".join(" ".join(parts).replace("|", "_").split())
