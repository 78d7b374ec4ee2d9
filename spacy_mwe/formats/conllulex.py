"""The strong and weak MWE columns of STREUSLE's `.conllulex`."""

import re

from ..analysis import MWE, UNCATEGORISED, WEAK
from .table import Table

COLUMNS = ("SMWE", "WMWE")


def read_mwes(table: Table) -> list[MWE]:
    categories = table.column("LEXCAT")
    mwes = []
    for column in COLUMNS:
        members: dict[str, list[int]] = {}
        for word, cell in enumerate(table.column(column)):
            if cell == "_":
                continue
            code = re.fullmatch(r"([0-9]+):([0-9]+)", cell)
            if not code:
                raise table.error(word, f"{column} is {cell!r}, not _ or a code such as 1:2")
            words = members.setdefault(code[1], [])
            words.append(word)
            if code[2] != str(len(words)):
                raise table.error(
                    word, f"{column} is {cell}, but this is the MWE's word {len(words)}"
                )
        for words in members.values():
            label = WEAK if column == "WMWE" else categories[words[0]].strip("_")
            mwes.append(MWE(tuple(words), label or UNCATEGORISED))
    return mwes
