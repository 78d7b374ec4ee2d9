import csv
import gzip
import io
import json
import random
import unicodedata

import pytest
from helpers import HEADER, SAMPLE, gold_layers, mwes, rows

import spacy_mwe
from spacy_mwe import CorpusError

CLEAN = HEADER + rows("""
    # source_sent_id = . . 1
    # text = "Zoé, renonce au café"
    1 " " PUNCT _ _ 4 punct _ SpaceAfter=No *
    2 Zoé Zoé PROPN _ _ 4 vocative _ SpaceAfter=No *
    3 , , PUNCT _ _ 4 punct _ _ *
    4 renonce renoncer VERB _ Mood=Imp 0 root _ _ 1:IAV;2:VID
    4.1 vite vite ADV _ _ _ _ 4:advmod _ *
    5-6 au _ _ _ _ _ _ _ _ *
    5 à à ADP _ _ 7 case _ _ 1
    6 le le DET _ _ 7 det _ _ *
    7 café café NOUN _ _ 4 obl:arg _ SpaceAfter=No 2
    8 " " PUNCT _ _ 4 punct _ _ *

    # source_sent_id = . . 2
    # text = 10 000 #
    1 10~000 10~000 NUM _ _ _ _ _ _ _
    2 # # SYM _ _ _ _ _ _ _
""")


def through_a_spreadsheet(text, quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    cells = (line.split("\t") for line in text.split("\n"))
    csv.writer(out, "excel-tab", quoting=quoting).writerows(r + [""] * (11 - len(r)) for r in cells)
    return out.getvalue()


AS_SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "nfd": unicodedata.normalize("NFD", CLEAN),
    "trailing space": CLEAN.replace("\n", " \t\n"),
    "extra blank lines": "\n" + CLEAN.replace("\n", "\n\n"),
    "no blank lines": CLEAN.replace("\n\n", "\n").rstrip(),
    "no header": CLEAN.removeprefix(HEADER),
    "gzip": gzip.compress(CLEAN.encode()),
    "spreadsheet": through_a_spreadsheet(CLEAN),
    "all quoted": through_a_spreadsheet(CLEAN, csv.QUOTE_ALL),
}


def test_what_a_cupt_file_holds(save):
    first, second = spacy_mwe.read(save("a.cupt", CLEAN))
    assert first.text == '"Zoé, renonce à le café"'
    assert mwes(first) == [("renonce café", "VID"), ("renonce à", "IAV")]
    assert (first[3].lemma_, first[3].dep_, str(first[3].morph)) == ("renoncer", "ROOT", "Mood=Imp")
    assert [token.text for token in second] == ["10 000", "#"]
    assert "mwe" not in second.spans
    assert not second.has_annotation("DEP")


@pytest.mark.parametrize("name", ["A.CUPT", "no-extension"])
@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_files_as_people_save_them(save, tmp_path, name, content):
    spacy_mwe.write(spacy_mwe.read(save(name, content)), tmp_path / "out.cupt")
    assert (tmp_path / "out.cupt").read_text(encoding="utf-8") == CLEAN


def test_windows_1252_is_named_and_can_be_read(save):
    path = save("a.cupt", CLEAN.encode("cp1252"))
    with pytest.raises(CorpusError, match=r"a\.cupt, line 3: .*Windows-1252"):
        list(spacy_mwe.read(path))
    assert gold_layers(path, encoding="cp1252") == gold_layers(save("b.cupt", CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\tvocative\t_", "\tvocative", "line 5: expected 11 columns.*found 10"),
        ("3\t,\t,\tPUNCT\t_\t_\t4\tpunct\t_\t_\t*", "3 , , PUNCT", "line 6: .*no tabs"),
        ("6\tle", "7\tle", "line 11: expected word 6"),
        ("5-6\t", "05-Jun\t", "line 9: .*date"),
        ("5-6\t", "5-16\t", "line 9: the range"),
        ("\t7\tdet", "\t70\tdet", "line 11: the head is '70'"),
        ("\t0\troot", "\t7\troot", "line 7: .*cycle.*Correct the HEAD"),
        ("1:IAV;", "one:IAV;", "line 7: .*not an MWE code"),
        ("1:IAV;", "1;", "line 7: MWE 1 has no category"),
        ("\tle\tle", "\t\tle", "line 11: the word is empty"),
        ("ID FORM", "ID WORD", "line 1: .*FORM"),
    ],
)
def test_a_faulty_line_is_named(save, old, new, message):
    assert old in CLEAN
    with pytest.raises(CorpusError, match=r"a\.cupt, " + message):
        list(spacy_mwe.read(save("a.cupt", CLEAN.replace(old, new))))


