"""Read lexicons and word tables, as typed or as a spreadsheet saves them."""

import csv
import json
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from ..lexicon.entries import MODES, Entry, make_entry
from ..lexicon.store import N_LEMMA_FEATURES
from ..words import normalise
from .lines import CorpusError, open_source, read_lines, suffix

_COLUMNS = {
    **dict.fromkeys(("text", "phrase", "expression", "mwe", "idiom", "entry", "lemma"), "text"),
    **dict.fromkeys(("term", "headword"), "text"),
    **dict.fromkeys(("gloss", "definition", "meaning"), "gloss"),
    **dict.fromkeys(("canonical", "dictionaryform"), "canonical"),
    **dict.fromkeys(("label", "category"), "label"),
    **dict.fromkeys(("mode", "action"), "mode"),
    "maxgap": "max_gap",
    "kind": "kind",
    "source": "source",
}
_SEPARATORS = "\t;,|"
_LINES_ABOVE_HEADER = 20

Line = tuple[int, str]


def read_entries(
    path: Path, tokenizer: Callable[[str], Doc], encoding: str | None = None
) -> list[Entry]:
    with open_source(path, encoding) as source:
        lines = [line for line in source.lines(western=True) if not _is_comment(line[1])]
    is_json = next((text.lstrip()[:1] for _, text in lines if text.strip()), "") == "{"
    if is_json or suffix(path) in (".jsonl", ".ndjson"):
        items = _json_items(path, lines)
    else:
        items = _table_items(path, lines)
    entries = []
    for number, item in items:
        try:
            entries.append(make_entry(item, tokenizer))
        except ValueError as error:
            raise CorpusError(path, number, str(error)) from None
    if not entries:
        warnings.warn(f"{path} has no entries", stacklevel=2)
    return entries


def _is_comment(text: str) -> bool:
    return text.startswith("# ") or text.rstrip() == "#"


def _column(name: str) -> str | None:
    return _COLUMNS.get(re.sub(r"[\s_-]", "", name).lower())


def _json_items(path: Path, lines: list[Line]) -> Iterator[tuple[int, Any]]:
    for number, text in lines:
        if text.strip():
            try:
                item = json.loads(text)
            except (ValueError, RecursionError) as error:
                raise CorpusError(path, number, f"this is not valid JSON ({error})") from None
            if isinstance(item, dict):
                keys = sorted(filter(_column, item), key=lambda key: key.lower() == "text")
                item = {_column(key): item[key] for key in keys}
            yield number, item


def _table_items(path: Path, lines: list[Line]) -> Iterator[tuple[int, dict[str, str]]]:
    if lines and re.fullmatch(r"sep=.", lines[0][1].strip(), re.IGNORECASE):
        lines = lines[1:]
    header = _find_header(lines)
    if header:
        at, separator, columns = header
        lines = lines[at + 1 :]
    else:
        separator, columns = _guess_separator(path, lines), ["text", "label", "mode", "max_gap"]
        _check_headless(path, lines, separator)
    rows = csv.reader(
        (text + "\n" for _, text in lines),
        delimiter=separator,
        skipinitialspace=True,
        strict=False,
    )
    consumed = 0
    try:
        for row in rows:
            number, consumed = lines[consumed][0], rows.line_num
            if len(row) > len(columns) and any(map(str.strip, row[len(columns) :])):
                raise CorpusError(
                    path,
                    number,
                    f"the row has {len(row)} cells, more than the {len(columns)} columns; "
                    f"put quotes around a cell that holds {separator!r}",
                )
            item = {name: cell.strip() for name, cell in zip(columns, row, strict=False) if name}
            if "\n" in item.get("text", "") and (separator == "\t" or separator in item["text"]):
                raise CorpusError(path, number, "a quote opens here and does not close on the line")
            # Files joined with `cat` repeat their header.
            is_header = header and all(_column(cell) == name for name, cell in item.items())
            if any(item.values()) and not is_header:
                yield number, item
    except csv.Error as error:
        raise CorpusError(path, lines[consumed][0], f"this is not valid CSV ({error})") from None


