"""PARSEME 1.0's four columns, with the trees in a `.conllu` companion if there is one."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from .cupt import NONE, NOT_ANNOTATED
from .lines import CorpusError, open_source
from .table import CUPT, MWE_COLUMN, PARSEMETSV, Table, read_tables

NO_SPACE = "SpaceAfter=No"


def companion_of(path: Path) -> Path | None:
    stem = Path(path.stem if path.suffix.lower() == ".gz" else path.name).stem
    names = (stem + ending for ending in (".conllu", ".CONLLU", ".conllu.gz"))
    return next((p for name in names if (p := path.with_name(name)).is_file() and p != path), None)


def as_cupt(tables: Iterator[Table], path: Path, encoding: str | None) -> Iterator[Table]:
    companion = companion_of(path)
    if companion is None:
        yield from map(_to_cupt, tables)
        return
    with open_source(companion, encoding) as source:
        for own, other in zip_longest(map(_to_cupt, tables), read_tables(source)):
            if own is None:
                raise other.error(
                    0, f"this sentence is not in {path.name}, whose companion this is"
                )
            if other is None or own.column("FORM") != other.column("FORM"):
                raise own.error(
                    0, f"the companion {companion.name} does not have this sentence here"
                )
            joined = other.with_columns(CUPT)
            joined.comments = list(dict.fromkeys(own.comments + other.comments))
            joined.set_column(MWE_COLUMN, own.column(MWE_COLUMN))
            joined.set_column("MISC", list(map(_misc, other.column("MISC"), own.column("MISC"))))
            if len(joined.rows) == len(own.rows):
                joined.path, joined.lines = own.path, own.lines
            yield joined


def _misc(companions: str, own: str) -> str:
    items = [item for item in (*companions.split("|"), own) if item != "_"]
    return "|".join(dict.fromkeys(items)) or "_"


def _to_cupt(table: Table) -> Table:
    cupt = table.with_columns(CUPT)
    for row, (_, _, nsp, codes), line in zip(cupt.rows, table.rows, table.lines, strict=True):
        if nsp not in ("nsp", "_"):
            raise CorpusError(table.path, line, f"the third column is {nsp!r}, not nsp or _")
        row[-2] = NO_SPACE if nsp == "nsp" else "_"
        row[-1] = NONE if codes == "_" else codes
    return cupt


def from_cupt(table: Table) -> Table:
    rows = [
        [
            row[0],
            row[1],
            "nsp" if NO_SPACE in row[-2].split("|") else "_",
            "_" if row[-1] in (NONE, NOT_ANNOTATED) else row[-1],
        ]
        for row in table.with_columns(CUPT).rows
        if "." not in row[0]
    ]
    return Table(PARSEMETSV, table.comments, rows)
