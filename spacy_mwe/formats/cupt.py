"""The PARSEME:MWE column of `.cupt`, with Sequoia's variant of its categories."""

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from itertools import groupby

from ..analysis import MWE, UNCATEGORISED, Analysis
from .table import MWE_COLUMN, Table, printable

NONE, NOT_ANNOTATED = "*", "_"
_CODE = re.compile(r"([0-9]{1,7})(?::(.+))?")


def read_mwes(table: Table, named_entities: bool = False) -> list[MWE] | None:
    cells = table.column(MWE_COLUMN)
    if all(cell == NOT_ANNOTATED for cell in cells):
        return None
    members: dict[int, set[int]] = {}
    categories: dict[int, str] = {}
    for word, cell in enumerate(cells):
        for code in () if cell in (NONE, NOT_ANNOTATED) else cell.split(";"):
            parts = _CODE.fullmatch(code.strip())
            if not parts:
                raise table.error(
                    word, f"{cell!r} is not an MWE code such as *, 1:VID, 1 or 1;2:IRV"
                )
            number = int(parts[1])
            members.setdefault(number, set()).add(word)
            if parts[2] and categories.setdefault(number, parts[2]) != parts[2]:
                cause = f"MWE {number} is both {categories[number]} and {parts[2]}"
                raise table.error(word, cause)
    mwes = []
    for number, words in members.items():
        if number not in categories:
            cause = f"MWE {number} has no category: write {number}:CATEGORY on its first word"
            raise table.error(min(words), cause)
        if named_entities or "|NE" not in categories[number]:
            mwes.append(MWE(tuple(sorted(words)), _label(categories[number])))
    return mwes


def _label(category: str) -> str:
    """Of Sequoia's `POS|category|criteria`, the category; if that is just MWE, the POS."""
    if category.count("|") != 2:
        return category
    pos, kind, _ = category.split("|")
    return pos if kind == UNCATEGORISED and pos != "_" else kind.removeprefix("MWE-")


def _sequoia_category(label: str) -> str:
    if label.startswith("NE-"):
        return f"PROPN|{label}|_"
    return "_|MWE|_" if label == UNCATEGORISED else f"_|MWE-{label}|_"


def mwe_cells(text: Analysis, category: Callable[[str], str] = str) -> list[str]:
    """The codes of the words of one or more sentences."""
    cells = [NOT_ANNOTATED if text.mwes is None else NONE] * len(text)
    mwes = sorted(text.mwes or (), key=MWE.order)
    for _, sentence in groupby(mwes, lambda mwe: bisect_right(text.starts, mwe.positions[0])):
        for number, mwe in enumerate(sentence, 1):
            code = f"{number}:{category(printable(mwe.label, ';') or UNCATEGORISED)}"
            for word in mwe.positions:
                cells[word] = code if cells[word] == NONE else f"{cells[word]};{code}"
                code = str(number)
    return cells


def write_mwes(table: Table, sentence: Analysis, category: Callable[[str], str] = str) -> list[MWE]:
    # PARSEME's own files have * on ranges and empty nodes.
    for row in () if sentence.mwes is None else table.rows:
        row[table.columns.index(MWE_COLUMN)] = NONE
    table.set_column(MWE_COLUMN, mwe_cells(sentence, category))
    return sentence.mwes or []


write_sequoia_mwes = partial(write_mwes, category=_sequoia_category)