def _check_headless(path: Path, lines: list[Line], separator: str) -> None:
    """Keep a header of unknown names from passing for an entry."""
    rows = [(number, _cells(text, separator)) for number, text in lines[:_LINES_ABOVE_HEADER]]
    rows = [(number, cells) for number, cells in rows if sum(map(bool, cells)) > 1]
    if not rows:
        return
    (number, first), rest = rows[0], [cells for _, cells in rows[1:]]
    names = ", ".join(repr(cell) for cell in first if cell)
    advice = "Call the phrases' column text, term or phrase"
    has_bad_mode = len(first) > 2 and first[2].lower() not in ("", *MODES)
    if set(map(_column, first)) - {None, "text"}:
        raise CorpusError(path, number, f"the header has no column called text: {names}. {advice}")
    if has_bad_mode:
        cause = f"this is not a known header, nor a phrase, label and mode: {names}. {advice}"
        raise CorpusError(path, number, cause)
    if rest and " " not in first[0] and all(" " in r[0] and r[1] != first[1] for r in rest):
        cause = f"{names} is read as an entry, and may be a header. If so: {advice.lower()}"
        warnings.warn(str(CorpusError(path, number, cause)), stacklevel=2)


def _cells(line: str, separator: str) -> list[str]:
    row = next(csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _find_header(lines: list[Line]) -> tuple[int, str, list[str | None]] | None:
    """The header's place, separator and columns. Any lines above it are a title."""
    found = []
    for separator in _SEPARATORS:
        rows = [_cells(text, separator) for _, text in lines[:_LINES_ABOVE_HEADER]]
        for at, cells in enumerate(rows):
            if _is_header(cells, rows[:at], rows[at + 1 :]):
                names = [_column(cell) for cell in cells]
                # With both "lemma" and "text", say, the first is the phrase.
                columns = [None if name in names[:i] else name for i, name in enumerate(names)]
                found.append((at, separator, columns))
                break
    # A header of several columns before a lone one, for which the separator is the tab.
    return min(found, key=lambda header: (len(header[2]) == 1, header[0]), default=None)


def _is_header(cells: list[str], above: list[list[str]], below: list[list[str]]) -> bool:
    names = [_column(cell) for cell in cells]
    if "text" not in names:
        return False
    if len(set(names) - {None}) > 1:
        return True
    # One known name proves little: "idiom" may be a label, and "entry" a phrase in a list.
    at = names.index("text")
    is_label = at > 0 and cells[at].lower() in ("idiom", "mwe", "expression")
    recurs = any(row[at : at + 1] == [cells[at]] for row in above + below)
    n_above = sum(sum(map(bool, row)) >= sum(map(bool, cells)) for row in above)
    return not (is_label and (recurs or " " in cells[0])) and n_above <= (len(cells) == 1)


def _guess_separator(path: Path, lines: list[Line]) -> str:
    texts = [text for _, text in lines[:1000] if text.strip()]
    if suffix(path) == ".csv":
        return max(",;\t|", key=lambda separator: sum(separator in text for text in texts))
    # In a plain list a comma belongs to its phrase, unless a mode shows it to be a separator.
    for separator in _SEPARATORS[1:]:
        if any(
            text.rsplit(separator, 1)[-1].strip() in MODES for text in texts if separator in text
        ):
            return separator
    return "\t"


def read_lemmas(path: Path) -> Iterator[tuple[str, str, str]]:
    """Rows of form, POS and lemma, separated by tabs."""
    for number, text in read_lines(path):
        cells = [cell.strip().strip('"') for cell in text.strip().split("\t")]
        if len(cells) == 3:
            yield cells[0], cells[1], cells[2]
        elif text.strip() and not _is_comment(text):
            raise CorpusError(path, number, "expected a form, a POS and a lemma, with tabs between")


def read_lemma_features(path: Path) -> dict[str, list[str]]:
    """Rows of a lemma and its features, such as "penser +QUE -DE"."""
    table = {}
    for number, text in read_lines(path):
        cells = re.findall(r'[^\s,;"]+', text)
        if cells and not _is_comment(text):
            if not 2 <= len(cells) <= 1 + N_LEMMA_FEATURES:
                cause = f"expected a lemma and from 1 to {N_LEMMA_FEATURES} features"
                raise CorpusError(path, number, cause)
            table[normalise(cells[0])] = cells[1:]
    return table