OTHER_FORMATS = {
    "plus.conllup": "# global.columns = FORM PARSEME:MWE ID NOTE\n"
    + rows("gave 1:V 1 x\nit * 2 y\nup 1 3 z"),
    "a.parsemetsv": rows("1 gave _ 1:V\n2 it _ _\n3 up nsp 1"),
    "sequoia": rows("""
        1 gave give VERB _ _ 0 root _ _ 1:_|MWE-V|LEX *
        2 it it PRON _ _ 1 obj _ _ 2:PROPN|NE-PERS.final|_ *
        3 up up ADP _ _ 1 prt _ _ 1 *
    """),
    "a.conllulex": rows("""
        1 gave give VERB _ _ 0 root _ _ 1:1 V give~up _ _ _ _ _ B
        2 it it PRON _ _ 1 obj _ _ _ PRON it _ _ _ _ _ o
        3 up up ADP _ _ 1 prt _ _ 1:2 _ _ _ _ _ _ _ I_
    """),
    "a.conllu": rows("""
        1 gave give VERB _ _ 0 root _ MWECat=V|MWELemma=give~<1>~up|MWELen=3
        2 it it PRON _ _ 1 obj _ _
        3 up up ADP _ _ 1 prt _ _
    """),
    "dimsum": "1\tgave\tgive\tVERB\tB\t0\t\tv.x\ts1\n2\tit\tit\tPRON\to\t0\t\t\ts1\n"
    "3\tup\tup\tADP\tI\t1\t\t\ts1\n",
    "a.json": json.dumps(
        {"text": "gave it up", "mwes": [{"members": [[0, 4], [8, 10]], "label": "V"}]}
    ),
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_each_format(save, name):
    (doc,) = spacy_mwe.read(save(name, OTHER_FORMATS[name]))
    assert (doc.text, mwes(doc)) == (
        "gave it up",
        [("gave up", "MWE" if name == "dimsum" else "V")],
    )


def test_named_entities_when_asked_for(save):
    (doc,) = spacy_mwe.read(save("a", OTHER_FORMATS["sequoia"]), named_entities=True)
    assert mwes(doc) == [("gave up", "V"), ("it", "NE-PERS.final")]


def test_a_companion_gives_the_trees(save):
    path = save("a.parsemetsv", OTHER_FORMATS["a.parsemetsv"])
    save("a.conllu", OTHER_FORMATS["a.conllu"])
    assert [token.dep_ for token in next(spacy_mwe.read(path))] == ["ROOT", "obj", "prt"]
    save("a.conllu", OTHER_FORMATS["a.conllu"].replace("\tit\t", "\tthem\t"))
    with pytest.raises(CorpusError, match=r"line 1: the companion a\.conllu"):
        list(spacy_mwe.read(path))


def test_mwes_from_relations(save):
    text = "1 Ann _ X _ _ 3 nsubj _ _\n2 Lee _ X _ _ 1 flat:name _ _\n3 gave _ X _ _ 0 root _ _"
    path = save("a.conllu", rows(text + "\n4 up _ X _ _ 3 compound:prt _ _"))
    assert "mwe" not in next(spacy_mwe.read(path)).spans
    doc = next(spacy_mwe.read(path, relations=["flat", "compound:prt"]))
    assert mwes(doc) == [("Ann Lee", "flat"), ("gave up", "compound:prt")]


def test_plain_text_by_paragraph(save):
    docs = spacy_mwe.read(save("a.txt", "One line\r\ngoes on.\r\n\r\n\r\n1 more.\r\n"))
    assert [doc.text for doc in docs] == ["One line\ngoes on.", "1 more."]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.cupt.gz", gzip.compress(CLEAN.encode())[:-9], "truncated"),
        ("a.spacy", b"not a DocBin", "not a whole DocBin"),
        ("a.xlsx", b"PK\x03\x04....", "workbook"),
        ("a.jsonl", '{"text": "a"}\n{"text": ', "line 2: this is not valid JSON"),
        ("a.jsonl", '{"words": []}', 'line 1: expected an object with a "text"'),
        ("a.jsonl", '{"text": "ab", "mwes": [{"start": 0, "end": 1}]}', "whole tokens"),
    ],
)
def test_other_bad_files(save, name, content, message):
    with pytest.raises(CorpusError, match=message):
        list(spacy_mwe.read(save(name, content)))


@pytest.mark.filterwarnings("ignore:.*(cannot hold|is not read)")
@pytest.mark.parametrize("name", ["a.cupt", "a.jsonl", "a.spacy", *OTHER_FORMATS])
def test_fuzzed_files_read_or_fail_clearly(save, tmp_path, name):
    source = save(name, OTHER_FORMATS.get(name, CLEAN))
    if name in ("a.jsonl", "a.spacy"):
        spacy_mwe.write(spacy_mwe.read(save("clean.cupt", CLEAN)), source)
    original, rng = source.read_bytes(), random.Random(0)
    noise = [*(bytes([c]) for c in b'\t\n_-.:;|#"019 \xff\x00'), b"", "²".encode(), b"null", b"[]"]
    n_refused = 0
    for _ in range(250):
        data = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 2)] = rng.choice(noise)
        source.write_bytes(data)
        try:
            docs = list(spacy_mwe.read(source))
        except CorpusError as error:
            assert str(source) in str(error)
            n_refused += 1
        else:
            spacy_mwe.write(docs, tmp_path / "out.cupt")
            assert sum(len(words) for words, _ in gold_layers(tmp_path / "out.cupt")) == sum(
                not token.is_space for doc in docs for token in doc
            )
    assert n_refused


def test_the_sample_has_about_150_sentences():
    assert sum(1 for path in SAMPLE.glob("*.cupt") for _ in spacy_mwe.read(path)) == 154


@pytest.mark.parametrize(("comment", "text"), [("l'eau, 1", "l'eau, 1"), ("other", "l' eau , 1")])
def test_spacing_from_the_text_comment(save, comment, text):
    words = "\n".join(f"{i} {word}" + " _" * 8 for i, word in enumerate(["l'", "eau", ",", "1"], 1))
    assert next(spacy_mwe.read(save("a.conllu", rows(f"# text = {comment}\n{words}")))).text == text
