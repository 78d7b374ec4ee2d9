"""Sentences as rows of cells: what all the column formats are made of."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from pathlib import Path

from .lines import CorpusError, Source

CONLLU = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
MWE_COLUMN = "PARSEME:MWE"
CUPT = (*CONLLU, MWE_COLUMN)
SEQUOIA = (*CUPT, "FRSEMCOR:NOUN")
CONLLULEX = (*CONLLU, "SMWE", "LEXCAT", "LEXLEMMA", "SS", "SS2", "WMWE", "WCAT", "WLEMMA", "LEXTAG")
PARSEMETSV = ("ID", "FORM", "NSP", "VMWE")
DIMSUM = ("ID", "FORM", "LEMMA", "UPOS", "IOB", "PARENT", "STRENGTH", "SUPERSENSE", "SENTID")
_BY_WIDTH = {len(c): c for c in (CONLLU, CUPT, SEQUOIA, CONLLULEX, PARSEMETSV, DIMSUM)}

HEADER = "# global.columns = "
_HEADER = re.compile(r'"?#\s*global\.columns\s*=([^"]*)(?:"\s*)?$')
_COLUMN_NAMES = {name: name for name in (*SEQUOIA, *CONLLULEX)} | {
    "UPOSTAG": "UPOS",
    "XPOSTAG": "XPOS",
}
_MWE_CODES = re.compile(r"[*_]|[0-9]+(:[^;]+)?(;[0-9]+(:[^;]+)?)*")
_ID = re.compile(r"([0-9]{1,7})(?:([-.])([0-9]{1,7}))?")
_BREAKS = re.compile(r"[\s\0]{2,}|[\0\t-\r\x1c-\x1f\x85\u2028\u2029]")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


@dataclass
class Table:
    """One sentence. `rows` has its words, multiword tokens and empty nodes as in the file."""

    columns: tuple[str, ...]
    comments: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    path: Path = Path()
    lines: list[int] = field(default_factory=list)
    # Comments after the last sentence of a file.
    trailer: list[str] = field(default_factory=list)

    @cached_property
    def word_rows(self) -> list[list[str]]:
        at = self.columns.index("ID")
        return [row for row in self.rows if row[at].isdigit()]

    def column(self, name: str) -> list[str]:
        """A cell for each word; underscores if there is no such column."""
        if name not in self.columns:
            return ["_"] * len(self.word_rows)
        return list(map(itemgetter(self.columns.index(name)), self.word_rows))

    def set_column(self, name: str, cells: Sequence[str]) -> None:
        if name in self.columns:
            at = self.columns.index(name)
            for row, cell in zip(self.word_rows, cells, strict=True):
                row[at] = cell

    def comment(self, key: str) -> str | None:
        """The value in `# key = value`."""
        at = self._comment_at(key)
        return None if at is None else self.comments[at].partition("=")[2].strip()

    def set_comment(self, key: str, value: str) -> None:
        if (at := self._comment_at(key)) is None:
            self.comments.append(f"# {key} = {value}")
        elif self.comment(key) != value:
            self.comments[at] = f"# {key} = {value}"

    def _comment_at(self, key: str) -> int | None:
        for at, comment in enumerate(self.comments):
            if key in comment and comment[1:].partition("=")[0].strip() == key:
                return at
        return None

    @property
    def starts_document(self) -> bool:
        return any(comment.lstrip("# ").startswith("newdoc") for comment in self.comments)

    def with_columns(self, columns: tuple[str, ...]) -> "Table":
        places = [self.columns.index(name) if name in self.columns else None for name in columns]
        if columns == self.columns:
            rows = list(map(list, self.rows))
        else:
            rows = [["_" if at is None else row[at] for at in places] for row in self.rows]
        return Table(columns, list(self.comments), rows, self.path, self.lines, self.trailer)

    def error(self, word: int, cause: str) -> CorpusError:
        ids = (row[self.columns.index("ID")] for row in self.rows)
        lines = [line for line, id_ in zip(self.lines, ids, strict=False) if id_.isdigit()]
        return CorpusError(self.path, lines[word] if lines else None, cause)

    def text(self) -> str:
        lines = [*self.comments, *map("\t".join, self.rows), "", *self.trailer]
        return "\n".join(lines) + "\n"

    def dumps(self) -> str:
        return " ".join(self.columns) + "\n" + self.text()

    @classmethod
    def loads(cls, text: str) -> "Table":
        header, *lines = text.split("\n")
        table = cls(tuple(header.split()))
        for line in filter(None, lines):
            if not line.startswith("#") or (table.columns[0] != "ID" and "\t" in line):
                table.rows.append(line.split("\t"))
            else:
                (table.trailer if table.rows else table.comments).append(line)
        is_ragged = any(len(row) != len(table.columns) for row in table.rows)
        if is_ragged or "ID" not in table.columns or "\0" in text:
            raise ValueError("The lines that this Doc keeps of its source file are damaged")
        return table


def printable(value: str, separator: str = "\t") -> str:
    """A value as a cell can hold it: on one line, with single spaces, and only between words."""
    if " " in value or not value.isprintable():
        value = _BREAKS.sub(" ", value).strip()
    return value.replace(separator, "_")


def looks_like_columns(preview: list[str]) -> bool:
    if any(_HEADER.match(line) for line in preview[:5]):
        return True
    rows = [line.rstrip().split("\t") for line in _row_lines(preview)]
    return bool(rows) and bool(_ID.fullmatch(rows[0][0].strip('" '))) and len(rows[0]) >= 4


def _row_lines(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip(" \t") and not line.lstrip('" ').startswith("#")]


def _guess_columns(preview: list[str]) -> tuple[str, ...] | None:
    # The commonest width, so that a faulty first row is blamed and not all the others.
    widths = Counter(len(line.rstrip(" \t").split("\t")) for line in _row_lines(preview)[:100])
    known = [_BY_WIDTH[width] for width, _ in widths.most_common() if width in _BY_WIDTH]
    if known and known[0] == DIMSUM:
        tags = [
            cells[4] for line in _row_lines(preview)[:100] if len(cells := line.split("\t")) > 4
        ]
        return (
            DIMSUM if tags[0].strip('" ').upper()[:1] in ("B", "O") and len(tags[0]) < 4 else None
        )
    return known[0] if known else None


class _Reader:
    """Word IDs decide where sentences start, so that blank lines can be too many or too few."""

    def __init__(self, source: Source) -> None:
        self.path, self.preview = source.path, source.preview
        self.columns = _guess_columns(self.preview)
        self.from_spreadsheet = any(
            line.startswith('"') or '\t""""' in line or (line.startswith("\t") and not line.strip())
            for line in self.preview
        )
        self.table: Table | None = None
        self.comments: list[str] = []
        self.n_words = 0

    def unquote(self, cell: str) -> str:
        quoted = _QUOTED.fullmatch(cell) if cell.startswith('"') else None
        if quoted and (cell == '""""' or (self.from_spreadsheet and cell != '""')):
            return quoted[1].replace('""', '"').strip(" ")
        return cell

    def comment(self, line: str, number: int) -> None:
        if header := _HEADER.match(line):
            columns = tuple(_COLUMN_NAMES.get(name.upper(), name) for name in header[1].split())
            if missing := [name for name in ("ID", "FORM") if name not in columns]:
                raise CorpusError(self.path, number, f"global.columns does not list {missing[0]}")
            if len(set(columns)) < len(columns):
                raise CorpusError(self.path, number, "global.columns lists a column twice")
            self.columns = self.with_mwe_column(columns, number)
        else:
            self.comments.append(self.unquote(line))

    def with_mwe_column(self, columns: tuple[str, ...], number: int) -> tuple[str, ...]:
        """A column of PARSEME's codes under another name, such as PARSEME-FR:MWE, takes ours."""
        others = [name for name in columns if "MWE" in name.upper() and name not in _COLUMN_NAMES]
        for name in others:
            at = columns.index(name)
            # The last line of a long file's preview is cut short.
            rows = (line.split("\t") for line in _row_lines(self.preview[:-1] or self.preview))
            cells = (row[at].strip('" ') for row in rows if len(row) > at)
            has_layer = MWE_COLUMN in columns or "SMWE" in columns
            if not has_layer and all(_MWE_CODES.fullmatch(cell or "_") for cell in cells):
                columns = (*columns[:at], MWE_COLUMN, *columns[at + 1 :])
            else:
                cause = f"{name} is not read: MWEs come from one column, of codes such as 1:VID"
                warnings.warn(str(CorpusError(self.path, number, cause)), stacklevel=1)
        return columns

    def cells(self, line: str, number: int) -> list[str]:
        # Long comments can keep every row out of the preview.
        self.columns = self.columns or _guess_columns([line])
        cells = line.split("\t")
        if " " in line:
            cells = [cell.strip(" ") for cell in cells]
        if '"' in line:
            cells = [self.unquote(cell) for cell in cells]
        while cells and cells[-1] in ("", '""'):
            cells.pop()
        if self.columns and len(cells) == len(self.columns):
            return cells if all(cells) or self.columns == DIMSUM else [c or "_" for c in cells]
        if len(cells) <= 1:
            cause = "the line has no tabs. Columns must be separated by tabs, not spaces or commas"
        elif self.columns:
            cause = f"expected {len(self.columns)} columns separated by tabs, found {len(cells)}"
        else:
            cause = (
                f"no known format has these {len(cells)} columns. Mend the line, or name the "
                f"columns in a first line, as in '{HEADER}{' '.join(CUPT)}'"
            )
        raise CorpusError(self.path, number, cause)

    def row(self, line: str, number: int) -> Table | None:
        """Take a row, and return the sentence before it if it starts a new one."""
        cells = self.cells(line, number)
        columns = self.columns or ()
        id_ = cells[columns.index("ID")]
        parts = _ID.fullmatch(id_)
        if not parts:
            cause = f"{id_!r} is not a word ID such as 3, 3-4 or 3.1"
            if re.search(r"\d.*[/a-zA-Z-]|[a-zA-Z].*\d", id_[:30]):
                cause += ". A spreadsheet may have turned a range into a date: import IDs as text"
            raise CorpusError(self.path, number, cause)
        form = columns.index("FORM")
        if (
            cells[form].isspace()
            or (cells[form] == "_" and not line.split("\t")[form].strip())
            or not cells[form]
        ):
            raise CorpusError(self.path, number, "the word is empty")
        # An empty node, such as 3.1, follows its word; a range precedes its first word.
        follows = int(parts[1]) - (parts[2] != ".")
        finished = None
        if self.table is None or (follows == 0 and self.n_words):
            finished, self.table, self.n_words = self.table, Table(columns, path=self.path), 0
        if follows != self.n_words or columns != self.table.columns:
            cause = f"expected word {self.n_words + 1}, found {id_}: a line is missing or misplaced"
            raise CorpusError(self.path, number, cause)
        self.n_words += not parts[2]
        if self.comments:
            self.table.comments += self.comments
            self.comments = []
        self.table.rows.append(cells)
        self.table.lines.append(number)
        return finished


def _unpadded(line: str) -> str:
    end = len(line)
    while line.endswith('\t""', 0, end):
        end -= 3
    return line[:end]


def read_tables(source: Source) -> Iterator[Table]:
    reader = _Reader(source)
    for number, line in source.lines():
        trimmed = (_unpadded(line) if line.endswith('\t""') else line).strip(" \t")
        is_row = reader.columns and reader.columns[0] != "ID" and "\t" in trimmed
        if trimmed.startswith(("#", '"#')) and not is_row:
            reader.comment(trimmed, number)
        elif trimmed.strip('"\t') and (table := reader.row(line, number)):
            yield table
    if reader.table:
        if not reader.n_words:
            raise CorpusError(source.path, reader.table.lines[-1], "the sentence has no words")
        reader.table.trailer = reader.comments
        yield reader.table
