"""DiMSUM's nine columns, where each word of an MWE points to the one before."""

from dataclasses import replace
from itertools import pairwise

from ..analysis import MWE, UNCATEGORISED, WEAK, Analysis
from ..encodings import iob
from .table import DIMSUM, Table

COLUMNS = ("IOB", "PARENT", "STRENGTH")


def read_mwes(table: Table) -> list[MWE] | None:
    tags, parents, strengths = map(table.column, COLUMNS)
    if not any(tags):
        return None
    links = []
    earlier: set[str] = set()
    for word, (tag, parent, strength) in enumerate(zip(tags, parents, strengths, strict=True)):
        if tag[:1] not in tuple("OoBbIi"):
            raise table.error(word, f"the MWE tag is {tag!r}, not one of O, B, I, o, b and i")
        linked = parent not in ("0", "", "_")
        if linked != (tag[0] in "Ii") or (linked and parent not in earlier):
            cause = (
                f"the tag {tag} has the parent {parent!r}: an I, and only an I, has an earlier word"
            )
            raise table.error(word, cause)
        if linked:
            links.append((int(parent) - 1, word, strength))
        earlier.add(str(word + 1))
    strong = _linked([(a, b) for a, b, strength in links if strength != "~"])
    weak = set(_linked([(a, b) for a, b, _ in links])) - set(strong)
    return [MWE(words, UNCATEGORISED) for words in strong] + [MWE(w, WEAK) for w in sorted(weak)]


def _linked(links: list[tuple[int, int]]) -> list[tuple[int, ...]]:
    """Each word joins the group of its parent, which came before it."""
    group_of: dict[int, list[int]] = {}
    for parent, word in links:
        group_of[word] = group_of.setdefault(parent, [parent])
        group_of[word].append(word)
    return sorted(tuple(group) for word, group in group_of.items() if group[0] == word)


def write_mwes(table: Table, sentence: Analysis) -> list[MWE]:
    """Write the strong MWEs that the tags can hold, and return them."""
    strong = [mwe for mwe in sentence.mwes or () if mwe.label != WEAK]
    outer, inner = iob.layers(strong)
    parents = ["0"] * len(sentence)
    for mwe in outer + inner:
        for before, word in pairwise(mwe.positions):
            parents[word] = str(before + 1)
    tags = iob.encode(replace(sentence, mwes=strong)).tags
    table.set_column("IOB", [tag[0] for tag in tags])
    table.set_column("PARENT", parents)
    table.set_column("STRENGTH", [""] * len(sentence))
    return [mwe._replace(label=UNCATEGORISED) for mwe in outer + inner]


def tidy(table: Table, number: int) -> Table:
    """DiMSUM has words alone, a sentence ID on each, and empty cells for underscores."""
    table.comments, table.trailer, table.rows = [], [], table.word_rows
    for row in table.rows:
        row[DIMSUM.index("SUPERSENSE")] = row[DIMSUM.index("SUPERSENSE")].strip("_")
        row[-1] = row[-1].strip("_") or str(number)
    return table
