"""The rows of a table as a spreadsheet saves it: any separator, and perhaps a title above."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, count, dropwhile, islice, pairwise
from typing import NamedTuple

from .lines import LONGEST_LINE, CorpusError, Source, composed, suffix

_SAMPLE_LINES, _ROWS_ABOVE_HEADER = 200, 20
# For a table of one column, whose commas a spreadsheet may not have quoted.
_NO_SEPARATOR = "\x1f"
_NAME = re.compile(r"[^\W\d]\w*")

Line = tuple[int, str]


class Row(NamedTuple):
    # As a spreadsheet counts: a cell with line breaks is still one row.
    number: int
    line: int
    cells: list[str]


def name_key(name: str) -> str:
    """The same for names that a person would not tell apart."""
    return composed(name).strip().casefold()


def read_rows(source: Source, column: str | None) -> Iterator[Row]:
    """The header, and then each row that is not blank. `column` is a name in the header."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    lines = source.lines(compose=False, western=True)
    top = list(islice(lines, _SAMPLE_LINES))
    separators = "\t,;|" if suffix(source.path) in (".tsv", ".tab") else ",;\t|"
    if top and (declared := re.fullmatch(r'"?sep=([^"\w])"?\W*', top[0][1], re.IGNORECASE)):
        separators, top = declared[1], top[1:]
    separator, first = _layout(source, top, separators, column)
    # Typed by hand, as in `1, "a, b"`.
    is_spaced = first is not None and len(first.cells) > 1 and first.cells[1].startswith(" ")
    rows = _rows(source, chain(top, lines), separator, is_spaced)
    yield from dropwhile(lambda row: first and row.number < first.number, rows)


def _layout(
    source: Source, top: list[Line], separators: str, column: str | None
) -> tuple[str, Row | None]:
    """The separator that gives the widest header, and that header."""
    headers, named = dict[str, Row](), dict[str, Row]()
    for separator in (_NO_SEPARATOR, *separators):
        rows = _sample(source, top, separator)
        if header := _header(rows, separator):
            headers[separator] = header
        # A title may be the column's name too, so the likeliest header is tried first.
        for row in filter(None, [header, *rows[:_ROWS_ABOVE_HEADER]] if column else []):
            if name_key(column or "") in map(name_key, row.cells):
                named.setdefault(separator, row)
    options = (named or headers).items()
    return max(options, key=lambda option: len(option[1].cells), default=(separators[0], None))


def _sample(source: Source, lines: list[Line], separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(CorpusError):
        rows.extend(_rows(source, lines, separator))
    return rows


def _header(rows: list[Row], separator: str) -> Row | None:
    """The first row that names most of the columns, if the rows under it fit."""
    if separator == _NO_SEPARATOR:
        # A title is told from the header of one column by the blank row under it.
        steps = [b.number - a.number for a, b in pairwise(rows[:3])]
        has_title = len(steps) == 2 and steps[0] > steps[1]
        return rows[has_title] if rows else None
    used = {at for row in rows for at, cell in enumerate(row.cells) if cell.strip()}
    for at, row in enumerate(rows[:_ROWS_ABOVE_HEADER]):
        # pandas leaves its index unnamed.
        n_named = 1 + sum(bool(cell.strip()) for cell in row.cells[1:])
        is_padded = len(used) == 1 and len(row.cells) > 1 and not at and len(rows) > 1
        below = rows[at + 1 :]
        is_title = bool(below) and _is_title(row, below[0])
        if is_padded or (n_named > max(len(used) / 2, 1) and not is_title):
            fits = 2 * sum(len(other.cells) > 1 for other in below) >= len(below)
            return row if not at or (fits and not _is_sentence(row)) else None
    return None


def _is_title(row: Row, following: Row) -> bool:
    """Whether it is a phrase with a comma in it, or merged cells that group the names below."""
    is_merged = not all(row.cells[1:]) and all(map(_NAME.fullmatch, following.cells))
    return is_merged or (len(row.cells) < len(following.cells) and _is_sentence(row))


def _is_sentence(row: Row) -> bool:
    return any(cell.startswith(" ") or cell.endswith((".", "!")) for cell in row.cells)


def _rows(
    source: Source, lines: Iterable[Line], separator: str, is_spaced: bool = False
) -> Iterator[Row]:
    taken: list[Line] = []

    def take(line: Line) -> str:
        taken.append(line)
        return line[1] + "\n"

    reader = csv.reader(
        map(take, lines), delimiter=separator, skipinitialspace=is_spaced, strict=True
    )
    numbers = count(1)
    while True:
        taken.clear()
        try:
            if (cells := next(reader, None)) is None:
                return
            rows = [Row(next(numbers), taken[0][0], cells)]
        except csv.Error as error:
            if separator not in ("\t", _NO_SEPARATOR):
                cause = f"a quote in this row does not close where its cell ends ({error})"
                raise CorpusError(source.path, taken[0][0], cause) from None
            # Programs write tabs between cells and no quotes around them, so these are text.
            rows = [Row(next(numbers), line, text.split(separator)) for line, text in taken]
        yield from (row for row in rows if any(map(str.strip, row.cells)))
