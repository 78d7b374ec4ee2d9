import json

import pytest
import spacy
from helpers import HEADER, SAMPLE, gold_layers, mwes, rows, summary, texts

import spacy_mwe
from spacy_mwe import CorpusError, add_mwe, read, write

TRAIN = SAMPLE / "train.cupt"


def without_source(docs):
    for doc in docs:
        doc.user_data.clear()
        yield doc


@pytest.mark.parametrize(
    "name", ["a.cupt", "a.CUPT.gz", "a.spacy", "a.spacy.gz", "a.jsonl", "a.frsemcor"]
)
def test_round_trip_from_the_doc_alone(tmp_path, name, recwarn):
    write(without_source(read(TRAIN)), tmp_path / name)
    assert gold_layers(tmp_path / name) == gold_layers(TRAIN)
    assert not recwarn


def test_cupt_through_spacy_is_byte_for_byte(tmp_path):
    write(read(TRAIN), tmp_path / "a.spacy")
    write(read(tmp_path / "a.spacy"), tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_bytes() == TRAIN.read_bytes()


def test_other_columns_and_named_entities_are_kept(save):
    text = "# global.columns = ID FORM PARSEME:MWE NOTE\n# any\n"
    text += rows("1 Ann 7:PROPN|NE-PERS.final|_ x\n2 sleeps * y") + "# the end\n"
    path = save("a.cupt", text)
    write(read(path), path)
    assert path.read_text() == text


@pytest.mark.parametrize("name", ["a.conllu", "a.dimsum"])
def test_what_is_dropped_is_counted(tmp_path, name):
    def count(path):
        return sum(len(doc.spans["mwe"]) for doc in read(path))

    with pytest.warns(UserWarning, match="cannot hold") as caught:
        write(read(TRAIN), tmp_path / name)
    lost = count(TRAIN) - count(tmp_path / name)
    assert 0 < lost < 15
    assert f" {lost} MWEs" in str(caught[0].message)


def test_parsemetsv_keeps_the_mwes_and_says_the_trees_are_dropped(tmp_path):
    with pytest.warns(UserWarning, match=r"\d HEAD values"):
        write(read(TRAIN), tmp_path / "a.parsemetsv")
    assert [m for _, m in gold_layers(tmp_path / "a.parsemetsv")] == [
        m for _, m in gold_layers(TRAIN)
    ]


def test_edits_reach_the_file(tmp_path):
    doc = next(doc for doc in read(TRAIN) if "rain check" in doc.text)
    doc[2].head, doc[2].dep_ = doc[3], "dep"
    add_mwe(doc, [0, 1], "NEW")
    write([doc], tmp_path / "a.cupt")
    (again,) = read(tmp_path / "a.cupt")
    assert (again[2].head.i, again[2].dep_, mwes(again)) == (3, "dep", mwes(doc))


def test_parsed_text_with_whitespace(english, tmp_path):
    doc = english(" She gave\nit  up.\n\nHe left.")
    write([doc], tmp_path / "a.cupt")
    assert [(d.text, texts(d)) for d in read(tmp_path / "a.cupt")] == [
        ("She gave it up.", ["gave up"]),
        ("He left.", []),
    ]
    write([doc], tmp_path / "a.jsonl")
    assert summary(next(read(tmp_path / "a.jsonl"))) == summary(doc)
    record = json.loads((tmp_path / "a.jsonl").read_text())
    assert [record["text"][a:b] for a, b in record["mwes"][0]["members"]] == ["gave", "up"]


def test_not_annotated_and_no_mwes_stay_apart(tmp_path):
    docs = list(spacy.blank("en").pipe(["one", "two"]))
    docs[1].spans["mwe"] = []
    for name in ("a.cupt", "a.conllu", "a.jsonl", "a.spacy"):
        write(docs, tmp_path / name)
        assert ["mwe" in doc.spans for doc in read(tmp_path / name)] == [False, True]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(save, tmp_path):
    content = TRAIN.read_text() + "1\tbroken\n"
    path = save("a.cupt", content)
    with pytest.raises(CorpusError):
        write(read(path), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == (content, [path])


def test_an_unknown_extension_and_an_empty_corpus(tmp_path):
    with pytest.raises(spacy_mwe.CorpusError, match=r"one of \.cupt"):
        write([], tmp_path / "a.conllulex")
    write([], tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_text() == HEADER


def test_json_lines_losses_and_sentences_from_trees(english, save, tmp_path):
    with pytest.warns(UserWarning, match="124 comments"):
        write(read(TRAIN), tmp_path / "a.jsonl")
    write([english("I left early. She stayed at home.")], tmp_path / "a.jsonl")
    record = json.loads((tmp_path / "a.jsonl").read_text()) | {"sents": None, "id": 7}
    (doc,) = read(save("b.jsonl", json.dumps(record)))
    assert [sentence.text for sentence in doc.sents] == ["I left early.", "She stayed at home."]
    with pytest.warns(UserWarning, match="1 other JSON keys"):
        write([doc], tmp_path / "a.dimsum")
