import pytest
import spacy
from helpers import mwes, small_pipeline, texts

import spacy_mwe
from spacy_mwe.formats.lexicons import read_entries

TABLE = 'Text,Label,Mode\ncafé noir,DRINK,force\n"well, well",DISC,force\n'
EXCEL = ["Mine;;", ";;", "TEXT;LABEL;MODE", "café noir;DRINK;Force", ";;", "well, well;DISC;force"]
REORDERED = "mode\tphrase\tcategory\tnote\nforce\tcafé noir\tDRINK\tx\nforce\twell, well\tDISC\n"
FILES = {
    "plain.csv": TABLE,
    "excel.CSV": "\r\n".join(EXCEL).encode("utf-8-sig"),
    "unicode.txt": REORDERED.encode("utf-16"),
    "headless.tsv": "café noir\tDRINK\tforce\n\nwell, well\tDISC\tforce\n",
    "headless.csv": TABLE.partition("\n")[2],
    "western.csv": TABLE.encode("cp1252"),
    "a.jsonl": '{"Text": "café noir", "label": "DRINK", "mode": "force"}\n\n'
    '{"text": "well, well", "label": "DISC", "mode": "force"}',
}  # fmt: skip


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("name", FILES)
def test_lexicon_files(model, save, name):
    nlp = spacy.load(model)
    nlp.get_pipe("mwe_parser").add_lexicon(save(name, FILES[name]))
    assert ("Café noir", "DRINK") in mwes(nlp("Café noir"))
    assert ("well , well", "DISC") in mwes(
        nlp(spacy.tokens.Doc(nlp.vocab, ["well", ",", "well"], sent_starts=[True, False, False]))
    )


def test_a_label_is_not_taken_for_a_header(model, save):
    nlp = spacy.load(model)
    nlp.get_pipe("mwe_parser").add_lexicon(save("a.csv", "red door,idiom,force\n"))
    assert ("red door", "idiom") in mwes(nlp("We made a red door."))


def test_a_plain_list_keeps_its_commas(save):
    nlp = spacy_mwe.load()
    nlp.get_pipe("mwe_parser").add_lexicon(
        save("a.txt", "# mine\n\npaint the ceiling\nwell, well\n")
    )
    assert texts(nlp("She painted the ceiling yesterday.")) == ["painted the ceiling"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("text,mode\na b,force\nc d,always\n", "line 3: the mode 'always'"),
        ("text,label\na, b,X\n", "line 2: the row has 3 cells"),
        ("text,max gap\na b,9\n", "line 2: max_gap"),
        ("label,mode\nX,force\n", "line 1: the header has no column called text"),
        ("Wort,Art,Sinn\na b,X,c\n", "line 1: .*not a known header.*'Wort', 'Art', 'Sinn'"),
        ("Title\nName;Meaning\na b;c\n", "line 2: the header has no .*'Name', 'Meaning'"),
        ("text\nвешать нос\n".encode("cp1251"), "line 2: .*not UTF-8.*name its encoding"),
        ("text\ncafé noir\n".encode() + b"\xe9", "line 3: .*not UTF-8"),
        ("text,label\n,X\n", "line 2: an entry needs"),
        ('text,label\n"a b,X\nc d,Y\n', "line 2: a quote opens"),
        ('{"text": "a b"}\n{"txt": "c"}', "line 2: an entry is"),
    ],
)
def test_a_bad_lexicon_is_refused(save, content, message):
    parser = small_pipeline().get_pipe("mwe_parser")
    with pytest.raises(spacy_mwe.CorpusError, match=r"a\.csv, " + message):
        parser.add_lexicon(save("a.csv", content))


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.csv", "a b,idiom\nc-d,idiom\n", ["a b", "c - d"]),
        ("a.txt", "a b\nc d\nentry\n", ["a b", "c d", "entry"]),
        ("a.csv", "Item no,phrase\n1,a b\n", ["a b"]),
        ("a.csv", 'My list\n\nPhrase\n"a, b"\n', ["a , b"]),
        ("a.jsonl", '{"text": "a b", "lemma": "c d", "id": 1}', ["a b"]),
    ],
)
def test_headers_are_told_from_entries(save, name, content, expected):
    entries = read_entries(save(name, content), spacy.blank("en").tokenizer)
    assert [entry.phrase.replace("\t", " ") for entry in entries] == expected


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", 'Term,Category,Definition\nforce majeure,LAW,"a, b"\nterm,LAW,c\n'),
        ("a.tsv", "Meaning\tHeadword\tLabel\na, b\tforce majeure\tLAW\nc\tterm\tLAW\n" * 2),
        ("a.jsonl", '{"Term": "force majeure", "label": "LAW", "definition": "a, b"}\n'
         '{"term": "term", "label": "LAW", "gloss": "c"}'),
    ],
)  # fmt: skip
def test_a_glossary(save, name, content):
    entries = read_entries(save(name, content), spacy.blank("xx").tokenizer)
    assert {(entry.phrase, entry.label, entry.gloss) for entry in entries} == {
        ("force\tmajeure", "LAW", "a, b"),
        ("term", "LAW", "c"),
    }


def test_a_table_from_pandas(save):
    content = ",text,max_gap,kind,canonical\n0,red door,0.0,compound,Red Door\n1,a b,,,\n"
    first, second = read_entries(save("a.csv", content), spacy.blank("xx").tokenizer)
    assert (first.max_gap, first.kind, first.canonical) == (0, "compound", "Red Door")
    assert (second.max_gap != 0, second.kind) == (True, "")


def test_what_may_be_a_header_is_named(save):
    with pytest.warns(UserWarning, match="line 1: 'Wort', 'Art' is read as an entry"):
        read_entries(save("a.csv", "Wort,Art\nred door,X\n"), spacy.blank("xx").tokenizer)
