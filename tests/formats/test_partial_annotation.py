"""JSON Lines: entries' details, candidates, and what annotation tools export."""

import json

import pytest

from spacy_mwe import CorpusError, read, write
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.formats.annotations import looks_like_export
from spacy_mwe.formats.jsonl import read_jsonl
from spacy_mwe.formats.lines import open_source
from spacy_mwe.tokens.docs import from_doc
from spacy_mwe.tokens.user_data import extra_of

TEXT = "It was force majeure, we said."
SPAN = {"start": 7, "end": 20, "label": "LAW"}
REGION = {"start": 7, "end": 20, "text": "force majeure", "labels": ["LAW"]}
YES, NO = [("force majeure", True, "LAW")], [("force majeure", False, "LAW")]
TOKENS = [
    {"text": TEXT[a:b], "start": a, "end": b, "id": i, "ws": TEXT[b : b + 1] == " "}
    for i, (a, b) in enumerate([(0, 2), (3, 6), (7, 12), (13, 20), (20, 21), (22, 24), (25, 30)])
]
PRODIGY = {"tokens": TOKENS, "meta": {"score": 1}, "spans": [SPAN | {"token_start": 2}]}


def task(*annotations):
    return {"id": 1, "data": {"text": TEXT}, "annotations": list(annotations), "predictions": []}


def result(value, **flags):
    return {"result": [{"type": "labels", "from_name": "label", "value": value}], **flags}


def verdicts(doc):
    own = from_doc(doc)
    return [(" ".join(own.words[i] for i in v.positions), *v[1:]) for v in own.verdicts]


@pytest.fixture
def load(save):
    return lambda record: next(read(save("a.jsonl", json.dumps({"text": TEXT} | record))))


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (PRODIGY | {"answer": "accept", "_view_id": "ner_manual"}, YES),
        (PRODIGY | {"answer": "reject", "_view_id": "ner"}, NO),
        (PRODIGY | {"answer": "reject", "_view_id": "spans_manual"}, []),
        (PRODIGY | {"answer": "ignore"}, []),
        ({"spans": [SPAN | {"answer": "reject"}], "answer": "accept"}, NO),
        ({"label": [[7, 20, "LAW"]], "Comments": []}, YES),
        ({"labels": [[6, 20, "LAW"], [7, 20, "LAW"]]}, YES),
        ({"entities": [{"id": 4, "start_offset": 7, "end_offset": 20, "label": "LAW"}]}, YES),
        ({"terms": [REGION], "annotator": 1}, YES),
        ({"ents": [SPAN]}, YES),
        ({"ents": [SPAN | {"start": "7", "end": 20.0}]}, YES),
        ({"spans": {"sc": [SPAN | {"kb_id": ""}]}}, YES),
        (task(result(REGION), result(REGION | {"labels": ["X"]}, was_cancelled=True)), YES),
        (task(result(REGION, ground_truth=True), result(REGION | {"labels": ["X"]})), YES),
        (task(result({"choices": ["good"]})), []),
        ({"label": [[2, 7, "V"]]}, [("was", True, "V")]),
        ({"candidates": [SPAN | {"is_mwe": False}], "ents": [SPAN]}, NO),
        (
            {"candidates": [{"members": [[3, 6], [13, 20]], "is_mwe": True}]},
            [("was majeure", True, "")],
        ),
    ],
)
def test_spans_become_verdicts_and_survive(load, tmp_path, record, expected):
    doc = load(record)
    assert (verdicts(doc), "mwe" in doc.spans) == (expected, False)
    for name in ("b.jsonl", "b.spacy"):
        write([doc], tmp_path / name)
        (again,) = read(tmp_path / name)
        assert (verdicts(again), extra_of(again)) == (expected, extra_of(doc))
    (sentence,) = read_sentences(tmp_path / "b.jsonl", ReadOptions())
    assert (len(sentence.analysis.verdicts), sentence.analysis.mwes) == (len(expected), None)


EXPORTS = {
    "tasks as lines": json.dumps(task(result(REGION))),
    "tasks as an array": json.dumps([task(result(REGION))], indent=2),
    "json-min": json.dumps([{"text": TEXT, "id": 1, "label": [REGION]}], indent=2),
    "candidates as an array": json.dumps([{"text": TEXT, "candidates": [SPAN | {"is_mwe": True}]}]),
    "older doccano": json.dumps({"id": 1, "data": TEXT, "label": [[7, 20, "LAW"]]}),
}


