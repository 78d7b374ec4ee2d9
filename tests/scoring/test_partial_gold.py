import json
import re

import pytest
from helpers import SAMPLE
from spacy.training import Example

from spacy_mwe import add_mwe, read
from spacy_mwe.scoring.counts import best_overlap
from spacy_mwe.scoring.examples import score_examples

TEXT = "a b c d e f g h i j"


def unit(first, label, **more):
    return {"start": 2 * first, "end": 2 * first + 3, "label": label, **more}


GOLD = [
    {
        "candidates": [
            unit(0, "LAW", is_mwe=True),
            unit(2, "LAW", is_mwe=True),
            unit(4, "", is_mwe=False),
        ]
    },
    {"spans": []},
]
# Right; denied; nobody looked. Then a label that the verdicts use, in a text that has none.
PREDICTED = [
    {"mwes": [unit(0, "N"), unit(4, "V"), unit(6, "V")]},
    {"mwes": [unit(0, "LAW"), unit(2, "V")]},
]


@pytest.fixture
def lines(save):
    return lambda name, records: save(
        name, "\n".join(json.dumps({"text": TEXT} | r) for r in records)
    )


def test_the_command_and_the_scorer_count_only_what_was_judged(cli, lines):
    gold, predicted = lines("gold.jsonl", GOLD), lines("pred.jsonl", PREDICTED)
    examples = list(map(Example, read(predicted), read(gold)))
    for scores in (
        json.loads(cli("evaluate", gold, predicted, "--json").out),
        score_examples(examples),
    ):
        assert (scores["mwe_p"], scores["mwe_r"]) == pytest.approx((1 / 3, 1 / 2))


def test_without_verdicts_or_a_layer_there_is_no_score(lines):
    gold, predicted = lines("gold.jsonl", GOLD[1:]), lines("pred.jsonl", PREDICTED[1:])
    assert score_examples(list(map(Example, read(predicted), read(gold))))["mwe_f"] is None


def test_a_treebank_beside_the_verdicts_costs_no_precision(lines):
    gold, predicted = (next(read(SAMPLE / "dev.cupt")) for _ in range(2))
    del gold.spans["mwe"]
    add_mwe(predicted, [0, 1], "LAW")
    judged = map(
        Example, read(lines("pred.jsonl", PREDICTED[:1])), read(lines("gold.jsonl", GOLD[:1]))
    )
    assert score_examples([*judged, Example(predicted, gold)])["mwe_p"] == 1 / 2


def test_a_model_scores_as_its_parse_does(cli, model, save, tmp_path):
    text = "I can't say. They will take a rain check, won't they?"
    partial = save("gold.jsonl", json.dumps({"text": text, "label": [[23, 40, "V.VID"]]}))
    for gold, out in ((SAMPLE / "dev.cupt", "a.cupt"), (partial, "a.jsonl")):
        assert cli("parse", gold, "--model", model, "-o", tmp_path / out).code == 0
        results = [cli("evaluate", gold, own, "--json") for own in (model, tmp_path / out)]
        direct, in_two_steps = (json.loads(result.out) for result in results)
        assert direct == in_two_steps
        assert direct["mwe_f"] is not None


def test_the_bundled_model_and_names_of_nothing(cli):
    assert json.loads(cli("evaluate", SAMPLE / "dev.cupt", "en", "--json").out)["dep_las"] > 0.5
    assert "not a saved pipeline" in cli("evaluate", SAMPLE / "dev.cupt", "nothing").err
    assert "No such file" in cli("evaluate", SAMPLE / "dev.cupt", "nothing.cupt").err


def test_errors_are_grouped_by_expression_the_commonest_first(cli, lines):
    gold = lines("gold.jsonl", [{"mwes": [unit(0, "N"), unit(2, "V")]}, {"mwes": []}])
    predicted = lines("pred.jsonl", [{"mwes": []}, {"mwes": [unit(2, "V")]}])
    errors = json.loads(cli("evaluate", gold, predicted, "--errors", "--json").out)["errors"]
    assert [(own["expression"], own["sentence"], own["error"]) for own in errors] == [
        ("c d", 1, "missed"),
        ("c d", 2, "spurious"),
        ("a b", 1, "missed"),
    ]
    out = cli("evaluate", gold, predicted, "--errors").out
    assert re.match(r"c d: 1 missed, 1 spurious\n.*\n.*\n\na b: 1 missed\n", out)


def test_many_overlapping_mwes_are_paired_without_a_search_of_subsets():
    nested = [tuple(range(n)) for n in range(2, 60)]
    assert best_overlap(nested, nested[::-1]) == sum(range(2, 60))
