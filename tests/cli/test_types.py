import csv
import gzip
import json

import pytest
import spacy
from spacy.language import Language

from spacy_mwe import add_mwe

TEXT = "beans spilled\n\nspilled beans\n\nspilled beans\n\ngave up\n\n# tag"
GLOSS = 'to tell\ta "secret",\n<b>'
COLUMNS = ["lemma", "category", "count", "example", "canonical", "kind", "gloss"]


@Language.component("mark_for_types")
def mark(doc):
    doc.spans["mwe"] = []
    words = [token.text for token in doc if not token.is_space]
    if "beans" in words:
        add_mwe(doc, [0, 1], "V.VID", canonical="spill the beans", gloss=GLOSS)
    elif len(words) == 2:
        add_mwe(doc, [0, 1], "V.VPC.full" if "up" in words else "N")
    for token in doc:
        token.lemma_, token.pos_ = {"gave": "give"}.get(token.text, token.text), "X"
    return doc


@pytest.fixture(scope="module")
def marking(model, tmp_path_factory):
    nlp, path = spacy.load(model), tmp_path_factory.mktemp("marking")
    nlp.add_pipe("mark_for_types")
    nlp.to_disk(path)
    return path


@pytest.fixture
def types(cli, marking, tmp_path):
    def run(name, *flags):
        result = cli("types", "--text", TEXT, "--model", marking, "-o", tmp_path / name, *flags)
        assert result.code == 0, result.err
        return (tmp_path / name).read_bytes()

    return run


def test_uses_are_grouped_by_dictionary_form(types):
    rows = json.loads(types("t.json"))
    assert list(rows[0]) == COLUMNS
    assert [list(row.values()) for row in rows] == [
        ["spilled beans", "V.VID", 3, "[spilled] [beans]", "spill the beans", "idiom", GLOSS],
        ["# tag", "N", 1, "[#] [tag]", "# tag", "compound", None],
        ["give up", "V.VPC.full", 1, "[gave] [up]", "give up", "phrasal_verb", None],
    ]
    assert list(map(json.loads, gzip.decompress(types("t.JSONL.gz")).splitlines())) == rows
    header, first, *_ = csv.reader(types("t.csv").decode("utf-8-sig").splitlines(True))
    assert (header, first) == (COLUMNS, list(map(str, rows[0].values())))


def test_anki_finds_one_card_a_line_and_none_in_the_header(types):
    header, *lines = types("t.tsv").decode().splitlines()
    assert header == "#columns:" + "\t".join(COLUMNS)
    assert lines[0] == "#html:false"
    cards = list(csv.reader((line for line in lines if line[0] != "#"), delimiter="\t"))
    assert [(card[4], card[6]) for card in cards] == [
        ("spill the beans", 'to tell a "secret", <b>'),
        ("# tag", ""),
        ("give up", ""),
    ]


@pytest.mark.parametrize(
    ("flags", "forms"),
    [
        (["--kind", "Idiom, phrasal-verb"], ["spill the beans", "give up"]),
        (["--kind", "compound", "--kind", "name"], ["# tag"]),
        (["--min-count", 3], ["spill the beans"]),
        (["--min-count", 4], []),
    ],
)
def test_filters(types, flags, forms):
    assert [row["canonical"] for row in json.loads(types("t.json", *flags))] == forms


def test_bad_usage_is_refused_before_parsing(cli, tmp_path):
    for flags, hint in (["--kind", "verb"], "light_verb"), (["-o", tmp_path / "t.xlsx"], ".tsv"):
        result = cli("types", "--text", TEXT, "--model", "missing", *flags)
        assert (result.code, hint in result.err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_table_is_listed_by_its_column(cli, marking, save):
    table = save("a.csv", "title,review\nspilled beans,gave up\n")
    result = cli("types", table, "--column", "review", "--model", marking)
    assert [row["canonical"] for row in csv.DictReader(result.out.splitlines())] == ["give up"]
