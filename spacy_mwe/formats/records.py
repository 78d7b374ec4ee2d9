"""A document for each row of a CSV or TSV table, or each object of a JSON file."""

import json
import math
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from .lines import CorpusError, Source, composed
from .passage import Passage
from .spreadsheets import name_key, read_rows

# The text's column is chosen from this many records.
_SAMPLE = 200
_TWO_WORDS = re.compile(r"[^\W\d_][.,;:!?]?\s+[^\W\d_]")
_DATA = re.compile(r"\d+|.* .*[.!]")


class Record(NamedTuple):
    fields: dict[str, Any]
    place: dict[str, int]
    line: int | None = None


def looks_like_json_array(preview: list[str]) -> bool:
    return bool(re.match(r'\s*\[\s*\{\s*"', "".join(preview[:9])))


def looks_like_json_lines(preview: list[str], is_named_json: bool) -> bool:
    first = next((line for line in preview if line.strip()), "")
    # A `.json` file may be one value, on many lines or on one that is longer than the preview.
    goes_on = is_named_json and _parsed(first) is None and '"text"' not in first.partition("[")[0]
    return first.replace(" ", "").startswith('{"') and not goes_on


def has_no_text_key(preview: list[str]) -> bool:
    """Whether these JSON lines are somebody's records, and not documents as we write them."""
    top = [item for item in map(_parsed, preview[:20]) if isinstance(item, dict)]
    return any(any(item.values()) for item in top) and not any("text" in item for item in top)


def read_table(source: Source, column: str | None) -> Iterator[Passage]:
    rows = read_rows(source, column)
    if (header := next(rows, None)) is None:
        return
    names = _names(header.cells)
    unnamed = {name for name, cell in zip(names, header.cells, strict=True) if not cell.strip()}
    if column is None and any(map(_DATA.fullmatch, names)):
        cause = f"the first row must name the columns. If it does, {_choose_from(names)}"
        raise CorpusError(source.path, header.line, cause)

    def records() -> Iterator[Record]:
        for number, line, cells in rows:
            if any(cell.strip() for cell in cells[len(names) :]):
                cause = (
                    f"the row has {len(cells)} cells, more than the {len(names)} columns; "
                    "put quotes around a cell that holds the separator"
                )
                raise CorpusError(source.path, line, cause)
            named = zip(names, cells + [""] * len(names), strict=False)
            fields = {name: cell for name, cell in named if cell or name not in unnamed}
            yield Record(fields, {"row": number}, line)

    yield from _passages(source, records(), column, names)


def _names(header: list[str]) -> list[str]:
    """A name for each column, made up where it is blank or taken."""
    names: dict[str, None] = {}
    for number, cell in enumerate(header, 1):
        name = composed(cell.strip()) or "column"
        names[f"{name} {number}" if name in names or not cell.strip() else name] = None
    return list(names)


def read_json(source: Source, column: str | None) -> Iterator[Passage]:
    return _passages(source, _json_records(source), column, [], default="text")


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _json_records(source: Source) -> Iterator[Record]:
    lines = ((number, line) for number, line in source.lines(compose=False) if line.strip())
    top = list(islice(lines, 2))
    if len(top) > 1 and isinstance(_parsed(top[0][1]), dict):
        for number, line in chain(top, lines):
            place = {"row": source.line_offset + number}
            yield _record(source, _loads(source, [(number, line)]), place, number)
    elif top:
        value = _loads(source, [*top, *lines])
        for number, item in enumerate(_items(value), source.line_offset + 1):
            yield _record(source, item, {"row": number})


def _loads(source: Source, lines: list[tuple[int, str]]) -> Any:
    try:
        return json.loads("\n".join(line for _, line in lines))
    except (ValueError, RecursionError) as error:
        number = lines[getattr(error, "lineno", 1) - 1][0]
        cause = f"this is not valid JSON ({getattr(error, 'msg', error)})"
        raise CorpusError(source.path, number, cause) from None


def _items(value: Any) -> list[Any]:
    """An array, one wrapped as in `{"data": [...]}`, or a lone record."""
    if isinstance(value, dict) and not any(map(_is_prose, value.values())):
        arrays = [v for v in value.values() if v and isinstance(v, list) and isinstance(v[0], dict)]
        value = arrays[0] if len(arrays) == 1 else value
    return value if isinstance(value, list) else [value]


def _record(source: Source, item: Any, place: dict[str, int], line: int | None = None) -> Record:
    if not isinstance(item, dict | str):
        raise CorpusError(source.path, line, f"item {place['row']} is not an object or a string")
    return Record(item if isinstance(item, dict) else {"text": item}, place, line)


def _passages(
    source: Source,
    records: Iterator[Record],
    column: str | None,
    names: list[str],
    default: str | None = None,
) -> Iterator[Passage]:
    sample = list(islice(records, _SAMPLE))
    names = names or list(dict.fromkeys(name for record in sample for name in record.fields))
    if column is not None and (sample or names):
        column = _named(source, column, names)
    elif sample:
        column = default if default in names else _only_text(source, sample, names)
    n_empty = 0
    for fields, place, line in chain(sample, records):
        text = fields.pop(column or "", None)
        if isinstance(text, dict | list):
            raise CorpusError(source.path, line, f"{column!r} of item {place['row']} is not text")
        is_missing = text in (None, "") or (isinstance(text, float) and math.isnan(text))
        n_empty += is_missing
        yield Passage("" if is_missing else str(text), place, line, fields)
    if n_empty:
        warnings.warn(
            f"{source.path}: {column!r} is empty in {n_empty:,} of the rows", stacklevel=2
        )


def _named(source: Source, column: str, names: list[str]) -> str:
    alike = [name for name in names if name_key(name) == name_key(column)]
    if not alike:
        raise CorpusError(
            source.path, None, f"there is no column {column!r}: {_choose_from(names)}"
        )
    return column if column in names else alike[0]


def _is_prose(value: Any) -> bool:
    return isinstance(value, str) and bool(_TWO_WORDS.search(value))


def _has_letter(value: Any) -> bool:
    return isinstance(value, str) and any(map(str.isalpha, value))


def _only_text(source: Source, sample: list[Record], names: list[str]) -> str:
    for is_text in (_is_prose, _has_letter):
        if found := [n for n in names if any(is_text(record.fields.get(n)) for record in sample)]:
            break
    if len(found) != 1:
        problem = "several columns hold text" if found else "no column holds text"
        raise CorpusError(source.path, None, f"{problem}: {_choose_from(names)}")
    return found[0]


def _choose_from(names: list[str]) -> str:
    listed = ", ".join(repr(name[:60]) for name in names[:100])
    return f"choose the text's with --column, from {listed}"
