import csv
import io
import json

import pytest

import spacy_mwe
from spacy_mwe import CorpusError
from spacy_mwe.tokens.user_data import extra_of

ROWS = [["id", "Review", "stars"], ["007", 'Zoé said, "no;\nway"', "5"], ["8", "", "1"]]


def table(rows=ROWS, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def fields(path, column=None):
    docs = list(spacy_mwe.read(path, column=column))
    return [(doc.text, {k: v for k, v in extra_of(doc).items() if k != "source"}) for doc in docs]


RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
SAVED = {
    "plain.csv": table(),
    "quoted.CSV": table(quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "semicolons.csv": table(delimiter=";").encode("cp1252"),
    "declared.csv": "sep=|\n" + table(delimiter="|"),
    "unicode.tsv": table(delimiter="\t").encode("utf-16"),
    "titled.csv": table([["Review", "", ""], ["", "", ""], *ROWS, ["", "", ""]]),
    "bare-title.csv": "Reviews, by month\n" + table(),
    "grouped.csv": table([["About", "", "Marks"], *ROWS]),
    "trailing.csv": table([[*row, ""] for row in ROWS]),
    "typed.csv": 'id, Review, stars\n007, "Zoé said, ""no;\nway""", 5\n8, , 1',
    "array.json": json.dumps(RECORDS, indent=2),
    "array": json.dumps(RECORDS),
    "wrapped.json": json.dumps({"n": 2, "data": RECORDS}),
    "indented.json": json.dumps({"data": RECORDS}, indent=1),
    "lines.jsonl": "\n".join(map(json.dumps, RECORDS)),
}


@pytest.mark.filterwarnings("ignore:.*(read as Windows-1252|is empty in 1 of)")
@pytest.mark.parametrize("column", [None, "review"])
@pytest.mark.parametrize("name", SAVED)
def test_a_row_keeps_its_other_fields(save, name, column):
    expected = [(text, {"id": id_, "stars": stars}) for id_, text, stars in ROWS[1:]]
    assert fields(save(name, SAVED[name]), column) == expected


@pytest.mark.parametrize("column", [None, "body"])
@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.csv", "body\nWell, no\nYes, sir\n", ["Well, no", "Yes, sir"]),
        ("a.csv", 'body\n"Well, no"\nYes; sir\n', ["Well, no", "Yes; sir"]),
        ("a.csv", "My notes\n\nbody\nOh no\n", ["Oh no"]),
        ("a.csv", "body,\nOh no,\n", ["Oh no"]),
        ("a.csv", "id,body,\n1,Oh no,\n2,Oh yes,sic\n", ["Oh no", "Oh yes"]),
        ("a.csv", ",body\n0,Oh no\n", ["Oh no"]),
        ("a.csv", "id,body\n1,Yes\n", ["Yes"]),
        ("a.csv", "id,body\n1," + "a " * 70_000, ["a " * 70_000]),
        ("a.tsv", 'id\tbody\n1\t"No," I said\n2\t"Go\n3\ton', ['"No," I said', '"Go', "on"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_awkward_tables(save, name, content, expected, column):
    assert [text for text, _ in fields(save(name, content), column)] == expected


def test_rows_are_counted_as_a_spreadsheet_counts_them(save):
    with pytest.warns(UserWarning, match="'Review' is empty in 1 of the rows"):
        docs = list(spacy_mwe.read(save("a.csv", SAVED["titled.csv"])))
    assert [extra_of(doc)["source"]["row"] for doc in docs] == [4, 5]


def test_no_field_is_overwritten(save, tmp_path):
    path = save("a.txt", "source\ttext\tbody\tbody\nweb\tx\tOh no\ty\n")
    spacy_mwe.write(spacy_mwe.read(path, column="body"), tmp_path / "a.jsonl")
    record = json.loads((tmp_path / "a.jsonl").read_text())
    expected = {"source": "web", "text_": "x", "text": "Oh no", "body 4": "y"}
    assert record.items() >= (expected | {"source_": {"file": str(path), "row": 2}}).items()


@pytest.mark.parametrize(
    ("name", "content", "column", "message"),
    [
        ("a.csv", "title,body\nA day,Oh no\n", None, "several columns .* 'title', 'body'"),
        ("a.csv", "a;b\n1;2\n", None, "no column holds text.* 'a', 'b'"),
        ("a.csv", table(), "body", "no column 'body'.* 'id', 'Review', 'stars'"),
        ("a.csv", "1,Oh no\n2,Oh yes\n", None, "line 1: the first row must name the columns"),
        ("a.csv", "id,body\n1,Well, no\n", None, "line 2: the row has 3 cells"),
        ("a.csv", 'id,body\n1,"Oh no\n2,Yes\n', "body", "line 2: a quote"),
        ("a.json", '[\n{"a": "b c"},\n\n{"a": }]', None, "line 4: this is not valid JSON"),
        ("a.json", '[{"a": ["b"]}]', "a", "'a' of item 1 is not text"),
        ("a.jsonl", '{"text": "a"}', "body", "no column 'body'.* 'text'"),
    ],
)
def test_a_bad_table_is_refused(save, name, content, column, message):
    with pytest.raises(CorpusError, match=message):
        fields(save(name, content), column)