@pytest.mark.parametrize("content", EXPORTS.values(), ids=EXPORTS)
def test_exports_that_are_arrays_or_have_no_text_key(save, english, content):
    with open_source(save("a.json", content)) as source:
        assert looks_like_export(source.preview)
        assert [verdicts(doc) for doc in read_jsonl(source, english)] == [YES]


@pytest.mark.parametrize(
    "rows", [[{"text": "a", "label": "x"}], [{"body": "a", "ents": [SPAN]}], ["a"], []]
)
def test_other_json_is_no_export(rows):
    assert not looks_like_export(json.dumps(rows, indent=1).split("\n"))


@pytest.mark.parametrize("content", EXPORTS.values(), ids=EXPORTS)
def test_such_exports_are_not_taken_for_tables(save, content):
    assert [verdicts(doc) for doc in read(save("a.json", content))] == [YES]


@pytest.mark.parametrize(
    "fields",
    [
        {"label": "positive", "spans": 3, "entities": ["Paris"], "labels": [0, 1, 0]},
        {"label": [["a", "b", "c"]], "spans": [[0, 2]], "ents": {"a": 1}, "answer": "Paris"},
        {"spans": [{"start": 0.5, "end": 2.5, "label": "speech"}], "annotations": "none"},
        {"entities": {"hashtags": []}, "shifts": [{"start": 9, "end": 17, "label": "day"}]},
        {"tokens": 57, "candidates": ["Ann", "Bo"], "sents": ["It was."]},
    ],
)
def test_fields_of_another_shape_are_kept(load, tmp_path, fields):
    doc = load(fields)
    assert (verdicts(doc), extra_of(doc)) == ([], fields)
    write([doc], tmp_path / "b.jsonl")
    record = json.loads((tmp_path / "b.jsonl").read_text())
    assert {key: record.get(f"{key}_", record.get(key)) for key in fields} == fields


def test_a_browsers_offsets_after_an_emoji(load):
    span = REGION | {"start": 10, "end": 23}
    assert verdicts(load({"text": f"😀 {TEXT}", "label": [span]})) == YES


def test_a_span_inside_a_token_takes_it_whole_and_says_so(load):
    with pytest.warns(UserWarning, match="inside a token"):
        assert verdicts(load({"label": [[8, 19, "LAW"]]})) == YES


def test_a_gappy_mwe_from_doc_to_json(load):
    doc = load({"mwes": [{"members": [[3, 6], [13, 20]], "label": "V"}]})
    assert verdicts(load(doc.to_json())) == [("was majeure", True, "V")]


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"label": [[7, 200, "LAW"]]}, "7 to 200 is not a range"),
        ({"label": [REGION | {"start": 3}]}, "should be 'force majeure'"),
        ({"candidates": [SPAN | {"is_mwe": "yes"}]}, "true or false"),
        ({"candidates": [{"members": [[7, 20]]}]}, "'is_mwe' is missing"),
        ({"mwes": [SPAN | {"kind": "proverb"}]}, "kind 'proverb' is not one of idiom"),
    ],
)
def test_faulty_spans_are_named(load, record, message):
    with pytest.raises(CorpusError, match=f"line 1: .*{message}"):
        load(record)


def test_an_entrys_details_are_written_and_read(load, tmp_path):
    details = {"canonical": "Force Majeure", "kind": "idiom", "gloss": 'a "god"', "entry": "user:f"}
    bare = {"start": 22, "end": 29, "label": "V.VPC.full"}
    write([load({"mwes": [SPAN | details, bare]})], tmp_path / "b.jsonl")
    first, second = json.loads((tmp_path / "b.jsonl").read_text())["mwes"]
    assert {key: first[key] for key in details} == details
    assert [second[key] for key in details] == ["we said", "phrasal_verb", None, None]
    (doc,) = read(tmp_path / "b.jsonl")
    node = doc.spans["mwe"][0]._.mwe
    assert (node.canonical, node.kind, node.gloss) == ("Force Majeure", "idiom", 'a "god"')


def test_decomposed_accents_tokenise_as_composed_ones(load):
    doc = load({"text": "Au cafe\u0301."})
    assert [token.text for token in doc] == ["Au", "cafe\u0301", "."]
