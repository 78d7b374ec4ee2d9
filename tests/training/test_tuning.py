"""Fine-tuning, with model-written legal sentences."""

import json
import random
from itertools import product

import pytest
import spacy
from helpers import bare_example, mwes, texts
from spacy.tokens import Span
from spacy.training import Example

import spacy_mwe

TERMS = ["force majeure", "burden of proof", "liquidated damages", "quiet enjoyment", "bad faith"]
FRAMES = [
    "The court looked into the question of {} last week.",
    "Counsel brought up {} at the hearing.",
    "Nothing in this contract limits {}.",
    "They could not agree on {}, of course.",
    "The judge made a decision about {}.",
]
OTHER_FRAMES = ["Is {} a defence here?", "We wrote to the landlord regarding {} and the rent."]
OLD = "She gave it up and took a nap."


def legal_examples(nlp):
    for frame, term in product(FRAMES, TERMS):
        doc, start = nlp.make_doc(frame.format(term)), frame.index("{")
        span = doc.char_span(start, start + len(term))
        doc.spans["mwe"] = [Span(doc, span.start, span.end, "LEGAL")]
        yield bare_example(doc)


def assert_knows_both(nlp, english):
    cases = list(product(OTHER_FRAMES, TERMS))
    assert sum((term, "LEGAL") in mwes(nlp(frame.format(term))) for frame, term in cases) >= 9
    assert texts(nlp(OLD)) == texts(english(OLD)) == ["gave up", "took nap"]


def test_update_learns_a_new_label_and_forgets_nothing(english, tmp_path):
    nlp, rng = spacy_mwe.load(), random.Random(0)
    examples, optimizer = list(legal_examples(nlp)), nlp.resume_training()
    for _ in range(10):
        for batch in spacy.util.minibatch(rng.sample(examples, len(examples)), 8):
            nlp.update(batch, sgd=optimizer)
    nlp.to_disk(tmp_path)
    assert_knows_both(spacy.load(tmp_path), english)


def test_the_command_takes_an_annotation_tools_export(cli, save, tmp_path, english):
    records = [
        {"text": f.format(term), "label": [[f.index("{"), f.index("{") + len(term), "LEGAL"]]}
        for f, term in product(FRAMES, TERMS)
    ]
    data = save("a.jsonl", "\n".join(map(json.dumps, records)))
    result = cli("train", data, "--base=en", "--output", tmp_path, "--training.max_steps=13")
    assert result.code == 0, result.err
    assert_knows_both(spacy.load(tmp_path / "model-best"), english)


def test_add_label_between_updates_and_rehearse(model):
    nlp = spacy.load(model)
    parser, optimizer, before = nlp.get_pipe("mwe_parser"), nlp.resume_training(), mwes(nlp(OLD))
    raw = [Example.from_dict(nlp.make_doc(OLD), {})]
    assert nlp.rehearse(raw, sgd=optimizer, losses={})["mwe_parser"] > 0
    nlp.update(raw, sgd=optimizer)
    assert [parser.add_label("LEGAL"), parser.add_label("LEGAL")] == [1, 0]
    assert "LEGAL" in parser.labels
    nlp.rehearse(raw, sgd=optimizer)
    nlp.update(raw, sgd=optimizer)
    assert mwes(nlp(OLD)) == before
    with pytest.raises(ValueError, match="string"):
        parser.add_label(3)
